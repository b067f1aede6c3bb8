use trunkline_core::contract::{Bar, Chart, Ends, Layer, Lock, Mark, Series, Shape, Tone, Unit, View};
use trunkline_run::order::Order;

use super::rollout::rollout;
use super::tables::Tally;
use super::{Coverage, Design};

pub fn view(plan: &Coverage, design: Option<&Design>) -> View {
    let Some(design) = design else { return bare_plan(plan) };
    let tally = Tally::new(plan, design);
    let open = || design.open.iter().copied();
    let closed = (0..plan.sites.len()).filter(|site| design.open.binary_search(site).is_err());
    let new = open().filter(|&site| !plan.sites[site].existing);
    let layers = reach(plan, open()).into_iter().chain([
        candidates(closed),
        areas(plan, "Uncovered area", Tone::Attention, tally.areas(false)),
        areas(plan, "Covered area", Tone::Secondary, tally.areas(true)),
        existing(plan),
        Layer::points("Open site", Tone::Primary, Mark::Square, Ends::new("sites", new)).named(),
    ]);
    let mut charts = charts(&tally);
    if plan.has_costs && plan.total_weight() > 0.0 {
        charts.insert(0, Chart::Yield { title: "Coverage against spending", points: rollout(plan, design) });
    }
    View { layers: layers.collect(), charts }
}

fn bare_plan(plan: &Coverage) -> View {
    let (locked, others): (Vec<_>, Vec<_>) =
        (0..plan.sites.len()).partition(|&site| plan.sites[site].lock == Lock::In);
    let mut layers = Vec::from_iter(reach(plan, locked.iter().copied()));
    layers.push(candidates(others.into_iter()));
    layers.push(areas(plan, "Area", Tone::Neutral, (0..plan.areas.len()).collect()));
    let new = locked.into_iter().filter(|&site| !plan.sites[site].existing);
    layers.push(existing(plan));
    layers.push(Layer::points("Locked in", Tone::Primary, Mark::Square, Ends::new("sites", new)).named());
    View { layers, charts: Vec::new() }
}

fn existing(plan: &Coverage) -> Layer {
    let sites = (0..plan.sites.len()).filter(|&site| plan.sites[site].existing);
    Layer::points("Existing site", Tone::Neutral, Mark::Diamond, Ends::new("sites", sites)).named()
}

/// Discs only for the sites whose reach is a disc.
fn reach(plan: &Coverage, sites: impl Iterator<Item = usize>) -> Option<Layer> {
    let round = |&site: &usize| plan.sites[site].centre.is_some() && plan.sites[site].stated.is_empty();
    let (items, radius) = (Ends::new("sites", sites.filter(round)), plan.radius?);
    (!items.rows.is_empty()).then(|| Layer::new("Reach", Tone::Primary, Shape::Discs { radius }, items))
}

fn candidates(sites: impl Iterator<Item = usize>) -> Layer {
    const MAX_OUTLINED: usize = 150;
    let items = Ends::new("sites", sites);
    let mark = if items.rows.len() > MAX_OUTLINED { Mark::Dot } else { Mark::Square };
    Layer::points("Candidate site", Tone::Faint, mark, items)
}

fn areas(plan: &Coverage, label: &'static str, tone: Tone, rows: Vec<usize>) -> Layer {
    let weights: Vec<_> = rows.iter().map(|&area| plan.areas[area].weight).collect();
    Layer::points(label, tone, Mark::Dot, Ends::new("areas", rows)).sized("Weight", Unit::NONE, weights)
}

fn charts(tally: &Tally) -> Vec<Chart> {
    let parts = vec![
        Bar { label: "Covered once", tone: Tone::Secondary, value: tally.covered_once },
        Bar { label: "Covered twice or more", tone: Tone::Primary, value: tally.covered_more },
        Bar { label: "Uncovered", tone: Tone::Attention, value: tally.uncovered },
    ];
    let mut values: Vec<_> = tally.catchments.iter().map(|catchment| catchment.credited).collect();
    values.order_by(|a, b| b.total_cmp(a));
    let series = vec![Series { label: "Credited weight", tone: Tone::Primary, values }];
    vec![
        Chart::Parts { title: "Weight", unit: Unit::NONE, parts },
        Chart::Lines { title: "What each site brings", unit: Unit::NONE, across: "Site, by rank", series },
    ]
}
