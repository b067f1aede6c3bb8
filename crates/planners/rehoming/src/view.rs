//! Headline figures, the map and the charts.

use trunkline_core::contract::{Chart, Ends, Figures, Layer, Mark, Series, Shape, Tone, Unit, View};

use super::describe::{MONEY, TRUNKS};
use super::evaluate::{Account, summed_load};
use super::methods::ratio::{Totals, order};
use super::{Design, Region, Rehoming, peak};

pub fn figures(plan: &Rehoming, design: &Design) -> Figures {
    let account = Account::new(plan, &design.chosen);
    vec![
        ("offices", design.chosen.offices.len() as f64),
        ("savings", account.savings),
        ("facility_cost", account.facility_cost),
        ("trunks", account.trunks),
    ]
}

pub fn view(plan: &Rehoming, design: Option<&Design>) -> View {
    let region = design.map(|design| &design.chosen);
    let moved = region.map_or(&[][..], |region| &region.offices);
    let new_pop = region
        .filter(|_| !moved.is_empty())
        .and_then(|region| plan.candidates[region.candidate].pop.as_ref());
    let staying: Vec<_> =
        (0..plan.offices.len()).filter(|office| moved.binary_search(office).is_err()).collect();
    let offices = |label, tone, rows: &[usize]| {
        let peaks = rows.iter().map(|&office| peak(&plan.offices[office].load));
        Layer::points(label, tone, Mark::Circle, Ends::new("offices", rows.iter().copied())).sized(
            "Peak load",
            Unit::NONE,
            peaks,
        )
    };
    let pops = |label, tone, mark, rows: Vec<usize>| {
        Layer::points(label, tone, mark, Ends::new("pops", rows)).named()
    };
    let candidates = plan.candidates.iter().filter_map(|candidate| Some(candidate.pop.as_ref()?.row));
    let passed_over = candidates.filter(|&row| new_pop.is_none_or(|pop| pop.row != row)).collect();

    let mut layers = Vec::new();
    if let Some(old) = &plan.old_pop {
        layers.push(homings("Homed as before", Tone::Faint, &staying, old.row));
        if let (Some(new), Some(region)) = (new_pop, region) {
            let [from, to] = [new, old].map(|pop| Ends::new("pops", [pop.row]));
            let facility =
                Layer::new("New facility", Tone::Attention, Shape::Links { from: from.clone(), to }, from);
            layers.push(homings("New homing", Tone::Secondary, moved, new.row));
            layers.push(facility.sized("Size", TRUNKS, [Account::new(plan, region).trunks]));
        }
    }
    layers.extend([
        offices("Office", Tone::Faint, &staying),
        offices("Rehomed office", Tone::Secondary, moved),
        pops("Candidate POP", Tone::Neutral, Mark::Diamond, passed_over),
        pops("Old POP", Tone::Neutral, Mark::Square, plan.old_pop.iter().map(|pop| pop.row).collect()),
        pops("New POP", Tone::Primary, Mark::Square, new_pop.iter().map(|pop| pop.row).collect()),
    ]);
    layers.retain(|layer| !layer.items.rows.is_empty());

    let only_candidate = (plan.candidates.len() == 1).then_some(0);
    let charted = region.map(|region| region.candidate).or(only_candidate);
    let mut charts: Vec<_> =
        charted.and_then(|candidate| savings_chart(plan, candidate)).into_iter().collect();
    charts.extend(
        region.filter(|_| plan.hours > 1 && !moved.is_empty()).map(|region| load_chart(plan, region)),
    );
    View { layers, charts }
}

fn homings(label: &'static str, tone: Tone, offices: &[usize], pop: usize) -> Layer {
    let from = Ends::new("offices", offices.iter().copied());
    let to = Ends::new("pops", offices.iter().map(|_| pop));
    Layer::new(label, tone, Shape::Links { from: from.clone(), to }, from)
}

/// The ratio algorithm stops where the savings are furthest above the cost.
fn savings_chart(plan: &Rehoming, candidate: usize) -> Option<Chart> {
    let mut totals = Totals::new(plan, candidate);
    let step = |office| {
        totals.add(office);
        (totals.savings, totals.facility_cost())
    };
    let (savings, costs): (Vec<_>, Vec<_>) = order(plan, candidate).into_iter().map(step).unzip();
    let net = savings.iter().zip(&costs).map(|(saving, cost)| saving - cost).collect();
    (!savings.is_empty()).then(|| Chart::Lines {
        title: "Cumulative savings against facility cost",
        unit: MONEY,
        across: "Offices in ratio order",
        series: vec![
            Series { label: "Access savings", tone: Tone::Secondary, values: savings },
            Series { label: "Facility cost", tone: Tone::Attention, values: costs },
            Series { label: "Net saving", tone: Tone::Primary, values: net },
        ],
    })
}

fn load_chart(plan: &Rehoming, region: &Region) -> Chart {
    let series = vec![
        Series {
            label: "Facility size",
            tone: Tone::Neutral,
            values: vec![Account::new(plan, region).trunks; plan.hours],
        },
        Series { label: "Load", tone: Tone::Primary, values: summed_load(plan, &region.offices) },
    ];
    Chart::Lines { title: "Load on the new facility", unit: TRUNKS, across: "Hour", series }
}
