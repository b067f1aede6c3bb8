//! Writes a database at one go, filling each tree from its leaves up.

use trunkline_run::order::Order;

use super::{FILE_HEADER, INDEX_LEAF_PAGE, INTERIOR_PAGE, LEAF_PAGE, MARK, Value, bytes_in_leaf};

const PAGE: usize = 16_384;
/// Their cells take at most 15 bytes each.
const CHILDREN_OF_A_PAGE: usize = 1_000;
const SQLITE_VERSION: u32 = 3_045_000;

pub struct NewTable<'a> {
    pub name: String,
    /// What stands within the brackets of `CREATE TABLE`.
    pub definition: String,
    /// Each with its number, in rising order. A column that is the row's number holds `Null`.
    pub rows: Vec<(i64, Vec<Value<'a>>)>,
    /// For each of the definition's keys, its columns. They hold text, and each index must fit one page.
    pub keys: &'static [&'static [usize]],
}

/// The bytes so far. The first page is filled last.
struct Pages(Vec<u8>);

/// `application` and `version` tell other programs what the database holds.
pub fn write(tables: &[NewTable], application: [u8; 4], version: u32) -> Vec<u8> {
    let (mut pages, mut schema) = (Pages(vec![0; PAGE]), Vec::new());
    for table in tables {
        let entry = |kind: &'static str, name: String, root: u32, statement: Value<'static>| {
            let [kind, name, of] =
                [kind.to_owned(), name, table.name.clone()].map(|text| Value::Text(text.into()));
            vec![kind, name, of, Value::Whole(root.into()), statement]
        };
        let statement = format!("CREATE TABLE \"{}\" ({})", table.name, table.definition);
        let root = pages.add_table(&table.rows, false);
        schema.push(entry("table", table.name.clone(), root, Value::Text(statement.into())));
        for (number, columns) in (1..).zip(table.keys) {
            let name = format!("sqlite_autoindex_{}_{number}", table.name);
            schema.push(entry("index", name, pages.add_index(table, columns), Value::Null));
        }
    }
    pages.add_table(&Vec::from_iter((1..).zip(schema)), true);

    let mut bytes = pages.0;
    let count = (bytes.len() / PAGE) as u32;
    bytes[..16].copy_from_slice(MARK);
    bytes[16..18].copy_from_slice(&(PAGE as u16).to_be_bytes());
    bytes[18..24].copy_from_slice(&[1, 1, 0, 64, 32, 32]);
    let application = u32::from_be_bytes(application);
    // The count of changes, the pages, the schema's cookie and format, and UTF-8.
    let numbers = [(24, 1), (28, count), (40, 1), (44, 4), (56, 1)];
    for (place, number) in
        numbers.into_iter().chain([(60, version), (68, application), (92, 1), (96, SQLITE_VERSION)])
    {
        bytes[place..place + 4].copy_from_slice(&number.to_be_bytes());
    }
    bytes
}

impl Pages {
    fn next_number(&self) -> u32 {
        (self.0.len() / PAGE) as u32 + 1
    }

    /// Returns the root.
    fn add_table(&mut self, rows: &[(i64, Vec<Value>)], is_schema: bool) -> u32 {
        // Each page with its last row.
        let (mut level, mut cells, mut used, mut last) = (Vec::new(), Vec::new(), 8, 0);
        for (number, values) in rows {
            let cell = self.leaf_cell(*number as u64, &record(values));
            if used + cell.len() + 2 > PAGE {
                level.push((self.add_page(LEAF_PAGE, &std::mem::take(&mut cells), None, false), last));
                used = 8;
            }
            (used, last) = (used + cell.len() + 2, *number as u64);
            cells.push(cell);
        }
        let is_first = is_schema && level.is_empty() && used + FILE_HEADER <= PAGE;
        level.push((self.add_page(LEAF_PAGE, &cells, None, is_first), last));
        while level.len() > 1 || is_schema && level[0].0 != 1 {
            let parents = level.len().div_ceil(CHILDREN_OF_A_PAGE);
            let parent = |children: &[(u32, u64)]| {
                let (&(right, last), others) = children.split_last().expect("a chunk is not empty");
                let cells =
                    others.iter().map(|&(page, last)| [&page.to_be_bytes()[..], &varint(last)].concat());
                (
                    self.add_page(
                        INTERIOR_PAGE,
                        &Vec::from_iter(cells),
                        Some(right),
                        is_schema && parents == 1,
                    ),
                    last,
                )
            };
            level = level.chunks(level.len().div_ceil(parents)).map(parent).collect();
        }
        level[0].0
    }

