//! A plan that has been read, whatever its planner.

use std::rc::Rc;

use indexmap::IndexMap;
use serde::Serialize;
use trunkline_core::contract::{
    Basis, Description, Formulation, Input, InvalidStart, Narrated, Placeholders, Places, Plan, Planner,
    Problem, Search, StoredResult, Studied, View, Violation, Words, check_design, check_plan, digest,
    placeholders, sound_rows, suggestion,
};
use trunkline_core::table::Tables;
use trunkline_run::{Recording, Run};
use trunkline_solver::model::Sense;
use trunkline_studies::narration::{Trace, narrate_plan};
use trunkline_studies::{Designed, Subject};

use super::restore;
use super::session::{PackedDesign, Running, Session, Snapshot, pack, unpack};
use super::{Options, Outcome};

/// What the page draws for a design, or for the bare plan.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Report {
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, number>"))]
    pub figures: IndexMap<String, f64>,
    pub view: View,
    /// Only for the bare plan.
    pub bases: Vec<Basis>,
    /// Only for a design.
    pub next_steps: Vec<NextStep>,
}

/// A planner that a design can be handed to.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct NextStep {
    pub planner: &'static str,
    /// What it would be for.
    pub label: &'static str,
}

/// What every host does with a plan. Solving and exporting are traits of their own, because a trait object
/// links all its methods, and each WebAssembly module needs only one of the two.
pub trait Inspectable {
    fn sense(&self) -> Sense;
    fn warnings(&self) -> &[Problem];
    fn places(&self) -> Places;
    /// Tables of candidates that the planner made up.
    fn generated(&self) -> Tables;
    fn digest(&self) -> String;
    /// The design in a result's tables, if it keeps every rule.
    fn read_design(&self, tables: &Tables) -> Result<PackedDesign, Vec<Violation>>;
    fn report(&self, design: Option<&[u8]>) -> Result<Report, Vec<Violation>>;
    /// Prices the design afresh, so a result never rests on a method's own arithmetic.
    fn outcome(&self, snapshot: Snapshot, design: Option<&[u8]>) -> Result<Outcome, Vec<Violation>>;
}

pub trait Case: Inspectable {
    /// Fails if the options are wrong, or the method cannot serve the plan.
    fn start(&self, options: &Options, run: Run) -> Result<Box<dyn Session>, Problem>;
}

pub trait Exportable: Inspectable {
    /// The plan's exact model, or a sentence on why it cannot be written.
    fn model(&self) -> Result<Formulation, String>;
}

pub(super) struct Loaded<P> {
    plan: Plan,
    description: Description,
    words: Words,
    planner: Rc<P>,
    warnings: Vec<Problem>,
    placeholders: Vec<Placeholders>,
}

impl<P: Planner> Loaded<P> {
    pub fn new(plan: Plan) -> Result<Self, Vec<Problem>> {
        let description = P::describe().for_plan(&plan);
        let input = check_plan(&plan, &description)?;
        let planner = P::read(&input).map_err(|problems| [problems, input.warnings()].concat())?;
        let words = Words::new(&plan, &description);
        let (warnings, placeholders) = (input.warnings(), placeholders(&input, &words));
        Ok(Self { plan, description, words, planner: Rc::new(planner), warnings, placeholders })
    }

    fn input(&self) -> Input<'_> {
        check_plan(&self.plan, &self.description).expect("the plan passed when it was loaded")
    }

    fn check_method(&self, method: &str) -> Result<(), Problem> {
        let names: Vec<_> = self.description.methods.iter().map(|spec| spec.name).collect();
        let message = if !names.contains(&method) {
            let (planner, hint) = (self.description.name, suggestion(method, names.iter().copied()));
            format!("The {planner} planner has no method \"{method}\". It has: {}.{hint}", names.join(", "))
        } else if let Some(reason) = self.planner.refusal(method) {
            format!("The method {method} cannot serve this plan. {}", self.words.sentence(&reason))
        } else {
            return Ok(());
        };
        Err(Problem::general(message))
    }

    fn design_in(&self, tables: &Tables) -> Result<P::Design, Vec<Violation>> {
        self.design_of(&self.input(), tables)
    }

    fn design_of(&self, input: &Input, tables: &Tables) -> Result<P::Design, Vec<Violation>> {
        let sentences = |problems: Vec<Problem>| problems.iter().map(Problem::to_string).collect::<Vec<_>>();
        self.planner
            .read_design(&check_design(input, tables).map_err(sentences)?)
            .map_err(|all| self.named(all))
    }

    fn named(&self, sentences: Vec<String>) -> Vec<String> {
        sentences.iter().map(|text| self.words.sentence(text)).collect()
    }

    fn remains_of(&self, input: &Input, tables: &Tables) -> Option<P::Design> {
        let sound = sound_rows(input, tables);
        let is_anything_left = sound.values().any(|table| !table.is_empty());
        self.planner.read_remains(&check_design(input, &sound).ok().filter(|_| is_anything_left)?)
    }

    fn priced(&self, design: &[u8]) -> Result<(P::Design, f64), Vec<Violation>> {
        let design = unpack::<P>(design)?;
        let objective = self.planner.evaluate(&design).map_err(|all| self.named(all))?;
        Ok((design, objective))
    }

    fn figures(&self, design: &P::Design) -> IndexMap<String, f64> {
        // Adding zero turns −0, which an empty sum gives, into 0.
        self.planner.figures(design).into_iter().map(|(name, value)| (name.to_owned(), value + 0.0)).collect()
    }
}

