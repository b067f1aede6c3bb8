//! What other people call our tables and columns. Each list has the likeliest name first.

use crate::contract::Part;

/// By the name of a column in any planner. A column that is not here is matched by its name and label.
const COLUMNS: &[(&str, &str)] = &[
    (
        "id",
        "identifier nodeid siteid linkid code clli name label node site office area city town place location exchange tract zone link trunk cable span circuit system technology ring key",
    ),
    ("lat", "latitude breite breitengrad latitud"),
    ("lon", "longitude lng long laengengrad langengrad longitud lange laenge"),
    ("x", "easting eastings east rechtswert"),
    ("y", "northing northings north hochwert"),
    ("v", "vcoord vcoordinate vertical"),
    ("h", "hcoord hcoordinate horizontal"),
    ("from", "source src origin nodea aend sitea fromnode node1 start von a"),
    ("to", "target dst dest destination nodez nodeb zend bend sitez siteb tonode node2 end nach z b"),
    ("length", "distance dist len mileage lange"),
    ("distance", "length dist mileage"),
    (
        "weight",
        "population pop inhabitants people einwohner habitants demand customers subscribers households haushalte foyers homes lines users revenue traffic coveredweight",
    ),
    ("population", "pop inhabitants people einwohner habitants"),
    ("erlangs", "erlang erl traffic demand"),
    ("load", "erlangs erlang trunks traffic demand"),
    ("minutes", "mou mins"),
    ("bandwidth", "capacity bw linkspeedraw installedcapacity speed rate demand traffic volume"),
    ("owned", "installedcapacity existing installed"),
    ("owned_cost", "installedcapacitycost"),
    ("new_cost", "cost price unitcost"),
    ("max_new", "maxcapacity limit maxupgrade"),
    ("cost", "capex buildcost sitecost fixedcost price investment kosten"),
    ("existing", "exists built live inservice alreadybuilt bestand"),
    ("risk_groups", "srlg srlgs sharedrisk riskgroup sharedduct"),
    ("unit_cost", "fixedcost cost price"),
    ("hub_cost", "fixedcost setupcost cost"),
    ("conduit_cost", "trenchcost diggingcost ductcost trench duct"),
    ("cable_cost", "fibrecost fibercost"),
    ("business_share", "business"),
    ("ds3", "ds3s demand traffic volume circuits"),
    ("circuits", "demand traffic requirement volume channels bandwidth"),
    ("demand", "traffic volume circuits lines fibres fibers"),
    ("delay", "latency"),
    ("saving", "savings"),
    ("site", "facility store candidate origin source from"),
    ("area", "tract destination customer zone target to"),
    ("role", "type kind"),
    ("kind", "type class"),
    ("hub", "ishub hubcandidate canbehub"),
    ("utc_offset", "utc timezone tz"),
    ("lock", "locked"),
];

/// By the name of a table in any planner, beside the words for its part of a network.
const TABLES: &[(&str, &str)] = &[
    ("areas", "demand customer town tract population shape"),
    ("sites", "candidate store facility tower pop"),
    ("distances", "od matrix"),
    ("systems", "equipment"),
    ("technologies", "equipment"),
    ("pops", "candidate"),
];

pub fn column_aliases(name: &str) -> impl Iterator<Item = &'static str> {
    lookup(COLUMNS, name)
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
