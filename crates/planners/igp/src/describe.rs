use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_solver::model::Sense;

use super::NAME;

pub const DELAY: Unit = Unit::plain("ms");
pub const FACTOR: Unit = Unit::plain("times");
pub const MONEY: Unit = Unit::money("");
/// What IS-IS gives a link that nobody has configured.
const USUAL_METRIC: u32 = 10;
const MAX_OSPF_METRIC: u32 = 65_535;
/// Of IS-IS. One more would take the link out of the routing.
const MAX_WIDE_METRIC: f64 = 16_777_214.0;
/// Of light in fibre, in milliseconds.
const DELAY_PER_MILE: f64 = 0.008;

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "IP routing",
        question: "Will the IP network congest, and which metrics would prevent it?",
        summary: "Sends traffic along shortest paths, as OSPF and IS-IS do, with nothing failed and after each \
                  failure. Then it chooses the link metrics that keep the busiest link lowest.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("peak", "Peak utilisation", Unit::SHARE),
        other_objectives: Vec::new(),
        settings: settings().into_iter().chain(Description::common_settings()).collect(),
        tables: vec![nodes(), links(), demands(), modules()],
        results: vec![metrics(), loads(), paths(), upgrades(), curve()],
        figures: vec![
            FigureSpec::new("usual_peak", "Peak with nothing failed", Unit::SHARE),
            FigureSpec::new("failure_peak", "Peak after the worst failure", Unit::SHARE),
            FigureSpec::new("congested", "Links over the threshold", Unit::NONE),
            FigureSpec::new("headroom", "Growth to the threshold", FACTOR),
            FigureSpec::new("changes", "Metrics changed", Unit::NONE),
            FigureSpec::new("upgrade_cost", "Cost of upgrades", MONEY),
            FigureSpec::new("worst_delay", "Worst delay", DELAY),
            FigureSpec::new("mean_utilisation", "Mean utilisation", Unit::SHARE),
            FigureSpec::new("cut_off", "Most that a failure cuts off", Unit::CAPACITY),
            FigureSpec::new("unrouted", "Traffic with no path", Unit::CAPACITY),
        ],
        methods: vec![
            MethodSpec::new(
                "best",
                "Best",
                "Searches the metrics, and proves a bound from freely split flows.",
            ),
            MethodSpec::new("present", "Today's metrics", "The metrics that the plan's links have.")
                .baseline(),
            MethodSpec::new(
                "inverse-capacity",
                "Inverse capacity",
                "OSPF's default: a link of half the bandwidth has twice the metric.",
            )
            .baseline(),
            MethodSpec::new("hops", "Hop count", "IS-IS's default: every link has the same metric.")
                .baseline(),
            MethodSpec::new(
                "delay",
                "Delay",
                "Each metric follows the link's delay, so traffic takes the fastest path.",
            )
            .baseline(),
        ],
        generator: GeneratorSpec { counts: "routers", min: 4, default: 30, max: 700 },
        fallbacks: vec![
            Fallback::Neighbours,
            Fallback::Bandwidth { table: "links", column: "bandwidth", megabits: 10_000.0 },
            Fallback::Value { table: "links", column: "metric", value: USUAL_METRIC.into(), unless: &[] },
            Fallback::Gravity { column: "traffic", mean: 100.0, within: Some("bandwidth") },
        ],
    }
}

fn metric(name: &'static str, label: &'static str) -> Field {
    Field::count(name, label).range(1.0, MAX_WIDE_METRIC)
}

fn amount(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::number(name, label).unit(Unit::CAPACITY).help(help)
}

fn settings() -> [Field; 6] {
    [
        Field::choice("survive", "Survive the failure of", &["none", "links", "groups", "all"])
            .default("none")
            .role(Role::Protection)
            .help("Links: the peak counts each link's failure. Groups: also each shared-risk group's. All: also each node's."),
        Field::count("max_changes", "Most changes")
            .role(Role::Aim)
            .help("How many of today's metrics may differ. Each direction counts, unless the metrics are symmetric."),
        Field::flag("symmetric", "Symmetric metrics")
            .default(false)
            .help("A link has one metric for both directions."),
        Field::share("threshold", "Congested above")
            .range(0.01, 1.0)
            .default(0.8)
            .help("A link above this utilisation is marked, and gets an upgrade. It changes no metric."),
        metric("max_metric", "Highest metric")
            .default(MAX_OSPF_METRIC)
            .help("OSPF allows 65,535. IS-IS allows 63 with narrow metrics, and 16,777,214 with wide ones."),
        Field::number("delay_per_mile", "Propagation delay")
            .unit(Unit::plain("ms per mile"))
            .default(DELAY_PER_MILE)
            .help("For links that state no delay. The default is that of light in fibre."),
    ]
}

