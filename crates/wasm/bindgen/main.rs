//! Does what the program `wasm-bindgen` would, whose test runner and web server take minutes to compile.
//!
//! For a release it also renumbers the module's locals and functions. That changes no instruction, and lets gzip
//! make the module a tenth smaller. It also turns the reports of failed index checks into bare traps.

mod likeness;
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
    let compiled = if profile == "release" { traps::for_index_checks(&compiled)? } else { compiled };
    bindgen.input_bytes(name, compiled).out_name(name).web(true)?.typescript(true);
    bindgen.omit_default_module_path(true).remove_name_section(true).generate(folder)?;
    if profile == "release" {
        let bound = format!("{folder}/{name}_bg.wasm");
        fs::write(&bound, order::by_likeness(&locals::by_use(&fs::read(&bound)?)?)?)?;
    }
    Ok(())
}
