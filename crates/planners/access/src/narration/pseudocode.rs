//! The methods in outline.

const ALL_TANDEM: &str = "
    start | Lease no DS1, and one DS3 at each locked hub
          | For each office:
          |   Send all of its minutes through the tandem
          | Add up the charges
    keep  | Keep this design";

const NO_HUBS: &str = "
    start     | Start with all traffic on the tandem
              | For each office:
    size      |   Lease DS1s to the POP while the next saves more than it costs
    multiplex | Pay for the multiplexers that they need at the POP
    keep      | Keep this design";

const ONE_PASS: &str = "
    start     | Start with all traffic on the tandem
    size      | Step 1: each office leases the DS1s that pay on a line to the POP
    multiplex | Pay for the multiplexers that they need at the POP
    locate    | Step 2: find the cheapest hubs for just these DS1s
    hub       |   Add and drop DS3s to match
    rehome    |   Move each office's DS1s to its new hubs
    keep      | Keep each design that is the best so far";

const H1: &str = "
    start          | Start with all traffic on the tandem
    size multiplex | Step 1: each office leases the DS1s that pay on a line to the POP
                   | Repeat:
    locate         |   Step 2: find the cheapest hubs for just these DS1s
    hub            |     Add and drop DS3s to match
    rehome         |     Move each office's DS1s to its new hubs
    restricted     |   Step 3: empty the DS3s, and allow only the same homings
    augment        |     While a DS1 fits and pays, lease the one that saves most
    packed         |     Give up any DS3 that is left empty
    judge stop     |   Stop if step 3 saved nothing
    keep           | Keep each design that is the best so far";

const H2: &str = "
    start size multiplex | Step 1: each office leases the DS1s that pay on a line to the POP
                         | Repeat:
    locate               |   Step 2: find the cheapest hubs for just these DS1s
    hub rehome           |     Add and drop DS3s, and move DS1s, to match
                         |   Step 3: empty the DS3s, and refill them under the first rule that works:
    unconstrained        |     3a: any office may use any hub
    heuristic            |     3b: an office at its limit of hubs takes no new one
    restricted           |     3c: only the homings of step 2 are allowed
    augment packed       |     While a DS1 fits and pays, lease the one that saves most
    judge                |     A rule works if no office has too many hubs and the cost is no higher
    stop                 |   Stop if step 3 saved nothing
    keep                 | Keep each design that is the best so far";

const LINEARISED: &str = "
    start | Start with all traffic on the tandem, then try DS1s straight to the POP
    model | Write an integer program, with a variable for each DS1's saving
          | Branch and bound until the design meets the bound:
    keep  |   Keep each better design that turns up
    bound |   Raise the bound to the lowest of the open nodes";

const BEST: &str = "
    start  | Start with all traffic on the tandem
    relax  | Let each DS1 bid for hubs, which gives a bound and rough DS3 counts
    anneal | Anneal: add, drop and move DS3s, and refill them each time
    branch | Branch and cut, on the homings that a cheaper design could use
           | All along:
    keep   |   Keep each better design that turns up
    bound  |   Raise the bound, until it meets the design";

const BEST_OF_CATALOGUE: &str = "
    start  | Start with all traffic on the tandem
    relax  | Let each line bid for hubs, which gives a bound and rough sizes of hub
    anneal | Anneal: grow, shrink, move and merge hubs, and refill them each time
    branch | Branch and cut, on the homings that a cheaper design could use
           | All along:
    keep   |   Keep each better design that turns up
    bound  |   Raise the bound, until it meets the design";

pub fn of(method: &str, has_catalogue: bool) -> &'static str {
    match method {
        "all-tandem" => ALL_TANDEM,
        "no-hubs" => NO_HUBS,
        "one-pass" => ONE_PASS,
        "h1" => H1,
        "h2" => H2,
        "linearised" => LINEARISED,
        _ if has_catalogue => BEST_OF_CATALOGUE,
        _ => BEST,
    }
}
