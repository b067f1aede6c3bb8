mod results;

use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, OtherObjective, Part, Role,
    TableSpec, Unit,
};
use trunkline_core::traffic::{BUSINESS_PROFILE, RESIDENTIAL_PROFILE};
use trunkline_solver::model::Sense;

use super::NAME;

pub const MONEY: Unit = Unit::money("");
pub const PRICE: Unit = Unit::money("per circuit");
const DELAY: Unit = Unit::plain("ms");
const DELAY_PER_MILE: f64 = 0.008;

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "Backbone capacity",
        question: "How much capacity should we hold on each cable?",
        summary: "Chooses which wavelengths or other modules to order on each facility, and in which year, so \
                  that growing traffic fits, even after a cut. Traffic that peaks at different hours shares \
                  capacity.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("cost", "Cost of capacity", MONEY),
        other_objectives: vec![OtherObjective {
            when: vec!["years"],
            sense: Sense::Minimise,
            objective: FigureSpec::new("cost", "Present value of capacity", MONEY),
        }],
        settings: (settings().into_iter().chain(years()).chain(minutes()).chain(names()))
            .chain(Description::common_settings())
            .collect(),
        tables: vec![nodes(), facilities(), demands(), catalogue()],
        results: results::tables(),
        figures: vec![
            FigureSpec::new("held", "Capacity held", Unit::CAPACITY),
            FigureSpec::new("new", "New capacity", Unit::CAPACITY),
            FigureSpec::new("modules", "New modules", Unit::NONE),
            FigureSpec::new("new_cost", "Cost of new capacity", MONEY),
            FigureSpec::new("routing_cost", "Cost of routing", MONEY),
            FigureSpec::new("first_spending", "Spent in the first year", MONEY),
            FigureSpec::new("survived", "Failures survived", Unit::NONE),
            FigureSpec::new("facilities", "Facilities used", Unit::NONE),
            FigureSpec::new("utilisation", "Mean utilisation", Unit::SHARE),
            FigureSpec::new("peak_demand", "Demand in the busiest period", Unit::CAPACITY),
        ],
        methods: vec![
            MethodSpec::new("best", "Best", "Plans all periods together, and proves a bound on the cost."),
            MethodSpec::new(
                "hourly",
                "Hour by hour",
                "The paper's method: plans each period alone, then holds each facility's highest load.",
            )
            .baseline(),
        ],
        generator: GeneratorSpec { counts: "nodes", min: 4, default: 40, max: 3000 },
        fallbacks: vec![
            Fallback::Neighbours,
            Fallback::ByLength { column: "new_cost", per_mile: 1.0 },
            Fallback::Gravity { column: "circuits", mean: 100.0, within: None },
        ],
    }
}

fn names() -> [Field; 2] {
    [
        Field::name_for("module_name", "Step of capacity", "module")
            .help("What to call the step in which capacity is bought, such as wavelength."),
        Field::first_year().help("If given, the lists of demand run by calendar year from this one."),
    ]
}

fn settings() -> [Field; 7] {
    [
        Field::flag("embedded", "Use existing capacity")
            .default(true)
            .help("Off is the desert scenario: nothing is owned, so all capacity is new."),
        Field::choice("survive", "Survive the failure of", &["none", "links", "groups"])
            .default("none")
            .role(Role::Protection)
            .help("Links: all demand still fits after any one facility fails. Groups: also after any shared-risk group."),
        circuits("module", "Module", "New capacity comes in whole multiples of this. With 0, any amount can be had, or the table of modules applies.")
            .default(0),
        Field::flag("one_module", "One module at most").default(false).help("No facility gets more than one module."),
        Field::flag("duplex", "Capacity in each direction")
            .default(false)
            .help("Each direction has all that is held, and demands have a direction. Off: both share it."),
        Field::share("max_utilisation", "Highest utilisation")
            .range(0.01, 1.0)
            .default(1)
            .help("No facility is loaded beyond this share of what it holds, even after a failure."),
        Field::number("delay_per_mile", "Propagation delay")
            .unit(Unit::plain("ms per mile"))
            .default(DELAY_PER_MILE)
            .help("For facilities that state no delay. The default is that of light in fibre."),
    ]
}

fn years() -> [Field; 4] {
    [
        Field::calendar_year("years", "Years")
            .list()
            .help("The calendar years in which capacity can be bought. The demands are those of the first."),
        Field::share("yearly_growth", "Yearly growth")
            .range(0.0, 10.0)
            .default(0)
            .help("By how much demand grows in each year."),
        Field::share("interest", "Interest")
            .default(0)
            .help("The yearly rate at which later spending is discounted."),
        Field::share("price_decline", "Price decline")
            .range(0.0, 0.99)
            .default(0)
            .help("By how much all prices fall in each year."),
    ]
    .map(|field| field.group("Years"))
}

