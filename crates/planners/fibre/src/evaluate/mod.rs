//! Checks and prices a design from the plan alone.

mod cables;
mod trees;

pub use cables::CableSets;
pub use trees::Trees;
use trunkline_core::contract::{Lock, MAX_NAMED, Violation, tidy};

use super::{Bar, Design, Fibre, Goal, NodeRole, Size};

/// The share by which rounding may carry a length or a cost past its limit.
const TOLERANCE: f64 = 2e-11;

pub const FEEDER: usize = 0;
pub const DISTRIBUTION: usize = 1;

/// The quantities of a design.
pub struct Takeoff {
    pub trees: Trees,
    /// By node, the homes whose splitters stand there.
    pub homes_at: Vec<u32>,
    /// By edge and tier.
    pub fibres: Vec<[u32; 2]>,
    /// Of each fibre path, in the order of the design's premises.
    pub path_lengths: Vec<f64>,
    pub cable_sets: CableSets,
}

pub struct Costs {
    pub trenches: f64,
    pub drops: f64,
    pub cables: f64,
    pub cabinets: f64,
    pub splitters: f64,
    pub homes: f64,
}

impl Costs {
    pub fn total(&self) -> f64 {
        self.trenches + self.drops + self.cables + self.cabinets + self.splitters + self.homes
    }
}

pub fn evaluate(plan: &Fibre, design: &Design) -> Result<f64, Vec<Violation>> {
    let takeoff = Takeoff::new(plan, design).map_err(|violation| vec![violation])?;
    let mut violations = Vec::from_iter(check_edges(plan, design).take(MAX_NAMED));
    violations.extend(check_nodes(plan, design, &takeoff).take(MAX_NAMED));
    violations.extend(check_reach(plan, design, &takeoff).take(MAX_NAMED));
    let (cost, homes) = (takeoff.costs(plan, design).total(), takeoff.homes_at.iter().sum::<u32>());
    violations.extend(match plan.goal {
        Goal::Homes(target) if homes < target => {
            Some(format!("It passes {homes} homes, but the target is {target}."))
        }
        Goal::Budget(budget) if cost > budget * (1.0 + TOLERANCE) => {
            Some(format!("It costs {}, but the budget is {budget}.", tidy(cost)))
        }
        _ => None,
    });
    match plan.goal {
        _ if !violations.is_empty() => Err(violations),
        Goal::Budget(_) => Ok(homes.into()),
        _ => Ok(cost + left_out(plan, design).map(|node| plan.nodes[node].value).sum::<f64>()),
    }
}

/// The premises that are not served.
pub fn left_out<'a>(plan: &'a Fibre, design: &Design) -> impl Iterator<Item = usize> + use<'a> {
    let mut is_out = Vec::from_iter(plan.nodes.iter().map(|node| node.role == NodeRole::Premises));
    design.served.iter().for_each(|&[premises, _]| is_out[premises] = false);
    (0..is_out.len()).filter(move |&node| is_out[node])
}

impl Takeoff {
    /// Fails if the fibres have no paths.
    pub fn new(plan: &Fibre, design: &Design) -> Result<Self, Violation> {
        let count = plan.nodes.len();
        if design.served.iter().flatten().any(|&node| node >= count)
            || design.trenches.iter().any(|&edge| edge >= plan.edges.len())
        {
            return Err("The design does not belong to this plan.".to_owned());
        }
        let (trees, id) = (Trees::new(plan, &design.trenches)?, |node: usize| &plan.nodes[node].id);
        let (mut homes_at, mut is_served, mut path_lengths) =
            (vec![0; count], vec![false; count], Vec::new());
        // By node and tier, what enters its subtree less what ends there.
        let mut entering = vec![[0_i64; 2]; count];
        for &[premises, cabinet] in &design.served {
            let homes = plan.nodes[premises].homes;
            if homes == 0 || std::mem::replace(&mut is_served[premises], true) {
                return Err(format!("{} is served twice, or is no premises.", id(premises)));
            }
            let Some(fork) = trees.fork(cabinet, premises) else {
                return Err(format!(
                    "No trenches join {} and its cabinet {} to one exchange.",
                    id(premises),
                    id(cabinet)
                ));
            };
            homes_at[cabinet] += homes;
            for (node, sign) in [(premises, 1), (cabinet, 1), (fork, -2)] {
                entering[node][DISTRIBUTION] += sign * i64::from(homes);
            }
            let [own, shared, of_cabinet] = [premises, fork, cabinet].map(|node| trees.depths[node]);
            path_lengths.push(own + 2.0 * (of_cabinet - shared));
        }
        let mut fibres = vec![[0; 2]; plan.edges.len()];
        for &node in trees.order.iter().rev() {
            entering[node][FEEDER] += i64::from(homes_at[node].div_ceil(plan.split));
            if let Some((edge, above)) = trees.above[node] {
                fibres[edge] = entering[node].map(|count| count as u32);
                [FEEDER, DISTRIBUTION]
                    .into_iter()
                    .for_each(|tier| entering[above][tier] += entering[node][tier]);
            }
        }
        let cable_sets = CableSets::new(&plan.cables, fibres.iter().flatten().copied().max().unwrap_or(0));
        Ok(Self { trees, homes_at, fibres, path_lengths, cable_sets })
    }