fn nodes() -> TableSpec {
    TableSpec::new("nodes", "Nodes", "The routers of the backbone.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([Field::risk_groups()])
}

fn ends(from: &'static str, to: &'static str) -> [Field; 2] {
    [
        Field::reference("from", "From", "nodes").required().help(from),
        Field::reference("to", "To", "nodes").required().help(to),
    ]
}

fn links() -> TableSpec {
    TableSpec::new("links", "Links", "The links between routers. Each direction has the whole bandwidth.")
        .holds(Part::Links)
        .columns([Field::id()])
        .columns(ends("One end.", "The other end."))
        .columns([
            amount("bandwidth", "Bandwidth", "What it can carry in each direction.").required(),
            metric("metric", "Metric")
                .default(USUAL_METRIC)
                .help("Today's, from its first end to its second."),
            metric("reverse_metric", "Reverse metric")
                .help("Today's in the other direction, if that differs."),
            Field::number("delay", "Delay")
                .unit(DELAY)
                .help("If empty, it follows from its length, or from the distance between its ends."),
            Field::number("length", "Length").unit(Unit::LENGTH).help("Only used for the delay."),
            Field::flag("protected", "Protected")
                .default(true)
                .help("Off: its own failure does not count in the peak."),
            Field::choice("lock", "Lock", &["in"]).role(Role::Lock).help("In keeps today's metrics on it."),
            Field::risk_groups(),
        ])
}

fn demands() -> TableSpec {
    TableSpec::new("demands", "Demands", "The traffic from one router to another, in that direction alone.")
        .holds(Part::Demands)
        .directed()
        .columns(ends("Where it enters the network.", "Where it leaves."))
        .columns([amount("traffic", "Traffic", "Its rate in each period.")
            .list()
            .required()
            .role(Role::Demand)])
}

fn modules() -> TableSpec {
    TableSpec::new("modules", "Modules", "The steps in which a congested link can be upgraded.")
        .optional()
        .columns([
            Field::id(),
            Field::text("name", "Name")
                .help("What a bill calls it, if not by its id. Modules on different links may share one."),
            amount("capacity", "Capacity", "The bandwidth that one adds, in each direction.").required(),
            Field::number("cost", "Cost").unit(MONEY).required().help("Of one."),
            Field::reference("link", "Link", "links").help("If given, it is offered on this link alone."),
        ])
}

fn link(help: &'static str) -> Field {
    Field::reference("link", "Link", "links").required().help(help)
}

fn metrics() -> TableSpec {
    TableSpec::new(
        "metrics",
        "Metrics",
        "The metrics of every link. One that a design leaves out keeps today's.",
    )
    .columns([
        link("The link that has them."),
        metric("forward", "Forward")
            .required()
            .help("From its first end to its second.")
            .today_in(&["metric"]),
        metric("reverse", "Reverse")
            .required()
            .help("In the other direction.")
            .today_in(&["reverse_metric", "metric"]),
    ])
    .derived([Field::flag("changed", "Changed").help("Whether either differs from today's.")])
}

fn loads() -> TableSpec {
    TableSpec::new("loads", "Loads", "What each link carries in each direction, the busiest first.")
        .derived([link("The link.")])
        .derived(ends("Where this direction starts.", "Where it ends."))
        .derived([
            Field::share("utilisation", "Utilisation").help("With nothing failed, in its busiest period."),
            amount("load", "Load", "With nothing failed, in its busiest period."),
            Field::share("worst_utilisation", "Worst utilisation")
                .help("Under the worst failure of one link, node or shared-risk group."),
            Field::text("failure", "Worst failure").help("Empty if no failure adds to its load."),
            Field::count("period", "Worst period").help("Counted from 1."),
        ])
}

fn paths() -> TableSpec {
    TableSpec::new(
        "paths",
        "Paths",
        "How each demand is routed with nothing failed. At most the 10,000 largest are listed.",
    )
    .derived(ends("Where it enters the network.", "Where it leaves."))
    .derived([
        amount("traffic", "Traffic", "In its busiest period."),
        Field::reference("links", "Links", "links").list().help("All that lie on its shortest paths."),
        Field::share("shares", "Shares")
            .list()
            .help("How much of its traffic each carries. Empty if it has one path."),
        Field::number("delay", "Delay").unit(DELAY).help("Along the slowest of its paths."),
        Field::number("worst_delay", "Worst delay")
            .unit(DELAY)
            .help("The same under the worst failure of one link, node or shared-risk group."),
    ])
}

fn upgrades() -> TableSpec {
    TableSpec::new(
        "upgrades",
        "Upgrades",
        "What brings every link down to the threshold, with these metrics.",
    )
    .derived([
        link("A congested link."),
        amount("shortfall", "Shortfall", "The bandwidth that it lacks."),
        Field::reference("module", "Module", "modules").help("A link has a row for each kind that it gets."),
        Field::count("count", "Count").help("How many to add."),
        Field::number("cost", "Cost").unit(MONEY).help("Of them all."),
    ])
}

fn curve() -> TableSpec {
    let help = "With a limit on the changes, the best designs that were found with fewer.";
    TableSpec::new("curve", "Fewer changes", help)
        .optional()
        .columns([
            Field::reference("links", "Links", "links").list().help("Those whose metrics change."),
            metric("forward", "Forward").list().help("The forward metric of each."),
            metric("reverse", "Reverse").list().help("The reverse metric of each."),
        ])
        .derived([
            Field::count("changes", "Changes").help("How many metrics differ from today's."),
            Field::share("peak", "Peak utilisation").help("With these changes alone."),
        ])
}
