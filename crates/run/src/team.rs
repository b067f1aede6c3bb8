//! Searches that run side by side and share one branch-and-bound tree, by messages alone.
//!
//! The lead owns the whole tree at first. It and each helper then take turns to send one message, with the sender's
//! bound and any nodes that it gives away. The lead so always knows a bound on all that a helper holds:
//!
//! ```text
//! min(the helper's last bound, the bounds of the nodes that were sent to it since)
//! ```
//!
//! That bound stays if the helper leaves or is lost, so its nodes never count as proved.

use std::cell::{Cell, RefCell};

use serde::{Deserialize, Serialize};

use crate::{Obstacle, Packed};

/// A search with fewer open nodes than this gets up to half of the other's.
const FEW_NODES: usize = 4;
/// Otherwise it only gets nodes that are better than all of its own, beyond so many. A move loses the warm start.
const KEPT_NODES: usize = 8;
const MAX_NODES_PER_MESSAGE: usize = 32;

/// An open node on its way. Bounds here are of an objective that is minimised.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Subtree {
    pub bound: f64,
    pub root: Packed,
}

/// The open nodes of one search.
pub trait Frontier {
    fn count(&self) -> usize;
    fn lowest_bound(&self) -> f64;
    /// A search that is short of memory gets no nodes, and gives its own to one that is not.
    fn is_full(&self) -> bool;
    /// Why it has given nodes up, if it has.
    fn obstacle(&self) -> Option<Obstacle>;
    /// Of the nodes up to this bound in rising order, gives away every second one after the first `kept`.
    fn split_off(&mut self, highest_bound: f64, kept: usize, most: usize) -> Vec<Subtree>;
    fn take_up(&mut self, subtree: Subtree);

    /// What this search has learnt about branching, from its `told`th lesson on. It then counts those as told.
    fn news(&self, _told: &mut usize) -> Packed {
        Packed::default()
    }

    fn learn(&mut self, _news: &Packed) {}
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Message {
    from: usize,
    to: usize,
    /// The lead numbers the trees that it shares.
    tree: u32,
    /// In an invitation what the tree is of, since a helper only joins with the same. Later, the sender's news.
    text: Packed,
    /// `None` once the sender has left the tree.
    load: Option<Load>,
    subtrees: Vec<Subtree>,
}

/// What a search holds after sending a message.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Load {
    /// With the node in hand.
    nodes: usize,
    lowest_open_bound: f64,
    /// Also covers the node in hand and all that was closed.
    bound: f64,
    is_full: bool,
    obstacle: Option<Obstacle>,
}

/// One search's end of the messages. Its host passes what it [sends](Self::take_mail) to all the others, in order and
/// after the design that the sender had then.
pub struct Team {
    index: usize,
    size: usize,
    trees: Cell<u32>,
    is_sharing: Cell<bool>,
    inbox: RefCell<Vec<Message>>,
    outbox: RefCell<Vec<Message>>,
}

impl Team {
    /// The search with index 0 is the lead.
    pub fn new(index: usize, size: usize) -> Self {
        let (trees, is_sharing, inbox, outbox) = Default::default();
        Self { index, size, trees, is_sharing, inbox, outbox }
    }

    pub fn is_alone(&self) -> bool {
        self.size == 1
    }

    pub fn is_lead(&self) -> bool {
        self.index == 0
    }

    pub fn is_sharing(&self) -> bool {
        self.is_sharing.get()
    }

    pub fn take_mail(&self) -> Option<Vec<u8>> {
        Some(self.outbox.take())
            .filter(|messages| !messages.is_empty())
            .map(|messages| Packed::new(&messages).0)
    }

    pub fn deliver(&self, mail: Vec<u8>) {
        let mut inbox = self.inbox.borrow_mut();
        for message in Packed(mail).unpack::<Vec<Message>>().into_iter().filter(|own| own.to == self.index) {
            // The lead only writes out of turn to end a tree, which makes all before that void.
            inbox.retain(|_| self.is_lead());
            inbox.push(message);
        }
    }

    /// For the lead: a helper has ended, perhaps without a word. Call it after the last of its mail.
    pub fn lose(&self, helper: usize) {
        if self.is_lead() && (1..self.size).contains(&helper) {
            let (tree, text, subtrees) = (self.trees.get(), Packed::default(), Vec::new());
            self.inbox.borrow_mut().push(Message { from: helper, to: 0, tree, text, load: None, subtrees });
        }
    }

    /// For a helper: the subject of a tree that waits for it.
    fn invitation(&self) -> Option<Packed> {
        let inbox = self.inbox.borrow();
        let message = inbox.first().filter(|message| !self.is_lead() && message.load.is_some())?;
        (message.tree > self.trees.get()).then(|| message.text.clone())
    }

