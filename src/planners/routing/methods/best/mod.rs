//! Branches on the peak utilisation. In each band, path generation gives a bound and tolls, and the tolls
//! guide a local search and an integer program over the routes that can still matter.

mod ascent;
mod band;
mod commodity;
mod negotiation;
mod neighbourhood;
mod program;
mod relaxation;
mod shortlist;
mod tolls;

use super::layout::{IMPROVEMENT, Layout};
use super::{Step, reasons};

use super::network::Network;

use crate::planners::routing::Design;
use crate::run::{Rng, Stopped};
use crate::solver::mip::{MipOptions, Obstacle};
use band::{Band, has_few_levels};
use commodity::{Commodity, assign, routes_in};
use negotiation::{Negotiation, Pace};
use program::Program;
use relaxation::Relaxation;
use tolls::Tolls;

const FIRST: Pace = Pace { rise: 1.0, sweeps: 100, designs: 1 };
const HASTY: Pace = Pace { sweeps: 20, ..FIRST };
const PATIENT: Pace = Pace { rise: 0.2, sweeps: 200, designs: 5 };
/// The shares by which the first designs try to lower the peak, each for as long as it pays.
const PEAK_CUTS: [f64; 2] = [0.1, 0.03];
/// For a band's first integer program. Each later one has twice the routes and four times the pivots.
const FIRST_ROUTES: usize = 400;
const FIRST_PIVOTS: u64 = 3000;
const MAX_DOUBLINGS: u32 = 7;
/// A band that so many attempts have not closed is given up.
const MAX_ATTEMPTS: u32 = 14;

struct Branch {
    band: Band,
    bound: f64,
    /// Whether `bound` is the band's own, rather than its parent's.
    relaxed: bool,
    attempts: u32,
}

impl Branch {
    fn new(band: Band, bound: f64) -> Self {
        Self { band, bound, relaxed: false, attempts: 0 }
    }
}

struct Tree<'a> {
    network: &'a Network<'a>,
    pinned: &'a Layout<'a>,
    /// Also has a circuit on each trunk that is locked in, if that could be arranged.
    seated: Option<&'a Layout<'a>>,
    commodities: &'a [Commodity],
    relaxation: Relaxation<'a>,
    open: Vec<Branch>,
    /// The lowest bound of the branches that are closed.
    closed: f64,
    attempts_left: u64,
    rng: Rng,
}

pub async fn solve<'a>(pinned: &'a Layout<'a>, seated: Option<&'a Layout<'a>>) -> Result<(), Stopped> {
    let (network, search) = (pinned.network, pinned.network.search);
    let band = Band::whole(pinned);
    let least_delay =
        network.weights.iter().zip(&network.least_delays).map(|(weight, delay)| weight * delay).sum();
    let bound = network.score(least_delay, band.low);
    search.prove(bound);
    let mut rng = search.run.rng(0);
    if let Some((seated, draft)) = seated.zip(search.take_draft()) {
        repair(seated.clone(), &draft, &mut rng).await?;
    }
    if let Some(seated) = seated.filter(|_| search.best().is_none()) {
        Negotiation::new(seated.clone(), 1.0).run(FIRST, &mut rng).await?;
    }
    let commodities = &Commodity::group(pinned);
    ascent::climb(pinned, commodities).await?;
    press_peak_down(network, &mut rng).await?;
    let relaxation = Relaxation::new(pinned, commodities);
    let (open, closed) = (vec![Branch::new(band, bound)], f64::INFINITY);
    let attempts_left = search.goal.iterations.unwrap_or(u64::MAX);
    let mut tree =
        Tree { network, pinned, seated, commodities, relaxation, open, closed, attempts_left, rng };
    tree.find_any_design().await?;
    tree.search().await
}

/// Keeps the paths that can still be taken, and negotiates room for the other circuits under the peak that those make.
async fn repair(mut layout: Layout<'_>, draft: &Design, rng: &mut Rng) -> Result<(), Stopped> {
    let (network, search) = (layout.network, layout.network.search);
    for circuit in layout.unrouted() {
        let path = &draft.paths[circuit];
        let is_open = path.iter().all(|&trunk| network.slots[trunk] > 0);
        if is_open && network.graph.is_path(network.ends(circuit), path) {
            layout.place(circuit, path.clone());
        }
    }
    for peak in [layout.peak(), 1.0] {
        Negotiation::new(layout.clone(), peak).run(HASTY, rng).await?;
        if let Some(best) = search.best() {
            search.offer_repaired(Design::clone(&best));
            break;
        }
    }
    Ok(())
}

