//! An LP or MILP file as a case, so that hosts solve it as they solve a plan.

pub mod playground;
mod reasons;
#[cfg(feature = "second-opinion")]
mod second_opinion;
mod session;

use std::collections::HashMap;
use std::rc::Rc;

use indexmap::IndexMap;
#[cfg(feature = "second-opinion")]
pub use second_opinion::second_opinion;
use trunkline_core::contract::{Places, Problem, View, Violation};
use trunkline_core::table::{Table, Tables, row};
use trunkline_run::Run;
use trunkline_solver::driver::{Driver, Point};
use trunkline_solver::format::ModelFile;
use trunkline_solver::model::{Model, Sense};

use super::{Case, Inspectable, Options, Outcome, PackedDesign, Report, Session, Snapshot};

pub const PLANNER: &str = "linear";

fn pack(point: &Point) -> PackedDesign {
    postcard::to_allocvec(point).expect("solutions are plain data")
}

fn unpack(design: &[u8]) -> Result<Point, Vec<Violation>> {
    postcard::from_bytes(design).map_err(|_| vec!["The solution was damaged on its way.".to_owned()])
}

fn price(point: &Point, model: &Model) -> Result<f64, Vec<Violation>> {
    point.objective_in(model).ok_or_else(breaks_the_model)
}

fn breaks_the_model() -> Vec<Violation> {
    vec!["It breaks a bound, a row or an integrality of the model.".to_owned()]
}

fn tabulate(point: &Point, model: &Model) -> Tables {
    let mut variables = Table::new(&["name", "value", "reduced_cost"]);
    for (index, variable) in model.variables.iter().enumerate() {
        variables.push(row![
            variable.name.as_str(),
            point.values[index],
            point.reduced_costs.get(index).copied()
        ]);
    }
    let mut constraints = Table::new(&["name", "activity", "dual"]);
    for (index, row) in model.constraints.iter().enumerate() {
        constraints.push(row![
            row.name.as_str(),
            row.activity(&point.values),
            point.duals.get(index).copied()
        ]);
    }
    Tables::from([("variables".to_owned(), variables), ("constraints".to_owned(), constraints)])
}

pub struct LinearCase {
    model: Rc<Model>,
    warnings: Vec<Problem>,
}

impl LinearCase {
    pub fn new(file: ModelFile) -> Self {
        Self { model: Rc::new(file.model), warnings: file.warnings.into_iter().map(Problem::from).collect() }
    }
}

impl Inspectable for LinearCase {
    fn sense(&self) -> Sense {
        self.model.sense
    }

    fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    fn places(&self) -> Places {
        Places::default()
    }

    fn generated(&self) -> Tables {
        Tables::new()
    }

    fn digest(&self) -> String {
        String::new()
    }

    /// A variable that is left out is zero.
    fn read_design(&self, tables: &Tables) -> Result<PackedDesign, Vec<Violation>> {
        let table =
            tables.get("variables").ok_or_else(|| vec!["It has no table of variables.".to_owned()])?;
        let entry = |row| Some((table.cell(row, "name").as_text()?, table.cell(row, "value").as_number()?));
        let given: HashMap<&str, f64> = (0..table.len()).filter_map(entry).collect();
        let values = self
            .model
            .variables
            .iter()
            .map(|variable| given.get(variable.name.as_str()).copied().unwrap_or(0.0));
        let solution = Point::of(values.collect());
        price(&solution, &self.model).map(|_| pack(&solution))
    }

    fn report(&self, _design: Option<&[u8]>) -> Result<Report, Vec<Violation>> {
        Ok(Report {
            bases: Vec::new(),
            next_steps: Vec::new(),
            figures: IndexMap::new(),
            view: View::default(),
        })
    }

    fn outcome(&self, snapshot: Snapshot, design: Option<&[u8]>) -> Result<Outcome, Vec<Violation>> {
        let solution = design.map(unpack).transpose()?.filter(|_| !snapshot.unbounded);
        let objective = solution.as_ref().map(|solution| price(solution, &self.model)).transpose()?;
        let mut outcome = snapshot.into_outcome(PLANNER, objective, &self.warnings);
        outcome.tables = solution.map(|solution| tabulate(&solution, &self.model)).unwrap_or_default();
        Ok(outcome)
    }
}

impl Case for LinearCase {
    fn start(&self, options: &Options, run: Run) -> Result<Box<dyn Session>, Problem> {
        options.check()?;
        if options.method != "best" {
            let message =
                format!("An LP or MILP has the methods best and microlp, not \"{}\".", options.method);
            return Err(Problem::general(message));
        }
        let tuning = Driver::tuning();
        let session = session::LinearSession::new(Rc::clone(&self.model), options.goal(), tuning, run);
        if let Some(start) = &options.start
            && let Err(violations) = self.read_design(start).and_then(|design| session.adopt(&design))
            && !options.start_predates_edits
        {
            session.warn(format!("The starting solution was ignored. {}", violations[0]));
        }
        Ok(Box::new(session))
    }
}
