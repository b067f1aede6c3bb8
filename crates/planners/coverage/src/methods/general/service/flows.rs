//! Cover within capacities: a flow from the areas to the open sites, which is repaired around each change.
//!
//! A site with room *pulls*: it takes unserved weight, or takes over from a neighbour that can pull in turn. A site
//! with too much *pushes* likewise. Those are the augmenting paths of a maximum flow, a whole step at a time.

use super::{Layout, Service};

/// How many sites long a chain may be, beyond the first: after a change, and when settling.
const DEPTHS: [u32; 2] = [2, 64];
/// Of the mean weight. Less is rounding, and is not worth a search.
const NEGLIGIBLE: f64 = 1e-9;

/// An open site, and what it serves of one area.
type Entry = (u32, f64);

pub struct Flows<'a> {
    layout: &'a Layout,
    negligible: f64,
    /// By area.
    entries: Vec<Vec<Entry>>,
    /// By area, its unserved weight. It is zero for an area that too few sites reach.
    left: Vec<f64>,
    /// By site. It is negative while a site has too much, and zero for a closed one.
    rooms: Vec<f64>,
    served: f64,
    journal: Journal,
    /// By site, the last search that came to it.
    visits: Vec<u64>,
    search: u64,
    work: usize,
}

/// What the last change replaced.
#[derive(Default)]
struct Journal {
    served: f64,
    rooms: Vec<(u32, f64)>,
    /// Each area with its `left`, and its number of `entries` here.
    areas: Vec<(usize, f64, usize)>,
    entries: Vec<Entry>,
    is_saved: Vec<bool>,
}

impl<'a> Flows<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (areas, sites) = (layout.weights.len(), layout.costs.len());
        Self {
            layout,
            negligible: NEGLIGIBLE * layout.weights.iter().sum::<f64>() / areas.max(1) as f64,
            entries: vec![Vec::new(); areas],
            left: vec![0.0; areas],
            rooms: vec![0.0; sites],
            served: 0.0,
            journal: Journal { is_saved: vec![false; areas], ..Journal::default() },
            visits: vec![0; sites],
            search: 0,
            work: 0,
        }
    }

    fn begin(&mut self) {
        let journal = &mut self.journal;
        journal.areas.drain(..).for_each(|(area, ..)| journal.is_saved[area] = false);
        journal.entries.clear();
        journal.rooms.clear();
        (journal.served, self.work) = (self.served, 0);
    }

    fn save(&mut self, area: usize) {
        if !std::mem::replace(&mut self.journal.is_saved[area], true) {
            self.journal.areas.push((area, self.left[area], self.entries[area].len()));
            self.journal.entries.extend(&self.entries[area]);
            self.work += 3;
        }
    }

    fn add_room(&mut self, site: u32, room: f64) {
        self.journal.rooms.push((site, self.rooms[site as usize]));
        self.rooms[site as usize] += room;
    }

    fn place(&self, area: usize, site: u32) -> usize {
        self.entries[area]
            .iter()
            .position(|entry| entry.0 == site)
            .expect("an open site has an entry in its areas")
    }

    fn areas(&mut self, site: u32) -> impl Iterator<Item = usize> + use<'a> {
        self.work += self.layout.areas_of.get(site).len();
        self.layout.areas_of.indices(site)
    }

    /// It takes all that comes to count through it, whatever its capacity.
    fn open(&mut self, site: u32) {
        let mut taken = 0.0;
        for area in self.areas(site) {
            self.save(area);
            let begins_to_count = self.entries[area].len() + 1 == self.layout.min_cover;
            let amount = if begins_to_count { self.layout.weights[area] } else { 0.0 };
            self.entries[area].push((site, amount));
            taken += amount;
        }
        self.served += taken;
        self.add_room(site, self.layout.capacities[site as usize].min(f64::MAX) - taken);
    }

    /// Frees the other sites of the areas that will no longer count, and adds them to `eased`.
    fn uncount(&mut self, site: u32, eased: &mut Vec<u32>) {
        for area in self.areas(site) {
            if self.entries[area].len() == self.layout.min_cover {
                self.save(area);
                self.left[area] = 0.0;
                for place in 0..self.entries[area].len() {
                    let (other, amount) =
                        (self.entries[area][place].0, std::mem::take(&mut self.entries[area][place].1));
                    if amount > 0.0 {
                        self.served -= amount;
                        self.add_room(other, amount);
                        eased.extend((other != site && !eased.contains(&other)).then_some(other));
                    }
                }
            }
        }
    }

    fn close(&mut self, site: u32, eased: &mut Vec<u32>) {
        self.uncount(site, eased);
        let load: f64 = self.areas(site).map(|area| self.entries[area][self.place(area, site)].1).sum();
        self.add_room(site, -self.rooms[site as usize]);
        self.add_room(site, -load);
        self.unload(site);
        for area in self.areas(site) {
            self.save(area);
            let place = self.place(area, site);
            self.entries[area].swap_remove(place);
        }
    }

    /// Pushes what a site has too much, and leaves the rest of that unserved.
    fn unload(&mut self, site: u32) {
        if self.rooms[site as usize] >= 0.0 {
            return;
        }
        self.search += 1;
        self.push(site, -self.rooms[site as usize], DEPTHS[0]);
        let mut excess = -self.rooms[site as usize];
        self.add_room(site, excess);
        for area in self.areas(site) {
            if excess <= 0.0 {
                break;
            }
            let place = self.place(area, site);
            let amount = self.entries[area][place].1.min(excess);
            if amount > 0.0 {
                self.save(area);
                self.entries[area][place].1 -= amount;
                self.left[area] += amount;
                (self.served, excess) = (self.served - amount, excess - amount);
            }
        }
    }

    /// Returns how much it took.
    fn fill(&mut self, site: u32, depth: u32) -> f64 {
        self.search += 1;
        let room = self.rooms[site as usize];
        if room > self.negligible { self.pull(site, room, depth) } else { 0.0 }
    }

    /// The other open sites that share areas with this one, each with how much could move from it or else to it.
    fn neighbours(&mut self, site: u32, is_from_them: bool) -> Vec<Entry> {
        let mut neighbours: Vec<Entry> = Vec::new();
        for area in self.areas(site) {
            let entries = &self.entries[area];
            if entries.len() < 2 {
                continue;
            }
            let own = if is_from_them { 0.0 } else { entries[self.place(area, site)].1 };
            for &(other, theirs) in entries {
                let amount = if is_from_them { theirs } else { own };
                if amount > 0.0 && self.visits[other as usize] != self.search {
                    match neighbours.iter_mut().find(|entry| entry.0 == other) {
                        Some(entry) => entry.1 += amount,
                        None => neighbours.push((other, amount)),
                    }
                }
            }
            self.work += entries.len();
        }
        neighbours
    }

    /// Adds up to `wanted` to the site's load and to no other's. Returns how much.
    fn pull(&mut self, site: u32, wanted: f64, depth: u32) -> f64 {
        self.visits[site as usize] = self.search;
        let mut got = 0.0;
        for area in self.areas(site) {
            let amount = self.left[area].min(wanted - got);
            if amount > 0.0 {
                self.save(area);
                let place = self.place(area, site);
                self.entries[area][place].1 += amount;
                self.left[area] -= amount;
                got += amount;
            }
        }
        self.served += got;
        self.add_room(site, -got);
        if depth > 0 && wanted - got > self.negligible {
            for (other, movable) in self.neighbours(site, true) {
                if wanted - got > self.negligible && self.visits[other as usize] != self.search {
                    let amount = self.pull(other, movable.min(wanted - got), depth - 1);
                    got += self.shift(other, site, amount);
                }
            }
        }
        got
    }

    /// Hands up to `excess` of the site's load to others that have room, or can make some.
    fn push(&mut self, site: u32, mut excess: f64, depth: u32) {
        self.visits[site as usize] = self.search;
        let neighbours = self.neighbours(site, false);
        for &(other, movable) in &neighbours {
            excess -= self.shift(site, other, movable.min(excess).min(self.rooms[other as usize]));
        }
        for &(other, movable) in neighbours.iter().filter(|_| depth > 1) {
            let room = self.rooms[other as usize];
            if excess > self.negligible
                && room <= self.negligible
                && self.visits[other as usize] != self.search
            {
                self.push(other, movable.min(excess), depth - 1);
                excess -= self.shift(site, other, excess.min(self.rooms[other as usize]));
            }
        }
    }

    /// Moves up to `amount` within the areas that both sites reach. Returns how much.
    fn shift(&mut self, from: u32, to: u32, amount: f64) -> f64 {
        if amount <= 0.0 {
            return 0.0;
        }
        let mut rest = amount;
        for area in self.areas(from) {
            let Some(target) = self.entries[area].iter().position(|entry| entry.0 == to) else { continue };
            let source = self.place(area, from);
            let part = self.entries[area][source].1.min(rest);
            if part > 0.0 {
                self.save(area);
                self.entries[area][source].1 -= part;
                self.entries[area][target].1 += part;
                rest -= part;
                if rest <= 0.0 {
                    break;
                }
            }
        }
        self.add_room(from, amount - rest);
        self.add_room(to, rest - amount);
        amount - rest
    }
}

