//! Knapsack cuts: what high-usage links cannot hold comes in whole lumps, which must fit on each final link.
//!
//! Give each lump a profit. The lumps that arrive are then worth no more than the best packing of the link's spare
//! room. A small LP finds the profits that the solution violates most, and the knapsack alone makes the cut valid.

use super::frontier::{Frontier, Packing};
use super::{Choice, NOISE, Strong, chosen};
use crate::order::Order;
use crate::planners::expansion::methods::outfits::ROUNDING;
use crate::planners::expansion::model::Amount;
use crate::run::{Run, Stopped};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::model::{Constraint, Model, Sense, Variable};

/// With profits that sum to 1.
const MIN_VIOLATION: f64 = 2e-3;
/// The LP prices so many lumps at most. Each needs a bit of [`Packing::contents`].
const MAX_LUMPS: usize = 20;
const MAX_LP_ROUNDS: usize = 60;
/// Profits become whole numbers up to this, which keeps the frontier short and the cut well scaled.
const MAX_PROFIT: u32 = 24;

/// A high-usage link that must send over the final link whatever it cannot hold.
struct Sender<'a> {
    choices: &'a [Choice],
    needed: f64,
    /// From the smallest up.
    lumps: Vec<Lump>,
}

/// The sender overflows by at least this much.
struct Lump {
    circuits: f64,
    share: f64,
    /// On top of the smaller lumps' profits.
    profit: f64,
}

pub async fn cut(
    strong: &Strong<'_>,
    link: usize,
    period: usize,
    values: &[f64],
    run: &Run,
) -> Result<Option<Constraint>, Stopped> {
    let (load, mut senders) = senders(strong, link, period, values);
    let choices = &strong.choices[link][period];
    let spare = |choice: &Choice| choice.room * (1.0 + ROUNDING) - load;
    let spares = Vec::from_iter(chosen(choices, values).map(|(choice, share)| (spare(choice), share)));

    // The LP leaves out the senders in no doubt. Their room is set aside, and they are lifted into the cut afterwards.
    senders.order_by(|a, b| b.doubt().total_cmp(&a.doubt()));
    let mut lumps = 0;
    let is_priced = |sender: &&Sender| {
        lumps += sender.lumps.len();
        sender.doubt() > NOISE && lumps <= MAX_LUMPS
    };
    let count = senders.iter().take_while(is_priced).count();
    let (priced, certain) = senders.split_at_mut(count);
    certain.iter_mut().for_each(|sender| sender.lumps.retain(|lump| lump.share > 1.0 - NOISE));
    let mut set_aside: f64 = certain.iter().flat_map(|sender| &sender.lumps).map(|lump| lump.circuits).sum();
    let left = Vec::from_iter(spares.iter().map(|&(spare, share)| (spare - set_aside, share)));
    if priced.is_empty() || !find_profits(priced, &left, run).await? {
        return Ok(None);
    }
    make_profits_whole(priced);

    let mut frontier = frontier(priced, f64::INFINITY);
    for lump in certain.iter_mut().flat_map(|sender| sender.lumps.first_mut()) {
        let best = |room: f64| frontier.best_within(room - set_aside).profit;
        lump.profit =
            spares.iter().map(|&(spare, _)| best(spare + lump.circuits) - best(spare)).fold(0.0, f64::max);
        frontier.add(&[Packing { weight: lump.circuits, profit: lump.profit, contents: 0 }]);
        set_aside -= lump.circuits;
    }
    let all = frontier.best_within(f64::INFINITY).profit;
    let mut terms = Vec::from_iter(
        choices.iter().map(|choice| (choice.variable, all - frontier.best_within(spare(choice)).profit)),
    );
    for sender in &senders {
        terms.extend(sender.choices.iter().map(|choice| (choice.variable, sender.profit(choice))));
    }
    Ok(Some(Constraint::at_most(terms, all)).filter(|cut| cut.violation(values) > MIN_VIOLATION))
}

/// Also returns the load that the link has in any case.
fn senders<'a>(strong: &'a Strong, link: usize, period: usize, values: &[f64]) -> (f64, Vec<Sender<'a>>) {
    let (plan, program) = (strong.plan, &strong.program);
    let (mut load, mut senders) = (strong.load_range(link, period).0, Vec::new());
    for route in strong.captives(link) {
        let sender = plan.routes[route].link;
        if program.relief(sender, period).any(|(amount, _)| matches!(amount, Amount::Settled(_))) {
            continue;
        }
        let (choices, needed) = (&strong.choices[sender][period], plan.links[sender].circuits[period]);
        if !choices.is_empty() {
            senders.push(Sender::new(choices, needed, values));
            continue;
        }
        let room = |system: usize| match program.units[plan.slot(sender, system, period)] {
            Amount::Settled(units) => units * plan.systems[system].capacity,
            Amount::Open(_) => needed,
        };
        load += (needed - (0..plan.systems.len()).map(room).sum::<f64>()).max(0.0);
    }
    (load, senders)
}

