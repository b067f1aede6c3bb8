//! The exact model. An arc is an edge in one direction, and c is a cabinet site or an exchange.
//!
//! ```text
//! dig(arc)           the trenches, directed away from the exchanges: at most one arc enters a node
//! tree(arc)          a flow from the exchanges that leaves 1 at each node that is reached, which rules out loops
//! serve(p, c)        Σ over c = served(p) ≤ reached(p)
//! fibres(c, arc)     a flow of the homes of c, from their premises to c, in the trenches
//! feeder(arc)        a flow of the splitters, from the exchanges, along the arcs that are dug
//! cable(edge, tier)  whole cables of each size, which hold that tier's fibres
//! ```
//!
//! Each cabinet needs a flow of its own, since fibres to two cabinets may cross one edge in opposite directions.

use std::fmt::Display;

use trunkline_core::contract::{Formulation, Id, Namer};
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::network::Network;
use super::{Design, Fibre, Goal, NodeRole};

const NOTES: &str = "Fibre to the home. An arc is named by its edge, and the node that it leaves.
    dig(edge,node): 1 if the edge is dug, and leads away from the exchange at the node. reached(node): 1 if one enters it.
    served(premises), and serve(premises,cabinet): 1 if its splitter stands at that cabinet site or exchange.
    cabinet(site,size): 1 if one of that size stands there. splitters(cabinet): how many it holds.
    tree(arc), feeder(arc) and fibres(cabinet,arc): flows of reached nodes, feeder fibres and one cabinet's homes.
    cable(edge,tier,size): how many are laid. toward(cabinet,arc), depth(node) and path(cabinet,node) measure the reach.
    What is barred or locked out is left out, and so is all that cannot change the optimum.";

pub fn formulate(plan: &Fibre) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    Ok(Formulation::new(Builder::whole(&Network::new(plan), Namer::READABLE).model, NOTES))
}

impl Decode for Fibre {
    fn coefficients(&self) -> f64 {
        let network = Network::new(self);
        let (cabinets, edges) = (splitter_sites(&network).len() as f64, self.edges.len() as f64);
        let per_edge = if has_reach(&network) { 24.0 } else { 10.0 };
        (18.0 + 4.0 * self.cables.len() as f64) * edges
            + cabinets * (per_edge * edges + 6.0 * network.premises.len() as f64)
    }

    fn decode(&self, values: &[f64]) -> Design {
        let network = Network::new(self);
        let (model, is_chosen) =
            (Builder::whole(&network, Namer::NONE), |variable: usize| values[variable] > 0.5);
        let trenches = Vec::from_iter(model.arcs.iter().filter(|arc| is_chosen(arc.dig)).map(|arc| arc.edge));
        let forest = network.forest_with(trenches.iter().copied(), &network.trench);
        let chosen = model.services.iter().filter(|service| is_chosen(service.variable));
        let served = chosen.map(|&Service { premises, cabinet, .. }| {
            [premises, cabinet.or_else(|| forest.ancestors(premises).last()).unwrap_or(premises)]
        });
        Design { trenches, served: served.collect() }
    }
}

/// Whether a fibre path could be too long. None passes an edge more than twice.
fn has_reach(network: &Network) -> bool {
    network.reach < 2.0 * network.lengths.iter().sum::<f64>()
}

/// None if it makes no difference where the splitters stand.
fn splitter_sites(network: &Network) -> Vec<usize> {
    let sites = Vec::from_iter((0..network.graph.node_count()).filter(|&node| network.may_open(node)));
    let matters = !sites.is_empty()
        || network.has_cable_cost()
        || network.plan.splitter_cost > 0.0
        || has_reach(network);
    if matters { [&network.exchanges[..], &sites].concat() } else { Vec::new() }
}

#[derive(Clone, Copy)]
struct Arc {
    edge: usize,
    tail: usize,
    head: usize,
    dig: usize,
}

struct Service {
    premises: usize,
    /// `None` for its own exchange, in a model without splitters.
    cabinet: Option<usize>,
    variable: usize,
}

