use trunkline_core::contract::{Goal, OPTIMAL_GAP, Problem};
use trunkline_core::table::Tables;
use trunkline_run::team::Team;
use trunkline_run::{Clock, Run};

const DEFAULT_TIME_LIMIT_SECONDS: f64 = 30.0;
const MAX_THREADS: usize = 64;

/// How to solve. Start from [`Options::default`] and set what you need.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "wasm", derive(serde::Deserialize), serde(default, rename_all = "camelCase"))]
#[non_exhaustive]
pub struct Options {
    /// `best`, or the name of one of the planner's other methods.
    pub method: String,
    /// In seconds. Without it the limit is 30, or none if `iterations` is set.
    pub time_limit: Option<f64>,
    /// Stop once the relative gap is this small.
    pub gap: f64,
    /// The same seed and `iterations` give the same design on one thread.
    pub seed: u64,
    /// A cap on the method's own rounds.
    pub iterations: Option<u64>,
    /// How many searches run side by side and share their designs and bounds.
    pub threads: usize,
    /// The tables of a result to start from. One that breaks the plan's rules gets a warning: `best` repairs it,
    /// and other methods ignore it.
    #[cfg_attr(feature = "wasm", serde(skip))]
    pub start: Option<Tables>,
    /// The start is expected to break some rules, so that needs no warning.
    #[doc(hidden)]
    pub start_predates_edits: bool,
    /// The tables of a design that each cut, fixing and bound is checked against, in a debug build.
    #[doc(hidden)]
    #[cfg_attr(feature = "wasm", serde(skip))]
    pub known_optimum: Option<Tables>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: "best".to_owned(),
            time_limit: None,
            gap: OPTIMAL_GAP,
            seed: 1,
            iterations: None,
            threads: 1,
            start: None,
            start_predates_edits: false,
            known_optimum: None,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), Problem> {
        let message = match self.time_limit {
            Some(limit) if limit.is_nan() || limit < 0.0 => {
                format!("The time limit must be 0 seconds or more, but is {limit}.")
            }
            _ if !(0.0..=1.0).contains(&self.gap) => {
                format!("The gap must be from 0 to 1 (0.01 is 1%), but is {}.", self.gap)
            }
            _ if self.iterations == Some(0) => "The number of iterations must be at least 1.".to_owned(),
            _ if !(1..=MAX_THREADS).contains(&self.threads) => {
                format!("From 1 to {MAX_THREADS} searches can run side by side, not {}.", self.threads)
            }
            _ => return Ok(()),
        };
        Err(Problem::general(message))
    }

    /// A run that starts now, for the search with this index among those that run side by side.
    #[doc(hidden)]
    pub fn run(&self, clock: Clock, search_index: usize) -> Run {
        // A count of iterations is meant to repeat exactly, which a time limit would spoil.
        let default_limit =
            if self.iterations.is_some() { f64::INFINITY } else { DEFAULT_TIME_LIMIT_SECONDS };
        let seed = self.seed ^ (search_index as u64).rotate_right(8);
        Run::new(clock, self.time_limit.unwrap_or(default_limit), seed)
            .in_team(Team::new(search_index, self.threads))
    }

    /// Those of a sweep's other points, or of the plan before an edit. A paper's method would no longer be the paper's.
    pub(crate) fn builds_on_other_designs(&self) -> bool {
        self.method == Self::default().method
    }

    #[doc(hidden)]
    pub fn goal(&self) -> Goal {
        Goal { gap: self.gap, iterations: self.iterations }
    }
}
