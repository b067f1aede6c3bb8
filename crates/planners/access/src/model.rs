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

use std::ops::{Range, RangeInclusive};

use trunkline_core::contract::{Formulation, Lock, Namer, name};
use trunkline_run::Run;
use trunkline_run::order::Order;
use trunkline_search::exact::Encoding;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::instance::Instance;
use super::{Access, Design, Homing};

/// The pairs and DS3 counts that a model holds: all, or the core that Lagrangian fixing leaves.
#[derive(Clone)]
pub struct Core {
    /// Sites and their hubs.
    pub pairs: Vec<(usize, usize)>,
    /// By site.
    pub ds3: Vec<RangeInclusive<u32>>,
}

impl Core {
    /// Every choice that can pay.
    pub fn whole(instance: &Instance) -> Self {
        let ds3 = instance.least_ds3.iter().map(|&least| least..=u32::MAX).collect();
        Self { pairs: instance.paying_pairs().collect(), ds3 }
    }

    pub fn including(mut self, design: &Design) -> Self {
        self.pairs.extend(design.homings.iter().map(|homing| (homing.site, homing.hub)));
        self.pairs.order_by(Ord::cmp);
        self.pairs.dedup();
        for (range, &count) in self.ds3.iter_mut().zip(&design.ds3) {
            *range = count.min(*range.start())..=count.max(*range.end());
        }
        self
    }
}

/// A site and a hub, with their variables.
#[derive(Clone, Copy)]
pub struct Pair {
    pub hub: usize,
    pub max_ds1: u32,
    /// The paper's x.
    pub ds1: usize,
    /// The paper's y.
    pub homed: usize,
}

/// Where each decision is among a model's variables. All is by site.
pub struct Columns<'a> {
    pub instance: &'a Instance,
    pub pairs: Vec<Vec<Pair>>,
    /// The paper's s: whether the first, second… DS1 is leased.
    pub steps: Vec<Range<usize>>,
    /// The paper's u.
    pub ds3: Vec<usize>,
    total_ds3: usize,
    variable_count: usize,
}

impl<'a> Columns<'a> {
    /// The model without the rows that tie a pair's DS1s to its homing.
    pub fn unlinked(instance: &'a Instance, core: &Core) -> (Self, Model) {
        let (sites, mut model) = (0..instance.site_count(), Model::new(Sense::Minimise));
        let mut pairs = vec![Vec::new(); sites.len()];
        let (mut arrivals, mut max_load) = (vec![Vec::new(); sites.len()], vec![0; sites.len()]);
        for &(site, hub) in &core.pairs {
            let (price, max_ds1) = (instance.ds1_prices(site)[hub], instance.paying_ds1s(site, hub));
            let name = |stem| instance.namer.of(stem, &[instance.id(site), instance.id(hub)]);
            let ds1 =
                model.add_variable(Variable::integer(price).within(0.0, max_ds1.into()).named(name("ds1")));
            let homed = model.add_variable(Variable::binary(0.0).named(name("homed")));
            pairs[site].push(Pair { hub, max_ds1, ds1, homed });
            arrivals[hub].push((ds1, 1.0));
            max_load[hub] += max_ds1;
        }
        let steps = sites.clone().map(|site| add_site(&mut model, instance, site, &pairs[site])).collect();
        let add_hub = |(hub, mut terms): (usize, Vec<_>)| {
            let (least, most) = core.ds3[hub].clone().into_inner();
            let most = most.min(max_load[hub].div_ceil(instance.capacity)).max(least);
            let ds3 = Variable::integer(instance.ds3_price[hub]).within(least.into(), most.into());
            let name = |stem| instance.namer.of(stem, &[instance.id(hub)]);
            let ds3 = model.add_variable(ds3.named(name("ds3")));
            terms.push((ds3, -f64::from(instance.capacity)));
            model.add_constraint(Constraint::at_most(terms, 0.0).named(name("hub_room")));
            ds3
        };
        let ds3: Vec<_> = arrivals.into_iter().enumerate().map(add_hub).collect();
        let total_ds3 = model.add_variable(Variable::integer(0.0).named("total_ds3"));
        let counts = ds3.iter().map(|&variable| (variable, 1.0));
        model.add_constraint(Constraint::equal(counts.chain([(total_ds3, -1.0)]), 0.0).named("count_ds3"));
        (Self { instance, pairs, steps, ds3, total_ds3, variable_count: model.variables.len() }, model)
    }

    /// The paper's model, with its rows (7) and (15). Falling savings make its rows (12) needless.
    pub fn linked(instance: &'a Instance, core: &Core) -> (Self, Model) {
        let (columns, mut model) = Self::unlinked(instance, core);
        for (site, pairs) in columns.pairs.iter().enumerate() {
            for pair in pairs {
                let name = |stem| instance.namer.of(stem, &[instance.id(site), instance.id(pair.hub)]);
                let open = Constraint::at_most([(pair.homed, 1.0), (columns.ds3[pair.hub], -1.0)], 0.0);
                model.add_constraint(pair.homing_row().named(name("only_if_homed")));
                model.add_constraint(open.named(name("only_if_hub")));
            }
        }
        (columns, model)
    }

