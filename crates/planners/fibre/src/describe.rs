use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Need, OtherObjective, Part, Role,
    TableSpec, Unit, business_settings,
};
use trunkline_core::table::{Table, row};
use trunkline_solver::model::Sense;

use super::NAME;
use super::generate::CABLES;

pub const MONEY: Unit = Unit::money("");
pub const HOMES: Unit = Unit::plain("homes");
pub const FIBRES: Unit = Unit::plain("fibres");

pub fn description() -> Description {
    let passed = FigureSpec::new("homes_passed", "Homes passed", Unit::NONE);
    Description {
        name: NAME,
        title: "Fibre to the home",
        question: "What does it cost to pass this town, and which homes do we leave out?",
        summary: "Chooses the premises to serve, the streets to dig and the cabinets for the splitters, with the cable \
                  in each trench: for the most profit, within a budget, or to pass a share of the homes.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("cost", "Cost and value left out", MONEY).with_forgone(),
        other_objectives: vec![OtherObjective {
            when: vec!["goal", "budget"],
            sense: Sense::Maximise,
            objective: passed.clone(),
        }],
        settings: goals()
            .into_iter()
            .chain(prices())
            .chain(business_settings())
            .chain(Description::common_settings().map(for_homes))
            .collect(),
        tables: vec![nodes(), edges(), classes(), cables(), cabinet_sizes()],
        results: vec![trenches(), served(), cabinets(), left_out()],
        figures: vec![
            FigureSpec::new("cost_per_home", "Cost per home passed", MONEY),
            FigureSpec::new("build_cost", "Cost to build", MONEY),
            passed,
            FigureSpec::new("share_passed", "Share of homes passed", Unit::SHARE),
            FigureSpec::new("dug", "Length to dig", Unit::LENGTH),
            FigureSpec::new("cabinets", "Cabinets", Unit::NONE),
            FigureSpec::new("splitters", "Splitters", Unit::NONE),
            FigureSpec::new("premises_left_out", "Premises left out", Unit::NONE),
            FigureSpec::new("value_left_out", "Value left out", MONEY),
            FigureSpec::new("longest_path", "Longest fibre path", Unit::LENGTH),
        ],
        methods: vec![
            MethodSpec::new(
                "best",
                "Best",
                "A Steiner tree gives the trenches and the bound. Cabinets follow by dynamic programming and annealing.",
            ),
            MethodSpec::new(
                "by-rule",
                "By rule",
                "A tree of shortest paths, pruned, and then cut into cabinet areas.",
            )
            .baseline(),
        ],
        generator: GeneratorSpec { counts: "premises", min: 4, default: 1_000, max: 200_000 },
        fallbacks: fallbacks(),
    }
}

fn fallbacks() -> Vec<Fallback> {
    let mut cables = Table::new(&["id", "fibres", "cost_per_length"]);
    CABLES.into_iter().for_each(|(fibres, price)| cables.push(row![format!("{fibres}F"), fibres, price]));
    let setting = |setting, value, need| Fallback::Setting { setting, value, need };
    let unpriced = |is_flagged| Need::Unpriced { column: "trench_cost", flag: "drop", is_flagged };
    vec![
        Fallback::Junctions { column: "role", value: "junction" },
        Fallback::Neighbours,
        Fallback::Sites { column: "cabinet" },
        Fallback::Exchange { column: "role", value: "exchange" },
        Fallback::Drops { column: "drop", longest: "max_drop" },
        Fallback::Classes { column: "class", table: "classes" },
        setting("trench_per_length", 45.0, unpriced(false)),
        setting("drop_per_length", 15.0, unpriced(true)),
        setting("cabinet_homes", 256.0, Need::SiteWithout("cabinet", "cabinet_sizes")),
        Fallback::RowsPerMetre { table: "cables", rows: cables },
    ]
}

/// Most premises have one home, so rounding matters far more than in other planners.
fn for_homes(field: Field) -> Field {
    match field.name {
        "growth" => field.help("A factor on each premises' homes. They round up, so 1.1 makes one home two."),
        _ => field,
    }
}

