//! How a design stands up to failures.

use serde::Serialize;
use trunkline_run::Run;

use super::{Row, Unit, View};

/// The column that names the shared-risk groups of a row. The rows of one group fail together.
pub const RISK_GROUPS: &str = "risk_groups";

/// One design, ready to have parts of it fail.
pub trait Resilience {
    fn stake(&self) -> Stake;

    /// The rows whose failure is tried one by one: the links and nodes that the design uses.
    fn exposed(&self) -> Vec<Row>;

    /// The failure of each link that the design itself lays between two rows, and that has no row of its own.
    fn leased_links(&self) -> Vec<LeasedLink> {
        Vec::new()
    }

    /// What is lost with these rows down, which may be any of a table that has [`RISK_GROUPS`].
    ///
    /// Without `thorough` it answers in moments. With it, it seeks the best recovery until that run ends.
    fn damage(&self, down: &[Row], thorough: Option<&Run>) -> Damage;

    /// The map with these rows down, for a planner that knows every link's load then.
    fn view(&self, _down: &[Row]) -> Option<View> {
        None
    }
}

pub struct LeasedLink {
    pub name: String,
    pub ends: [Row; 2],
    pub damage: Damage,
}

/// What a failure can take away.
#[derive(Debug, Clone)]
pub struct Stake {
    /// Such as "Traffic".
    pub label: &'static str,
    pub unit: Unit,
    /// All that the design serves while nothing has failed.
    pub total: f64,
    /// A sentence on what the network does to recover.
    pub recovery: &'static str,
}

#[derive(Debug, Clone, Default)]
pub struct Damage {
    /// What the failure interrupts, before any recovery.
    pub hit: f64,
    /// What stays lost after the best recovery that was found.
    pub lost: f64,
    /// No recovery loses less.
    pub least_lost: f64,
    /// What the recovery adds to the objective while it lasts, where it has a price.
    pub extra_cost: Option<f64>,
    /// Rows with positions that lose some of their service.
    pub cut_off: Vec<Row>,
    /// The links or sites that take over traffic.
    pub relief: Vec<Row>,
    /// For a network that reroutes without regard to capacity.
    pub congestion: Option<Congestion>,
}

/// The busiest link after a failure.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Congestion {
    /// With its direction, such as "Lyon → Paris". Empty if no link carries anything.
    pub link: String,
    pub utilisation: f64,
    pub is_over_threshold: bool,
}

impl Damage {
    /// Where the recovery is known to be the best.
    pub fn certain(hit: f64, lost: f64) -> Self {
        Self { hit, lost, least_lost: lost, ..Self::default() }
    }
}
