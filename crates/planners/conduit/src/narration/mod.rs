//! The methods' pseudocode, and how their designs are drawn.

mod sentences;

use trunkline_core::contract::{Item, LayerStyle, Mark, Narrated, StepDescription, Tone, Unit, Words};

use super::evaluate::cable_demand;
use super::methods::Step;
use super::study::{CONDUITS, HUB_CABLES, HUBS, USERS_CABLES};
use super::{Conduit, Piece};

const PARTIAL_HUBS: &str = "Hubs paid for in part";
const PARTIAL_CONDUITS: &str = "Conduits paid for in part";
const USERS_LOADS: &str = "Users' cables on each edge";

const DUAL_ASCENT: &str = "
    begin   | Bound the cost by the cables alone, as if hubs and conduit were free
            | Until every cable has reached a hub that is paid for:
            |   Take the cable with the fewest ways onward
    ascend  |   Raise its offer on all of them, until one is paid for
            |   Let it pass on over all conduit that is paid for
    bound   | The cables and their offers sum to a bound on all designs
    take    | Take the hubs and the conduit that are paid for in full
    join    | Join up whatever is still cut off
    settle  | Lay each cable by its shortest path, and lift unused conduit
    try     | Add or drop one edge or hub at a time, wherever that saves
    keep    | Keep each better design
    finish  | The design is now a local optimum";

const SEQUENTIAL: &str = "
           | As if conduit were free, and while it saves:
    site   |   Make the best opening, closing or swap of a hub
           | For each hub, and then each user, that is still cut off:
    join   |   Dig the cheapest way to the rest, as if cable were free
    settle | Lay each cable by its shortest path in that conduit
    keep   | Keep the design";

const FLOW_MODEL: &str = "
    model   | Write one flow for each user and for each pair of hub sites
    relax   | Solve the LP, in which hubs and conduit may be bought in part
            | Branch on the fractions until none is left:
    keep    |   Keep each better design
    bound   |   The lowest LP that is still open bounds all designs
    compare | Compare the design with the first LP";

const BEST: &str = "
    begin   | Bound the cost by the cables alone
    start   | Make first designs by simple rules
            | Repeat until the design meets the bound:
    steiner |   Bound the conduit as a Steiner tree, and reshape that tree for the cables
    improve |   Add or drop one edge or hub at a time
    node    |   Open or close hubs in a tree, and bound each node by dual ascent
    anneal  |   Anneal: tear up a little conduit at random, and mend it
    leaf    |   Where all hubs are settled, finish by a small integer program
    keep    | Keep each better design that turns up
    bound   | The lowest open node bounds all designs";

impl Narrated for Conduit {
    fn pseudocode(&self, method: &str) -> &'static str {
        match method {
            "dual-ascent" => DUAL_ASCENT,
            "sequential" => SEQUENTIAL,
            "flow-model" => FLOW_MODEL,
            _ => BEST,
        }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        sentences::Narrator { plan: self, words }.tell(step)
    }

    fn looks(&self) -> Vec<LayerStyle> {
        vec![
            LayerStyle::new(PARTIAL_CONDUITS, Tone::Attention).sized(Unit::SHARE),
            LayerStyle::new(CONDUITS, Tone::Neutral),
            LayerStyle::new(USERS_LOADS, Tone::Secondary).sized(Unit::CAPACITY),
            LayerStyle::new(USERS_CABLES, Tone::Secondary).sized(Unit::CAPACITY).hidden(),
            LayerStyle::new(HUB_CABLES, Tone::Primary).sized(Unit::CAPACITY),
            LayerStyle::new(PARTIAL_HUBS, Tone::Attention).mark(Mark::Diamond).sized(Unit::SHARE),
            LayerStyle::new(HUBS, Tone::Attention).mark(Mark::Square),
        ]
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        let (whole, partial, item) = match piece {
            Piece::Hub(hub) => (HUBS, PARTIAL_HUBS, self.hub_item(*hub)),
            Piece::Conduit(edge) => (CONDUITS, PARTIAL_CONDUITS, self.conduit_item(*edge)),
            Piece::Cable(cable) => {
                let item = self.cable_item(&self.graph(), cable);
                if !self.is_user(cable.ends[0]) {
                    return vec![(HUB_CABLES, item)];
                }
                let load =
                    |&edge: &usize| (USERS_LOADS, self.conduit_item(edge).amount(cable_demand(self, cable)));
                return std::iter::once((USERS_CABLES, item)).chain(cable.edges.iter().map(load)).collect();
            }
        };
        vec![(if amount < 1.0 { partial } else { whole }, item.amount(amount))]
    }
}
