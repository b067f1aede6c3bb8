//! What it costs to survive failures.

use trunkline_core::contract::{Problem, Role};

use super::{Subject, Trial};

/// The plan that need survive nothing. `None` if it is that already.
pub fn without_protection(subject: &Subject) -> Result<Option<Trial>, Problem> {
    let Subject { plan, description, .. } = subject;
    let setting = description
        .setting_for(Role::Protection)
        .filter(|field| *description.value_in(plan, field.name) != field.default);
    setting
        .map(|field| Trial::releasing(subject, plan.clone().with_setting(field.name, field.default.clone())))
        .transpose()
}
