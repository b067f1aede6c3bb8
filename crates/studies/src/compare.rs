//! Two designs side by side.

use serde::Serialize;
use trunkline_core::contract::{Basis, FigureSpec, Problem, Saving, Unit};

use super::bill::total_cost;
use super::changes::{changes, pair_up, share_a_unit};
use super::inputs::changed_inputs;
use super::{Change, InputChange, Subject};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Comparison {
    pub objective: FigureChange,
    /// How much better the second design is than the first, if there are both and they are priced alike.
    pub saving: Option<Saving>,
    /// The same in words, which complete "Against the first, the second …".
    pub phrase: Option<String>,
    /// Why the figures differ for another cause than the designs, or cannot be compared.
    pub caveats: Vec<String>,
    pub figures: Vec<FigureChange>,
    /// By kind, as in the bill of materials.
    pub costs: Vec<FigureChange>,
    /// The settings, cells and rows in which the plans differ.
    pub inputs: Vec<InputChange>,
    /// What leads from the first design to the second, if there are both.
    pub changes: Vec<Change>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct FigureChange {
    pub label: String,
    pub unit: Unit,
    pub before: Option<f64>,
    pub after: Option<f64>,
    /// After less before, if both plans have the same unit.
    pub change: Option<f64>,
    /// The three in words, each side in its own unit.
    pub texts: [String; 3],
    /// The words of the unit, where the texts leave them out.
    pub unit_text: String,
}

/// A change by a smaller share of a figure comes from the order of its sums.
const ROUNDING: f64 = 1e-12;

impl FigureChange {
    fn new(
        sides: [&Subject; 2],
        label: &str,
        unit: Unit,
        values @ [before, after]: [Option<f64>; 2],
    ) -> Self {
        let (words, is_alike) = (&sides[1].words, share_a_unit(sides, unit));
        let change = before.zip(after).filter(|_| is_alike).map(|(before, after)| after - before);
        let text = |side: usize| match values[side] {
            None => "–".to_owned(),
            Some(value) if is_alike => words.parts(value, unit, 0.0)[0].clone(),
            Some(value) => sides[side].words.measure(value, unit),
        };
        let beside = after.unwrap_or_default();
        let shown = change.filter(|change| change.abs() > ROUNDING * beside.abs());
        let difference = words.signed(shown.unwrap_or_default(), unit, beside);
        let unit_text = if is_alike { words.parts(0.0, unit, 0.0)[1].clone() } else { String::new() };
        Self {
            label: words.label(label),
            unit,
            before,
            after,
            change,
            texts: [text(0), text(1), difference],
            unit_text,
        }
    }
}

pub fn compare(before: &Subject, after: &Subject) -> Result<Comparison, Problem> {
    let [first, second] = [before, after].map(|side| side.description.name);
    if first != second {
        return Err(Problem::general(format!(
            "A plan for {first} cannot be compared with one for {second}."
        )));
    }
    Ok(Comparison { inputs: changed_inputs([before, after]), ..compare_designs(before, after) })
}

/// Leaves the inputs out.
pub fn compare_designs(before: &Subject, after: &Subject) -> Comparison {
    let (sides, description) = ([before, after], &after.description);
    // One side's objective may be only a figure of the other's.
    let values_of = |spec: &FigureSpec| {
        sides.map(|Subject { description, result, .. }| {
            if description.objective.name == spec.name {
                result.objective
            } else {
                result.figures.get(spec.name).copied()
            }
        })
    };
    // A sum over years has no match in a design without years, but that design's own objective may have one.
    let [earlier, later] = sides.map(|side| &side.description.objective);
    let has_both = |spec| !values_of(spec).contains(&None);
    let is_like = before.description.sense == description.sense && earlier.unit == later.unit;
    let spec = if !has_both(later) && has_both(earlier) && is_like { earlier } else { later };
    let objectives = values_of(spec);
    let (both, is_alike) = (objectives[0].zip(objectives[1]), share_a_unit(sides, spec.unit));
    let saving =
        both.filter(|_| is_alike).map(|(before, after)| Saving::new(description.sense, after, before));
    let mut caveats = Basis::shifts(&before.design.bases(), &after.design.bases());
    if spec.name != later.name {
        caveats.push(format!(
            "They are compared by the figure “{}”, which both have.",
            after.words.label(spec.label)
        ));
    }
    let [first, second] = sides.map(|side| side.words.unit(Unit::money("")));
    if first != second && both.is_some() {
        caveats.push(format!(
            "One is priced in {first} and the other in {second}, so no difference in money is shown."
        ));
    }
    let figure = |other: &FigureSpec| {
        let values = values_of(other);
        (values != [None, None] && other.name != spec.name)
            .then(|| FigureChange::new(sides, other.label, other.unit, values))
    };
    let stocks = sides.map(|side| side.design.inventory());
    let costs = stocks
        .each_ref()
        .map(|stocks| stocks.iter().filter_map(|stock| Some((stock.kind, total_cost(stock)?))));
    let cost = |(kind, costs): (_, [Option<f64>; 2])| {
        // A design that has nothing of a kind pays nothing for it.
        FigureChange::new(
            sides,
            kind,
            description.money(),
            [0, 1].map(|side| objectives[side].map(|_| costs[side].unwrap_or_default())),
        )
    };
    Comparison {
        objective: FigureChange::new(sides, spec.label, spec.unit, objectives),
        saving,
        phrase: saving.map(|saving| after.words.saving(saving)),
        caveats,
        figures: description.figures.iter().filter_map(figure).collect(),
        costs: pair_up(costs).into_iter().map(cost).collect(),
        inputs: Vec::new(),
        changes: both.map(|_| changes(sides, &stocks)).unwrap_or_default(),
    }
}
