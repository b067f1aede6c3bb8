//! The whole plan as one integer program, with a binary for each circuit on each trunk in each direction.

use trunkline_core::contract::{Formulation, Lock, Namer};
use trunkline_core::graph::{Flow, ShortestPaths};
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::{Circuit, Design, Routing, Trunk};

/// What a row asks for, with its trunk or circuit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rule {
    Bandwidth(usize),
    MaxCircuits(usize),
    Lock(usize),
    Pin(usize),
}

pub struct ArcFlows<'a> {
    plan: &'a Routing,
    namer: Namer,
    pub model: Model,
    /// The rows that an edit of the plan could relax.
    pub rules: Vec<(usize, Rule)>,
    /// By trunk, each variable that puts a circuit on it, and that circuit's bandwidth.
    loads: Vec<Vec<Term>>,
    /// By circuit, each of its variables with its trunk, and with 1 if it leaves the trunk's first end or else −1.
    arcs: Vec<Vec<(usize, usize, f64)>>,
}

impl<'a> ArcFlows<'a> {
    pub fn new(plan: &'a Routing, namer: Namer) -> Self {
        let (model, loads) = (Model::new(Sense::Minimise), vec![Vec::new(); plan.trunks.len()]);
        let mut flows = Self {
            plan,
            namer,
            model,
            rules: Vec::new(),
            loads,
            arcs: vec![Vec::new(); plan.circuits.len()],
        };
        let least = least_total_delay(plan);
        let delay_price = plan.delay_weight / if least > 0.0 { least } else { 1.0 };
        (0..plan.circuits.len()).for_each(|circuit| flows.add_circuit(circuit, delay_price));
        let peak = Variable::continuous(1.0 - plan.delay_weight).within(0.0, 1.0);
        let peak = flows.model.add_variable(peak.named(namer.of("peak", &[])));
        (0..plan.trunks.len()).for_each(|trunk| flows.add_trunk(trunk, peak));
        flows
    }

    fn add_circuit(&mut self, index: usize, delay_price: f64) {
        let (plan, namer, circuit) = (self.plan, self.namer, &self.plan.circuits[index]);
        let [source, sink] = circuit.ends;
        let first_order = forbids_loops(plan).then(|| self.add_orders(circuit));
        let (mut outflows, mut off_pin) = (vec![Vec::new(); plan.nodes.len()], Vec::new());
        for (row, trunk @ &Trunk { ends: [a, b], .. }) in plan.trunks.iter().enumerate() {
            for [from, to] in [[a, b], [b, a]].into_iter().filter(|&[from, to]| from != sink && to != source)
            {
                let name = |stem| namer.of(stem, &[&circuit.id, &trunk.id, &plan.nodes[from]]);
                let cost = delay_price * circuit.weight * trunk.delay;
                let route = self.model.add_variable(Variable::binary(cost).named(name("route")));
                outflows[from].push((route, 1.0));
                outflows[to].push((route, -1.0));
                self.loads[row].push((route, circuit.bandwidth));
                self.arcs[index].push((route, row, if from == a { 1.0 } else { -1.0 }));
                if let Some(first) = first_order {
                    let span = plan.nodes.len() as f64;
                    let terms = [(first + from, 1.0), (first + to, -1.0), (route, span)];
                    self.model.add_constraint(Constraint::at_most(terms, span - 1.0).named(name("onward")));
                }
                if circuit.pinned.as_ref().is_some_and(|path| !path.contains(&row)) {
                    off_pin.push((route, 1.0));
                }
            }
        }
        for (node, terms) in outflows.into_iter().enumerate() {
            let supply = f64::from(node == source) - f64::from(node == sink);
            if !terms.is_empty() || supply != 0.0 {
                let name = namer.of("balance", &[&circuit.id, &plan.nodes[node]]);
                self.model.add_constraint(Constraint::equal(terms, supply).named(name));
            }
        }
        if !off_pin.is_empty() {
            let row = Constraint::at_most(off_pin, 0.0).named(namer.of("pinned", &[&circuit.id]));
            self.require(Rule::Pin(index), row);
        }
    }

