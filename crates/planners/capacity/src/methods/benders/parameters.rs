//! The method's tuning. No bound or design depends on these for its truth.

use super::separation::Effort;

pub struct Parameters {
    /// Of the search for two routes that share no risk group.
    pub max_pair_nodes: usize,
    /// Gradient projection aims below each capacity by this share of a typical one.
    pub margin: f64,
    /// The length of a channel that has room, as a share of that margin.
    pub base_length: f64,
    /// A sweep has stalled unless it cuts the excess to this share.
    pub least_progress: f64,
    pub max_stalls: u32,
    pub multiplier_step: f64,
    pub max_sweeps: usize,
    /// That enter the subproblem in one round of pricing.
    pub paths_per_channel: usize,
    /// As a multiple of all other prices together.
    pub overflow_price: f64,
    /// Past both of these, the pool drops the half that it used longest ago.
    pub max_cuts: usize,
    pub cuts_per_edge: usize,
    /// Cuts that are rounded for each row that is wanted.
    pub tried_per_row: usize,
    /// Of a rounded row, in modules.
    pub least_violation: f64,
    pub cutsets_per_search: usize,
    /// States × demands. Past the first, ADMM leads the relaxation, and past the second even if whole variables follow.
    pub few_routings: f64,
    pub many_routings: f64,
    /// ADMM's `ρ`, in an edge's price for each typical capacity: at first, summed over a year's states, and at most.
    pub first_stiffness: f64,
    pub max_first_stiffness: f64,
    pub stiffening: f64,
    pub max_stiffness: f64,
    /// The share of an edge's price that all states together pay for any load, so that routes stay short.
    pub pull: f64,
    /// A demand only moves to gain as much as that share on so many typical edges.
    pub pull_hops: f64,
    /// A smaller share of a typical capacity is not worth holding where ADMM holds none.
    pub sliver: f64,
    /// What moves away from there may raise other edges by this share of it.
    pub headroom: f64,
    /// Round `k` of ADMM moves flow in steps of up to `quantum / k` of a typical capacity.
    pub quantum: f64,
    /// Before the rounds, the intact states get so many sweeps towards this share of the capacities.
    pub first_sweeps: usize,
    pub first_load: f64,
    /// An edge's `ρ` follows its own capacity by this share, and a typical one by the rest.
    pub own_scale: f64,
    pub rounds_per_design: usize,
    pub rounds_per_bound: usize,
    /// In the first rounds of ADMM, only the flows move.
    pub held_rounds: usize,
    /// The prices of round `k` have the weight `recency / k` in their mean.
    pub recency: f64,
    /// The most rounds of cuts that may pass before the bound first moves.
    pub flat_rounds: usize,
    /// Where nothing is rounded, cutsets are measured in this share of a node's mean traffic.
    pub fineness: f64,
    /// The mean steps of the tabu search for cutsets between restarts.
    pub walk_length: u32,
    /// Of the restarts, in a network with more nodes than that.
    pub sweep_share: f64,
    pub walk_noise: f64,
    pub walk_tenure: u32,
    pub merge_noise: f64,
    /// A partition takes memory for each pair of nodes.
    pub max_partitioned_nodes: usize,
    pub pair_sweeps: usize,
    /// Of capacity past a limit, in typical prices.
    pub barred_price: f64,
    /// A row leaves the relaxation after it has been slack so many times.
    pub max_row_age: u32,
    pub max_pool_rounds: usize,
    pub in_weight: f64,
    /// Where whole variables follow, the relaxation is solved no closer.
    pub relaxation_gap: f64,
    /// The bound has stalled if so many rounds raise it by less than this share.
    pub stall_rounds: usize,
    pub stall_gain: f64,
    /// With fewer combinatorial rows, the states are routed for more.
    pub few_rows: usize,
    /// Demands × edges, for linking cuts.
    pub max_linked_flows: usize,
    /// They are sought past this gap.
    pub linking_gap: f64,
    /// Each round of so many steps of the volume algorithm gives a cut.
    pub linking_rounds: usize,
    pub linking_steps: usize,
    /// Of the multiplier of a master's row, beside the potentials.
    pub row_weight: f64,
    /// States × demands, past which a search for cutsets is quicker than the first subproblems.
    pub cutsets_from: f64,
    /// Of the work on designs, for the local search where it applies.
    pub local_share: f64,
    /// At a time, with one state.
    pub local_work: f64,
    /// A violated cut's penalty is this, and its shortfall in modules.
    pub penalty_step: f64,
    /// The steps for which an edge that has moved may not move up, or down.
    pub up_tenure: u64,
    pub down_tenure: u64,
    pub sampled_moves: usize,
    pub cuts_per_check: usize,
    /// After so many routings that fail, it goes back to the incumbent, where the cuts say most.
    pub max_misses: u32,
    pub max_working_cuts: usize,
    /// A subproblem that need only decide ends once its cut shows this share of its overflow.
    pub clear_violation: f64,
    /// Edges × years. In a larger master, strong branching costs more than it saves.
    pub max_probed_edges: usize,
    /// A dive opens this share of the fractional edges after so many rounds of cuts.
    pub dive_share: f64,
    pub dive_rounds: usize,
    /// Routing ends once so many states have given a cut.
    pub root_misfits: usize,
    pub tree_misfits: usize,
    /// The edges of a neighbourhood.
    pub first_part: f64,
    pub least_part: f64,
    /// Neighbourhoods in a row that may fail, once the tree is finished.
    pub last_failures: u64,
    /// Shares of the work in the tree.
    pub repair_share: f64,
    pub routing_share: f64,
    pub neighbourhood_share: f64,
    /// For a neighbourhood with one state. It has grown by as much again after `patience` failures.
    pub part_work: f64,
    pub patience: f64,
    /// For the relaxation, its rounding, a node of the tree, one of a neighbourhood, and a whole solution.
    pub cutset_effort: Effort,
    pub root_effort: Effort,
    pub node_effort: Effort,
    pub part_effort: Effort,
    pub whole_effort: Effort,
}

