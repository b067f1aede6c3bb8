//! Catalogues of modules, forecasts by year, and SNDlib's networks with their models.

use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::{assert_close, solve};

use super::*;

/// 130 from A to B and 30 back. The direct link has 40 installed, and the way round costs 5 to set up on each link.
const TRIANGLE: &str = "?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 8 47 ) ( ) ( )
  B ( 9 48 )
  C ( 10 47 )
)
LINKS (
  AB ( A B ) 40 7 0.1 3 ( 50 20 200 55 )
  AC ( A C ) 0 0 0 5 ( 50 30 200 50 )
  CB ( C B ) 0 0 0 5 ( 50 30 200 50 )
)
DEMANDS (
  D1 ( A B ) 10 13 UNLIMITED
  D2 ( B A ) 1 30 UNLIMITED
)
";

fn model(properties: &str) -> String {
    format!("?SNDlib native format; type: model; version: 1.0\n# A remark\n{properties}\n")
}

fn with_model(properties: &str) -> Imported {
    import("capacity", &[("model.txt", &model(properties)), ("net.txt", TRIANGLE)])
}

fn cost(plan: &Plan) -> f64 {
    solve(plan, "best").objective.unwrap()
}

#[test]
fn each_of_sndlibs_models_has_its_own_optimum() {
    // Each is the modules, the set-up costs, and 0.1 for each circuit on the direct link.
    let cases = [
        ("LINK_MODEL = UNDIRECTED", 55.0 + 3.0 + 16.0),
        ("LINK_MODEL = BIDIRECTED", 40.0 + 3.0 + 16.0),
        ("LINK_MODEL = BIDIRECTED\nLINK_CAPACITY_MODEL = EXPLICIT_LINK_CAPACITIES", 55.0 + 3.0 + 16.0),
        ("LINK_CAPACITY_MODEL = SINGLE_MODULAR_CAPACITIES", 60.0 + 3.0 + 16.0),
        ("LINK_CAPACITY_MODEL = LINEAR_LINK_CAPACITIES", 120.0 * 0.275 + 3.0 + 16.0),
        ("FIXED_CHARGE_MODEL = NO", 55.0 + 16.0),
        ("SURVIVABILITY_MODEL = UNRESTRICTED_FLOW_RECONFIGURATION", 155.0 + 13.0),
        ("SURVIVABILITY_MODEL = ONE_PLUS_ONE_PROTECTION", 155.0 + 13.0 + 16.0),
    ];
    for (properties, optimum) in cases {
        let imported = with_model(properties);
        assert_noted(&imported, "What is installed has cost 7 in all.");
        let plan = sound(imported);
        assert_eq!(plan.title, "net");
        assert_close(cost(&plan), optimum);
    }
}

#[test]
fn a_model_reads_alike_in_xml_and_chooses_the_planner() {
    let xml = r#"<model xmlns="http://sndlib.zib.de/model"><linkModel>BIDIRECTED</linkModel>
        <fixedChargeModel> NO </fixedChargeModel></model>"#;
    let plan = sound(try_import(&[file("net.txt", TRIANGLE), file("model.xml", xml)], json!({})).unwrap());
    assert_eq!(plan, sound(with_model("FIXED_CHARGE_MODEL = NO\r\nLINK_MODEL=BIDIRECTED")));
    assert_eq!(
        rows(&plan, "modules")[1],
        json!({"id": "200 on AB", "capacity": 200, "cost": 55, "facility": "AB"})
    );

    let files = [("net.txt", TRIANGLE), ("model.xml", xml)];
    let given = import_with("capacity", &files, json!({"settings": {"duplex": false}}));
    assert_eq!(json!(sound(given).settings["duplex"]), json!(false));
    assert_noted(&import("rings", &files), "model.xml: It was not read");
}

