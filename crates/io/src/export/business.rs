//! A business case as a workbook whose formulas follow its inputs.
//!
//! Each formula also holds its value, for the viewers that do not calculate.

use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Formula, Workbook, Worksheet, XlsxError};
use trunkline_core::contract::{Problem, Unit, Words};
use trunkline_studies::business::{BusinessCase, CashYear, HALF_A_CENT};

/// The sheet of years has at least so many, so that the horizon can be lengthened.
const MIN_YEARS: usize = 40;
const MONEY: &str = "#,##0;-#,##0;0";
const PRICE: &str = "#,##0.00";
const SHARE: &str = "0.0%";
const WHOLE: &str = "0";
const HEADER_FILL: u32 = 0xE8EDF4;
const INPUT_INK: u32 = 0x1659C7;
const PLACEHOLDER_FILL: u32 = 0xFFF3D6;

/// Rows of the sheet Case, counted from 1. The formulas name the inputs as `{name}`.
const FIRST_FIGURE: u32 = 4;
const FIRST_INPUT: u32 = 13;
const INPUTS: [&str; 11] = [
    "build_cost",
    "homes",
    "revenue_per_customer",
    "cost_per_customer",
    "upkeep",
    "connection_cost",
    "subsidy",
    "subsidy_per_home",
    "build_years",
    "discount_rate",
    "horizon",
];

type Written = Result<(), XlsxError>;

pub fn business_book(title: &str, case: &BusinessCase, words: &Words) -> Result<Vec<u8>, Problem> {
    let mut book = Workbook::new();
    let years = case.years.len().max(MIN_YEARS);
    let writer = Writer { case, currency: words.unit(Unit::money("")), years };
    writer
        .case_sheet(book.add_worksheet(), title)
        .and_then(|()| writer.years_sheet(book.add_worksheet()))
        .and_then(|()| book.save_to_buffer())
        .map_err(|error| Problem::general(format!("The workbook could not be written: {error}")))
}

struct Writer<'a> {
    case: &'a BusinessCase,
    currency: String,
    years: usize,
}

fn heading() -> Format {
    Format::new()
        .set_bold()
        .set_background_color(Color::RGB(HEADER_FILL))
        .set_border_bottom(FormatBorder::Thin)
}

fn numbers(pattern: &str) -> Format {
    Format::new().set_num_format(pattern).set_align(FormatAlign::Right)
}

fn input(pattern: &str, is_placeholder: bool) -> Format {
    let format = numbers(pattern).set_font_color(Color::RGB(INPUT_INK));
    if is_placeholder { format.set_background_color(Color::RGB(PLACEHOLDER_FILL)) } else { format }
}

