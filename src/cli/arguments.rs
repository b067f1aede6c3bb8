use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use trunkline_core::contract::OPTIMAL_GAP;

use super::commas;
use crate::api::Options;
use crate::api::studies::RowName;

const OUT_HELP: &str = "The ending of --out chooses the format: .json, .xlsx, .csv (a file per table), .zip (those files \
                        together), .gpkg, .geojson, .kml, or the planner's model as .mps or .lp.";

const FORCE_HELP: &str = "Write even over a plan, a project or a workbook of your own";

/// Telecom network planning with proven gaps.
#[derive(Parser)]
#[command(name = "trunkline", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a plan (.json, .xlsx), or an LP or MILP (.mps, .lp)
    #[command(after_help = format!("{OUT_HELP}\n\nExits 0 with a design, 1 without one, and 2 for bad input."))]
    Solve(SolveArguments),
    /// Run every method on a plan, and tabulate objective, gap and time
    Compare(RunArguments),
    /// Solve a plan for several values of one setting, as in --set open=2,3,4
    #[command(
        after_help = "The limits hold for each value, and --threads solves that many at once. With no list \
                            in --set, the plan's own first sweep runs."
    )]
    Sweep {
        #[command(flatten)]
        run: RunArguments,
        /// Our own method, or one of the paper's by name
        #[arg(long, value_name = "M", default_value = "best")]
        method: String,
    },
    /// Cut each link, node and shared-risk group in turn, and rank them by what is lost
    Failures(StudyArguments),
    /// Say what a site or link carries and costs, and what the opposite choice would cost
    Why {
        #[command(flatten)]
        study: StudyArguments,
        /// Such as sites=Leeds
        #[arg(long, value_name = "TABLE=ID", value_parser = row_name)]
        row: RowName,
    },
    /// Say what a plan's locks and pinned paths cost
    Locks {
        #[command(flatten)]
        study: StudyArguments,
        /// Only this row's, such as sites=Leeds
        #[arg(long, value_name = "TABLE=ID", value_parser = row_name)]
        row: Option<RowName>,
    },
    /// List the changes from today's design to the proposed one, and the saving
    Changes {
        #[command(flatten)]
        study: StudyArguments,
        /// Today's design, as a result or its tables; may be repeated [default: the scenario's own]
        #[arg(long, value_name = "FILE")]
        present: Vec<PathBuf>,
    },
    /// Print a design's bill of materials
    Bill(StudyArguments),
    /// Work out a design's business case: cash flow, NPV, IRR, payback and break-even take-up
    #[command(after_help = "Its inputs are settings of the plan, such as --set revenue_per_customer=35.")]
    Business {
        #[command(flatten)]
        study: StudyArguments,
        /// Also write it as a workbook with live formulas (.xlsx)
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        #[arg(long, help = FORCE_HELP)]
        force: bool,
    },
    /// Set what each premises is worth from the inputs of the business case, without solving
    Value {
        #[command(flatten)]
        input: PlanArguments,
        /// Where to write the plan; may be repeated [default: JSON on stdout]
        #[arg(long, value_name = "FILE")]
        out: Vec<PathBuf>,
        #[arg(long, help = FORCE_HELP)]
        force: bool,
    },
    /// Compare two scenarios of a project: figures, changed inputs, and what was added and dropped
    Diff {
        #[command(flatten)]
        run: RunArguments,
        /// The name of a scenario
        before: String,
        /// The name of another
        after: String,
    },
    /// Make a plan from workbooks, CSV files, topologies (GML, GraphML, SNDlib) and maps (OpenStreetMap,
    /// shapefiles, GeoPackage, GeoJSON, KML)
    #[command(after_help = OUT_HELP)]
    Import(ImportArguments),
    /// Write a plan, and a result if there is one, in another format, without solving
    #[command(after_help = OUT_HELP)]
    Export {
        #[command(flatten)]
        input: PlanArguments,
        /// A result of that plan
        result: Option<PathBuf>,
        /// May be repeated
        #[arg(long, value_name = "FILE", required = true)]
        out: Vec<PathBuf>,
        #[arg(long, help = FORCE_HELP)]
        force: bool,
    },
    /// Price a design of your own, or list the rules that it breaks
    #[command(after_help = "Exits 0 if the design keeps every rule, 1 if not, and 2 for bad input.")]
    Check {
        #[command(flatten)]
        input: PlanArguments,
        /// A result (.json), or its tables in a workbook or in CSV files
        #[arg(required = true)]
        result: Vec<PathBuf>,
        /// Print JSON, in place of a summary
        #[arg(long)]
        json: bool,
    },
    /// Write a workbook with a small example in it, to type over
    Template {
        /// Such as access, coverage or capacity
        planner: String,
        /// [default: PLANNER-template.xlsx]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Print the JSON Schema of a planner's plans
    Schema {
        /// Such as access, coverage or capacity
        planner: String,
    },
    /// Print a synthetic plan
    Generate {
        /// Such as access, coverage or capacity
        planner: String,
        /// How large, in the planner's main rows [default: a middling size]
        #[arg(long, value_name = "N")]
        size: Option<usize>,
        /// The same size and seed give the same plan
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
    },
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub run: RunArguments,
    /// Our own method, or one of the paper's by name
    #[arg(long, value_name = "M", default_value = "best")]
    pub method: String,
    /// Start from the design in a result file
    #[arg(long, value_name = "RESULT")]
    pub start: Option<PathBuf>,
    /// Also write the result to a file; may be repeated
    #[arg(long, value_name = "FILE")]
    pub out: Vec<PathBuf>,
    #[arg(long, help = FORCE_HELP)]
    pub force: bool,
    /// Write the method's steps to a file, as JSON Lines
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
}

