use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_core::traffic::{BUSINESS_PROFILE, RESIDENTIAL_PROFILE};
use trunkline_solver::model::Sense;

use super::NAME;
use super::input::MAX_SITES;

pub const MONTHLY: Unit = Unit::money("per month");
pub const ERLANGS: Unit = Unit::plain("Erlangs");
pub const MINUTES: Unit = Unit::plain("min per month");

pub fn describe() -> Description {
    let settings = network().into_iter().chain(prices()).chain(traffic());
    Description {
        name: NAME,
        title: "Access network",
        question: "Which trunks should we lease to reach the local offices?",
        summary: "Leases DS1s from each end office and gathers them into DS3s at hubs, \
                  wherever that costs less than paying the tandem by the minute.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("cost", "Access cost", MONTHLY),
        other_objectives: Vec::new(),
        settings: settings.chain(names()).chain(Description::common_settings()).collect(),
        tables: vec![sites(), catalogue()],
        results: results(),
        figures: vec![
            FigureSpec::new("cents_per_minute", "Cents per minute", Unit::NONE),
            FigureSpec::new("direct_share", "Minutes carried direct", Unit::SHARE),
            FigureSpec::new("hubs", "Hubs", Unit::NONE),
            FigureSpec::new("ds1_cost", "DS1s", MONTHLY),
            FigureSpec::new("ds3_cost", "DS3s and multiplexers", MONTHLY),
            FigureSpec::new("line_cost", "Office lines", MONTHLY),
            FigureSpec::new("trunk_cost", "Trunks and multiplexers", MONTHLY),
            FigureSpec::new("tandem_cost", "Tandem minutes", MONTHLY),
        ],
        methods: methods(),
        generator: GeneratorSpec { counts: "end offices", min: 2, default: 75, max: MAX_SITES - 1 },
        fallbacks: vec![
            Fallback::Value {
                table: "sites",
                column: "population",
                value: 50_000.into(),
                unless: &["erlangs", "minutes"],
            },
            Fallback::Central { setting: "pop" },
        ],
    }
}

fn names() -> [Field; 2] {
    [
        Field::name_for("ds1_name", "Small line", "DS1")
            .help("What to call the line from an office to its hub, such as E1 or 1GE."),
        Field::name_for("ds3_name", "Large line", "DS3")
            .help("What to call the line from a hub to the POP, such as E3 or 10GE."),
    ]
}

fn network() -> [Field; 4] {
    let count = |name, label, usual: u32| Field::count(name, label).range(1.0, 1e4).default(usual);
    [
        Field::reference("pop", "POP", "sites")
            .required()
            .help("The site of the point of presence. The tandem stands there too."),
        count("max_homings", "Hubs per office", 2).help("The most hubs that one office's DS1s may go to."),
        count("circuits_per_ds1", "Circuits per DS1", 24).group("Multiplexing").help("30 for an E1."),
        count("ds1_per_ds3", "DS1s per DS3", 28).group("Multiplexing").help("16 for E1s in an E3."),
    ]
}

fn prices() -> [Field; 7] {
    let price = |name, label, usual: f64, per| {
        Field::number(name, label).range(0.0, 1e12).default(usual).unit(Unit::money(per)).group("Prices")
    };
    [
        price("ds1_fixed", "DS1, fixed", 85.0, "per month").help("Paid for every DS1, a hub's own too."),
        price("ds1_per_mile", "DS1, by distance", 20.0, "per mile per month")
            .help("From the office to its hub."),
        price("ds3_fixed", "DS3, fixed", 500.0, "per month")
            .help("Not paid at the POP. The default is a placeholder."),
        price("ds3_per_mile", "DS3, by distance", 100.0, "per mile per month")
            .help("From the hub to the POP. The default is a placeholder."),
        price("multiplexer", "Multiplexer", 623.0, "per month").help("One for every DS3, at the POP too."),
        price("tandem_fixed", "Tandem, fixed", 0.001849, "per minute")
            .help("Paid for each minute that finds its office's DS1s full."),
        price("tandem_per_mile", "Tandem, by distance", 0.000032, "per minute per mile")
            .help("From the office to the POP."),
    ]
}

