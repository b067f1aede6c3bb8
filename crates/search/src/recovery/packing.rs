//! Requests to fit into the residual capacity of a network's links, and a greedy way to fit them.

use trunkline_core::graph::{ConstrainedPaths, FewestHops, Hop, PathFlow};
use trunkline_run::order::Order;
use trunkline_solver::model::{Constraint, Term};

use super::Exposure;

/// A channel's residual capacity.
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

/// What else a path of some traffic may, or must, do.
#[derive(Debug, Clone, Copy)]
pub struct Terms<'a> {
    /// These will do in place of its second end. Only for traffic that may be split.
    pub other_ends: &'a [usize],
    pub max_delay: f64,
}

impl Default for Terms<'_> {
    fn default() -> Self {
        Self { other_ends: &[], max_delay: f64::INFINITY }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub ends: [usize; 2],
    pub amount: f64,
    pub terms: Terms<'a>,
}

impl Request<'_> {
    pub fn sinks(&self) -> Vec<usize> {
        [&self.ends[1..], self.terms.other_ends].concat()
    }
}

/// Finds a path of the fewest links for a request.
pub struct Finder<'a> {
    network: &'a Exposure,
    fewest: FewestHops<'a>,
    constrained: ConstrainedPaths<'a>,
}

impl<'a> Finder<'a> {
    pub fn new(network: &'a Exposure) -> Self {
        let graph = network.graph();
        Self { network, fewest: FewestHops::new(graph), constrained: ConstrainedPaths::new(graph) }
    }

    /// Over the channels that are open.
    pub fn path(&mut self, request: &Request, is_open: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let (network, Request { ends: ends @ [source, _], terms: Terms { other_ends, max_delay }, .. }) =
            (self.network, *request);
        if network.channels_per_link == 1 && other_ends.is_empty() && max_delay.is_infinite() {
            return self.fewest.between(ends, is_open);
        }
        let length =
            |hop: Hop| if is_open(network.channel(hop.edge, hop.node)) { 1.0 } else { f64::INFINITY };
        self.constrained
            .grow(&request.sinks(), &length, (&network.delays, max_delay), &|node| node == source);
        let links = Vec::from_iter(self.constrained.path_from(source, max_delay).map(|hop| hop.edge));
        (!links.is_empty()).then_some(links)
    }
}

pub struct Packing<'a> {
    pub network: &'a Exposure,
    /// By channel.
    pub residuals: Vec<Residual>,
    pub requests: Vec<Request<'a>>,
    /// Each request takes one path or none.
    pub is_whole: bool,
    /// So little is only the error of a sum.
    pub noise: f64,
}

/// For each request, its paths from its first end.
pub type Placement = Vec<Vec<PathFlow>>;

impl Packing<'_> {
    /// Whether a channel with this residual capacity is of any use to a request of this amount.
    pub fn admits(&self, residual: Residual, amount: f64) -> bool {
        if self.is_whole {
            residual.paths >= 1.0 && residual.amount + self.noise >= amount
        } else {
            residual.amount > self.noise
        }
    }

    /// The largest first, each over the fewest links that have room.
    pub fn place_greedily(&self) -> Placement {
        let (mut residuals, mut search) = (self.residuals.clone(), Finder::new(self.network));
        let mut order: Vec<_> = (0..self.requests.len()).collect();
        order.order_by(|&a, &b| self.requests[b].amount.total_cmp(&self.requests[a].amount));
        let mut placement = vec![Vec::new(); order.len()];
        for index in order {
            let (request, mut left) = (&self.requests[index], self.requests[index].amount);
            while left > 0.0
                && let Some(edges) = search.path(request, |channel| self.admits(residuals[channel], left))
            {
                let channels = || self.network.channels(request.ends[0], &edges);
                let narrowest = channels().map(|channel| residuals[channel].amount).fold(left, f64::min);
                let amount = if self.is_whole { left } else { narrowest };
                channels().for_each(|channel| residuals[channel].take(amount, 1.0));
                left -= amount;
                placement[index].push(PathFlow { edges, amount });
            }
        }
        placement
    }

    pub fn mean_request(&self) -> f64 {
        self.requests.iter().map(|request| request.amount).sum::<f64>() / self.requests.len() as f64
    }

    /// The rows that keep whole requests within the capacities. `users` has each channel's variables and their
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

    /// By channel.
    pub fn residuals_left(&self, placement: &Placement) -> Vec<Residual> {
        let mut residuals = self.residuals.clone();
        for (request, paths) in self.requests.iter().zip(placement) {
            for PathFlow { edges, amount } in paths {
                let channels = self.network.channels(request.ends[0], edges);
                channels.for_each(|channel| residuals[channel].take(*amount, 1.0));
            }
        }
        residuals
    }
}
