//! Tiny designs whose failures, inventory and facts are worked out by hand. Link "AB" joins the nodes A and B.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use trunkline_access::Access;
use trunkline_capacity::Capacity;
use trunkline_conduit::Conduit;
use trunkline_core::contract::{Damage, Plan, Row, Studied};
use trunkline_coverage::Coverage;
use trunkline_expansion::Expansion;
use trunkline_rehoming::Rehoming;
use trunkline_rings::Rings;
use trunkline_routing::Routing;
use trunkline_run::Run;
use trunkline_testing::{self as testing, assert_close, solve, with_cell};

use super::read_with_design;

struct Tiny<P: Studied> {
    plan: Plan,
    planner: P,
    design: P::Design,
}

impl<P: Studied> Tiny<P> {
    /// A null design stands for the best one.
    fn new(settings: Value, tables: Value, design: Value) -> Self {
        let plan = testing::plan(P::describe().name, settings, tables);
        let tables = if design.is_null() {
            solve(&plan, "best").tables
        } else {
            serde_json::from_value(design).unwrap()
        };
        let (planner, design) = read_with_design(&plan, &tables);
        Self { plan, planner, design }
    }

    fn id(&self, row: &Row) -> String {
        self.plan.tables[row.table].cell(row.index, "id").to_string()
    }

    fn ids(&self, rows: &[Row]) -> String {
        Vec::from_iter(rows.iter().map(|row| self.id(row))).join(" ")
    }

    fn row(&self, id: &str) -> Row {
        let count = |table| self.plan.tables.get(table).map_or(0, |table| table.len());
        let mut rows =
            P::describe().tables.into_iter().flat_map(|spec| Row::all(spec.name, 0..count(spec.name)));
        rows.find(|row| self.id(row) == id).unwrap()
    }

    /// Checks what the failure of some ids hits and loses.
    #[track_caller]
    fn fail(&self, ids: &str, hit: f64, lost: f64) -> Damage {
        let down: Vec<_> = ids.split(' ').map(|id| self.row(id)).collect();
        let damage = self.planner.resilience(&self.design).unwrap().damage(&down, Some(&Run::unlimited()));
        assert_close(damage.hit, hit);
        assert_close(damage.lost, lost);
        assert_close(damage.least_lost, lost);
        damage
    }

    /// The single failure that loses most, and the total at stake.
    fn worst(&self) -> (String, f64) {
        let resilience = self.planner.resilience(&self.design).unwrap();
        let lost = |row: &Row| resilience.damage(&[*row], Some(&Run::unlimited())).lost;
        let worst = resilience.exposed().into_iter().max_by(|a, b| lost(a).total_cmp(&lost(b))).unwrap();
        (self.id(&worst), resilience.stake().total)
    }

    fn fact(&self, id: &str, label: &str) -> f64 {
        self.planner.facts(&self.design, self.row(id)).iter().find(|fact| fact.label == label).unwrap().value
    }

    /// Each item as "name | amount | detail | trace".
    fn stock(&self, kind: &str) -> Vec<String> {
        let stock =
            self.planner.inventory(&self.design).into_iter().find(|stock| stock.kind == kind).unwrap();
        let items = stock.items.iter();
        items
            .map(|item| {
                format!("{} | {} | {} | {}", item.name, item.amount, item.detail, self.ids(&item.trace))
            })
            .collect()
    }
}

/// A row for each pair of letters, with the same further cells.
fn links(ids: &str, cells: Value) -> Value {
    let link = |id: &str| {
        let mut row = cells.clone();
        (row["id"], row["from"], row["to"]) = (json!(id), json!(id[..1]), json!(id[1..2]));
        row
    };
    ids.split(' ').map(link).collect()
}

fn nodes(ids: &str) -> Value {
    BTreeSet::from_iter(ids.chars()).into_iter().map(|id| json!({"id": id})).collect()
}

