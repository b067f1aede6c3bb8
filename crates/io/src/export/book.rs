//! A plan and its result as sheets, in the layout that `import::book` reads back.

use std::collections::HashSet;

use indexmap::IndexMap;
use trunkline_core::contract::{
    ASSUMED, Description, FORMAT_VERSION, Field, Kind, POSITION_PAIRS, Plan, Quantity, Role, TableSpec, Unit,
    Words, is_assumed, scaled,
};
use trunkline_core::table::{Cell, Table, Tables, row};
use trunkline_studies::{Bill, BillLine};

use crate::formats::{MAX_LETTERS_IN_A_CELL, MAX_LETTERS_IN_A_NAME, Page, PageColumn};
use crate::import::book::{
    ASSUMPTIONS, CONTINUED, COVER, GUIDE, JSON_KEY, RESULT, SETTINGS, TABLE_KEY, TEMPLATE_KEY, result_sheet,
};
use crate::import::{list_text, own_cell_text, read_setting};

pub struct ResultSheets<'a> {
    /// The headline figures with their labels.
    pub summary: Vec<[Cell; 3]>,
    pub tables: &'a Tables,
    /// If the design fits the plan.
    pub bill: Option<Bill>,
}

pub fn pages(plan: &Plan, description: &Description, result: Option<ResultSheets>) -> Vec<Page> {
    let sheets = sheet_names(plan, description);
    let words = &Words::new(plan, description);
    let mut pages = vec![cover(plan, &sheets), settings(plan, description, words)];
    for (table, sheet) in &sheets {
        let rows = plan.tables.get(table).unwrap_or(const { &Table::EMPTY });
        let spec = description.table(table);
        pages.push(table_page(
            sheet,
            rows,
            spec,
            spec.map_or(Vec::new(), |spec| offered_columns(plan, spec)),
            words,
        ));
    }
    if !plan.assumptions.is_empty() {
        let rows = plan.assumptions.iter().map(|it| {
            row![
                it.setting.clone(),
                it.table.clone(),
                it.column.clone(),
                it.text.as_str(),
                it.adopted.then_some(true)
            ]
        });
        pages.push(plain_page(ASSUMPTIONS, ["setting", "table", "column", "assumption", "adopted"], rows));
    }
    if let Some(ResultSheets { summary, tables, bill }) = result {
        pages.push(plain_page(RESULT, ["key", "value", "about"], summary));
        pages.extend(bill.map(|bill| bill_page(&bill, words)));
        for spec in description
            .results
            .iter()
            .filter(|spec| tables.contains_key(spec.name) || (spec.has_decisions() && !tables.is_empty()))
        {
            let rows = tables.get(spec.name).unwrap_or(const { &Table::EMPTY });
            let columns = spec.columns.iter().filter(|field| field.required || rows.has_values(field.name));
            pages.push(table_page(
                &result_sheet(spec.name),
                rows,
                Some(spec),
                columns.map(|field| field.name).collect(),
                words,
            ));
        }
    }
    pages.into_iter().filter(|page| !page.columns.is_empty()).map(with_long_texts_split).collect()
}

/// `example` fills it, and a guide explains each column.
pub fn template_pages(example: &Plan, description: &Description) -> Vec<Page> {
    const ADVICE: &str =
        "The rows are a synthetic example with placeholder prices. Type or paste your own over them.";
    let mut blank = example.clone();
    (blank.title, blank.notes) = (description.title.to_owned(), String::new());
    let mut pages = pages(&blank, description, None);
    pages[0].rows.push(row![TEMPLATE_KEY, true, ADVICE].into());
    let words = &Words::new(example, description);
    let guide = description.tables.iter().flat_map(|spec| {
        let need = |required| if required { "required" } else { "optional" };
        let columns = spec.columns.iter().map(move |field| {
            row![spec.name, field.name, need(field.required), stored_unit(field, words), help(field, words)]
        });
        [row![spec.name, "", need(spec.required), "", spec.help]].into_iter().chain(columns)
    });
    pages.push(plain_page(GUIDE, ["sheet", "column", "need", "unit", "about"], guide));
    pages
}

/// Every described table has a sheet, so that one can be filled in later.
fn sheet_names(plan: &Plan, description: &Description) -> IndexMap<String, String> {
    let mut taken: HashSet<String> =
        [COVER, SETTINGS, ASSUMPTIONS, RESULT, GUIDE, "history"].map(str::to_owned).into();
    let tables = description
        .tables
        .iter()
        .map(|spec| spec.name)
        .chain(plan.tables.keys().map(String::as_str).filter(|name| description.table(name).is_none()));
    let name = |(number, table): (usize, &str)| {
        let is_safe = table.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            && (1..=MAX_LETTERS_IN_A_NAME).contains(&table.len());
        let keeps_name =
            is_safe && !table.to_lowercase().starts_with(RESULT) && taken.insert(table.to_lowercase());
        (table.to_owned(), if keeps_name { table.to_owned() } else { format!("table {}", number + 1) })
    };
    tables.enumerate().map(name).collect()
}

