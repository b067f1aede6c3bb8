//! The linearised MILP of the paper's §2.3, over some or all pairs of a site i and a hub j.
//!
//! ```text
//! min  Σ cᵢⱼ xᵢⱼ + Σ fⱼ uⱼ + Σ vᵢₖ (1 − sᵢₖ) + Σ residueᵢ
//! (4), (6)  Σⱼ xᵢⱼ = Σₖ sᵢₖ,  Σⱼ yᵢⱼ ≤ max_homings
//!           Σᵢ xᵢⱼ ≤ C uⱼ
//! (7), (15) xᵢⱼ ≤ max_ds1ᵢⱼ yᵢⱼ,  yᵢⱼ ≤ uⱼ
//! ```
//!
//! x counts DS1s at the price c, and u DS3s at the price f, each of which holds C DS1s. y is a homing. sᵢₖ says
//! that site i leases a k-th DS1, which saves vᵢₖ at the tandem. The methods' comments use the same letters.
//!
//! With a catalogue, a hub has a u for each module, and a pair an x for each line. The second row then weighs both by
//! their room. An office with several lines has a share zᵢₘ of each mix in place of the sᵢₖ, with Σₘ zᵢₘ = 1 and, for
//! each line, Σⱼ xᵢⱼ = Σₘ countₘ zᵢₘ. The tandem's cost is convex in the counts, so the shares need not be whole.
//! Where a hub's room is no pool, [`super::fitting`] adds the ways to fill each multiplexer.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use trunkline_core::contract::{Formulation, Lock, Namer, name};
use trunkline_core::packing::Lot;
use trunkline_run::Run;
use trunkline_run::order::Order;
use trunkline_search::exact::Encoding;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::fitting::add_fillings;
use super::instance::Instance;
use super::{Access, Design, Homing};

/// The pairs and levels that a model holds: all, or the core that Lagrangian fixing leaves.
#[derive(Clone)]
pub struct Core {
    /// Sites and their hubs.
    pub pairs: Vec<(usize, usize)>,
    /// By site.
    pub levels: Vec<RangeInclusive<u32>>,
}

impl Core {
    /// Every choice that can pay.
    pub fn whole(instance: &Instance) -> Self {
        let levels = instance.least_level.iter().map(|&least| least..=u32::MAX).collect();
        Self { pairs: instance.paying_pairs().collect(), levels }
    }

    pub fn including(mut self, instance: &Instance, design: &Design) -> Self {
        self.pairs.extend(design.homings.iter().map(|homing| (homing.site, homing.hub)));
        self.pairs.order_by(Ord::cmp);
        self.pairs.dedup();
        for (range, level) in self.levels.iter_mut().zip(instance.levels(design)) {
            *range = level.min(*range.start())..=level.max(*range.end());
        }
        self
    }
}

/// A site, a hub and a line, with their variables.
#[derive(Clone, Copy)]
pub struct Pair {
    pub hub: usize,
    pub line: usize,
    pub max_ds1: u32,
    /// The paper's x.
    pub ds1: usize,
    /// The paper's y, which the lines share.
    pub homed: usize,
}

/// Where each decision is among a model's variables. All is by site.
pub struct Columns<'a> {
    pub instance: &'a Instance,
    pub pairs: Vec<Vec<Pair>>,
    /// The paper's s: whether the first, second… DS1 is leased. With several lines, the shares of the mixes.
    pub steps: Vec<Range<usize>>,
    /// The paper's u, with its module.
    pub ds3: Vec<Vec<(usize, usize)>>,
    /// False if some hub has too many fillings, so that a solution's lines may not fit its trunks.
    pub is_exact: bool,
    /// By trunk, its leases at all hubs.
    totals: Vec<usize>,
    variable_count: usize,
}

