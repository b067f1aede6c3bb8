//! Simulated annealing over the lines of each office, where there are several to mix. Lines of different sizes are
//! no network flow, so the flow of one line only gives the hubs and the start.
//!
//! A hub with the load y pays min(cost of the level that holds y, cost of the level below + ρ · its overload). The
//! penalty ρ rises as the temperature falls, so that lines can pass through a full hub at first.

use rand::RngExt;
use trunkline_run::{Rng, Run, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use crate::instance::Instance;
use crate::{Design, Homing};

/// Temperatures are shares of the mean price of a line in use, and penalties shares of that for its room.
struct Parameters {
    first_temperature: f64,
    last_temperature: f64,
    first_penalty: f64,
    /// Multiplies the penalty after each stage.
    penalty_growth: f64,
    /// Takes its place before the last stage, which must leave no hub overloaded.
    last_penalty_growth: f64,
    stages: u64,
    /// An office may use so many of the start's hubs, the nearest.
    neighbours: usize,
}

const PARAMETERS: Parameters = Parameters {
    first_temperature: 0.05,
    last_temperature: 0.01,
    first_penalty: 0.6,
    penalty_growth: 1.1,
    last_penalty_growth: 8.0,
    stages: 12,
    neighbours: 4,
};

const WORK_PER_MOVE: u64 = 32 * work::VISIT;

/// One leased line: its hub, and which it is.
type Lease = (usize, usize);

struct Mixer<'a> {
    instance: &'a Instance,
    rng: &'a mut Rng,
    /// By site, as are the next two.
    leases: Vec<Vec<Lease>>,
    near_hubs: Vec<Vec<usize>>,
    loads: Vec<u64>,
    trial: Vec<Lease>,
    /// They take turns.
    next_site: usize,
    /// ρ.
    penalty: f64,
}

/// Makes `sweeps` moves for each site at each temperature. The start may break the homing limit.
pub async fn remix(
    instance: &Instance,
    start: &Design,
    sweeps: usize,
    rng: &mut Rng,
    run: &Run,
) -> Result<Design, Stopped> {
    let (sites, levels) = (instance.site_count(), instance.levels(start));
    let near = |site| {
        instance.paying_hubs(site).filter(|&hub| levels[hub] > 0).take(PARAMETERS.neighbours).collect()
    };
    let (leases, near_hubs) = (vec![Vec::new(); sites], (0..sites).map(near).collect());
    let mut mixer = Mixer {
        instance,
        rng,
        leases,
        near_hubs,
        loads: vec![0; sites],
        trial: Vec::new(),
        next_site: 0,
        penalty: 0.0,
    };
    let (mut paid, mut count) = (0.0, 0.0);
    for &Homing { site, hub, line, ds1 } in &start.homings {
        for _ in 0..ds1 {
            mixer.leases[site].push((hub, line));
            if hub_count(&mixer.leases[site]) > instance.max_homings {
                mixer.leases[site].pop();
                break;
            }
            mixer.loads[hub] += u64::from(instance.lines[line].room);
            let share = instance.ladders[hub].unit_price() * f64::from(instance.lines[line].room);
            (paid, count) = (paid + instance.lines[line].prices(site)[hub] + share, count + 1.0);
        }
    }
    if paid > 0.0 {
        let schedule = annealing::Parameters {
            scale: paid / count,
            first_temperature: PARAMETERS.first_temperature,
            last_temperature: PARAMETERS.last_temperature,
            stages: PARAMETERS.stages,
            stage_length: StageLength::Moves((sweeps * sites) as u64),
            max_work: None,
        };
        mixer.penalty = PARAMETERS.first_penalty * paid / mixer.loads.iter().sum::<u64>() as f64;
        for stage in 0..PARAMETERS.stages {
            schedule.run_stages([stage], &mut mixer, run).await?;
            let is_last_next = stage + 2 == PARAMETERS.stages;
            mixer.penalty *=
                if is_last_next { PARAMETERS.last_penalty_growth } else { PARAMETERS.penalty_growth };
        }
    }
    let mut homings = Vec::<Homing>::new();
    for (site, leases) in mixer.leases.iter().enumerate() {
        let first = homings.len();
        for &(hub, line) in leases {
            match homings[first..].iter_mut().find(|known| (known.hub, known.line) == (hub, line)) {
                Some(known) => known.ds1 += 1,
                None => homings.push(Homing { site, hub, line, ds1: 1 }),
            }
        }
    }
    Ok(instance.design(homings))
}