    /// The Miller–Tucker–Zemlin variables `u`, one for each of the `n` nodes, for the rows
    /// `u_from − u_to + n x ≤ n − 1` (Miller, Tucker and Zemlin 1960). Returns the first.
    fn add_orders(&mut self, circuit: &Circuit) -> usize {
        let (first, last) = (self.model.variables.len(), self.plan.nodes.len() as f64 - 1.0);
        for node in &self.plan.nodes {
            let name = self.namer.of("order", &[&circuit.id, node]);
            self.model.add_variable(Variable::continuous(0.0).within(0.0, last).named(name));
        }
        first
    }

    fn add_trunk(&mut self, index: usize, peak: usize) {
        let (namer, trunk) = (self.namer, &self.plan.trunks[index]);
        let name = |stem| namer.of(stem, &[&trunk.id]);
        let loads = std::mem::take(&mut self.loads[index]);
        let users = || loads.iter().map(|&(route, _)| (route, 1.0));
        let load = loads.iter().copied().chain([(peak, -trunk.bandwidth)]);
        self.require(Rule::Bandwidth(index), Constraint::at_most(load, 0.0).named(name("bandwidth")));
        if let Some(most) = trunk.max_circuits {
            let row = Constraint::at_most(users(), most.into()).named(name("max_circuits"));
            self.require(Rule::MaxCircuits(index), row);
        }
        let lock = match trunk.lock {
            Lock::Free => return,
            Lock::In => Constraint::at_least(users(), 1.0).named(name("locked_in")),
            Lock::Out => Constraint::at_most(users(), 0.0).named(name("locked_out")),
        };
        self.require(Rule::Lock(index), lock);
    }

    fn require(&mut self, rule: Rule, row: Constraint) {
        self.rules.push((self.model.add_constraint(row), rule));
    }
}

/// D₀ = Σ weight × the least delay between the circuit's ends, with capacities and locks ignored.
fn least_total_delay(plan: &Routing) -> f64 {
    let graph = plan.graph();
    let mut tree = ShortestPaths::new(&graph);
    let least = |&Circuit { ends: [from, to], weight, .. }: &Circuit| {
        tree.grow_until(from, |hop| plan.trunks[hop.edge].delay, |node, _| node == to);
        weight * tree.distance(to)
    };
    plan.circuits.iter().map(least).sum()
}

/// A loop beside a circuit's path never pays, unless it can stand in for a use of a trunk that is locked in.
fn forbids_loops(plan: &Routing) -> bool {
    plan.trunks.iter().any(|trunk| trunk.lock == Lock::In)
}

const NOTES: &str = "Circuit routing: the least weighted sum of relative delay and peak utilisation.
    route(circuit,trunk,node): 1 if the circuit leaves the node on the trunk.
    peak: the highest load of any trunk, as a share of its bandwidth.
    order(circuit,node), only if a trunk is locked in: it rises along the path, so that no loop can meet the lock.";

/// The arc-flow model, with names, for export.
pub fn formulate(plan: &Routing) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    Ok(Formulation::new(ArcFlows::new(plan, Namer::READABLE).model, NOTES))
}

impl Decode for Routing {
    /// An upper bound on the model's nonzeros. A binary stands in two balances, a load and a count, and may
    /// have a row of order.
    fn coefficients(&self) -> f64 {
        let per_arc = if forbids_loops(self) { 8.0 } else { 4.0 };
        self.circuits.len() as f64 * (2.0 * per_arc * self.trunks.len() as f64 + self.nodes.len() as f64)
    }

    /// Without the loops beside each path.
    fn decode(&self, values: &[f64]) -> Design {
        let (graph, flows) = (self.graph(), ArcFlows::new(self, Namer::NONE));
        let path = |(circuit, arcs): (&Circuit, Vec<(usize, usize, f64)>)| {
            let ([source, sink], mut amounts) = (circuit.ends, vec![0.0; self.trunks.len()]);
            arcs.into_iter().for_each(|(route, trunk, sign)| amounts[trunk] += sign * values[route].round());
            let mut paths = Flow::new(&graph, sink, amounts).take_paths(source, 1.0, 0.5);
            paths.pop().map(|path| path.edges).unwrap_or_default()
        };
        Design { paths: self.circuits.iter().zip(flows.arcs).map(path).collect() }
    }
}
