//! Large neighbourhood search: free a few links that share routes, and solve for them exactly.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Step, random_below, strong};
use crate::contract::Search;
use crate::planners::expansion::model::{Freedom, Part, Program};
use crate::planners::expansion::{Design, Expansion};
use crate::run::{Rng, Stopped};
use crate::solver::mip::{MipOptions, MipStatus};

/// And one more for each round in vain, which lets the neighbourhoods grow.
const NODES: u64 = 30;
/// The number of links whose units are free. It grows while programs are solved outright, and shrinks otherwise.
const SIZES: (f64, f64) = (10.0, 40.0);
const SIZE_STEP: f64 = 0.25;
/// A longer route's links keep their units, or they would be the whole neighbourhood.
const LONGEST_FREED_ROUTE: usize = 5;
/// What it takes to build and cut a program, beside its pivots.
const WORK_PER_SLOT: f64 = 2.0;
const WORK_PER_FREE_LINK: f64 = 3_000.0;

pub struct Neighbourhoods<'a> {
    plan: &'a Expansion,
    rng: Rng,
    size: f64,
    /// Every link is the seed once before any is again.
    seeds: Vec<usize>,
    /// Rounds since the last better design.
    idle_rounds: usize,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(plan: &'a Expansion, rng: Rng) -> Self {
        Self { plan, rng, size: SIZES.0, seeds: Vec::new(), idle_rounds: 0 }
    }

    /// Returns its work.
    pub async fn search_one(&mut self, design: &Design, search: &Search<Expansion>) -> Result<f64, Stopped> {
        self.idle_rounds += 1;
        let before = search.objective().unwrap_or_default();
        let links = self.choose_links();
        let program = Program::new(self.plan, &self.part_around(&links, design), design);
        let options = MipOptions {
            node_limit: NODES + self.idle_rounds as u64,
            cuts: self.plan.has_parity(),
            diving: false,
            neighbourhoods: false,
            strong_branching: false,
            ..MipOptions::default()
        };
        let (status, work) = strong::solve_part(program, &options, search).await?;
        let change = if status == MipStatus::Optimal { SIZE_STEP } else { -SIZE_STEP };
        self.size = (self.size + change).clamp(SIZES.0, SIZES.1);
        let saving = before - search.objective().unwrap_or(before);
        if saving > 0.0 {
            self.idle_rounds = 0;
        }
        search.trace(|| Step::Neighbourhood { links, saving });
        Ok(work + WORK_PER_SLOT * self.plan.prices.len() as f64 + WORK_PER_FREE_LINK * self.size)
    }

    fn random_below(&mut self, count: usize) -> usize {
        random_below(&mut self.rng, count)
    }

    fn next_seed(&mut self) -> usize {
        if self.seeds.is_empty() {
            self.seeds.extend(0..self.plan.links.len());
        }
        let index = self.random_below(self.seeds.len());
        self.seeds.swap_remove(index)
    }

    /// Grows from a seed along routes, short ones first. Under short supplies, distant links compete too.
    fn choose_links(&mut self) -> Vec<usize> {
        let plan = self.plan;
        let mut links = vec![self.next_seed()];
        for _ in 0..4 * self.size as usize {
            let member = links[self.random_below(links.len())];
            let routes = [(); 2]
                .map(|()| plan.links[member].routes.choose(&mut self.rng).map(|&route| &plan.routes[route]));
            let joining = match routes.into_iter().flatten().min_by_key(|route| route.via.len()) {
                _ if plan.has_short_supply() && self.rng.random_bool(0.4) => {
                    vec![self.random_below(plan.links.len())]
                }
                Some(route) if route.via.len() <= LONGEST_FREED_ROUTE => {
                    [&[route.link], &route.via[..]].concat()
                }
                Some(route) => vec![route.link, route.via[self.random_below(route.via.len())]],
                None => vec![self.next_seed()],
            };
            for link in joining {
                links.extend((!links.contains(&link)).then_some(link));
            }
            if links.len() as f64 >= self.size {
                break;
            }
        }
        links
    }

    /// Frees the links, their own routes and the used routes over them, and the circuits that those routes need.
    fn part_around(&self, links: &[usize], design: &Design) -> Part {
        let (plan, mut part) = (self.plan, Part::nothing(self.plan));
        for &link in links {
            let is_used = |route: usize| design.reroutes[route].iter().any(|&circuits| circuits > 0.0);
            for &route in
                plan.links[link].routes.iter().filter(|&&route| plan.links[link].high_usage || is_used(route))
            {
                part.routes[route] = true;
                for &other in plan.routes[route].via.iter().chain([&plan.routes[route].link]) {
                    part.links[other] = part.links[other].max(Freedom::Circuits);
                }
            }
            part.links[link] = Freedom::Everything;
        }
        part
    }
}