impl<'a> Columns<'a> {
    /// The model without the rows that tie a pair's DS1s to its homing.
    pub fn unlinked(instance: &'a Instance, core: &Core) -> (Self, Model) {
        let (sites, mut model) = (0..instance.site_count(), Model::new(Sense::Minimise));
        let mut pairs = vec![Vec::new(); sites.len()];
        // By hub and line: the variables, and the room and the most of the lines.
        let mut arrivals = vec![vec![Vec::new(); instance.lines.len()]; sites.len()];
        let mut lots = vec![Vec::from_iter(instance.lines.iter().map(|line| (line.room, 0))); sites.len()];
        for &(site, hub) in &core.pairs {
            let first = pairs[site].len();
            for (index, line) in instance.lines.iter().enumerate() {
                let (price, max_ds1) = (line.prices(site)[hub], line.paying(site, hub));
                let mut pair = Pair { hub, line: index, max_ds1, ds1: 0, homed: 0 };
                if max_ds1 > 0 || !instance.is_mixed() {
                    let name = pair.name(instance, site, if instance.is_mixed() { "lines" } else { "ds1" });
                    pair.ds1 =
                        model.add_variable(Variable::integer(price).within(0.0, max_ds1.into()).named(name));
                    pairs[site].push(pair);
                    arrivals[hub][index].push(pair.ds1);
                    lots[hub][index].1 += u64::from(max_ds1);
                }
            }
            let name = instance.namer.of("homed", &[instance.id(site), instance.id(hub)]);
            let homed = model.add_variable(Variable::binary(0.0).named(name));
            pairs[site][first..].iter_mut().for_each(|pair| pair.homed = homed);
        }
        let steps = sites.clone().map(|site| add_site(&mut model, instance, site, &pairs[site])).collect();
        let loaded = lots.iter().filter(|lines| lines.iter().any(|&(_, count)| count > 0)).count();
        let (mut ds3, mut is_exact) = (Vec::new(), true);
        for (hub, (lines, arrivals)) in lots.iter_mut().zip(&arrivals).enumerate() {
            let (ladder, (least, most)) = (&instance.ladders[hub], core.levels[hub].clone().into_inner());
            let max_load = lines.iter().map(|&(room, count)| u64::from(room) * count).sum();
            let most = most.min(ladder.holding(max_load)).max(least);
            lines
                .iter_mut()
                .for_each(|(room, count)| *count = (ladder.at(most).room / u64::from(*room)).min(*count));
            let modules = add_hub(&mut model, instance, hub, least..=most, (lines, arrivals));
            let budget = instance.max_fillings / loaded.max(1);
            is_exact &= instance.is_pooled
                || add_fillings(&mut model, instance, hub, (lines, arrivals), &modules, budget);
            ds3.push(modules);
        }
        let add_total = |(trunk, id)| {
            let [total, count] = match instance.trunk_ids.len() {
                1 => ["total_ds3", "count_ds3"].map(str::to_owned),
                _ => ["total_trunks", "count_trunks"].map(|stem| instance.namer.of(stem, &[id])),
            };
            let total = model.add_variable(Variable::integer(0.0).named(total));
            let own = ds3.iter().flatten().filter(|&&(_, module)| instance.modules[module].trunk == trunk);
            let terms = own.map(|&(variable, _)| (variable, 1.0)).chain([(total, -1.0)]);
            model.add_constraint(Constraint::equal(terms, 0.0).named(count));
            total
        };
        let totals =
            instance.trunk_ids.iter().map(|id| id as &dyn Display).enumerate().map(add_total).collect();
        (Self { instance, pairs, steps, ds3, is_exact, totals, variable_count: model.variables.len() }, model)
    }

    /// The paper's model, with its rows (7) and (15). Falling savings make its rows (12) needless.
    pub fn linked(instance: &'a Instance, core: &Core) -> (Self, Model) {
        let (columns, mut model) = Self::unlinked(instance, core);
        for (site, pairs) in columns.pairs.iter().enumerate() {
            for lines in pairs.chunk_by(|a, b| a.hub == b.hub) {
                for pair in lines {
                    model.add_constraint(pair.homing_row().named(pair.name(instance, site, "only_if_homed")));
                }
                let Pair { hub, homed, .. } = lines[0];
                let open =
                    columns.ds3[hub].iter().map(|&(variable, _)| (variable, -1.0)).chain([(homed, 1.0)]);
                let name = instance.namer.of("only_if_hub", &[instance.id(site), instance.id(hub)]);
                model.add_constraint(Constraint::at_most(open, 0.0).named(name));
            }
        }
        (columns, model)
    }

