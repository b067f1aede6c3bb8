use trunkline_core::contract::{
    Description, Fallback, Field, FigureSpec, GeneratorSpec, MethodSpec, Part, Role, TableSpec, Unit,
};
use trunkline_solver::model::Sense;

use super::NAME;

pub const MONEY: Unit = Unit::money("");
pub const DS3: Unit = Unit::plain("DS3s");
pub const OC48: Unit = Unit::plain("OC-48s");

pub fn description() -> Description {
    Description {
        name: NAME,
        title: "SONET rings",
        question: "Which self-healing rings should we build, and how large?",
        summary: "Chooses the size of each candidate ring and a route for every DS3, at the least cost of equipment.",
        sense: Sense::Minimise,
        objective: FigureSpec::new("cost", "Cost of equipment", MONEY),
        other_objectives: Vec::new(),
        settings: settings().into_iter().chain(names()).chain(Description::common_settings()).collect(),
        tables: vec![nodes(), links(), rings(), demands(), crossings()],
        results: vec![ring_sizes(), routes(), link_sizes(), materials(), crossings_used(), configurations()],
        figures: vec![
            FigureSpec::new("rings", "Rings built", Unit::NONE),
            FigureSpec::new("links", "Links lit", Unit::NONE),
            FigureSpec::new("utilisation", "Mean ring utilisation", Unit::SHARE),
            FigureSpec::new("changes", "Changes of ring per DS3", Unit::NONE),
            FigureSpec::new("interchanges", "Slot interchanges", Unit::NONE),
            FigureSpec::new("cost_per_ds3", "Cost per DS3", MONEY),
            FigureSpec::new("mesh_share", "Traffic that uses the mesh", Unit::SHARE),
        ],
        methods: vec![
            MethodSpec::new("best", "Best", "Branches on the sizes and generates routes, and proves a bound on the cost."),
            MethodSpec::new("grasp", "GRASP", "The paper's method: rounds the relaxation up, then shrinks rings at random while the traffic fits.").baseline(),
        ],
        generator: GeneratorSpec { counts: "nodes", min: 4, default: 16, max: 500 },
fallbacks: vec![
            Fallback::Neighbours,
Fallback::Unmeasured { column: "length", per_mile: 1.0, unless: &[] },
Fallback::Gravity { column: "ds3", mean: 5.0, within: None },],
    }
}

fn names() -> [Field; 2] {
    [
        Field::name_for("ds3_name", "Unit of traffic", "DS3")
            .help("What to call one unit of demand, such as VC-4 or 10GE."),
        Field::name_for("ring_unit_name", "Unit of a ring", "OC-48")
            .help("What to call one unit of a ring, such as STM-16 or wavelength."),
    ]
}

