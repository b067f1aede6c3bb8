//! Solves an MPS or LP file for at most a minute, and prints the variables that are not zero.

use std::error::Error;
use std::time::Duration;

use trunkline_solver::{ModelFormat, Options, Problem};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("Name a file.")?;
    let format = ModelFormat::of_file(&path).ok_or("The name must end in .mps or .lp.")?;
    let (problem, warnings) = Problem::read(format, &std::fs::read_to_string(&path)?)?;
    warnings.iter().for_each(|warning| eprintln!("{warning}"));

    let solution = problem.solve(&Options::new().time_limit(Duration::from_secs(60)))?;
    println!("{:?}: objective {:?}, bound {:?}", solution.status(), solution.objective(), solution.bound());
    for (variable, name) in problem.variables() {
        if let Some(value) = solution.value(variable).filter(|&value| value != 0.0) {
            println!("{name} = {value}");
        }
    }
    Ok(())
}
