//! The description of one setting or column.

use serde::{Deserialize, Serialize};

use super::failure::RISK_GROUPS;
use super::fallback::ASSUMED;
use super::{FIRST_YEAR, NAMES};
use crate::table::Cell;

/// No input is larger, so that sums and products of inputs stay finite.
const LARGEST_NUMBER: f64 = 1e15;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Field {
    pub name: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// The cell is a list of `kind`.
    pub list: bool,
    pub unit: Unit,
    /// What an empty cell stands for.
    pub default: Cell,
    pub required: bool,
    pub role: Option<Role>,
    /// The heading that a setting stands under. Those without one come first.
    pub group: &'static str,
    pub tradeoff: Option<Tradeoff>,
    /// It only applies where another column of the row, or another setting, has a certain value.
    pub only_where: Option<Condition>,
    /// Of a decision that the plan itself has for today: the columns that may hold it in the row that it is about.
    /// The first that is given counts. The planner's method `present` then prices today's design.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<String>>", optional))]
    pub today_in: &'static [&'static str],
    /// The column's meaning has changed for plans in which this setting is not at its default. Their stored proofs lapse.
    #[serde(skip)]
    pub revised_under: Option<&'static str>,
}

/// The name of a setting or a column, and then the values of which it must have one. With none, any value will do.
pub type Condition = Vec<&'static str>;

/// A setting weighs two figures, both shares, against each other. The page can solve for each value and plot them.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Tradeoff {
    pub values: &'static [f64],
    pub figures: [&'static str; 2],
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Kind {
    Number {
        min: f64,
        max: f64,
        whole: bool,
    },
    Text,
    Flag,
    Choice {
        options: &'static [&'static str],
    },
    /// The id of a row in one of the plan's tables.
    Reference {
        table: &'static str,
    },
}

