use trunkline_core::contract::{Bar, Chart, Ends, Layer, Lock, Mark, Series, Shape, Tone, Unit, View};

use super::describe::{ERLANGS, MONTHLY};
use super::evaluate::{Bill, circuits_of, loads_and_rooms};
use super::{Access, Design};

pub fn view(plan: &Access, design: Option<&Design>) -> View {
    let mut view = design.map_or_else(|| bare_plan(plan), |design| designed(plan, design));
    view.layers.push(Layer::points("POP", Tone::Neutral, Mark::Diamond, sites([plan.pop])).named());
    view.layers.retain(|layer| !layer.items.rows.is_empty());
    view
}

fn bare_plan(plan: &Access) -> View {
    let (busy, idle): (Vec<_>, Vec<_>) = (0..plan.sites.len()).partition(|&at| plan.sites[at].peak() > 0.0);
    let locked = (0..plan.sites.len()).filter(|&site| plan.sites[site].lock == Lock::In);
    let layers = vec![
        other_sites(plan, idle),
        offices(plan, "End office", Tone::Neutral, busy).named(),
        Layer::points("Locked hub", Tone::Primary, Mark::Square, sites(locked)),
    ];
    View { layers, charts: vec![traffic(vec![offered(plan)])] }
}

fn designed(plan: &Access, design: &Design) -> View {
    let bill = Bill::new(plan, design);
    let (direct, rest): (Vec<_>, Vec<_>) =
        (0..plan.sites.len()).partition(|&at| bill.offices[at].circuits > 0);
    let (switched, idle): (Vec<_>, Vec<_>) = rest.into_iter().partition(|&at| plan.sites[at].peak() > 0.0);
    let hubs = design.hubs().filter(|&hub| hub != plan.pop);
    let ([has_lines, has_trunks], [line, trunk]) = (plan.catalogued(), plan.terms());
    // Facilities of several sizes are drawn by their circuits, and those of the settings by their count.
    let pairs = design.homings.chunk_by(|a, b| (a.site, a.hub) == (b.site, b.hub)).map(|pair| {
        let size = pair.iter().map(|at| if has_lines { circuits_of(plan, at) as f64 } else { at.ds1.into() });
        (pair[0].site, pair[0].hub, size.sum())
    });
    let (ds3, rooms) = (design.ds3(), loads_and_rooms(plan, design));
    let room = |hub: usize| rooms[hub][1] as f64 * f64::from(plan.slots_per_room);
    let trunks =
        hubs.clone().map(|hub| (hub, plan.pop, if has_trunks { room(hub) } else { ds3[hub].into() }));
    let layers = vec![
        lines(line.heading, has_lines, Tone::Secondary, pairs.collect()),
        lines(trunk.heading, has_trunks, Tone::Primary, trunks.collect()),
        other_sites(plan, idle),
        offices(plan, "Office on the tandem alone", Tone::Attention, switched),
        offices(
            plan,
            if has_lines { "Office with lines" } else { "Office with DS1s" },
            Tone::Secondary,
            direct,
        ),
        Layer::points("Hub", Tone::Primary, Mark::Square, sites(hubs)).named(),
    ];
    let parts = vec![
        Bar { label: line.heading, tone: Tone::Secondary, value: bill.ds1 },
        Bar {
            label: if has_trunks { "Trunks and multiplexers" } else { "DS3s and multiplexers" },
            tone: Tone::Primary,
            value: bill.ds3,
        },
        Bar { label: "Tandem minutes", tone: Tone::Attention, value: bill.tandem },
    ];
    let values = sum_by_period(plan, bill.offices.iter().map(|office| &office.overflow));
    let overflow = Series { label: "Through the tandem", tone: Tone::Attention, values };
    let cost = Chart::Parts { title: "Cost by part", unit: MONTHLY, parts };
    View { layers, charts: vec![cost, traffic(vec![offered(plan), overflow])] }
}

fn sites(rows: impl IntoIterator<Item = usize>) -> Ends {
    Ends::new("sites", rows)
}

fn other_sites(plan: &Access, mut rows: Vec<usize>) -> Layer {
    rows.retain(|&site| site != plan.pop);
    Layer::points("Site without traffic", Tone::Faint, Mark::Dot, sites(rows))
}

fn offices(plan: &Access, label: &'static str, tone: Tone, rows: Vec<usize>) -> Layer {
    let peaks: Vec<_> = rows.iter().map(|&site| plan.sites[site].peak()).collect();
    Layer::points(label, tone, Mark::Circle, sites(rows)).sized("Peak load", ERLANGS, peaks)
}

/// Each line is its two ends and its size. A click selects the first end.
fn lines(label: &'static str, in_circuits: bool, tone: Tone, mut lines: Vec<(usize, usize, f64)>) -> Layer {
    lines.retain(|(from, to, _)| from != to);
    let (from, to) = (sites(lines.iter().map(|line| line.0)), sites(lines.iter().map(|line| line.1)));
    let (size, sizes) = (if in_circuits { "Circuits" } else { label }, lines.iter().map(|line| line.2));
    Layer::new(label, tone, Shape::Links { from: from.clone(), to }, from).sized(size, Unit::NONE, sizes)
}

fn offered(plan: &Access) -> Series {
    let values = sum_by_period(plan, plan.sites.iter().map(|site| &site.erlangs));
    Series { label: "Offered", tone: Tone::Neutral, values }
}

fn sum_by_period<'a>(plan: &Access, loads: impl Iterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let mut totals = vec![0.0; plan.periods];
    loads.for_each(|loads| totals.iter_mut().zip(loads).for_each(|(total, load)| *total += load));
    totals
}

fn traffic(series: Vec<Series>) -> Chart {
    Chart::Lines { title: "Traffic through the day", unit: ERLANGS, across: "Period", series }
}
