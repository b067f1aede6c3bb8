use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_core::traffic::{BUSINESS_PROFILE, RESIDENTIAL_PROFILE};
use trunkline_solver::model::Sense;

use super::NAME;
use super::generate::placeholder_technologies;

pub const MONEY: Unit = Unit::money("");
pub const TRUNKS: Unit = Unit::plain("trunks");
pub const MILES: Unit = Unit::plain("mi");
const PER_MINUTE_MILE: Unit = Unit::money("per minute and mile");

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "Rehoming offices",
        question: "Is a new point of presence worth it, and which offices should move to it?",
        summary: "Chooses the offices whose savings in access charges most exceed the cost of a facility \
                  from the new POP back to the old one, and ranks the places where the new POP could stand.",
        sense: Sense::Maximise,
        objective: FigureSpec::new("net_saving", "Net saving", MONEY),
        other_objectives: Vec::new(),
        settings: settings().into_iter().chain(names()).chain(Description::common_settings()).collect(),
        tables: vec![offices(), pops(), technologies(), tariff()],
        results: vec![rehomed(), new_pop(), ranking()],
        figures: vec![
            FigureSpec::new("offices", "Offices rehomed", Unit::NONE),
            FigureSpec::new("savings", "Access savings", MONEY),
            FigureSpec::new("facility_cost", "Facility cost", MONEY),
            FigureSpec::new("trunks", "Facility size", TRUNKS),
        ],
        methods: vec![
            MethodSpec::new("best", "Best", "Exact, also for differing busy hours and whole trunks."),
            MethodSpec::new(
                "ratio",
                "Ratio sort",
                "The paper's method: sorts offices by saving per unit of peak load, and takes the best prefix.",
            ),
            MethodSpec::new(
                "any-saving",
                "Any saving",
                "Moves every office whose access charges would fall.",
            )
            .baseline(),
            MethodSpec::new("nearest", "Nearest POP", "Moves every office that is nearer to the new POP.")
                .baseline(),
        ],
        generator: GeneratorSpec { counts: "offices", min: 2, default: 200, max: 10_000 },
        fallbacks: vec![
            Fallback::Value { table: "offices", column: "minutes", value: 500_000.into(), unless: &["load"] },
            Fallback::Candidates { table: "pops", from: "offices", unless: Some("saving") },
            Fallback::Central { setting: "old_pop" },
            Fallback::Rows { table: "technologies", rows: placeholder_technologies() },
        ],
    }
}

fn names() -> [Field; 1] {
    [Field::name_for("trunk_name", "Unit of load", "trunk")
        .help("What to call one unit of the facility, such as port or Gbit/s.")]
}

fn settings() -> [Field; 11] {
    const SAVINGS: &str = "From minutes to savings";
    const LOADS: &str = "From minutes to loads";
    let profile = |name, label, shape: [f64; 24]| {
        let help =
            "The traffic in each of 24 hours from midnight, in any scale. The default is a placeholder.";
        Field::number(name, label).list().default(shape.to_vec()).group(LOADS).help(help)
    };
    [
        Field::choice("pop", "Kind of POP", &["cross_connect", "switch"]).default("cross_connect").help(
            "A cross-connect needs trunks for each office's own peak. A switch needs them for the peak of the summed load.",
        ),
        Field::share("blocking", "Blocking")
            .range(1e-9, 0.5)
            .help("If given, loads are Erlangs, and Erlang B turns each peak into whole trunks."),
        Field::reference("old_pop", "Old POP", "pops")
            .help("The POP that serves the offices now. All other POPs are candidates."),
        Field::number("pop_miles", "Miles between the POPs")
            .unit(MILES)
            .help("The length of the facility, for a plan without a table of POPs."),
        Field::number("access_per_mile", "Access charge")
            .unit(PER_MINUTE_MILE)
            .default(0.0001)
            .group(SAVINGS)
            .help("Applies if the plan has no tariff bands. The default is a placeholder."),
        Field::count("months", "Months of savings")
            .range(1.0, 1200.0)
            .default(60)
            .group(SAVINGS)
            .help("The months over which access savings are counted."),
        Field::share("interest", "Interest")
            .default(0.1)
            .group(SAVINGS)
            .help("The yearly rate at which those savings are discounted."),
        Field::number("days", "Days per month")
            .range(1.0, 31.0)
            .default(30)
            .group(LOADS)
            .help("The days that share an office's monthly minutes."),
        Field::share("business_share", "Business share")
            .default(0.6)
            .group(LOADS)
            .help("The share of minutes that follow the business profile, for offices that state none."),
        profile("business_profile", "Business profile", BUSINESS_PROFILE),
        profile("residential_profile", "Residential profile", RESIDENTIAL_PROFILE),
    ]
}

