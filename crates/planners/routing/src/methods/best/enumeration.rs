//! The shortest routes that keep a commodity's terms, by A* search over partial paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use crate::Path;
use crate::methods::network::{Network, ROUNDING};
use crate::methods::terms::Terms;

/// For each path that is wanted, the partial paths that are tried.
const STEPS_PER_PATH: usize = 60;

pub struct Listed {
    /// With their lengths, the shortest first.
    pub routes: Vec<(f64, Path)>,
    /// No route that is left out is shorter.
    pub least_omitted: f64,
}

pub struct Enumeration<'a> {
    network: &'a Network<'a>,
    /// To the second end, by length and by delay.
    lengths: ShortestPaths<'a>,
    delays: ShortestPaths<'a>,
    steps: Vec<Step>,
}

/// The last hop of a partial path.
struct Step {
    hop: Hop,
    before: Option<usize>,
    /// Of the path so far.
    delay: f64,
}

impl<'a> Enumeration<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let [lengths, delays] = [(); 2].map(|()| ShortestPaths::new(&network.graph));
        Self { network, lengths, delays, steps: Vec::new() }
    }

    /// At most `quota` routes, of a length up to `most`.
    pub async fn routes(
        &mut self,
        terms: Terms<'_>,
        length: &dyn Fn(usize) -> f64,
        mut most: f64,
        quota: usize,
    ) -> Result<Listed, Stopped> {
        let network = self.network;
        if terms.max_delay.is_finite() {
            network.grow(&mut self.delays, terms.ends[1], |channel| network.delays[channel]).await?;
        }
        if !terms.is_protected {
            return self.paths(terms, length, most, quota).await;
        }
        // Each pair is reached from its shorter path, which has at most half of its length, or from its pin.
        let firsts = match terms.pin.map(|pin| network.channels_along(terms.ends[0], pin)) {
            Some(pin) => Listed {
                routes: vec![(pin.iter().copied().map(length).sum(), pin)],
                least_omitted: f64::INFINITY,
            },
            None => self.paths(terms, length, most / 2.0, quota).await?,
        };
        let mut pairs = Listed { routes: Vec::new(), least_omitted: 2.0 * firsts.least_omitted };
        for (own, first) in firsts.routes {
            let least = if terms.pin.is_some() { 0.0 } else { own * (1.0 - ROUNDING) };
            if own + least > most {
                pairs.least_omitted = pairs.least_omitted.min(own + least);
                break;
            }
            let is_barred = terms.shares_risk_with(network, &first);
            let apart = |channel| if is_barred(channel) { f64::INFINITY } else { length(channel) };
            let seconds = self.paths(terms, &apart, most - own, quota).await?;
            pairs.least_omitted = pairs.least_omitted.min(own + seconds.least_omitted.max(least));
            for (other, second) in seconds.routes.into_iter().filter(|&(other, _)| other >= least) {
                let route = terms.join(network, [&first, &second]);
                // Two paths of about the same length each come first once.
                if other > own * (1.0 + 2.0 * ROUNDING)
                    || pairs.routes.iter().all(|(_, known)| *known != route)
                {
                    pairs.routes.push((own + other, route));
                }
            }
            pairs.routes.order_by(|a, b| a.0.total_cmp(&b.0));
            network.spend(pairs.routes.len()).await?;
            if let Some(&(length, _)) = pairs.routes.get(quota) {
                (most, pairs.least_omitted) = (length, pairs.least_omitted.min(length));
                pairs.routes.truncate(quota);
            }
        }
        Ok(pairs)
    }

    /// The same for single paths that meet no node twice.
    async fn paths(
        &mut self,
        terms: Terms<'_>,
        length: &dyn Fn(usize) -> f64,
        most: f64,
        quota: usize,
    ) -> Result<Listed, Stopped> {
        let (network, [from, to]) = (self.network, terms.ends);
        network.grow(&mut self.lengths, to, length).await?;
        self.steps.clear();
        let (shortest, mut routes) = (self.lengths.distance(from), Vec::new());
        // By least detour, whose bits sort as it does, and then the newest, so that ties are followed to their end.
        let mut frontier = BinaryHeap::from_iter(shortest.is_finite().then_some((Reverse(0), None::<usize>)));
        while let Some((Reverse(bits), last)) = frontier.pop() {
            let detour = f64::from_bits(bits);
            if shortest + detour > most || routes.len() == quota || self.steps.len() > STEPS_PER_PATH * quota
            {
                return Ok(Listed { routes, least_omitted: shortest + detour });
            }
            network.spend(STEPS_PER_PATH / 4).await?;
            let (at, so_far) =
                last.map_or((from, 0.0), |step| (self.steps[step].hop.node, self.steps[step].delay));
            if at == to {
                let mut path = Path::from_iter(self.hops_back(last).map(|hop| network.arriving(hop)));
                path.reverse();
                routes.push((shortest + detour, path));
                continue;
            }
            for &hop in network.graph.hops_from(at) {
                let more = length(network.arriving(hop)) + self.lengths.distance(hop.node)
                    - self.lengths.distance(at);
                let delay = so_far + network.trunk_delays[hop.edge];
                if more.is_finite()
                    && hop.node != from
                    && terms.allows(delay + self.delays.distance(hop.node))
                    && self.hops_back(last).all(|seen| seen.node != hop.node)
                {
                    frontier.push((Reverse((detour + more.max(0.0)).to_bits()), Some(self.steps.len())));
                    self.steps.push(Step { hop, before: last, delay });
                }
            }
        }
        Ok(Listed { routes, least_omitted: f64::INFINITY })
    }

    fn hops_back(&self, last: Option<usize>) -> impl Iterator<Item = Hop> {
        std::iter::successors(last, |&step| self.steps[step].before).map(|step| self.steps[step].hop)
    }
}
