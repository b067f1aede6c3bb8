//! The words and signs of a CPLEX LP file.

use super::Diagnostic;
use crate::model::Sense;

/// These end a name, as white space does.
const SIGNS: &str = "+-<>=:*^[]\\";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Heading {
    Objective(Sense),
    Constraints,
    Bounds,
    Generals,
    Binaries,
    Unsupported,
    End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// As read from its other side.
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Heading(Heading),
    Name,
    Number(f64),
    /// 1 or −1.
    Sign(f64),
    Relation(Relation),
    Colon,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
}

/// Also returns the first line whose comment looks closed, but goes on over a row or a bound.
pub fn tokenise(text: &str) -> Result<(Vec<Token<'_>>, Option<usize>), Diagnostic> {
    let (mut tokens, mut hiding_line) = (Vec::new(), None);
    for (whole_line, line) in text.lines().zip(1..) {
        let (mut rest, mut at_start) = (whole_line.trim(), true);
        while !rest.is_empty() && !rest.starts_with('\\') {
            let heading = if std::mem::take(&mut at_start) { heading(rest) } else { None };
            let (kind, length) = heading
                .map_or_else(|| token(rest), Ok)
                .map_err(|message| Diagnostic::on_line(line, message))?;
            tokens.push(Token { kind, text: &rest[..length], line });
            rest = rest[length..].trim_start();
        }
        if rest.rsplit_once("*\\").is_some_and(|(_, after)| after.contains(['<', '>', '=', '+'])) {
            hiding_line.get_or_insert(line);
        }
    }
    Ok((tokens, hiding_line))
}

/// A keyword only counts at the start of a line, and not where it is plainly a row's or a variable's name.
fn heading(text: &str) -> Option<(Kind, usize)> {
    let first = word(text);
    let after = text[first.len()..].trim_start();
    let two_words = text.len() - after.len() + word(after).len();
    let (heading, length) = match (first.to_lowercase().as_str(), word(after).to_lowercase().as_str()) {
        _ if after.to_lowercase().starts_with("multi-objective") => (Heading::Unsupported, text.len()),
        ("general", "constraints" | "constrs") | ("user", "cuts") => (Heading::Unsupported, two_words),
        ("min" | "minimize" | "minimise" | "minimum", _) => {
            (Heading::Objective(Sense::Minimise), first.len())
        }
        ("max" | "maximize" | "maximise" | "maximum", _) => {
            (Heading::Objective(Sense::Maximise), first.len())
        }
        ("subject", "to") | ("such", "that") | ("lazy", "constraints") => (Heading::Constraints, two_words),
        ("st" | "s.t." | "st.", _) => (Heading::Constraints, first.len()),
        ("bound" | "bounds", _) => (Heading::Bounds, first.len()),
        ("gen" | "general" | "generals" | "integer" | "integers", _) => (Heading::Generals, first.len()),
        ("bin" | "binary" | "binaries", _) => (Heading::Binaries, first.len()),
        ("semi" | "semis" | "sos" | "sos1" | "sos2" | "pwlobj" | "pwl" | "gencons", _) => {
            (Heading::Unsupported, first.len())
        }
        ("end", _) => (Heading::End, first.len()),
        _ => return None,
    };
    (!text[length..].trim_start().starts_with([':', '<', '>', '=']))
        .then_some((Kind::Heading(heading), length))
}

/// With any index in square brackets, as in Gurobi's `flow[a-b,1]`.
fn word(text: &str) -> &str {
    let (mut depth, mut length) = (0, 0);
    for (at, letter) in text.char_indices() {
        match letter {
            '[' if at > 0 => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ if letter.is_whitespace() || (depth == 0 && SIGNS.contains(letter)) => break,
            _ => {}
        }
        if depth == 0 {
            length = at + letter.len_utf8();
        }
    }
    &text[..length]
}

fn token(text: &str) -> Result<(Kind, usize), String> {
    Ok(match text.as_bytes() {
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', b'>', ..] => return Err("Indicator constraints are not supported.".to_owned()),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b':', ..] => (Kind::Colon, 1),
        [b'[' | b']', ..] => {
            return Err("Square brackets mark quadratic terms, which are not supported. An index follows its name with no space.".to_owned());
        }
        [b'*', b'\\', ..] | [b'/', b'*' | b'/', ..] => {
            return Err(
                "A comment starts with a backslash and ends with its line. Put one on each line.".to_owned()
            );
        }
        [b',', b'0'..=b'9', ..] => return Err("Write a number with a decimal point and no comma.".to_owned()),
        [b'/', ..] => return Err("Write a fraction as a decimal, such as 0.5.".to_owned()),
        _ if text.starts_with(['−', '–', '≤', '≥']) => {
            return Err("Write signs as they are on a keyboard: -, <= and >=.".to_owned());
        }
        [b'*' | b'^', ..] => {
            return Err(
                "Products and powers are not supported. Write a term as \"3 x\", with no star.".to_owned()
            );
        }
        [b'0'..=b'9' | b'.', ..] => {
            let digits = &text[..number_length(text.as_bytes())];
            (
                Kind::Number(digits.parse().map_err(|_| format!("\"{digits}\" is not a number."))?),
                digits.len(),
            )
        }
        _ => match word(text) {
            name if name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity") => {
                (Kind::Number(f64::INFINITY), name.len())
            }
            name => (Kind::Name, name.len()),
        },
    })
}

/// An `e` is an exponent only if digits follow it: `2e3` is a number, and `2east` a term.
fn number_length(text: &[u8]) -> usize {
    let mantissa = text.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
    let marker = match text[mantissa..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 2,
        [b'e' | b'E', b'0'..=b'9', ..] => 1,
        _ => return mantissa,
    };
    mantissa + marker + text[mantissa + marker..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}
