//! What other people call our tables and columns. Each list has the likeliest name first.

use trunkline_core::contract::Part;

/// By the name of a column in any planner. A column that is not here is matched by its name and label.
const COLUMNS: &[(&str, &str)] = &[
    (
        "id",
        "identifier nodeid siteid linkid code clli name label node site office area city town place location exchange tract zone link trunk cable span circuit system technology ring key module product",
    ),
    ("lat", "latitude breite breitengrad latitud"),
    ("lon", "longitude lng long laengengrad langengrad longitud lange laenge"),
    ("x", "easting eastings east rechtswert"),
    ("y", "northing northings north hochwert"),
    ("v", "vcoord vcoordinate vertical"),
    ("h", "hcoord hcoordinate horizontal"),
    ("from", "source src origin nodea aend sitea fromnode node1 start von a"),
    ("to", "target dst dest destination nodez nodeb zend bend sitez siteb tonode node2 end nach z b"),
    ("length", "distance dist len mileage lange laenge longueur entfernung"),
    ("distance", "length dist mileage entfernung"),
    (
        "weight",
        "population pop inhabitants residents people einwohner habitants demand customers subscribers households haushalte foyers homes premises dwellings lines users revenue traffic coveredweight",
    ),
    ("population", "pop inhabitants residents people einwohner habitants"),
    ("erlangs", "erlang erl traffic demand load"),
    ("load", "erlangs erlang trunks traffic demand"),
    ("minutes", "mou mins"),
    ("bandwidth", "capacity bw linkspeedraw installedcapacity speed rate bitrate"),
    ("owned", "installedcapacity existingcapacity ownedcapacity existing installed"),
    ("owned_cost", "installedcapacitycost"),
    ("joint", "jointcapacity"),
    ("new_cost", "cost price unitcost"),
    ("max_new", "maxcapacity limit maxupgrade"),
    ("cost", "capex buildcost sitecost fixedcost price investment kosten"),
    ("existing", "exists built live inservice alreadybuilt bestand"),
    ("risk_groups", "srlg srlgs sharedrisk riskgroup sharedduct"),
    ("unit_cost", "fixedcost cost price"),
    ("hub_cost", "fixedcost setupcost cost"),
    ("conduit_cost", "trenchcost trenchingcost diggingcost digcost ductcost trench duct"),
    ("cable_cost", "fibrecost fibercost"),
    ("fixed_cost", "setupcost oneoffcost onetimecost installationcost connectioncost nrc"),
    ("port_cost", "costperport transpondercost interfacecost opticscost"),
    ("capacity", "linerate bitrate datarate speed bandwidth rate"),
    ("reach", "maxreach opticalreach maximumreach maxdistance maximumdistance maxlength range"),
    ("max_modules", "maxwavelengths maxchannels maxlambdas"),
    ("or_to", "alternativedestination alternatedestination otherends"),
    ("business_share", "business"),
    ("leg", "side tier"),
    ("slots", "timeslots"),
    ("fixed", "fixedcost fixedcharge monthlycharge monthlycost monthlyprice mrc cost price"),
    ("per_mile", "costpermile pricepermile mileagecharge"),
    ("multiplexer", "mux muxcost multiplexercost multiplexing"),
    ("carries", "tributary tributaries"),
    ("ds3", "ds3s demand traffic volume circuits bandwidth"),
    ("circuits", "demand traffic requirement volume channels bandwidth"),
    ("demand", "traffic volume circuits lines fibres fibers"),
    ("delay", "latency rtt rtd ping roundtriptime"),
    (
        "max_delay",
        "maxlatency maximumlatency maximumdelay latencylimit delaylimit maxrtt latencybudget delaybudget",
    ),
    ("saving", "savings"),
    ("path", "route hops"),
    ("links", "nodes route path"),
    ("site", "facility store candidate origin source from"),
    ("area", "tract destination customer zone target to"),
    ("role", "type kind"),
    ("kind", "type class"),
    ("hub", "ishub hubcandidate canbehub"),
    ("utc_offset", "utc timezone tz"),
    ("lock", "locked"),
    (
        "homes",
        "dwellings households flats buildingflats buildingunits apartments dwellingunits housingunits livingunits residentialunits homespassed wohneinheiten wohnungen haushalte logements foyers",
    ),
    ("trench_cost", "trenchingcost diggingcost digcost civilcost civilscost cost"),
    ("class", "highway fclass roadclass streetclass roadtype streettype type category"),
    ("drop", "isdrop leadin"),
    ("cabinet", "cabinetcandidate iscabinet fdh"),
    ("fibres", "fibers fibrecount fibercount cores strands fasern"),
    ("barred", "forbidden banned blocked nodig"),
    (
        "metric",
        "igpmetric ospfmetric isismetric igpcost ospfcost isiscost igpweight ospfweight metricab metricaz forwardmetric",
    ),
    ("reverse_metric", "metricba metricza returnmetric backwardmetric reversecost"),
];

/// Further names, where the column is a demand. On a link, traffic is no bandwidth.
const OF_DEMANDS: &[(&str, &str)] =
    &[("bandwidth", "demand traffic volume"), ("traffic", "demand volume bandwidth bw rate load")];
