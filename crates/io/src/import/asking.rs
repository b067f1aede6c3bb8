//! Questions, and the answers that came with the import.

use serde::Serialize;
use trunkline_core::contract::{Problem, suggestion};
use trunkline_core::table::Cell;

use super::ImportOptions;
use super::overrides::Overrides;
use super::reading::{json_list, number_in, split_names};
use super::words::loose_id;

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Question {
    pub key: String,
    pub text: String,
    pub form: Form,
    /// The likeliest first.
    pub replies: Vec<Reply>,
    /// If not, it is an offer, and the first reply changes nothing.
    pub required: bool,
    /// The value of the reply that was taken, or those of several as a JSON list, or the number.
    pub answer: Option<String>,
}

/// What an answer is.
#[derive(Debug, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "AnswerForm"))]
pub enum Form {
    One,
    Several,
    Number { unit: String },
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Reply {
    pub value: String,
    pub label: String,
}

impl Question {
    pub fn new<T: Into<String>>(
        key: String,
        text: String,
        replies: impl IntoIterator<Item = (T, T)>,
    ) -> Self {
        let replies =
            replies.into_iter().map(|(value, label)| Reply { value: value.into(), label: label.into() });
        Self { key, text, form: Form::One, replies: replies.collect(), required: true, answer: None }
    }

    pub fn offered(self) -> Self {
        Self { required: false, ..self }
    }

    /// Takes its answer, and returns the place of that reply. `Err` is the problem that it is still open.
    pub(super) fn settle(&mut self, options: &ImportOptions) -> Result<usize, Problem> {
        let chosen = match Overrides(options).answer(&self.key) {
            Some(answer) => self.replies.iter().position(|reply| reply.value.eq_ignore_ascii_case(answer)),
            None => (options.guess || !self.required).then_some(0),
        };
        self.answer = chosen.map(|index| self.replies[index].value.clone());
        chosen.ok_or_else(|| {
            self.open(
                &Vec::from_iter(self.replies.iter().map(|reply| format!("\"{}\"", reply.value))).join(" or "),
            )
        })
    }

    fn open(&self, wanted: &str) -> Problem {
        let mut problem = Problem::general(format!("{} Answer \"{}\" with {wanted}.", self.text, self.key));
        problem.place.question = Some(self.key.clone());
        problem
    }
}

/// Asks what must be known before the files are read. What only the user knows is never guessed.
pub struct Interview<'a> {
    options: &'a ImportOptions,
    pub(super) questions: Vec<Question>,
    pub(super) problems: Vec<Problem>,
}

impl<'a> Interview<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        Self { options, questions: Vec::new(), problems: Vec::new() }
    }

    fn given(&self, key: &str) -> Option<&'a str> {
        self.options.answers.get(key).map(|answer| answer.trim()).filter(|answer| !answer.is_empty())
    }

    /// The place of the reply, which is the first while the question is open.
    pub fn one(&mut self, mut question: Question) -> usize {
        let chosen = question.settle(self.options).map_err(|problem| self.problems.push(problem));
        self.questions.push(question);
        chosen.unwrap_or(0)
    }

    /// The places of the replies, each once.
    pub fn several(&mut self, mut question: Question) -> Vec<usize> {
        let (given, values) = (self.given(&question.key).unwrap_or_default(), || {
            question.replies.iter().map(|reply| reply.value.as_str())
        });
        let find = |name: &str| {
            values()
                .position(|value| value == name)
                .or_else(|| values().position(|value| loose_id(value) == loose_id(name)))
        };
        let names = match json_list(given) {
            Some(items) => Vec::from_iter(items.iter().map(Cell::to_string)),
            None if find(given).is_some() => vec![given.to_owned()],
            None => split_names(given).into_iter().map(str::to_owned).collect(),
        };
        let (mut chosen, before) = (Vec::new(), self.problems.len());
        for name in &names {
            match find(name) {
                Some(place) if chosen.contains(&place) => {}
                Some(place) => chosen.push(place),
                None => {
                    self.problems.push(self.mistake(
                        &question,
                        format!("None is called \"{name}\".{}", suggestion(name, values())),
                    ))
                }
            }
        }
        if names.is_empty() {
            let example = Vec::from_iter(values().take(2)).join(";");
            self.problems.push(question.open(&format!("one or more, as in \"{example}\"")));
        }
        let taken = Vec::from_iter(chosen.iter().map(|&place| &question.replies[place].value));
        question.answer = (self.problems.len() == before).then(|| serde_json::json!(taken).to_string());
        self.questions.push(Question { form: Form::Several, ..question });
        chosen
    }

    /// Above zero. An offer may be left without one.
    pub fn number(&mut self, mut question: Question, unit: String) -> Option<f64> {
        let given = self.given(&question.key);
        // A unit of its own would be dropped, and "1,500" could be two numbers.
        let is_plain = |text: &&str| {
            let groups = text
                .rsplit_once(',')
                .is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0" && !text.contains('.'));
            !groups && text.chars().all(|letter| letter.is_ascii_digit() || ".,eE+- ".contains(letter))
        };
        let number = given
            .filter(is_plain)
            .and_then(|text| number_in(&text.into()))
            .filter(|&number| number > 0.0 && number < 1e15);
        match (given, number) {
            (Some(text), None) => {
                let cause = format!(
                    "\"{text}\" is not a plain number above 0. Give it in {unit}, with no unit and no separator of thousands."
                );
                self.problems.push(self.mistake(&question, cause));
            }
            (None, _) if question.required => {
                self.problems.push(question.open(&format!("a number, in {unit}")))
            }
            _ => question.answer = Some(number.map(|number| number.to_string()).unwrap_or_default()),
        }
        self.questions.push(Question { form: Form::Number { unit }, ..question });
        number
    }

    fn mistake(&self, question: &Question, cause: String) -> Problem {
        Problem::general(format!("The answer to \"{}\": {cause}", question.key))
    }
}