    fn add_index(&mut self, table: &NewTable, columns: &[usize]) -> u32 {
        let mut rows = Vec::from_iter(&table.rows);
        rows.order_by_key(|(_, values)| {
            Vec::from_iter(columns.iter().map(|&column| values[column].as_text()))
        });
        let cell = |(number, values): &(i64, Vec<Value>)| {
            let key = columns.iter().map(|&column| values[column].clone());
            let record = record(&Vec::from_iter(key.chain([Value::Whole(*number)])));
            [varint(record.len() as u64), record].concat()
        };
        self.add_page(INDEX_LEAF_PAGE, &Vec::from_iter(rows.into_iter().map(cell)), None, false)
    }

    fn leaf_cell(&mut self, number: u64, record: &[u8]) -> Vec<u8> {
        let (own, rest) = record.split_at(bytes_in_leaf(record.len(), PAGE));
        let mut cell = [&varint(record.len() as u64), &varint(number), own].concat();
        if !rest.is_empty() {
            cell.extend(self.next_number().to_be_bytes());
        }
        let mut parts = rest.chunks(PAGE - 4).peekable();
        while let Some(part) = parts.next() {
            let next = if parts.peek().is_some() { self.next_number() + 1 } else { 0 };
            self.0.extend(next.to_be_bytes().iter().chain(part));
            self.0.resize(self.0.len().next_multiple_of(PAGE), 0);
        }
        cell
    }

    /// Returns its number. An interior page has a child to the `right` of its cells.
    fn add_page(&mut self, kind: u8, cells: &[Vec<u8>], right: Option<u32>, is_first: bool) -> u32 {
        let number = if is_first { 1 } else { self.next_number() };
        self.0.resize(self.0.len().max(number as usize * PAGE), 0);
        let page = &mut self.0[(number as usize - 1) * PAGE..][..PAGE];
        let (mut start, mut starts) = (PAGE, Vec::new());
        for cell in cells {
            start -= cell.len();
            page[start..][..cell.len()].copy_from_slice(cell);
            starts.extend((start as u16).to_be_bytes());
        }
        let [count, start] = [cells.len(), start].map(|value| (value as u16).to_be_bytes());
        let right = Vec::from_iter(right.into_iter().flat_map(u32::to_be_bytes));
        let header = [&[kind, 0, 0][..], &count, &start, &[0], &right, &starts].concat();
        page[if is_first { FILE_HEADER } else { 0 }..][..header.len()].copy_from_slice(&header);
        number
    }
}

fn record(values: &[Value]) -> Vec<u8> {
    let (mut kinds, mut body) = (Vec::new(), Vec::new());
    for value in values {
        let (kind, bytes) = match value {
            Value::Null => (0, &[][..]),
            Value::Whole(whole) if i32::try_from(*whole).is_ok() => (4, &whole.to_be_bytes()[4..]),
            Value::Whole(whole) => (6, &whole.to_be_bytes()[..]),
            Value::Real(real) => (7, &real.to_be_bytes()[..]),
            Value::Blob(bytes) => (12 + 2 * bytes.len() as u64, &bytes[..]),
            Value::Text(text) => (13 + 2 * text.len() as u64, text.as_bytes()),
        };
        kinds.extend(varint(kind));
        body.extend(bytes);
    }
    // The header's length counts itself.
    let length = kinds.len() as u64;
    let own = varint(length + varint(length + 1).len() as u64).len() as u64;
    [varint(length + own), kinds, body].concat()
}

/// Seven bits to a byte, the highest first, and all eight of a ninth.
fn varint(value: u64) -> Vec<u8> {
    if value >> 56 != 0 {
        return (0..8)
            .rev()
            .map(|group| (value >> (8 + 7 * group)) as u8 | 0x80)
            .chain([value as u8])
            .collect();
    }
    let groups = (u64::BITS - value.leading_zeros()).div_ceil(7).max(1);
    (0..groups)
        .rev()
        .map(|group| (value >> (7 * group)) as u8 & 0x7f | if group > 0 { 0x80 } else { 0 })
        .collect()
}
