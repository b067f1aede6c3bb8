use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, OtherObjective, Part, Role,
    TableSpec, Unit, business_settings,
};
use trunkline_solver::model::Sense;

use super::NAME;

pub const MONEY: Unit = Unit::money("");

pub fn describe() -> Description {
    let covered = FigureSpec::new("covered", "Covered weight", Unit::NONE);
    let cost = FigureSpec::new("cost", "Cost of the sites", MONEY);
    Description {
        name: NAME,
        title: "PoP placement",
        question: "Where should our next PoPs go?",
        summary: "Opens sites so that as many customers as possible are within reach of one: a given number of sites, \
                  all that a budget buys, or the cheapest that reach a target.",
        sense: Sense::Maximise,
        objective: covered.clone(),
        other_objective: Some(OtherObjective {
            when: ["goal", "target"],
            sense: Sense::Minimise,
            objective: cost.clone(),
        }),
        settings: settings()
            .into_iter()
            .chain(business_settings())
            .chain(names())
            .chain(Description::common_settings())
            .collect(),
        tables: tables(),
        results: results(),
        figures: vec![
            FigureSpec::new("covered_share", "Share covered", Unit::SHARE),
            covered,
            cost,
            FigureSpec::new("uncovered", "Weight left uncovered", Unit::NONE),
            FigureSpec::new("uncovered_areas", "Areas left uncovered", Unit::NONE),
            FigureSpec::new("overlap_share", "Share covered twice or more", Unit::SHARE),
            FigureSpec::new("open_sites", "Open sites", Unit::NONE),
        ],
        methods: methods(),
        generator: GeneratorSpec { counts: "areas", min: 10, default: 2000, max: 200_000 },
        fallbacks: vec![
            Fallback::Value { table: "areas", column: "weight", value: 1.into(), unless: &[] },
            Fallback::Candidates { table: "sites", from: "areas", unless: None },
            Fallback::Starting { setting: "open", value: 1.0 },
            Fallback::Starting { setting: "radius", value: 50.0 },
        ],
    }
}

fn names() -> [Field; 1] {
    [Field::name_for("weight_name", "What is covered", "weight")
        .help("What the areas' numbers count, such as households or people.")]
}

fn settings() -> [Field; 8] {
    [
        Field::choice("goal", "Goal", &["count", "budget", "target"]).default("count").help(
            "Cover the most with a number of sites or within a budget, or reach a target at the least cost.",
        ),
        Field::count("open", "Sites to open")
            .required()
            .role(Role::Count)
            .only_where("goal", "count")
            .help("Exactly this many, counting those locked in but not those that exist."),
        Field::number("budget", "Budget")
            .unit(MONEY)
            .required()
            .only_where("goal", "budget")
            .help("The most that the new sites may cost together."),
        Field::share("target_share", "Share to cover")
            .default(0.9)
            .only_where("goal", "target")
            .help("Of all the weight, with what the existing sites cover."),
        Field::number("radius", "Reach").unit(Unit::LENGTH).help(
            "A site covers the areas at this distance or less. Not needed if the sites list what they cover.",
        ),
        Field::number("site_cost", "Cost of a site")
            .unit(MONEY)
            .help("For sites that state none. With no costs at all, each site counts as 1."),
        Field::choice("unlisted", "Pairs with no stated distance", &["measured", "uncovered"])
            .group("Distances")
            .help(
                "A pair that a table of distances omits is measured in a straight line, or is out of reach. \
                   It must be given if that decides whether a site covers an area.",
            ),
        Field::number("alpha", "Greediness α").range(0.0, 1.0).default(0.85).group("GRASP").help(
            "GRASP draws each site from those that add at least this share of what the best one would add.",
        ),
    ]
}

fn tables() -> Vec<TableSpec> {
    vec![
        TableSpec::new("areas", "Areas", "The places to cover, such as exchanges, towns or census blocks.")
            .holds(Part::Nodes)
            .columns([
                Field::id(),
                Field::number("weight", "Weight")
                    .required()
                    .role(Role::Demand)
                    .help("What covering the area is worth: its lines, people or revenue."),
            ])
            .positions(),
        TableSpec::new("sites", "Sites", "The places where a PoP could stand.")
            .columns([Field::id()])
            .positions()
            .columns([
                Field::number("cost", "Cost").unit(MONEY).help("Of opening it."),
                Field::existing("It is open already: free, and outside the count. A lock out closes it."),
                Field::reference("covers", "Covers", "areas")
                    .list()
                    .help("The areas that the site covers, whatever their distance. It covers no others."),
                Field::lock("In: the site must be open. Out: it must stay closed."),
                Field::risk_groups(),
            ]),
        TableSpec::new(
            "distances",
            "Distances",
            "Distances, such as by road, that replace the computed ones.",
        )
        .optional()
        .columns([
            Field::reference("site", "Site", "sites").required().help("Where the distance is from."),
            Field::reference("area", "Area", "areas").required().help("Where the distance is to."),
            Field::number("distance", "Distance")
                .unit(Unit::LENGTH)
                .required()
                .help("The site covers the area if this is no more than the reach."),
        ]),
    ]
}

fn results() -> Vec<TableSpec> {
    vec![
        TableSpec::new("open", "Open sites", "The sites to open, and what each covers.")
            .columns([Field::reference("site", "Site", "sites").required().help("The site to open.")])
            .derived([
                Field::flag("existing", "Existing").help("It is open already."),
                Field::number("cost", "Cost").unit(MONEY).help("Of opening it."),
                Field::count("areas", "Areas").help("How many areas it covers."),
                Field::number("covered", "Covered weight")
                    .help("The weight of those areas, whether or not other sites cover them too."),
                Field::number("alone", "Covered by it alone").help("What closing the site would lose."),
                Field::number("credited", "Credited weight").help(
                    "Each area's weight is split evenly among the sites that cover it, so this column sums to the total.",
                ),
            ]),
        TableSpec::new("uncovered", "Uncovered areas", "The areas that no open site covers, heaviest first.")
            .derived([
                Field::reference("area", "Area", "areas").help("The area left out."),
                Field::number("weight", "Weight").help("Its weight, after growth."),
            ]),
    ]
}

fn methods() -> Vec<MethodSpec> {
    vec![
        MethodSpec::new(
            "best",
            "Best",
            "Annealing and regional search for designs, and branch-and-cut on Lagrangian bounds for the proof.",
        ),
        MethodSpec::new(
            "grasp",
            "GRASP",
            "The paper's method: many randomised greedy designs, each improved by exchanging sites.",
        ),
        MethodSpec::new(
            "greedy",
            "Greedy",
            "Always opens the site that adds most (for its cost, under a budget or a target).",
        )
        .baseline(),
        MethodSpec::new("random", "Random", "Many random designs, each improved by exchanging sites."),
    ]
}