/// Names that may mean the column, or something else.
const DOUBTFUL: &[(&str, &str)] = &[
    ("owned", "capacity bandwidth"),
    ("max_new", "capacity bandwidth"),
    ("metric", "cost weight"),
    ("max_delay", "delay latency rtt"),
];
/// The columns that a unit alone can name, as "Gbit/s" or "Route (km)" does.
pub const NAMED_BY_UNIT: [&str; 11] = [
    "traffic",
    "length",
    "distance",
    "delay",
    "bandwidth",
    "circuits",
    "ds3",
    "erlangs",
    "load",
    "demand",
    "minutes",
];

pub const MONEY_WORDS: &str =
    "cost costs price prices charge charges fee lease rent rental tariff capex opex kosten preis prix cout";
/// These leave the meaning of a name as it is, before it or after it.
pub const QUALIFIERS: &str = "total count qty quantity amount value avg average mean peak busy hour est estimate \
    estimated forecast planned projected expected required needed offered approx gross net passed served covered \
    decimal degrees deg dd wgs gps geo coord coordinate centroid point in of the per";
/// These do so only before it: a "Route cost" is a cost, but a "Cost area" or a "Line no" is none.
pub const LEADING_QUALIFIERS: &str = "number no nr nb num n anzahl nombre site node link span route trunk cable \
    fibre fiber road street line area town city office hub circuit service path network edge segment facility \
    build construction leased physical propagation travel driving center centre mid";
/// In brackets, these say nothing of the unit.
pub const REMARKS: &str = "optional new current today max maximum min actual measured calculated incl excl ex vat \
    one off once fixed duplex simplex both each direction ways up down st nd rd th percentile p prices real \
    nominal census by as at from to y q fy year day h hour month";
/// A column with one of these words is never an amount that a planner needs.
pub const NO_AMOUNTS: &str = "id ids fid objectid gid uid code key ref index idx rank no nr number type class \
    category zone band group centre center account name zip postcode plz fips year date time version phase status \
    height elevation altitude alt depth width floors levels area density ratio rate share pct shape st layer z \
    lanes maxspeed age order seq priority lat lon epsg srid crs metric jitter loss attenuation utilisation utilization";

/// By setting: the other names that a sheet of settings may give it. One word of each list must be in the name.
const SETTINGS: &[(&str, &[&str])] = &[
    ("yearly_growth", &["growth", "annual annually yearly year yr annum pa yoy"]),
    ("yearly_growth", &["cagr"]),
    ("price_decline", &["price prices cost costs", "decline erosion fall reduction decrease"]),
    ("interest", &["discount interest", "rate"]),
    ("interest", &["wacc"]),
    ("years", &["planning plan", "years horizon"]),
];

/// The settings that a name with these words may mean.
pub fn settings_called(words: &[String]) -> impl Iterator<Item = &'static str> {
    let has_one_of = |list: &&str| words.iter().any(|word| is_among(list, word));
    SETTINGS.iter().filter(move |(_, lists)| lists.iter().all(has_one_of)).map(|&(name, _)| name)
}

pub fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// By the name of a table in any planner, beside the words for its part of a network.
const TABLES: &[(&str, &str)] = &[
    ("areas", "demand customer town tract population shape"),
    ("sites", "candidate store facility tower pop"),
    ("distances", "od matrix"),
    ("systems", "equipment"),
    ("technologies", "equipment"),
    ("modules", "equipment catalogue catalog price pricelist wavelength transponder interface card optic"),
    ("catalogue", "catalog facility tariff price pricelist"),
    ("multiplexers", "mux muxe multiplexing terminal"),
    ("switches", "switching crossconnect"),
    ("pops", "candidate"),
    ("nodes", "premise building address home exchange"),
    ("edges", "street road trench trenche duct"),
];

pub fn column_aliases(name: &str) -> impl Iterator<Item = &'static str> {
    lookup(COLUMNS, name)
}

pub fn demand_aliases(name: &str) -> impl Iterator<Item = &'static str> {
    lookup(OF_DEMANDS, name)
}

pub fn doubtful_aliases(name: &str) -> impl Iterator<Item = &'static str> {
    lookup(DOUBTFUL, name)
}

/// Those of the columns that have other names.
pub fn known_columns() -> impl Iterator<Item = &'static str> {
    COLUMNS.iter().map(|(name, _)| *name)
}

pub fn table_aliases(name: &str) -> impl Iterator<Item = &'static str> {
    lookup(TABLES, name)
}

pub fn part_aliases(part: Part) -> impl Iterator<Item = &'static str> {
    match part {
        Part::Nodes => "node site location city town office vertex vertice",
        Part::Links => "link edge span cable fibre fiber trunk topology line distance",
        Part::Demands => "demand traffic matrix flow service request",
    }
    .split(' ')
}

fn lookup(lists: &'static [(&str, &str)], name: &str) -> impl Iterator<Item = &'static str> + use<> {
    lists.iter().find(|(known, _)| *known == name).into_iter().flat_map(|(_, aliases)| aliases.split(' '))
}
