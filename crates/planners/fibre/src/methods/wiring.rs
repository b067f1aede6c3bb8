//! The premises' cabinets in a fixed forest, with the fibres and the cost kept up to date.

use trunkline_core::graph::Forest;

use super::selection;
use crate::Design;
use crate::network::Network;

/// A premises looks for a cabinet among those of so many neighbours on either side.
const NEIGHBOURS: usize = 6;

/// The forest spans all that can be reached, and an edge is dug if it carries a fibre or leads to a lock.
pub struct Wiring<'a> {
    pub network: &'a Network<'a>,
    pub forest: &'a Forest,
    /// The network's premises in the forest's order, in which neighbours mostly stand close.
    pub premises: Vec<usize>,
    /// All that is built, the value of the premises left out, and the homes served.
    pub cost: f64,
    pub forgone: f64,
    pub homes: u32,
    /// How many edges have been updated, for the caller to count and reset.
    pub visits: usize,
    /// By node.
    states: Vec<State>,
    members: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// Of its edge upward.
    feeder: u32,
    distribution: u32,
    length: f64,
    trench: f64,
    /// Its exchange, and its length to that.
    root: usize,
    depth: f64,
    /// The homes whose splitters stand here.
    homes: u32,
    /// For a premises that is served: its cabinet, and its place among that one's members.
    home: Option<(usize, usize)>,
}

impl<'a> Wiring<'a> {
    /// Each premises is in one tree with its cabinet.
    pub fn new(network: &'a Network<'a>, forest: &'a Forest, served: &[[usize; 2]]) -> Self {
        let (plan, count) = (network.plan, forest.parents.len());
        let mut wiring = Self {
            network,
            forest,
            premises: Vec::new(),
            cost: network.sunk_cost,
            forgone: plan.nodes.iter().map(|node| node.value).sum(),
            homes: 0,
            visits: 0,
            states: Vec::from_iter((0..count).map(|root| State { root, ..State::default() })),
            members: vec![Vec::new(); count],
        };
        let mut is_premises = vec![false; count];
        network.premises.iter().for_each(|&node| is_premises[node] = true);
        wiring.premises.extend(forest.order.iter().filter(|&&node| is_premises[node]));

        let mut distribution = vec![0_i64; count];
        for &[premises, cabinet] in served {
            let (homes, meeting) =
                (network.homes_of(premises), forest.meeting(cabinet, premises).expect("one tree has both"));
            [(premises, 1), (cabinet, 1), (meeting, -2)]
                .into_iter()
                .for_each(|(node, sign)| distribution[node] += sign * i64::from(homes));
            wiring.enrol(premises, cabinet);
        }
        let feeder = forest
            .sum_upward(Vec::from_iter(wiring.states.iter().map(|state| state.homes.div_ceil(plan.split))));
        let (distribution, is_locked) =
            (forest.sum_upward(distribution), selection::needed(network, forest, &[]));
        for (node, up) in forest.downward() {
            let (above, length, trench) =
                (wiring.states[up.node], network.lengths[up.edge], network.trench[up.edge]);
            wiring.states[node] = State {
                feeder: feeder[node],
                distribution: distribution[node] as u32,
                length,
                trench: if is_locked[node] { 0.0 } else { trench },
                root: above.root,
                depth: above.depth + length,
                ..wiring.states[node]
            };
            wiring.cost += wiring.edge_cost(node) + if is_locked[node] { trench } else { 0.0 };
        }
        wiring.cost += forest.order.iter().map(|&node| wiring.equipment_cost(node)).sum::<f64>();
        wiring
    }

    pub fn served(&self) -> Vec<[usize; 2]> {
        self.premises.iter().filter_map(|&node| Some([node, self.cabinet_of(node)?])).collect()
    }

    pub fn design(&self) -> Design {
        design_of(self.network, self.forest, self.served())
    }

    /// What a search for the most profit, or for a share of the homes, minimises.
    pub fn objective(&self) -> f64 {
        self.cost + self.forgone
    }

    pub fn cabinet_of(&self, premises: usize) -> Option<usize> {
        self.states[premises].home.map(|(cabinet, _)| cabinet)
    }

    pub fn members(&self, cabinet: usize) -> &[usize] {
        &self.members[cabinet]
    }

    pub fn exchange_of(&self, node: usize) -> usize {
        self.states[node].root
    }

    /// Whether the cabinet or exchange is in the premises' tree and in reach, and has the capacity.
    pub fn can_take(&self, cabinet: usize, premises: usize) -> bool {
        let (site, own) = (&self.states[cabinet], &self.states[premises]);
        let is_in_reach = || {
            let detour = self
                .forest
                .meeting(cabinet, premises)
                .map_or(f64::INFINITY, |top| site.depth - self.states[top].depth);
            own.depth + 2.0 * detour <= self.network.reach
        };
        site.root == own.root
            && (cabinet == site.root || site.homes + self.network.homes_of(premises) <= self.network.capacity)
            && (own.depth + 2.0 * site.depth <= self.network.reach || is_in_reach())
    }

    /// Not if it is the last of a cabinet that is locked in.
    pub fn can_move(&self, premises: usize) -> bool {
        self.cabinet_of(premises)
            .is_none_or(|cabinet| self.members[cabinet].len() > 1 || !self.network.is_locked_open(cabinet))
    }

