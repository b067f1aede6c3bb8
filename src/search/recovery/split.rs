//! The best packing of requests that may be split: a linear program over paths, which are generated as needed.

use super::packing::{Finding, Packing, Placement};
use crate::graph::{PathFlow, ShortestPaths};
use crate::order::Order;
use crate::run::{Run, Stopped};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::model::{Constraint, Model, Sense, Variable, merge_terms};

/// A larger program would not be solved in the time of a study.
const MOST_ROWS: usize = 50_000;
/// Per unit carried. A path that gains less is not added.
const LEAST_GAIN: f64 = 1e-6;
/// Per link. It makes the shortest of the paths that cost no toll win.
const TIE_BREAK: f64 = 1e-9;

/// Starts from the paths of `start`, and stops early once no more than `enough` is lost.
pub async fn solve(
    packing: &Packing<'_>,
    start: &Placement,
    enough: f64,
    finding: &mut Finding,
    run: &Run,
) -> Result<(), Stopped> {
    if packing.requests.len() + packing.rooms.len() > MOST_ROWS {
        return Ok(());
    }
    let mut program = Program::new(packing);
    let known = start.iter().enumerate();
    let mut fresh: Vec<_> = known
        .flat_map(|(request, paths)| paths.iter().map(move |path| (request, path.edges.clone())))
        .collect();
    loop {
        program.add(fresh);
        if program.lp.solve(run).await? != LpStatus::Optimal {
            return Ok(());
        }
        finding.placement = Some(program.placement());
        if program.lp.objective() * program.unit <= enough {
            return Ok(());
        }
        let least_lost;
        (fresh, least_lost) = program.price(run).await?;
        finding.least_lost = finding.least_lost.max(least_lost);
        if fresh.is_empty() {
            return Ok(());
        }
    }
}

/// A request, and links from its first end.
type Path = (usize, Vec<usize>);

/// A row for each request and then each link. A column for what each request loses, and then for each path.
struct Program<'a> {
    packing: &'a Packing<'a>,
    lp: Lp,
    /// Amounts are counted in the mean request, to suit the solver's tolerances.
    unit: f64,
    paths: Vec<Path>,
    /// The requests, with those that share their second end together.
    by_sink: Vec<usize>,
}

impl<'a> Program<'a> {
    fn new(packing: &'a Packing<'a>) -> Self {
        let requests = &packing.requests;
        let unit = requests.iter().map(|request| request.amount).sum::<f64>() / requests.len() as f64;
        let mut model = Model::new(Sense::Minimise);
        for request in requests {
            let lost = model.add_variable(Variable::continuous(1.0));
            model.add_constraint(Constraint::equal([(lost, 1.0)], request.amount / unit));
        }
        model
            .constraints
            .extend(packing.rooms.iter().map(|room| Constraint::at_most([], room.amount / unit)));
        let mut by_sink: Vec<_> = (0..requests.len()).collect();
        by_sink.order_by_key(|&index| requests[index].ends[1]);
        Self { packing, lp: Lp::new(&model), unit, paths: Vec::new(), by_sink }
    }

    fn link_row(&self, link: usize) -> usize {
        self.packing.requests.len() + link
    }

    fn add(&mut self, paths: Vec<Path>) {
        let column = |(request, links): &Path| {
            let rows = links.iter().map(|&link| self.link_row(link)).chain([*request]);
            (Variable::continuous(0.0), merge_terms(rows.map(|row| (row, 1.0)).collect()))
        };
        self.lp.add_columns(&paths.iter().map(column).collect::<Vec<_>>());
        self.paths.extend(paths);
    }

    fn placement(&self) -> Placement {
        let mut placement = vec![Vec::new(); self.packing.requests.len()];
        for (column, (request, links)) in (placement.len()..).zip(&self.paths) {
            let amount = self.lp.value(column) * self.unit;
            placement[*request].extend((amount > 0.0).then(|| PathFlow { edges: links.clone(), amount }));
        }
        placement
    }

    /// The paths that would lose less, and the Lagrangian bound: each request pays its tolls or is lost.
    async fn price(&self, run: &Run) -> Result<(Vec<Path>, f64), Stopped> {
        let Packing { graph, rooms, requests, .. } = self.packing;
        let tolls: Vec<_> =
            (0..rooms.len()).map(|link| (-self.lp.dual(self.link_row(link))).max(0.0) + TIE_BREAK).collect();
        let is_open = |link: usize| self.packing.admits(rooms[link], 0.0);
        let open = (0..rooms.len()).filter(|&link| is_open(link));
        let mut least_lost = -open.map(|link| tolls[link] * rooms[link].amount).sum::<f64>();
        let (mut tree, mut fresh) = (ShortestPaths::new(graph), Vec::new());
        for alike in self.by_sink.chunk_by(|&a, &b| requests[a].ends[1] == requests[b].ends[1]) {
            run.checkpoint().await?;
            tree.grow(requests[alike[0]].ends[1], |hop| {
                if is_open(hop.edge) { tolls[hop.edge] } else { f64::INFINITY }
            });
            for &index in alike {
                let source = requests[index].ends[0];
                least_lost += requests[index].amount * tree.distance(source).min(1.0);
                if tree.distance(source) + LEAST_GAIN < self.lp.dual(index) {
                    fresh.push((index, tree.path_from(source).map(|hop| hop.edge).collect()));
                }
            }
        }
        Ok((fresh, least_lost))
    }
}