#[derive(Args)]
pub struct StudyArguments {
    #[command(flatten)]
    pub run: RunArguments,
    /// A result of that plan [default: the scenario's own if it is current, or else the plan is solved]
    pub result: Option<PathBuf>,
}

#[derive(Args)]
pub struct ImportArguments {
    /// Such as access, coverage or capacity
    pub planner: String,
    /// A plan among them is added to. Another planner's gives its sites, or with a result its open sites
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// Where to write the plan; may be repeated [default: JSON on stdout]
    #[arg(long, value_name = "FILE")]
    pub out: Vec<PathBuf>,
    #[arg(long, help = FORCE_HELP)]
    pub force: bool,
    /// Read a heading as a column (POP2000=weight, a.csv:Name=id), or a file or sheet as a table (a.csv=sites)
    #[arg(long, value_name = "FROM=TO", value_parser = mapping)]
    pub map: Vec<(String, String)>,
    /// Give a column's unit, such as "Lease=k€ per 100 Gbit/s per km"; may be repeated
    #[arg(long, value_name = "HEADING=UNIT", value_parser = assignment)]
    pub unit: Vec<(String, String)>,
    /// Replace a cell before it is read, such as links.csv:Length:3=300; may be repeated
    #[arg(long, value_name = "HEADING:ROW=TEXT", value_parser = mapping)]
    pub cell: Vec<(String, String)>,
    /// Leave out the rows with these values (building=shed,garage), in place of the usual ones; may be repeated
    #[arg(long, value_name = "HEADING=VALUES", value_parser = assignment)]
    pub skip: Vec<(String, String)>,
    /// Read only the rows with these values (building=house,apartments); may be repeated
    #[arg(long, value_name = "HEADING=VALUES", value_parser = assignment)]
    pub only: Vec<(String, String)>,
    /// Give one of the plan's settings; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
    /// Answer a question that the import asks, such as both_ways=sum; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = mapping)]
    pub answer: Vec<(String, String)>,
    /// Take the likeliest answer to every other question
    #[arg(long)]
    pub guess: bool,
    /// Draw the lines and shapes of a GeoJSON or KML file under the map
    #[arg(long, value_name = "FILE")]
    pub backdrop: Option<PathBuf>,
}

#[derive(Args)]
pub struct PlanArguments {
    /// The plan, project or model
    pub file: PathBuf,
    /// Which of a project's scenarios [default: its first]
    #[arg(long, value_name = "NAME")]
    pub scenario: Option<String>,
    /// Override one of the plan's settings; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub input: PlanArguments,
    /// Print JSON, in place of a summary
    #[arg(long)]
    pub json: bool,
    /// In seconds, for the whole command; in compare and sweep, for each solve [default: 30, or none with --iterations]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Stop at this relative gap; 0.01 is 1%
    #[arg(long, value_name = "G", default_value_t = OPTIMAL_GAP, allow_negative_numbers = true)]
    gap: f64,
    /// The same seed and iterations give the same design on one thread
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Stop after this many of the method's rounds
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Run this many searches side by side
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
}

impl RunArguments {
    pub fn options(&self, method: &str) -> Options {
        let Self { time_limit, gap, seed, iterations, threads, .. } = *self;
        Options {
            method: method.to_owned(),
            time_limit,
            gap,
            seed,
            iterations,
            threads,
            ..Options::default()
        }
    }
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as growth=2")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = assignment(text)?;
    commas::settle(&name, &value).map(|value| (name, value)).map_err(|problem| problem.message)
}

/// The left side is the user's own text, which may hold an equals sign.
fn mapping(text: &str) -> Result<(String, String), String> {
    let (from, to) =
        text.rsplit_once('=').ok_or("write it with an equals sign, such as Population=weight")?;
    Ok((from.trim().to_owned(), to.trim().to_owned()))
}

fn row_name(text: &str) -> Result<RowName, String> {
    let (table, id) = assignment(text).map_err(|_| "write it as TABLE=ID, such as sites=Leeds")?;
    Ok(RowName { table, id })
}
