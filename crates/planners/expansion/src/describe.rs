use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_solver::model::Sense;

use super::NAME;
use super::generate::paper_systems;

pub const MONEY: Unit = Unit::money("");
const PER_CIRCUIT: Unit = Unit::money("per circuit");

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "Facility expansion",
        question: "What should we install on each link, and when?",
        summary: "Schedules transmission systems over the years at least present value. A direct link can wait \
                  while its traffic rides on the spare capacity of the backbone.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("present_value", "Present value", MONEY),
        other_objectives: Vec::new(),
        settings: settings().into_iter().chain(names()).chain(Description::common_settings()).collect(),
        tables: vec![
            nodes(),
            links(),
            systems(),
            installed(),
            alternates(),
            costs(),
            multiplexers(),
            switches(),
            tandems(),
        ],
        results: vec![installs(), reroutes(), switching(), link_plans(), spending()],
        figures: vec![
            FigureSpec::new("average_circuit_cost", "Average circuit cost", MONEY),
            FigureSpec::new("spending", "Spending, undiscounted", MONEY),
            FigureSpec::new("units", "Units added", Unit::NONE),
            FigureSpec::new("installed_units", "Units in place at the start", Unit::NONE),
            FigureSpec::new("rerouted_share", "High-usage circuits rerouted", Unit::SHARE),
            FigureSpec::new("multiplexing_cost", "Multiplexing, at present value", MONEY),
            FigureSpec::new("switching_cost", "Switching, at present value", MONEY),
            FigureSpec::new("average_low", "The paper's low average", MONEY),
            FigureSpec::new("average_high", "The paper's high average", MONEY),
        ],
        methods: vec![
            MethodSpec::new(
                "best",
                "Best",
                "Searches all schedules and routes, and proves a bound on the cost.",
            ),
            MethodSpec::new(
                "htcpq",
                "HTCPQ",
                "The paper's seven-step heuristic, for plans without supplies, parity or switches.",
            )
            .baseline(),
            MethodSpec::new("no-hierarchy", "No hierarchy", "Every link carries its own circuits.")
                .baseline(),
        ],
        generator: GeneratorSpec { counts: "nodes", min: 3, default: 30, max: 1000 },
        fallbacks: vec![
            Fallback::Neighbours,
            Fallback::Value {
                table: "links",
                column: "circuits",
                value: vec![100, 150, 225].into(),
                unless: &[],
            },
            Fallback::Rows { table: "systems", rows: paper_systems() },
        ],
    }
}

fn names() -> [Field; 1] {
    [Field::first_year().help("If given, the years are shown as calendar years, counted from this one.")]
}

fn settings() -> [Field; 4] {
    [
        Field::share("interest", "Interest")
            .unit(Unit { suffix: "per year", ..Unit::SHARE })
            .default(0.1)
            .help("Money spent in year n counts (1 + interest) to the power −n."),
        Field::number("years", "Years")
            .range(0.0, 200.0)
            .list()
            .default(vec![0, 5, 10])
            .help("The year of each period, in rising order."),
        Field::count("max_alternates", "Alternates per link")
            .range(1.0, 10.0)
            .default(1)
            .help("If the plan lists no alternates, each high-usage link gets so many paths of the fewest final links."),
        Field::count("max_route_length", "Longest route")
            .unit(Unit::plain("links"))
            .group("HTCPQ")
            .help("The paper's m: HTCPQ reroutes nothing over more links than this."),
    ]
}

fn circuits(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::number(name, label).unit(Unit::CAPACITY).help(help)
}

fn link() -> Field {
    Field::reference("link", "Link", "links").help("The link.")
}

fn system() -> Field {
    Field::reference("system", "System", "systems").required().help("The kind of equipment.")
}

fn period() -> Field {
    Field::count("period", "Period").range(1.0, 1e9).help("Counted from 1.")
}

fn via() -> Field {
    Field::reference("via", "Via", "links").list().required().help("The final links of the route.")
}

