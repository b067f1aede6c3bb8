//! The wording that the page calls on its own thread.

use trunkline::unstable::api::describe;
use trunkline_core::contract::{self, Basis, Plan, Quantity, Saving, Unit, parse_json};
use trunkline_wasm::{Refusal, from_object};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn number(value: f64) -> String {
    contract::number(value)
}

#[wasm_bindgen]
pub fn precise(value: f64) -> String {
    contract::precise(value)
}

#[wasm_bindgen]
pub fn exact(value: f64) -> String {
    contract::exact(value)
}

#[wasm_bindgen]
pub fn percent(share: f64) -> String {
    contract::percent(share)
}

#[wasm_bindgen]
pub fn seconds(seconds: f64) -> String {
    contract::seconds(seconds)
}

#[wasm_bindgen]
pub fn compact(value: f64) -> String {
    contract::compact(value)
}

#[wasm_bindgen]
pub fn scaled(value: f64, factor: f64) -> f64 {
    contract::scaled(value, factor)
}

#[wasm_bindgen]
pub fn verdict(status: &str, gap: Option<f64>) -> String {
    contract::verdict(status, gap)
}

#[wasm_bindgen]
pub fn shifts(before: &str, after: &str) -> Result<Vec<String>, Refusal> {
    Ok(Basis::shifts(&parse_json::<Vec<_>>(before)?, &parse_json::<Vec<_>>(after)?))
}

#[wasm_bindgen]
pub struct Words(contract::Words);

/// A unit crosses as its quantity and its suffix.
#[wasm_bindgen]
impl Words {
    /// The plan need only have its settings. Any other text gives the words of an LP file.
    #[wasm_bindgen(constructor)]
    pub fn new(plan: &str) -> Self {
        let of = |plan: Plan| Ok(contract::Words::new(&plan, &describe(&plan.planner)?.for_plan(&plan)));
        Self(Plan::from_json(plan).and_then(of).unwrap_or_default())
    }

    pub fn label(&self, text: &str) -> String {
        self.0.label(text)
    }

    #[wasm_bindgen(js_name = yearOf)]
    pub fn year_of(&self, period: f64) -> Option<f64> {
        self.0.year_of(period)
    }

    pub fn factor(&self, quantity: JsValue, suffix: &str) -> Result<f64, Refusal> {
        Ok(self.0.factor(unit(quantity, suffix)?))
    }

    pub fn unit(&self, quantity: JsValue, suffix: &str) -> Result<String, Refusal> {
        Ok(self.0.unit(unit(quantity, suffix)?))
    }

    pub fn parts(
        &self,
        value: f64,
        quantity: JsValue,
        suffix: &str,
        beside: f64,
    ) -> Result<Vec<String>, Refusal> {
        Ok(self.0.parts(value, unit(quantity, suffix)?, beside).into())
    }

    pub fn given(&self, value: f64, quantity: JsValue, suffix: &str) -> Result<String, Refusal> {
        Ok(self.0.given(&value.into(), unit(quantity, suffix)?))
    }

    pub fn saving(&self, amount: f64, share: Option<f64>) -> String {
        self.0.saving(Saving { amount, share })
    }
}

fn unit(quantity: JsValue, suffix: &str) -> Result<Unit<&str>, Refusal> {
    Ok(Unit { quantity: from_object::<Quantity>(quantity)?, suffix })
}
