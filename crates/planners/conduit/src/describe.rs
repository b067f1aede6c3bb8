use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_solver::model::Sense;

use super::NAME;

pub const MONEY: Unit = Unit::money("");

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "Hubs and conduit",
        question: "Where do we put hubs, and where do we dig?",
        summary: "Opens hubs and lays conduit so that every user has a cable to a hub, and every hub one to each \
                  other hub. Cables share conduit, so the three are chosen together.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("cost", "Total cost", MONEY),
        other_objectives: Vec::new(),
        settings: settings().into_iter().chain(Description::common_settings()).collect(),
        tables: vec![nodes(), edges(), hub_pairs()],
        results: vec![hubs(), conduits(), cables()],
        figures: vec![
            FigureSpec::new("hubs", "Open hubs", Unit::NONE),
            FigureSpec::new("dug", "Length to dig", Unit::LENGTH),
            FigureSpec::new("longest_cable", "Longest cable of a user", Unit::LENGTH),
            FigureSpec::new("conduits", "Edges with conduit", Unit::NONE),
            FigureSpec::new("hub_share", "Hubs' share of the cost", Unit::SHARE),
            FigureSpec::new("cables_per_conduit", "Cables per conduit", Unit::NONE),
            FigureSpec::new("lp_bound", "The flow model's LP", MONEY),
            FigureSpec::new("lp_gap", "Its LP gap", Unit::SHARE),
        ],
        methods: vec![
            MethodSpec::new(
                "best",
                "Best",
                "Bounds the conduit as a Steiner tree, branches on the hubs, and proves the rest by MILP.",
            ),
            MethodSpec::new("flow-model", "Flow model", "The paper's multicommodity model, with its LP gap."),
            MethodSpec::new(
                "dual-ascent",
                "Dual ascent",
                "The heuristic that the paper proposes, and then add/drop.",
            ),
            MethodSpec::new(
                "sequential",
                "One step at a time",
                "Hubs first, then a tree of conduit, then cable.",
            )
            .baseline(),
        ],
        generator: GeneratorSpec { counts: "users", min: 3, default: 60, max: 600 },
        fallbacks: vec![
            Fallback::Junctions { column: "role", value: "junction" },
            Fallback::BesideLargest { column: "role", value: "hub" },
            Fallback::BestConnected { column: "role", value: "hub" },
            Fallback::Unmeasured { column: "length", per_mile: 1.0, unless: &["conduit_cost", "cable_cost"] },
        ],
    }
}

fn settings() -> [Field; 7] {
    [
        Field::number("conduit_per_mile", "Conduit price")
            .unit(Unit::money("per mile"))
            .default(10)
            .help("For edges that state no conduit cost. The default is a placeholder."),
        Field::number("cable_per_mile", "Cable price")
            .unit(Unit::money("per circuit per mile"))
            .default(1)
            .help("Per unit of demand, for edges that state no cable cost. The default is a placeholder."),
        Field::number("hub_cost", "Hub cost").unit(MONEY).default(0).help("For hubs that state none."),
        demand("hub_capacity", "Hub capacity", "For hubs that state none. Without it, they have no limit."),
        Field::number("max_reach", "Reach")
            .unit(Unit::LENGTH)
            .help("The longest cable that a user may have. Without it, there is no limit."),
        Field::number("detour", "Detour").range(1.0, 10.0).unit(Unit::plain("times")).default(1.3).help(
            "With no edges, neighbours are joined by candidates this much longer than the straight line.",
        ),
        demand("hub_demand", "Demand between hubs", "For each pair of open hubs that the table omits.")
            .default(30),
    ]
}

fn demand(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::number(name, label).unit(Unit::CAPACITY).help(help)
}

fn ends(from: &'static str, to: &'static str) -> [Field; 2] {
    [
        Field::reference("from", "From", "nodes").required().help(from),
        Field::reference("to", "To", "nodes").required().help(to),
    ]
}

fn cost(help: &'static str) -> Field {
    Field::number("cost", "Cost").unit(MONEY).help(help)
}

fn nodes() -> TableSpec {
    TableSpec::new(
        "nodes",
        "Nodes",
        "Users, candidate hubs and junctions. A cable may pass through any of them.",
    )
    .holds(Part::Nodes)
    .columns([Field::id()])
    .positions()
    .columns([
        Field::choice("role", "Role", &["user", "hub", "junction"]).default("user").help("What stands here."),
        demand("demand", "Demand", "The size of a user's cable.").default(1).role(Role::Demand),
        Field::number("hub_cost", "Hub cost").unit(MONEY).help("The cost of opening a hub here."),
        demand("capacity", "Capacity", "The most demand of users that a hub here can take."),
        Field::lock("For a hub. In: open it. Out: keep it closed.").only_where("role", "hub"),
        Field::risk_groups(),
    ])
}

fn edges() -> TableSpec {
    TableSpec::new("edges", "Edges", "Where conduit may be laid. With none, candidates are generated.")
        .holds(Part::Links)
        .optional()
        .columns([Field::id()])
        .columns(ends("The node at one end.", "The node at the other end."))
        .columns([
            Field::number("length", "Length")
                .unit(Unit::LENGTH)
                .help("For prices per mile and for the reach, in place of the distance."),
            Field::number("conduit_cost", "Conduit cost").unit(MONEY).help("In place of the price per mile."),
            Field::number("cable_cost", "Cable cost")
                .unit(Unit::money("per circuit"))
                .help("Per unit of demand, in place of the price per mile."),
            Field::existing("The conduit is there already, so only cable costs anything."),
            Field::lock("In: lay conduit here. Out: lay none."),
            Field::risk_groups(),
            Field::shape(),
        ])
}

fn hub_pairs() -> TableSpec {
    TableSpec::new("hub_pairs", "Hub pairs", "The demand between two hubs, if both are open.")
        .holds(Part::Demands)
        .optional()
        .columns(ends("One hub.", "The other hub."))
        .columns([demand("demand", "Demand", "The size of their cable.").required().role(Role::Demand)])
}

fn hubs() -> TableSpec {
    TableSpec::new("hubs", "Hubs", "The hubs that are open.")
        .columns([Field::reference("hub", "Hub", "nodes").required().help("Its node.")])
        .derived([
            Field::count("users", "Users").help("How many have their cable to it."),
            demand("demand", "Demand", "Of those users."),
            cost("Of opening it."),
        ])
}

fn conduits() -> TableSpec {
    TableSpec::new("conduits", "Conduits", "The edges that get conduit.")
        .columns([Field::reference("edge", "Edge", "edges").required().help("Where it is laid.")])
        .derived([
            Field::count("cables", "Cables").help("How many run in it."),
            demand("demand", "Demand", "Of those cables together."),
            cost("Of the conduit alone."),
        ])
}

fn cables() -> TableSpec {
    TableSpec::new("cables", "Cables", "One for each user, and one for each pair of open hubs.")
        .columns(ends("A user or a hub.", "A hub."))
        .columns([Field::reference("edges", "Edges", "edges")
            .list()
            .required()
            .help("In order, from one end to the other.")])
        .derived([demand("demand", "Demand", "Its size."), cost("Demand × the cable cost of its edges.")])
}
