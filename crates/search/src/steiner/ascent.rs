//! Dual ascent on the directed cut formulation (Wong 1984), in the form of Pajor, Uchoa and Werneck (2018).
//!
//! A tree, directed away from its root, enters each set W that holds a terminal and not the root. Give each such set
//! a dual y(W) ≥ 0. While no reduced cost, cost(a) − Σ y(W) over the sets that arc a enters, is negative,
//!
//! ```text
//! cost of any tree ≥ offset + Σ y(W) + Σ reduced costs of its arcs + Σ residual prizes of the nodes outside it
//! ```
//!
//! A node with a prize is a terminal whose duals sum to no more than that prize. Each step raises the dual of the set
//! of nodes that reach one terminal by saturated arcs. That set is found anew each time, so only the reduced costs
//! are stored.

use trunkline_core::graph::{Frontier, Hop};
use trunkline_run::{Pending, Run, Stopped, work};

use super::{Problem, arc};

/// The smallest cut goes first, since it uses up the least. A terminal keeps its turn up to this many times that.
const LEEWAY: f64 = 1.25;
/// A few milliseconds.
const MIN_TURN_WORK: u64 = 4_000_000;

pub struct Duals {
    pub root: usize,
    pub bound: f64,
    /// By arc.
    pub reduced_costs: Vec<f64>,
    /// By node.
    pub residual_prizes: Vec<f64>,
}

/// The arcs into a set whose dual has risen.
pub struct Cut {
    pub terminal: usize,
    pub arcs: Vec<usize>,
}

/// From any terminal as the root. It ends early once the bound reaches `cutoff`.
///
/// `guide` marks the arcs of a good tree. Optimal duals are positive only on sets that an optimal tree enters once,
/// so such sets go first. The sets are only kept if there are `cuts` to add them to.
pub fn ascend<'a>(
    problem: &'a Problem,
    root: usize,
    guide: Option<&'a [bool]>,
    cutoff: f64,
    cuts: Option<&'a mut Vec<Cut>>,
    run: &'a Run,
) -> Pending<'a, Result<Duals, Stopped>> {
    Box::pin(async move {
        let count = problem.prizes.len();
        let mut ascent = Ascent {
            problem,
            guide,
            cuts,
            duals: Duals {
                root,
                bound: problem.offset,
                reduced_costs: problem.costs.iter().flat_map(|&cost| [cost; 2]).collect(),
                residual_prizes: problem.prizes.clone(),
            },
            states: vec![State::Passive; count],
            followers: vec![Vec::new(); count],
            turns: vec![0; count],
            turn: 0,
            unscanned: Vec::new(),
            cut: Vec::new(),
            queue: Frontier::default(),
        };
        problem
            .nodes()
            .filter(|&node| node != root && problem.prizes[node] > 0.0)
            .for_each(|node| ascent.activate(node));
        ascent.states[root] = State::Rooted;
        while let Some((_, terminal)) = ascent.queue.pop().filter(|_| ascent.duals.bound < cutoff) {
            if ascent.states[terminal] == State::Active {
                run.spend(ascent.take_turn(terminal)).await?;
            }
        }
        Ok(ascent.duals)
    })
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Passive,
    /// A terminal in the queue.
    Active,
    /// Saturated arcs lead here from the root.
    Rooted,
}

struct Ascent<'a> {
    problem: &'a Problem,
    guide: Option<&'a [bool]>,
    cuts: Option<&'a mut Vec<Cut>>,
    duals: Duals,
    states: Vec<State>,
    /// By active terminal, those that it reaches. They only go on if its prize runs out before it is rooted.
    followers: Vec<Vec<usize>>,
    /// By node, the last turn in which it was in the set.
    turns: Vec<u32>,
    turn: u32,
    unscanned: Vec<usize>,
    /// The arcs into the set, each with its tail.
    cut: Vec<(u32, u32)>,
    queue: Frontier<usize>,
}

