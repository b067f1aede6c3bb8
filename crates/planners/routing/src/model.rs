//! The whole plan as one integer program, with a binary for each circuit on each trunk in each direction.

use std::collections::BTreeMap;

use trunkline_core::contract::{Formulation, Lock, Namer};
use trunkline_core::graph::{Flow, ShortestPaths};
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::{Circuit, Design, Path, Routing, Trunk};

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
    /// By trunk and direction, each variable that puts a circuit on it, and the load that it adds. Unless trunks
    /// are duplex, all are in the first direction.
    loads: Vec<[Vec<Term>; 2]>,
    /// By circuit, those of its path and of any backup.
    arcs: Vec<Vec<Vec<Arc>>>,
}

/// A binary that puts a path on a trunk.
#[derive(Clone, Copy)]
struct Arc {
    variable: usize,
    trunk: usize,
    /// It leaves the trunk's first end.
    is_forward: bool,
}

/// The names of one path's variables and rows.
#[derive(Clone, Copy)]
struct Stems {
    arc: &'static str,
    balance: &'static str,
    order: &'static str,
    onward: &'static str,
    max_delay: &'static str,
}

const PATH: Stems =
    Stems { arc: "route", balance: "balance", order: "order", onward: "onward", max_delay: "max_delay" };
const BACKUP: Stems = Stems {
    arc: "backup",
    balance: "backup_balance",
    order: "backup_order",
    onward: "backup_onward",
    max_delay: "backup_max_delay",
};

impl<'a> ArcFlows<'a> {
    pub fn new(plan: &'a Routing, namer: Namer) -> Self {
        let (model, loads) = (Model::new(Sense::Minimise), vec![Default::default(); plan.trunks.len()]);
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
        let (namer, circuit) = (self.namer, &self.plan.circuits[index]);
        let price = delay_price * circuit.weight / circuit.path_count() as f64;
        let path = self.add_path(circuit, PATH, price);
        let off_pin = terms(&path, |trunk| circuit.pinned.as_ref().is_some_and(|pin| !pin.contains(&trunk)));
        if !off_pin.is_empty() {
            let row = Constraint::at_most(off_pin, 0.0).named(namer.of("pinned", &[&circuit.id]));
            self.require(Rule::Pin(index), row);
        }
        let backup = circuit.is_protected.then(|| self.add_path(circuit, BACKUP, price));
        backup.iter().for_each(|backup| self.keep_apart(circuit, [&path, backup]));
        self.arcs[index] = [path].into_iter().chain(backup).collect();
    }

    /// One unit of flow between the circuit's ends. Its arcs are in the order of the trunks.
    fn add_path(&mut self, circuit: &Circuit, stems: Stems, delay_price: f64) -> Vec<Arc> {
        let (plan, namer, [source, sink]) = (self.plan, self.namer, circuit.ends);
        let first_order = forbids_loops(plan).then(|| self.add_orders(circuit, stems.order));
        let (mut outflows, mut arcs) = (vec![Vec::new(); plan.nodes.len()], Vec::new());
        for (row, trunk @ &Trunk { ends: [a, b], .. }) in plan.trunks.iter().enumerate() {
            for [from, to] in [[a, b], [b, a]].into_iter().filter(|&[from, to]| from != sink && to != source)
            {
                let name = |stem| namer.of(stem, &[&circuit.id, &trunk.id, &plan.nodes[from]]);
                let route = self
                    .model
                    .add_variable(Variable::binary(delay_price * trunk.delay).named(name(stems.arc)));
                outflows[from].push((route, 1.0));
                outflows[to].push((route, -1.0));
                let (direction, [forward, reverse]) = (usize::from(plan.duplex && from != a), circuit.rates);
                self.loads[row][direction].push((route, forward));
                self.loads[row][1 - direction].extend((reverse > 0.0).then_some((route, reverse)));
                arcs.push(Arc { variable: route, trunk: row, is_forward: from == a });
                if let Some(first) = first_order {
                    let span = plan.nodes.len() as f64;
                    let terms = [(first + from, 1.0), (first + to, -1.0), (route, span)];
                    self.model
                        .add_constraint(Constraint::at_most(terms, span - 1.0).named(name(stems.onward)));
                }
            }
        }
        for (node, terms) in outflows.into_iter().enumerate() {
            let supply = f64::from(node == source) - f64::from(node == sink);
            if !terms.is_empty() || supply != 0.0 {
                let name = namer.of(stems.balance, &[&circuit.id, &plan.nodes[node]]);
                self.model.add_constraint(Constraint::equal(terms, supply).named(name));
            }
        }
        if circuit.max_delay.is_finite() {
            let delays = arcs.iter().map(|arc| (arc.variable, plan.trunks[arc.trunk].delay));
            let name = namer.of(stems.max_delay, &[&circuit.id]);
            self.model.add_constraint(Constraint::at_most(delays, circuit.max_delay).named(name));
        }
        arcs
    }

