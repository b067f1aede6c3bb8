//! A plan and its result as sheets, in the layout that `import::book` reads back.

use std::collections::HashSet;

use indexmap::IndexMap;
use trunkline_core::contract::{
    ASSUMED, Description, FORMAT_VERSION, Field, Kind, POSITION_PAIRS, Plan, Quantity, Role, StoredResult,
    TableSpec, Unit, Words, is_assumed, scaled,
};
use trunkline_core::table::{Cell, Table, row};
use trunkline_studies::Bill;

use crate::formats::{MAX_LETTERS_IN_A_CELL, MAX_LETTERS_IN_A_NAME, Page, PageColumn};
use crate::import::book::{
    ASSUMPTIONS, CONTINUED, COVER, GUIDE, JSON_KEY, RESULT, SETTINGS, TABLE_KEY, TEMPLATE_KEY, result_sheet,
};
use crate::import::{list_text, own_cell_text, read_setting};

/// A computed number below this is rounding noise.
const NOISE: f64 = 1e-9;
const CALENDAR_YEAR: &str = "calendar_year";

pub struct ResultSheets<'a> {
    pub result: &'a StoredResult,
    /// If the design fits the plan.
    pub bill: Option<Bill>,
    /// Loose files must replace each table of decisions that an earlier export left, or it would be read with them.
    pub are_loose_files: bool,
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
    if let Some(ResultSheets { result, bill, are_loose_files }) = result {
        pages.push(summary(result, description, words));
        pages.extend(bill.map(|bill| bill_page(&bill, description, words)));
        pages.extend(result_pages(result, are_loose_files, description, words));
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
            row![
                spec.name,
                field.name,
                need(field.required),
                stored_unit(field.unit, words),
                help(field, words)
            ]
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

fn summary(result: &StoredResult, description: &Description, words: &Words) -> Page {
    let (objective, unit) = (&description.objective, |unit| stored_unit(unit, words));
    let mut rows = vec![
        row!["status", result.status.as_str(), "", ""],
        row!["method", result.method.as_str(), "", ""],
        row!["objective", result.objective, unit(objective.unit), words.label(objective.label)],
        row!["bound", result.bound, unit(objective.unit), "No design is better than this."],
        row!["gap", result.gap, unit(Unit::SHARE), "The most by which the design can miss the optimum."],
    ];
    rows.extend(description.figures.iter().filter_map(|spec| {
        Some(row![spec.name, *result.figures.get(spec.name)?, unit(spec.unit), words.label(spec.label)])
    }));
    rows.extend(result.reasons.iter().map(|reason| row!["reason", "", "", reason.as_str()]));
    rows.extend(result.warnings.iter().map(|warning| row!["warning", "", "", warning.as_str()]));
    plain_page(RESULT, ["key", "value", "unit", "about"], rows)
}

/// Every item of the design, which the report only sums. A column that no item fills is left out.
fn bill_page(bill: &Bill, description: &Description, words: &Words) -> Page {
    const ALWAYS_SHOWN: [&str; 3] = ["kind", "item", "amount"];
    let rows = bill.sections.iter().flat_map(|section| {
        let unit = section.unit.map(|unit| words.unit(unit));
        section.lines.iter().map(move |line| {
            let [kind, name, type_name, detail] =
                [&section.kind, &line.name, &line.type_name, &line.detail].map(String::as_str);
            row![kind, name, type_name, detail, line.amount, unit.clone(), line.length, line.cost]
        })
    });
    // Discounted costs would pass for prices.
    let is_discounted = description.objective.label.starts_with("Present value");
    let cost = if is_discounted { "present value" } else { "cost" };
    let [length, cost] = [("length", Unit::LENGTH), (cost, description.money())]
        .map(|(name, unit)| format!("{name} ({})", words.unit(unit)));
    let headings = ["kind", "item", "type", "detail", "amount", "unit", &length, &cost];
    let mut page = plain_page(&result_sheet("bill"), headings, rows);
    for (column, heading) in headings.iter().enumerate().rev() {
        if !ALWAYS_SHOWN.contains(heading) && page.rows.iter().all(|row| row[column].is_empty()) {
            page.columns.remove(column);
            page.rows.iter_mut().for_each(|row| _ = row.remove(column));
        }
    }
    page
}

/// The tables that the result has, and a guide to their columns, whose headings have no room for a unit.
fn result_pages(
    result: &StoredResult,
    are_loose_files: bool,
    description: &Description,
    words: &Words,
) -> Vec<Page> {
    let has = |spec: &TableSpec| result.tables.contains_key(spec.name);
    // A design that builds nothing needs a sheet too, or it would not open again.
    let keeps_empty = !result.tables.is_empty()
        && (are_loose_files || !description.results.iter().any(|spec| spec.has_decisions() && has(spec)));
    let (mut pages, mut guide) = (Vec::new(), Vec::new());
    for spec in description.results.iter().filter(|spec| has(spec) || (keeps_empty && spec.has_decisions())) {
        let (sheet, rows) =
            (result_sheet(spec.name), result.tables.get(spec.name).unwrap_or(const { &Table::EMPTY }));
        let (rows, mut names) = (readable(rows, spec, words), Vec::new());
        for field in spec.columns.iter().filter(|field| field.required || rows.has_values(field.name)) {
            names.push(field.name);
            guide.push(row![&*sheet, field.name, stored_unit(field.unit, words), about(field, words)]);
            if field.name == "period" && rows.has_values(CALENDAR_YEAR) {
                names.push(CALENDAR_YEAR);
                guide.push(row![&*sheet, CALENDAR_YEAR, "", "The year of the period. It is not read."]);
            }
        }
        pages.push(table_page(&sheet, &rows, Some(spec), names, words));
    }
    pages.extend((!guide.is_empty()).then(|| plain_page(GUIDE, ["sheet", "column", "unit", "about"], guide)));
    pages
}

/// With calendar years, and what is derived tidied. The decisions stay exact, since they are read again.
fn readable(table: &Table, spec: &TableSpec, words: &Words) -> Table {
    let mut readable = table.clone();
    for row in 0..table.len() {
        for field in spec.columns.iter().filter(|field| field.role == Some(Role::Derived)) {
            match table.cell(row, field.name) {
                Cell::Empty => {}
                Cell::List(items) if items.is_empty() => readable.set(row, field.name, Cell::Empty),
                cell => readable.set(row, field.name, tidied(cell)),
            }
        }
        if let Some(year) = table.cell(row, "period").as_number().and_then(|period| words.year_of(period)) {
            readable.set(row, CALENDAR_YEAR, year.into());
        }
    }
    readable
}

/// Without the noise of arithmetic, which a list shows in full because it is text.
pub(super) fn tidied(cell: &Cell) -> Cell {
    match *cell {
        Cell::Number(number) if number.abs() < NOISE => 0.into(),
        Cell::Number(number) => format!("{number:.13e}").parse().unwrap_or(number).into(),
        Cell::List(ref items) => items.iter().map(tidied).collect(),
        _ => cell.clone(),
    }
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
                row![field.name, value, default, stored_unit(field.unit, words), about]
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
        help: field.map(|field| about(field, words)).unwrap_or_default(),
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

fn about(field: &Field, words: &Words) -> String {
    format!("{}. {}", words.sentence(field.label), help(field, words)).trim_end().to_owned()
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

fn stored_unit(unit: Unit, words: &Words) -> String {
    let symbol = match unit.quantity {
        Quantity::Share => "share of 1".to_owned(),
        quantity => words.unit(Unit { quantity, suffix: "" }),
    };
    if unit == Unit::MONEY_PER_LENGTH {
        return words.unit(unit);
    }
    format!("{symbol} {}", words.sentence(unit.suffix)).trim().to_owned()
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
