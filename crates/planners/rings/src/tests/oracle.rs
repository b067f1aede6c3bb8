//! Brute force on tiny plans: every undominated route of every DS3, in every combination.

use std::collections::VecDeque;

use rand::RngExt;
use serde_json::json;
use trunkline::unstable::api::{self};
use trunkline_run::Rng;
use trunkline_testing::{
    assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, options, plan, price, rng,
};

const LINKS: [[usize; 2]; 8] = [[0, 1], [1, 2], [2, 0], [1, 3], [3, 2], [1, 4], [4, 2], [0, 4]];
/// The last shares two nodes but no link with the first. The mesh counts as one ring more.
const RINGS: [&[usize]; 4] = [&[0, 1, 2], &[1, 3, 4], &[0, 5, 7], &[3, 4, 6, 5]];
const MESH: usize = RINGS.len();
const CHANGE: f64 = 4.0;

/// A ring and a node.
type Port = (usize, usize);
type Loads = [[u32; LINKS.len()]; MESH + 1];
type Crossing = ([Port; 2], Vec<(usize, usize)>);

struct Tiny {
    locks: [Option<&'static str>; MESH],
    link_costs: [u32; LINKS.len()],
    locked_link: Option<usize>,
    /// A cost and a capacity.
    mesh: [Option<(u32, Option<u32>)>; LINKS.len()],
    crossings: Option<Vec<Crossing>>,
    ds3_per_ring: u32,
}

fn standard_crossings(extended: bool) -> Vec<Crossing> {
    let mut joints = Vec::new();
    for (r, first) in RINGS.iter().enumerate() {
        for (s, second) in RINGS[..r].iter().enumerate() {
            let shared = first.iter().filter(|link| second.contains(link));
            joints.extend(shared.map(|&link| (r, s, LINKS[link], vec![(r, link), (s, link)])));
        }
    }
    joints.extend(extended.then(|| (0, 3, [1, 2], vec![(0, 1), (3, 3), (3, 4)])));
    let sides = |(r, s, [a, b], taken): (_, _, [usize; 2], Vec<_>)| {
        [(a, a), (a, b), (b, a), (b, b)].map(|(x, y)| ([(r, x), (s, y)], taken.clone()))
    };
    joints.into_iter().flat_map(sides).collect()
}

impl Tiny {
    fn routes(&self, [from, to]: [usize; 2]) -> Vec<(f64, Loads)> {
        let beats = |a: &(f64, Loads), b: &(f64, Loads)| {
            a.0 <= b.0 && a.1.as_flattened().iter().zip(b.1.as_flattened()).all(|(x, y)| x <= y)
        };
        let mut queue: VecDeque<_> =
            (0..=MESH).map(|ring| ((ring, from), None, (0.0, Loads::default()))).collect();
        let (mut seen, mut routes) = (Vec::new(), Vec::new());
        while let Some((port @ (ring, node), last, label @ (cost, loads))) = queue.pop_front() {
            if routes.iter().any(|route| beats(route, &label))
                || seen.iter().any(|(state, old)| *state == (port, last) && beats(old, &label))
            {
                continue;
            }
            seen.push(((port, last), label));
            if node == to && last.is_some() {
                routes.push(label);
            }
            for (link, &[a, b]) in LINKS.iter().enumerate().filter(|(_, ends)| ends.contains(&node)) {
                let price = if ring == MESH {
                    self.mesh[link].map(|mesh| mesh.0)
                } else {
                    (RINGS[ring].contains(&link) && last != Some(link)).then_some(0)
                };
                let mut loads = loads;
                loads[ring][link] += 1;
                queue.extend(
                    price.map(|price| ((ring, a + b - node), Some(link), (cost + f64::from(price), loads))),
                );
            }
            if last.is_some() {
                let free = (0..=MESH)
                    .filter(|&other| other != ring && (self.crossings.is_none() || ring.max(other) == MESH));
                queue.extend(free.map(|other| ((other, node), None, (cost + CHANGE, loads))));
                for (ports, taken) in
                    self.crossings.iter().flatten().filter(|(ports, _)| ports.contains(&port))
                {
                    let mut loads = loads;
                    taken.iter().for_each(|&(ring, link)| loads[ring][link] += 1);
                    queue.push_back((ports[usize::from(ports[0] == port)], None, (cost + CHANGE, loads)));
                }
            }
        }
        routes
    }

