//! Headline figures, the map and the chart.

use trunkline_core::contract::{
    Bar, Chart, Ends, Figures, Layer, Mark, Shape, SlotBand, SlotMap, Tone, View,
};

use super::describe::{DS3, MONEY, OC48};
use super::evaluate::occupancy::{Taken, interchanges, taken_slots};
use super::evaluate::{Usage, bill, rings_on_links, usage};
use super::{Design, Rings};

pub fn figures(plan: &Rings, design: &Design) -> Figures {
    let (usage, on_links) = (usage(plan, design), rings_on_links(plan, design));
    let mut figures = vec![
        ("rings", design.built_rings().count() as f64),
        ("links", on_links.iter().filter(|&&rings| rings > 0).count() as f64),
    ];
    let room = on_links.iter().sum::<u64>() as f64 * f64::from(plan.ds3_per_ring);
    if room > 0.0 {
        figures.push(("utilisation", usage.spans.iter().flatten().sum::<u64>() as f64 / room));
    }
    figures.extend(interchanges(design).map(|count| ("interchanges", count as f64)));
    let carried = usage.carried as f64;
    if carried > 0.0 {
        let cost: f64 = bill(plan, design, &usage).iter().map(|item| item.cost).sum();
        figures.extend([("changes", usage.changes as f64 / carried), ("cost_per_ds3", cost / carried)]);
        if plan.links.iter().any(|link| link.mesh_cost.is_some()) {
            let meshed = design.routes.iter().filter(|route| route.hops.iter().any(|hop| hop.ring.is_none()));
            figures.push(("mesh_share", meshed.map(|route| f64::from(route.ds3)).sum::<f64>() / carried));
        }
    }
    figures
}

pub fn view(plan: &Rings, design: Option<&Design>) -> View {
    let mut view = design.map_or_else(|| bare_view(plan), |design| design_view(plan, design));
    let mut ending = vec![0.0; plan.nodes.len()];
    for demand in &plan.demands {
        demand.ends.iter().for_each(|&end| ending[end] += f64::from(demand.ds3));
    }
    let (served, transit): (Vec<_>, Vec<_>) = (0..plan.nodes.len()).partition(|&node| ending[node] > 0.0);
    let traffic = served.iter().map(|&node| ending[node]);
    view.layers.extend([
        Layer::points("Transit node", Tone::Neutral, Mark::Dot, Ends::new("nodes", transit)).named(),
        Layer::points("Node with demand", Tone::Neutral, Mark::Circle, Ends::new("nodes", served.clone()))
            .sized("Demand", DS3, traffic)
            .named(),
    ]);
    view
}

fn bare_view(plan: &Rings) -> View {
    let (meshed, plain): (Vec<_>, Vec<_>) =
        (0..plan.links.len()).partition(|&link| plan.links[link].mesh_cost.is_some());
    let layers = vec![
        links(plan, "Link", Tone::Faint, &plain),
        links(plan, "Link with mesh", Tone::Attention, &meshed),
    ];
    View { layers, charts: Vec::new() }
}

fn design_view(plan: &Rings, design: &Design) -> View {
    let (usage, on_links) = (usage(plan, design), rings_on_links(plan, design));
    let all = 0..plan.links.len();
    let unused: Vec<_> = all.clone().filter(|&link| on_links[link] + usage.mesh[link] == 0).collect();
    let meshed: Vec<_> = all.filter(|&link| usage.mesh[link] > 0).collect();
    let mesh_loads = meshed.iter().map(|&link| usage.mesh[link] as f64);
    let layers = vec![
        links(plan, "Unused link", Tone::Faint, &unused),
        links(plan, "Mesh traffic", Tone::Attention, &meshed).sized("Load", DS3, mesh_loads),
        built_rings(plan, design),
    ];
    View {
        layers,
        charts: [cost_chart(plan, design, &usage)].into_iter().chain(slot_chart(plan, design)).collect(),
    }
}

/// An item per ring and link, so that rings that share a link are drawn side by side.
fn built_rings(plan: &Rings, design: &Design) -> Layer {
    let built: Vec<_> = design.built_rings().collect();
    let spans_of = |rank: usize| plan.rings[built[rank]].links.iter().map(move |&link| (rank, link));
    let (ranks, spans): (Vec<_>, Vec<_>) = (0..built.len()).flat_map(spans_of).unzip();
    let rings: Vec<_> = ranks.iter().map(|&rank| built[rank]).collect();
    let sizes = rings.iter().map(|&ring| design.sizes[ring].into());
    let layer = links(plan, "Ring", Tone::Primary, &spans).sized("Size", OC48, sizes).grouped(ranks);
    Layer { items: Ends::new("rings", rings), ..layer }
}

fn links(plan: &Rings, label: &'static str, tone: Tone, rows: &[usize]) -> Layer {
    let end = |side: usize| Ends::new("nodes", rows.iter().map(|&link| plan.links[link].ends[side]));
    Layer::new(label, tone, Shape::Links { from: end(0), to: end(1) }, Ends::new("links", rows.to_vec()))
}

/// Neighbouring slots that ride as many spans are drawn as one band, which keeps a large design's chart small.
fn slot_chart(plan: &Rings, design: &Design) -> Option<Chart> {
    interchanges(design)?;
    let taken = taken_slots(plan, design);
    let map = |row: usize| {
        let (ring, mut bands) = (&plan.rings[row], Vec::new());
        for (span, taken) in taken[row].iter().enumerate() {
            let is_alike = |a: &Taken, b: &Taken| {
                (a.first + a.ds3, a.ride, a.has_interchange) == (b.first, b.ride, b.has_interchange)
            };
            bands.extend(taken.chunk_by(is_alike).map(|alike| SlotBand {
                span,
                first: alike[0].first as f64,
                count: alike.iter().map(|own| own.ds3 as f64).sum(),
                ride: alike[0].ride,
                has_interchange: alike[0].has_interchange,
            }));
        }
        let ends = |place: usize| {
            [place, (place + 1) % ring.nodes.len()].map(|place| &*plan.nodes[ring.nodes[place]]).join("–")
        };
        let slots = f64::from(design.sizes[row]) * f64::from(plan.ds3_per_ring);
        SlotMap {
            row,
            name: ring.id.to_string(),
            spans: (0..ring.links.len()).map(ends).collect(),
            slots,
            bands,
        }
    };
    let rings = Vec::from_iter(design.built_rings().map(map));
    (!rings.is_empty()).then_some(Chart::Slots { title: "Time slots", rings })
}

fn cost_chart(plan: &Rings, design: &Design, usage: &Usage) -> Chart {
    let [adms, regenerators, amplifiers, dwdms, terminators, dacs, stated, mesh] =
        bill(plan, design, usage).map(|item| item.cost);
    let parts = [
        ("ADMs and regenerators", Tone::Primary, adms + regenerators),
        ("Links: amplifiers and DWDMs", Tone::Secondary, amplifiers + dwdms + stated),
        ("Terminators and DACS", Tone::Neutral, terminators + dacs),
        ("Mesh", Tone::Attention, mesh),
    ];
    let parts = parts.into_iter().filter(|&(.., value)| value > 0.0).map(|(label, tone, value)| Bar {
        label,
        tone,
        value,
    });
    Chart::Parts { title: "Cost by kind of equipment", unit: MONEY, parts: parts.collect() }
}
