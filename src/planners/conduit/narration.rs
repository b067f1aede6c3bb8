//! The methods in words. Not written yet.

use super::Conduit;
use crate::contract::{Item, Look, Narrated, Telling, Words};

impl Narrated for Conduit {
    fn pseudocode(_method: &str) -> &'static str {
        ""
    }

    fn tell(&self, _step: &(), _words: &Words) -> Telling {
        Telling::default()
    }

    fn looks(&self) -> Vec<Look> {
        Vec::new()
    }

    fn show(&self, _piece: &(), _amount: f64) -> Vec<(&'static str, Item)> {
        Vec::new()
    }
}
