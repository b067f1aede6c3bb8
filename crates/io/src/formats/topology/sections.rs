//! Text in sections, each with a title, a header and then rows. REPETITA and pyNTM both write that.

use trunkline_core::contract::{Part, Problem};
use trunkline_core::geo::are_degrees;

use super::{DEGREES, SheetBuilder, attribute, finite_number, position};
use crate::formats::limits::{MAX_CELLS, too_large_a_network};

/// It has at least one field.
pub struct Line<'a> {
    pub number: usize,
    pub fields: Vec<&'a str>,
}

pub struct Section<'a> {
    pub title: Line<'a>,
    pub header: Vec<&'a str>,
    pub lines: Vec<Line<'a>>,
}

impl<'a> Line<'a> {
    /// `name` is that of its column.
    pub fn text(&self, place: usize, name: &str) -> Result<&'a str, Problem> {
        self.fields
            .get(place)
            .copied()
            .ok_or_else(|| Problem::on_line(self.number, format!("The line ends before its {name}.")))
    }

    pub fn amount(&self, place: usize, name: &str) -> Result<f64, Problem> {
        let text = self.text(place, name)?;
        finite_number(text).ok_or_else(|| {
            Problem::on_line(self.number, format!("Its {name} must be a number, but is \"{text}\"."))
        })
    }

    /// Both formats write 0, 0 for no position.
    pub fn point(&self, place: usize) -> Result<Option<[f64; 2]>, Problem> {
        Ok(Some([self.amount(place, "position")?, self.amount(place + 1, "position")?])
            .filter(|&point| point != [0.0; 2]))
    }
}

/// Those that hold anything. Blanks part the fields, or else the commas or semicolons that a spreadsheet has put there.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let header = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).nth(1).unwrap_or_default();
    let mark = [';', ','].into_iter().find(|&mark| header.contains(mark));
    let end = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(text.split(end)).filter_map(move |(number, line)| {
        let mut fields: Vec<_> = match mark {
            Some(mark) => line.split(mark).map(str::trim).collect(),
            None => line.split_whitespace().collect(),
        };
        fields.iter_mut().for_each(|field| *field = field.trim_matches('"'));
        fields.truncate(1 + fields.iter().rposition(|field| !field.is_empty())?);
        Some(Line { number, fields })
    })
}

/// The sections with these titles. The text starts with one.
pub fn read<'a, const N: usize>(
    text: &'a str,
    titles: [&str; N],
) -> Result<[Option<Section<'a>>; N], Problem> {
    let (mut sections, mut current, mut cells) = ([const { None::<Section> }; N], 0, 0);
    for line in lines(text) {
        cells += line.fields.len();
        if cells > MAX_CELLS {
            return Err(too_large_a_network(text.split_whitespace().count(), "values", MAX_CELLS));
        }
        if let Some(place) = titles
            .iter()
            .position(|&title| line.fields.len() <= 2 && line.fields[0].eq_ignore_ascii_case(title))
        {
            let (number, section) =
                (line.number, Section { title: line, header: Vec::new(), lines: Vec::new() });
            if sections[place].replace(section).is_some() {
                return Err(Problem::on_line(number, format!("The file has {} twice.", titles[place])));
            }
            current = place;
        } else if let Some(section) = &mut sections[current] {
            if section.header.is_empty() {
                section.header = line.fields;
            } else {
                section.lines.push(line);
            }
        }
    }
    Ok(sections)
}

/// Each with its line, its id and its position, which is in degrees if all can be.
pub(super) fn nodes(places: Vec<(usize, &str, Option<[f64; 2]>)>) -> SheetBuilder {
    let headings = if are_degrees(places.iter().filter_map(|place| place.2)) { DEGREES } else { ["x", "y"] };
    let mut sheet = SheetBuilder::new("nodes", Part::Nodes, true);
    for (line, id, point) in places {
        sheet.push(line, [vec![attribute("id", id)], position(headings, point)].concat());
    }
    sheet
}
