//! A planner for the tests of the drivers: a 0-1 knapsack that is small enough for brute force.

use std::rc::Rc;

use rand::RngExt;
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Goal, Input, Plan, Planner, Problem, Search, View,
    Violation,
};
use trunkline_core::table::Tables;
use trunkline_run::order::Order;
use trunkline_run::{Pending, Rng, Run, seeded};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

pub const ITEMS: usize = 12;

/// A design has a bit for each item that is packed.
pub struct Knapsack {
    /// The value and the weight, both whole, by falling ratio.
    pub items: Vec<(f64, f64)>,
    pub capacity: f64,
    /// To minimise, the objective is the value's negative.
    pub sense: Sense,
}

impl Knapsack {
    /// Odd seeds minimise.
    pub fn random(seed: u64) -> Rc<Self> {
        let mut rng = seeded(seed);
        let mut item = |_| {
            let weight = rng.random_range(20..100);
            (f64::from(weight + rng.random_range(0..15)), f64::from(weight))
        };
        let mut items: Vec<(f64, f64)> = (0..ITEMS).map(&mut item).collect();
        items.order_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
        let sense = if seed.is_multiple_of(2) { Sense::Maximise } else { Sense::Minimise };
        Rc::new(Self { items, capacity: 333.0, sense })
    }

    pub fn search(self: &Rc<Self>) -> Search<Self> {
        Search::new(Rc::clone(self), self.sense, Run::unlimited(), Goal { gap: 0.0, iterations: None })
    }

    /// The value and the weight of a design.
    pub fn totals(&self, packed: u32) -> (f64, f64) {
        let items = self.items.iter().enumerate().filter(|(index, _)| packed >> index & 1 == 1);
        items.fold((0.0, 0.0), |sums, (_, item)| (sums.0 + item.0, sums.1 + item.1))
    }

    /// Turns a value into an objective, and back.
    pub fn objective(&self, value: f64) -> f64 {
        -self.sense.sign() * value
    }

    pub fn best_value(&self) -> f64 {
        let fitting =
            (0..1 << ITEMS).map(|packed| self.totals(packed)).filter(|sums| sums.1 <= self.capacity);
        fitting.map(|sums| sums.0).fold(0.0, f64::max)
    }
}

impl Planner for Knapsack {
    type Design = u32;
    type Step = ();
    type Piece = ();

    fn evaluate(&self, &packed: &u32) -> Result<f64, Vec<Violation>> {
        let (value, weight) = self.totals(packed);
        if weight <= self.capacity { Ok(self.objective(value)) } else { Err(vec!["Too heavy.".to_owned()]) }
    }

    fn model(&self) -> Result<Formulation, String> {
        let mut model = Model::new(self.sense);
        model.variables.extend(self.items.iter().map(|item| Variable::binary(self.objective(item.0))));
        model.add_constraint(Constraint::at_most(
            self.items.iter().map(|item| item.1).enumerate(),
            self.capacity,
        ));
        Ok(Formulation::new(model, ""))
    }

    fn pieces(&self, _: &u32) -> Vec<((), f64)> {
        Vec::new()
    }

    fn describe() -> Description {
        unimplemented!()
    }

    fn read(_: &Input) -> Result<Self, Vec<Problem>> {
        unimplemented!()
    }

    fn solve<'a>(&'a self, _: &'a str, _: &'a Search<Self>) -> Pending<'a> {
        unimplemented!()
    }

    fn read_design(&self, _: &DesignInput) -> Result<u32, Vec<Violation>> {
        unimplemented!()
    }

    fn tabulate(&self, _: &u32) -> Tables {
        unimplemented!()
    }

    fn figures(&self, _: &u32) -> Figures {
        unimplemented!()
    }

    fn view(&self, _: Option<&u32>) -> View {
        unimplemented!()
    }

    fn generate(_: usize, _: &mut Rng) -> Plan {
        unimplemented!()
    }
}
