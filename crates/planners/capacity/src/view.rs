//! Headline figures, the map and the charts. Those of traffic and capacity are of the last year.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Series, Tone, Unit, View};

use super::evaluate::Traffic;
use super::summary::Costs;
use super::{Capacity, Design, Holding, NEW, peak};

/// In the order of [`Costs::parts`].
const COST_LOOKS: [(&str, Tone); 6] = [
    ("Owned", Tone::Secondary),
    ("Jointly owned", Tone::Primary),
    ("New", Tone::Attention),
    ("Ports", Tone::Primary),
    ("Fixed costs", Tone::Neutral),
    ("Routing", Tone::Faint),
];

pub fn figures(plan: &Capacity, design: &Design) -> Figures {
    let (holdings, [_, _, new, ports, fixed, routing]) = (design.final_holdings(), cost_parts(plan, design));
    let held = total_held(holdings);
    let mut figures = vec![
        ("held", held),
        ("new", holdings.iter().map(|holding| holding.tiers[NEW]).sum()),
        ("new_cost", new + ports + fixed),
        ("facilities", design.holders().count() as f64),
    ];
    let modules = holdings.iter().flat_map(|holding| &holding.modules).map(|count| count.round()).sum();
    figures.extend((!plan.modules.is_empty()).then_some(("modules", modules)));
    figures.extend(plan.has_routing_costs().then_some(("routing_cost", routing)));
    figures
        .extend((plan.years.len() > 1).then(|| ("first_spending", Costs::of_year(plan, design, 0).total())));
    figures.extend((!plan.failures.is_empty()).then_some(("survived", plan.failures.len() as f64)));
    if held > 0.0 {
        let in_use: f64 = in_use(plan, design, plan.years.len() - 1).iter().sum();
        figures.push(("utilisation", in_use / (held * plan.periods as f64)));
    }
    figures.push(("peak_demand", peak(&demand_by_period(plan))));
    figures
}

pub fn view(plan: &Capacity, design: Option<&Design>) -> View {
    let mut view = design.map_or_else(|| bare_view(plan), |design| design_view(plan, design));
    view.layers.extend(node_layers(plan));
    // One period makes no line.
    if plan.periods > 1 {
        let demand = Series { label: "All demands", tone: Tone::Primary, values: demand_by_period(plan) };
        view.charts.push(by_period("Demand by period", vec![demand]));
    }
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
    let bars = COST_LOOKS.into_iter().zip(cost_parts(plan, design)).enumerate();
    let bars = bars.filter(|&(part, (_, value))| value > 0.0 || (part <= NEW && !plan.has_catalogue));
    let parts = bars.map(|(_, ((label, tone), value))| Bar { label, tone, value }).collect();
    let mut charts = vec![Chart::Parts { title: "Cost by kind of capacity", unit: Unit::money(""), parts }];
    let held_and_used = |held, used| {
        vec![
            Series { label: "Held", tone: Tone::Neutral, values: held },
            Series { label: "In use", tone: Tone::Primary, values: used },
        ]
    };
    let (years, calendar) = (0..plan.years.len(), || plan.years.iter().filter_map(|year| year.calendar));
    if years.len() > 1 {
        let spent =
            years.clone().map(|year| plan.years[year].prices * Costs::of_year(plan, design, year).total());
        let spent = vec![Series { label: "Spent", tone: Tone::Attention, values: spent.collect() }];
        charts.push(Chart::Years {
            title: "Spending by year",
            unit: Unit::money(""),
            years: calendar().collect(),
            series: spent,
        });
        let held = design.holdings.iter().map(|holdings| total_held(holdings)).collect();
        let series =
            held_and_used(held, years.clone().map(|year| peak(&in_use(plan, design, year))).collect());
        charts.push(Chart::Years {
            title: "Capacity by year",
            unit: Unit::CAPACITY,
            years: calendar().collect(),
            series,
        });
    }
    if plan.periods > 1 {
        let held = vec![total_held(design.final_holdings()); plan.periods];
        let series = held_and_used(held, in_use(plan, design, years.len() - 1));
        charts.push(by_period("Load on all facilities", series));
    }
    let layers = match years.len() {
        1 => tier_layers(plan, design.final_holdings()),
        _ => calendar()
            .zip(years)
            .flat_map(|(name, year)| {
                year_layers(plan, design, year).map(|layer| layer.during(name.to_string()))
            })
            .collect(),
    };
    View { layers, charts }
}

