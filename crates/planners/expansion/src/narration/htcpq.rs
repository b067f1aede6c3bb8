//! The rules of HTCPQ's steps 0 to 6 in words, each with the numbers that decided it.

use trunkline_core::contract::{Row, StepDescription, Words, counted, listed, number};

use crate::methods::Rule;
use crate::{Expansion, System};

pub fn tell(plan: &Expansion, rule: &Rule, words: &Words) -> StepDescription {
    let id = |link: usize| &plan.links[link].id;
    let owner = |route: usize| id(plan.routes[route].link);
    let a_unit = |system| plan.name_units(system, 1);
    let on_link = |line, link, text| StepDescription {
        focus: vec![plan.spot(link)],
        ..StepDescription::new(line, text)
    };
    let with_route = |line, route: usize, text| StepDescription {
        considered: vec![Row::all("nodes", plan.stops(route))],
        ..on_link(line, plan.routes[route].link, text)
    };
    match *rule {
        Rule::Begin { systems } => {
            let mut systems = systems.to_vec();
            systems.dedup();
            let name = |&system: &usize| {
                format!("{} ({})", plan.systems[system].id, words.capacity(plan.systems[system].capacity))
            };
            let sizes = counted(systems.len(), ["size", "sizes"]);
            StepDescription::new(
                "begin",
                format!("The rules work with {sizes} of system: {}.", listed(systems.iter().map(name))),
            )
        }
        Rule::Force { route } => with_route(
            "begin",
            route,
            format!("{} is locked out, so all its circuits take its route.", owner(route)),
        ),
        Rule::Fill { step, link, period, unmet, system, units } => {
            let text = format!(
                "{} lacks {} in year {}, enough to fill {} outright.",
                id(link),
                words.capacity(unmet),
                plan.years[period],
                plan.name_units(system, units)
            );
            on_link(if step == 0 { "0" } else { "5" }, link, text)
        }
        Rule::Busy { link, unmet: [first, last], at_once, with_growth, system } => {
            let reason = match first >= at_once {
                true => format!("and {} or more count as busy", number(at_once)),
                false => format!(
                    "and {} at the end; growth from {} to {} or more counts as busy",
                    number(last),
                    number(with_growth[0]),
                    number(with_growth[1])
                ),
            };
            let text = format!(
                "{} lacks {} at the start, {reason}, so it gets {}.",
                id(link),
                words.capacity(first),
                a_unit(system)
            );
            on_link("1", link, text)
        }
        Rule::Weigh { route, unmet, system, extra, built } => {
            let verdict = system.map_or("too few to fill any system, so it waits".to_owned(), |system| {
                let price = plan.prices[plan.slot(plan.routes[route].link, system, 0)].unit;
                format!(
                    "and its route of {} would cost {} more in circuits, against {} for {}, so it {}",
                    counted(plan.routes[route].via.len(), ["link", "links"]),
                    words.money(extra),
                    words.money(price),
                    a_unit(system),
                    if built { "is built" } else { "waits" }
                )
            });
            with_route(
                "1",
                route,
                format!("{} lacks {} at the start, {verdict}.", owner(route), words.capacity(unmet)),
            )
        }
        Rule::Suffice { link } => {
            on_link("2", link, format!("The units installed on {} hold all that may come to it.", id(link)))
        }
        Rule::Outgrow { link, own, system } => {
            let text = format!(
                "{} will lack {} of its own by the end, enough to fill {}, so it gets that first.",
                id(link),
                words.capacity(own),
                a_unit(system)
            );
            on_link("2", link, text)
        }
        Rule::Equip { link, own, mean, systems, rank } => {
            let [small, medium, _] = systems.map(|system| &plan.systems[system]);
            let holds = |system: &System| format!("the {} that {} holds", number(system.capacity), system.id);
            let need = match own > 0.0 {
                true => format!("will lack {} of its own by the end", words.capacity(own)),
                false => "has room for its own circuits".to_owned(),
            };
            let with_overflow = format!("with overflow it may lack {} on average", number(mean));
            let reason = match rank {
                2 if own > medium.capacity => format!("more than {}", holds(medium)),
                2 => format!("and {with_overflow}, more than {}", holds(medium)),
                1 => format!("more than {}, and {with_overflow}, within {}", holds(small), holds(medium)),
                _ => format!("and {with_overflow}, within {}", holds(medium)),
            };
            let size = if rank == 0 { "only " } else { "" };
            on_link(
                "2",
                link,
                format!("{} {need}, {reason}, so it gets {size}{}.", id(link), a_unit(systems[rank])),
            )
        }
        Rule::Anticipate { link, own, overflow, spare, system } => {
            let year = plan.years[1];
            let outlook = match own {
                Some(own) => format!(
                    "{} is already large, and will still lack {} by the end",
                    id(link),
                    words.capacity(own)
                ),
                None if overflow == 0.0 => format!("In year {year}, no overflow can come to {}", id(link)),
                None => format!(
                    "In year {year}, {} has {} to spare for an overflow of up to {}",
                    id(link),
                    words.capacity(spare),
                    number(overflow)
                ),
            };
            let verdict = match system {
                Some(system) => format!("so it gets {} in year {year}", a_unit(system)),
                None if overflow > spare => "a shortfall too small to build for".to_owned(),
                None => "so it needs nothing more".to_owned(),
            };
            on_link("3", link, format!("{outlook}, {verdict}."))
        }
        Rule::Fit { route, period, unmet, bottleneck, spare } => {
            let (conjunction, verdict) = if unmet <= spare {
                ("and", "they are all rerouted")
            } else {
                ("but", "it waits for step 5")
            };
            let text = format!(
                "In year {}, {} lacks {}, {conjunction} the tightest link of its route, {}, has {} to spare, so {verdict}.",
                plan.years[period],
                owner(route),
                words.capacity(unmet),
                id(bottleneck),
                number(spare)
            );
            with_route("4", route, text)
        }
        Rule::Choose { route, period, unmet, ref systems, widened, rest, costs: [rerouting, building] } => {
            let rerouting = match rerouting.is_finite() {
                true => format!("rerouting them all costs {}", words.money(rerouting)),
                false => "its route cannot take them all, even with one more small unit".to_owned(),
            };
            let mut moves =
                Vec::from_iter(systems.iter().map(|&system| format!("it gets {}", a_unit(system))));
            moves.extend(widened.map(|link| format!("{} gets a small unit", id(link))));
            moves.extend((rest > 0.0).then(|| format!("it reroutes {}", number(rest))));
            let text = format!(
                "In year {}, {} lacks {}: building costs {} and {rerouting}, so {}.",
                plan.years[period],
                owner(route),
                words.capacity(unmet),
                words.money(building),
                moves.join(" and ")
            );
            let mut description = with_route("5", route, text);
            description.focus.extend(widened.map(|link| plan.spot(link)));
            description
        }
        Rule::Trade { route, period, added, direct, detour, moved } => {
            let verdict = match moved {
                _ if detour >= direct => "so they stay".to_owned(),
                0.0 => "but the route is full".to_owned(),
                _ if moved < added => format!("so it reroutes the {} for which there is room", number(moved)),
                _ => "so it reroutes them".to_owned(),
            };
            let text = format!(
                "In year {}, {} adds {}, at {} each on the link or {} on its route, {verdict}.",
                plan.years[period],
                owner(route),
                words.capacity(added),
                words.money(direct),
                words.money(detour)
            );
            with_route("6", route, text)
        }
    }
}
