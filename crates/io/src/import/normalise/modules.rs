//! SNDlib's modules, for a planner that buys new capacity in one size.

use trunkline_core::contract::Part;
use trunkline_core::table::Cell;

use crate::formats::{FURTHER_COSTS, MODULES};
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::words::listing;

const SIZE: &str = "module";
const PRICE: &str = "new_cost";

pub fn take(draft: &mut Draft) -> Option<()> {
    let links = draft
        .description
        .table_for(Part::Links)
        .filter(|spec| spec.column(PRICE).is_some() && draft.is_new(spec.name))?
        .name;
    draft.description.setting(SIZE)?;
    let table = draft.table(links);
    let offers = |row| {
        let numbers = Vec::from_iter(
            table.cell(row, MODULES).as_list().unwrap_or_default().iter().filter_map(Cell::as_number),
        );
        Vec::from_iter(numbers.as_chunks::<2>().0.iter().copied().filter(|&[size, _]| size > 0.0))
    };
    let offers: Vec<Vec<[f64; 2]>> = (0..table.len()).map(offers).collect();
    let first = offers.iter().find(|offers| !offers.is_empty())?;
    let further = Vec::from_iter(FURTHER_COSTS.into_iter().filter(|name| table.has_values(name)));
    let is_everywhere =
        |size: &f64| offers.iter().all(|own| own.is_empty() || own.iter().any(|offer| offer[0] == *size));
    let sizes = Vec::from_iter(first.iter().map(|&[size, _]| size).filter(is_everywhere));

    let is_only_size = sizes.len() == 1 && offers.iter().all(|own| own.len() <= 1);
    let given = draft.plan.settings.get(SIZE).and_then(Cell::as_number).filter(|size| sizes.contains(size));
    let size = given.or(sizes.first().copied().filter(|_| is_only_size)).or_else(|| {
        let whole = sizes.iter().map(|size| (size.to_string(), format!("Only modules of {size}")));
        let any = ("any".to_owned(), "Any amount, at each link's lowest price per unit".to_owned());
        let text =
            "The links offer modules of several sizes, and a plan has one. Which should it be?".to_owned();
        sizes.get(draft.ask(Question::new(SIZE.to_owned(), text, whole.chain([any])))).copied()
    });
    for (row, own) in offers.iter().enumerate() {
        let prices = own
            .iter()
            .filter(|offer| size.is_none_or(|size| offer[0] == size))
            .map(|[size, cost]| cost / size);
        let price = prices.reduce(f64::min);
        draft.set(links, row, PRICE, price.unwrap_or(0.0).into());
        // A link that offers no module cannot grow.
        draft.set(links, row, "max_new", price.map_or(0.into(), |_| Cell::Empty));
    }
    if let Some(size) = size {
        draft.plan.settings.entry(SIZE.to_owned()).or_insert(size.into());
    }
    if !is_only_size {
        let taken = size.map_or("any amount can be had at the lowest price".to_owned(), |size| {
            format!("only those of {size} are used")
        });
        draft.record_for(links, format!("Of the modules on offer, {taken}."));
    }
    if !further.is_empty() {
        let text = format!("The links have a {}, which this planner cannot count.", listing(&further));
        draft.choose("further_costs".to_owned(), text.clone(), [("ignore", "Plan without them")]);
        draft.record_for(links, text);
    }
    Some(())
}