    /// The DS3s in all, then by hub, then the homings. With those whole, the DS1s of one line are a network flow.
    pub fn priorities(&self) -> Vec<u8> {
        let mut priorities = vec![0; self.variable_count];
        self.pairs.iter().flatten().for_each(|pair| priorities[pair.homed] = 1);
        self.ds3.iter().flatten().for_each(|&(variable, _)| priorities[variable] = 2);
        self.totals.iter().for_each(|&variable| priorities[variable] = 3);
        priorities
    }

    /// By site, the trunks of a solution, and their room.
    pub fn hub_sizes(&self, values: &[f64]) -> [Vec<f64>; 2] {
        [false, true].map(|by_room| {
            let size = |&(variable, module): &(usize, usize)| {
                values[variable] * if by_room { self.instance.modules[module].room.into() } else { 1.0 }
            };
            self.ds3.iter().map(|modules| modules.iter().map(size).sum()).collect()
        })
    }
}

impl Pair {
    fn name(&self, instance: &Instance, site: usize, stem: &str) -> String {
        let parts: [&dyn Display; 3] =
            [instance.id(site), instance.id(self.hub), &instance.lines[self.line].id];
        instance.namer.of(stem, &parts[..2 + usize::from(instance.is_mixed())])
    }

    pub fn homing_row(&self) -> Constraint {
        Constraint::at_most([(self.ds1, 1.0), (self.homed, -f64::from(self.max_ds1))], 0.0)
    }
}

/// Adds a hub's modules, each within the counts that these levels have of it, and its row of room.
fn add_hub(
    model: &mut Model,
    instance: &Instance,
    hub: usize,
    levels: RangeInclusive<u32>,
    (lines, arrivals): (&[Lot], &[Vec<usize>]),
) -> Vec<(usize, usize)> {
    let (ladder, namer, id, is_alone) =
        (&instance.ladders[hub], instance.namer, instance.id(hub), instance.modules.len() == 1);
    let (mut least, mut most) = (ladder.counts(*levels.start()), ladder.counts(*levels.end()));
    for level in levels.clone().filter(|_| !is_alone) {
        for (module, count) in ladder.counts(level).into_iter().enumerate() {
            (least[module], most[module]) = (least[module].min(count), most[module].max(count));
        }
    }
    if !instance.is_pooled {
        // Other equipment than a level's may be the cheapest, but never more of a module than holds all lines by itself.
        for (index, module) in instance.modules.iter().enumerate() {
            let taken = lines.iter().filter(|&&(room, _)| module.holds(room) > 0);
            let enough: u64 = taken.map(|&(room, count)| count.div_ceil(module.holds(room))).sum();
            (least[index], most[index]) = (0, (enough as u32).max(u32::from(*levels.start() > 0)));
        }
    }
    let of_line = |(variables, &(room, _)): (&Vec<usize>, &Lot)| {
        Vec::from_iter(variables.iter().map(|&variable| (variable, f64::from(room))))
    };
    let (mut load, mut variables) =
        (Vec::from_iter(arrivals.iter().zip(lines).flat_map(of_line)), Vec::new());
    for (index, module) in
        instance.modules.iter().enumerate().filter(|&(index, _)| is_alone || most[index] > 0)
    {
        let name = match is_alone {
            true => namer.of("ds3", &[id]),
            false => namer.of("trunks", &[id, &instance.trunk_ids[module.trunk], &module.multiplexers[0].1]),
        };
        let variable =
            Variable::integer(ladder.prices[index]).within(least[index].into(), most[index].into());
        let variable = model.add_variable(variable.named(name));
        load.push((variable, -f64::from(module.room)));
        variables.push((variable, index));
    }
    model.add_constraint(Constraint::at_most(load, 0.0).named(namer.of("hub_room", &[id])));
    if !(is_alone && instance.is_pooled) && *levels.start() > 0 {
        let trunks = variables.iter().map(|&(variable, _)| (variable, 1.0));
        model.add_constraint(Constraint::at_least(trunks, 1.0).named(namer.of("is_hub", &[id])));
    }
    variables
}

