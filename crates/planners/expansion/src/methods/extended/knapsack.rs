//! Knapsack cuts: what high-usage links cannot hold comes in whole items, which must fit on each final link.
//!
//! Give each item a profit, and let `K(b)` be the best packing of a capacity `b`. Then
//! `Σ_i Σ_c profit_ic z_ic ≤ Σ_c K(spare_c) z_c`, over the senders `i` and their configurations on the left,
//! and the final link's on the right. A small LP finds the profits that the solution violates most, as for
//! Fenchel cuts (Boyd 1994). The knapsack alone makes the cut valid.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::frontier::{Frontier, Packing};
use super::{Choice, ExtendedFormulation, NOISE, chosen};
use crate::methods::configurations::ROUNDING;
use crate::model::Amount;

/// The limits of separation.
struct Parameters {
    /// The violation that the LP must reach, with profits that sum to 1, and then the cut itself.
    min_violation: f64,
    /// The LP prices so many items at most. Each needs a bit of [`Packing::contents`].
    max_items: usize,
    /// The rounds in which packings are added to the LP.
    max_lp_rounds: usize,
    /// Profits become whole numbers up to this, which keeps the frontier short and the cut well scaled.
    max_profit: u32,
}

const PARAMETERS: Parameters =
    Parameters { min_violation: 2e-3, max_items: 20, max_lp_rounds: 60, max_profit: 24 };

/// A high-usage link that must send over the final link whatever it cannot hold.
struct Sender<'a> {
    choices: &'a [Choice],
    needed: f64,
    /// From the smallest up.
    items: Vec<Item>,
}

/// The sender overflows by at least this much.
struct Item {
    circuits: f64,
    share: f64,
    /// On top of the smaller items' profits.
    profit: f64,
}

pub async fn cut(
    extended: &ExtendedFormulation<'_>,
    link: usize,
    period: usize,
    values: &[f64],
    run: &Run,
) -> Result<Option<Constraint>, Stopped> {
    let (load, mut senders) = senders(extended, link, period, values);
    let choices = &extended.choices[link][period];
    let spare = |choice: &Choice| choice.capacity * (1.0 + ROUNDING) - load;
    let spares = Vec::from_iter(chosen(choices, values).map(|(choice, share)| (spare(choice), share)));

    // The LP leaves out the senders that are not fractional. Their capacity is set aside, and they are lifted
    // into the cut afterwards.
    senders.order_by(|a, b| b.fractionality().total_cmp(&a.fractionality()));
    let mut items = 0;
    let is_priced = |sender: &&Sender| {
        items += sender.items.len();
        sender.fractionality() > NOISE && items <= PARAMETERS.max_items
    };
    let count = senders.iter().take_while(is_priced).count();
    let (priced, certain) = senders.split_at_mut(count);
    certain.iter_mut().for_each(|sender| sender.items.retain(|item| item.share > 1.0 - NOISE));
    let mut set_aside: f64 = certain.iter().flat_map(|sender| &sender.items).map(|item| item.circuits).sum();
    let left = Vec::from_iter(spares.iter().map(|&(spare, share)| (spare - set_aside, share)));
    if priced.is_empty() || !find_profits(priced, &left, run).await? {
        return Ok(None);
    }
    make_profits_whole(priced);

    let mut frontier = frontier(priced, f64::INFINITY);
    for item in certain.iter_mut().flat_map(|sender| sender.items.first_mut()) {
        let best = |capacity: f64| frontier.best_within(capacity - set_aside).profit;
        item.profit =
            spares.iter().map(|&(spare, _)| best(spare + item.circuits) - best(spare)).fold(0.0, f64::max);
        frontier.add(&[Packing { weight: item.circuits, profit: item.profit, contents: 0 }]);
        set_aside -= item.circuits;
    }
    let all = frontier.best_within(f64::INFINITY).profit;
    let mut terms = Vec::from_iter(
        choices.iter().map(|choice| (choice.variable, all - frontier.best_within(spare(choice)).profit)),
    );
    for sender in &senders {
        terms.extend(sender.choices.iter().map(|choice| (choice.variable, sender.profit(choice))));
    }
    Ok(Some(Constraint::at_most(terms, all)).filter(|cut| cut.violation(values) > PARAMETERS.min_violation))
}

/// Also returns the load that the link has in any case.
fn senders<'a>(
    extended: &'a ExtendedFormulation,
    link: usize,
    period: usize,
    values: &[f64],
) -> (f64, Vec<Sender<'a>>) {
    let (plan, program) = (extended.plan, &extended.program);
    let (mut load, mut senders) = (extended.load_range(link, period).0, Vec::new());
    for route in extended.captive_routes(link) {
        let sender = plan.routes[route].link;
        if program.relief(sender, period).any(|(amount, _)| matches!(amount, Amount::Fixed(_))) {
            continue;
        }
        let (choices, needed) = (&extended.choices[sender][period], plan.links[sender].circuits[period]);
        if !choices.is_empty() {
            senders.push(Sender::new(choices, needed, values));
            continue;
        }
        let capacity = |system: usize| match program.units[plan.slot(sender, system, period)] {
            Amount::Fixed(units) => units * plan.systems[system].capacity,
            Amount::Free(_) => needed,
        };
        load += (needed - (0..plan.systems.len()).map(capacity).sum::<f64>()).max(0.0);
    }
    (load, senders)
}

