//! Reliability branching (Achterberg, Koch and Martin 2005): pseudo-costs, and strong branching until they are
//! reliable.

use serde::Deserialize;
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::domain::BoundChange;
use super::tree::Tree;

/// Of reliability branching. A probe is strong branching on one side of one candidate.
struct Parameters {
    /// A variable's pseudo-costs are reliable after reliability + growth · √nodes observations each way, since a
    /// longer search repays better choices.
    reliability: u32,
    /// See `reliability`.
    reliability_growth: f64,
    /// The search ends after this many candidates in a row that are no better.
    lookahead: usize,
    /// Of the dual simplex.
    pivots_per_probe: u64,
    /// All probes together may take free_probe_pivots + probe_share · the LP's pivots.
    free_probe_pivots: u64,
    /// See `free_probe_pivots`.
    probe_share: f64,
    /// ε in the score, as a share of the mean pseudo-cost. It makes the other side count where one gains
    /// nothing.
    min_gain: f64,
}

const PARAMETERS: Parameters = Parameters {
    reliability: 2,
    reliability_growth: 0.4,
    lookahead: 6,
    pivots_per_probe: 60,
    free_probe_pivots: 20_000,
    probe_share: 0.4,
    min_gain: 1e-4,
};

/// Which fractional variable is split. The first two are the textbook's, kept to show what the third gains.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum BranchingRule {
    First,
    MostFractional,
    PseudoCosts,
}

/// One side of a split at a fractional value.
#[derive(Debug, Clone, Copy)]
pub struct Branching {
    pub variable: usize,
    pub value: f64,
    pub up: bool,
}

impl Branching {
    pub fn bound_change(self) -> BoundChange {
        BoundChange::branch(self.variable, self.value, self.up)
    }

    pub fn opposite(self) -> Self {
        Self { up: !self.up, ..self }
    }

    pub fn distance(self) -> f64 {
        if self.up { self.value.ceil() - self.value } else { self.value - self.value.floor() }
    }
}

pub enum Choice {
    /// The side to take first.
    Split(Branching),
    /// The other side holds nothing better.
    Forced(BoundChange),
    /// Neither side does.
    Pruned,
}

#[derive(Debug, Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1);
    }

    fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// How much the bound has risen per unit that each variable was pushed down or up.
pub struct PseudoCosts {
    by_variable: Vec<[Mean; 2]>,
    overall: Mean,
    probe_pivots: u64,
    /// Each with its gain, if the tree may be shared.
    pub probes: Vec<(Branching, f64)>,
}

impl PseudoCosts {
    pub fn new(variable_count: usize) -> Self {
        Self {
            by_variable: vec![Default::default(); variable_count],
            overall: Mean::default(),
            probe_pivots: 0,
            probes: Vec::new(),
        }
    }

    pub fn record(&mut self, branching: Branching, gain: f64) {
        /// Over a shorter distance, the gain is mostly noise.
        const SHORTEST_DISTANCE: f64 = 1e-3;
        // A parent's bound is infinite where its duals proved nothing.
        let gain = if gain.is_finite() { gain } else { 0.0 };
        let per_unit = gain.max(0.0) / branching.distance().max(SHORTEST_DISTANCE);
        self.by_variable[branching.variable][usize::from(branching.up)].add(per_unit);
        self.overall.add(per_unit);
    }

    /// The distance to the integer × the variable's pseudo-cost, or the mean of all if it has none yet.
    pub fn expected_gain(&self, branching: Branching) -> f64 {
        let own = self.by_variable[branching.variable][usize::from(branching.up)].value();
        branching.distance() * own.unwrap_or_else(|| self.typical())
    }

    fn typical(&self) -> f64 {
        self.overall.value().filter(|&mean| mean > 0.0).unwrap_or(1.0)
    }

    fn is_reliable(&self, variable: usize, nodes: u64) -> bool {
        let needed = PARAMETERS.reliability + (PARAMETERS.reliability_growth * (nodes as f64).sqrt()) as u32;
        self.by_variable[variable].iter().all(|mean| mean.count >= needed)
    }

    /// The product rule: max(down, ε) · max(up, ε).
    fn score(&self, [down, up]: [f64; 2]) -> f64 {
        let least = PARAMETERS.min_gain * self.typical();
        down.max(least) * up.max(least)
    }
}

/// The upward side of a split, with the gains of the downward and upward sides.
type Candidate = (Branching, [f64; 2]);

