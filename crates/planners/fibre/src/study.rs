//! The trenches, cable and equipment of a design, and what each node and edge does in it.

use trunkline_core::contract::{
    Build, Choices, Fact, Investment, Item, Resilience, Row, Stage, Stock, Studied, Unit, ValueCells,
    counted, percent,
};

use super::describe::MONEY;
use super::evaluate::{DISTRIBUTION, FEEDER, Takeoff, left_out};
use super::failures::Cuts;
use super::{Design, Fibre, Goal, NodeRole, rollout};

pub const TRENCHES: &str = "Trenches";
pub const CABINETS: &str = "Cabinets";
pub const SERVED: &str = "Premises served";

impl Fibre {
    pub(super) fn trench_item(&self, edge: usize) -> Item {
        let edge = &self.edges[edge];
        let kind = match &*edge.class {
            _ if edge.existing => "existing",
            "" if edge.is_drop => "drop",
            "" => "street",
            class => class,
        };
        Item::new(&edge.id)
            .of_type(kind)
            .length(self.has_lengths.then_some(edge.length))
            .cost(edge.trench_cost)
            .through("nodes", edge.ends)
    }

    pub(super) fn place_item(&self, node: usize) -> Item {
        Item::new(&self.nodes[node].id).through("nodes", [node])
    }

    pub(super) fn served_item(&self, [premises, cabinet]: [usize; 2]) -> Item {
        let cost = self.home_cost * f64::from(self.nodes[premises].homes);
        self.place_item(premises).detail(format!("from {}", self.nodes[cabinet].id)).cost(cost)
    }
}

impl Studied for Fibre {
    fn recommendation(&self, design: &Design) -> String {
        let takeoff = Takeoff::of_valid(self, design);
        let (homes, all): (u32, u32) =
            (takeoff.homes_at.iter().sum(), self.nodes.iter().map(|node| node.homes).sum());
        let passed = match homes {
            0 => return "Pass no homes.".to_owned(),
            _ if homes == all => {
                format!("{}, which is all of them", counted(homes as usize, ["home", "homes"]))
            }
            _ => format!(
                "{} ({})",
                counted(homes as usize, ["home", "homes"]),
                percent(f64::from(homes) / f64::from(all))
            ),
        };
        let cabinets = match takeoff.splitter_sites().filter(|&node| self.nodes[node].is_site).count() {
            0 => "all splitters at the exchange".to_owned(),
            count => counted(count, ["cabinet", "cabinets"]),
        };
        let left = match left_out(self, design).count() {
            0 => String::new(),
            count => format!(", and leave out {}", counted(count, ["premises"; 2])),
        };
        format!("Pass {passed}, with {cabinets}{left}.")
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let takeoff = Takeoff::of_valid(self, design);
        let cabinet = |node| {
            takeoff.size_at(self, node).map(|size| self.place_item(node).of_type(&size.id).cost(size.cost))
        };
        let splitters = |node| {
            let count = takeoff.splitters_at(self, node);
            self.place_item(node)
                .of_type(format!("1:{}", self.split))
                .amount(count)
                .cost(self.splitter_cost * f64::from(count))
        };
        let valued = left_out(self, design).filter(|&node| self.nodes[node].value > 0.0);
        vec![
            Stock::decided(TRENCHES, None, design.trenches.iter().map(|&edge| self.trench_item(edge))),
            Stock::implied("Feeder cable", Unit::LENGTH, cable_items(self, design, &takeoff, FEEDER)),
            Stock::implied(
                "Distribution cable",
                Unit::LENGTH,
                cable_items(self, design, &takeoff, DISTRIBUTION),
            ),
            Stock::decided(CABINETS, None, takeoff.splitter_sites().filter_map(cabinet)),
            Stock::implied("Splitters", Unit::NONE, takeoff.splitter_sites().map(splitters)),
            Stock::decided(SERVED, None, design.served.iter().map(|&pair| self.served_item(pair))),
            Stock::forgone(
                "Value left out",
                valued.map(|node| self.place_item(node).cost(self.nodes[node].value)),
            ),
        ]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let mut nodes =
            Vec::from_iter(self.nodes.iter().map(|node| (node.homes > 0 || node.is_site).then_some(false)));
        for &[premises, cabinet] in design.iter().flat_map(|design| &design.served) {
            nodes[premises] = Some(true);
            if self.nodes[cabinet].role == NodeRole::Junction {
                nodes[cabinet] = Some(true);
            }
        }
        let dug = design.into_iter().flat_map(|design| design.trenches.iter().copied());
        // A lock lets a premises without a value be left out, and lifts a bar on an edge.
        let lifts_duty = self.nodes.iter().any(|node| node.homes > 0 && node.value == 0.0);
        vec![
            Choices { only_restrict: !lifts_duty, ..Choices::new("nodes", nodes) },
            Choices {
                only_restrict: !self.locks_lift_bars,
                ..Choices::among("edges", self.edges.len(), dug)
            },
        ]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "edges" if index < self.edges.len() => edge_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    /// From a premises to its cabinet, and from there to the exchange. A cabinet has only the second part.
    fn path(&self, design: &Design, row: Row) -> Vec<Row> {
        let Takeoff { trees, homes_at, .. } = Takeoff::of_valid(self, design);
        let own =
            design.served.iter().find(|&&[premises, _]| premises == row.index).map(|&[_, cabinet]| cabinet);
        let cabinet = own.or(homes_at.get(row.index).filter(|&&homes| homes > 0).map(|_| row.index));
        let Some(cabinet) = cabinet.filter(|_| row.table == "nodes") else { return Vec::new() };
        let up_to = |from, end| {
            let nodes = trees.upward(from).take_while(|&node| Some(node) != end);
            Vec::from_iter(nodes.filter_map(|node| Some(trees.above[node]?.0)))
        };
        let fork = trees.fork(cabinet, row.index);
        let down = up_to(cabinet, fork).into_iter().rev();
        Row::all("edges", up_to(row.index, fork).into_iter().chain(down).chain(up_to(cabinet, None)))
    }

    fn investment(&self, design: &Design) -> Option<Result<Investment, String>> {
        let takeoff = Takeoff::of_valid(self, design);
        let (cost, homes) = (takeoff.costs(self, design).total(), takeoff.homes_at.iter().sum::<u32>());
        let note = "The cost to build includes the plan's cost per home (home_cost), so connecting is only what a sign-up adds.";
        Some(Ok(Investment {
            build: Build::Whole(Stage { cost, homes: homes.into() }),
            homes_label: "Homes passed",
            unit_cost_labels: ["Cost per home passed", "Cost per home connected"],
            notes: Vec::from_iter((self.home_cost > 0.0).then(|| note.to_owned())),
        }))
    }

    fn value_cells(&self) -> Option<ValueCells> {
        let premises = self.nodes.iter().enumerate().filter(|(_, node)| node.homes > 0);
        let homes = premises.map(|(row, node)| (row, node.homes.into())).collect();
        (!matches!(self.goal, Goal::Budget(_))).then_some(ValueCells {
            table: "nodes",
            column: "value",
            homes,
        })
    }

    fn unprotected(&self, _design: &Design) -> Option<String> {
        Some("The trenches form trees, so a cut takes out every home beyond it.".to_owned())
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Cuts::new(self, design)))
    }
}

