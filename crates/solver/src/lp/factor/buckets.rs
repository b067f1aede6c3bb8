//! Rows or columns, grouped by how many entries they have.

const NONE: u32 = u32::MAX;

/// One doubly linked list per count.
#[derive(Debug, Clone, Default)]
pub struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    count: Vec<u32>,
}

impl Buckets {
    pub fn reset(&mut self, items: usize, largest_count: usize) {
        for (links, size) in [
            (&mut self.first, largest_count + 1),
            (&mut self.next, items),
            (&mut self.previous, items),
            (&mut self.count, items),
        ] {
            links.clear();
            links.resize(size, NONE);
        }
    }

    /// Files an item under `count`, wherever it was before.
    pub fn file(&mut self, item: usize, count: usize) {
        self.remove(item);
        let old_first = std::mem::replace(&mut self.first[count], item as u32);
        (self.next[item], self.previous[item], self.count[item]) = (old_first, NONE, count as u32);
        if old_first != NONE {
            self.previous[old_first as usize] = item as u32;
        }
    }

    pub fn remove(&mut self, item: usize) {
        let (next, previous) = (self.next[item], self.previous[item]);
        match (std::mem::replace(&mut self.count[item], NONE), previous) {
            (NONE, _) => return,
            (count, NONE) => self.first[count as usize] = next,
            _ => self.next[previous as usize] = next,
        }
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let linked = |item: u32| (item != NONE).then_some(item as usize);
        std::iter::successors(self.first.get(count).copied().and_then(linked), move |&item| {
            linked(self.next[item])
        })
    }
}
