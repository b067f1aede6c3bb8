//! SNDlib's model file, which says by which rules a network is to be planned.

use trunkline_core::contract::Problem;

use super::xml::Element;
use crate::formats::Contents;

/// Each property with its values. XML writes the same names as `linkModel` and so on.
const PROPERTIES: [(&str, &str); 10] = [
    ("DEMAND_MODEL", "UNDIRECTED DIRECTED"),
    ("LINK_MODEL", "UNDIRECTED BIDIRECTED DIRECTED"),
    (
        "LINK_CAPACITY_MODEL",
        "MODULAR_LINK_CAPACITIES EXPLICIT_LINK_CAPACITIES SINGLE_MODULAR_CAPACITIES LINEAR_LINK_CAPACITIES",
    ),
    ("FIXED_CHARGE_MODEL", "YES NO"),
    ("ROUTING_MODEL", "CONTINUOUS INTEGER SINGLE_PATH OSPF_SINGLE_PATH OSPF_EQUAL_SPLIT_PATH"),
    ("ADMISSIBLE_PATH_MODEL", "ALL_PATHS EXPLICIT_LIST"),
    ("HOP_LIMIT_MODEL", "IGNORE_HOP_LIMITS INDIVIDUAL_HOP_LIMITS"),
    ("NODE_MODEL", "NO_NODE_HARDWARE NODE_HARDWARE"),
    ("OBJECTIVE_MODEL", "MINIMIZE_TOTAL_COST"),
    (
        "SURVIVABILITY_MODEL",
        "NO_SURVIVABILITY UNRESTRICTED_FLOW_RECONFIGURATION ONE_PLUS_ONE_PROTECTION SHARED_PATH_PROTECTION",
    ),
];
const SEPARATORS: [char; 7] = ['=', ':', ';', ',', '(', ')', '"'];

/// The value of each property that the file states.
#[derive(Debug, Default)]
pub struct Model(Box<[Option<&'static str>; PROPERTIES.len()]>);

impl Model {
    pub fn get(&self, property: &str) -> Option<&'static str> {
        self.0[place_of(property)?]
    }

    fn set(&mut self, line: usize, property: &str, given: &str) -> Result<(), Problem> {
        let fault = |message| Problem::on_line(line, message);
        let place =
            place_of(property).ok_or_else(|| fault(format!("SNDlib's models have no \"{property}\".")))?;
        let values = PROPERTIES[place].1;
        let value = values.split(' ').find(|value| value.eq_ignore_ascii_case(given)).ok_or_else(|| {
            fault(format!("{property} is \"{given}\", but must be one of {}.", values.replace(' ', ", ")))
        })?;
        self.0[place].replace(value).map_or(Ok(()), |_| Err(fault(format!("The file has {property} twice."))))
    }

    fn into_contents(self) -> Result<Contents, Problem> {
        match self.0.iter().any(Option::is_some) {
            true => Ok(Contents { model: Some(self), ..Contents::default() }),
            false => Err(Problem::general("The model file states nothing.")),
        }
    }
}

fn place_of(property: &str) -> Option<usize> {
    let plain = |name: &str| name.replace('_', "").to_ascii_uppercase();
    let given = plain(property);
    PROPERTIES.iter().position(|(name, _)| plain(name) == given)
}

/// The lines that say anything, each with its number and its words.
fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let lines = (1..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' }));
    let with_words = lines.map(|(number, line)| {
        let code = line.split(['#', '?']).next().unwrap_or_default();
        let words = code.split(|letter: char| letter.is_whitespace() || SEPARATORS.contains(&letter));
        (number, Vec::from_iter(words.filter(|word| !word.is_empty())))
    });
    with_words.filter(|(_, words)| !words.is_empty() && words[..] != ["MODEL"])
}

pub fn is_native(text: &str) -> bool {
    let first = text.trim_start().split(['\n', '\r']).next().unwrap_or_default();
    let starts_with_property = || matches!(lines(text).next(), Some((_, words)) if words.len() == 2 && Model::default().set(0, words[0], words[1]).is_ok());
    first.starts_with("?SNDlib") && first.contains("model") || starts_with_property()
}

pub fn read_native(text: &str) -> Result<Contents, Problem> {
    let mut model = Model::default();
    for (line, words) in lines(text) {
        let [property, value] = words[..] else {
            return Err(Problem::on_line(
                line,
                "Expected a property and its value, as in LINK_MODEL = UNDIRECTED.",
            ));
        };
        model.set(line, property, value)?;
    }
    model.into_contents()
}

pub fn read_xml(root: Element) -> Result<Contents, Problem> {
    let mut model = Model::default();
    if root.children().all(|child| place_of(child.name()).is_none()) {
        return Err(crate::formats::unread::by_root(root.name()));
    }
    for child in root.children().filter(|child| child.name() != "meta") {
        model.set(child.line(), child.name(), child.text().trim())?;
    }
    model.into_contents()
}
