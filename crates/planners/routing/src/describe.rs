use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_solver::model::Sense;

use super::NAME;

pub const DELAY: Unit = Unit::plain("ms");
/// Of light in fibre, in milliseconds.
const DELAY_PER_MILE: f64 = 0.008;
const FACTOR: Unit = Unit::plain("times");

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "Circuit routing",
        question: "Which path should each circuit take?",
        summary: "Gives each permanent circuit one path, within every trunk's bandwidth and circuit count, \
                  so that delay is low and no trunk is much busier than it has to be.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("score", "Delay and balance score", Unit::NONE),
        other_objectives: Vec::new(),
        settings: settings().into_iter().chain(names()).chain(Description::common_settings()).collect(),
        tables: vec![nodes(), trunks(), circuits()],
        results: vec![routes(), loads()],
        figures: vec![
            FigureSpec::new("peak_utilisation", "Busiest trunk", Unit::SHARE),
            FigureSpec::new("extra_delay", "Delay above the least", Unit::SHARE),
            FigureSpec::new("mean_delay", "Mean delay", DELAY),
            FigureSpec::new("mean_utilisation", "Mean utilisation", Unit::SHARE),
            FigureSpec::new("detours", "Circuits on a detour", Unit::NONE),
        ],
        methods: vec![
            MethodSpec::new("best", "Best", "Routes all circuits together, and proves a bound on the score."),
            MethodSpec::new(
                "grasp",
                "GRASP",
                "The paper's method: routes the circuits in a greedy random order, then reroutes them one by one.",
            ),
            MethodSpec::new(
                "min-hop",
                "Fewest hops",
                "The switch's own routing: each circuit in turn takes the fewest trunks that have room.",
            )
            .baseline(),
        ],
        generator: GeneratorSpec { counts: "circuits", min: 5, default: 200, max: 20_000 },
        fallbacks: vec![
            Fallback::Neighbours,
            Fallback::Bandwidth { table: "trunks", column: "bandwidth", megabits: 10_000.0 },
            Fallback::Unmeasured { column: "delay", per_mile: DELAY_PER_MILE, unless: &[] },
            Fallback::Gravity { column: "bandwidth", mean: 100.0, within: Some("bandwidth") },
        ],
    }
}

fn names() -> [Field; 1] {
    [Field::name_for("circuit_name", "What is routed", "circuit")
        .help("What to call one of them, such as service or tunnel.")]
}

fn settings() -> [Field; 8] {
    const GRASP: &str = "GRASP";
    let fraction = |name, label| Field::number(name, label).range(0.0, 1.0);
    [
        fraction("delay_weight", "Weight of delay, δ")
            .tradeoff(&[0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95], ["peak_utilisation", "extra_delay"])
            .default(0.5)
            .help("1 seeks only the least delay, and 0 only the lowest load on the busiest trunk."),
        Field::choice("delay_by", "Count delay by", &["circuit", "bandwidth"])
            .default("circuit")
            .help("Whether every circuit's delay counts alike, or in proportion to its bandwidth."),
        Field::flag("duplex", "Duplex trunks")
            .default(false)
            .help("Each direction of a trunk has all of its limits, and a circuit runs from its first end."),
        Field::number("overbooking", "Overbooking")
            .range(0.01, 1000.0)
            .unit(FACTOR)
            .default(1)
            .help("Divides the forward and reverse rates, since not all circuits are busy at once."),
        Field::number("delay_per_mile", "Propagation delay")
            .unit(Unit::plain("ms per mile"))
            .default(DELAY_PER_MILE)
            .help("For trunks that state no delay. The default is that of light in fibre."),
        fraction("alpha", "Randomness, α")
            .default(0.8)
            .group(GRASP)
            .help("0 always routes the cheapest circuit next, and 1 any circuit. The default is ours."),
        fraction("beta", "Weight of load, β")
            .default(0.7)
            .group(GRASP)
            .help("0 measures a trunk's length by its delay, and 1 by how full it is. The default is ours."),
        Field::choice("edge_length", "Edge length", &["multiplicative", "additive"])
            .default("multiplicative")
            .group(GRASP)
            .help("Whether fullness and delay combine as a weighted product or as a weighted sum."),
    ]
}

