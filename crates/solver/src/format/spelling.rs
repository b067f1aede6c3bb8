//! Suggests a name for one that is misspelt.

/// Of two names, the share of letters that must agree for one to be suggested for the other.
const LIKENESS_TO_SUGGEST: f64 = 0.65;
/// Comparing two texts takes the product of their lengths.
const LONGEST_TO_SUGGEST: usize = 100;

/// A sentence to append that names the candidate most like `given`, or nothing if none is close.
pub fn suggestion<'a>(given: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let given = given.trim().to_lowercase();
    let letters = given.chars().count();
    let likeness = |name: &str| {
        let (own, longer) = (name.chars().count(), name.chars().count().max(letters).max(1) as f64);
        let could_be_close = 1.0 - own.abs_diff(letters) as f64 / longer >= LIKENESS_TO_SUGGEST
            && letters <= LONGEST_TO_SUGGEST;
        if could_be_close {
            1.0 - strsim::osa_distance(&given, &name.to_lowercase()) as f64 / longer
        } else {
            0.0
        }
    };
    candidates
        .into_iter()
        .map(|name| (likeness(name), name))
        .filter(|&(likeness, _)| likeness >= LIKENESS_TO_SUGGEST)
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)))
        .map_or_else(String::new, |(_, name)| format!(" Did you mean \"{name}\"?"))
}
