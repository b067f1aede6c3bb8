//! Cuts a forest into cabinet areas. A cabinet here only serves premises that lie beyond it, so no fibre path is longer
//! than its premises' way to the exchange.

use trunkline_core::graph::Forest;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped, work};

use crate::network::Network;

struct Parameters {
    /// The dynamic program keeps so many labels at a node.
    labels: usize,
    /// Labels compete if their homes differ by less than the cabinet's capacity divided by this.
    buckets: u32,
}

const PARAMETERS: Parameters = Parameters { labels: 32, buckets: 16 };

/// From the leaves up, each node takes as many of the homes that arrive there as `capacity` says, given their number.
/// An exchange takes the rest. Returns each premises with its cabinet, area by area.
pub fn fill(
    network: &Network,
    forest: &Forest,
    chosen: &[usize],
    capacity: impl Fn(usize, u32) -> u32,
) -> Vec<[usize; 2]> {
    let (mut arriving, mut served) = (vec![(0, Vec::new()); forest.parents.len()], Vec::new());
    chosen.iter().for_each(|&node| arriving[node] = (network.homes_of(node), vec![node]));
    for &node in forest.order.iter().rev() {
        let (mut homes, mut premises) = std::mem::take(&mut arriving[node]);
        let mut residual = if forest.parents[node].is_some() { capacity(node, homes) } else { u32::MAX };
        if residual > 0 {
            premises.retain(|&own| {
                let Some(left) = residual.checked_sub(network.homes_of(own)) else { return true };
                (residual, homes) = (left, homes - network.homes_of(own));
                served.push([own, node]);
                false
            });
        }
        if let Some(up) = forest.parents[node] {
            let above = &mut arriving[up.node];
            if above.1.len() < premises.len() {
                std::mem::swap(&mut above.1, &mut premises);
            }
            above.0 += homes;
            above.1.extend(premises);
        }
    }
    served
}

/// One way to place the cabinets of a subtree.
#[derive(Clone, Copy, Default)]
struct Label {
    /// What leaves the subtree: homes with no cabinet yet, and the feeder fibres of those that have one.
    homes: u32,
    splitters: u32,
    cost: f64,
    cabinets: Cabinets,
}

/// The numbers refer to a list of these.
#[derive(Clone, Copy, Default)]
enum Cabinets {
    #[default]
    None,
    Listed(usize),
    Both(usize, usize),
    /// Those, and one at this node for so many homes.
    Added(usize, usize, u32),
}

/// By node, how many homes its cabinet should take: a dynamic program from the leaves up. It is a heuristic, since it
/// keeps only the labels that promise most, by cost + homes · `plant` of the node.
pub async fn place(
    network: &Network<'_>,
    forest: &Forest,
    chosen: &[usize],
    plant: &[f64],
    run: &Run,
) -> Result<Vec<u32>, Stopped> {
    let count = forest.parents.len();
    let (mut program, mut labels) =
        (Program { network, list: vec![Cabinets::None] }, vec![Vec::new(); count]);
    chosen
        .iter()
        .for_each(|&node| labels[node].push(Label { homes: network.homes_of(node), ..Label::default() }));
    let mut taken = Vec::new();
    for &node in forest.order.iter().rev() {
        let mut own = std::mem::take(&mut labels[node]);
        let Some(up) = forest.parents[node] else {
            let total = |label: &Label| label.cost + program.splitter_cost(label.homes);
            taken.extend(own.iter().min_by(|a, b| total(a).total_cmp(&total(b))).map(|label| label.cabinets));
            continue;
        };
        if network.may_open(node) {
            own = program.open(own, node, plant[node]);
        }
        for label in &mut own {
            label.cost += network.lengths[up.edge]
                * (network.cable_price(label.homes) + network.cable_price(label.splitters));
        }
        let siblings = std::mem::take(&mut labels[up.node]);
        run.spend(work::visits((2 + own.len()) * (1 + 8 * siblings.len()))).await?;
        labels[up.node] = program.merge(siblings, own, plant[up.node]);
    }
    let mut capacities = vec![0; count];
    while let Some(cabinets) = taken.pop() {
        match cabinets {
            Cabinets::None => {}
            Cabinets::Listed(index) => taken.push(program.list[index]),
            Cabinets::Both(a, b) => taken.extend([a, b].map(Cabinets::Listed)),
            Cabinets::Added(earlier, node, homes) => {
                capacities[node] = homes;
                taken.push(Cabinets::Listed(earlier));
            }
        }
    }
    Ok(capacities)
}

struct Program<'a> {
    network: &'a Network<'a>,
    list: Vec<Cabinets>,
}

impl Program<'_> {
    fn splitter_cost(&self, homes: u32) -> f64 {
        self.network.plan.splitter_cost * f64::from(homes.div_ceil(self.network.plan.split))
    }

    fn index_of(&mut self, label: &Label) -> usize {
        match label.cabinets {
            Cabinets::None => 0,
            Cabinets::Listed(index) => index,
            new => {
                self.list.push(new);
                self.list.len() - 1
            }
        }
    }

    fn open(&mut self, labels: Vec<Label>, node: usize, plant: f64) -> Vec<Label> {
        let (plan, mut opened) = (self.network.plan, Vec::new());
        for label in &labels {
            let earlier = self.index_of(label);
            for homes in plan.sizes.iter().map(|size| size.homes.min(label.homes)).filter(|&homes| homes > 0)
            {
                opened.push(Label {
                    homes: label.homes - homes,
                    splitters: label.splitters + homes.div_ceil(plan.split),
                    cost: label.cost + self.network.cabinet_price(homes) + self.splitter_cost(homes),
                    cabinets: Cabinets::Added(earlier, node, homes),
                });
            }
        }
        if opened.is_empty() || !self.network.is_locked_open(node) {
            opened.extend(labels);
        }
        self.thin(opened, plant)
    }

    fn merge(&mut self, first: Vec<Label>, second: Vec<Label>, plant: f64) -> Vec<Label> {
        if first.is_empty() || second.is_empty() {
            return if first.is_empty() { second } else { first };
        }
        let (of_second, mut merged) =
            (Vec::from_iter(second.iter().map(|label| self.index_of(label))), Vec::new());
        for a in &first {
            let own = self.index_of(a);
            merged.extend(second.iter().zip(&of_second).map(|(b, &other)| Label {
                homes: a.homes + b.homes,
                splitters: a.splitters + b.splitters,
                cost: a.cost + b.cost,
                cabinets: if own == 0 || other == 0 {
                    Cabinets::Listed(own + other)
                } else {
                    Cabinets::Both(own, other)
                },
            }));
        }
        if first.len() > 1 && second.len() > 1 { self.thin(merged, plant) } else { merged }
    }

    fn thin(&self, mut labels: Vec<Label>, plant: f64) -> Vec<Label> {
        let per_home = plant + self.network.plan.splitter_cost / f64::from(self.network.plan.split);
        let promise = |label: &Label| label.cost + f64::from(label.homes) * per_home;
        let width = (self.network.capacity.min(8 * self.network.plan.split) / PARAMETERS.buckets).max(1);
        labels.order_by(|a, b| promise(a).total_cmp(&promise(b)));
        let mut taken = Vec::new();
        labels.retain(|label| {
            let bucket = (label.homes.div_ceil(width), label.splitters > 0);
            let is_new = taken.len() < PARAMETERS.labels && !taken.contains(&bucket);
            taken.extend(is_new.then_some(bucket));
            is_new
        });
        labels
    }
}