    pub fn of_valid(plan: &Fibre, design: &Design) -> Self {
        Self::new(plan, design).expect("the design has been checked")
    }

    /// The cabinets and exchanges that hold splitters.
    pub fn splitter_sites(&self) -> impl Iterator<Item = usize> {
        (0..self.homes_at.len()).filter(|&node| self.homes_at[node] > 0)
    }

    pub fn splitters_at(&self, plan: &Fibre, node: usize) -> u32 {
        self.homes_at[node].div_ceil(plan.split)
    }

    /// `None` where no cabinet stands, or none is large enough.
    pub fn size_at<'a>(&self, plan: &'a Fibre, node: usize) -> Option<&'a Size> {
        let homes = self.homes_at[node];
        let fitting =
            plan.sizes.iter().filter(|size| plan.nodes[node].is_site && (1..=size.homes).contains(&homes));
        fitting.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    pub fn cable_cost_on(&self, plan: &Fibre, edge: usize) -> f64 {
        plan.edges[edge].length
            * self.fibres[edge].iter().map(|&fibres| self.cable_sets.price(fibres)).sum::<f64>()
    }

    pub fn costs(&self, plan: &Fibre, design: &Design) -> Costs {
        let edges = || design.trenches.iter().map(|&edge| &plan.edges[edge]);
        let digging =
            |of_drops| edges().filter(|edge| edge.is_drop == of_drops).map(|edge| edge.trench_cost).sum();
        Costs {
            trenches: digging(false),
            drops: digging(true),
            cables: design.trenches.iter().map(|&edge| self.cable_cost_on(plan, edge)).sum(),
            cabinets: self
                .splitter_sites()
                .filter_map(|node| self.size_at(plan, node))
                .map(|size| size.cost)
                .sum(),
            splitters: plan.splitter_cost
                * f64::from(self.splitter_sites().map(|node| self.splitters_at(plan, node)).sum::<u32>()),
            homes: plan.home_cost * f64::from(self.homes_at.iter().sum::<u32>()),
        }
    }
}

fn check_edges(plan: &Fibre, design: &Design) -> impl Iterator<Item = Violation> {
    let mut is_dug = vec![false; plan.edges.len()];
    design.trenches.iter().for_each(|&edge| is_dug[edge] = true);
    plan.edges.iter().zip(is_dug).filter_map(|(edge, is_dug)| {
        let fault = match edge.bar.filter(|_| is_dug) {
            Some(Bar::Lock) => "is locked out, but the design has it",
            Some(Bar::Class) => "is of a barred class, but the design has it",
            Some(Bar::LongDrop) => "is too long for a drop, but the design has it",
            None if edge.is_locked_in && !is_dug => "is locked in, but the design leaves it out",
            None => return None,
        };
        Some(format!("{} {fault}.", edge.id))
    })
}

fn check_nodes(plan: &Fibre, design: &Design, takeoff: &Takeoff) -> impl Iterator<Item = Violation> {
    let mut is_served = vec![false; plan.nodes.len()];
    design.served.iter().for_each(|&[premises, _]| is_served[premises] = true);
    plan.nodes.iter().zip(is_served).enumerate().filter_map(|(index, (node, is_served))| {
        let (id, homes) = (&node.id, takeoff.homes_at[index]);
        Some(match () {
            () if node.must_be_served && !is_served => {
                format!("{id} must be served, but the design leaves it out.")
            }
            () if node.premises_lock == Lock::Out && is_served => {
                format!("{id} is locked out, but the design serves it.")
            }
            () if node.cabinet_lock == Lock::In && homes == 0 => {
                format!("{id} is locked in, but serves no premises.")
            }
            () if homes == 0 || node.role == NodeRole::Exchange => return None,
            () if !node.is_site => format!("No cabinet may stand at {id}."),
            () if node.cabinet_lock == Lock::Out => format!("{id} is locked out, but the design has it."),
            () if takeoff.size_at(plan, index).is_none() => {
                format!("{id} serves {homes} homes, which no cabinet takes.")
            }
            () => return None,
        })
    })
}

fn check_reach(plan: &Fibre, design: &Design, takeoff: &Takeoff) -> impl Iterator<Item = Violation> {
    let paths = design.served.iter().zip(&takeoff.path_lengths);
    paths.filter(|&(_, &length)| length > plan.max_reach * (1.0 + TOLERANCE)).map(
        |(&[premises, _], &length)| {
            let (id, reach) = (&plan.nodes[premises].id, plan.max_reach);
            format!("The fibre path of {id} has a length of {}, but the reach is {reach}.", tidy(length))
        },
    )
}