/// Adds a site's steps or mixes, and its rows (4) and (6).
fn add_site(model: &mut Model, instance: &Instance, site: usize, pairs: &[Pair]) -> Range<usize> {
    let first = model.variables.len();
    let (namer, id) = (instance.namer, instance.id(site));
    let leased = |line: usize| pairs.iter().filter(move |pair| pair.line == line).map(|pair| (pair.ds1, 1.0));
    if let Some(mixes) = instance.mixes.get(site) {
        for mix in &mixes.useful {
            let parts = Vec::from_iter(
                [id as &dyn Display].into_iter().chain(mix.counts.iter().map(|count| count as _)),
            );
            model.add_variable(
                Variable::continuous(mix.tandem_cost).within(0.0, 1.0).named(namer.of("mix", &parts)),
            );
        }
        let shares = (first..model.variables.len()).map(|share| (share, 1.0));
        model.add_constraint(Constraint::equal(shares, 1.0).named(namer.of("one_mix", &[id])));
        for (index, line) in instance.lines.iter().enumerate() {
            let counts =
                (first..).zip(&mixes.useful).map(|(share, mix)| (share, -f64::from(mix.counts[index])));
            model.add_constraint(
                Constraint::equal(leased(index).chain(counts), 0.0)
                    .named(namer.of("count_lines", &[id, &line.id])),
            );
        }
    } else {
        for (count, &saving) in (1u32..).zip(&instance.ds1().savings[site]) {
            let (saving, least) = if instance.is_hub_problem { (0.0, 1.0) } else { (saving, 0.0) };
            model.add_variable(
                Variable::continuous(-saving).within(least, 1.0).named(namer.of("leased", &[id, &count])),
            );
            model.offset += saving;
        }
        model.offset += instance.ds1().residue[site];
        let steps = (first..model.variables.len()).map(|step| (step, -1.0));
        model.add_constraint(
            Constraint::equal(leased(0).chain(steps), 0.0).named(namer.of("count_ds1", &[id])),
        );
    }
    let homings = pairs.chunk_by(|a, b| a.hub == b.hub).map(|lines| (lines[0].homed, 1.0));
    let limit = Constraint::at_most(homings, instance.max_homings as f64);
    model.add_constraint(limit.named(namer.of("max_homings", &[id])));
    first..model.variables.len()
}

impl Encoding<Access> for Columns<'_> {
    fn design(&self, values: &[f64]) -> Design {
        let homings = self.pairs.iter().enumerate().flat_map(|(site, pairs)| {
            pairs.iter().map(move |&Pair { hub, line, ds1, .. }| Homing {
                site,
                hub,
                line,
                ds1: values[ds1].round() as u32,
            })
        });
        self.instance.equip(Design::new(self.pairs.len(), homings), &|hub| {
            let mut counts = vec![0; self.instance.modules.len()];
            self.ds3[hub]
                .iter()
                .for_each(|&(variable, module)| counts[module] = values[variable].round() as u32);
            Some(counts)
        })
    }

    /// Each hub gets the cheapest equipment with its room. A design does not say how its multiplexers are filled.
    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        if !self.instance.is_pooled {
            return None;
        }
        let (instance, mut values) = (self.instance, vec![0.0; self.variable_count]);
        let mut counts = vec![vec![0; instance.lines.len()]; instance.site_count()];
        for homing in &design.homings {
            let pair = self.pairs[homing.site]
                .iter()
                .find(|pair| (pair.hub, pair.line) == (homing.hub, homing.line))?;
            (values[pair.ds1], values[pair.homed]) = (homing.ds1.into(), 1.0);
            counts[homing.site][homing.line] = homing.ds1.checked_add(counts[homing.site][homing.line])?;
        }
        for (site, (steps, counts)) in self.steps.iter().zip(counts).enumerate() {
            match instance.mixes.get(site) {
                Some(mixes) => {
                    values[steps.start + mixes.useful.iter().position(|mix| mix.counts == counts)?] = 1.0
                }
                None => values[steps.clone()].get_mut(..counts[0] as usize)?.fill(1.0),
            }
        }
        for ((modules, ladder), level) in
            self.ds3.iter().zip(instance.ladders.iter()).zip(instance.levels(design))
        {
            for (module, count) in
                ladder.counts(level).into_iter().enumerate().filter(|&(_, count)| count > 0)
            {
                values[modules.iter().find(|own| own.1 == module)?.0] = count.into();
                values[self.totals[instance.modules[module].trunk]] += f64::from(count);
            }
        }
        Some(values)
    }
}

