//! An evaluator can only catch a method's mistakes if the two share no arithmetic. This reads the source.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The modules that may use the evaluator's arithmetic, since they only report on a finished design. All other
/// code is on the methods' side, but for `impl Planner` and the tests.
const REPORTING: [&str; 9] =
    ["evaluate", "failures", "narration", "rollout", "study", "summary", "tables", "upgrades", "view"];

/// The helpers that both sides may call. Each only looks up or names something, and sums no cost or load.
const LOOKUPS: [(&str, &[&str]); 6] = [
    ("access", &["by_site", "miles"]),
    ("capacity", &["far_ends", "name_demand", "name_time", "takes_end_of", "title", "usual_routes"]),
    ("conduit", &["is_user", "pair_demand"]),
    ("expansion", &["installed_on", "locate", "slot"]),
    ("rehoming", &["name"]),
    ("rings", &["across_from", "crossings_of", "name_ends", "place_of_link"]),
];

/// A call of one of these may as well be the standard library's.
const COMMON_NAMES: [&str; 3] = ["all", "from", "new"];

struct File {
    path: PathBuf,
    /// The module at the crate's top that it belongs to.
    module: String,
    /// Without comments.
    code: String,
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

fn read(path: PathBuf, module: &str) -> Vec<File> {
    if stem(&path) == "tests" {
        return Vec::new();
    }
    if path.is_dir() {
        return entries(&path).flat_map(|inner| read(inner, module)).collect();
    }
    let text = fs::read_to_string(&path).unwrap();
    let lines = text.lines().take_while(|line| !line.starts_with("impl Planner for"));
    let code = Vec::from_iter(lines.map(|line| line.split("//").next().unwrap())).join("\n");
    vec![File { path, module: module.to_owned(), code }]
}

fn planners() -> Vec<(String, Vec<File>)> {
    let files = |folder: &Path| entries(&folder.join("src")).flat_map(|top| read(top.clone(), &stem(&top)));
    let folders = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/planners"));
    let planners = Vec::from_iter(folders.map(|folder| (stem(&folder), files(&folder).collect())));
    assert_eq!(planners.len(), trunkline::unstable::api::descriptions().len());
    planners
}

impl File {
    /// Each word that `suffix` follows, and whether it is being defined there.
    fn words_before<'a>(&'a self, suffix: &'a str) -> impl Iterator<Item = (&'a str, bool)> {
        self.code.match_indices(suffix).map(|(end, _)| {
            let before =
                self.code[..end].trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
            (&self.code[before.len()..end], before.ends_with("fn "))
        })
    }

    fn names_module(&self, module: &str) -> bool {
        self.words_before("::").any(|(word, _)| word == module)
    }

    fn defined(&self) -> impl Iterator<Item = &str> {
        self.words_before("(").chain(self.words_before("<")).filter(|word| word.1).map(|word| word.0)
    }

    fn called(&self) -> impl Iterator<Item = &str> {
        self.words_before("(").filter(|word| !word.1).map(|word| word.0)
    }

    fn is_reporting(&self) -> bool {
        REPORTING.contains(&self.module.as_str())
    }
}

#[test]
fn the_methods_and_the_evaluator_import_nothing_of_each_other() {
    let mut imports = BTreeSet::new();
    for (_, files) in planners() {
        for (user, used) in files.iter().flat_map(|user| files.iter().map(move |used| (user, used))) {
            // `input` has the plan's types.
            let is_barred = match user.module.as_str() {
                "evaluate" => !["evaluate", "input"].contains(&used.module.as_str()),
                _ => !user.is_reporting() && used.is_reporting(),
            };
            if is_barred && user.names_module(&used.module) {
                imports.insert(format!("{} uses {}", user.path.display(), used.module));
            }
        }
    }
    assert_eq!(imports, BTreeSet::new());
}

#[test]
fn they_share_no_helper_but_lookups() {
    let mut shared = BTreeSet::new();
    for (planner, files) in planners() {
        let of_methods = || files.iter().filter(|file| !file.is_reporting());
        let evaluator = || files.iter().filter(|file| file.module == "evaluate");
        let is_own = |name: &str| evaluator().flat_map(File::defined).any(|own| own == name);
        // The evaluator imports nothing else, so only these can give it a helper.
        let extends_plan = |file: &File| {
            [planner.as_str(), "design"]
                .iter()
                .any(|own| file.code.to_lowercase().contains(&format!("impl {own} {{")))
        };
        let sources = files
            .iter()
            .filter(|file| ["lib", "input"].contains(&file.module.as_str()) || extends_plan(file));
        for helper in
            sources.flat_map(File::defined).filter(|name| !is_own(name) && !COMMON_NAMES.contains(name))
        {
            let calls = |file: &File| file.called().any(|name| name == helper);
            if evaluator().any(calls) && of_methods().any(calls) {
                shared.insert(format!("{planner}: {helper}"));
            }
        }
    }
    let allowed = LOOKUPS
        .iter()
        .flat_map(|(planner, helpers)| helpers.iter().map(move |helper| format!("{planner}: {helper}")));
    assert_eq!(shared, allowed.collect());
}
