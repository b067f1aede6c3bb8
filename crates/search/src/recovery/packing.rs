//! Requests to fit into the residual capacity of a network's links, and a greedy way to fit them.

use trunkline_core::graph::{FewestHops, Graph, PathFlow};
use trunkline_run::order::Order;
use trunkline_solver::model::{Constraint, Term};

/// A link's residual capacity.
#[derive(Debug, Clone, Copy)]
pub struct Residual {
    pub amount: f64,
    /// Only requests that move whole count against this.
    pub paths: f64,
}

impl Residual {
    pub const NONE: Self = Self { amount: 0.0, paths: 0.0 };

    pub fn of(amount: f64) -> Self {
        Self { amount, paths: f64::INFINITY }
    }

    /// A negative `times` gives the capacity back.
    pub(super) fn take(&mut self, amount: f64, times: f64) {
        self.amount -= times * amount;
        self.paths -= times;
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Request {
    pub ends: [usize; 2],
    pub amount: f64,
}

pub struct Packing<'a> {
    pub graph: &'a Graph,
    /// By link.
    pub residuals: Vec<Residual>,
    pub requests: Vec<Request>,
    /// Each request takes one path or none.
    pub is_whole: bool,
    /// So little is only the error of a sum.
    pub noise: f64,
}

/// For each request, its paths from its first end.
pub type Placement = Vec<Vec<PathFlow>>;

impl Packing<'_> {
    /// Whether a link with this residual capacity is of any use to a request of this amount.
    pub fn admits(&self, residual: Residual, amount: f64) -> bool {
        if self.is_whole {
            residual.paths >= 1.0 && residual.amount + self.noise >= amount
        } else {
            residual.amount > self.noise
        }
    }

    /// The largest first, each over the fewest links that have room.
    pub fn place_greedily(&self) -> Placement {
        let (mut residuals, mut search) = (self.residuals.clone(), FewestHops::new(self.graph));
        let mut order: Vec<_> = (0..self.requests.len()).collect();
        order.order_by(|&a, &b| self.requests[b].amount.total_cmp(&self.requests[a].amount));
        let mut placement = vec![Vec::new(); order.len()];
        for index in order {
            let Request { ends, amount: mut left } = self.requests[index];
            while left > 0.0
                && let Some(edges) = search.between(ends, |link| self.admits(residuals[link], left))
            {
                let narrowest = edges.iter().map(|&link| residuals[link].amount).fold(left, f64::min);
                let amount = if self.is_whole { left } else { narrowest };
                edges.iter().for_each(|&link| residuals[link].take(amount, 1.0));
                left -= amount;
                placement[index].push(PathFlow { edges, amount });
            }
        }
        placement
    }

    pub fn mean_request(&self) -> f64 {
        self.requests.iter().map(|request| request.amount).sum::<f64>() / self.requests.len() as f64
    }

    /// The rows that keep whole requests within the capacities. `users` has each link's variables and their
    /// amounts in `unit`.
    pub fn capacity_rows(&self, users: Vec<Vec<Term>>, unit: f64) -> Vec<Constraint> {
        let mut rows = Vec::new();
        for (residual, users) in self.residuals.iter().zip(users).filter(|(_, users)| !users.is_empty()) {
            if residual.paths.is_finite() {
                rows.push(Constraint::at_most(users.iter().map(|&(user, _)| (user, 1.0)), residual.paths));
            }
            rows.push(Constraint::at_most(users, residual.amount / unit));
        }
        rows
    }

    /// By request.
    pub fn shortfalls(&self, placement: &Placement) -> impl Iterator<Item = f64> {
        let placed = placement.iter().map(|paths| paths.iter().map(|path| path.amount).sum::<f64>());
        self.requests.iter().zip(placed).map(|(request, placed)| (request.amount - placed).max(0.0))
    }

    pub fn lost(&self, placement: &Placement) -> f64 {
        self.shortfalls(placement).sum()
    }

    /// By link.
    pub fn residuals_left(&self, placement: &Placement) -> Vec<Residual> {
        let mut residuals = self.residuals.clone();
        for path in placement.iter().flatten() {
            path.edges.iter().for_each(|&link| residuals[link].take(path.amount, 1.0));
        }
        residuals
    }
}