impl<'a> Sender<'a> {
    fn new(choices: &'a [Choice], needed: f64, values: &[f64]) -> Self {
        let mut items = Vec::<Item>::new();
        for (choice, _) in chosen(choices, values).filter(|(choice, _)| choice.capacity < needed) {
            let circuits = needed - choice.capacity;
            if let Err(place) = items.binary_search_by(|item| item.circuits.total_cmp(&circuits)) {
                let as_short = chosen(choices, values).filter(|(other, _)| other.capacity <= choice.capacity);
                items.insert(
                    place,
                    Item { circuits, share: as_short.map(|(_, share)| share).sum(), profit: 0.0 },
                );
            }
        }
        Self { choices, needed, items }
    }

    fn fractionality(&self) -> f64 {
        self.items.iter().map(|item| item.share.min(1.0 - item.share)).fold(0.0, f64::max)
    }

    fn profit(&self, choice: &Choice) -> f64 {
        self.items
            .iter()
            .filter(|item| item.circuits <= self.needed - choice.capacity)
            .map(|item| item.profit)
            .sum()
    }
}

/// A packing's contents are the items, numbered through all senders.
fn frontier(senders: &[Sender], capacity: f64) -> Frontier {
    let (mut frontier, mut options, mut bit) = (Frontier::new(capacity), Vec::new(), 1);
    for sender in senders {
        let mut option = Packing::default();
        options.clear();
        for item in &sender.items {
            option = Packing {
                weight: item.circuits,
                profit: option.profit + item.profit,
                contents: option.contents | bit,
            };
            options.push(option);
            bit <<= 1;
        }
        frontier.add(&options);
    }
    frontier
}

/// The separation LP: maximises `Σ_j share_j p_j − Σ_c z_c K_c`, subject to `Σ_j p_j ≤ 1`, and
/// `Σ_{j ∈ P} p_j ≤ K_c` for each packing `P` that fits `spare_c`.
///
/// The packings come in as rows when they are found. Returns whether the profits give a violated cut.
async fn find_profits(senders: &mut [Sender<'_>], spares: &[(f64, f64)], run: &Run) -> Result<bool, Stopped> {
    let mut model = Model::new(Sense::Maximise);
    let shares = senders.iter().flat_map(|sender| &sender.items).map(|item| item.share);
    model.variables.extend(shares.map(|share| Variable::continuous(share).within(0.0, 1.0)));
    let items = model.variables.len();
    model.variables.extend(spares.iter().map(|&(_, share)| Variable::continuous(-share).within(0.0, 1.0)));
    model.add_constraint(Constraint::at_most((0..items).map(|item| (item, 1.0)), 1.0));
    let widest = spares.iter().map(|&(spare, _)| spare).fold(0.0, f64::max);
    let mut lp = Lp::new(&model);
    for _ in 0..PARAMETERS.max_lp_rounds {
        if lp.solve(run).await? != LpStatus::Optimal || lp.objective() < PARAMETERS.min_violation {
            return Ok(false);
        }
        for (index, item) in senders.iter_mut().flat_map(|sender| &mut sender.items).enumerate() {
            item.profit = lp.value(index).max(0.0);
        }
        let (frontier, mut rows) = (frontier(senders, widest), Vec::new());
        for (variable, &(spare, _)) in (items..).zip(spares) {
            let best = frontier.best_within(spare);
            if best.profit > lp.value(variable) + NOISE {
                let contents = fill_up(senders, best, spare);
                let packed = (0..items).filter(|item| contents >> item & 1 == 1).map(|item| (item, 1.0));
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

/// Adds items without profit while they fit. The fuller the packings, the fewer the LP needs.
fn fill_up(senders: &[Sender], Packing { mut weight, mut contents, .. }: Packing, capacity: f64) -> u32 {
    let mut bit = 1;
    for sender in senders {
        let mut packed = Some(0.0);
        for item in &sender.items {
            if let Some(smaller) = packed
                && contents & bit == 0
                && weight + item.circuits - smaller <= capacity
            {
                (weight, contents) = (weight + item.circuits - smaller, contents | bit);
            }
            packed = (contents & bit != 0).then_some(item.circuits);
            bit <<= 1;
        }
    }
    contents
}

/// By the least factor that keeps their ratios, if there is one.
fn make_profits_whole(senders: &mut [Sender]) {
    let profits = || senders.iter().flat_map(|sender| &sender.items).map(|item| item.profit);
    let highest = profits().fold(NOISE, f64::max);
    let factor = |most: u32| f64::from(most) / highest;
    let is_exact =
        |&most: &u32| profits().all(|profit| (profit * factor(most) + NOISE).fract() < 2.0 * NOISE);
    let factor = factor((1..PARAMETERS.max_profit).find(is_exact).unwrap_or(PARAMETERS.max_profit));
    for item in senders.iter_mut().flat_map(|sender| &mut sender.items) {
        item.profit = (item.profit * factor).round();
    }
}