#[test]
fn access_overflows_to_the_other_hub_and_the_tandem() {
    let settings = json!({"pop": "P", "circuits_per_ds1": 1, "days": 1, "period_minutes": 10, "tandem_fixed": 3,
        "tandem_per_mile": 0, "ds1_per_mile": 0, "ds3_per_mile": 0});
    let sites = json!([{"id": "P"}, {"id": "H", "erlangs": [2]}, {"id": "A", "erlangs": [1]}]);
    let design = json!({"hubs": [{"hub": "P", "ds3": 1}, {"hub": "H", "ds3": 1}],
        "homings": [{"site": "A", "hub": "H", "ds1": 1}, {"site": "A", "hub": "P", "ds1": 1}]});
    let tiny = Tiny::<Access>::new(settings, json!({"sites": sites}), design);
    // One Erlang finds two circuits busy a fifth of the time, and one circuit half of the time.
    let hub = tiny.fail("H", 20.0 + 8.0 / 2.0, 20.0);
    assert_close(hub.extra_cost.unwrap(), 3.0 * (5.0 - 2.0));
    assert_eq!([tiny.ids(&hub.cut_off), tiny.ids(&hub.relief)], ["H", "P"]);
    assert_eq!(tiny.fail("H A", 30.0, 30.0).extra_cost, Some(0.0));
    tiny.fail("A", 10.0, 10.0);
    tiny.fail("P", 30.0, 30.0);
    assert_eq!(tiny.worst(), ("P".into(), 30.0));
    assert_close(tiny.fact("A", "Carried direct"), 0.8);
    assert_eq!(tiny.fact("H", "Cost of the hub"), 623.0 + 500.0);
    assert_eq!(tiny.stock("DS1s"), ["A → P | 1 |  | A P", "A → H | 1 |  | A H"]);
}

#[test]
fn coverage_falls_back_on_another_open_site() {
    let areas = Vec::from_iter(
        [("a", 1), ("b", 10), ("c", 4), ("d", 7)].map(|(id, weight)| json!({"id": id, "weight": weight})),
    );
    let sites = json!([{"id": "S", "covers": ["a", "b"]}, {"id": "T", "covers": ["b", "c"]}, {"id": "U", "covers": ["c", "d"]}]);
    let design = json!({"open": [{"site": "S"}, {"site": "T"}]});
    let tiny = Tiny::<Coverage>::new(json!({"open": 2}), json!({"areas": areas, "sites": sites}), design);
    let damage = tiny.fail("T U", 5.0 + 4.0, 4.0);
    assert_eq!([tiny.ids(&damage.cut_off), tiny.ids(&damage.relief)], ["c", "S"]);
    tiny.fail("S", 1.0 + 5.0, 1.0);
    assert_eq!(tiny.worst(), ("T".into(), 15.0));
    assert_eq!(
        [tiny.fact("U", "Uncovered weight in reach"), tiny.fact("b", "Open sites in reach")],
        [7.0, 2.0]
    );
}

#[test]
fn routing_moves_whole_circuits_into_spare_bandwidth() {
    let circuit = |(id, to, bandwidth)| json!({"id": id, "from": "A", "to": to, "bandwidth": bandwidth});
    let circuits = [("p", "B", 5), ("q", "B", 4), ("r", "B", 3), ("s", "C", 5)].map(circuit);
    let tables = json!({"nodes": nodes("ABC"), "trunks": links("AB AC CB", json!({"bandwidth": 12, "delay": 1})), "circuits": circuits});
    let routes = [("p", "AB"), ("q", "AB"), ("r", "AB"), ("s", "AC")]
        .map(|(id, trunk)| json!({"circuit": id, "trunks": [trunk]}));
    let design = |tables| Tiny::<Routing>::new(json!({}), tables, json!({"routes": routes}));
    let tiny = design(tables.clone());
    // AC has 7 spare, which 4 and 3 fill better than 5 does.
    assert_eq!(tiny.ids(&tiny.fail("AB", 12.0, 5.0).relief), "AC CB");
    tiny.fail("AC", 5.0, 5.0);
    assert_eq!(tiny.worst(), ("A".into(), 17.0));
    design(with_cell(tables.clone(), "/trunks/1/max_circuits", json!(2))).fail("AB", 12.0, 7.0);
    design(with_cell(tables.clone(), "/trunks/2/lock", json!("out"))).fail("AB", 12.0, 12.0);
    assert_eq!([tiny.fact("AC", "Spare"), tiny.fact("B", "Traffic ending here")], [7.0, 12.0]);
    let parallel =
        design(with_cell(tables, "/trunks", links("AB AC CA", json!({"bandwidth": 12, "delay": 1}))));
    assert_eq!(parallel.stock("Routes")[2..], ["r | 1 | A → B | A B", "s | 1 | A → C, over AC | A C"]);
}