impl Service for Flows<'_> {
    fn loss(&self) -> f64 {
        -self.served
    }

    fn change(&mut self, closed: &[u32], opened: &[u32]) -> u64 {
        self.begin();
        let mut eased = opened.to_vec();
        opened.iter().for_each(|&site| self.open(site));
        closed.iter().for_each(|&site| self.close(site, &mut eased));
        opened.iter().for_each(|&site| self.unload(site));
        eased.into_iter().for_each(|site| _ = self.fill(site, DEPTHS[0]));
        4 * self.work as u64
    }

    fn undo(&mut self, _closed: &[u32], _opened: &[u32]) {
        let (journal, mut first) = (&self.journal, 0);
        for &(area, left, count) in &journal.areas {
            self.entries[area].clear();
            self.entries[area].extend(&journal.entries[first..first + count]);
            (self.left[area], first) = (left, first + count);
        }
        journal.rooms.iter().rev().for_each(|&(site, room)| self.rooms[site as usize] = room);
        self.served = journal.served;
    }

    /// A search that finds nothing shows that none through its sites will, so the next skips them.
    fn settle(&mut self) -> u64 {
        self.begin();
        self.search += 1;
        for site in self.layout.sites() {
            while self.rooms[site as usize] > self.negligible
                && self.visits[site as usize] != self.search
                && self.pull(site, self.rooms[site as usize], DEPTHS[1]) > self.negligible
            {
                self.search += 1;
            }
        }
        let loads = self.entries.iter().flatten().map(|entry| entry.1);
        self.served = loads.sum();
        (4 * self.work + self.entries.len()) as u64
    }
}