/// Whether a design's peak lies in the band.
fn is_in(band: Band, network: &Network, design: &Design) -> bool {
    (band.low..=band.high).contains(&Layout::of(network, design).peak())
}

/// Gives the linear program a good design to start from.
async fn press_peak_down<'a>(network: &'a Network<'a>, rng: &mut Rng) -> Result<(), Stopped> {
    let search = network.search;
    for cut in PEAK_CUTS {
        while let Some(layout) = best_layout(network) {
            let (revision, peak) = (search.revision(), layout.peak());
            Negotiation::new(layout, (1.0 - cut) * peak).run(HASTY, rng).await?;
            if search.revision() == revision
                || best_layout(network).is_some_and(|best| best.peak() > (1.0 - cut / 2.0) * peak)
            {
                break;
            }
        }
    }
    Ok(())
}

fn best_layout<'a>(network: &'a Network<'a>) -> Option<Layout<'a>> {
    network.search.best().map(|design| Layout::of(network, &design))
}

/// Whether no design with this bound is worth looking for.
fn is_hopeless(network: &Network, bound: f64) -> bool {
    let tolerance = network.search.goal.gap.max(IMPROVEMENT);
    bound >= network.search.objective().map_or(f64::INFINITY, |best| best * (1.0 - tolerance))
}

/// Takes a bound on the designs that are better than the best.
fn prove(network: &Network, bound: f64) {
    network.search.prove(network.search.objective().map_or(bound, |best| bound.min(best)));
}

impl<'a> Tree<'a> {
    /// Every design fits under a peak of 1, so that level alone decides whether there is one.
    /// Its bound says nothing of the score, and the root's, which is still open, keeps it from the search.
    async fn find_any_design(&mut self) -> Result<(), Stopped> {
        let search = self.network.search;
        let mut branch = Branch::new(Band { low: 1.0, high: 1.0 }, 0.0);
        while search.objective().is_none() {
            if branch.attempts == MAX_ATTEMPTS {
                return Err(Stopped);
            }
            let tolls = self.relax(&mut branch).await?;
            if branch.bound.is_finite() {
                self.attempt(&mut branch, &tolls).await?;
            }
            if branch.bound == f64::INFINITY && search.objective().is_none() {
                return reasons::refute(self.pinned, &tolls.for_mean_circuit()).await;
            }
        }
        Ok(())
    }

    async fn search(&mut self) -> Result<(), Stopped> {
        let network = self.network;
        let (splits, mut is_root) = (has_few_levels(network), true);
        while let Some(mut branch) = self.next_branch() {
            network.search.checkpoint().await?;
            let tolls = self.relax(&mut branch).await?;
            if is_hopeless(network, branch.bound) {
                self.open.push(branch);
            } else if splits && !branch.band.is_level() {
                let parts = branch.band.split(network, self.relaxation.peak());
                network.search.trace(|| Step::Split { level: parts[0].high });
                if std::mem::take(&mut is_root) {
                    self.round(parts[0].high, &tolls).await?;
                }
                self.open.extend(parts.into_iter().map(|band| Branch::new(band, branch.bound)));
            } else {
                // A band that has just got its own bound waits its turn by that bound.
                if std::mem::replace(&mut branch.relaxed, true) {
                    self.attempt(&mut branch, &tolls).await?;
                }
                self.open.push(branch);
            }
        }
        Ok(())
    }

    /// Closes what it can, and takes the branch with the lowest bound among those least tried.
    fn next_branch(&mut self) -> Option<Branch> {
        let is_over =
            |branch: &mut Branch| is_hopeless(self.network, branch.bound) || branch.attempts == MAX_ATTEMPTS;
        self.closed =
            self.open.extract_if(.., is_over).map(|branch| branch.bound).fold(self.closed, f64::min);
        prove(self.network, self.bound_of_others());
        let rank = |&index: &usize| (self.open[index].attempts, self.open[index].bound.to_bits());
        (0..self.open.len()).min_by_key(rank).map(|index| self.open.swap_remove(index))
    }