#[test]
fn what_a_model_or_a_module_gets_wrong_is_named() {
    assert_eq!(asked(&with_model("ROUTING_MODEL = SINGLE_PATH")), ["model"]);
    assert_eq!(asked(&import("capacity", &[("net.txt", TRIANGLE)])), ["both_ways"]);
    let refusal = |files: &[File]| lines(&try_import(files, json!({})).unwrap_err()).remove(0);
    let [net, sound] = [file("net.txt", TRIANGLE), file("m.txt", model("LINK_MODEL = DIRECTED"))];
    assert!(
        refusal(&[net.clone(), file("m.txt", model("LINK_MODEL = BOTH"))])
            .starts_with("m.txt, line 3: LINK_MODEL is \"BOTH\", but")
    );
    assert!(refusal(&[net, sound.clone(), file("n.txt", &sound.bytes)]).contains("a second model file"));
    assert!(refusal(&[sound]).ends_with("Bring it together with its network."));

    let empty = TRIANGLE.replace("CB ( C B ) 0 0 0 5 ( 50", "CB ( C B ) 0 0 0 5 ( 0");
    let problems = lines(&import_with("capacity", &[("net.txt", &empty)], json!({"guess": true})).problems);
    assert!(
        problems.contains(&"net.txt, line 10, column capacity: A module needs some capacity.".to_owned()),
        "{problems:?}"
    );
}

const CATALOGUE: &str = "Product,Rate (Gbit/s),Price per wavelength (k€),Cost per km (€),Cost per port (€),Max reach (km)\n\
    100G,100,20,10,4000,\n400G,400,50,20,9000,600\n";
const ROUTES: &str = "Node A,Node Z,Length (km),Latency (ms),Set-up cost (€)\n\
    Chicago,Denver,500,2.6,1000\nDenver,Dallas,700,3.6,1000\nDallas,Chicago,400,2.1,1000\n";

fn backbone(traffic: &str, more: &[(&str, &str)], options: Value) -> Imported {
    let files = [("routes.csv", ROUTES), ("traffic.csv", traffic), ("price list.csv", CATALOGUE)];
    import_with("capacity", &[&files, more].concat(), options)
}

#[test]
fn a_catalogue_with_ports_delays_and_a_rate_of_growth_is_read_from_a_consultants_words() {
    let traffic = "From,To,Traffic (Gbit/s),Max RTT (ms),Protection\nChicago,Denver,300,12,1+1\nDenver,Chicago,50,,No\n";
    let settings = "Parameter,Value\nPlanning years,2026–2028\nTraffic growth per year,30%\nDiscount rate,8%\nPrice erosion (% per year),10\n";
    let plan = sound(backbone(traffic, &[("settings.csv", settings)], json!({})));
    assert_eq!(
        rows(&plan, "modules")[1],
        json!({"id": "400G", "capacity": 400, "cost": 50000, "cost_per_length": 20, "port_cost": 9000, "reach": 600})
    );
    assert_eq!(
        rows(&plan, "facilities")[0],
        json!({"id": "Chicago - Denver", "from": "Chicago", "to": "Denver", "fixed_cost": 1000, "length": 500, "delay": 2.6})
    );
    assert_eq!(
        [column(&plan, "demands", "max_delay"), column(&plan, "demands", "protection")],
        [json!([6, null]), json!(["dedicated", "none"])]
    );
    let read = ["years", "yearly_growth", "interest", "price_decline"].map(|name| &plan.settings[name]);
    assert_eq!(json!(read), json!([[2026, 2027, 2028], 0.3, 0.08, 0.1]));

    let across = "Years,2026,2027,2028\nGrowth,30%\nWACC,0.08\nPrice decline,0.1\n";
    assert_eq!(asked(&backbone(traffic, &[("settings.csv", across)], json!({}))), ["growth"]);
    assert_eq!(sound(backbone(traffic, &[("settings.csv", across)], json!({"guess": true}))), plan);
}

