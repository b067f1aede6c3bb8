//! The Benders master problem: the cheapest capacities that meet all cuts so far. It is a relaxation, so its
//! bound holds for the plan.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_run::order::Order;
use trunkline_solver::mip::{self, ExternalIncumbent, FEASIBILITY, Hooks, MipOptions, MipStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Term};

use super::cuts::Cut;
use super::parameters::PARAMETERS;
use crate::model::{ArcFlowModel, covering_row};
use crate::network::Network;
use crate::{Capacity, Design};

/// A cut that a known optimum violates by this share of its right-hand side is invalid.
const AUDIT_TOLERANCE: f64 = 1e-5;
/// A rescaled cut has this right-hand side, so that the solver's absolute tolerance is a far smaller share of
/// it than any overload that counts.
const RESCALED_RHS: f64 = 1e3;

pub struct Master<'a> {
    network: &'a Network<'a>,
    arc_flow: &'a ArcFlowModel<'a>,
    search: &'a Search<Capacity>,
    /// Without the cuts.
    model: Model,
    /// By edge: its variables, each with the capacity that one of it gives.
    tiers: Vec<Vec<Term>>,
    cuts: Vec<Cut>,
    /// The capacities of the last proposal.
    capacities: Vec<f64>,
    pub is_rescaled: bool,
}

pub struct Proposal {
    /// By edge. `None` if the master found nothing cheaper than the incumbent.
    pub capacities: Option<Vec<f64>>,
    pub cost: f64,
    /// The master was solved to optimality.
    pub is_optimal: bool,
}

impl<'a> Master<'a> {
    pub fn new(
        network: &'a Network<'a>,
        arc_flow: &'a ArcFlowModel<'a>,
        search: &'a Search<Capacity>,
    ) -> Self {
        let (mut model, edges) = (Model::new(Sense::Minimise), network.graph.edge_count());
        let tiers = (0..edges)
            .map(|edge| arc_flow.add_tiers(&mut model, edge).into_iter().flatten().collect())
            .collect();
        Self {
            network,
            arc_flow,
            search,
            model,
            tiers,
            cuts: Vec::new(),
            capacities: vec![0.0; edges],
            is_rescaled: false,
        }
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn has_modules(&self) -> bool {
        self.model.has_integers()
    }

    /// Rescales the cuts, for when no more are violated but a gap remains. Returns false if they already are.
    pub fn rescale(&mut self) -> bool {
        !std::mem::replace(&mut self.is_rescaled, true)
    }

    /// What a cut's row is multiplied by.
    fn row_scale(&self, cut: &Cut) -> f64 {
        if self.is_rescaled { RESCALED_RHS / self.arc_flow.in_units(cut.rhs) } else { 1.0 }
    }

    /// Adds the cuts that `capacities` violate. Of two with the same weights, the stronger is kept.
    pub fn add_cuts(&mut self, cuts: impl IntoIterator<Item = Cut>, capacities: &[f64]) {
        for cut in cuts {
            self.search.audit_exclusion(|optimum| {
                cut.violation(&self.capacities_of(optimum)) > AUDIT_TOLERANCE * cut.rhs
            });
            if !self.is_violated(&cut, capacities) {
                continue;
            }
            match self.cuts.iter_mut().find(|known| known.weights == cut.weights) {
                Some(known) => known.rhs = known.rhs.max(cut.rhs),
                None => self.cuts.push(cut),
            }
        }
    }

    pub fn is_satisfied_by(&self, capacities: &[f64]) -> bool {
        !self.cuts.iter().any(|cut| self.is_violated(cut, capacities))
    }

    /// By more than the solver would let pass.
    fn is_violated(&self, cut: &Cut, capacities: &[f64]) -> bool {
        self.row_scale(cut) * self.arc_flow.in_units(cut.violation(capacities)) > 2.0 * FEASIBILITY
    }

    /// By edge.
    pub fn capacities_of(&self, design: &Design) -> Vec<f64> {
        let capacity = |edge| {
            self.network.facility(edge).usable
                * design.held[self.network.facilities[edge]].iter().sum::<f64>()
        };
        (0..self.tiers.len()).map(capacity).collect()
    }

    /// Solves the master and reports its bound. Without a `node_limit`, it solves the linear relaxation.
    pub async fn propose(&mut self, node_limit: Option<u64>) -> Result<Proposal, Stopped> {
        let mut ranked: Vec<_> =
            self.cuts.drain(..).map(|cut| (cut.violation(&self.capacities), cut)).collect();
        ranked.order_by(|a, b| b.0.total_cmp(&a.0));
        self.cuts.extend(ranked.into_iter().take(PARAMETERS.max_cuts).map(|(_, cut)| cut));
        let mut rows: Vec<_> = self.cuts.iter().map(|cut| self.row(cut)).collect();
        let mut model = self.model.clone();
        model.constraints.extend(rows.drain(..rows.len().min(PARAMETERS.rows_per_edge * self.tiers.len())));
        model.variables.iter_mut().for_each(|variable| variable.integer &= node_limit.is_some());

        let options = MipOptions {
            node_limit: node_limit.unwrap_or(u64::MAX),
            lazy_rows: true,
            ..MipOptions::default()
        };
        let money_unit = self.arc_flow.money_unit();
        let mut pool = Pool { rows, search: self.search, money_unit };
        let result = mip::solve(&model, &options, &mut pool, &self.search.run).await;
        self.search.checkpoint().await?;
        self.search.obstacle.set(result.obstacle);
        let capacities = result.solution.as_ref().map(|(values, _)| {
            let capacity = |tiers: &Vec<Term>| {
                tiers.iter().map(|&(tier, capacity)| capacity * values[tier].max(0.0)).sum::<f64>()
            };
            Vec::from_iter(self.tiers.iter().map(|tiers| self.arc_flow.circuit_unit * capacity(tiers)))
        });
        capacities.iter().for_each(|capacities| self.capacities.clone_from(capacities));
        let cost = money_unit * result.solution.map_or(result.bound, |(_, objective)| objective);
        Ok(Proposal { capacities, cost, is_optimal: result.status == MipStatus::Optimal })
    }

    fn row(&self, cut: &Cut) -> Constraint {
        let row_scale = self.row_scale(cut);
        let weighted = |&(edge, weight): &Term| {
            self.tiers[edge].iter().map(move |&(tier, capacity)| (tier, row_scale * weight * capacity))
        };
        covering_row(
            &self.model,
            cut.weights.iter().flat_map(weighted),
            row_scale * self.arc_flow.in_units(cut.rhs),
        )
    }
}

/// The cut pool, whose rows are separated lazily. It also passes the cutoff in and the bound out.
struct Pool<'a> {
    rows: Vec<Constraint>,
    search: &'a Search<Capacity>,
    money_unit: f64,
}

impl Hooks for Pool<'_> {
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        let mut violated: Vec<_> = self
            .rows
            .iter()
            .map(|row| (row.violation(values), row))
            .filter(|&(by, _)| by > FEASIBILITY)
            .collect();
        violated.order_by(|a, b| b.0.total_cmp(&a.0));
        violated.into_iter().take(PARAMETERS.max_cuts_per_round).map(|(_, row)| row.clone()).collect()
    }

    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        Some(ExternalIncumbent { objective: self.search.objective()? / self.money_unit, values: None })
    }

    fn on_bound(&mut self, bound: f64) {
        self.search.prove(bound * self.money_unit);
    }
}