    /// The DS3s in all, then by hub, then the homings. With those whole, the DS1s are a network flow.
    pub fn priorities(&self) -> Vec<u8> {
        let mut priorities = vec![0; self.variable_count];
        self.pairs.iter().flatten().for_each(|pair| priorities[pair.homed] = 1);
        self.ds3.iter().for_each(|&variable| priorities[variable] = 2);
        priorities[self.total_ds3] = 3;
        priorities
    }
}

impl Pair {
    pub fn homing_row(&self) -> Constraint {
        Constraint::at_most([(self.ds1, 1.0), (self.homed, -f64::from(self.max_ds1))], 0.0)
    }
}

/// Adds a site's steps and its rows (4) and (6).
fn add_site(model: &mut Model, instance: &Instance, site: usize, pairs: &[Pair]) -> Range<usize> {
    let first = model.variables.len();
    let (namer, id) = (instance.namer, instance.id(site));
    for (count, &saving) in (1u32..).zip(&instance.savings[site]) {
        let (saving, least) = if instance.is_hub_problem { (0.0, 1.0) } else { (saving, 0.0) };
        model.add_variable(
            Variable::continuous(-saving).within(least, 1.0).named(namer.of("leased", &[id, &count])),
        );
        model.offset += saving;
    }
    model.offset += instance.residue[site];
    let steps = first..model.variables.len();
    let leased = pairs.iter().map(|pair| (pair.ds1, 1.0));
    let count = Constraint::equal(leased.chain(steps.clone().map(|step| (step, -1.0))), 0.0);
    model.add_constraint(count.named(namer.of("count_ds1", &[id])));
    let homings = pairs.iter().map(|pair| (pair.homed, 1.0));
    let limit = Constraint::at_most(homings, instance.max_homings as f64);
    model.add_constraint(limit.named(namer.of("max_homings", &[id])));
    steps
}

impl Encoding<Access> for Columns<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.instance.design(self.pairs.iter().enumerate().flat_map(|(site, pairs)| {
            pairs.iter().map(move |pair| Homing { site, hub: pair.hub, ds1: values[pair.ds1].round() as u32 })
        }))
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.variable_count];
        for homing in &design.homings {
            let pair = self.pairs[homing.site].iter().find(|pair| pair.hub == homing.hub)?;
            (values[pair.ds1], values[pair.homed]) = (homing.ds1.into(), 1.0);
        }
        for (steps, ds1) in self.steps.iter().zip(design.ds1_by_site()) {
            values[steps.clone()].get_mut(..ds1 as usize)?.fill(1.0);
        }
        for (&variable, &count) in self.ds3.iter().zip(&design.ds3) {
            values[variable] = count.into();
            values[self.total_ds3] += f64::from(count);
        }
        Some(values)
    }
}

const COEFFICIENTS_PER_PAIR: f64 = 7.0;

const NOTES: &str = "Access network design: the least monthly cost of DS1s, DS3s and tandem minutes.
    ds1(site,hub): the DS1s from a site to a hub. Pairs between which no DS1 can pay are left out.
    homed(site,hub): 1 if the site may use the hub.
    leased(site,n): 1 if the site has an n-th DS1. Its cost is what that DS1 saves at the tandem.
    ds3(hub): the DS3s from a hub to the POP. Locks are bounds.
    constant: the tandem's cost with no DS1 at all.";

/// The whole plan's model with readable names, for export.
pub fn formulate(plan: &Access) -> Result<Formulation, String> {
    let mut instance = whole_instance(plan);
    instance.namer = Namer::READABLE;
    Formulation::check_size(COEFFICIENTS_PER_PAIR * instance.paying_pairs().count() as f64)?;
    let (columns, mut model) = Columns::linked(&instance, &Core::whole(&instance));
    for (site, &ds3) in plan.sites.iter().zip(&columns.ds3) {
        if site.lock == Lock::In && !site.may_be_hub {
            model
                .add_constraint(Constraint::at_most([(ds3, 1.0)], 0.0).named(name("not_a_hub", &[&site.id])));
        }
    }
    Ok(Formulation::new(model, NOTES))
}

fn whole_instance(plan: &Access) -> Instance {
    let run = Run::unlimited();
    run.complete(Instance::new(plan, &run)).expect("nothing stops this run")
}

impl Decode for Access {
    /// As if every pair could pay, since finding out takes long.
    fn coefficients(&self) -> f64 {
        let hubs = self.sites.iter().filter(|site| site.may_be_hub).count();
        COEFFICIENTS_PER_PAIR * self.sites.len() as f64 * hubs as f64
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
