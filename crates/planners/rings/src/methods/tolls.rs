//! The linear relaxation of a plan with very many demands, by the volume algorithm on its Lagrangian dual.
//!
//! One more unit of ring `r` costs at least `C_r = c_r + Σ_{l ∈ r} b_l / W`. Share that among its spans as tolls `π ≥ 0`
//! with `Q Σ_{s ∈ r} π_s = C_r`. The tolls that a design's traffic would pay then come to no more than its equipment, so
//! no design costs less than `fixed_cost + Σ_k d_k dist_{g+π}(k)`.

use trunkline_core::contract::Search;
use trunkline_core::graph::ShortestPaths;
use trunkline_run::{Run, Stopped, work};
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem};

use super::Step;
use super::greedy::{self, Flows};
use super::loading::Loading;
use crate::Rings;
use crate::network::{Channel, Network, Path};

const ASCENT: volume::Parameters = volume::Parameters {
    averaging: 0.1,
    first_step_size: 0.3,
    min_step_size: 1e-3,
    max_step_size: 2.0,
    step_growth: 1.1,
    step_decay: 0.7,
    patience: 5,
};
const STEPS_PER_ROUND: usize = 20;
/// The ascent ends after a round that raises the bound by a smaller share.
const MIN_GAIN: f64 = 5e-4;
/// A ring's mean peak is rounded up to a whole unit if it passes the last by one of these shares. Each gives a design.
const ROUNDED_UP_FROM: [f64; 3] = [0.8, 0.95, 0.5];
/// As shares of a demand's shortest length.
const DETOURS: [f64; 6] = [0.002, 0.01, 0.02, 0.05, 0.1, 0.3];

/// Multipliers and solutions are by span: its share of its ring's tolls, and its load.
struct Tolls<'a> {
    network: &'a Network<'a>,
    run: &'a Run,
    tree: ShortestPaths<'a>,
    /// By ring: its spans, and `C_r / Q`.
    rings: Vec<(std::ops::Range<usize>, f64)>,
}

impl Tolls<'_> {
    /// By arc.
    fn lengths(&self, shares: &[f64]) -> Vec<f64> {
        let mut tolls = vec![0.0; self.network.channels.len()];
        for (spans, price) in &self.rings {
            let sum: f64 = shares[spans.clone()].iter().sum();
            spans.clone().for_each(|span| tolls[span] = price * shares[span] / sum);
        }
        let toll = |&(channel, share): &(usize, f64)| share * tolls[channel];
        self.network.arcs.iter().map(|arc| arc.cost + arc.loads.iter().map(toll).sum::<f64>()).collect()
    }

    /// Puts each demand that fits these sizes on its shortest path among the channels that have room. The passes allow
    /// ever longer detours, so that the demands which the tolls favour come first.
    async fn route_within(&mut self, sizes: &[u32], lengths: &[f64]) -> Result<Flows, Stopped> {
        let (network, mut flows) = (self.network, Flows::new());
        let (mut loading, mut shortest) =
            (Loading::new(network, sizes), vec![None; network.plan.demands.len()]);
        let mut waiting = Vec::from_iter(
            network.commodities.iter().map(|commodity| (commodity.sink, Vec::from_iter(&commodity.members))),
        );
        for detour in DETOURS {
            for (sink, members) in waiting.iter_mut().filter(|(_, members)| !members.is_empty()) {
                self.run.spend(work::visits(2 * lengths.len())).await?;
                let has_room = |arc: usize| {
                    network.arcs[arc].loads.iter().all(|&(channel, _)| loading.residual_capacity(channel) > 0)
                };
                if detour == DETOURS[0] {
                    self.tree.grow(*sink, network.backwards(|arc| lengths[arc]));
                    members
                        .iter()
                        .for_each(|member| shortest[member.demand] = Some(self.tree.distance(member.source)));
                }
                self.tree.grow(
                    *sink,
                    network.backwards(|arc| if has_room(arc) { lengths[arc] } else { f64::INFINITY }),
                );
                members.retain(|member| {
                    let ds3 = network.plan.demands[member.demand].ds3;
                    let is_near = shortest[member.demand]
                        .is_some_and(|least| self.tree.distance(member.source) <= least * (1.0 + detour));
                    let fits = |path: &Path| {
                        is_near
                            && network
                                .loads(path)
                                .all(|(channel, _)| loading.residual_capacity(channel) >= ds3)
                    };
                    let Some(path) = member.path_in(&self.tree).filter(fits) else { return true };
                    loading.carry(&path, ds3);
                    flows.push((path, ds3));
                    false
                });
            }
        }
        Ok(flows)
    }
}

