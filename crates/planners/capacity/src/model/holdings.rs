//! The variables of what is held, which the exported model and the Benders master share.
//!
//! Each counts all that is held by its year, so it never falls. With `f_y` the present value of a price paid in year
//! `y`, it costs `(f_y − f_{y+1}) × price`, and these sum to what was paid when it was bought.

use trunkline_core::contract::Namer;
use trunkline_solver::model::{Constraint, Model, Term, Variable};

use crate::network::Network;
use crate::tariff::least_held;
use crate::{Holding, NEW, TIERS, peak};

/// Of one edge in one year. Each term is a variable, and the load that one of it can carry.
#[derive(Default)]
pub struct Columns {
    /// The load that needs no variable, since its capacity is on hand and costs nothing.
    pub free: f64,
    /// With their tiers.
    pub on_hand: Vec<(Term, usize)>,
    /// By offer, or one for any amount.
    pub new: Vec<Term>,
    /// Pays the fixed cost.
    pub opened: Option<usize>,
}

impl Columns {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.on_hand.iter().map(|&(term, _)| term).chain(self.new.iter().copied())
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.terms().map(|(variable, _)| variable).chain(self.opened)
    }

    /// The load that it can carry in a solution.
    pub fn capacity(&self, values: &[f64]) -> f64 {
        self.free + self.terms().map(|(variable, load)| load * values[variable].max(0.0)).sum::<f64>()
    }
}

/// By year and edge.
pub struct Holdings(pub Vec<Vec<Columns>>);

impl Holdings {
    /// Circuits that come in any amount are counted in `unit`s.
    pub fn add_to(model: &mut Model, network: &Network, unit: f64, namer: Namer) -> Self {
        let plan = network.plan;
        let totals =
            (0..plan.periods).map(|period| plan.demands.iter().map(|demand| demand.circuits[period]).sum());
        let mut builder = Builder { model, network, unit, namer, most_demand: peak(&Vec::from_iter(totals)) };
        let mut years: Vec<Vec<Columns>> = Vec::new();
        for year in 0..plan.years.len() {
            let edges = 0..network.facilities.len();
            years.push(
                edges
                    .map(|edge| builder.add_edge(year, edge, years.last().map(|before| &before[edge])))
                    .collect(),
            );
        }
        Self(years)
    }

    /// The modules of an edge in each year of a solution.
    pub fn modules(&self, edge: usize, values: &[f64]) -> Vec<Vec<f64>> {
        let counts = |columns: &Vec<Columns>| {
            columns[edge].new.iter().map(|&(variable, _)| values[variable].round()).collect()
        };
        self.0.iter().map(counts).collect()
    }

    /// Writes the holding of each year and edge into a solution.
    pub fn encode<'h>(
        &self,
        network: &Network,
        holding_of: impl Fn(usize, usize) -> &'h Holding,
        values: &mut [f64],
    ) {
        for (year, columns) in self.0.iter().enumerate() {
            for (edge, columns) in columns.iter().enumerate() {
                let (holding, usable) = (holding_of(year, edge), network.facility(edge).usable);
                let any_amount =
                    columns.new.iter().filter(|_| holding.modules.is_empty()).map(|&term| (term, NEW));
                for ((variable, load), tier) in columns.on_hand.iter().copied().chain(any_amount) {
                    values[variable] = usable * holding.tiers[tier] / load;
                }
                columns
                    .new
                    .iter()
                    .zip(&holding.modules)
                    .for_each(|(&(variable, _), &count)| values[variable] = count);
                columns
                    .opened
                    .into_iter()
                    .for_each(|opened| values[opened] = f64::from(holding.tiers[NEW] > 0.0));
            }
        }
    }
}

struct Builder<'a> {
    model: &'a mut Model,
    network: &'a Network<'a>,
    unit: f64,
    namer: Namer,
    /// In any period of the first year. No facility carries more.
    most_demand: f64,
}

