//! Knapsack cuts: what high-usage links cannot hold comes in whole items, which must fit on each final link.
//!
//! Take two final links. Give each item a profit, and let `K(a, b)` be the best packing that fits the spare
//! capacity of configuration `a` on the first and of `b` on the second. If `α_a + β_b ≥ K(a, b)` for all, then
//!
//! ```text
//! Σ_i Σ_c profit_ic z_ic ≤ Σ_a α_a z_a + Σ_b β_b z_b
//! ```
//!
//! over the senders `i` and their configurations `c`. A link alone has a second that holds anything, with `β = 0`.
//! Two links give cuts that neither gives alone, since they must agree on the senders that they share. A small LP
//! finds the profits that the solution violates most, as for Fenchel cuts (Boyd 1994). The knapsack alone makes the
//! cut valid.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::frontier::{Frontier, Packing};
use super::senders::{Knapsack, Sender};
use super::{ExtendedFormulation, NOISE, chosen};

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
    /// A link is paired with so many others at most, until a cut is found.
    max_partners: usize,
}

const PARAMETERS: Parameters =
    Parameters { min_violation: 2e-3, max_items: 20, max_lp_rounds: 60, max_profit: 24, max_partners: 2 };

/// A configuration that has a share in the solution.
#[derive(Clone, Copy)]
struct Room {
    spare: f64,
    share: f64,
    /// Its `α` or `β`.
    allowance: f64,
}

pub async fn add_cuts(
    extended: &ExtendedFormulation<'_>,
    link: usize,
    period: usize,
    values: &[f64],
    cuts: &mut Vec<Constraint>,
    run: &Run,
) -> Result<(), Stopped> {
    let first = Knapsack::new(extended, link, period, values);
    // Pairs come first, since their cuts are the deeper.
    for partner in partners(extended, &first, link, period).into_iter().map(Some).chain([None]) {
        let second = partner.map(|partner| Knapsack::new(extended, partner, period, values));
        if let Some(cut) = cut(&first, second.as_ref(), values, run).await? {
            cuts.push(cut);
            break;
        }
    }
    Ok(())
}

/// The final links that share most of the link's fractional senders.
fn partners(extended: &ExtendedFormulation, first: &Knapsack, link: usize, period: usize) -> Vec<usize> {
    let plan = extended.plan;
    let mut shared = Vec::<(usize, f64, u32)>::new();
    for sender in first.senders.iter().filter(|sender| sender.fractionality() > 0.0) {
        let via = &plan.routes[plan.links[sender.link].routes[0]].via;
        for &other in
            via.iter().filter(|&&other| other != link && !extended.choices[other][period].is_empty())
        {
            match shared.iter_mut().find(|known| known.0 == other) {
                Some(known) => *known = (other, known.1 + sender.fractionality(), known.2 + 1),
                None => shared.push((other, sender.fractionality(), 1)),
            }
        }
    }
    shared.retain(|known| known.2 > 1);
    shared.order_by(|a, b| b.1.total_cmp(&a.1));
    shared.iter().take(PARAMETERS.max_partners).map(|known| known.0).collect()
}

