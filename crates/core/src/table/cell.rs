use std::fmt;
use std::sync::Arc;

/// One value of a table or a setting.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(type = "null | number | string | boolean | Cell[]"))]
#[non_exhaustive]
pub enum Cell {
    /// Nothing given.
    #[default]
    Empty,
    /// A number.
    Number(f64),
    /// Text. Clones share it, since results repeat ids by the hundred thousand.
    Text(Arc<str>),
    /// Yes or no.
    Flag(bool),
    /// A list, such as one load per hour.
    List(Vec<Cell>),
}

impl Cell {
    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// The text, if this is text.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Cell]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The items of a list, or any other cell as a list of one.
    #[doc(hidden)]
    pub fn items(&self) -> &[Cell] {
        self.as_list().unwrap_or(std::slice::from_ref(self))
    }

    /// Whether nothing is given. Empty text is nothing too, as in a spreadsheet.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty) || self.as_text() == Some("")
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(number) => number.fmt(out),
            Self::Text(text) => text.fmt(out),
            Self::Flag(flag) => flag.fmt(out),
            Self::List(items) => items.iter().map(Self::to_string).collect::<Vec<_>>().join(", ").fmt(out),
        }
    }
}

macro_rules! conversions {
    ($($source:ty: $value:ident => $cell:expr;)*) => {
        $(impl From<$source> for Cell {
            fn from($value: $source) -> Self {
                $cell
            }
        })*
    };
}

conversions! {
    f64: number => Self::Number(number);
    i32: number => Self::Number(number.into());
    u32: number => Self::Number(number.into());
    usize: number => Self::Number(number as f64);
    bool: flag => Self::Flag(flag);
    &str: text => Self::Text(text.into());
    String: text => Self::Text(text.into());
    &Arc<str>: text => Self::Text(Arc::clone(text));
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl<T: Into<Cell>> From<Vec<T>> for Cell {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Cell>> FromIterator<T> for Cell {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
