//! The paper's GRASP: the construction of its Figure 14, and its local search.

use rand::RngExt;
use trunkline_run::{Rng, Stopped};

use super::finder::Finder;
use super::network::{Network, ROUNDING};
use super::solution::{IMPROVEMENT, PartialSolution};
use super::{Step, trace_beginning};
use crate::Path;

const DEFAULT_ITERATIONS: u64 = 100;
/// A traced step names this many of the candidates that were not drawn.
const MAX_RIVALS: usize = 20;

pub async fn solve(start: &PartialSolution<'_>) -> Result<(), Stopped> {
    let (network, search) = (start.network, start.network.search);
    let mut rng = search.run.rng(0);
    for iteration in 1..=search.goal.iterations.unwrap_or(DEFAULT_ITERATIONS) {
        if let Some(design) = search.take_external_incumbent() {
            let solution = PartialSolution::of(network, &design);
            search.trace_state(|| (Step::Inherit { standing: solution.standing() }, solution.pieces()));
            Grasp::new(solution).improve().await?;
        }
        trace_beginning(start, Some(iteration));
        let mut grasp = Grasp::new(start.clone());
        if grasp.construct(&mut rng).await? {
            search.trace(|| Step::Complete { standing: grasp.solution.standing() });
            grasp.improve().await?;
        }
        search.checkpoint().await?;
    }
    if search.objective().is_none() {
        search.warn("Every construction left a circuit without room. A higher alpha or beta may help.");
    }
    Ok(())
}

struct Grasp<'a> {
    network: &'a Network<'a>,
    solution: PartialSolution<'a>,
    finder: Finder<'a>,
    /// By channel, at its present load.
    lengths: Vec<f64>,
    mean_delay: f64,
}

/// A circuit that waits to be routed.
struct Candidate {
    circuit: usize,
    /// Its shortest path, or empty if that must be found again.
    path: Path,
    /// The paper's g: the objective once it is routed.
    score: f64,
}

impl<'a> Grasp<'a> {
    fn new(solution: PartialSolution<'a>) -> Self {
        let network = solution.network;
        let mean_delay =
            (network.delays.iter().sum::<f64>() / network.delays.len() as f64).max(f64::MIN_POSITIVE);
        let mut grasp =
            Self { network, solution, finder: Finder::new(network), lengths: Vec::new(), mean_delay };
        grasp.lengths = network.channels().map(|channel| grasp.length(channel)).collect();
        grasp
    }

    /// With `f = capacity / (capacity − load)` and `d = delay / mean delay`: `β f + (1 − β) d` if additive,
    /// and `f^β d^(1 − β)` otherwise.
    fn length(&self, channel: usize) -> f64 {
        let (settings, capacity) = (&self.network.plan.grasp, self.network.capacities[channel]);
        let fullness = capacity / (capacity - self.solution.loads[channel]).max(ROUNDING * capacity);
        let delay = self.network.delays[channel] / self.mean_delay;
        if settings.additive {
            settings.beta * fullness + (1.0 - settings.beta) * delay
        } else {
            libm::pow(fullness, settings.beta) * libm::pow(delay, 1.0 - settings.beta)
        }
    }

    fn measure(&mut self, circuit: usize, path: &[usize]) {
        self.network.sizes[circuit]
            .along(path)
            .for_each(|(channel, _)| self.lengths[channel] = self.length(channel));
    }

    fn place(&mut self, circuit: usize, path: &[usize]) {
        self.solution.place(circuit, path.to_vec());
        self.measure(circuit, path);
    }

    async fn shortest_path(&mut self, circuit: usize) -> Result<Option<Path>, Stopped> {
        let size = self.network.sizes[circuit];
        let length = |channel| match self.solution.can_carry(channel, circuit) {
            true => size.sum(channel, |channel, _| self.lengths[channel]),
            false => f64::INFINITY,
        };
        self.finder.route(circuit, length).await
    }

    /// The peak utilisation if an unrouted circuit took `path`, given the `peak` without it.
    fn peak_with(&self, circuit: usize, path: &[usize], peak: f64) -> f64 {
        let network = self.network;
        let utilisation = |(channel, load): (usize, f64)| {
            (self.solution.loads[channel] + load) / network.capacities[channel]
        };
        network.sizes[circuit].along(path).map(utilisation).fold(peak, f64::max)
    }

    /// The same for the objective.
    fn score_with(&self, circuit: usize, path: &[usize], peak: f64) -> f64 {
        let network = self.network;
        let relative_delay = self.solution.relative_delay + network.weights[circuit] * network.delay(path);
        network.score(relative_delay, self.peak_with(circuit, path, peak))
    }