fn traffic() -> [Field; 7] {
    let profile = |name, label, shape: [f64; 24]| {
        Field::number(name, label).list().default(shape.to_vec()).help(
            "The traffic in each period of the day, in any scale. The default, by hour, is a placeholder.",
        )
    };
    [
        Field::number("days", "Days per month")
            .range(1.0, 366.0)
            .default(30)
            .help("How many times a month the day's traffic recurs. The default is a placeholder."),
        Field::number("period_minutes", "Length of a period")
            .range(1.0, 1440.0)
            .default(60)
            .unit(Unit::plain("min"))
            .help("How long each of an office's loads lasts. It must be given if there are under 8 of them, or over 24 with no number of days."),
        Field::share("market_share", "Market share")
            .default(0.2)
            .help("Our share of the minutes, for offices that state a population."),
        Field::number("minutes_per_person", "Calling per person")
            .default(165)
            .unit(MINUTES)
            .help("Long-distance minutes with all carriers, for offices that state a population."),
        Field::share("business_share", "Business share")
            .default(0.5)
            .help("The share of minutes that follow the business profile, for offices that state none."),
        profile("business_profile", "Business profile", BUSINESS_PROFILE),
        profile("residential_profile", "Residential profile", RESIDENTIAL_PROFILE),
    ]
    .map(|field| field.group("Traffic"))
}

fn sites() -> TableSpec {
    let demand = |name, label| Field::number(name, label).role(Role::Demand);
    TableSpec::new("sites", "Sites", "The end offices, the POP, and any other place where a hub could stand.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([
            demand("erlangs", "Load")
                .list()
                .unit(ERLANGS)
                .help("The offered load in each period of the day."),
            demand("minutes", "Minutes").unit(MINUTES).help("Used if no load is given."),
            demand("population", "Population")
                .help("The people served. Used if no load or minutes are given."),
            Field::share("business_share", "Business share")
                .help("The share of this office's minutes that follow the business profile."),
            Field::flag("hub", "May be a hub").default(true).help("The POP always may."),
            Field::lock("In: a hub with at least one DS3. Out: no DS3, even at the POP."),
            Field::risk_groups(),
        ])
}

fn catalogue() -> TableSpec {
    let help = "The facilities to lease. A leg with no row here has the one that the settings describe.";
    let price = |name, label, per| Field::number(name, label).range(0.0, 1e12).unit(Unit::money(per));
    TableSpec::new("catalogue", "Catalogue", help).optional().columns([
        Field::id(),
        Field::choice("leg", "Leg", &["office", "hub"])
            .required()
            .help("A line from an office to its hub, or a trunk from a hub to the POP."),
        Field::count("circuits", "Circuits")
            .range(1.0, 1e7)
            .required()
            .help("The calls that a line carries, or the slots that a trunk holds: 672 for a T3, 2,016 for an OC-3."),
        Field::count("slots", "Slots")
            .range(1.0, 1e7)
            .help("What a line takes of a trunk, if that is more than its circuits, up to twice: 32 for an E1."),
        price("fixed", "Fixed price", "per month").required().help("A trunk does not pay it at the POP."),
        price("per_mile", "Price by distance", "per mile per month").default(0).help("Over the length of its leg."),
        price("multiplexer", "Multiplexer", "per month").default(0).help("One for each, at the POP too."),
        Field::reference("carries", "Carries", "catalogue")
            .help("The smaller trunk that its multiplexer takes, each with a multiplexer of its own. Empty means that it takes lines."),
    ])
}

