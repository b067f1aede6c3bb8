//! The model in its plainest form, straight from a plan's JSON: Floyd-Warshall, and one demand at a time.

use serde_json::Value;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};
use trunkline_testing::solve_model;

pub struct Oracle {
    nodes: usize,
    /// Each with its tail, its head and its bandwidth.
    pub arcs: Vec<(usize, usize, f64)>,
    pub today: Vec<u32>,
    demands: Vec<(usize, usize, Vec<f64>)>,
    /// The links that are down in each case that counts.
    cases: Vec<Vec<usize>>,
}

impl Oracle {
    pub fn new(tables: &Value, survive: &str) -> Self {
        let rows = |name: &str| tables[name].as_array().unwrap();
        let ends =
            |row: &Value| ["from", "to"].map(|end| row[end].as_str().unwrap()[1..].parse::<usize>().unwrap());
        let (links, nodes) = (rows("links"), rows("nodes").len());
        let arcs = links.iter().flat_map(|row| {
            let ([from, to], bandwidth) = (ends(row), row["bandwidth"].as_f64().unwrap());
            [(from, to, bandwidth), (to, from, bandwidth)]
        });
        let those = |is_down: &dyn Fn(&Value) -> bool| {
            Vec::from_iter((0..links.len()).filter(|&link| is_down(&links[link])))
        };
        let level = ["none", "links", "groups", "all"].iter().position(|&level| level == survive).unwrap();
        let cases = [
            vec![Vec::new()],
            (0..links.len()).map(|link| vec![link]).collect(),
            vec![those(&|row| row["risk_groups"][0] == "duct")],
            (0..nodes).map(|node| those(&|row| ends(row).contains(&node))).collect(),
        ];
        let demand = |row: &Value| {
            (ends(row)[0], ends(row)[1], serde_json::from_value(row["traffic"].clone()).unwrap())
        };
        Self {
            nodes,
            arcs: arcs.collect(),
            today: links
                .iter()
                .flat_map(|row| ["metric", "reverse_metric"].map(|way| row[way].as_u64().unwrap() as u32))
                .collect(),
            demands: rows("demands").iter().map(demand).collect(),
            cases: cases[..=level].concat(),
        }
    }

    fn distances(&self, metrics: &[u32], down: &[usize]) -> Vec<Vec<f64>> {
        let mut far = vec![vec![f64::INFINITY; self.nodes]; self.nodes];
        (0..self.nodes).for_each(|node| far[node][node] = 0.0);
        for (arc, &(tail, head, _)) in
            self.arcs.iter().enumerate().filter(|(arc, _)| !down.contains(&(arc / 2)))
        {
            far[tail][head] = far[tail][head].min(metrics[arc].into());
        }
        for via in 0..self.nodes {
            for (from, to) in (0..self.nodes * self.nodes).map(|pair| (pair / self.nodes, pair % self.nodes))
            {
                far[from][to] = far[from][to].min(far[from][via] + far[via][to]);
            }
        }
        far
    }

    /// By arc, the highest utilisation in any case and period.
    pub fn utilisations(&self, metrics: &[u32]) -> Vec<f64> {
        let mut worst = vec![0.0_f64; self.arcs.len()];
        for down in &self.cases {
            let far = self.distances(metrics, down);
            for period in 0..self.demands[0].2.len() {
                let mut loads = vec![0.0; self.arcs.len()];
                let routed = self.demands.iter().filter(|(from, to, _)| far[*from][*to].is_finite());
                let mut parcels = Vec::from_iter(routed.map(|(from, to, rates)| (*from, *to, rates[period])));
                while let Some((node, to, amount)) = parcels.pop() {
                    let is_next = |&arc: &usize| {
                        let (tail, head, _) = self.arcs[arc];
                        tail == node
                            && !down.contains(&(arc / 2))
                            && f64::from(metrics[arc]) + far[head][to] == far[node][to]
                    };
                    let next = Vec::from_iter((0..self.arcs.len()).filter(is_next));
                    for &arc in &next {
                        loads[arc] += amount / next.len() as f64;
                        parcels.push((self.arcs[arc].1, to, amount / next.len() as f64));
                    }
                }
                (0..worst.len()).for_each(|arc| worst[arc] = worst[arc].max(loads[arc] / self.arcs[arc].2));
            }
        }
        worst
    }

    pub fn peak(&self, metrics: &[u32]) -> f64 {
        self.utilisations(metrics).into_iter().fold(0.0, f64::max)
    }

    /// Over all metrics up to `most` that are allowed.
    pub fn optimum(&self, most: u32, is_allowed: impl Fn(&[u32]) -> bool) -> Option<f64> {
        let count = self.arcs.len() as u32;
        let all = (0..most.pow(count))
            .map(|code| Vec::from_iter((0..count).map(|arc| 1 + code / most.pow(arc) % most)));
        all.filter(|metrics| is_allowed(metrics)).map(|metrics| self.peak(&metrics)).reduce(f64::min)
    }

    /// As one linear program, with a flow for each demand, case and period.
    pub fn split_flow_peak(&self) -> f64 {
        let mut model = Model::new(Sense::Minimise);
        model.add_variable(Variable::continuous(1.0));
        for (down, period) in
            self.cases.iter().flat_map(|down| (0..self.demands[0].2.len()).map(move |period| (down, period)))
        {
            let far = self.distances(&self.today, down);
            let mut loads = Vec::from_iter(self.arcs.iter().map(|arc| vec![(0, -arc.2)]));
            for (from, to, rates) in self.demands.iter().filter(|(from, to, _)| far[*from][*to].is_finite()) {
                let mut balances = vec![Vec::new(); self.nodes];
                for (arc, &(tail, head, _)) in
                    self.arcs.iter().enumerate().filter(|(arc, _)| !down.contains(&(arc / 2)))
                {
                    let flow = model.add_variable(Variable::continuous(0.0));
                    loads[arc].push((flow, 1.0));
                    balances[tail].push((flow, 1.0));
                    balances[head].push((flow, -1.0));
                }
                for (node, terms) in balances.into_iter().enumerate().filter(|(node, _)| node != to) {
                    model.add_constraint(Constraint::equal(
                        terms,
                        if node == *from { rates[period] } else { 0.0 },
                    ));
                }
            }
            model.constraints.extend(loads.into_iter().map(|terms| Constraint::at_most(terms, 0.0)));
        }
        solve_model(model).objective.unwrap()
    }
}
