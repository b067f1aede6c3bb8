//! The methods in outline.

const RATIO: &str = "
           | For each candidate POP:
    list   |   Sort the offices that save anything by saving ÷ own peak load
           |   For each office, from the highest ratio down:
    add    |     Move it too, and price the facility for all that have moved
    lead   |     If the net saving is the best so far, mark this place
    cut    |   Cut the list at the last mark
    choose | Choose the candidate with the highest net saving
    keep   | Keep it
    bound  | If the facility's size is a sum over the offices, that is optimal";

const ANY_SAVING: &str = "
           | For each candidate POP:
    list   |   List the offices whose access charges would fall
    add    |   Move each of them, whatever it adds to the facility
    cut    |   Take the facility's cost from their savings
    choose | Choose the candidate with the highest net saving
    keep   | Keep it";

const NEAREST: &str = "
           | For each candidate POP:
    list   |   List the offices that are nearer to it than to the old POP
    add    |   Move each of them, whatever it adds to the facility
    cut    |   Take the facility's cost from their savings
    choose | Choose the candidate with the highest net saving
    keep   | Keep it";

const BEST: &str = "
    list add lead cut | Give each candidate POP the offices that the ratio sort picks
                      | Unless the sort is exact here, for each candidate and technology:
    relax             |   Bound a range of facility sizes, letting offices move in part
                      |   Halve each range that might hold a better set of offices
    solve             |   Where no halving is left, choose whole offices exactly
    exchange          |   Take each better set of offices that turns up
    choose            | Choose the candidate with the highest net saving
    keep              | Keep it
    bound             | Bound all designs: at first by the savings alone, then by the ranges";

pub fn of(method: &str) -> &'static str {
    match method {
        "ratio" => RATIO,
        "any-saving" => ANY_SAVING,
        "nearest" => NEAREST,
        _ => BEST,
    }
}