impl Builder<'_> {
    fn name(&self, stem: &str, year: usize, edge: usize, module: Option<usize>) -> String {
        let plan = self.network.plan;
        let (calendar, module) = (plan.years[year].calendar, module.filter(|_| plan.has_catalogue));
        let mut keys: Vec<&dyn std::fmt::Display> = vec![&self.network.facility(edge).id];
        keys.extend(module.map(|module| &plan.modules[module] as &dyn std::fmt::Display));
        keys.extend(calendar.as_ref().map(|year| year as &dyn std::fmt::Display));
        self.namer.of(stem, &keys)
    }

    fn add_row(&mut self, row: Constraint, stem: &str, year: usize, edge: usize) {
        let name = self.name(stem, year, edge, None);
        self.model.add_constraint(row.named(name));
    }

    /// A row that is named after one variable.
    fn add_row_for(&mut self, row: Constraint, stem: &str, variable: usize) {
        let own = &self.model.variables[variable].name;
        let name = if own.is_empty() { String::new() } else { format!("{stem}_{own}") };
        self.model.add_constraint(row.named(name));
    }

    fn add_edge(&mut self, year: usize, edge: usize, before: Option<&Columns>) -> Columns {
        let (plan, facility, supplier) =
            (self.network.plan, self.network.facility(edge), &self.network.suppliers[edge]);
        let weight = plan.years[year].value - plan.years.get(year + 1).map_or(0.0, |next| next.value);
        let wanted = (plan.years[year].growth * self.most_demand / facility.usable).max(least_held(facility));
        let mut columns = Columns::default();
        for (index, tier) in facility.tiers.iter().enumerate().filter(|(_, tier)| tier.circuits > 0.0) {
            if index < NEW && tier.price == 0.0 {
                columns.free += facility.usable * tier.circuits;
            } else if index < NEW || facility.offers.is_none() {
                let most = if facility.fixed_cost > 0.0 && index == NEW {
                    tier.circuits.min(wanted)
                } else {
                    tier.circuits
                };
                let variable =
                    Variable::continuous(weight * self.unit * tier.price).within(0.0, most / self.unit);
                let variable =
                    self.model.add_variable(variable.named(self.name(TIERS[index], year, edge, None)));
                let term = (variable, facility.usable * self.unit);
                if index < NEW { columns.on_hand.push((term, index)) } else { columns.new.push(term) }
            }
        }
        for (index, offer) in facility.offers.iter().flatten().enumerate() {
            let most = supplier
                .room_for(index, &[])
                .min((wanted / offer.capacity).ceil())
                .min(self.most_worth_having(edge, index));
            let variable = Variable::integer(weight * supplier.price_of(offer)).within(0.0, most);
            let variable =
                self.model.add_variable(variable.named(self.name("modules", year, edge, Some(offer.module))));
            columns.new.push((variable, facility.usable * offer.capacity));
        }
        if facility.fixed_cost > 0.0 && !columns.new.is_empty() {
            let opened =
                Variable::binary(weight * facility.fixed_cost).named(self.name("opened", year, edge, None));
            columns.opened = Some(self.model.add_variable(opened));
        }
        self.add_limits(year, edge, &columns);
        for (now, then) in columns.variables().zip(before.into_iter().flat_map(Columns::variables)) {
            self.add_row_for(Constraint::at_least([(now, 1.0), (then, -1.0)], 0.0), "stays", now);
        }
        let lack = facility.usable * least_held(facility) - columns.free;
        if lack > 0.0 && year + 1 == plan.years.len() {
            // A sliver of a large module would otherwise meet the row within the solver's tolerance.
            let share = |(variable, load): Term| {
                (variable, if self.model.variables[variable].integer { load.min(lack) } else { load } / lack)
            };
            self.add_row(
                Constraint::at_least(Vec::from_iter(columns.terms().map(share)), 1.0),
                "locked_in",
                year,
                edge,
            );
        }
        columns
    }

    /// If one larger module holds as much as `k` of this one and costs no more, then `k − 1` are enough. That fails
    /// where they might be bought in different years, or the larger might pass the limit on new capacity.
    fn most_worth_having(&self, edge: usize, index: usize) -> f64 {
        let (facility, supplier) = (self.network.facility(edge), &self.network.suppliers[edge]);
        let offers = facility.offers.as_deref().unwrap_or_default();
        let (own, may_swap) = (
            &offers[index],
            self.network.plan.years.len() == 1 && facility.tiers[NEW].circuits.is_infinite(),
        );
        let larger = offers.iter().filter(|other| may_swap && other.capacity > own.capacity);
        let counts = larger.map(|other| {
            ((supplier.price_of(other) / supplier.price_of(own)).ceil().max(1.0), other.capacity)
        });
        counts
            .filter(|(count, capacity)| count * own.capacity <= *capacity)
            .map(|(count, _)| count - 1.0)
            .fold(f64::INFINITY, f64::min)
    }

    fn add_limits(&mut self, year: usize, edge: usize, columns: &Columns) {
        let (facility, limit) = (self.network.facility(edge), self.network.suppliers[edge].new_limit);
        let counts = || columns.new.iter().map(|&(variable, _)| (variable, 1.0));
        if let Some(opened) = columns.opened {
            for &(variable, _) in &columns.new {
                let most = self.model.variables[variable].upper;
                self.add_row_for(
                    Constraint::at_most([(variable, 1.0), (opened, -most)], 0.0),
                    "if_opened",
                    variable,
                );
            }
            if facility.offers.is_some() {
                self.add_row(
                    Constraint::at_least(counts().chain([(opened, -1.0)]), 0.0),
                    "in_use",
                    year,
                    edge,
                );
            }
        }
        if columns.new.len() > 1 && facility.max_modules.is_finite() {
            let row = match columns.opened {
                Some(opened) => Constraint::at_most(counts().chain([(opened, -facility.max_modules)]), 0.0),
                None => Constraint::at_most(counts(), facility.max_modules),
            };
            self.add_row(row, "max_modules", year, edge);
        }
        if columns.new.len() > 1 && facility.tiers[NEW].circuits.is_finite() {
            let circuits =
                columns.new.iter().map(|&(variable, load)| (variable, load / (facility.usable * self.unit)));
            self.add_row(Constraint::at_most(circuits, limit / self.unit), "max_new", year, edge);
        }
    }
}
