//! The hubs, conduit and cables of a design, and what each node and edge does in it.

use trunkline_core::contract::{
    Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, counted_at,
};
use trunkline_core::graph::Graph;

use super::describe::MONEY;
use super::evaluate::{cable_cost, cable_demand, hub_cost, length_of};
use super::failures::Repulling;
use super::{Cable, Conduit, Design, NodeRole};

pub const HUBS: &str = "Hubs";
pub const CONDUITS: &str = "Conduits";
pub const USERS_CABLES: &str = "Users' cables";
pub const HUB_CABLES: &str = "Cables between hubs";

impl Conduit {
    pub(super) fn hub_item(&self, hub: usize) -> Item {
        Item::new(&self.nodes[hub].id).cost(hub_cost(self, hub)).through("nodes", [hub])
    }

    pub(super) fn conduit_item(&self, edge: usize) -> Item {
        let (length, edge) = (length_of(self, [&edge]), &self.edges[edge]);
        Item::new(&edge.id)
            .of_type(if edge.existing { "existing" } else { "new" })
            .length(length)
            .detail(if edge.existing { "existing" } else { "" })
            .cost(edge.conduit_cost)
            .through("nodes", edge.ends)
    }

    pub(super) fn cable_item(&self, graph: &Graph, cable: &Cable) -> Item {
        let (node_id, edge_id) = (|node: usize| &*self.nodes[node].id, |edge: usize| &*self.edges[edge].id);
        let Cable { ends: [mut from, mut to], mut edges } = cable.clone();
        // Between hubs, either end may be listed first.
        if !self.is_user(from) && node_id(from) > node_id(to) {
            (from, to) = (to, from);
            edges.reverse();
        }
        Item::between(node_id(from), node_id(to))
            .amount(cable_demand(self, cable))
            .length(length_of(self, &edges))
            .cost(cable_cost(self, cable))
            .along(graph, from, &edges, node_id, edge_id)
    }
}

impl Studied for Conduit {
    fn recommendation(&self, design: &Design) -> String {
        let hubs = counted_at(design.hubs.iter().map(|&hub| &*self.nodes[hub].id), ["hub", "hubs"]);
        let existing = design.conduits.iter().filter(|&&edge| self.edges[edge].existing).count();
        let reuse =
            if existing > 0 { format!(", beside the {existing} that have it") } else { String::new() };
        format!(
            "Open {hubs}, and lay conduit on {}{reuse}.",
            counted(design.conduits.len() - existing, ["edge", "edges"])
        )
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let graph = self.graph();
        let cable = |cable| self.cable_item(&graph, cable);
        let cables =
            |of_users| design.cables.iter().filter(move |cable| self.is_user(cable.ends[0]) == of_users);
        vec![
            Stock::decided(HUBS, None, design.hubs.iter().map(|&hub| self.hub_item(hub))),
            Stock::decided(CONDUITS, None, design.conduits.iter().map(|&edge| self.conduit_item(edge))),
            Stock::decided(USERS_CABLES, Some(Unit::CAPACITY), cables(true).map(cable)),
            Stock::decided(HUB_CABLES, Some(Unit::CAPACITY), cables(false).map(cable)),
        ]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let is_open = |node: usize| design.is_some_and(|design| design.hubs.contains(&node));
        let laid = design.into_iter().flat_map(|design| design.conduits.iter().copied());
        vec![
            Choices::new(
                "nodes",
                (0..self.nodes.len()).map(|node| self.is_hub_site(node).then(|| is_open(node))),
            ),
            Choices::among("edges", self.edges.len(), laid),
        ]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "edges" if index < self.edges.len() => edge_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Repulling::new(self, design)))
    }
}

fn demand(plan: &Conduit, cables: &[&Cable]) -> f64 {
    cables.iter().map(|cable| cable_demand(plan, cable)).sum()
}

fn node_facts(plan: &Conduit, design: &Design, node: usize) -> Vec<Fact> {
    let touches = |cable: &&Cable| cable.edges.iter().any(|&edge| plan.edges[edge].ends.contains(&node));
    let (ending, passing): (Vec<_>, Vec<_>) =
        design.cables.iter().filter(touches).partition(|cable| cable.ends.contains(&node));
    let (of_users, of_hubs): (Vec<_>, Vec<_>) =
        ending.into_iter().partition(|cable| plan.is_user(cable.ends[0]));
    let cost = |cables: &[&Cable]| cables.iter().map(|cable| cable_cost(plan, cable)).sum();
    let mut facts = match plan.nodes[node].role {
        NodeRole::User { demand } => vec![
            Fact::new("Demand", demand, Unit::CAPACITY),
            Fact::new("Cost of its cable", cost(&of_users), MONEY),
        ],
        NodeRole::Hub { cost: own, .. } if design.hubs.contains(&node) => vec![
            Fact::new("Demand served", demand(plan, &of_users), Unit::CAPACITY),
            Fact::count("Users served", of_users.len()),
            Fact::new("Cost of the hub", own, MONEY),
            Fact::new("Cost of its users' cables", cost(&of_users), MONEY),
            Fact::new("Cost of its cables to other hubs", cost(&of_hubs), MONEY),
        ],
        NodeRole::Hub { cost, .. } => vec![Fact::new("Cost to open", cost, MONEY)],
        NodeRole::Junction => Vec::new(),
    };
    match (plan.nodes[node].role, &of_users[..]) {
        (NodeRole::User { .. }, [cable]) => facts.extend(
            length_of(plan, &cable.edges)
                .map(|length| Fact::new("Length of its cable", length, Unit::LENGTH)),
        ),
        (NodeRole::Hub { capacity, .. }, [_, ..]) if capacity.is_finite() => {
            facts.extend(Fact::share("Capacity in use", demand(plan, &of_users), capacity))
        }
        _ => {}
    }
    facts.push(Fact::new("Demand passing through", demand(plan, &passing), Unit::CAPACITY));
    facts
}

fn edge_facts(plan: &Conduit, design: &Design, index: usize) -> Vec<Fact> {
    let edge = &plan.edges[index];
    if !design.conduits.contains(&index) {
        return vec![Fact::new("Cost to lay conduit", edge.conduit_cost, MONEY)];
    }
    let cables: Vec<_> = design.cables.iter().filter(|cable| cable.edges.contains(&index)).collect();
    let carried = demand(plan, &cables);
    vec![
        Fact::new("Demand carried", carried, Unit::CAPACITY),
        Fact::count("Cables", cables.len()),
        Fact::new("Cost of the conduit", edge.conduit_cost, MONEY),
        Fact::new("Cost of the cable in it", carried * edge.cable_cost, MONEY),
    ]
}
