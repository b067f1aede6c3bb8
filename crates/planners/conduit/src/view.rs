//! Headline figures, the map and the chart.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Tone, Unit, View};

use super::evaluate::{costs, length_of};
use super::tables::edge_loads;
use super::{Conduit, Design, NodeRole};

pub fn figures(plan: &Conduit, design: &Design) -> Figures {
    let costs = costs(plan, design);
    let (total, conduits) = (costs.iter().sum::<f64>(), design.conduits.len() as f64);
    let runs: usize = design.cables.iter().map(|cable| cable.edges.len()).sum();
    let mut figures = vec![("hubs", design.hubs.len() as f64), ("conduits", conduits)];
    let new = design.conduits.iter().filter(|&&edge| !plan.edges[edge].existing);
    figures.extend(length_of(plan, new).map(|length| ("dug", length)));
    let of_users = design.cables.iter().filter(|cable| plan.is_user(cable.ends[0]));
    let longest = of_users
        .map(|cable| length_of(plan, &cable.edges))
        .try_fold(0.0, |most, length| Some(length?.max(most)));
    figures.extend(longest.map(|length| ("longest_cable", length)));
    figures.extend((total > 0.0).then(|| ("hub_share", costs[0] / total)));
    figures.extend((conduits > 0.0).then(|| ("cables_per_conduit", runs as f64 / conduits)));
    figures
}

pub fn view(plan: &Conduit, design: Option<&Design>) -> View {
    let mut built = vec![false; plan.edges.len()];
    design.iter().flat_map(|design| &design.conduits).for_each(|&edge| built[edge] = true);
    let exists = |edge: usize| plan.edges[edge].existing;
    let candidates = if plan.edges_are_generated { "Assumed edge" } else { "Candidate edge" };
    let mut layers = vec![
        edges(plan, candidates, Tone::Faint, |edge| !built[edge] && !exists(edge)),
        edges(plan, "Existing conduit", Tone::Attention, exists),
    ];
    if let Some(design) = design {
        layers.push(edges(plan, "Conduit", Tone::Neutral, |edge| built[edge] && !exists(edge)));
        layers.push(cables(plan, design, "Users' cables", Tone::Secondary, true));
        layers.push(cables(plan, design, "Cables between hubs", Tone::Primary, false));
    }
    layers.extend(node_layers(plan, design.map_or(&[], |design| &design.hubs)));
    View { layers, charts: design.map(|design| cost_chart(plan, design)).into_iter().collect() }
}

fn edges(plan: &Conduit, label: &'static str, tone: Tone, wanted: impl Fn(usize) -> bool) -> Layer {
    let items = Ends::new("edges", (0..plan.edges.len()).filter(|&edge| wanted(edge)));
    Layer::links(label, tone, items, |edge| plan.edges[edge].ends)
}

fn cables(plan: &Conduit, design: &Design, label: &'static str, tone: Tone, of_users: bool) -> Layer {
    let loads =
        edge_loads(plan, design.cables.iter().filter(|cable| plan.is_user(cable.ends[0]) == of_users));
    let sizes = loads.iter().filter(|load| load.cables > 0).map(|load| load.demand);
    edges(plan, label, tone, |edge| loads[edge].cables > 0).sized("Demand", Unit::CAPACITY, sizes)
}

fn node_layers(plan: &Conduit, open: &[usize]) -> [Layer; 4] {
    let nodes = |wanted: &dyn Fn(usize) -> bool| {
        Ends::new("nodes", (0..plan.nodes.len()).filter(|&node| wanted(node)))
    };
    let demands = plan
        .nodes
        .iter()
        .filter_map(|node| if let NodeRole::User { demand } = node.role { Some(demand) } else { None });
    [
        Layer::points(
            "Junction",
            Tone::Faint,
            Mark::Dot,
            nodes(&|node| plan.nodes[node].role == NodeRole::Junction),
        ),
        Layer::points("User", Tone::Neutral, Mark::Circle, nodes(&|node| plan.is_user(node)))
            .sized("Demand", Unit::CAPACITY, demands)
            .named(),
        Layer::points(
            "Candidate hub",
            Tone::Faint,
            Mark::Square,
            nodes(&|node| plan.is_hub_site(node) && !open.contains(&node)),
        )
        .named(),
        Layer::points("Open hub", Tone::Attention, Mark::Square, nodes(&|node| open.contains(&node))).named(),
    ]
}

fn cost_chart(plan: &Conduit, design: &Design) -> Chart {
    let looks = [
        ("Hubs", Tone::Attention),
        ("Conduit", Tone::Neutral),
        ("Users' cables", Tone::Secondary),
        ("Between hubs", Tone::Primary),
    ];
    let parts =
        looks.into_iter().zip(costs(plan, design)).map(|((label, tone), value)| Bar { label, tone, value });
    Chart::Parts { title: "Cost by part", unit: Unit::money(""), parts: parts.collect() }
}