impl<'a> Sender<'a> {
    fn new(choices: &'a [Choice], needed: f64, values: &[f64]) -> Self {
        let mut lumps = Vec::<Lump>::new();
        for (choice, _) in chosen(choices, values).filter(|(choice, _)| choice.room < needed) {
            let circuits = needed - choice.room;
            if let Err(place) = lumps.binary_search_by(|lump| lump.circuits.total_cmp(&circuits)) {
                let as_short = chosen(choices, values).filter(|(other, _)| other.room <= choice.room);
                lumps.insert(
                    place,
                    Lump { circuits, share: as_short.map(|(_, share)| share).sum(), profit: 0.0 },
                );
            }
        }
        Self { choices, needed, lumps }
    }

    fn doubt(&self) -> f64 {
        self.lumps.iter().map(|lump| lump.share.min(1.0 - lump.share)).fold(0.0, f64::max)
    }

    fn profit(&self, choice: &Choice) -> f64 {
        self.lumps
            .iter()
            .filter(|lump| lump.circuits <= self.needed - choice.room)
            .map(|lump| lump.profit)
            .sum()
    }
}

/// A packing's contents are the lumps, numbered through all senders.
fn frontier(senders: &[Sender], capacity: f64) -> Frontier {
    let (mut frontier, mut options, mut bit) = (Frontier::new(capacity), Vec::new(), 1);
    for sender in senders {
        let mut option = Packing::default();
        options.clear();
        for lump in &sender.lumps {
            option = Packing {
                weight: lump.circuits,
                profit: option.profit + lump.profit,
                contents: option.contents | bit,
            };
            options.push(option);
            bit <<= 1;
        }
        frontier.add(&options);
    }
    frontier
}

/// Maximises the lumps' profit less that of the best packing of each spare room, each by its share.
///
/// The packings come in as rows when they are found. Returns whether the profits give a violated cut.
async fn find_profits(senders: &mut [Sender<'_>], spares: &[(f64, f64)], run: &Run) -> Result<bool, Stopped> {
    let mut model = Model::new(Sense::Maximise);
    let shares = senders.iter().flat_map(|sender| &sender.lumps).map(|lump| lump.share);
    model.variables.extend(shares.map(|share| Variable::continuous(share).within(0.0, 1.0)));
    let lumps = model.variables.len();
    model.variables.extend(spares.iter().map(|&(_, share)| Variable::continuous(-share).within(0.0, 1.0)));
    model.add_constraint(Constraint::at_most((0..lumps).map(|lump| (lump, 1.0)), 1.0));
    let widest = spares.iter().map(|&(spare, _)| spare).fold(0.0, f64::max);
    let mut lp = Lp::new(&model);
    for _ in 0..MAX_LP_ROUNDS {
        if lp.solve(run).await? != LpStatus::Optimal || lp.objective() < MIN_VIOLATION {
            return Ok(false);
        }
        for (index, lump) in senders.iter_mut().flat_map(|sender| &mut sender.lumps).enumerate() {
            lump.profit = lp.value(index).max(0.0);
        }
        let (frontier, mut rows) = (frontier(senders, widest), Vec::new());
        for (variable, &(spare, _)) in (lumps..).zip(spares) {
            let best = frontier.best_within(spare);
            if best.profit > lp.value(variable) + NOISE {
                let contents = fill_up(senders, best, spare);
                let packed = (0..lumps).filter(|lump| contents >> lump & 1 == 1).map(|lump| (lump, 1.0));
                rows.push(Constraint::at_most(packed.chain([(variable, -1.0)]), 0.0));
            }
        }
        if rows.is_empty() {
            break;
        }
        lp.add_rows(&rows);
    }
    Ok(true)
}

/// Adds lumps without profit while they fit. The fuller the packings, the fewer the LP needs.
fn fill_up(senders: &[Sender], Packing { mut weight, mut contents, .. }: Packing, capacity: f64) -> u32 {
    let mut bit = 1;
    for sender in senders {
        let mut packed = Some(0.0);
        for lump in &sender.lumps {
            if let Some(smaller) = packed
                && contents & bit == 0
                && weight + lump.circuits - smaller <= capacity
            {
                (weight, contents) = (weight + lump.circuits - smaller, contents | bit);
            }
            packed = (contents & bit != 0).then_some(lump.circuits);
            bit <<= 1;
        }
    }
    contents
}

/// By the least factor that keeps their ratios, if there is one.
fn make_profits_whole(senders: &mut [Sender]) {
    let profits = || senders.iter().flat_map(|sender| &sender.lumps).map(|lump| lump.profit);
    let highest = profits().fold(NOISE, f64::max);
    let factor = |most: u32| f64::from(most) / highest;
    let is_exact =
        |&most: &u32| profits().all(|profit| (profit * factor(most) + NOISE).fract() < 2.0 * NOISE);
    let factor = factor((1..MAX_PROFIT).find(is_exact).unwrap_or(MAX_PROFIT));
    for lump in senders.iter_mut().flat_map(|sender| &mut sender.lumps) {
        lump.profit = (lump.profit * factor).round();
    }
}