#[test]
fn capacity_moves_any_traffic_within_what_is_held_in_the_worst_period() {
    let demands =
        json!([{"from": "A", "to": "B", "circuits": [4, 6]}, {"from": "C", "to": "B", "circuits": [5, 0]}]);
    let tables = json!({"nodes": nodes("ABCD"), "facilities": links("AB AC CB CD DB", json!({"new_cost": 2})), "demands": demands});
    let design = |spur: u32| {
        let held = [("AB", 6), ("AC", 5), ("CB", 5), ("CD", spur), ("DB", 9)]
            .map(|(id, new)| json!({"facility": id, "new": new}));
        let routes = [(1, "A", 4, "AB"), (2, "A", 6, "AB"), (1, "C", 5, "CB")]
            .map(|(period, from, circuits, id)| json!({"period": period, "from": from, "to": "B", "circuits": circuits, "facilities": [id]}));
        Tiny::<Capacity>::new(json!({}), tables.clone(), json!({"capacities": held, "routes": routes}))
    };
    // In period 1, 9 circuits must reach B over 5 and the spur. In period 2, 6 must leave A over 5.
    design(1).fail("AB", 6.0, 3.0);
    design(4).fail("AB", 6.0, 1.0);
    design(4).fail("CB", 5.0, 0.0);
    assert_eq!(design(1).worst(), ("B".into(), 9.0));
    assert_eq!([design(1).fact("AB", "Cost"), design(1).fact("A", "Peak traffic ending here")], [12.0, 6.0]);
}

#[test]
fn capacity_moves_traffic_that_is_not_hit_out_of_the_way() {
    // A to D can only go on over BC, which the traffic from B to E fills, though it could take BE.
    let demands =
        json!([{"from": "A", "to": "D", "circuits": [1]}, {"from": "B", "to": "E", "circuits": [1]}]);
    let ids = "AD AB BC CD CE BE";
    let held = Vec::from_iter(ids.split(' ').map(|id| json!({"facility": id, "new": 1})));
    let routes = json!([{"period": 1, "from": "A", "to": "D", "circuits": 1, "facilities": ["AD"]},
        {"period": 1, "from": "B", "to": "E", "circuits": 1, "facilities": ["BC", "CE"]}]);
    let tables = json!({"nodes": nodes("ABCDE"), "facilities": links(ids, json!({"new_cost": 1})), "demands": demands});
    Tiny::<Capacity>::new(json!({}), tables, json!({"capacities": held, "routes": routes}))
        .fail("AD", 1.0, 0.0);
}

#[test]
fn expansion_reroutes_in_the_units_that_stand_in_each_period() {
    let mut rows = links("AB BC AC", json!({"circuits": [4, 6]}));
    (rows[2]["kind"], rows[2]["circuits"]) = (json!("high_usage"), json!([1, 3]));
    let installed = ["AB", "BC"].map(|id| json!({"link": id, "system": "S", "units": 1, "circuits": 10}));
    let tables = json!({"nodes": nodes("ABC"), "links": rows, "systems": [{"id": "S", "capacity": 10, "unit_cost": 8}], "installed": installed});
    let design = json!({"installs": [{"link": "AC", "system": "S", "period": 2, "units": 1, "circuits": 3}],
        "reroutes": [{"link": "AC", "via": ["AB", "BC"], "period": 1, "circuits": 1}]});
    let tiny = Tiny::<Expansion>::new(json!({"years": [0, 2], "interest": 1}), tables, design);
    // At first there is no way round AB. Later 4 of its 6 circuits fit on BC.
    tiny.fail("AB", 6.0, 5.0);
    tiny.fail("AC", 3.0, 0.0);
    tiny.fail("B", 12.0, 12.0);
    assert_eq!(tiny.worst(), ("B".into(), 15.0));
    assert_eq!(tiny.fact("AC", "Present value"), 2.0);
    assert_eq!(tiny.stock("Units"), ["AC: S, year 2 | 1 |  | A C"]);
    assert_eq!(tiny.stock("Rerouted circuits"), ["AC via AB, BC, year 0 | 1 |  | A B C"]);
}

