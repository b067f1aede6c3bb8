//! The planners, one folder each. `api::registry` lists them.