fn offices() -> TableSpec {
    TableSpec::new("offices", "Offices", "The local offices that could move to the new POP.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([
            Field::signed("saving", "Saving").unit(MONEY).revised_under("growth").help(
                "The present value of the access charges saved, before growth. If empty, it follows from the minutes.",
            ),
            Field::number("load", "Load")
                .list()
                .role(Role::Demand)
                .help("Trunks, or Erlangs, in each hour. If empty, it follows from the minutes."),
            Field::number("minutes", "Minutes")
                .unit(Unit::plain("min per month"))
                .role(Role::Demand)
                .help("The office's long-distance traffic."),
            Field::share("business_share", "Business share")
                .help("The share of its minutes that follow the business profile."),
            Field::lock("In moves the office, and out keeps it on the old POP."),
        ])
}

fn pops() -> TableSpec {
    TableSpec::new("pops", "POPs", "The old POP, and the candidates for the new one.")
        .optional()
        .columns([Field::id()])
        .positions()
        .columns([Field::lock("In chooses this candidate, and out leaves it out of the ranking.")])
}

fn technologies() -> TableSpec {
    let cost =
        |name, label, per, help| Field::number(name, label).unit(Unit::money(per)).default(0).help(help);
    TableSpec::new("technologies", "Technologies", "The ways to build the facility between the two POPs.")
        .columns([
            Field::id(),
            cost("fixed", "Fixed cost", "", "The present value of a facility of any size."),
            cost("per_trunk", "Trunk cost", "per trunk", "The present value of each trunk."),
            cost("fixed_per_mile", "Fixed cost per mile", "per mile", "Adds to the fixed cost."),
            cost("per_trunk_mile", "Trunk cost per mile", "per trunk and mile", "Adds to the trunk cost."),
        ])
}

fn tariff() -> TableSpec {
    TableSpec::new("tariff", "Tariff bands", "The access charge by the distance from an office to its POP.")
        .optional()
        .columns([
            Field::number("from_miles", "From")
                .unit(MILES)
                .required()
                .help("The band reaches from here to the next band. The first starts at 0."),
            Field::number("per_minute", "Charge")
                .unit(Unit::money("per minute"))
                .default(0)
                .help("The charge at any distance in the band."),
            Field::number("per_mile", "Charge per mile")
                .unit(PER_MINUTE_MILE)
                .default(0)
                .help("Adds to the charge, for the whole distance."),
        ])
}

fn rehomed() -> TableSpec {
    TableSpec::new("rehomed", "Rehomed offices", "The offices that move to the new POP.")
        .columns([Field::reference("office", "Office", "offices").required().help("The office that moves.")])
        .derived([
            Field::signed("saving", "Saving").unit(MONEY).help("The present value of its access savings."),
            Field::number("peak", "Peak load").help("Its load in its own busy hour."),
            Field::number("load", "Load").list().help("Its load in each hour."),
        ])
}

fn new_pop() -> TableSpec {
    TableSpec::new("new_pop", "New POP", "The candidate that is chosen, if the plan has a table of POPs.")
        .columns([Field::reference("pop", "POP", "pops").required().help("The chosen candidate.")])
}

fn ranking() -> TableSpec {
    TableSpec::new("ranking", "Ranking", "Each candidate with the offices that it would serve, best first.")
        .derived([
            Field::count("rank", "Rank").help("1 saves most."),
            Field::reference("pop", "POP", "pops").help("The candidate."),
            Field::signed("net_saving", "Net saving")
                .unit(MONEY)
                .help("Access savings less the facility's cost."),
            Field::count("offices", "Offices").help("How many offices would move."),
            Field::signed("savings", "Access savings").unit(MONEY).help("The sum over those offices."),
            Field::number("facility_cost", "Facility cost").unit(MONEY).help("In the cheapest technology."),
            Field::reference("technology", "Technology", "technologies").help("The cheapest at this size."),
            Field::number("trunks", "Size").unit(TRUNKS).help("The size of the facility."),
            Field::number("miles", "Length").unit(MILES).help("The distance to the old POP."),
        ])
}