/// What a column means to code that serves every planner.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Role {
    Id,
    Position,
    /// Multiplied by `growth`.
    Demand,
    /// Locks the choice that the row stands for.
    Lock,
    /// Names the row's shared-risk groups. Only rows of such tables can fail.
    Risk,
    /// A setting that only names a unit or a thing, and changes no result.
    Label,
    /// A setting of the business case, which changes no design. Only that study checks it.
    Business,
    /// Fixes the row's path.
    Pin,
    /// A setting that fixes how many rows the first table of a result has.
    Count,
    /// A setting that says which failures a design must survive. Its first option is none.
    Protection,
    /// A share to reach, or a sum not to pass. Today's network need not keep it.
    Aim,
    /// Marks a row that is built already, and so is free.
    Existing,
    /// The course of a link on the map, or the outline of a place.
    Shape,
    /// A result column that follows from the decisions. It is ignored when a design is read.
    Derived,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[cfg_attr(feature = "typescript", ts(concrete(Text = &'static str)))]
pub struct Unit<Text = &'static str> {
    pub quantity: Quantity,
    /// Follows the number and the quantity's own symbol, such as "per month".
    pub suffix: Text,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Quantity {
    Plain,
    /// In the plan's `currency`.
    Money,
    /// In the plan's `units`.
    Length,
    /// In the plan's `capacity_unit`.
    Capacity,
    /// A fraction, shown as a percentage.
    Share,
}

impl Unit {
    pub const NONE: Self = Self::plain("");
    pub const LENGTH: Self = Self { quantity: Quantity::Length, suffix: "" };
    pub const CAPACITY: Self = Self { quantity: Quantity::Capacity, suffix: "" };
    /// Stored per the plan's own unit of length.
    pub const MONEY_PER_LENGTH: Self = Self::money("per length");
    pub const SHARE: Self = Self { quantity: Quantity::Share, suffix: "" };

    pub const fn plain(suffix: &'static str) -> Self {
        Self { quantity: Quantity::Plain, suffix }
    }

    pub const fn money(suffix: &'static str) -> Self {
        Self { quantity: Quantity::Money, suffix }
    }
}

// Descriptions call these many hundreds of times. Inlined, they would swell the WebAssembly.
impl Field {
    fn new(name: &'static str, label: &'static str, kind: Kind) -> Self {
        Self {
            name,
            label,
            help: "",
            kind,
            list: false,
            unit: Unit::NONE,
            default: Cell::Empty,
            required: false,
            role: None,
            group: "",
            tradeoff: None,
            only_where: None,
            today_in: &[],
            revised_under: None,
        }
    }

    /// Zero or more, unless [`Self::range`] says otherwise.
    pub fn number(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Kind::Number { min: 0.0, max: LARGEST_NUMBER, whole: false })
    }

    pub fn signed(name: &'static str, label: &'static str) -> Self {
        Self::number(name, label).range(-LARGEST_NUMBER, LARGEST_NUMBER)
    }

    /// A whole number that fits a `u32`.
    pub fn count(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Kind::Number { min: 0.0, max: 1e9, whole: true })
    }

    pub fn share(name: &'static str, label: &'static str) -> Self {
        Self::number(name, label).range(0.0, 1.0).unit(Unit::SHARE)
    }

    pub fn text(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Kind::Text)
    }

    /// A setting whose value takes the place of its default in all that is shown.
    pub fn name_for(name: &'static str, label: &'static str, usual: &'static str) -> Self {
        Self::text(name, label).default(usual).role(Role::Label).group(NAMES)
    }

    pub fn first_year() -> Self {
        Self::calendar_year(FIRST_YEAR, "First year").role(Role::Label).group(NAMES)
    }

    /// The page knows it by its range, and writes it without a thousands separator.
    pub fn calendar_year(name: &'static str, label: &'static str) -> Self {
        Self::count(name, label).range(1900.0, 2200.0)
    }

    pub fn is_calendar_year(&self) -> bool {
        matches!(self.kind, Kind::Number { min: 1900.0, whole: true, .. })
    }

    /// The column that any table may have beside those described.
    pub fn assumed() -> Self {
        Self::text(ASSUMED, "Assumed").list().help("The columns whose values in this row were assumed.")
    }

    pub fn flag(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Kind::Flag)
    }

    pub fn choice(name: &'static str, label: &'static str, options: &'static [&'static str]) -> Self {
        Self::new(name, label, Kind::Choice { options })
    }

    pub fn reference(name: &'static str, label: &'static str, table: &'static str) -> Self {
        Self::new(name, label, Kind::Reference { table })
    }

    pub fn id() -> Self {
        Self::text("id", "Id").help("A name that no other row has.").required().role(Role::Id)
    }

    pub fn lock(help: &'static str) -> Self {
        Self::choice("lock", "Lock", &["in", "out"]).help(help).role(Role::Lock)
    }

    pub fn risk_groups() -> Self {
        Self::text(RISK_GROUPS, "Shared-risk groups")
            .list()
            .help("Names, such as a duct or a power supply. The rows of one group fail together.")
            .role(Role::Risk)
    }

    pub fn existing(help: &'static str) -> Self {
        Self::flag("existing", "Existing").default(false).help(help).role(Role::Existing)
    }

    pub fn shape() -> Self {
        Self::signed("shape", "Shape")
            .list()
            .help("The points that it passes between its ends: longitude, latitude, longitude… or x, y, x…")
            .role(Role::Shape)
    }

    /// The three ways to give a position, as pairs of columns.
    pub(super) fn positions() -> [Self; 6] {
        [
            Self::number("lat", "Latitude").range(-90.0, 90.0).help("Degrees north."),
            Self::number("lon", "Longitude").range(-360.0, 360.0).help("Degrees east."),
            Self::signed("x", "X").unit(Unit::LENGTH).help("Eastward, on a flat map."),
            Self::signed("y", "Y").unit(Unit::LENGTH).help("Northward, on a flat map."),
            Self::signed("v", "V").help("The telephone grid's vertical coordinate."),
            Self::signed("h", "H").help("The telephone grid's horizontal coordinate."),
        ]
        .map(|field| field.role(Role::Position))
    }

    pub fn range(self, min: f64, max: f64) -> Self {
        let whole = matches!(self.kind, Kind::Number { whole: true, .. });
        Self { kind: Kind::Number { min, max, whole }, ..self }
    }

    pub fn list(self) -> Self {
        Self { list: true, ..self }
    }

    pub fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub fn default(self, value: impl Into<Cell>) -> Self {
        Self { default: value.into(), ..self }
    }

    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub fn role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    pub fn tradeoff(self, values: &'static [f64], figures: [&'static str; 2]) -> Self {
        Self { tradeoff: Some(Tradeoff { values, figures }), ..self }
    }

    pub fn only_where(self, column: &'static str, value: &'static str) -> Self {
        Self { only_where: Some(vec![column, value]), ..self }
    }

    /// A further value for [`Self::only_where`].
    pub fn or_where(mut self, value: &'static str) -> Self {
        self.only_where.iter_mut().for_each(|condition| condition.push(value));
        self
    }

    pub fn today_in(self, columns: &'static [&'static str]) -> Self {
        Self { today_in: columns, ..self }
    }

    pub fn revised_under(self, setting: &'static str) -> Self {
        Self { revised_under: Some(setting), ..self }
    }

    pub fn group(self, group: &'static str) -> Self {
        Self { group, ..self }
    }
}