    /// The lead begins to share its tree, and a helper joins that if it has been invited. A helper must then drop its
    /// own open nodes. `bound` holds for the whole tree.
    pub fn share(&self, subject: &Packed, bound: f64) -> Option<Share<'_>> {
        if self.is_alone()
            || self.is_sharing()
            || !(self.is_lead() || self.invitation().as_ref() == Some(subject))
        {
            return None;
        }
        let tree = if self.is_lead() { self.trees.get() + 1 } else { self.inbox.borrow()[0].tree };
        self.trees.set(tree);
        self.is_sharing.set(true);
        let idle = Peer { index: 0, is_busy: false, bound: f64::INFINITY, obstacle: None, told: None };
        let (others, peer) = match self.is_lead() {
            true => (1..self.size, idle),
            false => (0..1, Peer { is_busy: true, bound, ..idle }),
        };
        let share = Share { team: self, tree, peers: others.map(|index| Peer { index, ..peer }).collect() };
        for peer in share.peers.iter().filter(|_| self.is_lead()) {
            let load =
                Load { nodes: usize::MAX, lowest_open_bound: bound, bound, is_full: false, obstacle: None };
            share.send(peer.index, subject.clone(), Some(load), Vec::new());
        }
        Some(share)
    }
}

#[derive(Clone, Copy)]
struct Peer {
    index: usize,
    is_busy: bool,
    /// On all that it holds.
    bound: f64,
    /// Why that bound may never close.
    obstacle: Option<Obstacle>,
    /// See [`Frontier::news`]. `None` until its first message has been answered.
    told: Option<usize>,
}

/// One search's part in a shared tree. To drop it is to leave the tree.
pub struct Share<'a> {
    team: &'a Team,
    tree: u32,
    /// For the lead the helpers, and for a helper the lead, which stands for all the rest.
    peers: Vec<Peer>,
}

impl Share<'_> {
    /// On all that this search does not hold.
    pub fn bound_elsewhere(&self) -> f64 {
        self.peers.iter().map(|peer| peer.bound).fold(f64::INFINITY, f64::min)
    }

    /// Whether more nodes may yet arrive.
    pub fn is_busy_elsewhere(&self) -> bool {
        self.peers.iter().any(|peer| peer.is_busy)
    }

    /// For the lead: that of the helper which holds the bound down the most.
    pub fn obstacle_elsewhere(&self) -> Option<Obstacle> {
        let hindered = self.peers.iter().filter(|peer| peer.obstacle.is_some());
        hindered.min_by(|a, b| a.bound.total_cmp(&b.bound))?.obstacle
    }

    /// Answers the messages that have come. `other_bound` covers all that this search has held but its open nodes: the
    /// node in hand, those that it closed, and its incumbent.
    pub fn trade(&mut self, frontier: &mut dyn Frontier, has_node_in_hand: bool, other_bound: f64) {
        let is_lead = self.team.is_lead();
        for message in self.team.inbox.take() {
            let place = if is_lead { message.from - 1 } else { 0 };
            if message.tree > self.tree {
                self.team.inbox.borrow_mut().push(message);
                self.peers[place].is_busy = false;
            } else if message.tree == self.tree {
                message.subtrees.into_iter().for_each(|subtree| frontier.take_up(subtree));
                let Some(load) = message.load else {
                    let peer = &mut self.peers[place];
                    if std::mem::take(&mut peer.is_busy) && is_lead {
                        peer.obstacle = Some(Obstacle::LostNodes);
                    }
                    continue;
                };
                let given = spare_nodes(frontier, has_node_in_hand, load);
                let peer = &mut self.peers[place];
                if is_lead || peer.told.is_some() {
                    frontier.learn(&message.text);
                }
                let news = frontier.news(peer.told.get_or_insert(0));
                if is_lead {
                    let bound = given.iter().map(|subtree| subtree.bound).fold(load.bound, f64::min);
                    (peer.is_busy, peer.bound) = (load.nodes + given.len() > 0, bound);
                    peer.obstacle = load.obstacle;
                }
                let (nodes, lowest_open_bound) =
                    (frontier.count() + usize::from(has_node_in_hand), frontier.lowest_bound());
                let load = Load {
                    nodes,
                    lowest_open_bound,
                    bound: lowest_open_bound.min(other_bound),
                    is_full: frontier.is_full(),
                    obstacle: frontier.obstacle(),
                };
                self.send(message.from, news, Some(load), given);
            }
        }
    }

    fn send(&self, to: usize, text: Packed, load: Option<Load>, subtrees: Vec<Subtree>) {
        let (from, tree) = (self.team.index, self.tree);
        self.team.outbox.borrow_mut().push(Message { from, to, tree, text, load, subtrees });
    }
}

/// The nodes that go to a search with this load.
fn spare_nodes(frontier: &mut dyn Frontier, has_node_in_hand: bool, load: Load) -> Vec<Subtree> {
    let is_short =
        load.nodes < FEW_NODES && frontier.count() + usize::from(has_node_in_hand) > load.nodes + 1;
    let (highest_bound, kept) = if load.is_full {
        return Vec::new();
    } else if frontier.is_full() {
        (f64::INFINITY, 0)
    } else if is_short {
        (f64::INFINITY, usize::from(!has_node_in_hand))
    } else {
        (load.lowest_open_bound.next_down(), KEPT_NODES)
    };
    frontier.split_off(highest_bound, kept, MAX_NODES_PER_MESSAGE)
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.team.is_sharing.set(false);
        self.peers.iter().for_each(|peer| self.send(peer.index, Packed::default(), None, Vec::new()));
    }
}
