//! A method's pseudocode, read from the form that [`trunkline_core::contract::Narrated::pseudocode`] describes.

use serde::Serialize;

const SPACES_PER_LEVEL: usize = 2;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct CodeLine {
    pub text: String,
    /// Its level of indentation.
    pub depth: usize,
    #[serde(skip)]
    labels: &'static str,
}

impl CodeLine {
    pub fn all_in(pseudocode: &'static str) -> Vec<Self> {
        let line = |(labels, indented): (&'static str, &'static str)| {
            let text = indented.trim_start();
            Self { text: text.to_owned(), depth: (indented.len() - text.len()) / SPACES_PER_LEVEL, labels }
        };
        pseudocode.lines().filter_map(|line| line.split_once("| ")).map(line).collect()
    }

    pub fn has_label(&self, label: &str) -> bool {
        self.labels.split_whitespace().any(|own| own == label)
    }
}
