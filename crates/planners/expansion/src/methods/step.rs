use serde::{Deserialize, Serialize};

/// One step of a method. Links, systems, routes and periods are counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Htcpq(Rule),
    /// A link's cheapest schedule for its `loads`, as the slots that get units and how many.
    Schedule {
        link: usize,
        loads: Vec<f64>,
        units: Vec<(usize, u32)>,
        cost: f64,
    },
    /// A whole design is offered.
    Propose {
        source: Source,
        cost: f64,
    },
    /// The LP is solved, with so many more rows: cuts, or the model's own.
    Relax {
        rows: usize,
        bound: f64,
    },
    /// A smaller program was solved, with the units of these links free.
    Neighbourhood {
        links: Vec<usize>,
        saving: f64,
    },
    /// Branch-and-cut takes over.
    Branch {
        variables: usize,
        constraints: usize,
    },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Greedy,
    Annealing,
    Settling,
}

/// One use of a rule of HTCPQ's steps 0 to 6. What is `unmet` is what the link's units so far cannot hold.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    /// The paper's systems 1, 2 and 3 are chosen.
    Begin { systems: [usize; 3] },
    /// A link that is locked out sends everything over this route.
    Force { route: usize },
    /// In step 0 or 5, whole units of the largest system are filled at once.
    Fill { step: u8, link: usize, period: usize, unmet: f64, system: usize, units: u32 },
    /// Step 1 builds a high-usage link for its `unmet` circuits in the first and last periods.
    /// The first alone may reach `at_once`, or the two may reach `with_growth`.
    Busy { link: usize, unmet: [f64; 2], at_once: f64, with_growth: [f64; 2], system: usize },
    /// Step 1 weighs the largest `system` that the link would fill against the `extra` circuits on its route.
    Weigh { route: usize, unmet: f64, system: Option<usize>, extra: f64, built: bool },
    /// Step 2 passes over a link whose installed units hold all that may come to it.
    Suffice { link: usize },
    /// Step 2 adds the one of this `rank` among the three `systems`, for the link's `own` unmet circuits in the last
    /// period, or for the `mean` of all that may come to it.
    Equip { link: usize, own: f64, mean: f64, systems: [usize; 3], rank: usize },
    /// Step 2 first adds the largest system, where the link's `own` circuits will fill it.
    Outgrow { link: usize, own: f64, system: usize },
    /// Step 3, which is about the second period. `own` is given where the link's own growth decides.
    Anticipate { link: usize, own: Option<f64>, overflow: f64, spare: f64, system: Option<usize> },
    /// Step 4 reroutes all that is unmet, if the route's `bottleneck` has as much `spare`.
    Fit { route: usize, period: usize, unmet: f64, bottleneck: usize, spare: f64 },
    /// Step 5 adds these `systems` to the link, perhaps a small unit to the link that is `widened`, and reroutes the
    /// `rest`. The `costs` are the least without and with a new unit on the link itself.
    Choose {
        route: usize,
        period: usize,
        unmet: f64,
        systems: Vec<usize>,
        widened: Option<usize>,
        rest: f64,
        costs: [f64; 2],
    },
    /// Step 6 compares the prices of a circuit for the `added` ones, and reroutes those that are `moved`.
    Trade { route: usize, period: usize, added: f64, direct: f64, detour: f64, moved: f64 },
}
