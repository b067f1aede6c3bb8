//! Teletraffic: Erlang B, and how a day's minutes spread over its hours.

mod erlang;
mod profiles;

pub use erlang::{MAX_ERLANGS, TrunkGroup, circuits_for_blocking, erlang_b};
pub use profiles::{BUSINESS_PROFILE, RESIDENTIAL_PROFILE, shares};
