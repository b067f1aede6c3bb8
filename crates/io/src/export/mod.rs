//! A plan and its result, in the forms that other programs read.

mod book;
mod business;
mod layers;
mod map;
mod schema;

pub use book::{ResultSheets, pages, template_pages};
pub use business::business_book;
pub use layers::layers;
pub use map::Map;
pub use schema::schema;