#[test]
fn forecasts_by_year_become_a_rate_that_misses_none_or_stay_as_periods() {
    let forecast = |second: &str, options| {
        backbone(
            &format!("From,To,2026,2027,2028\nChicago,Denver,100,150,225\nDenver,Dallas,{second}\n"),
            &[],
            options,
        )
    };
    let read = |plan: Plan| {
        json!([
            plan.settings.get("years"),
            plan.settings.get("yearly_growth"),
            column(&plan, "demands", "circuits")
        ])
    };
    assert_eq!(read(sound(forecast("40,60,90", json!({})))), json!([[2026, 2027, 2028], 0.5, [[100], [40]]]));
    assert_eq!(read(sound(forecast("200,301,450", json!({}))))[2], json!([[100], [200]]));
    assert_eq!(asked(&forecast("40,90,90", json!({}))), ["years"]);
    let answered = |answer| sound(forecast("40,90,90", json!({"answers": {"years": answer}})));
    assert_eq!(read(answered("growth")), json!([[2026, 2027, 2028], 0.5, [[100], [60]]]));
    assert_eq!(read(answered("periods")), json!([null, null, [[100, 150, 225], [40, 90, 90]]]));

    let backwards = backbone("From,To,2028,2027,2026\nChicago,Denver,225,150,100\n", &[], json!({}));
    assert_eq!(read(sound(backwards)), json!([[2026, 2027, 2028], 0.5, [[100]]]));

    // The forecast has grown already, and must not grow again.
    let stated = json!({"settings": {"years": "2026;2027;2028", "yearly_growth": 0.5}});
    let in_cells = sound(backbone("From,To,Traffic\nChicago,Denver,100;150;225\n", &[], stated));
    assert_eq!(column(&in_cells, "demands", "circuits"), json!([[100]]));
}

#[test]
fn doubts_about_growth_directions_delay_and_a_links_price_are_asked() {
    let growing = "From,To,Traffic,Growth (%/year)\nChicago,Denver,100,20\nDenver,Dallas,50,40\n";
    assert_eq!(asked(&backbone(growing, &[], json!({}))), ["yearly_growth"]);
    let mean = sound(backbone(growing, &[], json!({"answers": {"yearly_growth": "mean"}})));
    assert_eq!(json!(mean.settings["yearly_growth"]), json!(0.3));

    let both = "From,To,Traffic\nChicago,Denver,100\nDenver,Chicago,50\n";
    for options in [json!({"answers": {"both_ways": "each"}}), json!({"settings": {"duplex": true}})] {
        let plan = sound(backbone(both, &[], options));
        assert_eq!(
            json!([plan.settings["duplex"], column(&plan, "demands", "circuits")]),
            json!([true, [[100], [50]]])
        );
    }
    let one = "From,To,Traffic\nChicago,Denver,100\n";
    assert_eq!(asked(&backbone(one, &[], json!({"settings": {"duplex": true}}))), ["one_way"]);
    assert_eq!(
        asked(&backbone("From,To,Traffic,Latency (ms)\nChicago,Denver,100,9\n", &[], json!({}))),
        ["column:traffic:max_delay"]
    );

    let leases = ROUTES.replace("Set-up cost", "Lease");
    let files = [("routes.csv", &*leases), ("traffic.csv", one), ("modules.csv", CATALOGUE)];
    assert_eq!(asked(&import("capacity", &files)), ["link_cost"]);
    let plan = sound(import_with("capacity", &files, json!({"guess": true})));
    assert_eq!(cost(&plan), 1000.0 + 20_000.0 + 500.0 * 10.0 + 2.0 * 4000.0);
}

#[test]
fn a_length_that_a_price_rests_on_must_be_mended_before_the_plan_opens() {
    let can_open = |unit: &str| {
        let links = format!("From,To,Length (km),Lease ({unit})\nP,Q,30O,10\n");
        import("capacity", &[("links.csv", &links), ("traffic.csv", "From,To,Traffic\nP,Q,1\n")]).can_open
    };
    assert_eq!([can_open("€ per km"), can_open("€")], [false, true]);
}