struct Builder<'a> {
    network: &'a Network<'a>,
    namer: Namer,
    model: Model,
    /// Each is followed or preceded by its reverse: those of index i and i ^ 1.
    arcs: Vec<Arc>,
    /// By node.
    reached: Vec<usize>,
    services: Vec<Service>,
    /// The length of all edges together.
    longest: f64,
}

impl<'a> Builder<'a> {
    fn whole(network: &'a Network<'a>, namer: Namer) -> Self {
        let (model, longest) = (Model::new(Sense::Minimise), network.lengths.iter().sum());
        let mut builder = Self {
            network,
            namer,
            model,
            arcs: Vec::new(),
            reached: Vec::new(),
            services: Vec::new(),
            longest,
        };
        builder.add_trenches();
        let served = builder.add_premises();
        builder.add_plant(&served);
        builder.add_goal(&served);
        builder
    }

    fn id(&self, node: usize) -> &'a Id {
        &self.network.plan.nodes[node].id
    }

    fn edge_id(&self, arc: Arc) -> &'a Id {
        &self.network.plan.edges[arc.edge].id
    }

    fn variable(&mut self, variable: Variable, stem: &str, keys: &[&dyn Display]) -> usize {
        self.model.add_variable(variable.named(self.namer.of(stem, keys)))
    }

    fn row(&mut self, row: Constraint, stem: &str, keys: &[&dyn Display]) {
        self.model.add_constraint(row.named(self.namer.of(stem, keys)));
    }

    fn is_exchange(&self, node: usize) -> bool {
        self.network.plan.nodes[node].role == NodeRole::Exchange
    }

    fn add_trenches(&mut self) {
        let (plan, nodes) = (self.network.plan, 0..self.network.graph.node_count());
        for node in nodes.clone() {
            let reached = Variable::continuous(0.0).within(f64::from(self.is_exchange(node)), 1.0);
            let reached = self.variable(reached, "reached", &[self.id(node)]);
            self.reached.push(reached);
        }
        for (edge, own) in plan.edges.iter().enumerate().filter(|(_, edge)| edge.bar.is_none()) {
            let both = [own.ends, [own.ends[1], own.ends[0]]].map(|[tail, head]| {
                let dig = Variable::binary(own.trench_cost).within(0.0, f64::from(!self.is_exchange(head)));
                Arc { edge, tail, head, dig: self.variable(dig, "dig", &[&own.id, self.id(tail)]) }
            });
            self.arcs.extend(both);
            let dug = both.map(|arc| (arc.dig, 1.0));
            for end in own.ends {
                self.row(
                    Constraint::at_most(dug.into_iter().chain([(self.reached[end], -1.0)]), 0.0),
                    "ends",
                    &[&own.id, self.id(end)],
                );
            }
            if own.is_locked_in {
                self.row(Constraint::equal(dug, 1.0), "locked_in", &[&own.id]);
            }
        }
        let mut entering = Vec::from_iter(self.reached.iter().map(|&reached| vec![(reached, -1.0)]));
        self.arcs.iter().for_each(|arc| entering[arc.head].push((arc.dig, 1.0)));
        self.balance(entering, "entered");
        let absorbed = Vec::from_iter(self.reached.iter().map(|&reached| vec![(reached, -1.0)]));
        self.add_outward_flow("tree", nodes.len() as f64, absorbed);
    }

    /// A flow of at most `most` from the exchanges along the arcs that are dug. Returns its variables by arc.
    fn add_outward_flow(&mut self, stem: &str, most: f64, mut inflows: Vec<Vec<Term>>) -> Vec<usize> {
        let mut flows = Vec::new();
        for arc in self.arcs.clone() {
            let keys: [&dyn Display; 2] = [self.edge_id(arc), self.id(arc.tail)];
            let flow = self.variable(Variable::continuous(0.0).within(0.0, most), stem, &keys);
            self.row(
                Constraint::at_most([(flow, 1.0), (arc.dig, -most)], 0.0),
                &format!("{stem}_if_dug"),
                &keys,
            );
            inflows[arc.head].push((flow, 1.0));
            inflows[arc.tail].push((flow, -1.0));
            flows.push(flow);
        }
        self.balance(inflows, &format!("{stem}_balance"));
        flows
    }

    /// Each node's terms sum to 0, but for the exchanges'.
    fn balance(&mut self, terms: Vec<Vec<Term>>, stem: &str) {
        for (node, terms) in terms.into_iter().enumerate() {
            if !self.is_exchange(node) && !terms.is_empty() {
                self.row(Constraint::equal(terms, 0.0), stem, &[self.id(node)]);
            }
        }
    }

    /// Returns each premises that may or must be served, with its variable.
    fn add_premises(&mut self) -> Vec<(usize, usize)> {
        let (network, mut served) = (self.network, Vec::new());
        for (node, own) in network.plan.nodes.iter().enumerate() {
            let is_possible = network.premises.binary_search(&node).is_ok();
            let value = if own.must_be_served { 0.0 } else { own.value };
            self.model.offset += value;
            if is_possible || own.must_be_served {
                let cost = network.plan.home_cost * f64::from(own.homes) - value;
                let variable = self.variable(
                    Variable::binary(cost).within(f64::from(own.must_be_served), 1.0),
                    "served",
                    &[&own.id],
                );
                let terms = [(variable, 1.0), (self.reached[node], -f64::from(is_possible))];
                self.row(Constraint::at_most(terms, 0.0), "only_if_reached", &[&own.id]);
                served.push((node, variable));
            }
        }
        served
    }

    fn add_plant(&mut self, served: &[(usize, usize)]) {
        let (network, sites) = (self.network, splitter_sites(self.network));
        let depths = has_reach(network).then(|| self.add_depths());
        let (mut splitters, mut distribution) =
            (vec![Vec::new(); self.reached.len()], vec![Vec::new(); self.arcs.len() / 2]);
        let mut choices = Vec::from_iter(served.iter().map(|&(_, variable)| vec![(variable, -1.0)]));
        for &cabinet in &sites {
            let serve = |&(node, _): &(usize, usize)| {
                (node, self.variable(Variable::binary(0.0), "serve", &[self.id(node), self.id(cabinet)]))
            };
            let members = Vec::from_iter(served.iter().map(serve));
            choices.iter_mut().zip(&members).for_each(|(terms, &(_, serve))| terms.push((serve, 1.0)));
            self.services.extend(members.iter().map(|&(premises, variable)| Service {
                premises,
                cabinet: Some(cabinet),
                variable,
            }));
            splitters[cabinet].push((self.add_equipment(cabinet, &members), -1.0));
            let flows = self.add_distribution(cabinet, &members);
            flows.iter().enumerate().for_each(|(arc, &flow)| distribution[arc / 2].push((flow, 1.0)));
            if let Some(depths) = &depths {
                self.limit_reach(cabinet, &members, &flows, depths);
            }
        }
        for cabinet in network.locked_cabinets() {
            let members = self.services.iter().filter(|service| service.cabinet == Some(cabinet));
            self.row(
                Constraint::at_least(Vec::from_iter(members.map(|service| (service.variable, 1.0))), 1.0),
                "open",
                &[self.id(cabinet)],
            );
        }
        if sites.is_empty() {
            return self.services.extend(served.iter().map(|&(premises, variable)| Service {
                premises,
                cabinet: None,
                variable,
            }));
        }
        served.iter().zip(choices).for_each(|(&(node, _), terms)| {
            self.row(Constraint::equal(terms, 0.0), "one_cabinet", &[self.id(node)])
        });
        if network.has_cable_cost() {
            let most = network.homes.min(network.homes.div_ceil(network.plan.split) + sites.len() as u32);
            let feeder = self.add_outward_flow("feeder", most.into(), splitters);
            for (index, terms) in distribution.into_iter().enumerate() {
                self.add_cables(
                    index,
                    [
                        (vec![(feeder[2 * index], 1.0), (feeder[2 * index + 1], 1.0)], most),
                        (terms, network.homes),
                    ],
                );
            }
        }
    }

    /// Returns the variable of its splitters.
    fn add_equipment(&mut self, cabinet: usize, members: &[(usize, usize)]) -> usize {
        let (network, plan, id) = (self.network, self.network.plan, self.id(cabinet));
        let homes = || members.iter().map(|&(node, serve)| (serve, f64::from(network.homes_of(node))));
        let most = network.homes.div_ceil(plan.split);
        let splitters =
            self.variable(Variable::integer(plan.splitter_cost).within(0.0, most.into()), "splitters", &[id]);
        self.row(
            Constraint::at_most(homes().chain([(splitters, -f64::from(plan.split.min(network.homes)))]), 0.0),
            "split",
            &[id],
        );
        if !self.is_exchange(cabinet) {
            let size = |(index, size): (usize, &crate::Size)| {
                (
                    self.variable(Variable::binary(size.cost), "cabinet", &[id, &(index + 1)]),
                    -f64::from(size.homes.min(network.homes)),
                )
            };
            let sizes = Vec::from_iter(plan.sizes.iter().enumerate().map(size));
            let open = |sign: f64| sizes.iter().map(move |&(size, _)| (size, sign));
            self.row(Constraint::at_most(homes().chain(sizes.iter().copied()), 0.0), "capacity", &[id]);
            self.row(
                Constraint::at_most(open(1.0).chain([(self.reached[cabinet], -1.0)]), 0.0),
                "one_size",
                &[id],
            );
            for &(node, serve) in members {
                self.row(
                    Constraint::at_most(open(-1.0).chain([(serve, 1.0)]), 0.0),
                    "only_if_open",
                    &[self.id(node), id],
                );
            }
        }
        splitters
    }

    fn most_homes(&self, cabinet: usize) -> f64 {
        if self.is_exchange(cabinet) { self.network.homes } else { self.network.capacity }.into()
    }

    /// Returns its flows by arc.
    fn add_distribution(&mut self, cabinet: usize, members: &[(usize, usize)]) -> Vec<usize> {
        let (most, id, mut flows) = (self.most_homes(cabinet), self.id(cabinet), Vec::new());
        let mut inflows = vec![Vec::new(); self.reached.len()];
        members
            .iter()
            .for_each(|&(node, serve)| inflows[node].push((serve, self.network.homes_of(node).into())));
        for both in self.arcs.clone().chunks(2) {
            let mut terms = Vec::new();
            for &arc in both {
                let flow =
                    Variable::continuous(0.0).within(0.0, if arc.tail == cabinet { 0.0 } else { most });
                let flow = self.variable(flow, "fibres", &[id, self.edge_id(arc), self.id(arc.tail)]);
                inflows[arc.head].push((flow, 1.0));
                inflows[arc.tail].push((flow, -1.0));
                terms.extend([(flow, 1.0), (arc.dig, -most)]);
                flows.push(flow);
            }
            self.row(Constraint::at_most(terms, 0.0), "in_trench", &[id, self.edge_id(both[0])]);
        }
        for (node, terms) in
            inflows.into_iter().enumerate().filter(|(node, terms)| *node != cabinet && !terms.is_empty())
        {
            self.row(Constraint::equal(terms, 0.0), "fibres_balance", &[id, self.id(node)]);
        }
        flows
    }

    /// By tier: the terms of its fibres, and the most that there can be.
    fn add_cables(&mut self, index: usize, tiers: [(Vec<Term>, u32); 2]) {
        let (network, arc) = (self.network, self.arcs[2 * index]);
        let (id, cables) = (self.edge_id(arc), &network.plan.cables);
        let mut any = vec![(arc.dig, -1.0), (self.arcs[2 * index + 1].dig, -1.0)];
        for (tier, (mut terms, most)) in ["feeder", "distribution"].into_iter().zip(tiers) {
            for cable in cables.iter().filter(|cable| cable.cost_per_length <= network.cable_price(most)) {
                let count = Variable::integer(cable.cost_per_length * network.lengths[arc.edge]);
                let count = self.variable(
                    count.within(0.0, most.div_ceil(cable.fibres).into()),
                    "cable",
                    &[id, &tier, &cable.id],
                );
                terms.push((count, -f64::from(cable.fibres.min(most))));
                any.push((count, 1.0));
            }
            self.row(Constraint::at_most(terms, 0.0), "holds", &[id, &tier]);
        }
        // Some optimal design has no idle trench, unless one leads to a lock.
        if network.locked_edges().next().is_none() {
            self.row(Constraint::at_least(any, 0.0), "not_idle", &[id]);
        }
    }

    /// depth(head) ≥ depth(tail) + length for each arc that is dug.
    fn add_depths(&mut self) -> Vec<usize> {
        let depth = Variable::continuous(0.0).within(0.0, self.longest);
        let depths = Vec::from_iter(
            (0..self.reached.len()).map(|node| self.variable(depth.clone(), "depth", &[self.id(node)])),
        );
        for arc in self.arcs.clone() {
            let row = self.at_least_if([depths[arc.head], depths[arc.tail]], arc, arc.dig, self.longest);
            self.row(row, "deeper", &[self.edge_id(arc), self.id(arc.tail)]);
        }
        depths
    }

    /// far ≥ near + the arc's length if `switch` is 1, for two variables from 0 to `most`.
    fn at_least_if(&self, [far, near]: [usize; 2], arc: Arc, switch: usize, most: f64) -> Constraint {
        Constraint::at_least(
            [(far, 1.0), (near, -1.0), (switch, -most - self.network.lengths[arc.edge])],
            -most,
        )
    }

    /// path(c, node) is at least the length from the node, by way of c, to the exchange.
    fn limit_reach(&mut self, cabinet: usize, members: &[(usize, usize)], flows: &[usize], depths: &[usize]) {
        let (id, most, reach) = (self.id(cabinet), 2.0 * self.longest, self.network.plan.max_reach);
        let path = Variable::continuous(0.0).within(0.0, most);
        let paths = Vec::from_iter(
            (0..depths.len()).map(|node| self.variable(path.clone(), "path", &[id, self.id(node)])),
        );
        self.row(
            Constraint::at_least([(paths[cabinet], 1.0), (depths[cabinet], -1.0)], 0.0),
            "feeder_length",
            &[id],
        );
        for (arc, &flow) in self.arcs.clone().into_iter().zip(flows) {
            let keys: [&dyn Display; 3] = [id, self.edge_id(arc), self.id(arc.tail)];
            let toward = self.variable(Variable::binary(0.0), "toward", &keys);
            self.row(
                Constraint::at_most([(flow, 1.0), (toward, -self.most_homes(cabinet))], 0.0),
                "fibres_if_toward",
                &keys,
            );
            self.row(
                self.at_least_if([paths[arc.tail], paths[arc.head]], arc, toward, most),
                "longer",
                &keys,
            );
        }
        for &(node, serve) in members {
            self.row(
                Constraint::at_most([(paths[node], 1.0), (serve, most - reach)], most),
                "reach",
                &[self.id(node), id],
            );
        }
    }

    fn add_goal(&mut self, served: &[(usize, usize)]) {
        let homes = Vec::from_iter(
            served.iter().map(|&(node, variable)| (variable, f64::from(self.network.homes_of(node)))),
        );
        match self.network.plan.goal {
            Goal::Profit => {}
            Goal::Homes(target) => self.row(Constraint::at_least(homes, target.into()), "share", &[]),
            Goal::Budget(budget) => {
                let costs = Vec::from_iter(
                    self.model
                        .variables
                        .iter_mut()
                        .map(|variable| std::mem::take(&mut variable.cost))
                        .enumerate(),
                );
                self.row(Constraint::at_most(costs, budget), "budget", &[]);
                homes.into_iter().for_each(|(variable, homes)| self.model.variables[variable].cost = homes);
                self.model.sense = Sense::Maximise;
            }
        }
    }
}
