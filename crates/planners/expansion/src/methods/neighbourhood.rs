//! Large neighbourhood search: free a few links that share routes, and solve for them exactly.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped};
use trunkline_search::neighbourhood::{Budget, Effort, Lns, Neighbourhoods, Sizes};
use trunkline_solver::mip::{MipOptions, MipStatus};

use super::{Step, extended, random_below};
use crate::model::{Freedom, Part, Program};
use crate::{Design, Expansion};

/// A neighbourhood's size is the number of links whose units are free.
struct Parameters {
    /// The node limit is `nodes` plus the rounds since the last better design, which lets the neighbourhoods
    /// grow.
    nodes: u64,
    /// A neighbourhood is exhausted if its program is solved to optimality.
    sizes: Sizes,
    /// A neighbourhood is grown by at most `draws_per_link × size` draws.
    draws_per_link: usize,
    /// Under short supplies, the chance that a draw takes any link at all.
    distant_chance: f64,
    /// Of a longer route only one link is freed, or it would be the whole neighbourhood.
    max_freed_route: usize,
    /// Building and cutting a program counts as `work_per_slot × slots + work_per_free_link × size`, beside
    /// its pivots.
    work_per_slot: f64,
    /// The factor of the size in that work.
    work_per_free_link: f64,
}

const PARAMETERS: Parameters = Parameters {
    nodes: 31,
    sizes: Sizes { first: 10.0, min: 10.0, max: 40.0, step: 0.25, share: 0.0 },
    draws_per_link: 4,
    distant_chance: 0.4,
    max_freed_route: 5,
    work_per_slot: 2.0,
    work_per_free_link: 3_000.0,
};

pub struct LinkSearch<'a> {
    lns: Lns,
    links: Links<'a>,
}

impl<'a> LinkSearch<'a> {
    pub fn new(plan: &'a Expansion, search: &'a Search<Expansion>) -> Self {
        let links = Links { plan, search, rng: search.run.rng(0), seeds: Vec::new() };
        Self { lns: Lns::new(PARAMETERS.sizes), links }
    }

    /// Returns its work.
    pub async fn search_one(&mut self) -> Result<f64, Stopped> {
        let Links { plan, search, .. } = self.links;
        let work = self.lns.run(&mut self.links, Budget::rounds(1), search).await?;
        Ok(work
            + PARAMETERS.work_per_slot * plan.prices.len() as f64
            + PARAMETERS.work_per_free_link * self.lns.size())
    }
}

struct Links<'a> {
    plan: &'a Expansion,
    search: &'a Search<Expansion>,
    rng: Rng,
    /// Every link is the seed once before any is again.
    seeds: Vec<usize>,
}

impl Neighbourhoods<Expansion> for Links<'_> {
    type Part = Vec<usize>;

    /// Grows from a seed along routes, short ones first. Under short supplies, distant links compete too.
    fn choose(&mut self, _: &Design, size: f64) -> Vec<usize> {
        let plan = self.plan;
        let mut links = vec![self.next_seed()];
        for _ in 0..PARAMETERS.draws_per_link * size as usize {
            let member = links[self.random_below(links.len())];
            let routes = [(); 2]
                .map(|()| plan.links[member].routes.choose(&mut self.rng).map(|&route| &plan.routes[route]));
            let joining = match routes.into_iter().flatten().min_by_key(|route| route.hops) {
                _ if plan.has_short_supply() && self.rng.random_bool(PARAMETERS.distant_chance) => {
                    vec![self.random_below(plan.links.len())]
                }
                Some(route) if route.hops <= PARAMETERS.max_freed_route => {
                    [&[route.link], &route.via[..]].concat()
                }
                Some(route) => vec![route.link, route.via[self.random_below(route.via.len())]],
                None => vec![self.next_seed()],
            };
            for link in joining {
                links.extend((!links.contains(&link)).then_some(link));
            }
            if links.len() as f64 >= size {
                break;
            }
        }
        links
    }

    async fn solve(
        &mut self,
        links: Vec<usize>,
        incumbent: &Design,
        failures: u64,
    ) -> Result<Effort, Stopped> {
        let (search, before) = (self.search, self.search.objective().unwrap_or_default());
        let program = Program::new(self.plan, &self.part_around(&links, incumbent), incumbent);
        let options = MipOptions {
            node_limit: PARAMETERS.nodes + failures,
            cuts: self.plan.has_parity(),
            diving: false,
            neighbourhoods: false,
            strong_branching: false,
            ..MipOptions::default()
        };
        let (status, work) = extended::solve_part(program, &options, search).await?;
        search.trace(|| Step::Neighbourhood { links, saving: before - search.objective().unwrap_or(before) });
        Ok(Effort { is_exhausted: status == MipStatus::Optimal, work })
    }
}

impl Links<'_> {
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
