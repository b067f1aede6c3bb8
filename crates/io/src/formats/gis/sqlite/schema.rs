//! The columns of a `CREATE TABLE` statement.

const CONSTRAINTS: [&str; 5] = ["constraint", "primary", "unique", "check", "foreign"];

pub struct Column {
    pub name: String,
    /// The first word of its type, in lower case.
    pub kind: String,
    /// Its value is the row's number, and is not stored again.
    pub is_row_id: bool,
}

/// A word, or the text within quotes.
struct Token {
    text: String,
    is_quoted: bool,
}

impl Token {
    fn is(&self, word: &str) -> bool {
        !self.is_quoted && self.text.eq_ignore_ascii_case(word)
    }
}

pub fn columns(statement: &str) -> Vec<Column> {
    let (definitions, constraints): (Vec<_>, Vec<_>) = definitions(statement)
        .into_iter()
        .filter(|tokens| !tokens.is_empty())
        .partition(|tokens| !CONSTRAINTS.iter().any(|word| tokens[0].is(word)));
    let key_in =
        |tokens: &[Token]| tokens.windows(2).position(|two| two[0].is("primary") && two[1].is("key"));
    let named_key = constraints.iter().find_map(|tokens| match &tokens[key_in(tokens)? + 2..] {
        [only] => Some(&only.text),
        _ => None,
    });
    let column = |tokens: &Vec<Token>| {
        let (name, kind) =
            (&tokens[0].text, tokens.get(1).map(|kind| kind.text.to_lowercase()).unwrap_or_default());
        let is_key = key_in(tokens).is_some() || named_key.is_some_and(|key| key.eq_ignore_ascii_case(name));
        Column { name: name.clone(), is_row_id: is_key && kind == "integer", kind }
    };
    definitions.iter().map(column).collect()
}

/// The parts between the commas of the outer brackets.
fn definitions(statement: &str) -> Vec<Vec<Token>> {
    let (mut all, mut depth, mut letters) = (Vec::<Vec<Token>>::new(), 0, statement.chars().peekable());
    let is_plain = |letter: &char| letter.is_alphanumeric() || *letter == '_';
    while let Some(letter) = letters.next() {
        let mut text = String::new();
        match letter {
            '(' | ',' => {
                depth += usize::from(letter == '(');
                all.extend((depth == 1).then(Vec::new));
            }
            ')' if depth <= 1 => break,
            ')' => depth -= 1,
            '-' if letters.peek() == Some(&'-') => _ = letters.find(|&next| next == '\n'),
            '/' if letters.next_if_eq(&'*').is_some() => {
                while letters.any(|next| next == '*') && letters.next_if_eq(&'/').is_none() {}
            }
            '"' | '\'' | '`' | '[' => {
                let end = if letter == '[' { ']' } else { letter };
                // A quote within the text is doubled.
                while let Some(next) =
                    letters.next().filter(|&next| next != end || letters.next_if_eq(&end).is_some())
                {
                    text.push(next);
                }
            }
            _ if is_plain(&letter) => {
                text.extend([letter].into_iter().chain(std::iter::from_fn(|| letters.next_if(is_plain))));
            }
            _ => {}
        }
        let is_quoted = "\"'`[".contains(letter);
        if let Some(tokens) = all.last_mut().filter(|_| is_quoted || !text.is_empty()) {
            tokens.push(Token { text, is_quoted });
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_comments_and_constraints_do_not_hide_a_column() {
        let statement = "CREATE TABLE \"a (b)\" (fid integer, -- the key, of course\n \"x, \"\"y\"\"\" TEXT(20) \
                         DEFAULT (f('a,b', 2)), /* so, */ [check] BOOLEAN, CONSTRAINT k PRIMARY KEY (fid))";
        let found = columns(statement);
        let found =
            Vec::from_iter(found.iter().map(|column| (&*column.name, &*column.kind, column.is_row_id)));
        assert_eq!(
            found,
            [("fid", "integer", true), ("x, \"y\"", "text", false), ("check", "boolean", false)]
        );
    }
}