    /// Over all but the branch in hand.
    fn bound_of_others(&self) -> f64 {
        self.open.iter().map(|branch| branch.bound).fold(self.closed, f64::min)
    }

    async fn relax(&mut self, branch: &mut Branch) -> Result<Tolls<'a>, Stopped> {
        let (network, others) = (self.network, self.bound_of_others());
        if let Some(best) = best_layout(network) {
            self.relaxation.add(routes_in(&best, self.commodities));
        }
        let is_enough = |bound: f64| {
            prove(network, others.min(bound));
            branch.bound = branch.bound.max(bound);
            is_hopeless(network, branch.bound)
        };
        let tolls = self.relaxation.solve(branch.band, is_enough).await?;
        network.search.audit(tolls.bound, |optimum| is_in(branch.band, network, optimum));
        branch.bound = branch.bound.max(tolls.bound);
        let (Band { low, high }, bound) = (branch.band, branch.bound);
        if !branch.relaxed {
            network.search.trace(|| Step::Relax { low, high, bound, closed: is_hopeless(network, bound) });
        }
        Ok(tolls)
    }

    /// Rounds the linear program's flows, and negotiates them down to `peak`.
    async fn round(&mut self, peak: f64, tolls: &Tolls<'_>) -> Result<(), Stopped> {
        let Some(mut layout) = self.seated.cloned() else { return Ok(()) };
        assign(&mut layout, self.commodities, self.relaxation.flows());
        Negotiation::new(layout, peak).with_tolls(tolls).run(PATIENT, &mut self.rng).await
    }

    /// One iteration: searches a band that is not split any further, with more effort each time.
    async fn attempt(&mut self, branch: &mut Branch, tolls: &Tolls<'_>) -> Result<(), Stopped> {
        self.attempts_left = self.attempts_left.checked_sub(1).ok_or(Stopped)?;
        let least_peak = self.relaxation.peak();
        let best_peak = best_layout(self.network).map_or(1.0, |best| best.peak());
        self.round(least_peak.midpoint(best_peak).max(least_peak).min(branch.band.high), tolls).await?;
        neighbourhood::improve(self.network, tolls, &mut self.rng).await?;
        self.solve_exactly(branch, tolls).await?;
        branch.attempts += 1;
        if branch.attempts == MAX_ATTEMPTS {
            self.network.search.obstacle.set(Some(Obstacle::Iterations));
        }
        let (network, Band { low, high }, bound) = (self.network, branch.band, branch.bound);
        network.search.trace(|| Step::Attempt { low, high, bound, closed: is_hopeless(network, bound) });
        Ok(())
    }

    async fn solve_exactly(&self, branch: &mut Branch, tolls: &Tolls<'_>) -> Result<(), Stopped> {
        let (network, search) = (self.network, self.network.search);
        let allowance = search.objective().map_or(f64::INFINITY, |best| best - tolls.bound);
        let budget = FIRST_ROUTES << branch.attempts.min(MAX_DOUBLINGS);
        let shortlist = shortlist::list(network, self.commodities, tolls, allowance, budget).await?;
        let mut routes = shortlist.routes;
        let off_the_list = tolls.bound + shortlist.least_excess_omitted;
        search.audit(off_the_list, |optimum| {
            let taken = routes_in(&Layout::of(network, optimum), self.commodities);
            is_in(branch.band, network, optimum) && taken.iter().any(|route| !routes.contains(route))
        });
        routes.extend(self.relaxation.flows().map(|(route, _)| route.clone()));
        routes.extend(best_layout(network).iter().flat_map(|best| routes_in(best, self.commodities)));
        let program = Program::new(self.pinned, self.commodities, branch.band, routes);

        // Just inside the gap, so that rounding cannot leave the band open.
        let gap = 0.99 * search.goal.gap;
        let options =
            MipOptions { gap, pivot_limit: FIRST_PIVOTS << (2 * branch.attempts), ..MipOptions::default() };
        let others = self.bound_of_others();
        let mut on_bound = |on_the_list: f64| {
            branch.bound = branch.bound.max(on_the_list.min(off_the_list));
            prove(network, others.min(branch.bound));
        };
        program.solve(&options, &mut on_bound).await
    }
}