const COEFFICIENTS_PER_PAIR: f64 = 7.0;
const MAX_EXPORTED_FILLINGS: usize = 500_000;

const NOTES: &str = "Access network design: the least monthly cost of DS1s, DS3s and tandem minutes.
    ds1(site,hub): the DS1s from a site to a hub. Pairs between which no DS1 can pay are left out.
    homed(site,hub): 1 if the site may use the hub.
    leased(site,n): 1 if the site has an n-th DS1. Its cost is what that DS1 saves at the tandem.
    ds3(hub): the DS3s from a hub to the POP. Locks are bounds.
    constant: the tandem's cost with no DS1 at all.";

const CATALOGUE_NOTES: &str = "
    With several trunks, trunks(hub,facility,n) takes the place of ds3: those leased with n multiplexers that take lines.
    Its bounds are the counts that the hub's cheapest equipment for some load has.
    With several lines, lines(site,hub,facility) takes the place of ds1, and mix(site,counts) that of leased:
    1 if the site has so many of each line. Its cost is the tandem's, and there is no constant.
    Where the sum of their slots does not tell whether lines fit, filled(hub,facility,counts) is how many of a facility's
    multiplexers have places for so many of each line.";

/// The whole plan's model with readable names, for export.
pub fn formulate(plan: &Access) -> Result<Formulation, String> {
    let mut instance = whole_instance(plan);
    instance.namer = Namer::READABLE;
    Formulation::check_size(
        COEFFICIENTS_PER_PAIR
            * (instance.paying_pairs().count() * kinds(plan)
                + instance.mixes.iter().map(|mixes| mixes.useful.len()).sum::<usize>()) as f64,
    )?;
    let (columns, mut model) = Columns::linked(&instance, &Core::whole(&instance));
    if !columns.is_exact {
        return Err("The model is too large to write: a hub's multiplexers can be filled in too many ways. \
                    List fewer lines, or give each trunk a size that all their slots divide."
            .to_owned());
    }
    for (site, ds3) in plan.sites.iter().zip(&columns.ds3) {
        if site.lock == Lock::In && !site.may_be_hub {
            model.add_constraint(
                Constraint::at_most(ds3.iter().map(|own| (own.0, 1.0)), 0.0)
                    .named(name("not_a_hub", &[&site.id])),
            );
        }
    }
    Ok(Formulation::new(model, &[NOTES, if kinds(plan) > 1 { CATALOGUE_NOTES } else { "" }].concat()))
}

/// Each further facility adds about as many coefficients as a pair has with two.
fn kinds(plan: &Access) -> usize {
    plan.lines.len() + plan.trunks.len() - 1
}

fn whole_instance(plan: &Access) -> Instance {
    let run = Run::unlimited();
    let mut instance = run.complete(Instance::new(plan, &run)).expect("nothing stops this run");
    instance.max_fillings = MAX_EXPORTED_FILLINGS;
    instance
}

impl Decode for Access {
    /// As if every pair could pay, since finding out takes long.
    fn coefficients(&self) -> f64 {
        let hubs = self.sites.iter().filter(|site| site.may_be_hub).count();
        COEFFICIENTS_PER_PAIR * self.sites.len() as f64 * (hubs * kinds(self)) as f64
    }

    fn decode(&self, values: &[f64]) -> Design {
        let instance = whole_instance(self);
        Columns::unlinked(&instance, &Core::whole(&instance)).0.design(values)
    }

    fn encode(&self, design: &Design) -> Option<Vec<f64>> {
        let instance = whole_instance(self);
        Columns::unlinked(&instance, &Core::whole(&instance)).0.values(design)
    }
}