fn hub_count(leases: &[Lease]) -> usize {
    (0..leases.len()).filter(|&at| leases[..at].iter().all(|earlier| earlier.0 != leases[at].0)).count()
}

impl Mixer<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.rng.random_range(0..count as u32) as usize
    }

    /// Gives up a few of the site's lines, or all, for about as many circuits on one line to one hub.
    fn propose(&mut self, site: usize) {
        let lines = &self.instance.lines;
        self.trial.clone_from(&self.leases[site]);
        let (line, near) = (self.below(lines.len()), self.below(self.near_hubs[site].len()));
        let stays = !self.trial.is_empty() && self.below(2) == 0;
        let hub = if stays { self.trial[near % self.trial.len()].0 } else { self.near_hubs[site][near] };
        let (given_up, mut circuits) = ([0, 1, 1, 1, 2, 3, 5, usize::MAX][self.below(8)], 0);
        for _ in 0..given_up.min(self.trial.len()) {
            let at = self.below(self.trial.len());
            circuits += lines[self.trial.swap_remove(at).1].circuits;
        }
        let alike = ((circuits + lines[line].circuits / 2) / lines[line].circuits) as usize;
        let count = (alike + [0, 1, 1, 2][self.below(4)]).saturating_sub(1);
        self.trial.extend(std::iter::repeat_n((hub, line), count));
    }

    fn hub_cost(&self, hub: usize) -> f64 {
        let (ladder, load, least) =
            (&self.instance.ladders[hub], self.loads[hub], self.instance.least_level[hub]);
        let level = ladder.holding(load).max(least);
        let cost = ladder.at(level).cost;
        // A hub with no trunk takes no line.
        if level <= 1 {
            return cost;
        }
        let lower = ladder.at(level - 1);
        cost.min(lower.cost + self.penalty * (load - lower.room) as f64)
    }

    /// Swaps the site's lines with the trial's, and returns what that adds to the cost.
    fn exchange(&mut self, site: usize) -> f64 {
        let (instance, mut rise) = (self.instance, 0.0);
        let (old, new) = (std::mem::take(&mut self.leases[site]), std::mem::take(&mut self.trial));
        for (leases, sign) in [(&old, -1), (&new, 1)] {
            let (mut circuits, mut paid) = (0, 0.0);
            for alike in leases.chunk_by(|a, b| a == b) {
                let (hub, line, count) = (alike[0].0, &instance.lines[alike[0].1], alike.len() as u64);
                (circuits, paid) =
                    (circuits + count * line.circuits, paid + count as f64 * line.prices(site)[hub]);
                rise -= self.hub_cost(hub);
                self.loads[hub] =
                    self.loads[hub].wrapping_add_signed(sign * count as i64 * i64::from(line.room));
                rise += self.hub_cost(hub);
            }
            rise += sign as f64 * (paid + instance.tandem_cost(site, circuits));
        }
        (self.leases[site], self.trial) = (new, old);
        rise
    }
}

/// The last solution counts, since only then is the penalty whole.
impl Moves for Mixer<'_> {
    fn cost(&self) -> f64 {
        0.0
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let site = self.next_site;
        self.next_site = (site + 1) % self.leases.len();
        if !self.near_hubs[site].is_empty() {
            self.propose(site);
            if hub_count(&self.trial) <= self.instance.max_homings {
                let rise = self.exchange(site);
                if !metropolis.accepts(rise, self.rng) {
                    self.exchange(site);
                }
            }
        }
        Ok(Some(WORK_PER_MOVE + work::visits(self.trial.len())))
    }
}
