//! What an office may lease where there are several lines. What one line saves then depends on the others, so the
//! office chooses a mix: a count of each.

use trunkline_run::{Run, Stopped, work};

use super::instance::Line;

pub struct Mix {
    /// By line.
    pub counts: Vec<u32>,
    /// What they take at the hubs.
    pub room: u32,
    pub tandem_cost: f64,
}

/// One office's.
pub struct Mixes {
    /// Some optimal design has one of these.
    pub useful: Vec<Mix>,
    /// By circuits, counted in the greatest common divisor of the lines'.
    tandem_costs: Vec<f64>,
}

impl Mixes {
    /// Lists the mixes in which each line saves more than its price in `cheapest`. Savings fall, so no line can be
    /// added to one that fails. Those that leave more than `ceiling` to the tandem are dropped.
    pub async fn new(
        lines: &[Line],
        cheapest: &[f64],
        tandem_costs: Vec<f64>,
        ceiling: f64,
        run: &Run,
    ) -> Result<Self, Stopped> {
        let mut mixes = Self { useful: Vec::new(), tandem_costs };
        let mut open = vec![(vec![0; lines.len()], 0, 0)];
        while let Some((counts, circuits, room)) = open.pop() {
            // Growing only from the last line on reaches each mix once.
            for added in counts.iter().rposition(|&count| count > 0).unwrap_or(0)..lines.len() {
                let (mut counts, circuits) = (counts.clone(), circuits + lines[added].circuits);
                counts[added] += 1;
                let saving =
                    |line: &Line| mixes.tandem_cost(circuits - line.circuits) - mixes.tandem_cost(circuits);
                if (0..lines.len()).all(|line| counts[line] == 0 || saving(&lines[line]) > cheapest[line]) {
                    open.push((counts, circuits, room + lines[added].room));
                }
            }
            let tandem_cost = mixes.tandem_cost(circuits);
            mixes.useful.extend((tandem_cost <= ceiling).then_some(Mix { counts, room, tandem_cost }));
            run.spend(work::visits(lines.len() * lines.len())).await?;
        }
        Ok(mixes)
    }

    /// Past the last circuit that could pay, it is taken to fall no further.
    pub fn tandem_cost(&self, circuits: u64) -> f64 {
        self.tandem_costs[circuits.min(self.tandem_costs.len() as u64 - 1) as usize]
    }
}
