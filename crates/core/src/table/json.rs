//! Cells and tables as JSON.

use std::fmt;

use indexmap::IndexSet;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Cell, MAX_COLUMNS, Table};

/// Up to here every whole number is exact, and is written without a point.
const LARGEST_EXACT_INTEGER: f64 = 9_007_199_254_740_991.0;

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Empty => out.serialize_none(),
            Self::Number(number) if number.fract() == 0.0 && number.abs() <= LARGEST_EXACT_INTEGER => {
                out.serialize_i64(*number as i64)
            }
            Self::Number(number) => out.serialize_f64(*number),
            Self::Text(text) => out.serialize_str(text),
            Self::Flag(flag) => out.serialize_bool(*flag),
            Self::List(items) => out.collect_seq(items),
        }
    }
}

impl<'de> Deserialize<'de> for Cell {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(CellVisitor)
    }
}

struct CellVisitor;

impl<'de> Visitor<'de> for CellVisitor {
    type Value = Cell;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number, text, true or false, or a list of those")
    }

    fn visit_unit<E>(self) -> Result<Cell, E> {
        Ok(Cell::Empty)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Cell, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Cell, E> {
        Ok(Cell::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Cell, E> {
        Ok(Cell::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Cell, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Cell, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Cell, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Cell::List)
    }
}

struct NamedRow<'a> {
    columns: &'a [String],
    cells: &'a [Cell],
}

impl Serialize for NamedRow<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.columns.iter().zip(self.cells).filter(|(_, cell)| **cell != Cell::Empty))
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.rows.iter().map(|cells| NamedRow { columns: &self.columns, cells }))
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(TableVisitor)
    }
}

struct TableVisitor;

impl<'de> Visitor<'de> for TableVisitor {
    type Value = Table;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a table: a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Table, A::Error> {
        let (mut columns, mut rows) = (IndexSet::new(), Vec::new());
        while let Some(row) = input.next_element_seed(RowReader { columns: &mut columns })? {
            rows.push(row);
        }
        Ok(Table { columns: columns.into_iter().collect(), rows })
    }
}

/// Reads one row, and adds the columns that earlier rows lacked.
struct RowReader<'a> {
    columns: &'a mut IndexSet<String>,
}

impl<'de> DeserializeSeed<'de> for RowReader<'_> {
    type Value = Vec<Cell>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Vec<Cell>, D::Error> {
        input.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for RowReader<'_> {
    type Value = Vec<Cell>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(r#"a row, such as {"id": "A"}"#)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Vec<Cell>, A::Error> {
        let mut cells = Vec::new();
        while let Some((name, cell)) = input.next_entry::<String, Cell>()? {
            let (column, _) = self.columns.insert_full(name);
            if column >= MAX_COLUMNS {
                let mut count = column + 1;
                while let Some((name, de::IgnoredAny)) = input.next_entry::<String, _>()? {
                    count += usize::from(!self.columns.contains(&name));
                }
                return Err(de::Error::custom(format!(
                    "this row brings the table to {count} columns, and the limit is {MAX_COLUMNS}. \
                     Leave out those that are not used, and give a value for each period as one list"
                )));
            }
            cells.resize(cells.len().max(column + 1), Cell::Empty);
            if std::mem::replace(&mut cells[column], cell) != Cell::Empty {
                return Err(de::Error::custom(format!("the row gives \"{}\" twice", self.columns[column])));
            }
        }
        Ok(cells)
    }
}
