//! Hubs' capacities and the users' reach. With either, a user's hub need not be the nearest.

mod assignment;
mod bound;
mod feasibility;
mod homing;

pub use assignment::direct_homes;
pub use bound::{arcs_in_reach, extra_hub_bound};
pub use feasibility::possible_homes;
pub use homing::{grow_from_hub, home_users};
