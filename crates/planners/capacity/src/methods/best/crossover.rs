//! Crossover from PDHG's last flows to a basic solution. The flows are averages, so they leave slivers of
//! capacity on facilities that the optimum does not use. A vertex of the linear program over the same paths
//! has none.

use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::parameters::PARAMETERS;
use crate::model::{ArcFlowModel, NEGLIGIBLE_SHARE};
use crate::network::{Network, Routing};

/// The cheapest flows on the paths of `routings`, whose amounts are in circuits, if they are quickly found.
pub async fn crossover(
    network: &Network<'_>,
    routings: &[Routing],
    run: &Run,
) -> Result<Option<Vec<Routing>>, Stopped> {
    if routings.iter().flatten().flatten().count() > PARAMETERS.max_crossover_paths {
        return Ok(None);
    }
    let mut lp = Lp::new(&model(network, routings));
    if lp.solve_within(PARAMETERS.max_crossover_pivots, run).await? != LpStatus::Optimal {
        return Ok(None);
    }
    let mut shares = lp.values().into_iter();
    let mut basic = routings.to_vec();
    for paths in basic.iter_mut().flatten().filter(|paths| paths.len() > 1) {
        paths.iter_mut().zip(&mut shares).for_each(|(path, share)| path.amount = share);
        paths.retain(|path| path.amount > NEGLIGIBLE_SHARE);
    }
    Ok(Some(basic))
}

/// The first variables are the shares of the paths, for those demands that have more than one.
fn model(network: &Network, routings: &[Routing]) -> Model {
    let arc_flow = ArcFlowModel::new(network);
    let mut model = Model::new(Sense::Minimise);
    let mut loads = vec![vec![Load::default(); routings.len()]; network.graph.edge_count()];
    for (slot, routing) in routings.iter().enumerate() {
        for paths in routing {
            let circuits = arc_flow.in_units(paths.iter().map(|path| path.amount).sum());
            if let [only] = &paths[..] {
                only.edges.iter().for_each(|&edge| loads[edge][slot].fixed += circuits);
            } else if !paths.is_empty() {
                let mut shares = Vec::new();
                for path in paths {
                    let share = model.add_variable(Variable::continuous(0.0));
                    path.edges.iter().for_each(|&edge| loads[edge][slot].terms.push((share, circuits)));
                    shares.push((share, 1.0));
                }
                model.add_constraint(Constraint::equal(shares, 1.0));
            }
        }
    }
    for (tariff, loads) in network.tariffs.iter().zip(loads) {
        let held = arc_flow.add_segments(&mut model, &tariff.segments, 0.0);
        for load in loads.into_iter().filter(|load| load.fixed > 0.0 || !load.terms.is_empty()) {
            model
                .add_constraint(Constraint::at_most(load.terms.into_iter().chain(held.clone()), -load.fixed));
        }
    }
    model
}

/// Of one edge in one period.
#[derive(Clone, Default)]
struct Load {
    fixed: f64,
    terms: Vec<Term>,
}