impl Subproblem for Tolls<'_> {
    async fn solve(&mut self, shares: &[f64], loads: &mut [f64]) -> Result<Evaluation, Stopped> {
        let (network, lengths) = (self.network, self.lengths(shares));
        let (mut bound, mut flows) = (network.fixed_cost, vec![0.0; lengths.len()]);
        for commodity in &network.commodities {
            self.run.spend(work::visits(lengths.len())).await?;
            self.tree.grow(commodity.sink, network.backwards(|arc| lengths[arc]));
            for member in &commodity.members {
                let ds3 = f64::from(network.plan.demands[member.demand].ds3);
                bound += ds3 * self.tree.distance(member.source);
                self.tree.path_from(member.source).for_each(|hop| flows[hop.edge] += ds3);
            }
        }
        for (arc, flow) in network.arcs.iter().zip(flows) {
            let spans = arc
                .loads
                .iter()
                .filter(|&&(channel, _)| matches!(network.channels[channel], Channel::Span { .. }));
            spans.for_each(|&(span, share)| loads[span] += share * flow);
        }
        Ok(Evaluation { bound, work: 0 })
    }

    /// Each span's load, against the mean and the peak of its ring.
    fn subgradient(&self, loads: &[f64], direction: &mut [f64]) {
        for (spans, _) in &self.rings {
            let own = &loads[spans.clone()];
            let (mean, scale) = (
                own.iter().sum::<f64>() / own.len() as f64,
                f64::from(self.network.plan.ds3_per_ring) + peak(own),
            );
            spans.clone().for_each(|span| direction[span] = (loads[span] - mean) / scale);
        }
    }
}

fn peak(loads: &[f64]) -> f64 {
    loads.iter().copied().fold(0.0, f64::max)
}

/// Proves the bound, and offers designs with about the sizes that the mean loads need, no smaller than `locked`.
pub async fn relax(network: &Network<'_>, locked: &[u32], search: &Search<Rings>) -> Result<(), Stopped> {
    let (plan, mut spans) = (network.plan, 0);
    let priced = |(ring, price): (&crate::Ring, &f64)| {
        let links = ring.links.iter().map(|&link| network.link_prices[link]).sum::<f64>()
            / f64::from(plan.rings_per_link);
        spans += ring.links.len();
        (spans - ring.links.len()..spans, (price + links) / f64::from(plan.ds3_per_ring))
    };
    let rings = plan.rings.iter().zip(&network.ring_prices).map(priced).collect();
    let mut tolls = Tolls { network, run: &search.run, tree: ShortestPaths::new(&network.graph), rings };
    let (shares, mut loads) = (vec![1.0; spans], vec![0.0; spans]);
    let bound = tolls.solve(&shares, &mut loads).await?.bound;
    let mut volume = Volume::new(ASCENT, vec![Domain::Share; spans], shares, bound, loads);
    for round in 1.. {
        let before = volume.bound;
        search.prove(before);
        volume.ascend(&mut tolls, StepRule::Plain, STEPS_PER_ROUND, u64::MAX, &search.run).await?;
        search.trace(|| Step::Toll { steps: round * STEPS_PER_ROUND, bound: volume.bound });
        if volume.bound <= before * (1.0 + MIN_GAIN) {
            break;
        }
    }
    search.prove(volume.bound);
    let lengths = tolls.lengths(&volume.multipliers);
    for threshold in ROUNDED_UP_FROM {
        let size = |((spans, _), &locked): (&(std::ops::Range<usize>, f64), &u32)| {
            locked.max(
                (peak(&volume.mean_solution[spans.clone()]) / f64::from(plan.ds3_per_ring) + 1.0 - threshold)
                    as u32,
            )
        };
        let sizes = Vec::from_iter(tolls.rings.iter().zip(locked).map(size));
        // A capacity on the mesh has no toll, and a path may take it twice.
        let flows = if network.channels.len() > spans {
            Flows::new()
        } else {
            tolls.route_within(&sizes, &lengths).await?
        };
        if let Some(design) = greedy::complete(network, &sizes, flows, search).await? {
            search.offer(design);
        }
    }
    Ok(())
}
