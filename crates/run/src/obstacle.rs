//! What ends a search short of its gap while it has time left.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Obstacle {
    Iterations,
    Memory,
    Rounding,
    /// A helper left a shared tree, and took open nodes with it.
    LostNodes,
}

impl Obstacle {
    pub fn warning(self) -> &'static str {
        match self {
            Self::Iterations => "The search ended without a proof, because its iterations were used up.",
            Self::Memory => "The search ended without a proof, because its open nodes filled their memory.",
            Self::Rounding => {
                "The search ended without a proof, because of rounding errors. The numbers may span too wide a range."
            }
            Self::LostNodes => {
                "The search ended without a proof, because a worker ended before its part of the tree was done."
            }
        }
    }
}
