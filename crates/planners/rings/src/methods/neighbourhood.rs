//! Large neighbourhood search: a small tree sizes some rings that touch, and the others stay as they are.

use rand::RngExt;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped};
use trunkline_search::exact::Scope;
use trunkline_search::neighbourhood::{Effort, Neighbourhoods, Sizes};

use super::Step;
use super::relaxation::Relaxation;
use super::tree::BranchAndPrice;
use crate::model::Limits;
use crate::{Design, Rings};

/// A neighbourhood's size is the number of rings that it frees.
struct Parameters {
    /// None is larger than the plan.
    sizes: Sizes,
    /// The node limit of one neighbourhood's tree.
    nodes: u64,
    /// Of a unit by which a ring differs from its relaxed size, beside the share of its nodes that are touched.
    difference_weight: f64,
}

const PARAMETERS: Parameters = Parameters {
    sizes: Sizes { first: 12.0, min: 6.0, max: f64::INFINITY, step: 1.0, share: 0.0 },
    nodes: 40,
    difference_weight: 0.5,
};

pub fn sizes(plan: &Rings) -> Sizes {
    Sizes { max: plan.rings.len() as f64, ..PARAMETERS.sizes }
}

pub struct Regions<'a, 'r> {
    pub relaxation: &'a mut Relaxation<'r>,
    /// Of the whole plan.
    pub limits: &'a [Limits],
    /// The rings' sizes at the main tree's last node.
    pub relaxed: &'a [f64],
    pub rng: &'a mut Rng,
    pub search: &'a Search<Rings>,
}

impl Neighbourhoods<Rings> for Regions<'_, '_> {
    type Part = Vec<usize>;

    /// Up to `size` rings. A ring is the likelier the more nodes it shares with those before it, and the more the relaxation
    /// would change it.
    fn choose(&mut self, incumbent: &Design, size: f64) -> Vec<usize> {
        let plan = self.relaxation.network.plan;
        let (mut rings, mut touched) = (Vec::new(), vec![false; plan.nodes.len()]);
        while rings.len() < size as usize {
            let free = (0..plan.rings.len()).filter(|ring| !rings.contains(ring));
            let scored = free.map(|ring| {
                let nodes = &plan.rings[ring].nodes;
                let share = nodes.iter().filter(|&&node| touched[node]).count() as f64 / nodes.len() as f64;
                let difference = (self.relaxed[ring] - f64::from(incumbent.sizes[ring])).abs().min(1.0);
                (
                    ring,
                    (share + PARAMETERS.difference_weight * difference + f64::EPSILON)
                        * self.rng.random_range(0.3..1.0),
                )
            });
            let Some((ring, _)) = scored.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            plan.rings[ring].nodes.iter().for_each(|&node| touched[node] = true);
            rings.push(ring);
        }
        rings
    }

    async fn solve(&mut self, rings: Vec<usize>, incumbent: &Design, _: u64) -> Result<Effort, Stopped> {
        let mut fixed = self.limits.to_vec();
        for (ring, &size) in incumbent.sizes.iter().enumerate().filter(|(ring, _)| !rings.contains(ring)) {
            fixed[ring] = (size.into(), size.into());
        }
        self.search.trace(|| Step::Neighbourhood { rings });
        let mut tree = BranchAndPrice::new(fixed, Scope::Restricted, self.search);
        tree.explore(PARAMETERS.nodes, self.relaxation).await?;
        Ok(Effort { is_exhausted: tree.is_finished(), work: 0.0 })
    }
}
