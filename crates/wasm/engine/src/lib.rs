//! The module that every worker loads.

mod words;

use trunkline::unstable::api::{self, Options, SLICE_SECONDS, Source};
use trunkline_core::contract::{Saving, parse_json};
use trunkline_run::Recorder;
use trunkline_wasm::{Refusal, clock, from_object, to_json, to_object};
use wasm_bindgen::prelude::*;

/// What kind of file it is, and what it holds.
#[wasm_bindgen(js_name = openFile)]
pub fn open_file(file_name: &str, text: String) -> Result<String, Refusal> {
    Ok(to_json(&api::open(file_name, text)?))
}

#[wasm_bindgen]
pub fn saving(sense: JsValue, objective: f64, baseline: f64) -> Result<JsValue, Refusal> {
    Ok(to_object(&Saving::new(from_object(sense)?, objective, baseline)))
}

#[wasm_bindgen]
pub struct Case(Box<dyn api::Case>);

#[wasm_bindgen]
impl Case {
    #[wasm_bindgen(constructor)]
    pub fn new(file_name: &str, text: &str) -> Result<Case, Refusal> {
        Source::read(file_name, text)?.load().map(Self).map_err(Refusal)
    }

    pub fn sense(&self) -> JsValue {
        to_object(&self.0.sense())
    }

    pub fn warnings(&self) -> JsValue {
        to_object(&self.0.warnings())
    }

    pub fn places(&self) -> String {
        to_json(&self.0.places())
    }

    pub fn generated(&self) -> String {
        to_json(&self.0.generated())
    }

    pub fn restore(&self, result: &str) -> Result<String, Refusal> {
        Ok(to_json(&api::restore(&*self.0, &parse_json(result)?)?))
    }

    pub fn improve(&self, result: &str, offered: &str) -> Result<String, Refusal> {
        Ok(to_json(&api::improve(&*self.0, &parse_json(result)?, &parse_json(offered)?)))
    }

    pub fn report(&self, design: Option<Vec<u8>>) -> Result<String, Refusal> {
        Ok(to_json(&self.0.report(design.as_deref())?))
    }

    pub fn outcome(&self, snapshot: JsValue, design: Option<Vec<u8>>) -> Result<String, Refusal> {
        Ok(to_json(&self.0.outcome(from_object(snapshot)?, design.as_deref())?))
    }

    #[wasm_bindgen(js_name = readDesign)]
    pub fn read_design(&self, tables: &str) -> Result<Vec<u8>, Refusal> {
        Ok(self.0.read_design(&parse_json(tables)?)?)
    }

    pub fn check(&self, tables: &str) -> Result<String, Refusal> {
        Ok(to_json(&api::check(&*self.0, &parse_json(tables)?)))
    }

    pub fn start(
        &self,
        options: JsValue,
        start: Option<String>,
        search_index: usize,
        most_steps: Option<usize>,
    ) -> Result<Session, Refusal> {
        let mut options: Options = from_object(options)?;
        options.start = start.as_deref().map(parse_json).transpose()?;
        let (mut run, recorder) = (options.run(clock, search_index), most_steps.map(Recorder::with_capacity));
        if let Some(recorder) = &recorder {
            run = run.recorded_by(recorder);
        }
        Ok(Session(self.0.start(&options, run)?, recorder))
    }
}

#[wasm_bindgen]
pub struct Session(Box<dyn api::Session>, Option<Recorder>);

#[wasm_bindgen]
impl Session {
    pub fn advance(&mut self) -> bool {
        self.0.advance(SLICE_SECONDS)
    }

    pub fn stop(&self) {
        self.0.stop();
    }

    pub fn progress(&self) -> JsValue {
        to_object(&self.0.progress())
    }

    pub fn snapshot(&self) -> JsValue {
        to_object(&self.0.snapshot())
    }

    pub fn revision(&self) -> u32 {
        self.0.revision()
    }

    pub fn design(&self) -> Option<Vec<u8>> {
        self.0.design()
    }

    /// For the extras to narrate.
    pub fn recording(&self) -> Option<Vec<u8>> {
        self.1.as_ref().map(|recorder| recorder.take().pack())
    }

    pub fn adopt(&self, design: &[u8]) -> Result<bool, Refusal> {
        Ok(self.0.adopt(design)?)
    }

    #[wasm_bindgen(js_name = adoptBound)]
    pub fn adopt_bound(&self, bound: f64) {
        self.0.adopt_bound(bound);
    }

    #[wasm_bindgen(js_name = takeMail)]
    pub fn take_mail(&self) -> Option<Vec<u8>> {
        self.0.team().take_mail()
    }

    pub fn deliver(&self, mail: Vec<u8>) {
        self.0.team().deliver(mail);
    }

    #[wasm_bindgen(js_name = loseHelper)]
    pub fn lose_helper(&self, index: usize) {
        self.0.team().lose(index);
    }
}
