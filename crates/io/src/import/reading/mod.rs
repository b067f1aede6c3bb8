//! From what people type to cells: numbers, coordinates, lists and units.

mod degrees;
mod entry;
mod flags;
mod lists;
mod numbers;
mod values;

pub use entry::Entry;
pub use flags::is_status;
pub use lists::{json_list, list_text, own_cell_text, split_names, split_stops};
use numbers::is_number;
pub use numbers::{DecimalMark, likelier_mark, number_in};
pub use values::{Reader, is_error, is_readable};