fn tier_layers(plan: &Capacity, holdings: &[Holding]) -> Vec<Layer> {
    let last_tier = |index: usize| holdings[index].tiers.iter().rposition(|&circuits| circuits > 0.0);
    let ending_at = |tier| Vec::from_iter((0..holdings.len()).filter(|&index| last_tier(index) == tier));
    let mut layers = vec![links(plan, "Unused", Tone::Faint, &ending_at(None))];
    for (tier, label) in ["Owned only", "With joint capacity", "With new capacity"].into_iter().enumerate() {
        layers.push(held_links(plan, (label, COST_LOOKS[tier].1), holdings, &ending_at(Some(tier))));
    }
    layers
}

fn year_layers(plan: &Capacity, design: &Design, year: usize) -> [Layer; 3] {
    let holdings = &design.holdings[year];
    let new_before =
        |index: usize| year.checked_sub(1).map_or(0.0, |before| design.holdings[before][index].tiers[NEW]);
    let (held, unused): (Vec<_>, Vec<_>) =
        (0..holdings.len()).partition(|&index| peak(&holdings[index].tiers) > 0.0);
    let (ordered, kept): (Vec<_>, Vec<_>) =
        held.into_iter().partition(|&index| holdings[index].tiers[NEW] > new_before(index));
    [
        links(plan, "Unused", Tone::Faint, &unused),
        held_links(plan, ("No order this year", Tone::Primary), holdings, &kept),
        held_links(plan, ("Capacity ordered this year", Tone::Attention), holdings, &ordered),
    ]
}

fn held_links(
    plan: &Capacity,
    (label, tone): (&'static str, Tone),
    holdings: &[Holding],
    rows: &[usize],
) -> Layer {
    let held = rows.iter().map(|&index| holdings[index].tiers.iter().sum());
    links(plan, label, tone, rows).sized("Held", Unit::CAPACITY, held)
}

fn links(plan: &Capacity, label: &'static str, tone: Tone, rows: &[usize]) -> Layer {
    Layer::links(label, tone, Ends::new("facilities", rows.iter().copied()), |row| plan.facilities[row].ends)
}

fn node_layers(plan: &Capacity) -> [Layer; 2] {
    let mut has_demand = vec![false; plan.nodes.len()];
    for end in plan.demands.iter().flat_map(|demand| demand.far_ends().chain([demand.ends[0]])) {
        has_demand[end] = true;
    }
    let (backbone, transit): (Vec<_>, Vec<_>) = (0..plan.nodes.len()).partition(|&node| has_demand[node]);
    [
        Layer::points("Transit node", Tone::Neutral, Mark::Dot, Ends::new("nodes", transit)).named(),
        Layer::points("Node with demand", Tone::Neutral, Mark::Circle, Ends::new("nodes", backbone)).named(),
    ]
}

/// As present values, in the order of [`Costs::parts`].
fn cost_parts(plan: &Capacity, design: &Design) -> [f64; 6] {
    let mut sums = [0.0; 6];
    for (year, terms) in plan.years.iter().enumerate() {
        sums.iter_mut()
            .zip(Costs::of_year(plan, design, year).parts())
            .for_each(|(sum, cost)| *sum += terms.value * cost);
    }
    sums
}

fn total_held(holdings: &[Holding]) -> f64 {
    holdings.iter().flat_map(|holding| holding.tiers).sum()
}

/// By period, over all facilities.
fn in_use(plan: &Capacity, design: &Design, year: usize) -> Vec<f64> {
    let total = |traffic: Traffic| traffic.loads.iter().map(|load| load.needs(plan)).sum();
    Traffic::of_year(plan, design, year).map(total).collect()
}

fn demand_by_period(plan: &Capacity) -> Vec<f64> {
    let (mut sums, growth) = (vec![0.0; plan.periods], plan.years[plan.years.len() - 1].growth);
    for demand in &plan.demands {
        sums.iter_mut().zip(&demand.circuits).for_each(|(sum, part)| *sum += growth * part);
    }
    sums
}

fn by_period(title: &'static str, series: Vec<Series>) -> Chart {
    Chart::Lines { title, unit: Unit::CAPACITY, across: "Period", series }
}