async fn cut(
    first: &Knapsack<'_>,
    second: Option<&Knapsack<'_>>,
    values: &[f64],
    run: &Run,
) -> Result<Option<Constraint>, Stopped> {
    let rooms_of = |knapsack: &Knapsack| {
        let room = |(choice, share)| Room { spare: knapsack.spare(choice), share, allowance: 0.0 };
        Vec::from_iter(chosen(knapsack.choices, values).map(room))
    };
    let boundless = || vec![Room { spare: f64::INFINITY, share: 1.0, allowance: 0.0 }];
    let mut rooms = [rooms_of(first), second.map_or_else(boundless, rooms_of)];

    // The LP leaves out the senders that are not fractional. Their capacity is set aside, and they are lifted
    // into the cut afterwards.
    let (mut senders, mut items) = (first.senders_with(second), 0);
    senders.order_by(|a, b| b.fractionality().total_cmp(&a.fractionality()));
    let is_priced = |sender: &&Sender| {
        items += sender.items.len();
        sender.fractionality() > 0.0 && items <= PARAMETERS.max_items
    };
    let count = senders.iter().take_while(is_priced).count();
    let (priced, certain) = senders.split_at_mut(count);
    for sender in certain.iter_mut() {
        sender.items.retain(|item| item.share > 1.0 - NOISE);
        set_aside(&mut rooms, sender, 1.0);
    }
    if priced.is_empty() || !find_profits(priced, &mut rooms, run).await? {
        return Ok(None);
    }
    make_profits_whole(priced, &mut rooms[1]);

    // An item's profit is the most that its room could earn without it.
    let mut packer = Packer::new(priced, f64::INFINITY);
    for sender in certain.iter_mut().filter(|sender| !sender.items.is_empty()) {
        let before = Vec::from_iter(rooms[0].iter().map(|room| packer.alpha(room.spare, &rooms[1])));
        set_aside(&mut rooms, sender, -1.0);
        let gains =
            rooms[0].iter().zip(before).map(|(room, before)| packer.alpha(room.spare, &rooms[1]) - before);
        let item = &mut sender.items[0];
        item.profit = gains.fold(0.0, f64::max);
        packer.add(sender.fills, &[Packing { weight: item.circuits, profit: item.profit, contents: 0 }]);
    }

    // Each link's choices sum to 1, so the coefficients are measured from the largest, which leaves most at zero.
    let (mut terms, mut limit) = (Vec::new(), 0.0);
    let mut add_side = |knapsack: &Knapsack, allowances: &[f64]| {
        let most = allowances.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        terms.extend(
            knapsack.choices.iter().zip(allowances).map(|(choice, own)| (choice.variable, most - own)),
        );
        limit += most;
    };
    let mut spares = Vec::from_iter(first.choices.iter().map(|choice| first.spare(choice)));
    let mut betas = rooms[1].clone();
    if let Some(second) = second {
        // The unchosen configurations of the second link are lifted first, and then all of the first.
        let alphas =
            Vec::from_iter(rooms[0].iter().map(|room| (room.spare, packer.alpha(room.spare, &betas))));
        let beta = |spare: f64| {
            let needs = alphas.iter().map(|&(own, alpha)| packer.best([own, spare]).profit - alpha);
            Room { spare, share: 0.0, allowance: needs.fold(f64::NEG_INFINITY, f64::max) }
        };
        betas = second.choices.iter().map(|choice| beta(second.spare(choice))).collect();
        add_side(second, &Vec::from_iter(betas.iter().map(|room| room.allowance)));
        // Of those with the same β, only the roomiest can decide an α.
        betas.order_by(|a, b| b.spare.total_cmp(&a.spare));
        betas.dedup_by_key(|room| room.allowance);
    }
    spares.iter_mut().for_each(|spare| *spare = packer.alpha(*spare, &betas));
    add_side(first, &spares);
    for sender in &senders {
        terms.extend(sender.choices.iter().map(|choice| (choice.variable, sender.profit(choice))));
    }
    Ok(Some(Constraint::at_most(terms, limit)).filter(|cut| cut.violation(values) > PARAMETERS.min_violation))
}

/// Takes a sender's smallest item off the spare capacities, or with the factor −1 gives it back.
fn set_aside(rooms: &mut [Vec<Room>; 2], sender: &Sender, factor: f64) {
    let circuits = sender.items.first().map_or(0.0, |item| factor * item.circuits);
    for (rooms, _) in rooms.iter_mut().zip(sender.fills).filter(|(_, fills)| *fills) {
        rooms.iter_mut().for_each(|room| room.spare -= circuits);
    }
}

/// The frontiers of the senders that fill the first knapsack alone, the second alone, and both.
struct Packer([Frontier; 3]);

impl Packer {
    /// A packing's contents are the items, numbered through all senders.
    fn new(senders: &[Sender], capacity: f64) -> Self {
        let (mut packer, mut options, mut bit) = (Self([capacity; 3].map(Frontier::new)), Vec::new(), 1);
        for sender in senders {
            let mut option = Packing::default();
            options.clear();
            for item in &sender.items {
                let (profit, contents) = (option.profit + item.profit, option.contents | bit);
                option = Packing { weight: item.circuits, profit, contents };
                options.push(option);
                bit <<= 1;
            }
            packer.add(sender.fills, &options);
        }
        packer
    }

    fn add(&mut self, [first, second]: [bool; 2], options: &[Packing]) {
        self.0[usize::from(second) + usize::from(first && second)].add(options);
    }

    /// `K`: the best of the shared packings, each with the best that fits beside it on either link. Its weight is
    /// that of the shared part.
    fn best(&self, spares: [f64; 2]) -> Packing {
        let (mut best, room) = (Packing::default(), spares[0].min(spares[1]).max(0.0));
        for shared in self.0[2].packings().iter().take_while(|shared| shared.weight <= room) {
            let [first, second] = [0, 1].map(|side| self.0[side].best_within(spares[side] - shared.weight));
            let profit = shared.profit + first.profit + second.profit;
            if profit > best.profit {
                best = Packing {
                    profit,
                    contents: shared.contents | first.contents | second.contents,
                    ..*shared
                };
            }
        }
        best
    }

