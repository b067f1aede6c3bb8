//! Does what the program `wasm-bindgen` would, whose test runner and web server take minutes to compile.
//!
//! For a release it also renumbers the module's locals and functions. That changes no instruction, and lets gzip
//! make the module a sixth smaller. It also turns the reports of the language's failed checks into bare traps.

mod control_flow;
mod likeness;
mod live_ranges;
mod locals;
mod order;
mod traps;

use std::error::Error;
use std::fs;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder, name, profile] = &Vec::from_iter(std::env::args())[..] else {
        return Err("Give the module, the folder to write to, the name, and the profile.".into());
    };
    let mut bindgen = Bindgen::new();
    let compiled = fs::read(module)?;
    let compiled = if profile == "release" { traps::for_failed_checks(&compiled)? } else { compiled };
    bindgen.input_bytes(name, compiled).out_name(name).web(true)?.typescript(true);
    bindgen.omit_default_module_path(true).remove_name_section(true).generate(folder)?;
    if profile == "release" {
        let bound = format!("{folder}/{name}_bg.wasm");
        fs::write(&bound, order::by_likeness(&locals::reallocate(&fs::read(&bound)?)?)?)?;
    }
    Ok(())
}
