//! The module that loads on first use.

use wasm_bindgen::prelude::*;

use super::{Refusal, clock, from_object, to_json};
use crate::api::{self, Options};
use crate::contract::Problem;
use crate::formats::ModelFormat;

#[wasm_bindgen(js_name = secondOpinion)]
pub fn second_opinion(file_name: &str, text: &str, options: JsValue) -> Result<String, Refusal> {
    let format =
        ModelFormat::of_file(file_name).ok_or(Problem::general("microlp takes LP and MPS files."))?;
    let run = from_object::<Options>(options)?.run(clock, 0);
    Ok(to_json(&api::second_opinion(&format.read(text)?.model, &run)))
}