fn nodes() -> TableSpec {
    TableSpec::new("nodes", "Nodes", "The switches of the backbone.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([Field::risk_groups()])
}

fn ends() -> [Field; 2] {
    [
        Field::reference("from", "From", "nodes").required().help("One end."),
        Field::reference("to", "To", "nodes").required().help("The other end."),
    ]
}

fn trunks() -> TableSpec {
    TableSpec::new(
        "trunks",
        "Trunks",
        "The links between switches. Both directions share a trunk's bandwidth, unless trunks are duplex.",
    )
    .holds(Part::Links)
    .columns([Field::id()])
    .columns(ends())
    .columns([
        Field::number("bandwidth", "Bandwidth")
            .unit(Unit::CAPACITY)
            .required()
            .help("The most effective bandwidth that it can carry."),
        Field::count("max_circuits", "Most circuits").help("The limit of its port card, if there is one."),
        Field::number("delay", "Delay")
            .unit(DELAY)
            .help("If empty, it follows from the distance between its ends."),
        Field::lock("In makes it carry at least one circuit, and out none."),
        Field::risk_groups(),
    ])
}

fn circuits() -> TableSpec {
    let rate =
        |name, label, help| Field::number(name, label).unit(Unit::CAPACITY).role(Role::Demand).help(help);
    TableSpec::new("circuits", "Circuits", "The permanent circuits to route.")
        .holds(Part::Demands)
        .columns([Field::id()])
        .columns(ends())
        .columns([
            rate("bandwidth", "Bandwidth", "What it takes on each trunk. Give this, or the two rates."),
            rate("forward", "Forward rate", "The committed rate from its first end to its second."),
            rate("reverse", "Reverse rate", "The committed rate in the other direction."),
            Field::reference("path", "Pinned path", "trunks")
                .role(Role::Pin)
                .list()
                .help("If given, it must take these trunks, in order."),
            Field::number("max_delay", "Most delay")
                .unit(DELAY)
                .help("Neither its path nor its backup may take longer."),
            Field::choice("protection", "Protection", &["none", "dedicated"])
                .default("none")
                .help("Dedicated reserves a backup path that shares no trunk or risk group with the first."),
        ])
}

fn routes() -> TableSpec {
    TableSpec::new("routes", "Routes", "The path of each circuit.")
        .columns([
            Field::reference("circuit", "Circuit", "circuits").required().help("The circuit that is routed."),
            Field::reference("trunks", "Trunks", "trunks")
                .list()
                .required()
                .help("In order from its first end."),
            Field::reference("backup", "Backup", "trunks")
                .list()
                .help("The second path of a protected circuit."),
        ])
        .derived([
            Field::reference("nodes", "Nodes", "nodes").list().help("The switches along the path."),
            Field::number("bandwidth", "Bandwidth").unit(Unit::CAPACITY).help("What it takes on each trunk."),
            Field::number("delay", "Delay").unit(DELAY).help("The sum over its trunks."),
            Field::number("backup_delay", "Backup delay")
                .unit(DELAY)
                .help("The sum over its backup's trunks."),
            Field::number("least_delay", "Least delay")
                .unit(DELAY)
                .help("On its fastest path, capacities ignored."),
        ])
}

fn loads() -> TableSpec {
    TableSpec::new("loads", "Trunk loads", "What each trunk carries, the busiest first.").derived([
        Field::reference("trunk", "Trunk", "trunks").help("The trunk."),
        Field::share("utilisation", "Utilisation").help("Its load as a share of its bandwidth."),
        Field::number("load", "Load")
            .unit(Unit::CAPACITY)
            .help("The bandwidth of its circuits and backups. If it is duplex, in the busier direction."),
        Field::number("forward", "Forward load")
            .unit(Unit::CAPACITY)
            .help("If it is duplex, from its first end."),
        Field::number("reverse", "Reverse load")
            .unit(Unit::CAPACITY)
            .help("If it is duplex, from its second end."),
        Field::number("bandwidth", "Bandwidth").unit(Unit::CAPACITY).help("The most that it can carry."),
        Field::count("circuits", "Circuits")
            .help("How many it carries. If it is duplex, in the direction with more."),
        Field::count("max_circuits", "Most circuits").help("Its limit, if it has one."),
    ])
}