    /// The premises on either side of a node in the forest's order.
    pub fn neighbours(&self, node: usize, count: usize) -> &[usize] {
        let place = self.premises.partition_point(|&other| self.forest.rank(other) < self.forest.rank(node));
        &self.premises[place.saturating_sub(count)..self.premises.len().min(place + count + 1)]
    }

    /// For a premises that is not served: the cheapest of its neighbours' cabinets, or else its exchange, and what
    /// that would add to the cost.
    pub fn cheapest_cabinet(&mut self, premises: usize) -> Option<(usize, f64)> {
        let mut cabinets = Vec::from_iter(
            self.neighbours(premises, NEIGHBOURS).iter().filter_map(|&other| self.cabinet_of(other)),
        );
        cabinets.sort_unstable();
        cabinets.dedup();
        cabinets.retain(|&cabinet| self.can_take(cabinet, premises));
        let exchange = self.exchange_of(premises);
        cabinets.extend((cabinets.is_empty() && self.can_take(exchange, premises)).then_some(exchange));
        cabinets
            .into_iter()
            .map(|cabinet| (cabinet, self.cost_of_moving(premises, Some(cabinet))))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// What [`Self::assign`] would add to the cost.
    pub fn cost_of_moving(&mut self, premises: usize, cabinet: Option<usize>) -> f64 {
        let (before, old) = (self.cost, self.cabinet_of(premises));
        self.assign(premises, cabinet);
        let after = self.cost;
        self.assign(premises, old);
        self.cost = before;
        after - before
    }

    /// Gives a premises another cabinet, which can take it, or none.
    pub fn assign(&mut self, premises: usize, cabinet: Option<usize>) {
        if let Some(old) = self.cabinet_of(premises) {
            self.rewire(premises, old, -1);
        }
        if let Some(new) = cabinet {
            self.rewire(premises, new, 1);
        }
    }

    fn rewire(&mut self, premises: usize, cabinet: usize, sign: i32) {
        let (split, before) = (self.network.plan.split, self.states[cabinet].homes);
        self.cost -= self.equipment_cost(cabinet);
        if sign > 0 {
            self.enrol(premises, cabinet)
        } else {
            self.dismiss(premises)
        }
        self.cost += self.equipment_cost(cabinet);
        let meeting = self.forest.meeting(cabinet, premises).expect("one tree has both");
        for end in [premises, cabinet] {
            self.add_fibres([end, meeting], 0, sign * self.network.homes_of(premises) as i32);
        }
        let splitters = self.states[cabinet].homes.div_ceil(split) as i32 - before.div_ceil(split) as i32;
        if splitters != 0 {
            self.add_fibres([cabinet, self.states[cabinet].root], splitters, 0);
        }
    }

    /// On the way from a node up to `top`.
    fn add_fibres(&mut self, [mut node, top]: [usize; 2], feeder: i32, distribution: i32) {
        while let Some(up) = self.forest.parents[node].filter(|_| node != top) {
            let before = self.edge_cost(node);
            let state = &mut self.states[node];
            state.feeder = state.feeder.wrapping_add_signed(feeder);
            state.distribution = state.distribution.wrapping_add_signed(distribution);
            self.cost += self.edge_cost(node) - before;
            (node, self.visits) = (up.node, self.visits + 1);
        }
    }

    fn enrol(&mut self, premises: usize, cabinet: usize) {
        let own = &self.network.plan.nodes[premises];
        self.states[premises].home = Some((cabinet, self.members[cabinet].len()));
        self.members[cabinet].push(premises);
        self.states[cabinet].homes += own.homes;
        (self.homes, self.forgone) = (self.homes + own.homes, self.forgone - own.value);
    }

    fn dismiss(&mut self, premises: usize) {
        let own = &self.network.plan.nodes[premises];
        let (cabinet, place) = self.states[premises].home.take().expect("it is served");
        self.members[cabinet].swap_remove(place);
        if let Some(&moved) = self.members[cabinet].get(place) {
            self.states[moved].home = Some((cabinet, place));
        }
        self.states[cabinet].homes -= own.homes;
        (self.homes, self.forgone) = (self.homes - own.homes, self.forgone + own.value);
    }

    #[inline]
    fn edge_cost(&self, node: usize) -> f64 {
        let State { feeder, distribution, length, trench, .. } = self.states[node];
        let cables = self.network.cable_price(feeder) + self.network.cable_price(distribution);
        length * cables + if feeder + distribution > 0 { trench } else { 0.0 }
    }

    /// Of a node's cabinet, splitters and homes.
    fn equipment_cost(&self, node: usize) -> f64 {
        let (plan, State { homes, root, .. }) = (self.network.plan, self.states[node]);
        let cabinet = if homes > 0 && node != root { self.network.cabinet_price(homes) } else { 0.0 };
        cabinet
            + plan.splitter_cost * f64::from(homes.div_ceil(plan.split))
            + plan.home_cost * f64::from(homes)
    }
}

/// With just the trenches that these premises, their cabinets and the locks need.
pub fn design_of(network: &Network, forest: &Forest, mut served: Vec<[usize; 2]>) -> Design {
    let mut trenches = selection::trenches(network, forest, served.as_flattened());
    trenches.sort_unstable();
    served.sort_unstable();
    Design { trenches, served }
}
