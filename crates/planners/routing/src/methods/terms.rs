//! What a circuit asks of its route, whatever the other circuits do.
//!
//! The methods hold a route as one list of channels. That of a protected circuit is its path and then its backup,
//! each from its first end. The two have no trunk in common, so loads and lengths add up as along one path.

use super::network::Network;
use crate::Path;

/// The error of a sum of delays, as a share. The searches of `graph` allow as much.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub ends: [usize; 2],
    pub max_delay: f64,
    pub is_protected: bool,
    /// The trunks of its first path.
    pub pin: Option<&'a [usize]>,
}

impl Terms<'_> {
    pub fn allows(self, delay: f64) -> bool {
        delay <= self.max_delay * (1.0 + ROUNDING)
    }

    pub fn is_quick(self, network: &Network, path: &[usize]) -> bool {
        self.max_delay.is_infinite() || self.allows(network.delay(path))
    }

    /// A route's path and its backup.
    pub fn split<'r>(self, network: &Network, route: &'r [usize]) -> [&'r [usize]; 2] {
        let arrives = |&channel: &usize| network.graph.ends(network.trunk(channel)).contains(&self.ends[1]);
        route.split_at(route.iter().position(arrives).map_or(0, |last| last + 1)).into()
    }

    /// The route of a path and a backup. Unless one is pinned the faster comes first, so each pair has one route.
    pub fn join(self, network: &Network, [path, backup]: [&[usize]; 2]) -> Path {
        let rank = |path| (network.delay(path), path);
        let swaps = self.is_protected && self.pin.is_none() && rank(backup) < rank(path);
        if swaps { [backup, path] } else { [path, backup] }.concat()
    }

    /// Tells the channels that a backup of this path must avoid.
    pub fn shares_risk_with<'n>(
        self,
        network: &'n Network<'n>,
        path: &[usize],
    ) -> impl Fn(usize) -> bool + use<'n> {
        let mut is_taken = vec![false; network.graph.edge_count()];
        path.iter().for_each(|&channel| is_taken[network.trunk(channel)] = true);
        let mut is_barred = is_taken.clone();
        for group in network.plan.risks_between(self.ends) {
            if group.trunks.iter().any(|&trunk| is_taken[trunk]) {
                group.trunks.iter().for_each(|&trunk| is_barred[trunk] = true);
            }
        }
        move |channel| is_barred[network.trunk(channel)]
    }

    /// The route over the trunks of a path and a backup, if they keep these terms.
    pub fn admit(self, network: &Network, trunks: [&[usize]; 2]) -> Option<Path> {
        let [path, backup] = trunks.map(|trunks| {
            let channels = network.channels_along(self.ends[0], trunks);
            Some(channels)
                .filter(|path| network.graph.is_path(self.ends, trunks) && self.is_quick(network, path))
        });
        let path = path.filter(|_| self.pin.is_none_or(|pin| pin == trunks[0]))?;
        if !self.is_protected {
            return Some(path);
        }
        let backup =
            backup.filter(|backup| !backup.iter().copied().any(self.shares_risk_with(network, &path)))?;
        Some(self.join(network, [&path, &backup]))
    }
}