fn goals() -> [Field; 4] {
    [
        Field::choice("goal", "Goal", &["profit", "budget", "share"]).default("profit").help(
            "Make the most profit, pass the most homes within a budget, or pass a share of them at the least cost.",
        ),
        Field::number("budget", "Budget")
            .unit(MONEY)
            .required()
            .role(Role::Aim)
            .only_where("goal", "budget")
            .help("The most that the build may cost."),
        Field::share("target_share", "Share to pass")
            .default(0.9)
            .role(Role::Aim)
            .only_where("goal", "share")
            .help("Of all the plan's homes."),
        Field::number("max_reach", "Reach")
            .unit(Unit::LENGTH)
            .help("The longest fibre path from a premises, by its cabinet, to the exchange. Without it, there is no limit."),
    ]
}

fn prices() -> [Field; 8] {
    let (trenches, equipment) = ("Trenches", "Equipment");
    [
        per_length("trench_per_length", "Trench price")
            .group(trenches)
            .help("For edges with no trench cost, whose class has no price."),
        per_length("drop_per_length", "Drop price")
            .group(trenches)
            .help("For drops with no trench cost. Without it, they are priced as other edges are."),
        Field::number("max_drop", "Longest drop")
            .unit(Unit::LENGTH)
            .group(trenches)
            .help("A longer drop may not be dug."),
        Field::count("split", "Split")
            .range(1.0, 4096.0)
            .unit(HOMES)
            .default(32)
            .group(equipment)
            .help("How many homes share a splitter."),
        Field::number("splitter_cost", "Splitter cost")
            .unit(MONEY)
            .default(120)
            .group(equipment)
            .help("The default is a placeholder."),
        Field::number("cabinet_cost", "Cabinet cost")
            .unit(MONEY)
            .default(3_500)
            .group(equipment)
            .help("Unless a table gives sizes. The default is a placeholder."),
        Field::count("cabinet_homes", "Cabinet capacity")
            .unit(HOMES)
            .group(equipment)
            .help("Unless a table gives sizes. Without it, there is no limit."),
        Field::number("home_cost", "Cost per home")
            .unit(MONEY)
            .default(150)
            .group(equipment)
            .help("Paid at the build for each home passed, whether or not it signs up. The default is a placeholder."),
    ]
}

fn per_length(name: &'static str, label: &'static str) -> Field {
    Field::number(name, label).unit(Unit::MONEY_PER_LENGTH)
}

fn cost(help: &'static str) -> Field {
    Field::number("cost", "Cost").unit(MONEY).help(help)
}

fn homes(help: &'static str) -> Field {
    Field::count("homes", "Homes").help(help)
}

fn length(help: &'static str) -> Field {
    Field::number("length", "Length").unit(Unit::LENGTH).help(help)
}

fn nodes() -> TableSpec {
    TableSpec::new("nodes", "Nodes", "Premises, exchanges and junctions. A trench may pass through any of them.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([
            Field::choice("role", "Role", &["premises", "exchange", "junction"]).default("premises").help("What stands here."),
            homes("The dwellings of a premises. Each takes one fibre.").range(1.0, 1e5).default(1).role(Role::Demand),
            Field::number("value", "Value").unit(MONEY).help("What serving the premises is worth. For the most profit, one without a value must be served."),
            Field::flag("cabinet", "Cabinet site").default(false).help("A cabinet may stand here."),
            Field::lock("For a premises, in: serve it, out: leave it. For another cabinet site, in: open it, out: keep it closed."),
            Field::risk_groups(),
            Field::signed("outline", "Outline").list().role(Role::Shape).help("The corners of its building, for the map: longitude, latitude, longitude… or x, y, x…"),
        ])
}

