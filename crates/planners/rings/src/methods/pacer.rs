//! Spaces the checkpoints of work that passes over the whole network many times.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use crate::Rings;
use crate::network::Network;

/// A pass over so many arcs takes a few milliseconds. Smaller work is finished before any checkpoint.
const ARCS_BETWEEN_CHECKPOINTS: usize = 500_000;

/// Counts passes over the network's arcs, and stops at a checkpoint once they add up.
#[derive(Default)]
pub struct Pacer(usize);

impl Pacer {
    pub async fn pass(&mut self, network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
        self.0 += network.arcs.len();
        if self.0 > ARCS_BETWEEN_CHECKPOINTS {
            self.0 = 0;
            search.checkpoint().await?;
        }
        Ok(())
    }
}
