//! The boundary with JavaScript. No logic lives here.
//!
//! Small values cross as objects. Plans, results and views cross as JSON text, which is much faster at their size.

#[cfg(feature = "wasm-engine")]
mod engine;
#[cfg(feature = "wasm-extras")]
mod extras;
#[cfg(feature = "wasm-engine")]
mod words;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::contract::Problem;

#[wasm_bindgen(start)]
fn report_panics() {
    console_error_panic_hook::set_once();
}

/// Bad input. JavaScript catches it as an array of problems, and anything else thrown is a crash.
pub struct Refusal(Vec<Problem>);

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal(problems): Refusal) -> Self {
        to_object(&problems)
    }
}

fn to_object(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).expect("replies are plain data")
}

fn from_object<T: DeserializeOwned>(value: JsValue) -> Result<T, Problem> {
    serde_wasm_bindgen::from_value(value).map_err(|error| Problem::general(error.to_string()))
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("replies are plain data")
}

/// `std::time::Instant` traps in WebAssembly.
fn clock() -> f64 {
    thread_local! {
        static PERFORMANCE: web_sys::Performance =
            js_sys::Reflect::get(&js_sys::global(), &"performance".into()).expect("every host has a clock").unchecked_into();
    }
    PERFORMANCE.with(web_sys::Performance::now) / 1000.0
}
