//! Headline figures, the heat map and the charts.

use trunkline_core::contract::{Chart, Ends, Figures, Layer, Mark, Series, Tone, Unit, View};

use super::evaluate::{self, Routers, count_changes, highest, peaks_in, utilisations};
use super::upgrades::{self, is_congested};
use super::{Design, Igp, Peak, Survey};

/// From the bottom of the map up.
pub const BANDS: [(&str, Tone); 5] = [
    ("Idle", Tone::Faint),
    ("Under half full", Tone::Secondary),
    ("Up to the threshold", Tone::Primary),
    ("Over the threshold", Tone::Attention),
    ("Overloaded", Tone::Alarm),
];

/// Its place among [`BANDS`].
pub fn band_of(plan: &Igp, utilisation: f64) -> usize {
    match utilisation {
        _ if utilisation > 1.0 + 1e-9 => 4,
        _ if is_congested(plan, utilisation) => 3,
        0.5.. => 2,
        _ => usize::from(utilisation > 0.0),
    }
}

pub fn figures(plan: &Igp, design: &Design) -> Figures {
    let (survey, widest) =
        (evaluate::survey(plan, &design.metrics), evaluate::widest_survey(plan, &design.metrics));
    let (peak, upgrades) = (highest(plan, &survey.worst), upgrades::of(plan, &survey));
    let delay = survey.delays.iter().map(|delays| delays[1]).filter(|delay| !delay.is_nan()).reduce(f64::max);
    let bandwidth: f64 = plan.links.iter().map(|link| 2.0 * link.bandwidth).sum();
    let positive = |amount: f64| (amount > 0.0).then_some(amount);
    let figures = [
        ("usual_peak", Some(highest(plan, &survey.usual))),
        ("failure_peak", widest.map(|survey| highest(plan, &survey.worst))),
        ("congested", Some(upgrades.len() as f64)),
        ("headroom", positive(peak).map(|peak| plan.threshold / peak)),
        ("changes", Some(count_changes(plan, &design.metrics) as f64)),
        ("upgrade_cost", upgrades::cost(&upgrades).filter(|_| !plan.modules.is_empty())),
        ("worst_delay", delay.filter(|_| plan.has_delays)),
        (
            "mean_utilisation",
            positive(bandwidth).map(|all| survey.usual.iter().map(|peak| peak.load).sum::<f64>() / all),
        ),
        ("cut_off", positive(survey.cut_off)),
        ("unrouted", positive(survey.unrouted)),
    ];
    figures.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// The bare plan is drawn under today's metrics, with nothing failed.
pub fn view(plan: &Igp, design: Option<&Design>) -> View {
    let Some(design) = design else {
        let peaks = peaks_in(plan, &Routers::new(plan, &plan.today).state);
        return View {
            layers: heat(plan, &peaks, |_| true).chain([routers(plan)]).collect(),
            charts: Vec::new(),
        };
    };
    let survey = evaluate::survey(plan, &design.metrics);
    let has_failures = plan.failures.iter().any(|failure| failure.is_planned_for);
    let mut layers = Vec::new();
    if has_failures {
        for (period, peaks) in
            [("With nothing failed", &survey.usual), ("After the worst failure", &survey.worst)]
        {
            layers.extend(heat(plan, peaks, |_| true).map(|layer| layer.during(period.to_owned())));
        }
    } else {
        layers.extend(heat(plan, &survey.usual, |_| true));
    }
    layers.push(routers(plan));
    let charts = [
        plan.max_changes.and_then(|_| curve_chart(plan, design)),
        (plan.periods > 1).then(|| period_chart(&survey, has_failures)),
    ];
    View { layers, charts: charts.into_iter().flatten().collect() }
}

/// The arcs that take over traffic or are congested are coloured, and the rest faint.
pub fn failure_view(plan: &Igp, before: &[Peak], after: &[Peak], down: &[usize]) -> View {
    let is_up = |arc: usize| !down.contains(&(arc / 2));
    let shares = Vec::from_iter(utilisations(plan, after));
    let is_shown =
        |arc: usize| is_up(arc) && (takes_over(before[arc], after[arc]) || is_congested(plan, shares[arc]));
    let rest = arcs(plan, "Takes over nothing", Tone::Faint, &shares, |arc| is_up(arc) && !is_shown(arc));
    let layers = [rest].into_iter().chain(heat(plan, after, is_shown)).chain([routers(plan)]).collect();
    View { layers, charts: Vec::new() }
}

pub fn takes_over(before: Peak, after: Peak) -> bool {
    after.load > before.load * (1.0 + 1e-9)
}

fn heat(plan: &Igp, peaks: &[Peak], is_shown: impl Fn(usize) -> bool) -> impl Iterator<Item = Layer> {
    let shares = Vec::from_iter(utilisations(plan, peaks));
    BANDS.into_iter().enumerate().map(move |(band, (label, tone))| {
        arcs(plan, label, tone, &shares, |arc| band_of(plan, shares[arc]) == band && is_shown(arc))
    })
}

fn arcs(
    plan: &Igp,
    label: &'static str,
    tone: Tone,
    shares: &[f64],
    is_shown: impl Fn(usize) -> bool,
) -> Layer {
    let arcs = Vec::from_iter((0..shares.len()).filter(|&arc| is_shown(arc)));
    let items = Ends::new("links", arcs.iter().map(|arc| arc / 2));
    Layer::arrows(label, tone, items, arcs.iter().map(|&arc| plan.arc_nodes(arc))).sized(
        "Utilisation",
        Unit::SHARE,
        arcs.iter().map(|&arc| shares[arc]),
    )
}

fn routers(plan: &Igp) -> Layer {
    Layer::points("Router", Tone::Neutral, Mark::Circle, Ends::new("nodes", 0..plan.nodes.len())).named()
}

fn curve_chart(plan: &Igp, design: &Design) -> Option<Chart> {
    let point = |(metrics, peak): (Vec<u32>, f64)| [count_changes(plan, &metrics) as f64, peak];
    let points = Vec::from_iter(evaluate::curve(plan, design).into_iter().map(point));
    let (title, across) = ("Peak against changes", "Metrics changed");
    (points.len() > 1).then_some(Chart::Curve { title, unit: Unit::SHARE, across, points })
}

fn period_chart(survey: &Survey, has_failures: bool) -> Chart {
    let lines = [("With nothing failed", Tone::Primary), ("After the worst failure", Tone::Attention)];
    let series =
        lines.into_iter().enumerate().take(1 + usize::from(has_failures)).map(|(place, (label, tone))| {
            Series { label, tone, values: survey.by_period.iter().map(|peaks| peaks[place]).collect() }
        });
    Chart::Lines { title: "Peak by period", unit: Unit::SHARE, across: "Period", series: series.collect() }
}
