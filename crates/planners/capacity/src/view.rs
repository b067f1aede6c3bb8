//! Headline figures, the map and the charts.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Series, Shape, Tone, Unit, View};

use super::evaluate::{costs, loads};
use super::{Capacity, Design, peak};

const TIER_LOOKS: [(&str, Tone); 3] =
    [("Owned", Tone::Secondary), ("Jointly owned", Tone::Primary), ("New", Tone::Attention)];

pub fn figures(plan: &Capacity, design: &Design) -> Figures {
    let held: f64 = design.held.iter().flatten().sum();
    let [.., new_cost] = cost_by_tier(plan, design);
    let mut figures = vec![
        ("held", held),
        ("new", design.held.iter().map(|[.., new]| new).sum()),
        ("new_cost", new_cost),
        ("facilities", design.holders().count() as f64),
    ];
    let modular = plan.facilities.iter().zip(&design.held).filter(|(facility, _)| facility.module > 0.0);
    let modules = modular.map(|(facility, [.., new])| (new / facility.module).round()).reduce(|a, b| a + b);
    figures.extend(modules.map(|count| ("modules", count)));
    figures.extend((!plan.failures.is_empty()).then_some(("survived", plan.failures.len() as f64)));
    if held > 0.0 {
        let in_use: f64 = loads(plan, design).iter().flatten().sum();
        figures.push(("utilisation", in_use / (held * plan.periods as f64)));
    }
    figures.push(("peak_demand", peak(&demand_by_period(plan))));
    figures
}

pub fn view(plan: &Capacity, design: Option<&Design>) -> View {
    let mut view = design.map_or_else(|| bare_view(plan), |design| design_view(plan, design));
    view.layers.extend(node_layers(plan));
    let demand = Series { label: "All demands", tone: Tone::Primary, values: demand_by_period(plan) };
    view.charts.push(by_period("Demand by period", vec![demand]));
    // One period makes no line.
    view.charts.retain(|chart| plan.periods > 1 || !matches!(chart, Chart::Lines { .. }));
    view
}

fn bare_view(plan: &Capacity) -> View {
    let on_hand = |&index: &usize| plan.facilities[index].tiers[..2].iter().map(|tier| tier.circuits).sum();
    let (existing, candidates): (Vec<_>, Vec<_>) =
        (0..plan.facilities.len()).partition(|index| on_hand(index) > 0.0);
    let layers = vec![
        links(plan, "Candidate facility", Tone::Faint, &candidates),
        links(plan, "Capacity on hand", Tone::Secondary, &existing).sized(
            "On hand",
            Unit::CAPACITY,
            existing.iter().map(on_hand),
        ),
    ];
    View { layers, charts: Vec::new() }
}

fn design_view(plan: &Capacity, design: &Design) -> View {
    let ending_at = |tier| -> Vec<_> {
        let last_tier = |index: usize| design.held[index].iter().rposition(|&circuits| circuits > 0.0);
        (0..plan.facilities.len()).filter(|&index| last_tier(index) == tier).collect()
    };
    let mut layers = vec![links(plan, "Unused", Tone::Faint, &ending_at(None))];
    for (tier, label) in ["Owned only", "With joint capacity", "With new capacity"].into_iter().enumerate() {
        let rows = ending_at(Some(tier));
        let held = rows.iter().map(|&index| design.held[index].iter().sum());
        layers.push(links(plan, label, TIER_LOOKS[tier].1, &rows).sized("Held", Unit::CAPACITY, held));
    }

    let bars = TIER_LOOKS.into_iter().zip(cost_by_tier(plan, design));
    let parts = bars.map(|((label, tone), value)| Bar { label, tone, value }).collect();
    let held = vec![design.held.iter().flatten().sum(); plan.periods];
    let in_use = sum_by_period(plan, &loads(plan, design));
    let series = vec![
        Series { label: "Held", tone: Tone::Neutral, values: held },
        Series { label: "In use", tone: Tone::Primary, values: in_use },
    ];
    let charts = vec![
        Chart::Parts { title: "Cost by kind of capacity", unit: Unit::money(""), parts },
        by_period("Load on all facilities", series),
    ];
    View { layers, charts }
}

fn links(plan: &Capacity, label: &'static str, tone: Tone, rows: &[usize]) -> Layer {
    let [from, to] =
        [0, 1].map(|end| Ends::new("nodes", rows.iter().map(|&index| plan.facilities[index].ends[end])));
    Layer::new(label, tone, Shape::Links { from, to }, Ends::new("facilities", rows.iter().copied()))
}

fn node_layers(plan: &Capacity) -> [Layer; 2] {
    let mut has_demand = vec![false; plan.nodes.len()];
    for end in plan.demands.iter().flat_map(|demand| demand.ends) {
        has_demand[end] = true;
    }
    let (backbone, transit): (Vec<_>, Vec<_>) = (0..plan.nodes.len()).partition(|&node| has_demand[node]);
    [
        Layer::points("Transit node", Tone::Neutral, Mark::Dot, Ends::new("nodes", transit)).named(),
        Layer::points("Node with demand", Tone::Neutral, Mark::Circle, Ends::new("nodes", backbone)).named(),
    ]
}

fn by_period(title: &'static str, series: Vec<Series>) -> Chart {
    Chart::Lines { title, unit: Unit::CAPACITY, across: "Period", series }
}

fn cost_by_tier(plan: &Capacity, design: &Design) -> [f64; 3] {
    let each = || plan.facilities.iter().zip(&design.held).map(|(facility, held)| costs(facility, held));
    std::array::from_fn(|tier| each().map(|costs| costs[tier]).sum())
}

fn demand_by_period(plan: &Capacity) -> Vec<f64> {
    sum_by_period(plan, plan.demands.iter().map(|demand| &demand.circuits))
}

fn sum_by_period<'a>(plan: &Capacity, lists: impl IntoIterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let mut sums = vec![0.0; plan.periods];
    for list in lists {
        sums.iter_mut().zip(list).for_each(|(sum, part)| *sum += part);
    }
    sums
}
