//! The paper's method (§5.3): the cheapest capacity for each period alone, then each facility's highest load.

use super::{Raise, Step, direct_routing, prepare, solve_lp};
use crate::contract::Search;
use crate::planners::capacity::model::Layout;
use crate::planners::capacity::network::Network;
use crate::planners::capacity::tariff::Tariff;
use crate::planners::capacity::{Capacity, NAME};
use crate::run::Stopped;
use crate::solver::lp::Lp;

/// Flows and balances. A larger linear program would not fit a browser's memory.
const LARGEST_MODEL: f64 = 1e6;

pub fn refusal(plan: &Capacity) -> Option<String> {
    let size = Layout::size_per_period(&Network::new(plan));
    (size > LARGEST_MODEL).then(|| {
        format!(
            "Each period would need {size} flows and balances, and the limit is {LARGEST_MODEL}. Use best."
        )
    })
}

pub async fn solve(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let network = prepare(&Network::new(plan), search).await?;
    let fallback = direct_routing(&network, Tariff::highest_price, &search.run).await?;
    let layout = Layout::new(&network);
    let mut lp = Lp::new(&layout.model(&[0]));
    let mut highest = vec![0.0; plan.facilities.len()];
    let mut routings = Vec::new();
    for period in 0..plan.periods {
        // Only the demands change, so the dual simplex carries on from the last period's basis.
        for (row, supply) in layout.supplies(0, period) {
            lp.set_row_bounds(row, supply, supply);
        }
        solve_lp(&mut lp, search).await?;
        let routing = layout.routing(&lp.values(), 0, period, &fallback);
        search.run.trace(NAME, || {
            let risen = network.raise_to_loads(&mut highest, &network.routes(period, &routing));
            let raised = risen.into_iter().map(|facility| Raise { facility, load: highest[facility] });
            Step::Period { period: period + 1, cost: layout.cost(lp.objective()), raised: raised.collect() }
        });
        routings.push(routing);
        // Every design serves this period, so none is cheaper than its optimum.
        search.prove(layout.cost(lp.proved_bound()));
    }
    search.offer(network.design(|period| &routings[period]));
    Ok(())
}
