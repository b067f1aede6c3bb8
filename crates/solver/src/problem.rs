//! A problem as its author states it, and the call that solves it.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::rc::Rc;
use std::time::Duration;

use trunkline_run::{Clock, Run};

use crate::driver::{Driver, Point};
use crate::format::{coefficient, limit};
use crate::gap::OPTIMAL_GAP;
use crate::model::{Constraint, Model, Variable};
use crate::{Condition, Diagnostic, Expression, ModelFormat, Sense, Solution, Var};

/// A constraint of one [`Problem`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(pub(crate) usize);

/// A linear or mixed-integer program.
///
/// Its [`Var`]s and [`Row`]s mean nothing to another problem, which may panic on them. A bound of 1e20 or more
/// counts as infinite.
#[derive(Debug, Clone, Default)]
pub struct Problem {
    model: Model,
}

impl Problem {
    /// A problem with no variables, and nothing to minimise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the text of an MPS or LP file. What looks like a mistake, but can be read, gives a warning.
    ///
    /// ```
    /// # use trunkline_solver::{ModelFormat, Options, Problem};
    /// let text = "Maximize\n 3 x + 2 y\nSubject To\n wood: x + y <= 4.5\nGeneral\n x\nEnd";
    /// let (problem, warnings) = Problem::read(ModelFormat::Lp, text)?;
    /// assert!(warnings.is_empty());
    /// let solution = problem.solve(&Options::new())?;
    /// assert_eq!(solution.value(problem.variable("x").unwrap()), Some(4.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(format: ModelFormat, text: &str) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        format.read(text).map(|file| (Self { model: file.model }, file.warnings))
    }

    /// The text of an MPS or LP file. Names are changed where the format needs it.
    pub fn write(&self, format: ModelFormat, title: &str) -> String {
        format.write(&self.model, title, &[])
    }

    /// Adds a variable within a range, such as `0.0..`, `-1.0..=1.0` or `..`. Both ends are always included.
    pub fn add_continuous(&mut self, name: impl Into<String>, range: impl RangeBounds<f64>) -> Var {
        self.add(Variable::continuous(0.0).named(name), range)
    }

    /// Like [`Self::add_continuous`], for a variable that takes whole values.
    pub fn add_integer(&mut self, name: impl Into<String>, range: impl RangeBounds<f64>) -> Var {
        self.add(Variable::integer(0.0).named(name), range)
    }

    /// Adds a variable that is 0 or 1.
    pub fn add_binary(&mut self, name: impl Into<String>) -> Var {
        self.add_integer(name, 0.0..=1.0)
    }

    /// Adds a condition that every solution must meet.
    pub fn add_constraint(&mut self, name: impl Into<String>, condition: Condition) -> Row {
        let Condition { terms, lower, upper } = condition;
        Row(self.model.add_constraint(Constraint::between(limit(lower), terms, limit(upper)).named(name)))
    }

    /// Replaces the objective.
    pub fn set_objective(&mut self, sense: Sense, objective: impl Into<Expression>) {
        let Expression { terms, constant } = objective.into();
        (self.model.sense, self.model.offset) = (sense, constant);
        self.model.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        terms.into_iter().for_each(|(index, cost)| self.model.variables[index].cost += cost);
    }

    /// Replaces a variable's range.
    pub fn set_range(&mut self, Var(index): Var, range: impl RangeBounds<f64>) {
        let end = |bound: Bound<&f64>, open| match bound {
            Bound::Included(&end) | Bound::Excluded(&end) => limit(end),
            Bound::Unbounded => open,
        };
        let variable = &mut self.model.variables[index];
        variable.lower = end(range.start_bound(), f64::NEG_INFINITY);
        variable.upper = end(range.end_bound(), f64::INFINITY);
    }

    /// The variables with their names, in the order in which they were added.
    pub fn variables(&self) -> impl Iterator<Item = (Var, &str)> {
        self.model.variables.iter().enumerate().map(|(index, variable)| (Var(index), &*variable.name))
    }

    /// The constraints with their names, in the order in which they were added.
    pub fn rows(&self) -> impl Iterator<Item = (Row, &str)> {
        self.model.constraints.iter().enumerate().map(|(index, row)| (Row(index), &*row.name))
    }

    /// The first variable of this name.
    pub fn variable(&self, name: &str) -> Option<Var> {
        self.variables().find(|&(_, own)| own == name).map(|(variable, _)| variable)
    }

    /// Solves on this thread, and returns when that is done or a limit is reached.
    pub fn solve(&self, options: &Options) -> Result<Solution, InvalidProblem> {
        self.check()?;
        if !(0.0..=1.0).contains(&options.gap) {
            return Err(InvalidProblem(format!("The gap must be from 0 to 1, but is {}.", options.gap)));
        }
        let run = match options.time_limit {
            Some((clock, limit)) => Run::new(clock, limit.as_secs_f64(), options.seed),
            None => Run::new(|| 0.0, f64::INFINITY, options.seed),
        };
        let driver = Driver::new(Rc::new(self.model.clone()), run);
        if !options.start.is_empty() {
            let mut values = vec![0.0; self.model.variables.len()];
            options.start.iter().for_each(|&(Var(index), value)| values[index] = value);
            driver.offer(Point::of(values));
        }
        let tuning = Driver::tuning();
        let termination = driver.run.complete(driver.solve(&tuning, options.gap, options.iterations));
        Ok(Solution::new(&driver, &termination))
    }

    fn add(&mut self, variable: Variable, range: impl RangeBounds<f64>) -> Var {
        let variable = Var(self.model.add_variable(variable));
        self.set_range(variable, range);
        variable
    }

    fn check(&self) -> Result<(), InvalidProblem> {
        let check = |name: &str, [lower, upper]: [f64; 2], mut numbers: &mut dyn Iterator<Item = f64>| {
            let fault = match (&mut numbers).find_map(|number| coefficient(number).err()) {
                Some(fault) => fault,
                None if lower < f64::INFINITY && upper > f64::NEG_INFINITY => return Ok(()),
                None => format!("No number can lie from {lower} to {upper}."),
            };
            Err(InvalidProblem(format!("{name}: {fault}")))
        };
        for variable in &self.model.variables {
            check(&variable.name, [variable.lower, variable.upper], &mut [variable.cost].into_iter())?;
        }
        check("the objective", [0.0; 2], &mut [self.model.offset].into_iter())?;
        let mut rows = self.model.constraints.iter();
        rows.try_for_each(|row| {
            check(&row.name, [row.lower, row.upper], &mut row.terms.iter().map(|term| term.1))
        })
    }
}