fn settings() -> [Field; 14] {
    const EQUIPMENT: &str = "Equipment";
    let price = |name, label, default: u32, help| {
        Field::number(name, label).unit(Unit::money("each")).default(default).group("Prices").help(help)
    };
    let ratio = |name, label, default: u32, help| {
        Field::count(name, label).range(1.0, 1e5).default(default).group(EQUIPMENT).help(help)
    };
    let spacing = |name, label, default: u32| {
        let field = Field::number(name, label).range(0.1, 1e9).unit(Unit::plain("mi")).default(default);
        field.group(EQUIPMENT).help("A link has one site for each whole multiple of this.")
    };
    [
        Field::choice("interworking", "Interworking", &["single", "dual", "extended"]).default("single").help(
            "Where traffic may change ring. Single: at any shared node. Dual: over a shared link, which survives \
             the loss of a node. Extended: also between two shared nodes. A table of crossings replaces this.",
        ),
        Field::flag("slot_interchange", "Slot interchange").default(true).group(EQUIPMENT).help("Whether a DS3 may change its time slot while it stays on a ring. Without that, some rings may have to be larger."),
        price("adm", "ADM", 92_500, "An add-drop multiplexer. Each unit of a ring has four per link."),
        price("regenerator", "Regenerator", 165_000, "Each unit of a ring has two per regenerator site."),
        price("amplifier", "Amplifier", 251_000, "Each unit of a link has two per amplifier site."),
        price("dwdm", "DWDM", 266_000, "A wavelength multiplexer. Each unit of a link has four, and four per regenerator site."),
        price("terminator", "Terminator", 4500, "A low-speed terminator, for links, loading and changes of ring."),
        price("dacs", "DACS", 900, "A cross-connect port. A DS3 takes two at each end, and four per change of ring."),
        ratio("ds3_per_ring", "DS3s per ring", 48, "What one unit of a ring carries on each of its links."),
        ratio("rings_per_link", "Rings per link", 8, "The units of rings that one unit of a link holds."),
        spacing("amplifier_miles", "Amplifier spacing", 75),
        spacing("regenerator_miles", "Regenerator spacing", 225),
        Field::number("alpha", "Greediness α").range(0.0, 1.0).default(0.5).group("GRASP").help("At 1 the most promising ring is always shrunk next, and at 0 any ring."),
        Field::choice("routing_detail", "Routing detail", &["full", "mixed"]).default("full").group("GRASP").help(
            "Mixed sends traffic half each way round the rings that it is unlikely to use. It gives no bound. \
             Reported routes are always at full detail.",
        ),
    ]
}

fn ends() -> [Field; 2] {
    [
        Field::reference("from", "From", "nodes").required().help("The node at one end."),
        Field::reference("to", "To", "nodes").required().help("The node at the other end."),
    ]
}

fn list_of(table: &'static str, label: &'static str, help: &'static str) -> Field {
    Field::reference(table, label, table).list().help(help)
}

fn nodes() -> TableSpec {
    TableSpec::new("nodes", "Nodes", "The offices that fibre joins.")
        .holds(Part::Nodes)
        .columns([Field::id()])
        .positions()
        .columns([Field::risk_groups()])
}

fn links() -> TableSpec {
    TableSpec::new("links", "Links", "The fibre routes that rings may follow.")
        .holds(Part::Links)
        .columns([Field::id()])
        .columns(ends())
        .columns([
            Field::number("length", "Length")
                .unit(Unit::LENGTH)
                .help("If empty, the distance between its nodes."),
            Field::number("unit_cost", "Unit cost")
                .unit(MONEY)
                .help("The cost of one unit of the link, in place of that of its equipment."),
            Field::number("mesh_cost", "Mesh cost")
                .unit(Unit::money("per DS3"))
                .help("If given, the link also carries traffic outside any ring."),
            Field::count("mesh_capacity", "Mesh capacity")
                .unit(DS3)
                .help("The most that it carries so. If empty, there is no limit."),
            Field::choice("lock", "Lock", &["out"]).role(Role::Lock).help("Out: no ring or mesh may use it."),
            Field::risk_groups(),
        ])
}

fn rings() -> TableSpec {
    TableSpec::new(
        "rings",
        "Candidate rings",
        "The rings that may be built. With none, candidates are generated.",
    )
    .optional()
    .columns([
        Field::id(),
        list_of("links", "Links", "One closed loop, in any order.").required(),
        Field::lock("In builds at least one unit of the ring, and out none."),
    ])
}

fn demands() -> TableSpec {
    TableSpec::new("demands", "Demands", "The traffic between pairs of nodes. Rows of one pair are summed.")
        .holds(Part::Demands)
        .columns(ends())
        .columns([Field::number("ds3", "DS3s")
            .unit(DS3)
            .required()
            .role(Role::Demand)
            .help("Rounded up after growth.")])
}

fn crossing_columns() -> [Field; 6] {
    [
        Field::reference("from_ring", "From ring", "rings").required().help("The ring on one side."),
        Field::reference("from_node", "From node", "nodes")
            .required()
            .help("Where traffic leaves that ring."),
        Field::reference("to_ring", "To ring", "rings").required().help("The ring on the other side."),
        Field::reference("to_node", "To node", "nodes").required().help("Where traffic joins that ring."),
        list_of("rings", "Rings taken", "For each of the links taken, the ring on which it is taken."),
        list_of("links", "Links taken", "The links on which the traffic also takes capacity."),
    ]
}

