//! A flow through layers of parallel links, against the program over all its paths in microlp.

use microlp::ComparisonOp::{Eq, Le};
use microlp::{OptimizationDirection, Problem};
use rand::RngExt;
use trunkline_run::seeded;
use trunkline_solver::model::Sense;
use trunkline_testing::assert_close;

use super::*;

const LAYERS: usize = 3;
const WIDTH: usize = 4;
const LINKS: usize = LAYERS * WIDTH;
const DEMAND: f64 = 10.0;
const UNSERVED_COST: f64 = 20.0;

/// One link of each layer.
type Path = [usize; LAYERS];

/// The rows are the links' capacities, and then the demand.
struct Layers {
    costs: [f64; LINKS],
    capacities: [f64; LINKS],
}

impl Formulation for Layers {
    type Path = Path;

    fn column(&self, path: &Path) -> (Variable, Vec<Term>) {
        let terms = path.iter().chain(&[LINKS]).map(|&row| (row, 1.0)).collect();
        (Variable::continuous(path.iter().map(|&link| self.costs[link]).sum()), terms)
    }
}

fn all_paths() -> impl Iterator<Item = Path> {
    let digit = |number: usize, place: usize| number / WIDTH.pow(place as u32) % WIDTH;
    (0..WIDTH.pow(LAYERS as u32))
        .map(move |path| std::array::from_fn(|layer| layer * WIDTH + digit(path, layer)))
}

fn random_master(seed: u64) -> PathMaster<Layers> {
    let mut rng = seeded(seed);
    let [costs, capacities] = [(); 2].map(|()| [(); LINKS].map(|()| rng.random_range(1.0..5.0)));
    let mut base = Model::new(Sense::Minimise);
    base.constraints.extend(capacities.map(|capacity| Constraint::at_most([], capacity)));
    let unserved = base.add_variable(Variable::continuous(UNSERVED_COST));
    base.add_constraint(Constraint::equal([(unserved, 1.0)], DEMAND));
    PathMaster::new(base, Layers { costs, capacities })
}

fn optimum(layers: &Layers) -> f64 {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut served = vec![(problem.add_var(UNSERVED_COST, (0.0, DEMAND)), 1.0)];
    let mut loads = vec![Vec::new(); LINKS];
    for path in all_paths() {
        let flow = problem.add_var(path.iter().map(|&link| layers.costs[link]).sum(), (0.0, DEMAND));
        path.iter().for_each(|&link| loads[link].push((flow, 1.0)));
        served.push((flow, 1.0));
    }
    problem.add_constraint(served, Eq, DEMAND);
    loads
        .into_iter()
        .zip(layers.capacities)
        .for_each(|(load, most)| _ = problem.add_constraint(load, Le, most));
    problem.solve().unwrap().into_solution().unwrap().objective()
}

/// Proposes the shortest path whatever its reduced cost, so that only the pool can end the loop.
fn solve(master: &mut PathMaster<Layers>) -> Ending {
    let price = async |master: &PathMaster<Layers>| {
        let length = |link: usize| master.formulation.costs[link] - master.lp.dual(link);
        let shortest =
            |layer| (layer * WIDTH..(layer + 1) * WIDTH).min_by(|&a, &b| length(a).total_cmp(&length(b)));
        Ok(Priced::Paths(vec![std::array::from_fn(|layer| shortest(layer).unwrap()); 2]))
    };
    let run = Run::unlimited();
    run.complete(master.solve(price, &run)).unwrap()
}

#[test]
fn a_few_paths_give_the_optimum_over_all() {
    for seed in 0..20 {
        let mut master = random_master(seed);
        assert_eq!(solve(&mut master), Ending::Converged);
        assert_close(master.lp.objective(), optimum(&master.formulation));
        assert!(master.paths().count() < all_paths().count() / 2);
    }
}

#[test]
fn a_purge_keeps_the_paths_in_use() {
    for seed in 0..20 {
        let (mut master, run) = (random_master(seed), Run::unlimited());
        master.add(all_paths());
        solve(&mut master);
        assert!(!master.purge(&Parameters { max_paths_per_row: 5, kept_paths_per_row: 1 }));
        assert!(master.purge(&Parameters { max_paths_per_row: 4, kept_paths_per_row: 1 }));
        assert_eq!(master.paths().count(), LINKS + 1);
        assert_eq!(run.complete(master.lp.solve(&run)), Ok(LpStatus::Optimal));
        assert_close(master.lp.objective(), optimum(&master.formulation));
    }
}

#[test]
fn a_warm_start_brings_back_its_paths_and_rows_and_needs_no_pivot() {
    for seed in 0..20 {
        let (mut master, run) = (random_master(seed), Run::unlimited());
        let rows = [20.0, 9.5].map(|least| Constraint::at_least([(0, 1.0)], DEMAND - least));
        master.lp.add_rows(&rows);
        master.add(all_paths());
        solve(&mut master);
        let (cost, start) = (master.lp.objective(), master.warm_start(2, vec![LINKS + 2]));
        master.purge(&Parameters { max_paths_per_row: 0, kept_paths_per_row: 0 });
        master.restore(&start, &rows[1..]);
        assert!(master.paths().count() <= LINKS + 3);
        assert_eq!(run.complete(master.lp.solve(&run)), Ok(LpStatus::Optimal));
        assert_close(master.lp.objective(), cost);
        assert_eq!(master.lp.pivots(), 0, "seed {seed}");
    }
}

#[test]
fn a_master_with_no_solution_is_not_priced() {
    let mut master = random_master(0);
    master.lp.set_bounds(0, 0.0, 0.0);
    assert_eq!(solve(&mut master), Ending::Unsolved(LpStatus::Infeasible));
    assert_eq!(master.paths().count(), 0);
}