/// The length of each size of cable in one tier.
fn cable_items(plan: &Fibre, design: &Design, takeoff: &Takeoff, tier: usize) -> Vec<Item> {
    let mut lengths = vec![0.0; plan.cables.len()];
    for &edge in &design.trenches {
        takeoff
            .cable_sets
            .members(takeoff.fibres[edge][tier])
            .for_each(|cable| lengths[cable] += plan.edges[edge].length);
    }
    let laid = plan.cables.iter().zip(lengths).filter(|&(_, length)| length > 0.0);
    laid.map(|(cable, length)| {
        Item::new(&cable.id).of_type(&cable.id).amount(length).cost(length * cable.cost_per_length)
    })
    .collect()
}

fn node_facts(plan: &Fibre, design: &Design, node: usize) -> Vec<Fact> {
    let (own, takeoff, mut facts) = (&plan.nodes[node], Takeoff::of_valid(plan, design), Vec::new());
    if own.role == NodeRole::Premises {
        let place = design.served.iter().position(|&[premises, _]| premises == node);
        let label = if place.is_some() { "Cost at the margin" } else { "Cost to add it" };
        facts.extend(rollout::marginal_cost(plan, design, node).map(|cost| Fact::new(label, cost, MONEY)));
        facts.extend((own.value > 0.0).then(|| Fact::new("Value", own.value, MONEY)));
        facts.push(Fact::count("Homes", own.homes as usize));
        let length = place.filter(|_| plan.has_lengths).map(|place| takeoff.path_lengths[place]);
        facts.extend(length.map(|length| Fact::new("Length of its fibre path", length, Unit::LENGTH)));
    }
    if takeoff.homes_at[node] > 0 {
        facts.push(Fact::count("Homes on its splitters", takeoff.homes_at[node] as usize));
        facts.push(Fact::count("Splitters", takeoff.splitters_at(plan, node) as usize));
    }
    if let Some(size) = takeoff.size_at(plan, node) {
        facts.push(Fact::new("Cost of the cabinet", size.cost, MONEY));
        facts.extend(
            Fact::share("Capacity in use", takeoff.homes_at[node].into(), size.homes.into())
                .filter(|_| size.homes < u32::MAX),
        );
    }
    if own.role != NodeRole::Premises {
        let beyond = takeoff.trees.beyond(node).iter().map(|&other| takeoff.homes_at[other] as usize);
        facts.push(Fact::count("Homes on splitters here and beyond", beyond.sum()));
    }
    facts
}

fn edge_facts(plan: &Fibre, design: &Design, edge: usize) -> Vec<Fact> {
    let own = &plan.edges[edge];
    let length = plan.has_lengths.then(|| Fact::new("Length", own.length, Unit::LENGTH));
    if !design.trenches.contains(&edge) {
        return [Fact::new("Cost to dig", own.trench_cost, MONEY)].into_iter().chain(length).collect();
    }
    let takeoff = Takeoff::of_valid(plan, design);
    let facts = [
        Fact::count("Distribution fibres", takeoff.fibres[edge][DISTRIBUTION] as usize),
        Fact::count("Feeder fibres", takeoff.fibres[edge][FEEDER] as usize),
        Fact::new("Cost of the trench", own.trench_cost, MONEY),
        Fact::new("Cost of the cable in it", takeoff.cable_cost_on(plan, edge), MONEY),
    ];
    facts.into_iter().chain(length).collect()
}
