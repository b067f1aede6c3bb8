//! Gives each user a hub, within the hubs' capacities. It is quick, and may miss the best way, or any.

use crate::network::{Network, is_within};

/// For each user, one of the `open` hubs, as if every edge had conduit.
pub fn direct_homes(network: &Network, open: &[usize]) -> Option<Vec<usize>> {
    let cost = |hub: usize, user @ (node, demand)| {
        if network.can_serve(hub, user) { demand * network.hubs[hub].distances[node] } else { f64::INFINITY }
    };
    let costs: Vec<_> =
        open.iter().map(|&hub| network.users.iter().map(|&user| cost(hub, user)).collect()).collect();
    assign(network, open, &costs)
}

/// `costs` has a list by user for each of the `open` hubs.
///
/// Every user starts at its cheapest hub. Each hub that is too full then passes users on, at the least extra cost.
pub fn assign(network: &Network, open: &[usize], costs: &[Vec<f64>]) -> Option<Vec<usize>> {
    let cheapest = |user: usize| {
        (0..open.len())
            .min_by(|&a, &b| costs[a][user].total_cmp(&costs[b][user]))
            .filter(|&slot| costs[slot][user].is_finite())
    };
    let slots = (0..network.users.len()).map(cheapest).collect::<Option<Vec<_>>>()?;
    let mut state = Assignment { network, open, costs, loads: vec![0.0; open.len()], slots };
    state.slots.iter().zip(&network.users).for_each(|(&slot, (_, demand))| state.loads[slot] += demand);
    let mut is_relieved = vec![false; open.len()];
    while let Some(full) = (0..open.len()).find(|&slot| !state.fits(slot, 0.0)) {
        is_relieved[full] = true;
        let (user, slot) = state.cheapest_relief(full, &is_relieved)?;
        state.move_to(user, slot);
    }
    if is_relieved.contains(&true) {
        state.use_residual_capacity();
    }
    Some(state.slots.into_iter().map(|slot| open[slot]).collect())
}

/// A slot is a place among the open hubs.
struct Assignment<'a> {
    network: &'a Network<'a>,
    open: &'a [usize],
    costs: &'a [Vec<f64>],
    /// By slot.
    loads: Vec<f64>,
    /// By user.
    slots: Vec<usize>,
}

impl Assignment<'_> {
    fn demand(&self, user: usize) -> f64 {
        self.network.users[user].1
    }

    fn capacity(&self, slot: usize) -> f64 {
        self.network.hubs[self.open[slot]].capacity
    }

    fn fits(&self, slot: usize, demand: f64) -> bool {
        is_within(self.loads[slot] + demand, self.capacity(slot))
    }

    fn move_to(&mut self, user: usize, slot: usize) {
        self.loads[self.slots[user]] -= self.demand(user);
        self.loads[slot] += self.demand(user);
        self.slots[user] = slot;
    }

    /// The user and new slot with the least extra cost / min(demand, excess). A hub that has been relieved is
    /// not overfilled again, so the excess moves outwards.
    fn cheapest_relief(&self, full: usize, is_relieved: &[bool]) -> Option<(usize, usize)> {
        let excess = self.loads[full] - self.capacity(full);
        let (mut best, mut least) = (None, f64::INFINITY);
        for user in (0..self.slots.len()).filter(|&user| self.slots[user] == full && self.demand(user) > 0.0)
        {
            for slot in
                (0..self.open.len()).filter(|&slot| !is_relieved[slot] || self.fits(slot, self.demand(user)))
            {
                let unit_cost =
                    (self.costs[slot][user] - self.costs[full][user]) / self.demand(user).min(excess);
                if unit_cost < least {
                    (best, least) = (Some((user, slot)), unit_cost);
                }
            }
        }
        best
    }

    fn use_residual_capacity(&mut self) {
        for user in 0..self.slots.len() {
            for slot in 0..self.open.len() {
                if self.costs[slot][user] < self.costs[self.slots[user]][user]
                    && self.fits(slot, self.demand(user))
                {
                    self.move_to(user, slot);
                }
            }
        }
    }
}