fn minutes() -> [Field; 6] {
    const MINUTES: &str = "From minutes to circuits";
    let profile = |name, label, shape: [f64; 24]| {
        Field::number(name, label).list().default(shape.to_vec()).group(MINUTES).help(
            "The traffic in each of 24 local hours from midnight, in any scale. The default is a placeholder.",
        )
    };
    [
        Field::share("blocking", "Blocking")
            .range(1e-9, 1.0)
            .default(0.01)
            .group(MINUTES)
            .help("The share of a demand's calls that may find every circuit busy, in any hour."),
        Field::number("days", "Days per month")
            .range(1.0, 31.0)
            .default(30)
            .group(MINUTES)
            .help("The days over which a month's minutes are spread."),
        Field::share("business_share", "Business share")
            .default(0.6)
            .group(MINUTES)
            .help("The share of minutes that follow the business profile, for demands that state none."),
        utc_offset().group(MINUTES).help(
            "For nodes that state none. Without it, only nodes that lie close together are taken to share a zone.",
        ),
        profile("business_profile", "Business profile", BUSINESS_PROFILE),
        profile("residential_profile", "Residential profile", RESIDENTIAL_PROFILE),
    ]
}

fn ends() -> [Field; 2] {
    [
        Field::reference("from", "From", "nodes").required().help("The node at one end."),
        Field::reference("to", "To", "nodes").required().help("The node at the other end."),
    ]
}

fn circuits(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::number(name, label).unit(Unit::CAPACITY).help(help)
}

fn money(name: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::number(name, label).unit(MONEY).help(help)
}

fn utc_offset() -> Field {
    Field::number("utc_offset", "UTC offset").range(-14.0, 14.0).unit(Unit::plain("h"))
}

fn nodes() -> TableSpec {
    TableSpec::new("nodes", "Nodes", "Cities and cable landing points.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([
            utc_offset().help("Hours ahead of UTC. It places the busy hours of demands given in minutes.")
        ])
        .columns([Field::risk_groups()])
}

fn facilities() -> TableSpec {
    let price = |name, label, help| Field::number(name, label).unit(PRICE).help(help);
    TableSpec::new("facilities", "Facilities", "The cables on which capacity can be held.")
        .holds(Part::Links)
        .columns([Field::id()])
        .columns(ends())
        .columns([
            circuits("owned", "Owned", "The wholly owned capacity on hand.").default(0),
            price("owned_cost", "Owned cost", "The cost of each owned circuit that is held.").default(0),
            circuits("joint", "Joint", "The jointly owned capacity on hand.").default(0),
            price("joint_cost", "Joint cost", "The cost of each joint circuit that is held.").default(0),
            price(
                "new_cost",
                "New cost",
                "The cost of each new circuit. With a table of modules it is 0 unless given.",
            ),
            circuits(
                "max_new",
                "Most new",
                "The most new capacity that can be had. Without it, there is no limit.",
            ),
            Field::count("max_modules", "Most modules").help("The most modules that it can get."),
            money("fixed_cost", "Fixed cost", "Paid once, if it gets any new capacity.").default(0),
            price(
                "routing_cost",
                "Routing cost",
                "For each circuit that it carries with nothing failed, as a mean over the periods.",
            )
            .default(0),
            Field::number("length", "Length")
                .unit(Unit::LENGTH)
                .help("Without it, the distance between its ends."),
            Field::number("delay", "Delay")
                .unit(DELAY)
                .help("Without it, the delay follows from its length."),
            Field::flag("protected", "Protected")
                .default(true)
                .help("Off: its own failure need not be survived, as on a spur."),
            Field::lock("In: hold at least one circuit here. Out: hold none."),
            Field::risk_groups(),
        ])
}

fn demands() -> TableSpec {
    TableSpec::new(
        "demands",
        "Demands",
        "The traffic between two nodes: both directions together, unless capacity is duplex.",
    )
    .holds(Part::Demands)
    .columns(ends())
    .columns([
        circuits("circuits", "Circuits", "The circuits needed in each period.").list().role(Role::Demand),
        Field::number("minutes", "Minutes")
            .unit(Unit::plain("min per month"))
            .role(Role::Demand)
            .help("Switched traffic, in place of circuits. Period 1 is then the hour from 0:00 UTC."),
        circuits("dedicated", "Dedicated", "Leased circuits, added to every period.").role(Role::Demand),
        Field::share("business_share", "Business share")
            .help("The share of these minutes that follow the business profile."),
        Field::reference("or_to", "Or to", "nodes")
            .list()
            .help("Other nodes that will do as its far end, such as a second core site."),
        Field::number("max_delay", "Most delay")
            .unit(DELAY)
            .help("None of its routes or detours takes longer."),
        Field::choice("protection", "Protection", &["none", "dedicated"])
            .default("none")
            .help("Dedicated is 1+1: two routes that share no facility or risk group, each carrying it all."),
    ])
}

fn catalogue() -> TableSpec {
    TableSpec::new(
        "modules",
        "Modules",
        "The sizes in which new capacity comes, such as wavelengths of 100G and 400G.",
    )
    .optional()
    .columns([
        Field::id(),
        circuits("capacity", "Capacity", "What one adds to a facility.").required(),
        money("cost", "Cost", "The price of one.").required(),
        Field::number("cost_per_length", "Cost per length")
            .unit(Unit::MONEY_PER_LENGTH)
            .default(0)
            .help("Paid as well, for the facility's length."),
        money("port_cost", "Port cost", "Paid as well, at each end.").default(0),
        Field::number("reach", "Reach").unit(Unit::LENGTH).help("It is not offered on a longer facility."),
        Field::reference("facility", "Facility", "facilities").help("If given, it is offered there alone."),
    ])
}