fn results() -> Vec<TableSpec> {
    let site = |name, label, help| Field::reference(name, label, "sites").help(help);
    let cost = |name, label, help| Field::number(name, label).unit(MONTHLY).help(help);
    let length = |help| Field::number("length", "Length").unit(Unit::LENGTH).help(help);
    let facility =
        || Field::reference("facility", "Facility", "catalogue").required().help("From the catalogue.");
    vec![
        TableSpec::new("hubs", "Hubs", "Where DS1s are multiplexed into DS3s to the POP.")
            .columns([
                site("hub", "Hub", "Where the multiplexers stand.").required(),
                Field::count("ds3", "DS3s").required().help("Each with its multiplexer."),
            ])
            .derived([
                Field::count("ds1", "DS1s").help("How many home to the hub."),
                Field::share("fill", "Fill").help("The share of the DS3s' room that they take."),
                length("From the hub to the POP."),
                cost("cost", "Cost", "Of the DS3s and multiplexers."),
            ]),
        TableSpec::new("homings", "DS1s", "The DS1s to lease from each office to each of its hubs.")
            .columns([
                site("site", "Office", "Where the DS1s start.").required(),
                site("hub", "Hub", "Where they end.").required(),
                Field::count("ds1", "DS1s").required().help("How many to lease."),
            ])
            .derived([length("From the office to the hub."), cost("cost", "Cost", "Of these DS1s.")]),
        TableSpec::new("trunks", "Trunks", "What each hub leases to the POP, where the catalogue lists the hub leg.")
            .columns([
                site("hub", "Hub", "Where the multiplexers stand.").required(),
                facility(),
                Field::count("count", "Leased").required().help("How many run to the POP."),
                Field::count("multiplexers", "Multiplexers")
                    .help("One for each lease, and one for each that rides in a larger trunk. Empty means the leases' alone."),
            ])
            .derived([
                Field::share("fill", "Fill").help("The share of all the hub's room that its lines take."),
                length("From the hub to the POP."),
                cost("cost", "Cost", "Of these trunks and multiplexers."),
            ]),
        TableSpec::new("lines", "Office lines", "What each office leases to its hubs, where the catalogue lists the office leg.")
            .columns([
                site("site", "Office", "Where the lines start.").required(),
                site("hub", "Hub", "Where they end.").required(),
                facility(),
                Field::count("count", "Leased").required().help("How many to lease."),
            ])
            .derived([length("From the office to the hub."), cost("cost", "Cost", "Of these lines.")]),
        TableSpec::new("offices", "Offices", "How the traffic of each office is carried.").derived([
            site("site", "Office", "A site that has traffic."),
            Field::count("ds1", "DS1s").help("To all of its hubs."),
            Field::count("circuits", "Circuits").help("In all of its lines, where the catalogue lists them."),
            Field::number("minutes", "Minutes").unit(MINUTES).help("All that it offers, after growth."),
            Field::share("direct_share", "Carried direct").help("The share of them that its DS1s carry."),
            cost("tandem_cost", "Tandem cost", "Of the rest."),
            Field::number("overflow", "Overflow").list().unit(ERLANGS).help("To the tandem, by period."),
        ]),
    ]
}

fn methods() -> Vec<MethodSpec> {
    vec![
        MethodSpec::new("best", "Best", "Annealing over the DS3 counts, and branch-and-cut for the proof."),
        MethodSpec::new("all-tandem", "All tandem", "Leases nothing, and pays for every minute.").baseline(),
        MethodSpec::new("no-hubs", "No hubs", "Leases the DS1s that pay on a line straight to the POP.")
            .baseline(),
        MethodSpec::new("one-pass", "One pass", "Sizes the DS1s as if there were no hubs, then places hubs.")
            .baseline(),
        MethodSpec::new("h1", "H1", "Places hubs and refills their DS3s in turn, along the same homings."),
        MethodSpec::new("h2", "H2", "As H1, but any office may fill any hub. The paper's better heuristic."),
        MethodSpec::new("linearised", "Linearised MILP", "The paper's exact model, in the general solver."),
    ]
}
