//! Linear expressions, written with the usual operators.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use crate::model::Term;

/// A variable of one [`Problem`](crate::Problem).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) usize);

/// A sum of multiples of variables, and a constant.
///
/// ```
/// # use trunkline_solver::{Expression, Problem};
/// let mut problem = Problem::new();
/// let [x, y] = ["x", "y"].map(|name| problem.add_continuous(name, 0.0..));
/// let margin = 2.0 * (x - y) + 5.0;
/// let total: Expression = [x, y].into_iter().sum();
/// problem.add_constraint("margin", margin.at_most(total));
/// ```
#[derive(Debug, Clone, Default)]
pub struct Expression {
    pub(crate) terms: Vec<Term>,
    pub(crate) constant: f64,
}

/// An expression held within limits, for [`Problem::add_constraint`](crate::Problem::add_constraint).
#[derive(Debug, Clone)]
#[must_use = "a condition holds only once it is added to a problem"]
pub struct Condition {
    pub(crate) terms: Vec<Term>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Expression {
    /// `self ≤ other`.
    pub fn at_most(self, other: impl Into<Self>) -> Condition {
        (self - other).between(f64::NEG_INFINITY, 0.0)
    }

    /// `self ≥ other`.
    pub fn at_least(self, other: impl Into<Self>) -> Condition {
        (self - other).between(0.0, f64::INFINITY)
    }

    /// `self = other`.
    pub fn equal_to(self, other: impl Into<Self>) -> Condition {
        (self - other).between(0.0, 0.0)
    }

    /// `lower ≤ self ≤ upper`.
    pub fn between(self, lower: f64, upper: f64) -> Condition {
        let shifted = |side: f64| if side.is_infinite() { side } else { side - self.constant };
        Condition { lower: shifted(lower), upper: shifted(upper), terms: self.terms }
    }
}

impl From<Var> for Expression {
    fn from(Var(index): Var) -> Self {
        Self { terms: vec![(index, 1.0)], constant: 0.0 }
    }
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl<T: Into<Self>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }
}

impl<T: Into<Self>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl<T: Into<Expression>> Add<T> for $operand {
            type Output = Expression;

            fn add(self, other: T) -> Expression {
                let mut sum = Expression::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Expression>> Sub<T> for $operand {
            type Output = Expression;

            fn sub(self, other: T) -> Expression {
                self.add(other.into().neg())
            }
        }

        impl Neg for $operand {
            type Output = Expression;

            fn neg(self) -> Expression {
                -1.0 * self
            }
        }

        impl Mul<f64> for $operand {
            type Output = Expression;

            fn mul(self, factor: f64) -> Expression {
                let mut product = Expression::from(self);
                product.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
                product.constant *= factor;
                product
            }
        }

        impl Mul<$operand> for f64 {
            type Output = Expression;

            fn mul(self, operand: $operand) -> Expression {
                operand * self
            }
        }
    )*};
}

operators!(Var, Expression);