    /// No trunk has both paths. A binary for each risk group leaves its trunks to one path or to the other.
    fn keep_apart(&mut self, circuit: &Circuit, paths: [&[Arc]; 2]) {
        let (plan, namer) = (self.plan, self.namer);
        let on = |arcs: &[Arc], trunk: usize| {
            let [start, end] = [trunk, trunk + 1].map(|trunk| arcs.partition_point(|arc| arc.trunk < trunk));
            terms(&arcs[start..end], |_| true)
        };
        for (row, trunk) in plan.trunks.iter().enumerate() {
            let both = paths.map(|arcs| on(arcs, row)).concat();
            self.model.add_constraint(
                Constraint::at_most(both, 1.0).named(namer.of("apart", &[&circuit.id, &trunk.id])),
            );
        }
        for group in plan.risks_between(circuit.ends) {
            let risks = self
                .model
                .add_variable(Variable::binary(0.0).named(namer.of("risks", &[&circuit.id, &group.name])));
            for &trunk in &group.trunks {
                for (arcs, stem, sign, most) in
                    [(paths[0], "route_risk", -1.0, 0.0), (paths[1], "backup_risk", 1.0, 1.0)]
                {
                    let name = namer.of(stem, &[&circuit.id, &group.name, &plan.trunks[trunk].id]);
                    let terms = on(arcs, trunk).into_iter().chain([(risks, sign)]);
                    self.model.add_constraint(Constraint::at_most(terms, most).named(name));
                }
            }
        }
    }

    /// The Miller–Tucker–Zemlin variables `u`, one for each of the `n` nodes, for the rows
    /// `u_from − u_to + n x ≤ n − 1` (Miller, Tucker and Zemlin 1960). Returns the first.
    fn add_orders(&mut self, circuit: &Circuit, stem: &str) -> usize {
        let (first, last) = (self.model.variables.len(), self.plan.nodes.len() as f64 - 1.0);
        for node in &self.plan.nodes {
            let name = self.namer.of(stem, &[&circuit.id, node]);
            self.model.add_variable(Variable::continuous(0.0).within(0.0, last).named(name));
        }
        first
    }

    fn add_trunk(&mut self, index: usize, peak: usize) {
        let (namer, trunk) = (self.namer, &self.plan.trunks[index]);
        let name = |stem| namer.of(stem, &[&trunk.id]);
        let loads = std::mem::take(&mut self.loads[index]);
        let counts =
            loads.each_ref().map(|terms| Vec::from_iter(terms.iter().map(|&(route, _)| (route, 1.0))));
        let users = BTreeMap::from_iter(counts.concat());
        let load = self.busier("load", trunk, loads).into_iter().chain([(peak, -trunk.bandwidth)]);
        self.require(Rule::Bandwidth(index), Constraint::at_most(load, 0.0).named(name("bandwidth")));
        if let Some(most) = trunk.max_circuits {
            let row = Constraint::at_most(self.busier("count", trunk, counts), most.into())
                .named(name("max_circuits"));
            self.require(Rule::MaxCircuits(index), row);
        }
        let lock = match trunk.lock {
            Lock::Free => return,
            Lock::In => Constraint::at_least(users, 1.0).named(name("locked_in")),
            Lock::Out => Constraint::at_most(users, 0.0).named(name("locked_out")),
        };
        self.require(Rule::Lock(index), lock);
    }

