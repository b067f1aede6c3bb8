//! The boundary with JavaScript. No logic lives here.
//!
//! Small values cross as objects. Plans, results and views cross as JSON text, which is much faster at their size.

use serde::Serialize;
use serde::de::DeserializeOwned;
use trunkline_core::contract::{Problem, Violation};
use trunkline_solver::format::Diagnostic;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(start)]
fn report_panics() {
    console_error_panic_hook::set_once();
}

/// Bad input. JavaScript catches it as an array of problems, and anything else thrown is a crash.
pub struct Refusal(pub Vec<Problem>);

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Self {
        Problem::from(diagnostic).into()
    }
}

impl From<Vec<Violation>> for Refusal {
    fn from(violations: Vec<Violation>) -> Self {
        Self(Problem::from_violations(violations))
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal(problems): Refusal) -> Self {
        to_object(&problems)
    }
}

pub fn to_object(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).expect("replies are plain data")
}

pub fn from_object<T: DeserializeOwned>(value: JsValue) -> Result<T, Problem> {
    serde_wasm_bindgen::from_value(value).map_err(|error| Problem::general(error.to_string()))
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("replies are plain data")
}

/// `std::time::Instant` traps in WebAssembly.
pub fn clock() -> f64 {
    thread_local! {
        static PERFORMANCE: web_sys::Performance =
            js_sys::Reflect::get(&js_sys::global(), &"performance".into()).expect("every host has a clock").unchecked_into();
    }
    PERFORMANCE.with(web_sys::Performance::now) / 1000.0
}