/// A number that cannot be solved with, such as NaN. It prints where that is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InvalidProblem(String);

impl fmt::Display for InvalidProblem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for InvalidProblem {}

/// When to stop. Unless a time limit ends it, a solve with the same options repeats exactly, on any platform.
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    gap: f64,
    time_limit: Option<(Clock, Duration)>,
    iterations: Option<u64>,
    seed: u64,
    start: Vec<(Var, f64)>,
}

impl Default for Options {
    fn default() -> Self {
        Self { gap: OPTIMAL_GAP, time_limit: None, iterations: None, seed: 1, start: Vec::new() }
    }
}

impl Options {
    /// A relative gap of 0.0001, and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stop once `|objective − bound| ≤ gap × |objective|`.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Stop after this long.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn time_limit(self, limit: Duration) -> Self {
        self.time_limit_by(trunkline_run::system_clock, limit)
    }

    /// Stop after this long by `clock`, which gives seconds since any fixed moment. WebAssembly has no clock of its own.
    pub fn time_limit_by(self, clock: fn() -> f64, limit: Duration) -> Self {
        Self { time_limit: Some((clock, limit)), ..self }
    }

    /// Stop after this many nodes, or for an LP this many pivots.
    pub fn iteration_limit(self, iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// The seed of the heuristics' random choices.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// A solution to start from, in which a variable that is left out is 0. It is ignored unless it is feasible.
    pub fn start(self, values: impl IntoIterator<Item = (Var, f64)>) -> Self {
        Self { start: values.into_iter().collect(), ..self }
    }
}
