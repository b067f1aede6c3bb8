use std::rc::Rc;

use trunkline_core::contract::{Bar, Chart, Ends, Layer, Lock, Mark, Series, Shape, Tone, Unit, View};
use trunkline_run::order::Order;

use super::input::Site;
use super::rollout::rollout;
use super::tables::{Catchment, Tally};
use super::{Assignment, Coverage, Design};

/// With more, the lines from the areas to their sites would hide the areas.
const MAX_SPOKES: usize = 3_000;

pub fn view(plan: &Coverage, design: Option<&Design>) -> View {
    let Some(design) = design else { return bare_plan(plan) };
    let (years, mut layers) = (Assignment::by_year(plan, design), Vec::from_iter(roads(plan)));
    for (year, assignment) in years.iter().enumerate() {
        let earlier = year.checked_sub(1).map(|before| &years[before].open[..]);
        let of_year = design_layers(plan, assignment, earlier).into_iter();
        layers.extend(
            of_year.map(
                |layer| if years.len() > 1 { layer.during(format!("Year {}", year + 1)) } else { layer },
            ),
        );
    }
    View { layers, charts: charts(plan, design, &years) }
}

/// `earlier` are the sites that were open in the year before.
fn design_layers(plan: &Coverage, assignment: &Assignment, earlier: Option<&[usize]>) -> Vec<Layer> {
    let (open, tally) = (&assignment.open, Tally::new(plan, &assignment.open));
    let closed = (0..plan.sites.len()).filter(|site| open.binary_search(site).is_err());
    let built = open.iter().copied().filter(|&site| !plan.sites[site].existing);
    let (old, new): (Vec<_>, Vec<_>) =
        built.partition(|site| earlier.is_some_and(|earlier| earlier.binary_search(site).is_ok()));
    let left_out = (0..plan.areas.len()).filter(|&area| tally.leaves_out(plan, assignment, area));
    let (short, uncovered): (Vec<_>, Vec<_>) =
        left_out.partition(|&area| tally.depths[area] >= plan.min_cover);

    let mut main_sites = vec![None; plan.areas.len()];
    for share in &assignment.shares {
        if main_sites[share.area].is_none_or(|(weight, _)| share.weight > weight) {
            main_sites[share.area] = Some((share.weight, share.site));
        }
    }
    let covered =
        Vec::from_iter((0..plan.areas.len()).filter(|&area| !tally.leaves_out(plan, assignment, area)));
    let mut covered = areas(plan, "Covered area", Tone::Secondary, covered);
    let has_spokes = assignment.shares.len() <= MAX_SPOKES;
    if !has_spokes {
        let groups =
            covered.items.rows.iter().map(|&area| {
                main_sites[area].map_or(0, |(_, site)| open.partition_point(|&other| other < site))
            });
        covered.groups = Some(groups.collect());
    }
    let sites = |label, tone, rows: Vec<usize>| {
        Layer::points(label, tone, Mark::Square, Ends::new("sites", rows)).named()
    };
    let layers = [
        reach(plan, open.iter().copied()),
        Some(candidates(closed)),
        has_spokes.then(|| spokes(assignment)),
        Some(areas(plan, "Uncovered area", Tone::Attention, uncovered)),
        Some(covered),
        plan.has_capacities.then(|| areas(plan, "Short of capacity", Tone::Alarm, short)),
        Some(existing(plan)),
        earlier.map(|_| sites("Built earlier", Tone::Neutral, old)),
        Some(sites(if plan.budgets.len() > 1 { "New site" } else { "Open site" }, Tone::Primary, new)),
    ];
    layers.into_iter().flatten().collect()
}

fn spokes(Assignment { shares, .. }: &Assignment) -> Layer {
    let from = Ends::new("areas", shares.iter().map(|share| share.area));
    let to = Ends::new("sites", shares.iter().map(|share| share.site));
    Layer::new("Served from", Tone::Secondary, Shape::Links { from: from.clone(), to }, from)
}

fn roads(plan: &Coverage) -> Option<Layer> {
    let items = Ends::new("roads", 0..plan.roads.as_ref()?.count);
    Some(Layer::new("Road", Tone::Faint, Shape::Links { from: items.clone(), to: items.clone() }, items))
}

fn bare_plan(plan: &Coverage) -> View {
    let (locked, others): (Vec<_>, Vec<_>) =
        (0..plan.sites.len()).partition(|&site| plan.sites[site].lock == Lock::In);
    let mut layers = Vec::from_iter(roads(plan).into_iter().chain(reach(plan, locked.iter().copied())));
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

/// Whether its reach is a disc.
pub fn has_disc(plan: &Coverage, site: &Site) -> bool {
    site.centre.is_some() && site.stated.is_empty() && plan.roads.is_none() && !plan.is_median
}

fn reach(plan: &Coverage, sites: impl Iterator<Item = usize>) -> Option<Layer> {
    let round = |&site: &usize| has_disc(plan, &plan.sites[site]);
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

fn charts(plan: &Coverage, design: &Design, years: &[Rc<Assignment>]) -> Vec<Chart> {
    let (last, tally, mut charts) = (&years[years.len() - 1], Tally::new(plan, &design.open), Vec::new());
    if plan.is_plain() && plan.has_costs && plan.total_weight() > 0.0 {
        charts.push(Chart::Yield { title: "Coverage against spending", points: rollout(plan, design) });
    }
    if years.len() > 1 {
        let values = years.iter().map(|year| year.served).collect();
        let series = vec![Series { label: "Covered weight", tone: Tone::Primary, values }];
        charts.push(Chart::Lines {
            title: "Covered weight by year",
            unit: Unit::NONE,
            across: "Year",
            series,
        });
    }
    let [uncovered, turned_away, once, more] = tally.parts(plan, last);
    let parts = [
        (plan.min_cover == 1).then_some(Bar { label: "Covered once", tone: Tone::Secondary, value: once }),
        Some(Bar { label: "Covered twice or more", tone: Tone::Primary, value: more }),
        plan.has_capacities.then_some(Bar { label: "Turned away", tone: Tone::Alarm, value: turned_away }),
        Some(Bar { label: "Uncovered", tone: Tone::Attention, value: uncovered }),
    ];
    let parts = parts.into_iter().flatten().collect();
    charts.extend((!plan.is_median).then_some(Chart::Parts { title: "Weight", unit: Unit::NONE, parts }));

    let is_shared_out = plan.has_capacities || plan.is_median;
    let brought = |(&site, catchment): (&usize, &Catchment)| {
        [if is_shared_out { last.loads[site] } else { catchment.credited }, plan.sites[site].capacity]
    };
    let mut sites = Vec::from_iter(design.open.iter().zip(&tally.catchments).map(brought));
    sites.order_by(|a, b| b[0].total_cmp(&a[0]));
    let line = |label, tone, part: usize| Series {
        label,
        tone,
        values: sites.iter().map(|site| site[part]).collect(),
    };
    let mut series =
        vec![line(if is_shared_out { "Weight served" } else { "Credited weight" }, Tone::Primary, 0)];
    series.extend(
        (plan.has_capacities && sites.iter().all(|site| site[1].is_finite()))
            .then(|| line("Capacity", Tone::Neutral, 1)),
    );
    charts.push(Chart::Lines {
        title: "What each site brings",
        unit: Unit::NONE,
        across: "Site, by rank",
        series,
    });
    charts
}