fn cover(plan: &Plan, sheets: &IndexMap<String, String>) -> Page {
    let mut rows = vec![
        row![
            "trunkline",
            FORMAT_VERSION,
            "The format version. This sheet lets Trunkline open the workbook as a plan."
        ],
        row!["planner", plan.planner.as_str(), ""],
        row!["title", plan.title.as_str(), ""],
        row!["notes", plan.notes.as_str(), ""],
    ];
    let listed = sheets.iter().filter(|(table, _)| plan.tables.contains_key(*table));
    rows.extend(listed.map(|(table, sheet)| {
        row![format!("{TABLE_KEY}{table}"), sheet.as_str(), "The sheet that holds this table."]
    }));
    rows.extend(
        plan.further_members()
            .into_iter()
            .map(|(name, value)| row![format!("{JSON_KEY}{name}"), value.to_string(), ""]),
    );
    plain_page(COVER, ["key", "value", "about"], rows)
}

/// Every item of the design, which the report only sums.
fn bill_page(bill: &Bill, words: &Words) -> Page {
    let rows = bill.sections.iter().flat_map(|section| {
        let unit = section.unit.map(|unit| words.unit(unit));
        section.lines.iter().map(move |BillLine { name, amount, detail, length, cost }| {
            row![section.kind.as_str(), name.as_str(), detail.as_str(), *amount, unit.clone(), *length, *cost]
        })
    });
    let [length, cost] = [("length", Unit::LENGTH), ("cost", Unit::money(""))]
        .map(|(name, unit)| format!("{name} ({})", words.unit(unit)));
    plain_page(&result_sheet("bill"), ["kind", "item", "detail", "amount", "unit", &length, &cost], rows)
}

fn settings(plan: &Plan, description: &Description, words: &Words) -> Page {
    let described = description.settings.iter().map(|field| {
        let value = plan.settings.get(field.name).unwrap_or(&Cell::Empty);
        let about = format!("{}. {}", words.label(field.label), help(field, words));
        let shown =
            |cell: &Cell| in_plans_length(cell, field, words).unwrap_or_else(|| written(cell, Some(field)));
        let is_converted = field.unit.quantity != Quantity::Share
            && (value.is_empty() || read_setting(Some(field), &shown(value).to_string(), plan) == *value);
        match is_converted {
            true => row![field.name, shown(value), shown(&field.default), words.unit(field.unit), about],
            false => {
                let [value, default] = [value, &field.default].map(|cell| written(cell, Some(field)));
                row![field.name, value, default, stored_unit(field, words), about]
            }
        }
    });
    let unknown = plan.settings.iter().filter(|(name, _)| description.setting(name).is_none());
    let rows =
        described.chain(unknown.map(|(name, value)| row![name.as_str(), own_cell_text(value), "", "", ""]));
    let mut page = plain_page(SETTINGS, ["setting", "value", "default", "unit", "about"], rows);
    let assumed = plan.assumptions.iter().filter_map(|assumption| assumption.setting.as_deref());
    page.tinted = assumed
        .filter_map(|name| Some((description.settings.iter().position(|field| field.name == name)?, 1)))
        .collect();
    page
}

/// All that are described, but only the kind of position that the plan uses.
fn offered_columns(plan: &Plan, spec: &TableSpec) -> Vec<&'static str> {
    let is_used = |&(first, _): &(&str, &str)| plan.tables.values().any(|table| table.has_values(first));
    let (first, second) = POSITION_PAIRS.into_iter().find(is_used).unwrap_or(POSITION_PAIRS[0]);
    let is_offered =
        |field: &&Field| field.role != Some(Role::Position) || [first, second].contains(&field.name);
    spec.columns.iter().filter(is_offered).map(|field| field.name).collect()
}

