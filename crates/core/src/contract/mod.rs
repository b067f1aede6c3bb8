//! What every planner provides, and what it is given in return.
//!
//! A planner describes its input once, as data. Checking, forms, grids and the reference all come
//! from that description, and its report is data too, so nothing outside `planners` knows a planner by name.

mod basis;
mod business;
mod check;
mod description;
mod digest;
mod failure;
mod fallback;
mod field;
pub mod foreign_json;
mod formulation;
mod input;
mod invalid_start;
mod narration;
mod placeholders;
mod plan;
mod problem;
mod project;
mod reason;
mod saving;
mod search;
mod study;
mod unused;
mod view;
mod wording;

pub use basis::Basis;
pub use business::{Build, Investment, Stage, ValueCells, business_settings};
pub use check::{MAX_PROBLEMS, POSITION_PAIRS, check_business, check_design, check_plan, sound_rows};
pub use description::{
    Description, FigureSpec, GeneratorSpec, MethodSpec, NAMES, OtherObjective, Part, TableSpec, UNITS,
};
pub use digest::digest;
pub use failure::{Congestion, Damage, LeasedLink, RISK_GROUPS, Resilience, Stake};
pub use fallback::{ASSUMED, Assumption, Fallback, Need, is_assumed};
pub use field::{Condition, Field, Kind, Quantity, Role, Tradeoff, Unit};
pub use formulation::{Formulation, Namer, name};
pub use input::{DesignInput, Id, Input, Lock, Record, commonest, id_of};
pub use invalid_start::InvalidStart;
pub use narration::{LayerStyle, Narrated, Spot, StepDescription};
pub use placeholders::{Placeholders, placeholders};
pub use plan::{Backdrop, FORMAT_VERSION, OtherKeys, Plan, Sweep, Version, parse_json};
pub use problem::{Origin, Place, Problem, Problems};
pub use project::{Present, Project, Scenario, StoredResult};
pub use reason::{MAX_NAMED, Overload, Reason, listed, shorten};
pub use saving::Saving;
pub use search::{Goal, Search};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use study::{Choices, Fact, Item, Row, Stock, Studied};
use trunkline_run::{Pending, Rng};
pub use trunkline_solver::format::suggestion;
pub use trunkline_solver::gap::{OPTIMAL_GAP, relative_gap};
pub use view::{
    Bar, Chart, Ends, Frame, Layer, Mark, Places, Series, Shape, Sizes, SlotBand, SlotMap, Tone, View,
};
pub use wording::{
    FIRST_YEAR, Words, compact, counted, counted_at, exact, number, over_limit, percent, precise, scaled,
    seconds, share, tidy, verdict, with_fraction,
};

use crate::table::Tables;

/// A rule of the model that a design breaks, as a sentence.
pub type Violation = String;

/// Headline figures by their names in [`Description::figures`]. One that does not apply is left out.
pub type Figures = Vec<(&'static str, f64)>;

/// A planner. A value of the type is one plan, read into typed form.
pub trait Planner: Sized + 'static {
    /// Decisions only, by row index. Serialised, it is what workers send each other.
    type Design: Clone + Serialize + DeserializeOwned;
    /// An enum of the steps that its methods trace, with serde's own tagging and names in snake case.
    type Step: Serialize + DeserializeOwned;
    /// Names one decision, such as the DS1s from an office to a hub. A trace holds changes to their amounts.
    type Piece: Serialize + DeserializeOwned;

    fn describe() -> Description;

    /// Applies the rules that the description cannot state, and reports every breach.
    /// It runs after each edit, so heavy preparation belongs in the methods.
    fn read(input: &Input) -> Result<Self, Vec<Problem>>;

    /// Tables of candidates that the plan lacks and the planner made up. With them written in, the plan is the same.
    fn generated(&self) -> Tables {
        Tables::new()
    }

    /// What it works out by itself and measures by, so that an edit's side effects can be named.
    fn bases(&self) -> Vec<Basis> {
        Vec::new()
    }

    /// Why `method` cannot serve this plan, if it cannot.
    fn refusal(&self, _method: &str) -> Option<String> {
        None
    }

    /// Runs one of the described methods, which hands its designs and bounds to `search`.
    /// The future is boxed so that a method is compiled in its own crate, and not in each that calls it.
    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a>;

    /// A design's decisions, each with its amount. Those of amount zero may be left out.
    fn pieces(&self, design: &Self::Design) -> Vec<(Self::Piece, f64)>;

    /// The whole plan as an exact, compact model, or a sentence on why it cannot be written.
    fn model(&self) -> Result<Formulation, String>;

    /// Checks a design, locks included, and prices it. Shares no code with the methods.
    fn evaluate(&self, design: &Self::Design) -> Result<f64, Vec<Violation>>;

    /// The decisions in a result's tables, which have been checked against their description.
    fn read_design(&self, tables: &DesignInput) -> Result<Self::Design, Vec<Violation>>;

    /// Like [`Self::read_design`] for the rows that are left of an earlier plan's design. `best` repairs the rest.
    fn read_remains(&self, tables: &DesignInput) -> Option<Self::Design> {
        self.read_design(tables).ok()
    }

    /// The result's tables for a valid design.
    fn tabulate(&self, design: &Self::Design) -> Tables;

    fn figures(&self, design: &Self::Design) -> Figures;

    /// The map and charts of a valid design, or of the bare plan.
    fn view(&self, design: Option<&Self::Design>) -> View;

    /// A synthetic plan. `size` is within the described range.
    fn generate(size: usize, rng: &mut Rng) -> Plan;
}
