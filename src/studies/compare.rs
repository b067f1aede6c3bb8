//! Two designs side by side.

use serde::Serialize;

use super::bill::total_cost;
use super::changes::{changes, pair_up};
use super::inputs::changed_inputs;
use super::{Change, InputChange, Subject};
use crate::contract::{FigureSpec, Problem, Saving, Unit};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Comparison {
    pub objective: FigureChange,
    /// How much better the second design is than the first, if there are both.
    pub saving: Option<Saving>,
    pub figures: Vec<FigureChange>,
    /// By kind, as in the bill of materials.
    pub costs: Vec<FigureChange>,
    /// The settings, cells and rows in which the plans differ.
    pub inputs: Vec<InputChange>,
    /// What leads from the first design to the second, if there are both.
    pub changes: Vec<Change>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FigureChange {
    pub label: &'static str,
    pub unit: Unit,
    pub before: Option<f64>,
    pub after: Option<f64>,
    /// After less before.
    pub change: Option<f64>,
}

impl FigureChange {
    fn new(label: &'static str, unit: Unit, [before, after]: [Option<f64>; 2]) -> Self {
        Self { label, unit, before, after, change: before.zip(after).map(|(before, after)| after - before) }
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
    let (objectives, spec) = (values_of(&description.objective), &description.objective);
    let saving =
        objectives[0].zip(objectives[1]).map(|(before, after)| Saving::new(description.sense, after, before));
    let figure = |spec: &FigureSpec| {
        let values = values_of(spec);
        (values != [None, None] && spec.name != description.objective.name)
            .then(|| FigureChange::new(spec.label, spec.unit, values))
    };
    let stocks = sides.map(|side| side.design.inventory());
    let costs = stocks
        .each_ref()
        .map(|stocks| stocks.iter().filter_map(|stock| Some((stock.kind, total_cost(stock)?))));
    let cost = |(kind, costs): (_, [Option<f64>; 2])| {
        // A design that has nothing of a kind pays nothing for it.
        FigureChange::new(
            kind,
            description.money(),
            [0, 1].map(|side| objectives[side].map(|_| costs[side].unwrap_or_default())),
        )
    };
    Comparison {
        objective: FigureChange::new(spec.label, spec.unit, objectives),
        saving,
        figures: description.figures.iter().filter_map(figure).collect(),
        costs: pair_up(costs).into_iter().map(cost).collect(),
        inputs: Vec::new(),
        changes: saving.map(|_| changes(sides, &stocks)).unwrap_or_default(),
    }
}
