//! The tuning of Benders decomposition.

pub struct Parameters {
    /// `α` in the point to separate, `y_out + α (y_in − y_out)`. It damps the master's early solutions.
    pub in_weight: f64,
    /// Modules become integer once `cost(y_in) ≤ (1 + relaxation_gap) × cost(y_out)`.
    pub relaxation_gap: f64,
    /// The node limit of the first integer master.
    pub first_node_limit: u64,
    /// For each edge, so many of the tightest cuts start in the master. The others wait in the pool.
    pub rows_per_edge: usize,
    /// The slackest cuts beyond these are forgotten.
    pub max_cuts: usize,
    /// So many of the most violated cuts leave the pool in one round of separation.
    pub max_cuts_per_round: usize,
}

pub const PARAMETERS: Parameters = Parameters {
    in_weight: 0.5,
    relaxation_gap: 0.002,
    first_node_limit: 100,
    rows_per_edge: 3,
    max_cuts: 20_000,
    max_cuts_per_round: 50,
};