    /// `α = max_b (K(a, b) − β_b)`, for a configuration `a` with this spare capacity.
    fn alpha(&self, spare: f64, second: &[Room]) -> f64 {
        let needs = second.iter().map(|room| self.best([spare, room.spare]).profit - room.allowance);
        needs.fold(f64::NEG_INFINITY, f64::max)
    }
}

/// The separation LP: maximises `Σ_j share_j p_j − Σ_a z_a α_a − Σ_b z_b β_b`, subject to `Σ_j p_j ≤ 1`, and
/// `Σ_{j ∈ P} p_j ≤ α_a + β_b` for each packing `P` that fits `a` and `b`.
///
/// The packings come in as rows when they are found. Returns whether the profits give a violated cut.
async fn find_profits(
    senders: &mut [Sender<'_>],
    rooms: &mut [Vec<Room>; 2],
    run: &Run,
) -> Result<bool, Stopped> {
    let mut model = Model::new(Sense::Maximise);
    let shares = senders.iter().flat_map(|sender| &sender.items).map(|item| item.share);
    model.variables.extend(shares.map(|share| Variable::continuous(share).within(0.0, 1.0)));
    let items = model.variables.len();
    for room in rooms.iter().flatten() {
        model.add_variable(Variable::continuous(-room.share).within(0.0, room.spare.is_finite().into()));
    }
    model.add_constraint(Constraint::at_most((0..items).map(|item| (item, 1.0)), 1.0));
    let spares = rooms.iter().flatten().map(|room| room.spare).filter(|spare| spare.is_finite());
    let (widest, mut lp) = (spares.fold(0.0, f64::max), Lp::new(&model));
    for _ in 0..PARAMETERS.max_lp_rounds {
        if lp.solve(run).await? != LpStatus::Optimal || lp.objective() < PARAMETERS.min_violation {
            return Ok(false);
        }
        for (index, item) in senders.iter_mut().flat_map(|sender| &mut sender.items).enumerate() {
            item.profit = lp.value(index).max(0.0);
        }
        for (variable, room) in (items..).zip(rooms.iter_mut().flatten()) {
            room.allowance = lp.value(variable);
        }
        let (packer, mut rows) = (Packer::new(senders, widest), Vec::new());
        for (alpha, first) in (items..).zip(&rooms[0]) {
            for (beta, second) in (items + rooms[0].len()..).zip(&rooms[1]) {
                let best = packer.best([first.spare, second.spare]);
                if best.profit > first.allowance + second.allowance + NOISE {
                    let contents = fill_up(senders, best.contents, [first.spare, second.spare]);
                    let packed = (0..items).filter(|item| contents >> item & 1 == 1).map(|item| (item, 1.0));
                    rows.push(Constraint::at_most(packed.chain([(alpha, -1.0), (beta, -1.0)]), 0.0));
                }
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
fn fill_up(senders: &[Sender], mut contents: u32, mut spares: [f64; 2]) -> u32 {
    // The first pass takes out the room of what is packed already.
    for is_adding in [false, true] {
        let mut bit = 1;
        for sender in senders {
            let (mut smaller, mut follows) = (0.0, true);
            for item in &sender.items {
                let left = [0, 1]
                    .map(|side| spares[side] - f64::from(sender.fills[side]) * (item.circuits - smaller));
                let is_packed = contents & bit != 0;
                if if is_adding { follows && !is_packed && left[0].min(left[1]) >= 0.0 } else { is_packed } {
                    (spares, contents) = (left, contents | bit);
                }
                (smaller, follows) = (item.circuits, contents & bit != 0);
                bit <<= 1;
            }
        }
    }
    contents
}

/// By the least factor that keeps their ratios, if there is one. Each `β` is scaled with them.
fn make_profits_whole(senders: &mut [Sender], second: &mut [Room]) {
    let profits = || senders.iter().flat_map(|sender| &sender.items).map(|item| item.profit);
    let highest = profits().fold(NOISE, f64::max);
    let factor = |most: u32| f64::from(most) / highest;
    let is_exact =
        |&most: &u32| profits().all(|profit| (profit * factor(most) + NOISE).fract() < 2.0 * NOISE);
    let factor = factor((1..PARAMETERS.max_profit).find(is_exact).unwrap_or(PARAMETERS.max_profit));
    let items = senders.iter_mut().flat_map(|sender| &mut sender.items).map(|item| &mut item.profit);
    for amount in items.chain(second.iter_mut().map(|room| &mut room.allowance)) {
        *amount = (*amount * factor).round();
    }
}
