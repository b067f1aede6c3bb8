//! Column generation for the linear program of a packing over paths, and a choice of whole paths among the
//! columns.

use trunkline_core::graph::{ConstrainedPaths, Hop, PathFlow};
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};
use trunkline_solver::mip::{self, MipOptions, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable, merge_terms};

use super::Exposure;
use super::exact::Incumbent;
use super::packing::{Packing, Placement, Request};
use crate::path_master::{Formulation, PathMaster, Priced};

/// A larger program would not be solved in the time of a study.
const MAX_ROWS: usize = 50_000;
/// A path is added if its reduced cost, per unit carried, is below minus this.
const MIN_GAIN: f64 = 1e-6;
/// Added to every link's dual, so that the fewest hops win among paths that are otherwise equal.
const TIE_BREAK: f64 = 1e-12;
/// The choice among generated paths proves nothing, so it only gets so many nodes.
const CHOICE_NODES: u64 = 200;

/// A request, and links from its first end.
type Path = (usize, Vec<usize>);

/// Bounds the loss, and places requests that may be split. Returns the paths that it has tried.
pub async fn relax(incumbent: &mut Incumbent<'_>, gap: f64, run: &Run) -> Result<Vec<Path>, Stopped> {
    let placed = incumbent.placement.iter().enumerate();
    let paths: Vec<Path> = placed
        .flat_map(|(request, paths)| paths.iter().map(move |path| (request, path.edges.clone())))
        .collect();
    if incumbent.is_within(gap)
        || incumbent.packing.requests.len() + incumbent.packing.residuals.len() > MAX_ROWS
    {
        return Ok(paths);
    }
    let mut master = master_of(&incumbent.packing);
    master.add(paths);
    let price = async |master: &PathMaster<Rows>| {
        if !incumbent.packing.is_whole {
            let amounts = master.flows().map(|(path, flow)| (path, flow * master.formulation.unit));
            incumbent.offer(place(incumbent.packing.requests.len(), amounts));
        }
        let (paths, bound) = price(master, &incumbent.packing, run).await?;
        incumbent.prove(bound);
        Ok(if incumbent.is_within(gap) { Priced::Enough } else { Priced::Paths(paths) })
    };
    master.solve(price, run).await?;
    Ok(master.paths().map(|(path, _)| path.clone()).collect())
}

/// Gives each request one of its paths, or none.
pub async fn choose(incumbent: &mut Incumbent<'_>, paths: &[Path], run: &Run) -> Result<(), Stopped> {
    let (packing, unit) = (&incumbent.packing, incumbent.unit());
    let mut model = Model::new(Sense::Maximise);
    let (mut options, mut users) =
        (vec![Vec::new(); packing.requests.len()], vec![Vec::new(); packing.residuals.len()]);
    for (request, links) in paths {
        let amount = packing.requests[*request].amount / unit;
        let taken = model.add_variable(Variable::binary(amount));
        options[*request].push((taken, 1.0));
        let channels = packing.network.channels(packing.requests[*request].ends[0], links);
        channels.for_each(|channel| users[channel].push((taken, amount)));
    }
    model.constraints.extend(options.into_iter().map(|terms| Constraint::at_most(terms, 1.0)));
    model.constraints.extend(packing.capacity_rows(users, unit));
    let is_taken =
        |(request, links): &Path| incumbent.placement[*request].iter().any(|path| path.edges == *links);
    let start = Some(paths.iter().map(|path| f64::from(is_taken(path))).collect());
    let options = MipOptions { start, node_limit: CHOICE_NODES, ..MipOptions::default() };
    if let Some((values, _)) = mip::solve(&model, &options, &mut NoHooks, run).await.solution {
        let amounts = paths
            .iter()
            .zip(values)
            .map(|(path, taken)| (path, taken.round() * packing.requests[path.0].amount));
        incumbent.offer(place(packing.requests.len(), amounts));
    }
    run.checkpoint().await
}

fn place<'p>(requests: usize, amounts: impl Iterator<Item = (&'p Path, f64)>) -> Placement {
    let mut placement = vec![Vec::new(); requests];
    for ((request, links), amount) in amounts.filter(|&(_, amount)| amount > 0.0) {
        placement[*request].push(PathFlow { edges: links.clone(), amount });
    }
    placement
}

/// Of the master. Its columns are what each request loses, and then what each path carries. Its first rows
/// are the requests.
struct Rows<'a> {
    network: &'a Exposure,
    requests: Vec<Request<'a>>,
    /// Amounts are counted in the mean request, to suit the solver's tolerances.
    unit: f64,
    /// By channel: the row of its amount, and that of its paths if they are limited.
    link_rows: Vec<(usize, Option<usize>)>,
    /// The requests, with those together that one tree of shortest paths serves.
    alike: Vec<usize>,
}

