//! Commas in the numbers of `--set`. One may part a list, group thousands or mark decimals, so a doubt is refused.

use trunkline_core::contract::{Kind, Problem};

use crate::api;

/// The text in a form that can be read only one way.
pub fn settle(name: &str, text: &str) -> Result<String, Problem> {
    // A name means the same kind of value in every planner, and a workbook's planner is not known yet.
    let field = api::descriptions().iter().find_map(|description| description.setting(name).cloned());
    match field.filter(|field| matches!(field.kind, Kind::Number { .. }) && text.contains(',')) {
        Some(field) if field.list => Ok(items(name, text.trim().trim_matches(['[', ']']))?.join(";")),
        Some(_) => one_number(name, text).map(str::to_owned),
        None => Ok(text.to_owned()),
    }
}

/// The numbers of a list. Semicolons part them if there are any, and else commas.
pub fn items<'a>(name: &str, text: &'a str) -> Result<Vec<&'a str>, Problem> {
    if text.contains(';') {
        return text.trim_end_matches(';').split(';').map(|item| one_number(name, item.trim())).collect();
    }
    let parts: Vec<_> = text.split(',').collect();
    let has_spaces = parts[1..].iter().any(|part| part.starts_with(' '));
    // 50,100 is an ordinary list, but 1,500 is likelier one number.
    let may_group = |pair: &[&str]| {
        let (before, after) =
            (pair[0].trim_start_matches(|letter: char| !letter.is_ascii_digit()), digits(pair[1]));
        let is_lone_digit = before.len() == 1 && before != "0";
        is_padded(pair[1]) || (after == 3 && (is_lone_digit || has_spaces))
    };
    if parts.windows(2).any(may_group) {
        let advice = "Write each number without commas, and part them by semicolons, as in \"1000;2000\".";
        let message = format!("A comma in \"{text}\" could part two numbers, or be within one. {advice}");
        return Err(Problem::in_setting(name, message));
    }
    Ok(parts.into_iter().map(str::trim).collect())
}

/// Commas pass only where they can be neither a list's nor a decimal mark, as in 1,000,000.
fn one_number<'a>(name: &str, text: &'a str) -> Result<&'a str, Problem> {
    let groups: Vec<_> = text.split(',').skip(1).collect();
    let is_grouped = groups.iter().all(|group| digits(group) == 3)
        && groups.iter().any(|group| is_padded(group))
        && (groups.len() > 1 || groups[0].contains('.'));
    if groups.is_empty() || is_grouped {
        return Ok(text);
    }
    let message = format!(
        "It takes one number, and the comma in \"{text}\" could be read in several ways. Write it without commas, \
         with a point for decimals. To try several values, use the command sweep."
    );
    Err(Problem::in_setting(name, message))
}

/// At its start.
fn digits(text: &str) -> usize {
    text.chars().take_while(char::is_ascii_digit).count()
}

/// Such as 000 or 05, which nobody writes as a number of its own.
fn is_padded(text: &str) -> bool {
    text.starts_with('0') && digits(text) > 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_number_has_commas_only_where_they_must_group_thousands() {
        for text in ["100,400", "1,5", "1,000", "100,200,400", "1.234,5", "100, 400", "€1,200"] {
            assert!(settle("module", text).is_err(), "{text}");
        }
        for text in ["100400", "1.5", "1,000,000", "12,000.50"] {
            assert_eq!(settle("module", text).unwrap(), text);
        }
        assert_eq!(settle("pop", "Portland, OR").unwrap(), "Portland, OR");
    }

    #[test]
    fn a_list_is_parted_by_commas_unless_one_may_be_within_a_number() {
        for text in ["1,000,000", "1,500", "1,500,2,500", "10,500, 20,500", "0,05", "1,5;2,5", "$2,500"] {
            assert!(items("budget", text).is_err(), "{text}");
        }
        for (text, count) in [("50,100,150", 3), ("0,100", 2), ("1, 500", 2), ("0,0.5,1", 3), ("1;500", 2)] {
            assert_eq!(items("budget", text).unwrap().len(), count, "{text}");
        }
        assert_eq!(settle("years", "10,100").unwrap(), "10;100");
    }
}
