//! Headline figures, the map and the charts.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Series, Shape, Tone, Unit, View};

use super::evaluate::{Usage, least_delays};
use super::tables::busiest_first;
use super::{Design, Routing};

/// A trunk this close to the peak utilisation, relatively, is shown as a bottleneck.
const NEAR_PEAK: f64 = 0.98;
/// A delay this much above the least is no rounding error.
const DETOUR: f64 = 1.0 + 1e-9;
/// Past this many hops, the circuits would slow the map, and their paths are left to the table of routes.
const MAX_HOPS_DRAWN: usize = 5000;

pub fn figures(plan: &Routing, design: &Design) -> Figures {
    let usage = Usage::new(plan, design);
    let weight: f64 = plan.circuits.iter().map(|circuit| circuit.weight).sum();
    let bandwidth: f64 = plan.trunks.iter().map(|trunk| trunk.bandwidth).sum();
    let directions = if plan.duplex { 2.0 } else { 1.0 };
    let detours =
        usage.delays.iter().zip(least_delays(plan)).filter(|&(&delay, least)| delay > least * DETOUR);
    let figures = [
        ("peak_utilisation", usage.peak()),
        ("extra_delay", excess(usage.working_delay, &usage) / usage.least_total_delay),
        ("mean_delay", usage.working_delay / weight),
        ("mean_utilisation", usage.directed_loads.iter().flatten().sum::<f64>() / (directions * bandwidth)),
        ("detours", detours.count() as f64),
    ];
    figures.into_iter().filter(|(_, value)| value.is_finite()).collect()
}

/// Of a total delay over the least.
fn excess(delay: f64, usage: &Usage) -> f64 {
    if delay > usage.least_total_delay * DETOUR { delay - usage.least_total_delay } else { 0.0 }
}

pub fn view(plan: &Routing, design: Option<&Design>) -> View {
    let mut view = design.map_or_else(|| bare_view(plan), |design| design_view(plan, design));
    let nodes = Ends::new("nodes", 0..plan.nodes.len());
    view.layers.push(Layer::points("Switch", Tone::Neutral, Mark::Circle, nodes).named());
    view
}

fn bare_view(plan: &Routing) -> View {
    let all: Vec<_> = (0..plan.trunks.len()).collect();
    let bandwidths = plan.trunks.iter().map(|trunk| trunk.bandwidth);
    let layer =
        trunk_layer(plan, "Trunk", Tone::Neutral, &all).sized("Bandwidth", Unit::CAPACITY, bandwidths);
    View { layers: vec![layer], charts: Vec::new() }
}

fn design_view(plan: &Routing, design: &Design) -> View {
    const LOOKS: [(&str, Tone); 4] = [
        ("Unused trunk", Tone::Faint),
        ("Trunk in use", Tone::Primary),
        ("At its circuit limit", Tone::Secondary),
        ("Busiest trunks", Tone::Attention),
    ];
    let usage = Usage::new(plan, design);
    let peak = usage.peak();
    let mut groups = LOOKS.map(|_| Vec::new());
    let [unused, in_use, at_limit, busiest] = &mut groups;
    for (index, trunk) in plan.trunks.iter().enumerate() {
        match usage.counts[index] {
            0 => unused.push(index),
            _ if usage.utilisations[index] > NEAR_PEAK * peak => busiest.push(index),
            count if trunk.max_circuits == Some(count) => at_limit.push(index),
            _ => in_use.push(index),
        }
    }
    let mut layers: Vec<_> = circuit_layer(plan, design).into_iter().collect();
    for ((label, tone), rows) in LOOKS.into_iter().zip(groups).filter(|(_, rows)| !rows.is_empty()) {
        let utilisations = rows.iter().map(|&trunk| usage.utilisations[trunk]);
        layers.push(trunk_layer(plan, label, tone, &rows).sized("Utilisation", Unit::SHARE, utilisations));
    }
    View { layers, charts: charts(plan, &usage) }
}

fn charts(plan: &Routing, usage: &Usage) -> Vec<Chart> {
    let values = busiest_first(usage).into_iter().map(|(utilisation, _)| utilisation).collect();
    let series = vec![Series { label: "Utilisation", tone: Tone::Primary, values }];
    let mut charts = vec![Chart::Lines {
        title: "Load on each trunk",
        unit: Unit::SHARE,
        across: "Trunks, busiest first",
        series,
    }];
    if usage.least_total_delay > 0.0 {
        let delta = plan.delay_weight;
        let parts = vec![
            Bar { label: "Least delay", tone: Tone::Faint, value: delta },
            Bar {
                label: if plan.has_backups() { "Detours and backups" } else { "Detours" },
                tone: Tone::Primary,
                value: delta * excess(usage.total_delay, usage) / usage.least_total_delay,
            },
            Bar { label: "Busiest trunk", tone: Tone::Attention, value: (1.0 - delta) * usage.peak() },
        ];
        charts.push(Chart::Parts { title: "What makes up the score", unit: Unit::NONE, parts });
    }
    charts
}

/// Lies beneath the trunks, so that a circuit's hops show only when it is selected.
fn circuit_layer(plan: &Routing, design: &Design) -> Option<Layer> {
    let hops = (0..plan.circuits.len())
        .flat_map(|circuit| design.trunks(circuit).map(move |trunk| (circuit, trunk)));
    let (circuits, trunks): (Vec<_>, Vec<_>) = hops.take(MAX_HOPS_DRAWN + 1).unzip();
    (1..=MAX_HOPS_DRAWN)
        .contains(&trunks.len())
        .then(|| Layer::new("Circuit", Tone::Faint, links(plan, &trunks), Ends::new("circuits", circuits)))
}

fn trunk_layer(plan: &Routing, label: &'static str, tone: Tone, rows: &[usize]) -> Layer {
    Layer::new(label, tone, links(plan, rows), Ends::new("trunks", rows.iter().copied()))
}

fn links(plan: &Routing, trunks: &[usize]) -> Shape {
    let [from, to] =
        [0, 1].map(|end| Ends::new("nodes", trunks.iter().map(|&trunk| plan.trunks[trunk].ends[end])));
    Shape::Links { from, to }
}
