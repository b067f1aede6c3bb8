//! A starting design that breaks the plan's rules, mostly because the plan has been edited since.

use super::Violation;

pub struct InvalidStart<Design> {
    /// What could be read of it, until a method takes it.
    pub remains: Option<Design>,
    /// The first rule that it breaks, unless its sender expects it to break some.
    pub fault: Option<Violation>,
    pub is_repaired: bool,
}

impl<Design> InvalidStart<Design> {
    pub(super) fn warning(&self) -> Option<String> {
        let fate = if self.is_repaired { "repaired" } else { "ignored" };
        self.fault.as_ref().map(|fault| format!("The starting design was {fate}. {fault}"))
    }
}
