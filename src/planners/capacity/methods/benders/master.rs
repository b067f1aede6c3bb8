//! The cheapest capacities that meet all the cuts so far. No design costs less.

use super::cuts::Cut;
use crate::contract::Search;
use crate::order::Order;
use crate::planners::capacity::model::{Layout, covering_row};
use crate::planners::capacity::network::Network;
use crate::planners::capacity::{Capacity, Design};
use crate::run::Stopped;
use crate::solver::mip::{self, FEASIBILITY, Hooks, Incoming, MipOptions, MipStatus};
use crate::solver::model::{Constraint, Model, Sense, Term};

/// For each edge, so many of the tightest cuts start in the model. The others join it when they are broken.
const ROWS_PER_EDGE: usize = 3;
/// The slackest cuts beyond these are forgotten.
const MAX_CUTS: usize = 20_000;
/// A cut that a known optimum misses by this share of its need is false.
const AUDIT_LENIENCE: f64 = 1e-5;
/// A sharp cut's need is scaled to this, so that the solver's tolerance is a far smaller share than a misfit.
const SHARP_NEED: f64 = 1e3;

pub struct Master<'a> {
    network: &'a Network<'a>,
    layout: &'a Layout<'a>,
    search: &'a Search<Capacity>,
    /// Without the cuts.
    model: Model,
    /// By edge: its variables, each with the room that one of it gives.
    tiers: Vec<Vec<Term>>,
    cuts: Vec<Cut>,
    /// The rooms of the last proposal.
    rooms: Vec<f64>,
    pub is_sharp: bool,
}

pub struct Proposal {
    /// By edge. `None` if no capacities were found that beat the best design.
    pub rooms: Option<Vec<f64>>,
    pub cost: f64,
    /// None are cheaper.
    pub is_best: bool,
}

impl<'a> Master<'a> {
    pub fn new(network: &'a Network<'a>, layout: &'a Layout<'a>, search: &'a Search<Capacity>) -> Self {
        let (mut model, edges) = (Model::new(Sense::Minimise), network.graph.edge_count());
        let tiers = (0..edges)
            .map(|edge| layout.add_tiers(&mut model, edge).into_iter().flatten().collect())
            .collect();
        Self {
            network,
            layout,
            search,
            model,
            tiers,
            cuts: Vec::new(),
            rooms: vec![0.0; edges],
            is_sharp: false,
        }
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn has_modules(&self) -> bool {
        self.model.has_integers()
    }

    /// For when the cuts have dried up short of a proof. Returns false if that has been tried.
    pub fn sharpen(&mut self) -> bool {
        !std::mem::replace(&mut self.is_sharp, true)
    }

    /// What a cut's row is multiplied by.
    fn factor(&self, cut: &Cut) -> f64 {
        if self.is_sharp { SHARP_NEED / self.layout.in_units(cut.need) } else { 1.0 }
    }

    /// Keeps those that `rooms` break, unless a known one says as much.
    pub fn add_cuts(&mut self, cuts: impl IntoIterator<Item = Cut>, rooms: &[f64]) {
        for cut in cuts {
            self.search.audit_exclusion(|optimum| {
                cut.shortfall(&self.rooms_of(optimum)) > AUDIT_LENIENCE * cut.need
            });
            if !self.is_broken(&cut, rooms) {
                continue;
            }
            match self.cuts.iter_mut().find(|known| known.weights == cut.weights) {
                Some(known) => known.need = known.need.max(cut.need),
                None => self.cuts.push(cut),
            }
        }
    }

    pub fn admits(&self, rooms: &[f64]) -> bool {
        !self.cuts.iter().any(|cut| self.is_broken(cut, rooms))
    }

    /// By more than the solver would let pass.
    fn is_broken(&self, cut: &Cut, rooms: &[f64]) -> bool {
        self.factor(cut) * self.layout.in_units(cut.shortfall(rooms)) > 2.0 * FEASIBILITY
    }

    /// By edge.
    pub fn rooms_of(&self, design: &Design) -> Vec<f64> {
        let room = |edge| {
            self.network.facility(edge).usable
                * design.held[self.network.facilities[edge]].iter().sum::<f64>()
        };
        (0..self.tiers.len()).map(room).collect()
    }

    /// Proves its bound. With a `node_limit`, modules are whole.
    pub async fn propose(&mut self, node_limit: Option<u64>) -> Result<Proposal, Stopped> {
        let mut ranked: Vec<_> = self.cuts.drain(..).map(|cut| (cut.shortfall(&self.rooms), cut)).collect();
        ranked.order_by(|a, b| b.0.total_cmp(&a.0));
        self.cuts.extend(ranked.into_iter().take(MAX_CUTS).map(|(_, cut)| cut));
        let mut rows: Vec<_> = self.cuts.iter().map(|cut| self.row(cut)).collect();
        let mut model = self.model.clone();
        model.constraints.extend(rows.drain(..rows.len().min(ROWS_PER_EDGE * self.tiers.len())));
        model.variables.iter_mut().for_each(|variable| variable.integer &= node_limit.is_some());

        let options = MipOptions {
            node_limit: node_limit.unwrap_or(u64::MAX),
            lazy_rows: true,
            ..MipOptions::default()
        };
        let money_unit = self.layout.money_unit();
        let mut pool = Pool { rows, search: self.search, money_unit };
        let result = mip::solve(&model, &options, &mut pool, &self.search.run).await;
        self.search.checkpoint().await?;
        self.search.obstacle.set(result.obstacle);
        let rooms = result.solution.as_ref().map(|(values, _)| {
            let room = |tiers: &Vec<Term>| {
                tiers.iter().map(|&(tier, room)| room * values[tier].max(0.0)).sum::<f64>()
            };
            Vec::from_iter(self.tiers.iter().map(|tiers| self.layout.circuit_unit * room(tiers)))
        });
        rooms.iter().for_each(|rooms| self.rooms.clone_from(rooms));
        let cost = money_unit * result.solution.map_or(result.bound, |(_, objective)| objective);
        Ok(Proposal { rooms, cost, is_best: result.status == MipStatus::Optimal })
    }

    fn row(&self, cut: &Cut) -> Constraint {
        let factor = self.factor(cut);
        let weighted = |&(edge, weight): &Term| {
            self.tiers[edge].iter().map(move |&(tier, room)| (tier, factor * weight * room))
        };
        covering_row(
            &self.model,
            cut.weights.iter().flat_map(weighted),
            factor * self.layout.in_units(cut.need),
        )
    }
}

/// The cuts that are not in the model, and the way to the search.
struct Pool<'a> {
    rows: Vec<Constraint>,
    search: &'a Search<Capacity>,
    money_unit: f64,
}

impl Hooks for Pool<'_> {
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        const MAX_AT_ONCE: usize = 50;
        let mut broken: Vec<_> = self
            .rows
            .iter()
            .map(|row| (row.violation(values), row))
            .filter(|&(by, _)| by > FEASIBILITY)
            .collect();
        broken.order_by(|a, b| b.0.total_cmp(&a.0));
        broken.into_iter().take(MAX_AT_ONCE).map(|(_, row)| row.clone()).collect()
    }

    fn incoming(&mut self) -> Option<Incoming> {
        Some(Incoming { objective: self.search.objective()? / self.money_unit, values: None })
    }

    fn on_bound(&mut self, bound: f64) {
        self.search.prove(bound * self.money_unit);
    }
}