    /// Terms that are at least the sum of either direction's, so that each limit of a trunk has one row.
    fn busier(&mut self, stem: &str, trunk: &Trunk, directions: [Vec<Term>; 2]) -> Vec<Term> {
        if !self.plan.duplex {
            return directions.concat();
        }
        let most =
            self.model.add_variable(Variable::continuous(0.0).named(self.namer.of(stem, &[&trunk.id])));
        for (terms, from) in directions.into_iter().zip(trunk.ends) {
            let name = self.namer.of(&format!("{stem}_from"), &[&trunk.id, &self.plan.nodes[from]]);
            self.model.add_constraint(
                Constraint::at_most(terms.into_iter().chain([(most, -1.0)]), 0.0).named(name),
            );
        }
        vec![(most, 1.0)]
    }

    fn require(&mut self, rule: Rule, row: Constraint) {
        self.rules.push((self.model.add_constraint(row), rule));
    }
}

/// The sum of the arcs on some trunks.
fn terms(arcs: &[Arc], is_chosen: impl Fn(usize) -> bool) -> Vec<Term> {
    arcs.iter().filter(|arc| is_chosen(arc.trunk)).map(|arc| (arc.variable, 1.0)).collect()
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
    backup(circuit,trunk,node): the same for the backup of a protected circuit.
    risks(circuit,group): 1 if its first path may use the risk group, and 0 if its backup may.
    load(trunk) and count(trunk), only if trunks are duplex: at least those of either direction.
    peak: the highest load of any trunk, as a share of its bandwidth.
    order(circuit,node), only if a trunk is locked in: it rises along the path, so that no loop can meet the lock.";

/// The arc-flow model, with names, for export.
pub fn formulate(plan: &Routing) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    Ok(Formulation::new(ArcFlows::new(plan, Namer::READABLE).model, NOTES))
}

impl Decode for Routing {
    /// An upper bound on the model's nonzeros. A binary stands in two balances, and in a load and a count for each
    /// direction of its circuit. It may have rows of order, of delay, and of keeping apart.
    fn coefficients(&self) -> f64 {
        let grouped: usize = self.risk_groups.iter().map(|group| group.trunks.len()).sum();
        let always = if forbids_loops(self) { 8 } else { 4 };
        let of_circuit = |circuit: &Circuit| {
            let (is_limited, is_two_way) = (circuit.max_delay.is_finite(), circuit.rates[1] > 0.0);
            let per_arc = always + usize::from(is_limited) + 2 * usize::from(is_two_way);
            let path = 2 * per_arc * self.trunks.len() + self.nodes.len();
            (if circuit.is_protected { 2 * path + 4 * self.trunks.len() + 6 * grouped } else { path }) as f64
        };
        self.circuits.iter().map(of_circuit).sum::<f64>()
            + if self.duplex { 7.0 * self.trunks.len() as f64 } else { 0.0 }
    }

    /// Without the loops beside each path, and with the faster of two paths first.
    fn decode(&self, values: &[f64]) -> Design {
        let (graph, flows) = (self.graph(), ArcFlows::new(self, Namer::NONE));
        let delay = |path: &Path| path.iter().map(|&trunk| self.trunks[trunk].delay).sum::<f64>();
        let paths = |(circuit, arcs): (&Circuit, Vec<Vec<Arc>>)| {
            let mut paths = arcs.into_iter().map(|arcs| {
                let ([source, sink], mut amounts) = (circuit.ends, vec![0.0; self.trunks.len()]);
                for Arc { variable, trunk, is_forward } in arcs {
                    amounts[trunk] += if is_forward { 1.0 } else { -1.0 } * values[variable].round();
                }
                let mut paths = Flow::new(&graph, sink, amounts).take_paths(source, 1.0, 0.5);
                paths.pop().map(|path| path.edges).unwrap_or_default()
            });
            let [path, backup] = [(); 2].map(|()| paths.next().unwrap_or_default());
            let swaps = circuit.is_protected && circuit.pinned.is_none() && delay(&backup) < delay(&path);
            if swaps { (backup, path) } else { (path, backup) }
        };
        let (paths, backups) = self.circuits.iter().zip(flows.arcs).map(paths).unzip();
        Design::new(paths, backups)
    }
}