fn table_page(
    sheet: &str,
    table: &Table,
    spec: Option<&TableSpec>,
    leading: Vec<&str>,
    words: &Words,
) -> Page {
    let more = table
        .columns()
        .iter()
        .map(String::as_str)
        .filter(|name| !leading.contains(name) && table.has_values(name));
    let names: Vec<&str> = leading.iter().copied().chain(more).collect();
    let marks = Field::assumed();
    let fields: Vec<Option<&Field>> = names
        .iter()
        .map(|&name| spec.and_then(|spec| spec.column(name)).or((name == ASSUMED).then_some(&marks)))
        .collect();
    let column = |(name, field): (&&str, &Option<&Field>)| PageColumn {
        heading: (*name).to_owned(),
        help: field
            .map(|field| format!("{}. {}", words.sentence(field.label), help(field, words)))
            .unwrap_or_default(),
        holds_text: field.is_some_and(|field| matches!(field.kind, Kind::Text | Kind::Reference { .. })),
    };
    let cells =
        |row| names.iter().zip(&fields).map(|(name, field)| written(table.cell(row, name), *field)).collect();
    let places = (0..table.len()).flat_map(|row| (0..names.len()).map(move |column| (row, column)));
    Page {
        name: sheet.to_owned(),
        columns: names.iter().zip(&fields).map(column).collect(),
        rows: (0..table.len()).map(cells).collect(),
        tinted: places.filter(|&(row, column)| is_assumed(table, row, names[column])).collect(),
    }
}

pub(super) fn written(cell: &Cell, field: Option<&Field>) -> Cell {
    match (cell, field) {
        (Cell::Empty, _) => Cell::Empty,
        (_, Some(field)) if field.list && !cell.is_empty() => {
            list_text(cell.items(), matches!(field.kind, Kind::Number { .. }))
        }
        (Cell::List(_), _) | (_, None) => own_cell_text(cell),
        _ => cell.clone(),
    }
}

fn help(field: &Field, words: &Words) -> String {
    let form = match field.kind {
        Kind::Choice { options } => format!(" One of: {}.", options.join(", ")),
        _ if field.list => " A list, parted by semicolons.".to_owned(),
        _ => String::new(),
    };
    format!("{}{form}", words.sentence(field.help))
}

/// Such as "45 per m" for a price that is stored per mile. The unit is written out, since the setting's name has another.
fn in_plans_length(cell: &Cell, field: &Field, words: &Words) -> Option<Cell> {
    let (factor, per) = (words.factor(field.unit), if field.unit.suffix == "mi" { "" } else { "per " });
    let value = cell.as_number().filter(|_| factor != 1.0)?;
    Some(format!("{} {per}{}", scaled(value, factor), words.unit(Unit::LENGTH)).into())
}

fn stored_unit(field: &Field, words: &Words) -> String {
    let symbol = match field.unit.quantity {
        Quantity::Share => "share of 1".to_owned(),
        quantity => words.unit(Unit { quantity, suffix: "" }),
    };
    if field.unit == Unit::MONEY_PER_LENGTH {
        return words.unit(field.unit);
    }
    format!("{symbol} {}", words.sentence(field.unit.suffix)).trim().to_owned()
}

fn plain_page<const N: usize>(
    name: &str,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [Cell; N]>,
) -> Page {
    let columns = headings.map(|heading| PageColumn { heading: heading.to_owned(), ..PageColumn::default() });
    let without_blanks =
        |cells: [Cell; N]| cells.map(|cell| if cell.is_empty() { Cell::Empty } else { cell }).into();
    Page {
        name: name.to_owned(),
        columns: columns.into(),
        rows: rows.into_iter().map(without_blanks).collect(),
        tinted: Vec::new(),
    }
}

/// A text that no cell can hold goes on in more columns.
fn with_long_texts_split(mut page: Page) -> Page {
    // A letter may count as two in Excel.
    const PIECE: usize = MAX_LETTERS_IN_A_CELL / 2;
    for column in (0..page.columns.len()).rev() {
        let pieces_of = |row: &Vec<Cell>| {
            row[column]
                .as_text()
                .filter(|text| text.len() > PIECE)
                .map_or(1, |text| text.chars().count().div_ceil(PIECE))
        };
        let pieces = page.rows.iter().map(pieces_of).max().unwrap_or(1);
        if pieces == 1 {
            continue;
        }
        let more = PageColumn {
            heading: format!("{}{CONTINUED}", page.columns[column].heading),
            ..PageColumn::default()
        };
        page.columns.splice(column + 1..column + 1, vec![more; pieces - 1]);
        page.tinted
            .iter_mut()
            .filter(|(_, tinted)| *tinted > column)
            .for_each(|(_, tinted)| *tinted += pieces - 1);
        for row in &mut page.rows {
            let mut cells = vec![row[column].clone()];
            if let Some(text) = row[column].as_text() {
                cells = text
                    .chars()
                    .collect::<Vec<_>>()
                    .chunks(PIECE)
                    .map(|piece| String::from_iter(piece).into())
                    .collect();
            }
            cells.resize(pieces, Cell::Empty);
            row.splice(column..=column, cells);
        }
    }
    page
}
