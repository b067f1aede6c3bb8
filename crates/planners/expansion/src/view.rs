//! Headline figures, the map and the charts.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Series, Shape, Tone, Unit, View};

use super::evaluate::present_value;
use super::methods::no_hierarchy::standalone_costs;
use super::tables::{capacity, paid};
use super::{Design, Expansion, Link};

pub fn figures(plan: &Expansion, design: &Design) -> Figures {
    let last_need = |link: &Link| link.circuits[plan.years.len() - 1];
    let needed: f64 = plan.links.iter().map(last_need).sum();
    let high_usage: f64 = plan.links.iter().filter(|link| link.high_usage).map(last_need).sum();
    let mut figures = vec![
        ("spending", paid(plan, design).iter().sum()),
        ("units", design.installs.iter().map(|install| f64::from(install.units)).sum()),
    ];
    let installed: f64 = (0..plan.links.len())
        .flat_map(|link| plan.installed_on(link))
        .map(|held| f64::from(held.units))
        .sum();
    figures.extend((installed > 0.0).then_some(("installed_units", installed)));
    if needed > 0.0 {
        figures.push(("average_circuit_cost", present_value(plan, design, 0..plan.prices.len()) / needed));
        if let Some(costs) = plan.standalone_costs.get_or_init(|| standalone_costs(plan)) {
            let low = |link: usize| {
                if plan.links[link].high_usage { bare_circuits_cost(plan, link) } else { costs[link] }
            };
            figures.push(("average_low", (0..costs.len()).map(low).sum::<f64>() / needed));
            figures.push(("average_high", costs.iter().sum::<f64>() / needed));
        }
    }
    if high_usage > 0.0 {
        figures.push((
            "rerouted_share",
            design.reroutes.iter().filter_map(|amounts| amounts.last()).sum::<f64>() / high_usage,
        ));
    }
    figures
}

/// The cheapest circuits, bought as they are needed, with no unit to hold them.
fn bare_circuits_cost(plan: &Expansion, link: usize) -> f64 {
    let (mut held, mut cost) = (plan.installed_on(link).map(|held| held.circuits).sum::<f64>(), 0.0);
    for (period, &needed) in plan.links[link].circuits.iter().enumerate() {
        let prices =
            (0..plan.systems.len()).map(|system| plan.prices[plan.slot(link, system, period)].circuit);
        cost += (needed - held).max(0.0) * prices.fold(f64::INFINITY, f64::min) * plan.discounts[period];
        held = needed.max(held);
    }
    cost
}

pub fn view(plan: &Expansion, design: Option<&Design>) -> View {
    let in_period = |period: usize| {
        let layers =
            design.map_or_else(|| requirements(plan, period), |design| equipment(plan, design, period));
        layers.into_iter().map(move |layer| layer.during(format!("Year {}", plan.years[period])))
    };
    let nodes =
        Layer::points("Node", Tone::Neutral, Mark::Circle, Ends::new("nodes", 0..plan.node_count)).named();
    View {
        layers: plan.periods().flat_map(in_period).chain([nodes]).collect(),
        charts: design.map(|design| charts(plan, design)).unwrap_or_default(),
    }
}

fn links(plan: &Expansion, label: &'static str, tone: Tone, wanted: impl Fn(usize) -> bool) -> Layer {
    let items = Ends::new("links", (0..plan.links.len()).filter(|&link| wanted(link)));
    let [from, to] =
        [0, 1].map(|end| Ends::new("nodes", items.rows.iter().map(|&link| plan.links[link].ends[end])));
    Layer::new(label, tone, Shape::Links { from, to }, items)
}

fn sized(layer: Layer, label: &'static str, size: impl Fn(usize) -> f64) -> Layer {
    let sizes: Vec<f64> = layer.items.rows.iter().map(|&link| size(link)).collect();
    layer.sized(label, Unit::CAPACITY, sizes)
}

fn requirements(plan: &Expansion, period: usize) -> Vec<Layer> {
    let kinds = [("High-usage link", Tone::Secondary, true), ("Final link", Tone::Primary, false)];
    let layer = |(label, tone, high_usage)| {
        let layer = links(plan, label, tone, |link| plan.links[link].high_usage == high_usage);
        sized(layer, "Needed", |link| plan.links[link].circuits[period])
    };
    let equipped = links(plan, "Equipment in place", Tone::Faint, |link| plan.installed_capacity(link) > 0.0);
    let equipped = Some(equipped).filter(|layer| !layer.items.rows.is_empty());
    let equipped = equipped.map(|layer| sized(layer, "Capacity", |link| plan.installed_capacity(link)));
    equipped.into_iter().chain(kinds.map(layer)).collect()
}

fn equipment(plan: &Expansion, design: &Design, period: usize) -> Vec<Layer> {
    let held = |link| capacity(plan, design, link, period);
    let grows = |link| {
        held(link)
            > period
                .checked_sub(1)
                .map_or(plan.installed_capacity(link), |before| capacity(plan, design, link, before))
    };
    let standing = |label, tone, high_usage| {
        let layer = links(plan, label, tone, |link| {
            held(link) > 0.0 && !grows(link) && plan.links[link].high_usage == high_usage
        });
        sized(layer, "Capacity", held)
    };
    vec![
        links(plan, "Not built", Tone::Faint, |link| held(link) == 0.0),
        standing("High-usage link", Tone::Secondary, true),
        standing("Final link", Tone::Primary, false),
        sized(links(plan, "Gets new units", Tone::Attention, grows), "Capacity", held),
    ]
}

fn charts(plan: &Expansion, design: &Design) -> Vec<Chart> {
    let plain = paid(plan, design);
    let discounted = plain.iter().zip(&plan.discounts).map(|(paid, discount)| paid * discount).collect();
    let series = vec![
        Series { label: "As paid", tone: Tone::Attention, values: plain },
        Series { label: "Discounted", tone: Tone::Primary, values: discounted },
    ];
    let part = |label, tone, high_usage| {
        let slots =
            (0..plan.prices.len()).filter(|&slot| plan.links[plan.locate(slot).0].high_usage == high_usage);
        Bar { label, tone, value: present_value(plan, design, slots) }
    };
    let parts =
        vec![part("Final links", Tone::Primary, false), part("High-usage links", Tone::Secondary, true)];
    vec![
        Chart::Lines { title: "Spending", unit: Unit::money(""), across: "Period", series },
        Chart::Parts { title: "Present value by kind of link", unit: Unit::money(""), parts },
    ]
}
