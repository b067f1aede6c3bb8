//! The module that loads on first use.

#![allow(unexpected_cfgs, reason = "`exchange` names features of its own crate")]

// Compiled here, and not through the feature `files`. Both modules share one build of `trunkline`, so the engine
// would get the feature too, and with it all of proj4rs, whose own JavaScript bindings no linker may drop.
#[allow(dead_code, unused_imports, reason = "other hosts use the rest")]
#[path = "../../../../src/api/exchange/mod.rs"]
mod exchange;

use std::cell::RefCell;

use exchange::File;
use trunkline::unstable::api::{self, Options, Source, erlang, playground, studies};
use trunkline_core::contract::{Plan, Problem, parse_json};
use trunkline_io::formats;
use trunkline_run::{Recording, Run};
use trunkline_solver::format::{ModelFormat, read_typed_model};
use trunkline_wasm::{Refusal, clock, from_object, to_json, to_object};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn descriptions() -> JsValue {
    to_object(&api::descriptions())
}

#[wasm_bindgen]
pub fn generate(planner: &str, size: usize, seed: u32) -> Result<String, Refusal> {
    Ok(to_json(&api::generate(planner, Some(size), seed.into())?))
}

#[wasm_bindgen(js_name = secondOpinion)]
pub fn second_opinion(file_name: &str, text: &str, options: JsValue) -> Result<String, Refusal> {
    let format =
        ModelFormat::of_file(file_name).ok_or(Problem::general("microlp takes LP and MPS files."))?;
    let run = from_object::<Options>(options)?.run(clock, 0);
    Ok(to_json(&api::second_opinion(&format.read(text)?.model, &run)))
}

#[wasm_bindgen]
pub fn narrate(file_name: &str, text: &str, recording: Vec<u8>, result: &str) -> Result<String, Refusal> {
    let trace = Source::read(file_name, text)?.narrate(Recording::unpack(recording), &parse_json(result)?);
    Ok(to_json(&trace.map_err(Refusal)?))
}

#[wasm_bindgen]
pub fn explore(text: &str, switches: JsValue, most_steps: usize, seconds: f64) -> Result<String, Refusal> {
    let (file, run) = (read_typed_model(text)?, Run::new(clock, seconds, 0));
    Ok(to_json(&playground::explore(file, from_object(switches)?, most_steps, run)))
}

/// microlp's answer to what [`explore`] solves.
#[wasm_bindgen(js_name = exploreElsewhere)]
pub fn explore_elsewhere(text: &str, switches: JsValue, seconds: f64) -> Result<String, Refusal> {
    let model = playground::as_solved(read_typed_model(text)?.model, from_object(switches)?);
    Ok(to_json(&api::second_opinion(&model, &Run::new(clock, seconds, 0))))
}

#[wasm_bindgen]
pub fn losses(erlangs: f64, circuits_per_group: u32, groups: u32) -> Result<String, Refusal> {
    Ok(to_json(&erlang::losses(erlangs, circuits_per_group, groups)?))
}

thread_local! {
    static DESK: RefCell<studies::Desk> = RefCell::default();
}

#[wasm_bindgen]
pub fn study(inquiry: &str, first: String, second: Option<String>) -> Result<String, Refusal> {
    let inquiry = parse_json(inquiry)?;
    let answer = DESK.with_borrow_mut(|desk| desk.answer(inquiry, first, second.as_deref(), clock));
    Ok(to_json(&answer.map_err(Refusal)?))
}

#[wasm_bindgen(js_name = businessBook)]
pub fn business_book(side: &str) -> Result<Vec<u8>, Refusal> {
    let subject = parse_json::<studies::Side>(side)?.subject().map_err(Refusal)?;
    exchange::business_book(&subject).map_err(Refusal)
}

#[wasm_bindgen]
pub fn weigh(plan: &str, baseline: JsValue, result: &str) -> Result<JsValue, Refusal> {
    Ok(to_object(&studies::weigh(&Plan::from_json(plan)?, from_object(baseline)?, &parse_json(result)?)?))
}

/// Files that are read together.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files(Vec<File>);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.0.push(File { name, bytes });
    }

    #[wasm_bindgen(js_name = toPlan)]
    pub fn to_plan(&self, options: &str, towns: &[u8]) -> Result<String, Refusal> {
        Ok(to_json(&exchange::import(&self.0, &parse_json(options)?, Some(towns)).map_err(Refusal)?))
    }

    #[wasm_bindgen(js_name = toDesign)]
    pub fn to_design(&self, planner: &str) -> Result<String, Refusal> {
        Ok(to_json(&exchange::read_design(&self.0, planner).map_err(Refusal)?))
    }
}

#[wasm_bindgen]
pub fn backdrop(name: String, bytes: Vec<u8>) -> Result<String, Refusal> {
    Ok(to_json(&exchange::read_backdrop(&File { name, bytes })?))
}

#[wasm_bindgen]
pub fn paste(plan: &str, cells: JsValue) -> Result<String, Refusal> {
    Ok(to_json(&exchange::paste(Plan::from_json(plan)?, &from_object(cells)?)?))
}

#[wasm_bindgen]
pub fn complete(plan: &str, request: JsValue, towns: &[u8]) -> Result<String, Refusal> {
    Ok(to_json(&exchange::complete(Plan::from_json(plan)?, &from_object(request)?, towns)?))
}

#[wasm_bindgen(js_name = readTyped)]
pub fn read_typed(plan: &str, typed: JsValue) -> Result<String, Refusal> {
    Ok(to_json(&exchange::read_typed(&Plan::from_json(plan)?, &from_object(typed)?)?))
}

#[wasm_bindgen]
pub fn decode(bytes: &[u8]) -> Result<String, Refusal> {
    Ok(formats::decode(bytes)?)
}

/// For the formats that make one file.
#[wasm_bindgen(js_name = exportPlan)]
pub fn export_plan(plan: &str, result: Option<String>, format: JsValue) -> Result<Vec<u8>, Refusal> {
    let result = result.as_deref().map(parse_json).transpose()?;
    let files = exchange::export(&Plan::from_json(plan)?, result.as_ref(), from_object(format)?);
    Ok(files.map_err(Refusal)?.swap_remove(0).1)
}

#[wasm_bindgen]
pub fn template(planner: &str) -> Result<Vec<u8>, Refusal> {
    Ok(exchange::template(planner)?)
}

#[wasm_bindgen]
pub fn schema(planner: &str) -> Result<String, Refusal> {
    Ok(format!("{:#}\n", exchange::schema(planner)?))
}