/// Two rings that share BC, and a spur of mesh. 5 DS3s go from A to D by way of B, and 2 from C to E by way of D.
fn two_rings(interworking: &str, [nodes_to_d, rings_to_d, crossings]: [Value; 3]) -> Tiny<Rings> {
    let tables = json!({"nodes": nodes("ABCDE"), "links": links("AB BC CA BD DC DE", json!({"length": 1, "mesh_cost": 1})),
        "rings": [{"id": "west", "links": ["AB", "BC", "CA"]}, {"id": "R7", "links": ["DC", "BD", "BC"]}],
        "demands": [{"from": "A", "to": "D", "ds3": 5}, {"from": "C", "to": "E", "ds3": 2}]});
    let design = json!({"ring_sizes": [{"ring": "west", "size": 1}, {"ring": "R7", "size": 1}], "routes": [
        {"from": "A", "to": "D", "ds3": 5, "nodes": nodes_to_d, "rings": rings_to_d, "crossings": crossings},
        {"from": "C", "to": "E", "ds3": 2, "nodes": ["C", "D", "E"], "rings": ["R7", null]}]});
    Tiny::new(json!({"interworking": interworking}), tables, design)
}

#[test]
fn rings_switch_round_one_cut_and_cross_at_a_second_node_only_if_dual() {
    let same_side = |crossings| [json!(["A", "B", "D"]), json!(["west", "R7"]), crossings];
    let single = two_rings("single", same_side(json!([])));
    assert_eq!(single.ids(&single.fail("AB", 5.0, 0.0).relief), "BC CA");
    single.fail("AB BD", 5.0, 0.0);
    assert_eq!(single.ids(&single.fail("AB BC", 5.0, 5.0).cut_off), "A D");
    single.fail("BC CA", 0.0, 0.0);
    single.fail("B", 5.0, 5.0);
    single.fail("DC", 2.0, 0.0);
    single.fail("DE", 2.0, 2.0);
    assert_eq!(single.worst(), ("D".into(), 7.0));
    assert_eq!([single.fact("B", "Changing ring here"), single.fact("R7", "Traffic carried")], [5.0, 7.0]);
    assert_eq!(single.fact("west", "Cost of ADMs and regenerators"), 12.0 * 92_500.0);
    assert_eq!(single.stock("Rings"), ["west | 1 | A – B – C | A B C A", "B – C – D | 1 |  | D C B D"]);

    let opposite_side = [json!(["A", "B", "C", "D"]), json!(["west", "R7", "R7"]), json!(["X3"])];
    for (route, on_shared_link) in [(same_side(json!(["X1"])), 0.0), (opposite_side, 5.0)] {
        let dual = two_rings("dual", route);
        dual.fail("B", 5.0, 0.0);
        dual.fail("BC", on_shared_link, 0.0);
        dual.fail("AB BC", 5.0, 0.0);
        dual.fail("B CA", 5.0, 5.0);
        dual.fail("B C", 7.0, 7.0);
    }
}

