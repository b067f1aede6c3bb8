//! Linear and mixed-integer programs as text.

mod builder;
mod lp_file;
mod lp_tokens;
mod lp_writer;
mod mps;
mod mps_writer;
mod names;
mod portable;
#[cfg(any(test, feature = "wasm-extras"))]
mod slips;

use crate::contract::{Formulation, Problem};
use crate::solver::model::Model;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ModelFormat {
    /// Free or fixed.
    Mps,
    /// CPLEX's.
    Lp,
}

/// A model as a file states it.
#[derive(Debug, Clone)]
pub struct ModelFile {
    pub model: Model,
    pub warnings: Vec<Problem>,
}

impl From<Model> for ModelFile {
    fn from(model: Model) -> Self {
        Self { model, warnings: Vec::new() }
    }
}

impl ModelFormat {
    pub fn of_file(name: &str) -> Option<Self> {
        match name.rsplit_once('.')?.1.to_lowercase().as_str() {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }

    pub fn read(self, text: &str) -> Result<ModelFile, Problem> {
        let text = with_plain_line_ends(text);
        if text.trim().is_empty() {
            return Err(Problem::general("The model is empty."));
        }
        match self {
            Self::Mps => mps::read(&text),
            Self::Lp => lp_file::read(&text),
        }
    }

    /// The text of a file, headed by the title and the notes.
    pub fn write(self, formulation: &Formulation, title: &str) -> String {
        let (model, mut text) = (portable::Portable::new(formulation, title), String::new());
        let written = match self {
            Self::Mps => mps_writer::write(&mut text, &model, title),
            Self::Lp => lp_writer::write(&mut text, &model),
        };
        written.expect("a string takes any text");
        text
    }
}

/// An LP that a person typed. Names that a file may have are refused here if they would make it another model.
#[cfg(any(test, feature = "wasm-extras"))]
pub fn read_typed_model(text: &str) -> Result<ModelFile, Problem> {
    let text = with_plain_line_ends(text);
    slips::first(&lp_tokens::tokenise(&text)?.0).map_or_else(|| ModelFormat::Lp.read(&text), Err)
}

fn with_plain_line_ends(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod dialect_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod writer_tests;