impl<P: Planner> Inspectable for Loaded<P> {
    fn sense(&self) -> Sense {
        self.description.sense
    }

    fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    fn places(&self) -> Places {
        self.input().places()
    }

    fn generated(&self) -> Tables {
        self.planner.generated()
    }

    fn digest(&self) -> String {
        digest(&self.plan, &self.description)
    }

    fn read_design(&self, tables: &Tables) -> Result<PackedDesign, Vec<Violation>> {
        let design = self.design_in(tables)?;
        self.planner.evaluate(&design).map_err(|all| self.named(all))?;
        Ok(pack::<P>(&design))
    }

    fn report(&self, design: Option<&[u8]>) -> Result<Report, Vec<Violation>> {
        let design = design.map(|design| self.priced(design)).transpose()?.map(|(design, _)| design);
        let figures = design.as_ref().map(|design| self.figures(design)).unwrap_or_default();
        let bases = if design.is_none() { self.planner.bases() } else { Vec::new() };
        let steps = trunkline_handover::STEPS
            .into_iter()
            .filter(|&[from, ..]| design.is_some() && from == self.description.name);
        let next_steps = steps.map(|[_, planner, label]| NextStep { planner, label }).collect();
        Ok(Report { figures, view: self.planner.view(design.as_ref()), bases, next_steps })
    }

    fn outcome(&self, mut snapshot: Snapshot, design: Option<&[u8]>) -> Result<Outcome, Vec<Violation>> {
        snapshot.reasons = snapshot.reasons.map(|reasons| self.named(reasons));
        snapshot.warnings = self.named(snapshot.warnings);
        let priced = design.map(|design| self.priced(design)).transpose()?;
        let objective = priced.as_ref().map(|&(_, objective)| objective);
        let mut outcome = snapshot.into_outcome(self.description.name, objective, &self.warnings);
        outcome.plan_digest = self.digest();
        if let Some((design, _)) = &priced {
            outcome.warnings.extend(self.placeholders.iter().map(|made_up| made_up.warning.clone()));
            outcome.placeholders.clone_from(&self.placeholders);
            outcome.figures.extend(self.figures(design));
            outcome.tables = self.planner.tabulate(design);
        }
        Ok(outcome)
    }
}

impl<P: Planner> Case for Loaded<P> {
    fn start(&self, options: &Options, run: Run) -> Result<Box<dyn Session>, Problem> {
        options.check()?;
        self.check_method(&options.method)?;
        let search = Search::new(Rc::clone(&self.planner), self.description.sense, run, options.goal());
        let search = match &options.known_optimum {
            Some(tables) => search.audited_by(self.design_in(tables).expect("the optimum is a design")),
            None => search,
        };
        if let Some(start) = &options.start
            && let input = self.input()
            && let Err(violations) = self.design_of(&input, start).and_then(|design| search.adopt(design))
        {
            search.start_from_invalid(InvalidStart {
                remains: options.builds_on_other_designs().then(|| self.remains_of(&input, start)).flatten(),
                fault: violations.into_iter().next().filter(|_| !options.start_predates_edits),
                is_repaired: false,
            });
        }
        Ok(Box::new(Running::new(Rc::clone(&self.planner), &options.method, search)))
    }
}

impl<P: Planner> Exportable for Loaded<P> {
    fn model(&self) -> Result<Formulation, String> {
        self.planner.model()
    }
}

impl<P: Studied> Loaded<P> {
    /// Fails with the rules that the result's design breaks.
    pub fn into_subject(self, result: Option<&StoredResult>) -> Result<Subject, Vec<Violation>> {
        let own = self.description.name;
        if let Some(StoredResult { planner, .. }) =
            result.filter(|result| !["", own].contains(&&*result.planner))
        {
            return Err(vec![format!("This is a result for {planner}, not for {own}.")]);
        }
        let with_design = result.filter(|result| result.has_design());
        let design = with_design.map(|result| self.design_in(&result.tables)).transpose()?;
        let priced = with_design.map(|result| restore(&self, result)).transpose()?;
        let (places, mut plan) = (self.places(), self.plan);
        let candidates = self.planner.generated();
        let generated = candidates.keys().cloned().collect();
        plan.tables.extend(candidates);
        Ok(Subject {
            plan,
            generated,
            description: self.description,
            words: self.words,
            places,
            result: priced.as_ref().map(StoredResult::from).unwrap_or_default(),
            design: Box::new(Designed { planner: self.planner, design }),
        })
    }
}

impl<P: Narrated> Loaded<P> {
    pub fn narrate(&self, recording: Recording, result: &StoredResult) -> Trace {
        narrate_plan(&*self.planner, &self.words, recording, result)
    }
}