impl Tree<'_, '_> {
    pub async fn choose_branching(
        &mut self,
        values: &[f64],
        fractional: Vec<usize>,
    ) -> Result<Choice, Stopped> {
        let nearer_side = |&variable: &usize| Branching {
            variable,
            value: values[variable],
            up: values[variable].round() > values[variable],
        };
        let mut sides = fractional.iter().map(nearer_side);
        let plain = match self.state.options.branching {
            BranchingRule::First => sides.next(),
            BranchingRule::MostFractional => sides.min_by(|a, b| b.distance().total_cmp(&a.distance())),
            BranchingRule::PseudoCosts => None,
        };
        match plain {
            Some(side) => Ok(Choice::Split(side)),
            None => self.choose_by_gains(values, fractional).await,
        }
    }

    async fn choose_by_gains(&mut self, values: &[f64], fractional: Vec<usize>) -> Result<Choice, Stopped> {
        let candidates = self.ranked_candidates(values, fractional);
        let (mut best, mut best_score, mut since_best) = (candidates[0], f64::NEG_INFINITY, 0);
        for (up, mut gains) in candidates {
            if !self.pseudo_costs.is_reliable(up.variable, self.state.nodes) && self.may_probe() {
                gains = match (self.probe(up.opposite()).await?, self.probe(up).await?) {
                    (Some(down_gain), Some(up_gain)) => [down_gain, up_gain],
                    (None, Some(_)) => return Ok(Choice::Forced(up.bound_change())),
                    (Some(_), None) => return Ok(Choice::Forced(up.opposite().bound_change())),
                    (None, None) => return Ok(Choice::Pruned),
                };
            }
            let score = self.pseudo_costs.score(gains);
            since_best += 1;
            if score > best_score {
                (best, best_score, since_best) = ((up, gains), score, 0);
            } else if since_best >= PARAMETERS.lookahead {
                break;
            }
        }
        let (up, [down_gain, up_gain]) = best;
        // Until there is a solution, going up tends to decide more and so to reach one sooner.
        let go_up = self.cutoff.is_infinite() || up_gain <= down_gain;
        Ok(Choice::Split(if go_up { up } else { up.opposite() }))
    }

    pub fn keep_highest_priority(&self, variables: &mut Vec<usize>) {
        if let Some(priorities) = &self.priorities {
            let highest = variables.iter().map(|&variable| priorities[variable]).max();
            variables.retain(|&variable| Some(priorities[variable]) == highest);
        }
    }

    fn ranked_candidates(&self, values: &[f64], mut fractional: Vec<usize>) -> Vec<Candidate> {
        self.keep_highest_priority(&mut fractional);
        let costs = &self.pseudo_costs;
        let candidate = |variable: usize| {
            let up = Branching { variable, value: values[variable], up: true };
            (up, [up.opposite(), up].map(|side| costs.expected_gain(side)))
        };
        let mut candidates: Vec<Candidate> = fractional.into_iter().map(candidate).collect();
        candidates.order_by(|a, b| costs.score(b.1).total_cmp(&costs.score(a.1)));
        candidates
    }

    fn may_probe(&self) -> bool {
        let allowance = PARAMETERS.free_probe_pivots
            + (PARAMETERS.probe_share * self.relaxation.lp.pivots() as f64) as u64;
        self.state.options.strong_branching && self.pseudo_costs.probe_pivots < allowance
    }

    /// The gain of one side, or `None` if it holds nothing better.
    async fn probe(&mut self, side: Branching) -> Result<Option<f64>, Stopped> {
        let (lp, bound_change) = (&mut self.relaxation.lp, side.bound_change());
        let (lower, upper) = self.domain.bounds(side.variable);
        let bounds = (lower.max(bound_change.lower), upper.min(bound_change.upper));
        if bounds.0 > bounds.1 {
            return Ok(None);
        }
        let (objective, pivots) = (lp.objective(), lp.pivots());
        let estimate = lp.probe(side.variable, bounds, PARAMETERS.pivots_per_probe, self.state.run).await?;
        self.pseudo_costs.probe_pivots += lp.pivots() - pivots;
        let Some(gain) = estimate.map(|estimate| estimate - objective) else { return Ok(None) };
        self.pseudo_costs.record(side, gain);
        self.pseudo_costs.probes.extend(self.state.subject.is_some().then_some((side, gain)));
        Ok(Some(gain))
    }
}
