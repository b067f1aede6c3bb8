//! What the LP format allows, but a person who types a model hardly means.

use indexmap::IndexMap;

use super::Diagnostic;
use super::lp_tokens::{Kind, Token};

pub fn first(tokens: &[Token]) -> Option<Diagnostic> {
    let is_label = |index: usize| tokens.get(index + 1).is_some_and(|next| next.kind == Kind::Colon);
    let names =
        tokens.iter().enumerate().filter(|&(index, token)| token.kind == Kind::Name && !is_label(index));
    let names = Vec::from_iter(names.map(|(_, token)| token));
    let first = |is_slip: fn(&str) -> bool, advice: &str| {
        let Token { text, line, .. } = names.iter().find(|name| is_slip(name.text))?;
        Some(Diagnostic::on_line(*line, format!("\"{text}\" would be the name of a variable. {advice}")))
    };
    let is_bracket =
        |name: &str| name.starts_with('(') || name.matches('(').count() != name.matches(')').count();
    let fraction = "Write a fraction as a decimal before its variable, as in 0.5 y.";
    first(is_bracket, "Multiply the brackets out, as in 2 x + 2 y.")
        .or_else(|| first(|name| name.contains('/'), fraction))
        .or_else(|| other_case(&names))
}

/// Of two spellings, the rarer is the slip.
fn other_case(names: &[&Token]) -> Option<Diagnostic> {
    let mut spellings = IndexMap::<String, IndexMap<&str, (usize, usize)>>::new();
    for Token { text, line, .. } in names {
        spellings.entry(text.to_lowercase()).or_default().entry(text).or_insert((0, *line)).0 += 1;
    }
    let uses = spellings.values().find(|uses| uses.len() > 1)?;
    let (rare, &(_, line)) = uses.iter().rev().min_by_key(|(_, (count, _))| *count)?;
    let usual = uses.keys().find(|&name| name != rare)?;
    let message =
        format!("\"{rare}\" and \"{usual}\" would be two variables. Spell them alike, or rename one.");
    Some(Diagnostic::on_line(line, message))
}