    fn cheapest(&self, ds3s: &[Vec<(f64, Loads)>], loads: Loads) -> Option<f64> {
        if let Some((routes, rest)) = ds3s.split_first() {
            let with = |(cost, mut sum): (f64, Loads)| {
                sum.as_flattened_mut()
                    .iter_mut()
                    .zip(loads.as_flattened())
                    .for_each(|(sum, load)| *sum += load);
                Some(cost + CHANGE + self.cheapest(rest, sum)?)
            };
            return routes.iter().copied().filter_map(with).reduce(f64::min);
        }
        let size = |ring: usize| {
            loads[ring]
                .iter()
                .max()
                .unwrap()
                .div_ceil(self.ds3_per_ring)
                .max(u32::from(self.locks[ring] == Some("in")))
        };
        let sizes: [u32; MESH] = std::array::from_fn(size);
        let mut cost = 0;
        for (link, &load) in loads[MESH].iter().enumerate() {
            let rings: u32 =
                (0..MESH).filter(|&ring| RINGS[ring].contains(&link)).map(|ring| sizes[ring]).sum();
            if self.locked_link == Some(link) && rings + load > 0 {
                return None;
            }
            cost += 4 * rings + rings.div_ceil(2) * self.link_costs[link];
            if self.mesh[link].is_some_and(|(_, capacity)| capacity.is_some_and(|capacity| load > capacity)) {
                return None;
            }
        }
        (0..MESH).all(|ring| self.locks[ring] != Some("out") || sizes[ring] == 0).then_some(cost.into())
    }
}

fn pick<T: Copy>(items: &[T], rng: &mut Rng) -> T {
    items[rng.random_range(0..items.len() as u32) as usize]
}

#[test]
fn best_agrees_with_brute_force() {
    let mut infeasible = 0;
    for seed in 0..120 {
        let rng = &mut rng(seed);
        let mode = ["single", "dual", "extended", "own"][seed as usize % 4];
        let mut crossings = standard_crossings(mode == "extended");
        if mode == "own" {
            crossings.retain(|_| rng.random_bool(0.4));
            crossings.iter_mut().for_each(|(_, taken)| taken.truncate(pick(&[0, 1, 2], rng)));
        }
        let tiny = Tiny {
            locks: [(); MESH].map(|()| pick(&[None, None, None, Some("in"), Some("out"), Some("out")], rng)),
            link_costs: LINKS.map(|_| rng.random_range(0..12)),
            mesh: LINKS.map(|_| {
                rng.random_bool(0.2).then(|| (rng.random_range(0..25), pick(&[None, Some(1)], rng)))
            }),
            crossings: (mode != "single").then_some(crossings),
            ds3_per_ring: pick(&[1, 2], rng),
            locked_link: (seed % 3 == 0).then_some(seed as usize / 12 % LINKS.len()),
        };
        let demands = [(); 3].map(|()| pick(&[[0, 3], [3, 0], [4, 2], [1, 0], [3, 4]], rng));
        let links = (0..LINKS.len()).map(|link| {
            let (ends, mesh) = (LINKS[link], tiny.mesh[link]);
            json!({"id": link, "from": ends[0], "to": ends[1], "length": link, "unit_cost": tiny.link_costs[link],
                   "lock": (tiny.locked_link == Some(link)).then_some("out"),
                   "mesh_cost": mesh.map(|mesh| mesh.0), "mesh_capacity": mesh.and_then(|mesh| mesh.1)})
        });
        let own = tiny.crossings.iter().flatten().filter(|_| mode == "own").zip(0..).map(|(([a, b], taken), id)| {
            let (rings, links): (Vec<usize>, Vec<usize>) = taken.iter().copied().unzip();
            json!({"id": id, "from_ring": a.0, "from_node": a.1, "to_ring": b.0, "to_node": b.1, "rings": rings, "links": links})
        });
        let settings = json!({"interworking": if mode == "own" { "single" } else { mode }, "adm": 1, "dacs": 1,
            "terminator": 0, "ds3_per_ring": tiny.ds3_per_ring, "rings_per_link": 2});
        let tables = json!({
            "nodes": Vec::from_iter((0..5).map(|id| json!({"id": id}))),
            "links": Vec::from_iter(links),
            "rings": Vec::from_iter((0..MESH).map(|id| json!({"id": id, "links": RINGS[id], "lock": tiny.locks[id]}))),
            "crossings": Vec::from_iter(own),
            "demands": demands.map(|[from, to]| json!({"from": from, "to": to, "ds3": 1})),
        });
        let plan = plan("rings", settings, tables);
        let optimum = tiny.cheapest(&demands.map(|ends| tiny.routes(ends)), Loads::default());
        let best = assert_best_proves(&plan, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Rings>(&plan, optimum);
        let Some(optimum) = optimum else {
            infeasible += 1;
            continue;
        };
        assert_close(price(&plan, &best.tables).unwrap(), optimum);
        let grasp = api::solve(&plan, &options! { iterations: Some(3), ..options("grasp") }).unwrap();
        assert!(
            grasp.objective.unwrap() >= optimum - 1e-6
                && grasp.bound.is_none_or(|bound| bound <= optimum + 1e-6)
        );
    }
    assert!((1..60).contains(&infeasible), "{infeasible}");
}
