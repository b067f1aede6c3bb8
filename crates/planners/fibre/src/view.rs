//! Headline figures, the map and the charts.

use trunkline_core::contract::{Bar, Chart, Ends, Figures, Layer, Mark, Tone, View};

use super::describe::{FIBRES, HOMES, MONEY};
use super::evaluate::{FEEDER, Takeoff, left_out};
use super::{Design, Fibre, NodeRole, rollout};

pub fn figures(plan: &Fibre, design: &Design) -> Figures {
    let takeoff = Takeoff::of_valid(plan, design);
    let (cost, homes) =
        (takeoff.costs(plan, design).total(), f64::from(takeoff.homes_at.iter().sum::<u32>()));
    let all_homes: f64 = plan.nodes.iter().map(|node| f64::from(node.homes)).sum();
    let forgone: f64 = left_out(plan, design).map(|node| plan.nodes[node].value).sum();
    let new = design.trenches.iter().map(|&edge| &plan.edges[edge]).filter(|edge| !edge.existing);
    let figures = [
        ("cost_per_home", (homes > 0.0).then(|| cost / homes)),
        ("build_cost", Some(cost)),
        ("homes_passed", Some(homes)),
        ("share_passed", (all_homes > 0.0).then(|| homes / all_homes)),
        ("dug", plan.has_lengths.then(|| new.map(|edge| edge.length).sum())),
        ("cabinets", Some(takeoff.splitter_sites().filter(|&node| plan.nodes[node].is_site).count() as f64)),
        (
            "splitters",
            Some(takeoff.splitter_sites().map(|node| f64::from(takeoff.splitters_at(plan, node))).sum()),
        ),
        ("premises_left_out", Some(left_out(plan, design).count() as f64)),
        ("value_left_out", (forgone > 0.0).then_some(forgone)),
        ("longest_path", takeoff.path_lengths.iter().copied().reduce(f64::max).filter(|_| plan.has_lengths)),
    ];
    figures.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

pub fn view(plan: &Fibre, design: Option<&Design>) -> View {
    let mut is_dug = vec![false; plan.edges.len()];
    design.iter().flat_map(|design| &design.trenches).for_each(|&edge| is_dug[edge] = true);
    let mut layers = vec![
        edges(plan, "Street", Tone::Faint, |edge| !plan.edges[edge].is_drop).of_streets(),
        edges(plan, "Possible drop", Tone::Faint, |edge| plan.edges[edge].is_drop && !is_dug[edge]),
        edges(plan, "Existing duct or pole", Tone::Neutral, |edge| plan.edges[edge].existing),
    ];
    let mut charts = Vec::new();
    match design {
        None => layers.extend([
            nodes(plan, "Premises", Tone::Neutral, Mark::Dot, |node| plan.nodes[node].homes > 0),
            nodes(plan, "Cabinet site", Tone::Faint, Mark::Square, |node| plan.nodes[node].is_site),
        ]),
        Some(design) => {
            let takeoff = Takeoff::of_valid(plan, design);
            layers.extend(design_layers(plan, design, &takeoff, &is_dug));
            charts = vec![
                Chart::Yield { title: "Homes passed against cost", points: rollout::curve(plan, design) },
                cost_chart(plan, design, &takeoff),
            ];
        }
    }
    layers.push(
        nodes(plan, "Exchange", Tone::Neutral, Mark::Diamond, |node| {
            plan.nodes[node].role == NodeRole::Exchange
        })
        .named(),
    );
    View { layers, charts }
}

fn design_layers(plan: &Fibre, design: &Design, takeoff: &Takeoff, is_dug: &[bool]) -> [Layer; 6] {
    let (sites, fibres) = (Vec::from_iter(takeoff.splitter_sites()), &takeoff.fibres);
    let (mut area_of_node, area_of_edge) =
        (vec![None; plan.nodes.len()], areas_of_edges(plan, design, takeoff, &sites));
    design
        .served
        .iter()
        .for_each(|&[premises, cabinet]| area_of_node[premises] = sites.binary_search(&cabinet).ok());
    let is_cabinet = |node: usize| takeoff.homes_at[node] > 0 && plan.nodes[node].is_site;
    let feeder = fibres.iter().map(|fibres| f64::from(fibres[FEEDER])).filter(|&count| count > 0.0);
    let homes = sites.iter().filter(|&&node| is_cabinet(node)).map(|&node| f64::from(takeoff.homes_at[node]));
    [
        edges(plan, "Empty trench", Tone::Attention, |edge| is_dug[edge] && fibres[edge] == [0, 0]),
        edges(plan, "Feeder", Tone::Primary, |edge| fibres[edge][FEEDER] > 0).sized(
            "Feeder fibres",
            FIBRES,
            feeder,
        ),
        edges(plan, "Distribution", Tone::Secondary, |edge| area_of_edge[edge].is_some())
            .grouped(area_of_edge.iter().flatten().copied()),
        nodes(plan, "Served", Tone::Secondary, Mark::Dot, |node| area_of_node[node].is_some())
            .grouped(area_of_node.iter().flatten().copied()),
        Layer::points("Left out", Tone::Attention, Mark::Dot, Ends::new("nodes", left_out(plan, design))),
        nodes(plan, "Cabinet", Tone::Primary, Mark::Square, is_cabinet).sized("Homes", HOMES, homes).named(),
    ]
}

/// By edge, one of the areas whose distribution it carries, as an index of `sites`.
fn areas_of_edges(plan: &Fibre, design: &Design, takeoff: &Takeoff, sites: &[usize]) -> Vec<Option<usize>> {
    let (trees, mut areas) = (&takeoff.trees, vec![None; plan.edges.len()]);
    for &[premises, cabinet] in &design.served {
        let (area, fork) = (sites.binary_search(&cabinet).ok(), trees.fork(cabinet, premises));
        for node in [premises, cabinet]
            .into_iter()
            .flat_map(|end| trees.upward(end).take_while(|&node| Some(node) != fork))
        {
            trees.above[node].into_iter().for_each(|(edge, _)| areas[edge] = area);
        }
    }
    areas
}

fn edges(plan: &Fibre, label: &'static str, tone: Tone, is_wanted: impl Fn(usize) -> bool) -> Layer {
    let rows = (0..plan.edges.len()).filter(|&edge| is_wanted(edge));
    Layer::links(label, tone, Ends::new("edges", rows), |edge| plan.edges[edge].ends)
}

fn nodes(
    plan: &Fibre,
    label: &'static str,
    tone: Tone,
    mark: Mark,
    is_wanted: impl Fn(usize) -> bool,
) -> Layer {
    Layer::points(
        label,
        tone,
        mark,
        Ends::new("nodes", (0..plan.nodes.len()).filter(|&node| is_wanted(node))),
    )
}

fn cost_chart(plan: &Fibre, design: &Design, takeoff: &Takeoff) -> Chart {
    let costs = takeoff.costs(plan, design);
    let parts = [
        ("Trenches", Tone::Neutral, costs.trenches),
        ("Drops", Tone::Faint, costs.drops),
        ("Cable", Tone::Secondary, costs.cables),
        ("Cabinets and splitters", Tone::Primary, costs.cabinets + costs.splitters),
        ("In the homes", Tone::Attention, costs.homes),
    ];
    let parts =
        parts.into_iter().filter(|part| part.2 > 0.0).map(|(label, tone, value)| Bar { label, tone, value });
    Chart::Parts { title: "Cost by part", unit: MONEY, parts: parts.collect() }
}
