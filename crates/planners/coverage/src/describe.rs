use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, OtherObjective, Part, Role,
    TableSpec, Unit, business_settings,
};
use trunkline_solver::model::Sense;

use super::NAME;

pub const MONEY: Unit = Unit::money("");
const RULES: &str = "Capacity, resilience and years";

pub fn describe() -> Description {
    let covered = FigureSpec::new("covered", "Covered weight", Unit::NONE);
    let cost = FigureSpec::new("cost", "Cost of the sites", MONEY);
    Description {
        name: NAME,
        title: "PoP placement",
        question: "Where should our next PoPs go?",
        summary: "Opens sites so that as many customers as possible are within reach of one: a given number of sites, \
                  all that a budget buys, or the cheapest that reach a target. Sites may have capacities, be built \
                  over several years, and back each other up.",
        sense: Sense::Maximise,
        objective: covered.clone(),
        other_objectives: vec![
            OtherObjective { when: vec!["goal", "target"], sense: Sense::Minimise, objective: cost.clone() },
            OtherObjective {
                when: vec!["goal", "distance"],
                sense: Sense::Minimise,
                objective: FigureSpec::new("total_distance", "Weight times distance", Unit::LENGTH),
            },
            OtherObjective {
                when: vec!["budgets"],
                sense: Sense::Maximise,
                objective: FigureSpec::new("covered_years", "Covered weight over all years", Unit::NONE),
            },
        ],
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
            FigureSpec::new("full_sites", "Sites that are full", Unit::NONE),
            FigureSpec::new("over_capacity", "Weight in reach, but turned away", Unit::NONE),
            FigureSpec::new("mean_distance", "Mean distance", Unit::LENGTH),
            FigureSpec::new("longest_distance", "Longest distance", Unit::LENGTH),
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

fn names() -> [Field; 2] {
    [
        Field::name_for("weight_name", "What is covered", "weight")
            .help("What the areas' numbers count, such as households or people."),
        Field::first_year()
            .help("If given, the years of the budgets are shown as calendar years, counted from this one."),
    ]
}

fn settings() -> [Field; 11] {
    [
        Field::choice("goal", "Goal", &["count", "budget", "target", "distance"]).default("count").help(
            "Cover the most with a number of sites or within a budget, reach a target at the least cost, \
             or serve everything over the least distance with a number of sites.",
        ),
        Field::count("open", "Sites to open")
            .required()
            .role(Role::Count)
            .only_where("goal", "count").or_where("distance")
            .help("Exactly this many, counting those locked in but not those that exist."),
        Field::number("budget", "Budget")
            .unit(MONEY)
            .only_where("goal", "budget")
            .help("The most that the new sites may cost together, unless you give budgets by year."),
        Field::number("budgets", "Budgets by year").list().unit(MONEY).role(Role::Aim).group(RULES).help(
            "For the goal budget, in place of one sum. What is unspent carries over, and the cover is summed over the years.",
        ),
        Field::share("target_share", "Share to cover")
            .default(0.9)
            .only_where("goal", "target")
            .help("Of all the weight, with what the existing sites cover."),
        Field::number("radius", "Reach").unit(Unit::LENGTH).only_where("goal", "count").or_where("budget").or_where("target").help(
            "A site covers the areas at this distance or less. Not needed if the sites list what they cover.",
        ),
        Field::number("site_cost", "Cost of a site")
            .unit(MONEY)
            .help("For sites that state none. With no costs at all, each site counts as 1."),
        Field::number("site_capacity", "Capacity of a site")
            .group(RULES)
            .help("The most weight that a site serves, for sites that state none. Without it, they have no limit."),
        Field::count("min_cover", "Sites in reach of an area")
            .range(1.0, 100.0)
            .default(1)
            .group(RULES)
            .help("An area counts only if so many open sites reach it. With 2, it keeps a site when one fails."),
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
                Field::number("capacity", "Capacity").help("The most weight that it serves. Growth does not change it."),
                Field::existing("It is open already: free, and outside the count. A lock out closes it."),
                Field::reference("covers", "Covers", "areas")
                    .list()
                    .help("The areas that the site covers, whatever their distance. It covers no others."),
                Field::lock("In: the site must be open, by the last year if there are several. Out: it must stay closed."),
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
        TableSpec::new("roads", "Roads", "Roads or ducts. With any, distances are measured along them.").optional().columns([
            Field::shape().required().help("Its points from end to end: longitude, latitude, longitude… or x, y, x…"),
            Field::flag("off_ground", "Bridge or tunnel")
                .default(false)
                .help("It joins other roads only where they share a point, and not wherever they cross."),
        ]),
    ]
}

fn results() -> Vec<TableSpec> {
    vec![
        TableSpec::new("open", "Open sites", "The sites to open, and what each covers.")
            .columns([Field::reference("site", "Site", "sites").required().help("The site to open."),
                Field::count("period", "Year").range(1.0, 1e9).help("With budgets by year, the one in which it opens, counted from 1.")])
            .derived([
                Field::flag("existing", "Existing").help("It is open already."),
                Field::number("cost", "Cost").unit(MONEY).help("Of opening it."),
                Field::number("served", "Weight served").help("Its load: its parts of the table service, in the last year."),
                Field::number("capacity", "Capacity").help("The most that it could serve."),
                Field::share("utilisation", "Utilisation").help("The weight served, as a share of its capacity."),
                Field::number("served_by_year", "Served by year").list().help("With budgets by year, its load in each."),
                Field::count("areas", "Areas").help("How many areas it covers."),
                Field::number("covered", "Covered weight")
                    .help("The weight of those areas, whether or not other sites cover them too."),
                Field::number("alone", "Covered by it alone").help("What closing the site would take from the cover. Empty with capacities."),
                Field::number("credited", "Credited weight").help(
                    "Each area's weight is split evenly among the sites that cover it, so this column sums to the total. \
                     With capacities, it is the weight served.",
                ),
            ]),
        TableSpec::new("uncovered", "Uncovered areas", "The areas that are left out in whole or in part, heaviest first.")
            .derived([
                Field::reference("area", "Area", "areas").help("The area left out."),
                Field::number("weight", "Weight").help("What it has that no site serves, after growth."),
            ]),
        TableSpec::new("service", "Service", "Which site serves how much of each area, in the last year.").derived([
            Field::reference("area", "Area", "areas").help("It has a row for each of its sites."),
            Field::reference("site", "Site", "sites").help("The nearest, as far as the capacities allow."),
            Field::number("weight", "Weight").help("The part of the area that the site serves."),
            Field::number("distance", "Distance").unit(Unit::LENGTH).help("Between the two, if it is known."),
        ]),
        TableSpec::new("years", "Years", "With budgets by year, what each year builds and achieves.").derived([
            Field::count("period", "Year").help("Counted from 1."),
            Field::count("sites", "New sites").help("Those that open in the year."),
            Field::number("spent", "Spent").unit(MONEY).help("What they cost."),
            Field::number("carried_over", "Carried over").unit(MONEY).help("What is unspent at the year's end."),
            Field::number("covered", "Covered weight").help("By all the sites that are open by then."),
            Field::share("share", "Share covered").help("Of all the weight."),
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
