//! Linear and mixed-integer programs as text.

mod builder;
mod lp_file;
mod lp_tokens;
mod lp_writer;
mod mps;
mod mps_writer;
mod names;
mod portable;
mod slips;
mod spelling;

use std::fmt;

pub(crate) use builder::{coefficient, limit};
#[doc(hidden)]
pub use spelling::suggestion;

use crate::model::Model;

/// An error in a file, or a warning about it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    /// Counted from 1.
    pub line: Option<usize>,
    /// The cause, as a sentence.
    pub message: String,
}

impl Diagnostic {
    fn general(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    fn on_line(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "line {line}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for Diagnostic {}

/// A text format for linear and mixed-integer programs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ModelFormat {
    /// Free or fixed.
    Mps,
    /// CPLEX's.
    Lp,
}

/// A model as a file states it.
#[derive(Debug, Clone)]
#[doc(hidden)]
pub struct ModelFile {
    pub model: Model,
    pub warnings: Vec<Diagnostic>,
}

impl From<Model> for ModelFile {
    fn from(model: Model) -> Self {
        Self { model, warnings: Vec::new() }
    }
}

impl ModelFormat {
    /// The format that the ending of a file's name stands for.
    pub fn of_file(name: &str) -> Option<Self> {
        match name.rsplit_once('.')?.1.to_lowercase().as_str() {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn read(self, text: &str) -> Result<ModelFile, Diagnostic> {
        let text = with_plain_line_ends(text);
        if text.trim().is_empty() {
            return Err(Diagnostic::general("The model is empty."));
        }
        match self {
            Self::Mps => mps::read(&text),
            Self::Lp => lp_file::read(&text),
        }
    }

    /// The text of a file, headed by the title and the notes.
    #[doc(hidden)]
    pub fn write(self, model: &Model, title: &str, notes: &[String]) -> String {
        let (model, mut text) = (portable::Portable::new(model, title, notes), String::new());
        let written = match self {
            Self::Mps => mps_writer::write(&mut text, &model, title),
            Self::Lp => lp_writer::write(&mut text, &model),
        };
        written.expect("a string takes any text");
        text
    }
}

/// An LP that a person typed. Names that a file may have are refused here if they would make it another model.
#[doc(hidden)]
pub fn read_typed_model(text: &str) -> Result<ModelFile, Diagnostic> {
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
