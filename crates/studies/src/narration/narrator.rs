//! What all narration shares: the replay of a recording, and the words for the steps that every search has.

use serde::Serialize;
use serde_json::Value;
use trunkline_core::contract::{LayerStyle, StepDescription, StoredResult, counted, percent, relative_gap};
use trunkline_run::{Event, Packed, Recording};

use super::picture::{Picture, Shown};
use super::{CodeLine, Trace, TraceHeading, TraceStep};

/// A piece can show as many things, so a trace has a cap of its own on them.
const MAX_AMENDMENTS: usize = 500_000;

/// Knows the types behind a recording's steps and pieces.
pub trait Teller {
    fn pseudocode(&self) -> &'static str;
    fn looks(&self) -> Vec<LayerStyle>;
    /// The step's name and fields, from [`named`], and its words.
    fn tell(&self, step: &Packed) -> ((String, Value), StepDescription);
    fn show(&self, piece: &Packed, amount: f64) -> Shown;
    /// With its unit.
    fn objective(&self, value: f64) -> String;
    /// "design" or "solution".
    fn noun(&self) -> &'static str;
}

/// The name and the fields of a variant of an enum.
pub fn named(step: &impl Serialize) -> (String, Value) {
    match serde_json::to_value(step).expect("steps are plain data") {
        Value::String(name) => (name, Value::Null),
        Value::Object(variant) => variant.into_iter().next().expect("a variant has a name"),
        other => unreachable!("a step is an enum, not {other}"),
    }
}

pub fn narrate(teller: &dyn Teller, recording: Recording, result: &StoredResult) -> Trace {
    let pseudocode = CodeLine::all_in(teller.pseudocode());
    let mut narrator = Narrator { teller, pseudocode, picture: Picture::default(), best: None, bound: None };
    let (mut steps, mut amendments, mut entries) = (Vec::new(), 0, recording.entries.into_iter());
    while amendments < MAX_AMENDMENTS
        && let Some(entry) = entries.next()
    {
        let changes = narrator.picture.change(entry.changes, &|piece, amount| teller.show(piece, amount));
        amendments += changes.len();
        steps.push(TraceStep { changes, ..narrator.hear(entry.event) });
    }
    let dropped = recording.dropped + entries.len() as u64;
    steps.push(narrator.conclude(result, dropped));
    let heading =
        TraceHeading::new(&result.planner, &result.method, narrator.pseudocode, teller.looks(), dropped);
    Trace { heading, steps }
}

struct Narrator<'a> {
    teller: &'a dyn Teller,
    pseudocode: Vec<CodeLine>,
    picture: Picture,
    best: Option<f64>,
    bound: Option<f64>,
}

impl Narrator<'_> {
    fn hear(&mut self, event: Event) -> TraceStep {
        let own = |description: StepDescription| ((description.line.to_owned(), Value::Null), description);
        let (step, description) = match event {
            Event::Step(step) => self.teller.tell(&step),
            Event::Keep(objective) => {
                own(StepDescription::new("keep", self.say_kept(objective)).worth(objective))
            }
            Event::Bound(bound) => {
                own(StepDescription::new("bound", self.say_bound(bound)).bounded_by(bound))
            }
        };
        self.bound = description.bound.or(self.bound);
        self.step(step, description)
    }

    fn say_kept(&mut self, objective: f64) -> String {
        self.picture.keep();
        let (noun, worth) = (self.teller.noun(), self.teller.objective(objective));
        match self.best.replace(objective).map(|before| self.teller.objective(before)) {
            None => format!("This {noun} is the first, and is kept at {worth}."),
            Some(before) if before == worth => {
                format!("This {noun} is kept in place of the last, also at {worth}.")
            }
            Some(before) => format!("This {noun} is the best so far: {worth}, against {before} before."),
        }
    }

    fn say_bound(&self, bound: f64) -> String {
        let proof = format!("No {} can do better than {}", self.teller.noun(), self.teller.objective(bound));
        match self.best.and_then(|best| relative_gap(best, bound)) {
            Some(0.0) => format!("{proof}, so the best one so far is optimal."),
            Some(gap) => format!("{proof}, which leaves a gap of {}.", percent(gap)),
            None => format!("{proof}."),
        }
    }

    fn conclude(&mut self, result: &StoredResult, dropped: u64) -> TraceStep {
        let cap = match dropped {
            0 => "It ends".to_owned(),
            _ => format!(
                "The trace is capped here, and at least {} later the run ends",
                counted(dropped as usize, ["step", "steps"])
            ),
        };
        let text = format!("{cap} {}.", self.verdict(result));
        let way_back = if dropped == 0 && self.best.is_some() { self.picture.way_back() } else { Vec::new() };
        let changes = self.picture.change(way_back, &|piece, amount| self.teller.show(piece, amount));
        (self.best, self.bound) = (result.objective, result.bound);
        let description = StepDescription {
            value: result.objective.filter(|_| dropped == 0),
            ..StepDescription::new("end", text)
        };
        TraceStep { changes, ..self.step(("end".to_owned(), Value::Null), description) }
    }

    fn verdict(&self, result: &StoredResult) -> String {
        let (noun, worth) = (self.teller.noun(), result.objective.map(|value| self.teller.objective(value)));
        match (result.status.as_str(), worth, result.gap) {
            ("optimal", Some(worth), _) => format!("with a {noun} at {worth}, proved optimal"),
            (_, Some(worth), Some(gap)) => {
                format!("with a {noun} at {worth}, and a gap of {}", percent(gap))
            }
            (_, Some(worth), None) => {
                format!("with a {noun} at {worth}, and no bound on how much better one could be")
            }
            ("infeasible", ..) => format!("with a proof that there is no {noun}"),
            ("unbounded", ..) => "with a proof that the objective has no limit".to_owned(),
            _ => format!("without a {noun}"),
        }
    }

    fn step(&self, (kind, data): (String, Value), description: StepDescription) -> TraceStep {
        let StepDescription { line, text, focus, considered, value, .. } = description;
        let line = self.pseudocode.iter().position(|code| code.has_label(line));
        let (best, bound) = (self.best, self.bound);
        TraceStep { kind, line, text, data, focus, considered, changes: Vec::new(), value, best, bound }
    }
}
