//! Which depots to open, and which shops each should supply. The figures are made up.

use trunkline_solver::{Expression, InvalidProblem, Options, Problem, Sense};

/// Each depot's name, cost of opening, capacity, and cost of supplying one unit to each shop.
const DEPOTS: [(&str, f64, f64, [f64; 4]); 3] = [
    ("North", 100.0, 60.0, [1.0, 2.0, 5.0, 6.0]),
    ("Middle", 180.0, 90.0, [3.0, 2.0, 2.0, 3.0]),
    ("South", 90.0, 50.0, [6.0, 5.0, 2.0, 1.0]),
];
const DEMANDS: [f64; 4] = [20.0, 25.0, 15.0, 30.0];

fn main() -> Result<(), InvalidProblem> {
    let (mut problem, mut cost) = (Problem::new(), Expression::default());
    let (mut supplied, mut opened) = (DEMANDS.map(|_| Expression::default()), Vec::new());
    for (name, opening, capacity, prices) in DEPOTS {
        let (open, mut sent) = (problem.add_binary(name), Expression::default());
        cost += opening * open;
        for (shop, price) in prices.into_iter().enumerate() {
            let flow = problem.add_continuous(format!("{name}_to_{shop}"), 0.0..);
            cost += price * flow;
            sent += flow;
            supplied[shop] += flow;
        }
        problem.add_constraint(format!("capacity_{name}"), sent.at_most(capacity * open));
        opened.push((name, open));
    }
    for (shop, supply) in supplied.into_iter().enumerate() {
        problem.add_constraint(format!("demand_{shop}"), supply.equal_to(DEMANDS[shop]));
    }
    problem.set_objective(Sense::Minimise, cost);

    let solution = problem.solve(&Options::new())?;
    println!("{:?}, at a cost of {:?}", solution.status(), solution.objective());
    for (name, _) in opened.into_iter().filter(|&(_, open)| solution.value(open) == Some(1.0)) {
        println!("Open {name}.");
    }
    Ok(())
}
