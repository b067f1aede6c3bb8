//! Fits one situation's traffic into given room, buying as little more as it can.
//!
//! This is a linear program over paths, which are generated as needed. Each demand lies on its main path, and a
//! variable moves some of it to another. So only a demand with three paths or more needs a row of its own.

use std::rc::Rc;

use super::traffic::{Strand, Traffic};
use crate::graph::ShortestPaths;
use crate::planners::capacity::model::Layout;
use crate::planners::capacity::network::Network;
use crate::planners::capacity::tariff::Band;
use crate::run::{Run, Stopped};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::model::{Constraint, Model, Sense, Variable, merge_terms};

/// A path must save this much toll, in typical prices, to be added.
const MIN_GAIN: f64 = 1e-7;
/// A toll on every edge, which makes the shortest of otherwise equal paths win.
const TIE_BREAK: f64 = 1e-10;
/// A smaller share of a demand is the solver's rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-8;

/// One demand's paths.
struct Options {
    main: Rc<[usize]>,
    circuits: f64,
    /// Each with its variable.
    others: Vec<(Rc<[usize]>, usize)>,
    row: Option<usize>,
}

/// Its first rows are the edges.
struct Program<'a> {
    layout: &'a Layout<'a>,
    lp: Lp,
    /// By demand. One that needs nothing has none.
    demands: Vec<Option<Options>>,
}

/// Reroutes `traffic`, and returns a toll for each edge: what more room there would save.
///
/// `extra` gives the bands that can be bought beyond an edge's room. The traffic must already fit within those.
pub async fn fit(
    network: &Network<'_>,
    layout: &Layout<'_>,
    traffic: &mut Traffic,
    rooms: &[f64],
    extra: &dyn Fn(usize) -> Vec<Band>,
    run: &Run,
) -> Result<Vec<f64>, Stopped> {
    let is_down = network.down_in(traffic.situation);
    let mut program = Program::new(network, layout, traffic, rooms, extra);
    let mut tree = ShortestPaths::new(&network.graph);
    loop {
        run.checkpoint().await?;
        if program.lp.solve(run).await? != LpStatus::Optimal {
            return Ok(vec![0.0; rooms.len()]);
        }
        let tolls: Vec<f64> = (0..rooms.len()).map(|edge| (-program.lp.dual(edge)).max(0.0)).collect();
        let mut found = Vec::new();
        for commodity in &network.commodities {
            let tolled =
                commodity.sources.iter().map(|source| (source, program.least_toll(source.demand, &tolls)));
            let tolled: Vec<_> = tolled.filter(|&(_, toll)| toll > MIN_GAIN).collect();
            if !tolled.is_empty() {
                tree.grow(commodity.sink, |hop| {
                    if is_down[hop.edge] { f64::INFINITY } else { tolls[hop.edge] + TIE_BREAK }
                });
            }
            for (source, toll) in tolled {
                if tree.distance(source.node) < toll * (1.0 - MIN_GAIN) - MIN_GAIN {
                    found.push((source.demand, tree.path_from(source.node).map(|hop| hop.edge).collect()));
                }
            }
        }
        if found.is_empty() {
            traffic.strands = program.strands();
            return Ok(tolls);
        }
        program.add_paths(found);
    }
}

impl<'a> Program<'a> {
    fn new(
        network: &Network,
        layout: &'a Layout<'a>,
        traffic: &Traffic,
        rooms: &[f64],
        extra: &dyn Fn(usize) -> Vec<Band>,
    ) -> Self {
        let (mut spare, mut others) = (rooms.to_vec(), Vec::new());
        let mut demands: Vec<_> = network.plan.demands.iter().map(|_| None).collect();
        for strands in traffic.by_demand() {
            let main =
                strands.iter().max_by(|a, b| a.circuits.total_cmp(&b.circuits)).expect("a chunk has items");
            let circuits = network.circuits_in(main.demand, traffic.situation);
            main.edges.iter().for_each(|&edge| spare[edge] -= circuits);
            demands[main.demand] =
                Some(Options { main: Rc::clone(&main.edges), circuits, others: Vec::new(), row: None });
            let lesser = strands.iter().filter(|strand| !std::ptr::eq(*strand, main));
            others.extend(lesser.map(|strand| (strand.demand, Rc::clone(&strand.edges))));
        }
        let mut model = Model::new(Sense::Minimise);
        for (edge, spare) in spare.into_iter().enumerate() {
            let bought = layout.add_bands(&mut model, &extra(edge), 0.0);
            model.add_constraint(Constraint::at_most(bought, layout.in_units(spare)));
        }
        let mut program = Self { layout, lp: Lp::new(&model), demands };
        program.add_paths(others);
        program
    }

    /// Paths of one demand come together.
    fn add_paths(&mut self, paths: Vec<(usize, Rc<[usize]>)>) {
        let (mut rows, mut columns) = (Vec::new(), Vec::new());
        for of_demand in paths.chunk_by(|a, b| a.0 == b.0) {
            let options = self.demands[of_demand[0].0].as_mut().expect("only a demand in use gets paths");
            let most = self.layout.in_units(options.circuits);
            if options.row.is_none() && options.others.len() + of_demand.len() > 1 {
                options.row = Some(self.lp.row_count() + rows.len());
                rows.push(Constraint::at_most(
                    options.others.iter().map(|&(_, variable)| (variable, 1.0)),
                    most,
                ));
            }
            for (_, edges) in of_demand {
                let gained = edges.iter().copied().chain(options.row).map(|row| (row, 1.0));
                let terms = gained.chain(options.main.iter().map(|&edge| (edge, -1.0)));
                options.others.push((Rc::clone(edges), self.lp.column_count() + columns.len()));
                columns.push((Variable::continuous(0.0).within(0.0, most), merge_terms(terms.collect())));
            }
        }
        self.lp.add_rows(&rows);
        self.lp.add_columns(&columns);
    }

    /// Over the paths that a demand has.
    fn least_toll(&self, demand: usize, tolls: &[f64]) -> f64 {
        let Some(Options { main, others, .. }) = &self.demands[demand] else { return 0.0 };
        let toll = |edges: &[usize]| edges.iter().map(|&edge| tolls[edge]).sum::<f64>();
        others.iter().map(|(edges, _)| toll(edges)).fold(toll(main), f64::min)
    }

    fn strands(&self) -> Vec<Strand> {
        let mut strands = Vec::new();
        for (demand, options) in self.demands.iter().enumerate() {
            let Some(Options { main, circuits, others, .. }) = options else { continue };
            let share = |variable| self.lp.value(variable) / self.layout.in_units(*circuits);
            let mut shares: Vec<_> =
                others.iter().map(|&(ref edges, variable)| (edges, share(variable))).collect();
            shares.push((main, 1.0 - shares.iter().map(|(_, share)| share).sum::<f64>()));
            shares.retain(|&(_, share)| share > NEGLIGIBLE_SHARE);
            let total: f64 = shares.iter().map(|(_, share)| share).sum();
            strands.extend(shares.into_iter().map(|(edges, share)| Strand {
                demand,
                edges: Rc::clone(edges),
                circuits: circuits * (share / total),
            }));
        }
        strands
    }
}
