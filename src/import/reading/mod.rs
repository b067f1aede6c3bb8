//! From what people type to cells: numbers, coordinates, lists and units.

mod degrees;
mod lists;
mod numbers;
mod units;
mod values;

pub use lists::{list_text, own_cell_text};
use numbers::is_number;
pub use numbers::{DecimalMark, likelier_mark, number_in};
pub use units::{Dimension, Measure, PlanUnits, currency_in};
pub use values::{Reader, is_error, is_readable};