    /// Returns whether every circuit found a path.
    async fn construct(&mut self, rng: &mut Rng) -> Result<bool, Stopped> {
        let (network, search) = (self.network, self.network.search);
        let candidate = |circuit| Candidate { circuit, path: Path::new(), score: 0.0 };
        let mut waiting: Vec<_> = self.solution.unrouted().into_iter().map(candidate).collect();
        while !waiting.is_empty() {
            let (peak, mut least, mut most) = (self.solution.peak(), f64::INFINITY, 0.0f64);
            for Candidate { circuit, path, score } in &mut waiting {
                if path.is_empty() {
                    let Some(shortest) = self.shortest_path(*circuit).await? else {
                        search.trace(|| Step::Strand {
                            circuit: *circuit,
                            full: self.solution.too_full_for(*circuit),
                        });
                        return Ok(false);
                    };
                    *path = shortest;
                }
                *score = self.score_with(*circuit, path, peak);
                (least, most) = (least.min(*score), most.max(*score));
            }
            // The restricted candidate list holds the circuits with `g ≤ g_min + α (g_max − g_min)`.
            let threshold = least + self.network.plan.grasp.alpha * (most - least) + ROUNDING * most;
            let restricted_list: Vec<_> =
                (0..waiting.len()).filter(|&index| waiting[index].score <= threshold).collect();
            let drawn = restricted_list[rng.random_range(0..restricted_list.len() as u32) as usize];
            search.trace_change(|| {
                let Candidate { circuit, ref path, score } = waiting[drawn];
                let others = restricted_list.iter().filter(|&&other| other != drawn).take(MAX_RIVALS);
                let rivals = others.map(|&other| network.trunks_of(&waiting[other].path)).collect();
                let (trunks, waiting, candidates) =
                    (network.trunks_of(path), waiting.len(), restricted_list.len());
                let step = Step::Draw {
                    circuit,
                    trunks,
                    score,
                    least,
                    most,
                    threshold,
                    waiting,
                    candidates,
                    rivals,
                };
                (step, vec![((circuit, network.trunks_of(path)), 1.0)])
            });
            let Candidate { circuit, path, .. } = waiting.swap_remove(drawn);
            self.place(circuit, &path);
            // Lengths only rise, so a path that shares no trunk with this one is still the shortest.
            let trunks = network.trunks_of(&path);
            let is_shared = |&channel: &usize| trunks.contains(&network.trunk(channel));
            for other in waiting.iter_mut().filter(|other| other.path.iter().any(is_shared)) {
                other.path.clear();
            }
            self.network.spend(waiting.len() + self.lengths.len()).await?;
        }
        Ok(true)
    }

    /// Offers the design, even if the run stops during its local search.
    async fn improve(&mut self) -> Result<(), Stopped> {
        let ending = self.reroute_while_it_helps().await;
        if ending.is_ok() {
            self.network.search.trace(|| Step::Finish { standing: self.solution.standing() });
        }
        self.solution.offer();
        ending
    }

    async fn reroute_while_it_helps(&mut self) -> Result<(), Stopped> {
        let circuits = self.network.sizes.len();
        let mut failures = 0;
        for circuit in (0..circuits).cycle() {
            failures = if self.solution.may_move(circuit) && self.reroute(circuit).await? {
                0
            } else {
                failures + 1
            };
            if failures == circuits {
                break;
            }
        }
        Ok(())
    }

    /// Moves a circuit to its shortest path if that lowers the objective.
    async fn reroute(&mut self, circuit: usize) -> Result<bool, Stopped> {
        let old = self.solution.unroute(circuit);
        self.measure(circuit, &old);
        let shortest = self.shortest_path(circuit).await;
        let peak = self.solution.peak();
        let before = self.score_with(circuit, &old, peak);
        if let Ok(Some(path)) = &shortest
            && let score = self.score_with(circuit, path, peak)
            && before - score > IMPROVEMENT * before
        {
            self.network.search.trace_change(|| {
                let peaks = [self.peak_with(circuit, &old, peak), self.peak_with(circuit, path, peak)];
                let [old, trunks] = [&old, path].map(|route| self.network.trunks_of(route));
                let change = vec![((circuit, old.clone()), 0.0), ((circuit, trunks.clone()), 1.0)];
                (Step::Reroute { circuit, old, trunks, scores: [before, score], peaks }, change)
            });
            self.place(circuit, path);
            return Ok(true);
        }
        self.place(circuit, &old);
        shortest.map(|_| false)
    }
}
