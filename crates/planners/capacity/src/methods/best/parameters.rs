//! The tuning of PDHG and its column generation. `gap` is `Pdhg::scaled_gap`.

pub struct Parameters {
    /// Up to so many flows and balances, the simplex method solves the model at once.
    pub small_model: f64,
    /// The largest model that is handed to the simplex method when the rounds do not reach the goal.
    pub max_simplex_model: f64,
    /// PDHG has so many rounds on such a model.
    pub rounds_before_simplex: u64,
    /// The passes of heuristic pricing in one round.
    pub pricings: Growing,
    /// The PDHG steps after each pass.
    pub steps_per_pricing: Growing,
    /// With `ω = primal_weight × periods` and step size `η`, primal steps scale by `η / ω` and dual steps by
    /// `η ω`.
    pub primal_weight: f64,
    /// `η ← min(step_growth × η, step_safety × stable, max_step_size)` after each step.
    pub step_growth: f64,
    /// The share of the largest stable step size that `η` may reach.
    pub step_safety: f64,
    /// The limit of `η`.
    pub max_step_size: f64,
    /// In preconditioning, `scale_et = own_share × π_et + (1 − own_share) × mean_dual_e`.
    pub own_share: f64,
    /// `mean_dual_e = max(Σ_t π_et, min_dual_sum × typical price) / periods`.
    pub min_dual_sum: f64,
    /// Heuristic pricing uses the lengths `π_et + s × mean_dual_e`, with `s = smoothing_per_gap × gap`. Most
    /// duals are zero off the peak, and paths would otherwise wander.
    pub smoothing_per_gap: f64,
    /// The lower limit of `s`.
    pub min_smoothing: f64,
    /// The upper limit of `s`.
    pub max_smoothing: f64,
    /// A path enters only if its reduced cost is below `−margin_per_gap × gap × Σ_{e ∈ p} mean_dual_e`. Those
    /// kept out could together close only about this share of the gap.
    pub margin_per_gap: f64,
    /// The upper limit of `gap`.
    pub max_gap: f64,
    /// The Bellman-Ford sweeps of heuristic pricing.
    pub sweeps: u32,
    /// A path is dropped after more passes of pricing than these without flow.
    pub max_idle_reviews: u32,
    /// A restart diverts flow from segments priced above `overpriced × periods × mean_dual_e`. Flows only
    /// near their limits gradually, and even a sliver of a prohibitive tier would spoil the design.
    pub overpriced: f64,
    /// It also empties a segment that holds less than `max_sliver × typical demand`, and costs less than
    /// `sliver_per_gap × (cost − bound) / edges`.
    pub max_sliver: f64,
    /// See `max_sliver`.
    pub sliver_per_gap: f64,
    /// Multiplies `sliver_per_gap` after a round that finds no cheaper design.
    pub sliver_decay: f64,
    /// A detour pays `free_share × mean_dual_e` for capacity that is already held, so that it takes few
    /// edges.
    pub free_share: f64,
    /// With more paths, the crossover would take longer than the rounds did.
    pub max_crossover_paths: usize,
    /// The crossover is given up after so many pivots.
    pub max_crossover_pivots: u64,
}

pub const PARAMETERS: Parameters = Parameters {
    small_model: 3e3,
    max_simplex_model: 2e5,
    rounds_before_simplex: 150,
    pricings: Growing { first: 10, rounds_per_rise: 2, max: 60 },
    steps_per_pricing: Growing { first: 5, rounds_per_rise: 10, max: 20 },
    primal_weight: 0.5,
    step_growth: 1.02,
    step_safety: 0.7,
    max_step_size: 10.0,
    own_share: 0.8,
    min_dual_sum: 0.01,
    smoothing_per_gap: 3.0,
    min_smoothing: 1e-3,
    max_smoothing: 0.1,
    margin_per_gap: 0.3,
    max_gap: 0.1,
    sweeps: 5,
    max_idle_reviews: 2,
    overpriced: 2.0,
    max_sliver: 0.05,
    sliver_per_gap: 15.0,
    sliver_decay: 0.95,
    free_share: 0.01,
    max_crossover_paths: 2500,
    max_crossover_pivots: 10_000,
};

/// A count that grows with the round: `min(first + round / rounds_per_rise, max)`.
pub struct Growing {
    first: u64,
    rounds_per_rise: u64,
    max: u64,
}

impl Growing {
    pub fn in_round(&self, round: u64) -> u64 {
        (self.first + round / self.rounds_per_rise).min(self.max)
    }
}