impl Ascent<'_> {
    fn activate(&mut self, terminal: usize) {
        if self.states[terminal] == State::Passive {
            self.states[terminal] = State::Active;
            self.queue.push(self.problem.graph.hops_from(terminal).len() as f64, terminal);
        }
    }

    /// Returns its work.
    fn take_turn(&mut self, terminal: usize) -> u64 {
        let (mut work, allowance) = (0, LEEWAY * self.queue.least_key());
        (self.turn, self.states[terminal]) = (self.turn + 1, State::Passive);
        self.turns[terminal] = self.turn;
        self.cut.clear();
        self.unscanned.clear();
        self.unscanned.push(terminal);
        loop {
            if let Some(leader) = self.grow_set(&mut work) {
                match self.states[leader] {
                    State::Rooted => self.spread_from(leader),
                    _ => self.followers[leader].push(terminal),
                }
                return work;
            }
            let (mut rise, mut guiding) = (self.duals.residual_prizes[terminal], 0_usize);
            self.cut.retain(|&(arc, tail)| {
                let enters = self.turns[tail as usize] != self.turn;
                if enters {
                    let slack = self.duals.reduced_costs[arc as usize];
                    rise = if slack < rise { slack } else { rise };
                    guiding += usize::from(self.guide.is_some_and(|guide| guide[arc as usize]));
                }
                enters
            });
            work += 4 * self.cut.len() as u64;
            let score = self.cut.len() as f64
                + guiding.saturating_sub(1) as f64 * self.duals.reduced_costs.len() as f64;
            // A long turn is broken off for a checkpoint, once that is worth finding its set anew.
            if score > allowance || work > MIN_TURN_WORK + 2 * self.problem.sweep_work() {
                self.states[terminal] = State::Active;
                self.queue.push(score, terminal);
                return work;
            }
            if !self.raise(terminal, rise) {
                std::mem::take(&mut self.followers[terminal])
                    .into_iter()
                    .for_each(|follower| self.activate(follower));
                return work;
            }
        }
    }

    /// Adds all that reaches the set by saturated arcs. It stops at a node that is active or rooted, and returns that.
    fn grow_set(&mut self, work: &mut u64) -> Option<usize> {
        while let Some(head) = self.unscanned.pop() {
            if self.states[head] != State::Passive {
                return Some(head);
            }
            let hops = self.problem.graph.hops_from(head);
            *work += work::visits(hops.len());
            for &Hop { edge, node: tail } in hops {
                if self.turns[tail] == self.turn {
                } else if self.duals.reduced_costs[arc(edge, tail, head)] > 0.0 {
                    self.cut.push((arc(edge, tail, head) as u32, tail as u32));
                } else if self.states[tail] != State::Passive {
                    return Some(tail);
                } else {
                    self.turns[tail] = self.turn;
                    self.unscanned.push(tail);
                }
            }
        }
        None
    }

    /// Returns whether the terminal has any prize left.
    fn raise(&mut self, terminal: usize, rise: f64) -> bool {
        if let Some(cuts) = &mut self.cuts {
            cuts.push(Cut { terminal, arcs: self.cut.iter().map(|&(arc, _)| arc as usize).collect() });
        }
        for &(arc, tail) in &self.cut {
            let slack = &mut self.duals.reduced_costs[arc as usize];
            *slack -= rise;
            if *slack <= 0.0 && std::mem::replace(&mut self.turns[tail as usize], self.turn) != self.turn {
                self.unscanned.push(tail as usize);
            }
        }
        self.duals.bound += rise;
        self.duals.residual_prizes[terminal] -= rise;
        self.duals.residual_prizes[terminal] > 0.0
    }

    fn spread_from(&mut self, rooted: usize) {
        let mut stack = vec![rooted];
        while let Some(tail) = stack.pop() {
            for &Hop { edge, node: head } in self.problem.graph.hops_from(tail) {
                if self.states[head] != State::Rooted
                    && self.duals.reduced_costs[arc(edge, tail, head)] <= 0.0
                {
                    self.states[head] = State::Rooted;
                    stack.push(head);
                }
            }
        }
    }
}