pub const PARAMETERS: Parameters = Parameters {
    max_pair_nodes: 100,
    margin: 0.003,
    base_length: 0.02,
    least_progress: 0.8,
    max_stalls: 2,
    multiplier_step: 0.5,
    max_sweeps: 10,
    paths_per_channel: 2,
    overflow_price: 100.0,
    max_cuts: 4000,
    cuts_per_edge: 40,
    tried_per_row: 10,
    least_violation: 0.02,
    cutsets_per_search: 10,
    few_routings: 2e4,
    many_routings: 1e6,
    first_stiffness: 25.0,
    max_first_stiffness: 0.1,
    stiffening: 1.2,
    max_stiffness: 5.0,
    pull: 0.01,
    pull_hops: 10.0,
    sliver: 0.01,
    headroom: 0.1,
    quantum: 0.1,
    first_sweeps: 10,
    first_load: 0.7,
    own_scale: 0.5,
    rounds_per_design: 5,
    rounds_per_bound: 10,
    held_rounds: 3,
    recency: 3.0,
    flat_rounds: 60,
    fineness: 0.1,
    walk_length: 40,
    sweep_share: 0.6,
    walk_noise: 0.3,
    walk_tenure: 6,
    merge_noise: 0.2,
    max_partitioned_nodes: 120,
    pair_sweeps: 2,
    barred_price: 1e6,
    max_row_age: 8,
    max_pool_rounds: 10,
    in_weight: 0.5,
    relaxation_gap: 0.01,
    stall_rounds: 10,
    stall_gain: 0.0005,
    few_rows: 10,
    max_linked_flows: 200_000,
    linking_gap: 0.04,
    linking_rounds: 15,
    linking_steps: 100,
    row_weight: 1.0,
    cutsets_from: 300.0,
    local_share: 0.8,
    local_work: 1e8,
    penalty_step: 1.0,
    up_tenure: 2,
    down_tenure: 1,
    sampled_moves: 12,
    cuts_per_check: 5,
    max_misses: 2,
    max_working_cuts: 2000,
    clear_violation: 0.3,
    max_probed_edges: 60,
    dive_share: 0.03,
    dive_rounds: 3,
    root_misfits: 20,
    tree_misfits: 2,
    first_part: 15.0,
    least_part: 8.0,
    last_failures: 200,
    repair_share: 0.1,
    routing_share: 0.1,
    neighbourhood_share: 0.6,
    part_work: 5e7,
    patience: 20.0,
    cutset_effort: Effort { searches: 20, steps_per_node: 2.0, partitions: 0, max_rows: 200 },
    root_effort: Effort { searches: 10, steps_per_node: 4.0, partitions: 10, max_rows: 100 },
    node_effort: Effort { searches: 1, steps_per_node: 0.5, partitions: 1, max_rows: 20 },
    part_effort: Effort { searches: 0, steps_per_node: 0.5, partitions: 0, max_rows: 20 },
    whole_effort: Effort { searches: 1, steps_per_node: 2.0, partitions: 0, max_rows: 5 },
};