fn edges() -> TableSpec {
    TableSpec::new("edges", "Edges", "Streets, drops, ducts and pole routes: wherever fibre may run.")
        .holds(Part::Links)
        .columns([
            Field::id(),
            Field::reference("from", "From", "nodes").required().help("The node at one end."),
            Field::reference("to", "To", "nodes").required().help("The node at the other end."),
            length("In place of the distance along its shape."),
            Field::number("trench_cost", "Trench cost")
                .unit(MONEY)
                .help("In place of its length times a price."),
            Field::text("class", "Class")
                .help("Such as residential, duct or pole. The table of classes may price or bar it."),
            Field::flag("drop", "Drop").default(false).help("It leads from a street to a premises."),
            Field::existing("A duct or a pole route that is free to use, so that only cable costs anything."),
            Field::lock("In: dig here, even if its class or length would bar it. Out: do not."),
            Field::text("name", "Street name").role(Role::Label).help("For the map."),
            Field::risk_groups(),
            Field::shape(),
        ])
}

fn classes() -> TableSpec {
    TableSpec::new("classes", "Classes", "Prices by class of street, or for a duct or pole that is rented.")
        .optional()
        .columns([
            Field::id(),
            per_length("cost_per_length", "Price")
                .help("For the edges of this class that state no trench cost."),
            Field::flag("barred", "Barred").default(false).help("Its edges may not be dug."),
        ])
}

fn cables() -> TableSpec {
    TableSpec::new("cables", "Cables", "The sizes of cable. With none, cable is free.").optional().columns([
        Field::id(),
        Field::count("fibres", "Fibres").range(1.0, 1e5).required().help("How many it holds."),
        per_length("cost_per_length", "Price").required().help("With its laying."),
    ])
}

fn cabinet_sizes() -> TableSpec {
    TableSpec::new(
        "cabinet_sizes",
        "Cabinet sizes",
        "Each cabinet is the cheapest of these that takes its homes.",
    )
    .optional()
    .columns([
        Field::id(),
        homes("The most that it takes.").required(),
        cost("Without its splitters.").required(),
    ])
}

fn trenches() -> TableSpec {
    let cables = |name, label| {
        Field::reference(name, label, "cables").list().help("The cheapest set that holds those fibres.")
    };
    TableSpec::new("trenches", "Trenches", "The edges that are dug or used.")
        .columns([Field::reference("edge", "Edge", "edges").required().help("Where it runs.")])
        .derived([
            length("Of the edge."),
            Field::count("feeder", "Feeder fibres").help("One for each splitter beyond it."),
            cables("feeder_cables", "Feeder cables"),
            Field::count("distribution", "Distribution fibres")
                .help("One for each home whose path to its cabinet takes it."),
            cables("distribution_cables", "Distribution cables"),
            cost("Of the trench alone."),
            Field::number("cable_cost", "Cable cost").unit(MONEY).help("Of both tiers."),
        ])
}

fn served() -> TableSpec {
    TableSpec::new("served", "Premises served", "Each with the place of its splitter.")
        .columns([
            Field::reference("premises", "Premises", "nodes").required().help("Its node."),
            Field::reference("cabinet", "Cabinet", "nodes")
                .required()
                .help("A cabinet site, or the exchange."),
        ])
        .derived([homes("After growth."), length("Of its fibre path, by the cabinet, to the exchange.")])
}

fn cabinets() -> TableSpec {
    TableSpec::new("cabinets", "Cabinets", "The cabinets and exchanges that hold splitters.").derived([
        Field::reference("cabinet", "Cabinet", "nodes").help("Its node."),
        Field::reference("exchange", "Exchange", "nodes").help("Where its feeder ends."),
        Field::reference("size", "Size", "cabinet_sizes").help("If the plan has sizes."),
        homes("Those that it serves."),
        Field::count("splitters", "Splitters").help("How many it holds."),
        cost("Of the cabinet and its splitters."),
    ])
}

fn left_out() -> TableSpec {
    TableSpec::new("left_out", "Premises left out", "Those that are not served.").derived([
        Field::reference("premises", "Premises", "nodes").help("Its node."),
        homes("After growth."),
        Field::number("value", "Value").unit(MONEY).help("What leaving it out adds to the objective."),
    ])
}
