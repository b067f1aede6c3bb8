//! Numbers as people read them, in the page and on the command line alike.

/// Below this, a computed number is rounding noise.
const NOISE: f64 = 1e-9;
/// From this size on, a computed number is shown whole.
pub(super) const WHOLE_FROM: f64 = 1e4;

/// A computed number: thousands are grouped, and small numbers keep about four digits.
pub fn number(value: f64) -> String {
    match value.abs() {
        size if size >= WHOLE_FROM => fixed(value, 0),
        _ => with_fraction(value),
    }
}

/// The same where a fraction matters at any size, as in the steps of branch-and-bound.
pub fn with_fraction(value: f64) -> String {
    match value.abs() {
        size if size < NOISE => "0".to_owned(),
        size if size >= 10.0 => trimmed(fixed(value, 2)),
        _ => significant(value, 4),
    }
}

/// A value of an LP or MILP file's solution, with enough digits to check it against the rows.
pub fn precise(value: f64) -> String {
    match value.abs() {
        ..1e-11 => "0".to_owned(),
        ..1e7 => significant(value, 10),
        _ => trimmed(fixed(value, 3)),
    }
}

/// A number that the user gave, in full.
pub fn exact(value: f64) -> String {
    significant(value, 12)
}

fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let decimals = (digits - 1 - libm::log10(value.abs()).floor() as i32).clamp(0, 30);
    trimmed(fixed(value, decimals as usize))
}

/// With thousands grouped. A half goes up, where formatting alone would take it to the even digit.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return value.to_string().replace("inf", "∞");
    }
    let scale = 10f64.powi(decimals as i32);
    let size = (value.abs() * scale).round() / scale;
    let digits = format!("{size:.decimals$}");
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let groups = Vec::from_iter(whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy));
    format!("{}{}{fraction}", if value < 0.0 && size > 0.0 { "-" } else { "" }, groups.join(","))
}

fn trimmed(text: String) -> String {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// A computed share. It reads as none or as all only if it is.
pub fn percent(share: f64) -> String {
    let (percent, size) = (100.0 * share, 100.0 * share.abs());
    let decimals = match size {
        _ if percent > 0.0 && size < 0.005 => return "<0.01%".to_owned(),
        _ if size < 0.005 => return "0%".to_owned(),
        _ if (99.995..100.0 - 1e-6).contains(&percent) => return ">99.99%".to_owned(),
        _ if (99.95..99.995).contains(&size) || size < 10.0 => 2,
        _ if size < 1000.0 => 1,
        _ => 0,
    };
    format!("{}%", fixed(percent, decimals))
}

/// A share that someone chose, such as 85%, without the zeros that line up in a table.
pub fn share(share: f64) -> String {
    format!("{}%", exact(scaled(share, 100.0)))
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..0.005 => "<0.01 s".to_owned(),
        _ => format!("{} s", fixed(seconds, if seconds < 1.0 { 2 } else { 1 })),
    }
}

/// A label on an axis, such as "2.5M".
pub fn compact(value: f64) -> String {
    let prefixes = [(1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "K")];
    let (size, letter) = prefixes.into_iter().find(|&(size, _)| value.abs() >= size).unwrap_or((1.0, ""));
    format!("{}{letter}", significant(value / size, 9))
}

/// A value in the unit that it is shown in. One that was typed in that unit comes back as it was typed, and any other
/// keeps six digits.
pub fn scaled(value: f64, factor: f64) -> f64 {
    let rounded = |digits: usize| format!("{:.*e}", digits - 1, value * factor).parse().unwrap_or(value);
    match factor {
        1.0 => value,
        _ if factor == 100.0 || rounded(13) == rounded(10) => rounded(13),
        _ => rounded(6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        let written = [0.0, 12.0, 289.6, 10289.6, -1234567.8, 0.001849, 2.5, -1e-12, 9.99996].map(number);
        assert_eq!(written, ["0", "12", "289.6", "10,290", "-1,234,568", "0.001849", "2.5", "0", "10"]);
        assert_eq!([12500.5, 0.1 + 0.2, 1e15].map(exact), ["12,500.5", "0.3", "1,000,000,000,000,000"]);
        assert_eq!(
            [precise(12500.5), with_fraction(125_000.5), precise(1.0 / 3.0)],
            ["12,500.5", "125,000.5", "0.3333333333"]
        );
        assert_eq!([0.0, 950.0, 12_050.0, 2.5e6].map(compact), ["0", "950", "12.05K", "2.5M"]);
    }

    #[test]
    fn a_share_reads_as_none_or_all_only_if_it_is() {
        let written = [0.0, 1e-6, 0.0123, 0.456, 0.9997, 0.99999, 1.0, 12.0].map(percent);
        assert_eq!(written, ["0%", "<0.01%", "1.23%", "45.6%", "99.97%", ">99.99%", "100.0%", "1,200%"]);
    }

    #[test]
    fn a_converted_price_comes_back_as_it_was_typed() {
        let per_metre = 1.0 / 1609.344;
        assert_eq!(
            [72_420.48, 45.1234567 * 1609.344].map(|price| scaled(price, per_metre)),
            [45.0, 45.1234567]
        );
        assert_eq!(scaled(10.0, 1.0 / 1.609344), 6.21371);
    }
}
