//! Keeps the TypeScript declarations of the core's data in step with the Rust types.

use ts_rs::{Config, TS};

use super::*;
use crate::contract::*;
use crate::import::*;
use crate::narration::*;
use crate::solver::model::{Constraint, Model, Sense, Variable};
use crate::solver::{lp, mip, step};
use crate::table::Cell;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/www/src/engine/core-types.ts");
const HEADER: &str =
    "// Generated from the Rust types. To update: UPDATE_TYPES=1 cargo test --lib typescript\n";

macro_rules! declarations {
    ($($name:ty),*) => {
        [$(format!("\n{}export {}\n", <$name>::docs().unwrap_or_default(), <$name>::decl(&Config::default()))),*].concat()
    };
}

#[test]
fn the_declarations_are_current() {
    let declarations = declarations![
        Cell,
        Plan,
        Outcome,
        Status,
        Progress,
        Problem,
        Place,
        Origin,
        Assumption,
        Backdrop,
        Part,
        Opened,
        Checked,
        ImportOptions,
        Imported,
        SheetPreview,
        PreviewRow,
        Typed,
        Question,
        Reply,
        Paste,
        Pasted,
        Completion,
        Completed,
        Basis,
        exchange::Format,
        Snapshot,
        Saving,
        Sense,
        Description,
        TableSpec,
        FigureSpec,
        OtherObjective,
        MethodSpec,
        GeneratorSpec,
        Field,
        Kind,
        Role,
        Tradeoff,
        Unit,
        Quantity,
        Report,
        Places,
        Frame,
        View,
        Layer,
        Ends,
        Sizes,
        Shape,
        Mark,
        Tone,
        Chart,
        Bar,
        Series,
        Project,
        Scenario,
        Present,
        StoredResult,
        Sweep,
        Fact,
        studies::Inquiry,
        studies::Side,
        studies::RowName,
        studies::Why,
        studies::Trial,
        studies::Baseline,
        studies::Cost,
        studies::Weighed,
        studies::Premises,
        studies::Comparison,
        studies::FigureChange,
        studies::InputChange,
        studies::Change,
        studies::Action,
        studies::Holding,
        studies::Bill,
        studies::BillSection,
        studies::BillLine,
        studies::Failures,
        studies::Failure,
        studies::FailureKind,
        Trace,
        TraceHeading,
        TraceStep,
        CodeLine,
        LayerStyle,
        Amendment,
        Row,
        Model,
        Variable,
        Constraint,
        lp::Algorithm,
        lp::Pricing,
        mip::BranchingRule,
        step::Step,
        step::Goal,
        step::Tableau,
        step::Limit,
        step::Inequality,
        step::Closure,
        playground::Switches,
        playground::Exploration,
        playground::Ranges,
        erlang::Loss
    ];
    let text = format!("{HEADER}{declarations}");
    if std::env::var_os("UPDATE_TYPES").is_some() {
        std::fs::write(PATH, &text).unwrap();
    }
    assert!(std::fs::read_to_string(PATH).unwrap().replace("\r\n", "\n") == text, "{HEADER}");
}