fn nodes() -> TableSpec {
    TableSpec::new("nodes", "Nodes", "The switching points.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([Field::risk_groups()])
}

fn links() -> TableSpec {
    TableSpec::new("links", "Links", "The direct links, and the circuits that each must provide.")
        .holds(Part::Links)
        .columns([
            Field::id(),
            Field::reference("from", "From", "nodes").required().help("The node at one end."),
            Field::reference("to", "To", "nodes").required().help("The node at the other end."),
            Field::choice("kind", "Kind", &["final", "high_usage"])
                .default("final")
                .help("A high-usage link's circuits may be rerouted over final links."),
            circuits("circuits", "Circuits", "The circuits needed in each period.")
                .list()
                .required()
                .role(Role::Demand),
            Field::number("length", "Length")
                .unit(Unit::LENGTH)
                .help("For prices per mile, in place of the distance."),
            Field::lock(
                "In: have at least one unit here. Out: have none, and give up any that are in place.",
            ),
            Field::risk_groups(),
        ])
}

fn systems() -> TableSpec {
    const EACH_PERIOD: &str = "The most that can be added in each period. One number serves for all.";
    let price =
        |name, label, unit, help| Field::number(name, label).unit(Unit::money(unit)).default(0).help(help);
    TableSpec::new("systems", "Systems", "The kinds of transmission equipment.").columns([
        Field::id(),
        circuits("capacity", "Capacity", "The circuits that one unit can hold.").range(1e-3, 1e9).required(),
        Field::number("unit_cost", "Unit cost").unit(MONEY).required().help("The fixed cost of one unit."),
        price("circuit_cost", "Circuit cost", "per circuit", "The cost of each circuit that is equipped."),
        price("unit_cost_per_mile", "Unit cost by length", "per mile", "Added to the unit cost."),
        price("circuit_cost_per_mile", "Circuit cost by length", "per mile", "Added to the circuit cost."),
        Field::count("total_units", "Units in all").help("The most units over all links and periods."),
        Field::count("period_units", "Units by period").list().help(EACH_PERIOD),
        circuits("total_circuits", "Circuits in all", "The most circuits over all links and periods."),
        circuits("period_circuits", "Circuits by period", EACH_PERIOD).list(),
        Field::share("parity", "Parity")
            .default(0)
            .help("The least share of every link's circuits on this system."),
    ])
}

fn installed() -> TableSpec {
    let help = "What is in place before the first period. It costs nothing more, and takes no supplies.";
    TableSpec::new("installed", "Installed equipment", help).optional().columns([
        link().required(),
        system(),
        Field::count("units", "Units").required().help("The units in place."),
        circuits("circuits", "Circuits", "The circuits already equipped in them.").default(0),
    ])
}

fn alternates() -> TableSpec {
    let help = "Routes for high-usage links. With none at all, each takes its shortest paths of final links.";
    TableSpec::new("alternates", "Alternates", help).optional().columns([link().required(), via()])
}

fn costs() -> TableSpec {
    TableSpec::new("costs", "Costs", "Prices that replace a system's own. The most specific row wins.")
        .optional()
        .columns([
            link().help("Empty means every link."),
            system(),
            period().help("Empty means every period."),
            Field::number("unit_cost", "Unit cost").unit(MONEY).help("The whole cost of one unit."),
            Field::number("circuit_cost", "Circuit cost")
                .unit(PER_CIRCUIT)
                .help("The whole cost of one circuit."),
        ])
}

fn node() -> Field {
    Field::reference("node", "Node", "nodes")
}

fn switch() -> Field {
    Field::reference("switch", "Switch", "switches")
}

fn prices(unit: &'static str, circuit: &'static str) -> [Field; 2] {
    [
        Field::number("unit_cost", "Unit cost").unit(MONEY).required().help(unit),
        Field::number("circuit_cost", "Circuit cost").unit(PER_CIRCUIT).default(0).help(circuit),
    ]
}

fn multiplexers() -> TableSpec {
    let help =
        "What a link pays at each of its two ends, on top of its own prices. The most specific row wins.";
    TableSpec::new("multiplexers", "Multiplexers", help)
        .optional()
        .columns([
            node().help("Empty means every node."),
            Field { required: false, ..system() }.help("Empty means every system."),
        ])
        .columns(prices("For each unit that ends at the node.", "For each circuit that is equipped there."))
}

fn switches() -> TableSpec {
    let help = "The kinds of tandem switch. With none, circuits pass through a node at no cost.";
    TableSpec::new("switches", "Switches", help)
        .optional()
        .columns([
            Field::id(),
            circuits("capacity", "Capacity", "The circuits that can pass through one unit.")
                .range(1e-3, 1e9)
                .required(),
        ])
        .columns(prices(
            "The fixed cost of one unit.",
            "The cost of the ports for each circuit that passes through.",
        ))
}

fn tandems() -> TableSpec {
    let help =
        "The nodes at which rerouted circuits need a switch. With none at all, they need one at every node.";
    TableSpec::new("tandems", "Tandems", help).optional().columns([
        Field::id(),
        node().required().help("Where it stands."),
        switch().help("The kind that is in place before the first period, if any."),
        Field::count("units", "Units").default(0).help("The units in place."),
        circuits("circuits", "Circuits", "The circuits already equipped in them.").default(0),
        Field::lock(
            "In: have at least one unit here. Out: have none, so that no route passes through the node.",
        ),
    ])
}

fn money_columns() -> [Field; 2] {
    [
        Field::number("cost", "Cost").unit(MONEY).help("As it is paid."),
        Field::number("present_value", "Present value").unit(MONEY).help("The cost, discounted to year 0."),
    ]
}

fn additions(table: TableSpec, place: Field, kind: Field) -> TableSpec {
    table
        .columns([
            place.required(),
            kind.required(),
            period().required(),
            Field::count("units", "Units").default(0).help("Units added."),
            circuits("circuits", "Circuits", "Circuits added.").default(0),
        ])
        .derived(money_columns())
}

fn installs() -> TableSpec {
    additions(
        TableSpec::new("installs", "Schedule", "What is added on each link in each period."),
        link(),
        system(),
    )
}

fn switching() -> TableSpec {
    let table = TableSpec::new("switching", "Switching", "What is added at each tandem in each period.");
    additions(table, node().help("The tandem's node."), switch().help("The kind of switch."))
}

fn reroutes() -> TableSpec {
    TableSpec::new("reroutes", "Reroutes", "High-usage circuits that ride on final links.").columns([
        link().required(),
        via(),
        period().required(),
        circuits("circuits", "Circuits", "The circuits on this route during the period.").required(),
    ])
}

fn link_plans() -> TableSpec {
    TableSpec::new("loads", "Loads", "Each link's equipment and load over time.").derived([
        link(),
        circuits("capacity", "Capacity", "What its units can hold, in each period.").list(),
        circuits("load", "Load", "The circuits that it carries, in each period.").list(),
        Field::number("present_value", "Present value").unit(MONEY).help("Of all that is added on it."),
    ])
}

fn spending() -> TableSpec {
    TableSpec::new("spending", "Spending", "What is paid in each period.")
        .derived([period(), Field::number("year", "Year").help("The period's year.")])
        .derived(money_columns())
}