fn master_of<'a>(packing: &Packing<'a>) -> PathMaster<Rows<'a>> {
    let (unit, mut model) = (packing.mean_request(), Model::new(Sense::Minimise));
    for request in &packing.requests {
        let lost = model.add_variable(Variable::continuous(1.0));
        model.add_constraint(Constraint::equal([(lost, 1.0)], request.amount / unit));
    }
    let mut limit = |most: f64| model.add_constraint(Constraint::at_most([], most));
    let rows = packing.residuals.iter().map(|residual| {
        (
            limit(residual.amount / unit),
            (packing.is_whole && residual.paths.is_finite()).then(|| limit(residual.paths)),
        )
    });
    let link_rows = rows.collect();
    let mut alike: Vec<_> = (0..packing.requests.len()).collect();
    alike.order_by_key(|&index| kind(packing, index));
    PathMaster::new(
        model,
        Rows { network: packing.network, requests: packing.requests.clone(), unit, link_rows, alike },
    )
}

impl Formulation for Rows<'_> {
    type Path = Path;

    fn column(&self, &(request, ref links): &Path) -> (Variable, Vec<Term>) {
        let mut terms = vec![(request, 1.0)];
        let Request { ends: [source, _], amount, .. } = self.requests[request];
        for (amount_row, paths_row) in
            self.network.channels(source, links).map(|channel| self.link_rows[channel])
        {
            terms.push((amount_row, 1.0));
            terms.extend(paths_row.map(|row| (row, self.unit / amount)));
        }
        (Variable::continuous(0.0), merge_terms(terms))
    }
}

/// Each request's shortest path under the channels' duals π, if its reduced cost is negative, and the Lagrangian
/// bound Σ amount · min(1, shortest path) − Σ π · residual capacity.
async fn price(
    master: &PathMaster<Rows<'_>>,
    packing: &Packing<'_>,
    run: &Run,
) -> Result<(Vec<Path>, f64), Stopped> {
    let Rows { unit, link_rows, alike, .. } = &master.formulation;
    let Packing { network, residuals, requests, .. } = packing;
    let dual = |row: usize| (-master.lp.dual(row)).max(0.0);
    let all_requests = unit * requests.len() as f64;
    let (mut duals, mut bound) = (Vec::new(), 0.0);
    for (residual, &(amount_row, paths_row)) in residuals.iter().zip(link_rows) {
        let (per_amount, per_path) = (dual(amount_row) + TIE_BREAK, paths_row.map(|row| dual(row) * unit));
        bound -= per_amount * residual.amount.min(all_requests)
            + per_path.map_or(0.0, |dual| dual * residual.paths);
        duals.push((per_amount, per_path.unwrap_or_default()));
    }
    let (mut tree, mut paths) = (ConstrainedPaths::new(network.graph()), Vec::new());
    for alike in alike.chunk_by(|&a, &b| kind(packing, a) == kind(packing, b)) {
        run.checkpoint().await?;
        let (first, limit) = (&requests[alike[0]], |&index: &usize| requests[index].terms.max_delay);
        let length = |Hop { edge, node }| {
            let channel = network.channel(edge, node);
            let is_open = packing.admits(residuals[channel], first.amount);
            if is_open { duals[channel].0 + duals[channel].1 / first.amount } else { f64::INFINITY }
        };
        let slowest = alike.iter().map(limit).fold(0.0, f64::max);
        tree.grow(&first.sinks(), &length, (&network.delays, slowest), &|_| false);
        for index in alike {
            let Request { ends: [source, _], amount, .. } = requests[*index];
            let distance = tree.distance(source, limit(index));
            bound += amount * distance.min(1.0);
            if distance + MIN_GAIN < master.lp.dual(*index) {
                paths.push((*index, tree.path_from(source, limit(index)).map(|hop| hop.edge).collect()));
            }
        }
    }
    Ok((paths, bound))
}

/// A request's far ends, whether its delay is limited, and its amount where that decides which links it can take.
fn kind<'a>(packing: &Packing<'a>, request: usize) -> (usize, &'a [usize], bool, Option<u64>) {
    let Request { ends: [_, sink], amount, terms } = packing.requests[request];
    (sink, terms.other_ends, terms.max_delay.is_finite(), packing.is_whole.then_some(amount.to_bits()))
}
