//! Cuts each link, node and shared-risk group in turn, and ranks them by what stays lost.

use std::cmp::Ordering;

use indexmap::IndexMap;
use serde::Serialize;
use trunkline_core::contract::{
    Congestion, Damage, LeasedLink, Part, Problem, RISK_GROUPS, Row, Stake, Unit, View, counted, id_of,
    number, percent,
};
use trunkline_run::Run;
use trunkline_run::order::Order;

use super::{RowName, RowNames, Subject};

/// Losses that differ by a smaller share of the whole are the same but for rounding.
const SAME_LOSS: f64 = 1e-9;
/// For the best recovery from one failure, however many are waiting.
const MIN_SECONDS: f64 = 0.5;
/// A town has a hundred thousand things that can fail, and most take out one home.
const MAX_LISTED: usize = 5_000;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Failures {
    /// What is at stake, such as "Traffic".
    pub label: String,
    pub unit: Unit,
    /// All that the design serves while nothing has failed.
    pub total: f64,
    /// What the network does to recover.
    pub recovery: String,
    /// The worst of them, in a sentence or two.
    pub summary: String,
    /// The worst first, and at most 5,000.
    pub failures: Vec<Failure>,
    /// How many more there was no time to try.
    pub untried: usize,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Failure {
    /// The id of the row, or the name of the group or the leased line.
    pub name: String,
    pub kind: FailureKind,
    /// What is interrupted, before any recovery.
    pub hit: f64,
    /// What stays lost after the best recovery that was found.
    pub lost: f64,
    /// The same, as a share of the total.
    pub lost_share: f64,
    /// No recovery loses less. It equals `lost` unless time ran out.
    pub least_lost: f64,
    /// What the recovery adds to the objective while it lasts.
    pub extra_cost: Option<f64>,
    /// The loss in words or, where nothing is lost, what the recovery costs.
    pub loss: String,
    /// The ids of the rows that fail, by table.
    pub down: RowNames,
    /// For a link that the plan has no row for, the ids of its two ends.
    pub between: RowNames,
    /// The places that lose some of their service.
    pub cut_off: RowNames,
    /// The links or sites that take over traffic.
    pub relief: RowNames,
    /// In an IP network, the busiest link after it.
    pub congestion: Option<Congestion>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum FailureKind {
    Link,
    Node,
    Group,
}

struct Outage {
    name: String,
    kind: FailureKind,
    down: Vec<Row>,
    between: Vec<Row>,
}

/// Every outage gets a quick recovery first. The time that is left goes into the best one, worst outage first.
pub fn failures(subject: &Subject, run: &Run) -> Result<Failures, Problem> {
    subject.objective()?;
    let planner = subject.description.name;
    let design = subject.design.resilience();
    let design = design.ok_or_else(|| Problem::general(format!("Failures do not apply to {planner}.")))?;
    let Stake { label, unit, total, recovery } = design.stake();
    let mut outages = risk_groups(subject);
    outages.extend(design.exposed().into_iter().map(|row| alone(subject, row)));
    let count = outages.len();
    let in_time = outages.into_iter().take_while(|_| run.seconds_left() > 0.0);
    let mut tried: Vec<_> = in_time.map(|outage| (design.damage(&outage.down, None), outage)).collect();
    let untried = count - tried.len();
    tried.extend(design.leased_links().into_iter().map(|LeasedLink { name, ends, damage }| {
        (damage, Outage { name, kind: FailureKind::Link, down: Vec::new(), between: ends.into() })
    }));

    let (scale, words) = (Scale { total }, &subject.words);
    scale.rank(&mut tried);
    let mut open: Vec<_> = tried.iter_mut().filter(|(damage, _)| scale.is_open(damage)).rev().collect();
    while let Some((damage, outage)) = open.pop().filter(|_| run.seconds_left() > 0.0) {
        // One hard packing must not take the time of all the others.
        let seconds = (run.seconds_left() / (open.len() + 1) as f64).max(MIN_SECONDS);
        *damage = design.damage(&outage.down, Some(&run.part(seconds)));
    }
    scale.rank(&mut tried);

    // Adding zero turns −0, which an empty sum gives, into 0.
    let failure = |(damage, outage): (Damage, Outage)| Failure {
        name: outage.name,
        kind: outage.kind,
        hit: damage.hit + 0.0,
        lost: damage.lost + 0.0,
        lost_share: scale.share(damage.lost) + 0.0,
        least_lost: if scale.is_open(&damage) { damage.least_lost } else { damage.lost } + 0.0,
        extra_cost: damage.extra_cost,
        loss: match damage.lost {
            0.0 => {
                let extra =
                    words.signed(damage.extra_cost.unwrap_or_default(), subject.description.money(), 0.0);
                if extra.is_empty() { "none".to_owned() } else { format!("none · {extra}") }
            }
            lost => {
                let (limit, [amount, _]) =
                    (if scale.is_open(&damage) { "≤ " } else { "" }, words.parts(lost, unit, 0.0));
                format!("{limit}{amount} · {}", percent(scale.share(lost)))
            }
        },
        down: subject.names(outage.down),
        between: subject.names(outage.between),
        cut_off: subject.names(damage.cut_off),
        relief: subject.names(damage.relief),
        congestion: damage.congestion,
    };
    let all = tried.len();
    let failures = Vec::from_iter(tried.into_iter().take(MAX_LISTED).map(failure));
    let of_losses = summary(&failures, untried, |failure| {
        let (lost, share) = (words.measure(failure.lost, unit), percent(failure.lost_share));
        // An amount without a unit must say what it is of.
        let of = if unit == Unit::NONE {
            words.label(&format!(" of the {}", label.to_lowercase()))
        } else {
            String::new()
        };
        format!("{lost} ({share}){of}")
    });
    let mut summary = congestion_summary(&failures).unwrap_or(of_losses);
    if all > MAX_LISTED {
        let [listed, all] = [MAX_LISTED, all].map(|count| number(count as f64));
        summary += &format!(" Of the {all} that were tried, the worst {listed} are kept.");
    }
    Ok(Failures {
        label: words.label(label),
        unit,
        total,
        recovery: words.label(recovery),
        summary,
        failures,
        untried,
    })
}

/// The map with some rows down. `None` for a planner that does not know the loads then.
pub fn outage(subject: &Subject, down: &RowNames) -> Result<Option<View>, Problem> {
    subject.objective()?;
    let names = down
        .iter()
        .flat_map(|(table, ids)| ids.iter().map(|id| RowName { table: table.clone(), id: id.clone() }));
    let rows: Vec<_> = names.map(|name| subject.find(&name)).collect::<Result<_, _>>()?;
    Ok(subject.design.resilience().and_then(|design| design.view(&rows)))
}

fn congestion_summary(failures: &[Failure]) -> Option<String> {
    let worst = failures.first()?;
    let Congestion { link, utilisation, .. } =
        worst.congestion.as_ref().filter(|worst| worst.utilisation > 0.0)?;
    let kind = if worst.kind == FailureKind::Group { " (group)" } else { "" };
    let over =
        failures.iter().filter(|failure| failure.congestion.as_ref().is_some_and(|it| it.is_over_threshold));
    let over = match over.count() {
        0 => "No failure takes a link over the threshold".to_owned(),
        count => format!(
            "A link is over the threshold after {} of the {}",
            number(count as f64),
            counted(failures.len(), ["failure", "failures"])
        ),
    };
    let cutting = match failures
        .iter()
        .filter(|failure| failure.kind == FailureKind::Link && failure.lost > 0.0)
        .count()
    {
        0 => String::new(),
        count => format!(" {} off traffic.", counted(count, ["link's failure cuts", "links' failures cut"])),
    };
    Some(format!(
        "The worst failure is {}{kind}, which loads {link} to {}. {over}.{cutting}",
        worst.name,
        percent(*utilisation)
    ))
}

fn summary(failures: &[Failure], untried: usize, amount: impl Fn(&Failure) -> String) -> String {
    let loss = |failure: &Failure| {
        let group = if failure.kind == FailureKind::Group { " (group)" } else { "" };
        let limit = if failure.least_lost < failure.lost { "at most " } else { "" };
        format!("{}{group}, which loses {limit}{}", failure.name, amount(failure))
    };
    let worst_link = failures.iter().find(|failure| failure.kind == FailureKind::Link);
    let Some(worst) = failures.first().filter(|worst| worst.lost > 0.0) else {
        return match (failures, untried) {
            ([], 0) => "The design has nothing that could fail.",
            ([], _) => "No failure could be tried in time.",
            _ => "No failure that was tried loses anything.",
        }
        .to_owned();
    };
    let of_links = match worst_link.filter(|_| worst.kind != FailureKind::Link) {
        Some(link) if link.lost > 0.0 => format!(" The worst link is {}.", loss(link)),
        Some(_) => " No single link loses anything.".to_owned(),
        None => String::new(),
    };
    format!("The worst failure is {}.{of_links}", loss(worst))
}

/// Measures losses against all that is at stake.
struct Scale {
    total: f64,
}

impl Scale {
    fn share(&self, loss: f64) -> f64 {
        if self.total > 0.0 { loss / self.total } else { 0.0 }
    }

    /// A better recovery may exist.
    fn is_open(&self, damage: &Damage) -> bool {
        self.share(damage.lost - damage.least_lost) > SAME_LOSS
    }

    /// By the congestion that follows where that is known, then by loss, then by the cost of recovery, then by what is interrupted.
    fn rank(&self, tried: &mut [(Damage, Outage)]) {
        let severity = |damage: &Damage| {
            let peak = damage.congestion.as_ref().map_or(0.0, |congestion| congestion.utilisation);
            [
                (peak / SAME_LOSS).round(),
                (self.share(damage.lost) / SAME_LOSS).round(),
                damage.extra_cost.unwrap_or_default(),
                damage.hit,
            ]
        };
        tried.order_by(|(a, _), (b, _)| severity(b).partial_cmp(&severity(a)).unwrap_or(Ordering::Equal));
    }
}

fn alone(subject: &Subject, row: Row) -> Outage {
    let kind = if subject.description.table_for(Part::Links).is_some_and(|links| links.name == row.table) {
        FailureKind::Link
    } else {
        FailureKind::Node
    };
    Outage { name: subject.id(row).to_string(), kind, down: vec![row], between: Vec::new() }
}

fn risk_groups(subject: &Subject) -> Vec<Outage> {
    let mut groups = IndexMap::<_, Vec<Row>>::new();
    let specs = subject.description.tables.iter().filter(|spec| spec.column(RISK_GROUPS).is_some());
    for row in specs.flat_map(|spec| subject.rows(spec)) {
        let cell = subject.cell(row, RISK_GROUPS);
        let names = cell.items().iter().filter(|name| !name.is_empty());
        for name in names.filter_map(id_of) {
            let rows = groups.entry(name).or_default();
            rows.extend(Some(row).filter(|row| rows.last() != Some(row)));
        }
    }
    groups
        .into_iter()
        .map(|(name, down)| Outage {
            name: name.to_string(),
            kind: FailureKind::Group,
            down,
            between: Vec::new(),
        })
        .collect()
}
