//! Parts of sentences about a design.

use super::{number, percent};

/// With more, a sentence only counts them.
const MAX_PLACES: usize = 6;
/// A gap is a share of the design's objective. Only a narrow one is also about that share of the optimum.
const NARROW_GAP: f64 = 0.05;

/// `status` is spelt as in a result file.
pub fn verdict(status: &str, gap: Option<f64>) -> String {
    match (status, gap) {
        ("optimal", _) => "Proved optimal".to_owned(),
        ("feasible", Some(gap)) if gap > NARROW_GAP => format!("Gap of {}", percent(gap)),
        ("feasible", Some(gap)) => format!("Within {} of optimal", percent(gap)),
        ("feasible", None) => "No proven gap".to_owned(),
        ("infeasible", _) => "No design is possible".to_owned(),
        ("unbounded", _) => "Unbounded".to_owned(),
        _ => "No design found".to_owned(),
    }
}

/// Such as "1 hub" or "1,200 hubs". `forms` is the singular and the plural.
pub fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{} {}", number(count as f64), if count == 1 { one } else { many })
}

/// Such as "2 hubs, at A and B", or only "12 hubs".
pub fn counted_at<'a>(places: impl IntoIterator<Item = &'a str>, forms: [&str; 2]) -> String {
    let places: Vec<_> = places.into_iter().collect();
    let count = counted(places.len(), forms);
    match places.split_last() {
        Some((only, [])) => format!("{count}, at {only}"),
        Some((last, others)) if places.len() <= MAX_PLACES => {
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
