//! Headline figures, the map and the charts.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Series, Shape, Tone, Unit, View};

use super::evaluate::{multiplexing, present_value};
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
    let [.., multiplexing, switching] = parts(plan, design);
    figures.extend((multiplexing > 0.0).then_some(("multiplexing_cost", multiplexing)));
    figures.extend((!plan.tandems().is_empty()).then_some(("switching_cost", switching)));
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

/// The present value of the final links, the high-usage links, their multiplexers and the tandems.
fn parts(plan: &Expansion, design: &Design) -> [f64; 4] {
    let mut parts = [0.0; 4];
    for slot in 0..plan.prices.len() {
        let (link, at_ends) = (plan.locate(slot).0, multiplexing(plan, design, slot));
        let part = if link < plan.link_count { usize::from(plan.links[link].high_usage) } else { 3 };
        parts[part] += present_value(plan, design, [slot]) - at_ends;
        parts[2] += at_ends;
    }
    parts
}

/// The cheapest circuits, bought as they are needed, with no unit to hold them.
fn bare_circuits_cost(plan: &Expansion, link: usize) -> f64 {
    let (mut held, mut cost) = (plan.installed_on(link).map(|held| held.circuits).sum::<f64>(), 0.0);
    for (period, &needed) in plan.links[link].circuits.iter().enumerate() {
        let prices =
            (0..plan.system_count).map(|system| plan.prices[plan.slot(link, system, period)].circuit);
        cost += (needed - held).max(0.0) * prices.fold(f64::INFINITY, f64::min) * plan.discounts[period];
        held = needed.max(held);
    }
    cost
}

pub fn view(plan: &Expansion, design: Option<&Design>) -> View {
    let during = |layer: Layer, period: usize| layer.during(format!("Year {}", plan.years[period]));
    let mut layers = Vec::new();
    for period in plan.periods() {
        let links =
            design.map_or_else(|| requirements(plan, period), |design| equipment(plan, design, period));
        layers.extend(links.into_iter().map(|layer| during(layer, period)));
    }
    layers.push(
        Layer::points("Node", Tone::Neutral, Mark::Circle, Ends::new("nodes", 0..plan.node_ids.len()))
            .named(),
    );
    for period in plan.periods().filter(|_| !plan.tandems().is_empty()) {
        let held = |tandem| {
            design.map_or(plan.installed_capacity(tandem), |design| capacity(plan, design, tandem, period))
        };
        let standing = || plan.tandems().filter(|&tandem| held(tandem) > 0.0);
        let nodes = Ends::new("nodes", standing().map(|tandem| plan.links[tandem].ends[0]));
        let layer = Layer::points("Tandem switch", Tone::Primary, Mark::Square, nodes);
        layers.push(during(layer.sized("Switch capacity", Unit::CAPACITY, standing().map(held)), period));
    }
    View { layers, charts: design.map(|design| charts(plan, design)).unwrap_or_default() }
}

fn links(plan: &Expansion, label: &'static str, tone: Tone, wanted: impl Fn(usize) -> bool) -> Layer {
    let items = Ends::new("links", (0..plan.link_count).filter(|&link| wanted(link)));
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
    let looks = [
        ("Final links", Tone::Primary),
        ("High-usage links", Tone::Secondary),
        ("Multiplexing", Tone::Neutral),
        ("Switching", Tone::Attention),
    ];
    let bars =
        looks.into_iter().zip(parts(plan, design)).map(|((label, tone), value)| Bar { label, tone, value });
    let parts = Vec::from_iter(
        bars.enumerate().filter(|(index, bar)| *index < 2 || bar.value > 0.0).map(|(_, bar)| bar),
    );
    let title = if parts.len() > 2 { "Present value by part" } else { "Present value by kind of link" };
    vec![
        Chart::Lines { title: "Spending", unit: Unit::money(""), across: "Period", series },
        Chart::Parts { title, unit: Unit::money(""), parts },
    ]
}
