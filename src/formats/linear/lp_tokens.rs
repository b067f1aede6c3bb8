//! The words and signs of a CPLEX LP file.

use crate::contract::Problem;
use crate::solver::model::Sense;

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

pub fn tokenise(text: &str) -> Result<Vec<Token<'_>>, Problem> {
    let (mut tokens, mut in_comment) = (Vec::new(), false);
    for (whole_line, line) in text.lines().zip(1..) {
        let (mut rest, mut at_start) = (whole_line.trim(), true);
        while !rest.is_empty() {
            let length = if in_comment {
                let end = rest.find("*\\");
                in_comment = end.is_none();
                end.map_or(rest.len(), |end| end + 2)
            } else if rest.starts_with('\\') {
                in_comment = rest.starts_with("\\*");
                if in_comment { 2 } else { rest.len() }
            } else {
                let heading = if std::mem::take(&mut at_start) { heading(rest) } else { None };
                let (kind, length) = heading
                    .map_or_else(|| token(rest), Ok)
                    .map_err(|message| Problem::on_line(line, message))?;
                tokens.push(Token { kind, text: &rest[..length], line });
                length
            };
            rest = rest[length..].trim_start();
        }
    }
    Ok(tokens)
}

/// A keyword only counts at the start of a line, and not where it is plainly a row's or a variable's name.
fn heading(text: &str) -> Option<(Kind, usize)> {
    let first = word(text);
    let after = text[first.len()..].trim_start();
    let two_words = text.len() - after.len() + word(after).len();
    let (heading, length) = match (first.to_lowercase().as_str(), word(after).to_lowercase().as_str()) {
        ("min" | "minimize" | "minimise" | "minimum", _) => {
            (Heading::Objective(Sense::Minimise), first.len())
        }
        ("max" | "maximize" | "maximise" | "maximum", _) => {
            (Heading::Objective(Sense::Maximise), first.len())
        }
        ("subject", "to") | ("such", "that") => (Heading::Constraints, two_words),
        ("st" | "s.t." | "st.", _) => (Heading::Constraints, first.len()),
        ("bound" | "bounds", _) => (Heading::Bounds, first.len()),
        ("gen" | "general" | "generals" | "integer" | "integers", _) => (Heading::Generals, first.len()),
        ("bin" | "binary" | "binaries", _) => (Heading::Binaries, first.len()),
        ("semi" | "semis" | "sos", _) => (Heading::Unsupported, first.len()),
        ("end", _) => (Heading::End, first.len()),
        _ => return None,
    };
    (!text[length..].trim_start().starts_with([':', '<', '>', '=']))
        .then_some((Kind::Heading(heading), length))
}

fn word(text: &str) -> &str {
    &text[..text.find(|letter: char| letter.is_whitespace() || SIGNS.contains(letter)).unwrap_or(text.len())]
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
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b':', ..] => (Kind::Colon, 1),
        [b'[' | b']', ..] => {
            return Err("Square brackets mark quadratic terms, which are not supported. Write an index as x_1 or x(1).".to_owned());
        }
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
