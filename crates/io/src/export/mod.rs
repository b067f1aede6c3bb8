//! A plan and its result, in the forms that other programs read.

mod book;
mod business;
mod map;
mod schema;

pub use book::{ResultSheets, pages, template_pages};
pub use business::business_book;
pub use map::folders;
pub use schema::schema;
