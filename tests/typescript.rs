//! Keeps the page's declarations of the core's data in step with the Rust types.

use std::any::TypeId;
use std::collections::BTreeMap;

use trunkline::unstable::api::{self, erlang, exchange, playground, studies};
use trunkline_core::{contract, table};
use trunkline_io::import;
use trunkline_solver::step::Step;
use trunkline_studies::narration::Trace;
use ts_rs::{Config, TS, TypeVisitor};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/www/src/engine/core-types.ts");
const HEADER: &str = "// Generated from the Rust types by `npm run format`.\n";

/// The requests and replies of the WebAssembly modules. The types inside them are found from there.
type Messages = (
    (table::Cell, contract::Description, contract::Project, contract::Saving, api::Opened, api::Checked),
    (api::Outcome, api::Progress, api::Snapshot, api::Report, Trace, Step),
    (import::ImportOptions, import::Imported, import::Typed, import::Paste, import::Pasted),
    (import::Completion, import::Completed, exchange::Format),
    (studies::Inquiry, studies::Why, studies::Trial, studies::Baseline, studies::Weighed, studies::Premises),
    (studies::Comparison, studies::Holding, studies::Bill, studies::Failures, contract::Fact),
    (studies::Portrait, studies::business::BusinessCase, studies::business::Valued),
    (studies::Side, contract::Places, playground::Switches, playground::Exploration, erlang::Loss),
);

#[derive(Default)]
struct Declarations(BTreeMap<String, (TypeId, String)>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        T::visit_generics(self);
        // Built-in types have no declaration.
        if T::output_path().is_none() {
            return;
        }
        let (config, id) = (Config::default(), TypeId::of::<T>());
        let text = format!("\n{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config));
        match self.0.insert(T::ident(&config), (id, text)) {
            Some((earlier, text)) => assert!(earlier == id, "two types have one name: {text}"),
            None => T::visit_dependencies(self),
        }
    }
}

#[test]
fn the_declarations_are_current() {
    let mut declarations = Declarations::default();
    declarations.visit::<Messages>();
    let text = declarations.0.into_values().fold(HEADER.to_owned(), |all, (_, text)| all + &text);
    if std::env::var_os("UPDATE_TYPES").is_some() {
        std::fs::write(PATH, &text).unwrap();
    }
    assert!(std::fs::read_to_string(PATH).unwrap().replace("\r\n", "\n") == text, "{HEADER}");
}
