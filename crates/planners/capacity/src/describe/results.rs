//! The tables of a result.

use trunkline_core::contract::{Field, TableSpec};

use super::{circuits, ends, money};

pub fn tables() -> Vec<TableSpec> {
    vec![capacities(), modules(), ports(), spending(), routes(), detours(), packed_routes(), requirements()]
}

fn facility() -> Field {
    Field::reference("facility", "Facility", "facilities").required().help("Where it is held.")
}

fn year() -> Field {
    Field::calendar_year("year", "Year").help("In a plan with years. Without it, the first.")
}

fn demand() -> Field {
    Field::count("demand", "Demand")
        .range(1.0, 1e9)
        .default(1)
        .help("Which of the demands between these nodes, where their terms differ. Counted from 1.")
}

fn failure() -> [Field; 2] {
    [
        Field::reference("failed", "Failed facility", "facilities").help("The facility that has failed."),
        Field::text("group", "Failed group").help("Or the shared-risk group that has."),
    ]
}

fn capacities() -> TableSpec {
    TableSpec::new(
        "capacities",
        "Capacities",
        "What is held on each facility. With years, all that is held by then.",
    )
    .columns([
        facility(),
        year(),
        circuits("owned", "Owned", "Wholly owned circuits held.").default(0),
        circuits("joint", "Joint", "Jointly owned circuits held.").default(0),
        circuits("new", "New", "Circuits to acquire.").default(0),
    ])
    .derived(ends())
    .derived([
        money(
            "cost",
            "Cost",
            "Of all that it holds. With years, the present value of what it gets in this one.",
        ),
        Field::share("utilisation", "Utilisation").help("The mean load as a share of what is held."),
        Field::calendar_year("full_in", "Full in")
            .help("The year in which its worst load, growing on the same routes, would pass what it holds."),
        circuits(
            "load",
            "Load by period",
            "The circuits in use in each period. If duplex, in the busier direction.",
        )
        .list(),
    ])
}

fn modules() -> TableSpec {
    TableSpec::new("modules", "Orders", "The modules to order for each facility.")
        .columns([
            facility(),
            year(),
            Field::text("module", "Module").required().help("Its id in the table of modules."),
            Field::count("count", "Count").required().help("How many are ordered."),
        ])
        .derived(ends())
        .derived([
            circuits("capacity", "Capacity", "What they add."),
            money("cost", "Cost", "With their ports, at the prices of the year."),
        ])
}

fn ports() -> TableSpec {
    TableSpec::new("ports", "Ports", "The ports that the orders need at each node.").derived([
        Field::reference("node", "Node", "nodes").help("Where they are fitted."),
        year(),
        circuits("capacity", "Capacity", "Of each port."),
        Field::count("ports", "Ports").help("How many are fitted."),
        money("cost", "Cost", "At the prices of the year."),
    ])
}

fn spending() -> TableSpec {
    TableSpec::new("spending", "Spending", "What is spent in each year, at that year's prices.").derived([
        year(),
        money("capacity", "Capacity", "On circuits and modules."),
        money("ports", "Ports", "On the modules' ports."),
        money("fixed", "Fixed costs", "On facilities that get their first new capacity."),
        money("routing", "Routing", "On carrying the traffic."),
        money("spent", "Spent", "In all."),
        money("present_value", "Present value", "The same, discounted to the first year."),
    ])
}

fn routes() -> TableSpec {
    with_route(TableSpec::new(
        "routes",
        "Routes",
        "How each demand is carried in each period. It may be split.",
    ))
}

fn detours() -> TableSpec {
    let help =
        "The routes that a demand takes during a failure. One with no row here keeps its usual routes.";
    with_route(TableSpec::new("detours", "Detours", help).columns(failure()))
}

fn with_route(table: TableSpec) -> TableSpec {
    table
        .columns([
            year(),
            Field::count("period", "Period").range(1.0, 1e9).required().help("Counted from 1."),
        ])
        .columns(ends())
        .columns([
            demand(),
            circuits("circuits", "Circuits", "The circuits that take this route.").required(),
            Field::reference("facilities", "Facilities", "facilities")
                .list()
                .required()
                .help("In order, from one end to the other."),
        ])
}

fn packed_routes() -> TableSpec {
    let help = "In a very large plan, the routes and detours as short text, in place of their own tables.";
    TableSpec::new("packed_routes", "Packed routes", help)
        .columns([Field::count("periods", "Periods")
            .range(1.0, 1e9)
            .list()
            .help("Those that take these routes, counted on through the years. Without any, all that have none of their own.")])
        .columns(failure())
        .columns([Field::text("routes", "Routes").required().help("The manual has the format.")])
}

fn requirements() -> TableSpec {
    TableSpec::new(
        "requirements",
        "Requirements",
        "The circuits that each pair of nodes needs, after growth.",
    )
    .derived([year()])
    .derived(ends())
    .derived([
        demand(),
        circuits("peak", "Peak", "The most needed in any period."),
        circuits("circuits", "Circuits by period", "The circuits needed in each period.").list(),
    ])
}
