//! Maps and charts as data. The page chooses the colours and draws them.

use indexmap::IndexMap;
use serde::Serialize;

use super::Unit;

/// The positions of a plan's rows. Layers refer to these by row, so they travel only once.
#[derive(Debug, Clone, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Places {
    pub frame: Frame,
    /// For each table with positions, each row's `[lon, lat]` or `[x, y]`.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, ([number, number] | null)[]>"))]
    pub tables: IndexMap<&'static str, Vec<Option<[f64; 2]>>>,
    /// For each table that has any, the indexes of the rows whose point was made up. They are only for drawing.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, number[]>"))]
    pub laid_out: IndexMap<&'static str, Vec<usize>>,
    /// For a table of links that can have shapes, the points that each passes between its ends. A table of lines,
    /// which have no ends in the plan, has all of their points here.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, [number, number][][]>"))]
    pub shapes: IndexMap<&'static str, Vec<Vec<[f64; 2]>>>,
    /// For a table of places that can have outlines, the corners of each. Such a plan is drawn as a street map.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, [number, number][][]>"))]
    pub outlines: IndexMap<&'static str, Vec<Vec<[f64; 2]>>>,
    /// For a table of links that can have names, such as those of streets, the name of each.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, string[]>"))]
    pub names: IndexMap<&'static str, Vec<String>>,
    /// Whose data this is, if the plan says.
    pub credit: String,
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Frame {
    /// The radius is in the plan's unit of length.
    Globe { radius: f64 },
    #[default]
    Plane,
}

#[derive(Debug, Clone, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct View {
    /// From the bottom up.
    pub layers: Vec<Layer>,
    pub charts: Vec<Chart>,
}

/// Items that look alike, and one line of the legend.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Layer {
    pub label: &'static str,
    pub tone: Tone,
    pub shape: Shape,
    /// The row of the plan that each item stands for, and that a click on it selects.
    pub items: Ends,
    pub sizes: Option<Sizes>,
    /// The group of each item, numbered from 0. Each group gets a colour, in place of the tone. Groups of points
    /// are areas, and differ in colour from their neighbours.
    pub groups: Option<Vec<usize>>,
    /// Items are named on the map where there is room.
    pub named: bool,
    /// The layer is only shown while the map's slider is at the period of this name.
    pub period: Option<String>,
    /// Its links are streets: they are drawn as bands under all else, and with their names.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>", optional))]
    pub streets: bool,
    /// Its items are directions of links. Each is drawn as an arrow from its start to the middle of the link.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>", optional))]
    pub arrows: bool,
}

/// Rows of one of the plan's tables, by index.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Ends {
    pub table: &'static str,
    pub rows: Vec<usize>,
}

/// One value per item, which sets its area or width.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Sizes {
    pub label: &'static str,
    pub unit: Unit,
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Shape {
    Points {
        mark: Mark,
    },
    /// True to scale: the radius is in the plan's unit of length.
    Discs {
        radius: f64,
    },
    Links {
        from: Ends,
        to: Ends,
    },
}

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Mark {
    /// Small and without an outline, for thousands of points.
    Dot,
    Circle,
    Square,
    Diamond,
}

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Tone {
    /// Unused, or only a candidate: grey.
    Faint,
    /// Structure that is given: ink.
    Neutral,
    /// What the design chooses: blue.
    Primary,
    /// What it serves, or a second kind of choice: green.
    Secondary,
    /// What it leaves out, or what costs most: orange.
    Attention,
    /// What is past its limit: red.
    Alarm,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Chart {
    /// The parts of a whole.
    Parts { title: &'static str, unit: Unit, parts: Vec<Bar> },
    /// Values at steps 1, 2, 3… of `across`, such as "Hour".
    Lines { title: &'static str, unit: Unit, across: &'static str, series: Vec<Series> },
    /// Values in calendar years.
    Years { title: &'static str, unit: Unit, years: Vec<u32>, series: Vec<Series> },
    /// Bars at steps 1, 2, 3… of `across`, and their running sum as a line.
    Flows { title: &'static str, unit: Unit, across: &'static str, flows: Series, balance: Series },
    /// Values against a count, such as of changes.
    Curve { title: &'static str, unit: Unit, across: &'static str, points: Vec<[f64; 2]> },
    /// A share against money spent: the points are sums and shares.
    Yield { title: &'static str, points: Vec<[f64; 2]> },
    /// Spans against time slots. It shows the selected ring, or else the largest.
    Slots { title: &'static str, rings: Vec<SlotMap> },
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct SlotMap {
    /// In the table `rings`.
    pub row: usize,
    pub name: String,
    pub spans: Vec<String>,
    pub slots: f64,
    pub bands: Vec<SlotBand>,
}

/// Consecutive slots of a span.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct SlotBand {
    pub span: usize,
    pub first: f64,
    pub count: f64,
    /// How many spans their traffic rides, or zero if a crossing takes them.
    pub ride: usize,
    pub has_interchange: bool,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Bar {
    pub label: &'static str,
    pub tone: Tone,
    pub value: f64,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Series {
    pub label: &'static str,
    pub tone: Tone,
    pub values: Vec<f64>,
}

impl Ends {
    pub fn new(table: &'static str, rows: impl IntoIterator<Item = usize>) -> Self {
        Self { table, rows: rows.into_iter().collect() }
    }
}

impl Layer {
    pub fn new(label: &'static str, tone: Tone, shape: Shape, items: Ends) -> Self {
        Self {
            label,
            tone,
            shape,
            items,
            sizes: None,
            groups: None,
            named: false,
            period: None,
            streets: false,
            arrows: false,
        }
    }

    pub fn points(label: &'static str, tone: Tone, mark: Mark, items: Ends) -> Self {
        Self::new(label, tone, Shape::Points { mark }, items)
    }

    /// Each item is drawn between the two rows of `nodes` that `ends` gives for it.
    pub fn links(label: &'static str, tone: Tone, items: Ends, ends: impl Fn(usize) -> [usize; 2]) -> Self {
        let [from, to] = [0, 1].map(|end| Ends::new("nodes", items.rows.iter().map(|&row| ends(row)[end])));
        Self::new(label, tone, Shape::Links { from, to }, items)
    }

    /// `ends` has the rows of `nodes` at which each item starts and ends.
    pub fn arrows(
        label: &'static str,
        tone: Tone,
        items: Ends,
        ends: impl Iterator<Item = [usize; 2]> + Clone,
    ) -> Self {
        let [from, to] = [0, 1].map(|end| Ends::new("nodes", ends.clone().map(|ends| ends[end])));
        Self { arrows: true, ..Self::new(label, tone, Shape::Links { from, to }, items) }
    }

    pub fn sized(self, label: &'static str, unit: Unit, values: impl IntoIterator<Item = f64>) -> Self {
        Self { sizes: Some(Sizes { label, unit, values: values.into_iter().collect() }), ..self }
    }

    pub fn grouped(self, groups: impl IntoIterator<Item = usize>) -> Self {
        Self { groups: Some(groups.into_iter().collect()), ..self }
    }

    pub fn during(self, period: String) -> Self {
        Self { period: Some(period), ..self }
    }

    pub fn of_streets(self) -> Self {
        Self { streets: true, ..self }
    }

    pub fn named(self) -> Self {
        Self { named: true, ..self }
    }
}