#[test]
fn conduit_is_pulled_again_to_any_hub_that_is_left() {
    let nodes = json!([{"id": "G", "role": "hub"}, {"id": "H", "role": "hub"}, {"id": "U", "demand": 3}, {"id": "V", "demand": 7}]);
    let tables =
        json!({"nodes": nodes, "edges": links("GU UH HV VG", json!({"conduit_cost": 9, "cable_cost": 1}))});
    let cables = json!([{"from": "U", "to": "G", "edges": ["GU"]}, {"from": "V", "to": "H", "edges": ["HV"]},
        {"from": "H", "to": "G", "edges": ["UH", "GU"]}]);
    let design = json!({"hubs": [{"hub": "G"}, {"hub": "H"}], "cables": cables, "conduits": (["GU", "UH", "HV"].map(|id| json!({"edge": id})))});
    let tiny = Tiny::<Conduit>::new(
        json!({"hub_demand": 2}),
        with_cell(tables, "/edges/1/cable_cost", json!(5)),
        design,
    );
    let damage = tiny.fail("G", 3.0 + 2.0, 2.0);
    assert_eq!((damage.extra_cost, tiny.ids(&damage.relief)), (Some(3.0 * (5.0 - 1.0)), "UH".into()));
    // VG has no conduit.
    assert_eq!(tiny.ids(&tiny.fail("HV", 7.0, 7.0).cut_off), "V");
    tiny.fail("H", 9.0, 9.0);
    assert_eq!(tiny.worst(), ("H".into(), 12.0));
    assert_eq!([tiny.fact("GU", "Demand carried"), tiny.fact("U", "Demand passing through")], [5.0, 2.0]);
    assert_eq!(tiny.stock("Cables between hubs"), ["G → H | 2 | G → U → H | G U H"]);
}

#[test]
fn a_cable_is_pulled_again_only_within_reach_and_to_a_hub_with_room() {
    let tiny = |settings, capacity: u32| {
        let nodes = json!([
            {"id": "G", "role": "hub"}, {"id": "H", "role": "hub", "capacity": capacity},
            {"id": "U", "demand": 4}, {"id": "V", "demand": 3}, {"id": "W", "demand": 3}, {"id": "X", "demand": 1},
        ]);
        let edges = links("GU GV GW HX UH VH WH", json!({"length": 1, "existing": true}));
        let tables = with_cell(json!({"nodes": nodes, "edges": edges}), "/edges/4/length", json!(5));
        let cable = |from: &str, to: &str| json!({"from": from, "to": to, "edges": [format!("{to}{from}")]});
        let mesh = json!({"from": "G", "to": "H", "edges": ["GV", "VH"]});
        let design = json!({
            "hubs": [{"hub": "G"}, {"hub": "H"}],
            "conduits": (["GU", "GV", "GW", "HX", "VH"].map(|id| json!({"edge": id}))),
            "cables": [cable("U", "G"), cable("V", "G"), cable("W", "G"), cable("X", "H"), mesh],
        });
        Tiny::<Conduit>::new(with_cell(settings, "/hub_demand", json!(0)), tables, design)
    };
    tiny(json!({}), 11).fail("G", 10.0, 0.0);
    // Beside X there is room for V and W, though the largest first would lose both.
    tiny(json!({}), 7).fail("G", 10.0, 4.0);
    // U goes back to G the long way round, into the room that it left.
    tiny(json!({"hub_capacity": 10}), 1).fail("GU", 4.0, 0.0);
    let short = tiny(json!({"max_reach": 4}), 11);
    assert_eq!(short.ids(&short.fail("GU", 4.0, 4.0).cut_off), "U");
}

#[test]
fn an_office_is_worth_its_saving_less_the_trunks_that_it_adds() {
    let offices = json!([{"id": "A", "saving": 20, "load": [3, 1]}, {"id": "B", "saving": 9, "load": [1, 4]}, {"id": "C", "saving": 1, "load": [2, 2]}]);
    let tables = json!({"offices": offices, "technologies": [{"id": "T", "fixed": 5, "per_trunk": 2}]});
    let tiny = Tiny::<Rehoming>::new(json!({"pop": "switch"}), tables, Value::Null);
    assert_eq!(["A", "B", "C"].map(|id| tiny.fact(id, "Net saving of moving it")), [18.0, 5.0, -3.0]);
    assert_eq!(tiny.stock("Facilities"), ["New POP → old POP | 5 | T | "]);
}
