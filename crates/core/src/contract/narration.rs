//! What a planner tells a student about its methods: their pseudocode, and each step in words and on the map.

use serde::Serialize;

use super::{Item, Mark, Planner, Row, Tone, Unit, Words};

/// Kept apart from [`Planner`], so that a module that only solves links none of it.
pub trait Narrated: Planner {
    /// One line of pseudocode per line of text, as in `add draw |   Open a site`. The labels before the bar are what
    /// a [`StepDescription`] names. Two spaces after the first indent a line by one level. The search's own steps have the
    /// labels `keep` and `bound`.
    fn pseudocode(&self, method: &str) -> &'static str;

    fn tell(&self, step: &Self::Step, words: &Words) -> StepDescription;

    /// How each kind of thing in a design is drawn, from the bottom up.
    fn looks(&self) -> Vec<LayerStyle>;

    /// What a piece puts into the picture, by the kinds of [`Self::looks`]. Amounts of the same thing add up over all
    /// pieces, so a route can bring both itself and its load. What is decided is named as in the inventory.
    fn show(&self, piece: &Self::Piece, amount: f64) -> Vec<(&'static str, Item)>;
}

/// Rows with positions: one is a point on the map, and several are a line through them.
pub type Spot = Vec<Row>;

/// One step in words.
#[derive(Debug, Clone, Default)]
pub struct StepDescription {
    /// The label of its line of pseudocode.
    pub line: &'static str,
    /// One plain sentence, with the actual numbers.
    pub text: String,
    /// What the step acts on.
    pub focus: Vec<Spot>,
    /// What else it looked at, such as the rest of a candidate list.
    pub considered: Vec<Spot>,
    /// The objective of the design in hand, where the step knows it.
    pub value: Option<f64>,
    /// A bound that the step reaches, before the method hands it to the search.
    pub bound: Option<f64>,
}

impl StepDescription {
    pub fn new(line: &'static str, text: impl Into<String>) -> Self {
        Self { line, text: text.into(), ..Self::default() }
    }

    /// Adds a point for each of these rows.
    pub fn at(mut self, table: &'static str, indexes: impl IntoIterator<Item = usize>) -> Self {
        self.focus.extend(points(table, indexes));
        self
    }

    /// Adds a line through these rows.
    pub fn along(mut self, table: &'static str, indexes: impl IntoIterator<Item = usize>) -> Self {
        self.focus.push(Row::all(table, indexes));
        self
    }

    pub fn among(mut self, table: &'static str, indexes: impl IntoIterator<Item = usize>) -> Self {
        self.considered.extend(points(table, indexes));
        self
    }

    pub fn worth(self, value: f64) -> Self {
        Self { value: Some(value), ..self }
    }

    pub fn bounded_by(self, bound: f64) -> Self {
        Self { bound: Some(bound), ..self }
    }
}

fn points(table: &'static str, indexes: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Spot> {
    indexes.into_iter().map(move |index| vec![Row::new(table, index)])
}

/// One layer of the player's map. A thing with one place is a mark, with several a line, and with none only listed.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct LayerStyle {
    /// A plural, such as "Hubs".
    pub kind: &'static str,
    pub tone: Tone,
    pub mark: Mark,
    /// Of the amounts, where they set the size or width.
    pub unit: Option<Unit>,
    /// A disc of this radius is drawn around each mark.
    pub radius: Option<f64>,
    /// It stays off the map, where it would only hide the rest.
    pub hidden: bool,
    /// Its lines are directions of links, and its amounts their utilisations.
    pub arrows: bool,
}

impl LayerStyle {
    pub fn new(kind: &'static str, tone: Tone) -> Self {
        Self { kind, tone, mark: Mark::Circle, unit: None, radius: None, hidden: false, arrows: false }
    }

    pub fn mark(self, mark: Mark) -> Self {
        Self { mark, ..self }
    }

    pub fn sized(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub fn arrows(self) -> Self {
        Self { arrows: true, ..self.sized(Unit::SHARE) }
    }

    pub fn hidden(self) -> Self {
        Self { hidden: true, ..self }
    }
}
