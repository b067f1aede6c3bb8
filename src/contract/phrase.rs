//! Parts of sentences about a design.

use super::number;

/// With more, a sentence only counts them.
const MOST_PLACES: usize = 6;

/// Such as "1 hub" or "1,200 hubs". `forms` is the singular and the plural.
pub fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {}", groups.join(","), if count == 1 { one } else { many })
}

/// Such as "2 hubs, at A and B", or only "12 hubs".
pub fn counted_at<'a>(places: impl IntoIterator<Item = &'a str>, forms: [&str; 2]) -> String {
    let places: Vec<_> = places.into_iter().collect();
    let count = counted(places.len(), forms);
    match places.split_last() {
        Some((only, [])) => format!("{count}, at {only}"),
        Some((last, others)) if places.len() <= MOST_PLACES => {
            format!("{count}, at {} and {last}", others.join(", "))
        }
        _ => count,
    }
}

/// A refusal for size: the plan's own figure, the limit, and what to do. `what` is such as "sites".
pub fn over_limit(found: impl Amount, what: &str, limit: impl Amount, remedy: &str) -> String {
    let (found, limit) = (number(found.amount().ceil()), number(limit.amount().floor()));
    format!("There are {found} {what}, and the limit is {limit}. {remedy}")
}

pub trait Amount {
    fn amount(self) -> f64;
}

impl Amount for f64 {
    fn amount(self) -> f64 {
        self
    }
}

impl Amount for usize {
    fn amount(self) -> f64 {
        self as f64
    }
}

/// To nine digits, which hides the noise of a sum and no breach of a limit.
pub fn tidy(amount: f64) -> f64 {
    format!("{amount:.8e}").parse().unwrap_or(amount)
}