fn crossings() -> TableSpec {
    let help = "The only ways to change ring, each open in both directions. With none, interworking decides.";
    TableSpec::new("crossings", "Crossings", help)
        .optional()
        .columns([Field::id()])
        .columns(crossing_columns())
}

fn ring_sizes() -> TableSpec {
    TableSpec::new("ring_sizes", "Rings", "The rings that are built.")
        .columns([
            Field::reference("ring", "Ring", "rings").required().help("A candidate, given or generated."),
            Field::count("size", "Size").unit(OC48).required().help("The units of it that are built."),
            list_of(
                "links",
                "Links",
                "In order around the ring. They tell a generated ring, whatever its number.",
            ),
        ])
        .derived([
            Field::number("length", "Length").unit(Unit::LENGTH).help("Once round."),
            Field::share("utilisation", "Peak utilisation").help("Of its fullest link."),
            Field::count("load", "Load by link").list().unit(DS3).help("In the order of its links."),
            list_of("nodes", "Nodes", "In order around the ring."),
        ])
}

fn routes() -> TableSpec {
    TableSpec::new("routes", "Routes", "How each demand is carried. It may be split over several rows.").columns(ends()).columns([
        Field::count("ds3", "DS3s").unit(DS3).required().help("The DS3s that take this route."),
        list_of("nodes", "Nodes", "In order, from one end to the other.").required(),
        Field::text("rings", "Rings").list().help("One per hop, and empty on the mesh. A crossing that ends at another node is a hop of the ring that it enters."),
        list_of("links", "Links", "One per hop that is not a crossing. Only needed to tell parallel links apart."),
        Field::text("crossings", "Crossings").list().help("One per step from ring to ring, unless interworking is single."),
        Field::text("slots", "Slots").list().help("One per hop, and empty on the mesh: the first of the row's consecutive time slots, counted from 1."),
        Field::count("crossing_slots", "Crossing slots").list().help("The same for each link that its crossings take, in their order."),
    ])
}

fn link_sizes() -> TableSpec {
    TableSpec::new("link_sizes", "Links", "The links that carry rings or mesh traffic.")
        .derived([Field::reference("link", "Link", "links").help("The link.")])
        .derived(ends())
        .derived([
            Field::count("size", "Size").help("The units of the link that its rings need."),
            Field::count("rings", "Rings").unit(OC48).help("The sum of its rings' sizes."),
            Field::count("mesh", "Mesh load").unit(DS3).help("What it carries outside any ring."),
        ])
}

fn materials() -> TableSpec {
    TableSpec::new("materials", "Bill of materials", "The equipment, with its backup. It sums to the cost.")
        .derived([
            Field::text("item", "Item").help("The kind of equipment."),
            Field::number("quantity", "Quantity")
                .help("Terminators are shared among DS3s, so theirs may be fractional."),
            Field::number("cost", "Cost").unit(MONEY).help("Of all of them."),
        ])
}

fn crossings_used() -> TableSpec {
    TableSpec::new("crossings_used", "Crossings used", "The crossings that routes name.")
        .derived([
            Field::reference("crossing", "Crossing", "crossings").help("Given or generated."),
            Field::count("ds3", "DS3s").unit(DS3).help("In both directions together."),
        ])
        .derived(crossing_columns())
}

fn configurations() -> TableSpec {
    TableSpec::new(
        "configurations",
        "Configurations found",
        "What the GRASP's iterations found, cheapest first.",
    )
    .derived([
        Field::count("occurrences", "Occurrences").help("The iterations whose cheapest design this was."),
        list_of("rings", "Rings", "The rings built."),
        Field::count("sizes", "Sizes").list().unit(OC48).help("In the order of the rings."),
        Field::number("cost", "Cost").unit(MONEY).help("With whole sizes and routes."),
    ])
}