impl Writer<'_> {
    /// `[X]` stands for all of column X in the sheet of years.
    fn formula(&self, text: &str, value: impl ToString) -> Formula {
        let cells = INPUTS.iter().zip(FIRST_INPUT..);
        let text = cells.fold(text.to_owned(), |text, (name, row)| {
            text.replace(&format!("{{{name}}}"), &format!("Case!$B${row}"))
        });
        let last = self.years + 1;
        let whole = |text: String, column| {
            text.replace(&format!("[{column}]"), &format!("Years!${column}$2:${column}${last}"))
        };
        Formula::new(('A'..='O').fold(text, whole)).set_result(value.to_string())
    }

    fn label(&self, name: &str) -> &str {
        self.case.figures.iter().find(|figure| figure.name == name).map_or("", |figure| &figure.label)
    }

    fn case_sheet(&self, sheet: &mut Worksheet, title: &str) -> Written {
        sheet.set_name("Case")?.set_column_width(0, 30)?.set_column_width(1, 16)?.set_column_width(2, 60)?;
        let title = if title.is_empty() { "Business case" } else { title };
        sheet.write_string_with_format(0, 0, title, &Format::new().set_bold().set_font_size(14))?;
        for (row, text) in [(FIRST_FIGURE, "Results"), (FIRST_INPUT, "Inputs")] {
            sheet.write_row_with_format(row - 2, 0, [text, "", ""], &heading())?;
        }
        self.figures(sheet)?;
        self.inputs(sheet)?;
        let guide =
            "Blue cells are inputs, and tinted ones are placeholders. The take-up is in the sheet Years."
                .to_owned();
        for (row, note) in
            (FIRST_INPUT + INPUTS.len() as u32..).zip([&guide].into_iter().chain(&self.case.notes))
        {
            sheet.write_string(row, 0, note)?;
        }
        Ok(())
    }

    fn figures(&self, sheet: &mut Worksheet) -> Written {
        let (found, money) = (&self.case.measures, self.currency.as_str());
        let or_none = |value: Option<f64>| value.map_or("None".to_owned(), |value| value.to_string());
        let rate = found.rates_of_return.first().copied();
        let irr = format!(r#"IFERROR(IRR([L],{:.4}),"None")"#, rate.unwrap_or(0.1));
        let of_irr = match found.rates_of_return.len() {
            0 | 1 => "",
            _ => "This cash flow has several. This is the lowest.",
        };
        let last_short = format!("SUMPRODUCT(MAX(([M]<-{HALF_A_CENT})*([A]<={{horizon}})*[A]))");
        let payback = format!(r#"IF({last_short}<{{horizon}},{last_short}+1,"None")"#);
        let (idle, earned) =
            ("NPV({discount_rate},[O])", "(NPV({discount_rate},[L])-NPV({discount_rate},[O]))");
        let break_even = format!(r#"IF({idle}>=0,0,IF({earned}>0,-MAX([B])*{idle}/{earned},"None"))"#);
        let per_customer = r#"IF(MAX([D])>0,SUM([H])/MAX([D])+{connection_cost},"None")"#;
        let figures = [
            ("npv", "NPV({discount_rate},[L])", Some(found.npv), MONEY, money),
            ("irr", &irr, rate, SHARE, of_irr),
            ("payback_year", &payback, found.payback_year.map(|year| year as f64), WHOLE, "year"),
            ("peak_funding", "MAX(0,-MIN([M]))", Some(found.peak_funding), MONEY, money),
            ("break_even_take_up", &break_even, found.break_even_take_up, SHARE, "at the top of the curve"),
            (
                "cost_per_home",
                r#"IF(SUM([C])>0,SUM([H])/SUM([C]),"None")"#,
                found.cost_per_home,
                PRICE,
                money,
            ),
            ("cost_per_customer", per_customer, found.cost_per_customer, PRICE, money),
        ];
        for (row, (name, text, value, pattern, about)) in (FIRST_FIGURE - 1..).zip(figures) {
            sheet.write_string(row, 0, self.label(name))?.write_string(row, 2, about)?;
            sheet.write_formula_with_format(
                row,
                1,
                self.formula(text, or_none(value)),
                &numbers(pattern).set_bold(),
            )?;
        }
        Ok(())
    }

    fn inputs(&self, sheet: &mut Worksheet) -> Written {
        let BusinessCase { measures, terms, stated, is_scheduled, .. } = self.case;
        let (money, monthly) = (self.currency.as_str(), format!("{} per month", self.currency));
        let limit = format!("years, up to {}", self.years);
        let values = [
            (measures.build_cost, MONEY, money),
            (measures.homes, MONEY, ""),
            (terms.revenue_per_customer, PRICE, &monthly),
            (terms.cost_per_customer, PRICE, &monthly),
            (terms.upkeep, SHARE, "of all that was built in earlier years"),
            (terms.connection_cost, PRICE, money),
            (terms.subsidy, MONEY, money),
            (terms.subsidy_per_home, PRICE, money),
            (terms.build_years as f64, WHOLE, "years"),
            (terms.discount_rate, SHARE, "with each year's cash at its end"),
            (terms.horizon as f64, WHOLE, &limit),
        ];
        for ((row, name), (value, pattern, about)) in (FIRST_INPUT - 1..).zip(INPUTS).zip(values) {
            let term = stated.iter().find(|term| term.name == name);
            let is_idle = *is_scheduled && ["build_cost", "homes", "build_years"].contains(&name);
            sheet.write_string(row, 0, term.map_or(self.label(name), |term| &term.label))?;
            sheet.write_number_with_format(
                row,
                1,
                value,
                &input(pattern, term.is_some_and(|term| term.is_placeholder)),
            )?;
            sheet.write_string(
                row,
                2,
                if is_idle { "Not used: the sheet Years has the build." } else { about },
            )?;
        }
        Ok(())
    }

    fn years_sheet(&self, sheet: &mut Worksheet) -> Written {
        let BusinessCase { years, terms, stated, is_scheduled, .. } = self.case;
        let headings = [
            "Year",
            "Take-up so many years after the build",
            self.label("homes"),
            "Customers",
            "Sign-ups",
            "Revenue",
            "Subsidy",
            "Build",
            "Connecting",
            "Running costs",
            "Upkeep",
            "Net cash",
            "Cumulative",
            "Present value",
            "Net cash with no customers",
        ];
        sheet
            .set_name("Years")?
            .set_freeze_panes(1, 1)?
            .set_column_range_width(1, 14, 14)?
            .set_row_height(0, 46)?;
        sheet.write_row_with_format(
            0,
            0,
            headings,
            &heading().set_text_wrap().set_align(FormatAlign::Right),
        )?;
        let is_made_up = stated.iter().any(|term| term.name == "take_up" && term.is_placeholder);
        let beyond =
            CashYear { cumulative: years.last().map_or(0.0, |last| last.cumulative), ..CashYear::default() };
        for number in 1..=self.years {
            let (row, year, take_up) =
                (number as u32, years.get(number - 1).unwrap_or(&beyond), terms.take_up_after(number));
            sheet.write_number(row, 0, row)?;
            if number <= terms.take_up.len() {
                sheet.write_number_with_format(row, 1, take_up, &input(SHARE, is_made_up))?;
            } else {
                sheet.write_formula_with_format(
                    row,
                    1,
                    self.formula(&format!("B{row}"), take_up),
                    &numbers(SHARE),
                )?;
            }
            for (column, (text, value)) in (2..).zip(year_formulas(number, year)) {
                if *is_scheduled && text.contains("{build_years}") {
                    sheet.write_number_with_format(row, column, value, &input(MONEY, false))?;
                } else {
                    sheet.write_formula_with_format(
                        row,
                        column,
                        self.formula(&text, value),
                        &numbers(MONEY),
                    )?;
                }
            }
        }
        Ok(())
    }
}

/// Columns C to O. The row above year 1 holds text, which `SUM` takes as nothing.
fn year_formulas(number: usize, year: &CashYear) -> [(String, f64); 13] {
    let (row, above) = (number + 1, number);
    let cohorts = (1..number).map(|built| format!("C{}*B{}", built + 1, number - built + 1));
    let customers = if number == 1 { "0".to_owned() } else { Vec::from_iter(cohorts).join("+") };
    let in_time = |text: &str| format!("IF(A{row}<={{horizon}},{text},0)");
    let part_of = |whole: &str| format!("IF(A{row}<={{build_years}},{{{whole}}}/{{build_years}},0)");
    let share_built = format!("IF(SUM([H])>0,H{row}/SUM([H]),IF(A{row}=1,1,0))");
    [
        (part_of("homes"), year.homes_built),
        (in_time(&customers), year.customers),
        (format!("MAX(0,D{row}-SUM(D{above}:D{above}))"), year.sign_ups),
        (format!("D{row}*12*{{revenue_per_customer}}"), year.revenue),
        (format!("{{subsidy}}*{share_built}+{{subsidy_per_home}}*C{row}"), year.subsidy),
        (part_of("build_cost"), year.build),
        (format!("E{row}*{{connection_cost}}"), year.connecting),
        (format!("D{row}*12*{{cost_per_customer}}"), year.running),
        (in_time(&format!("{{upkeep}}*SUM(H$1:H{above})")), year.upkeep),
        (format!("F{row}+G{row}-SUM(H{row}:K{row})"), year.net),
        (format!("SUM(L$2:L{row})"), year.cumulative),
        (format!("L{row}/(1+{{discount_rate}})^A{row}"), year.present_value),
        (format!("G{row}-H{row}-K{row}"), year.subsidy - year.build - year.upkeep),
    ]
}
