//! Many growable lists of sparse entries in one allocation.

#[derive(Debug, Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    capacity: u32,
}

impl Span {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// A list that outgrows its room moves to the end. The gaps are reclaimed by [`Lists::reset`].
#[derive(Debug, Clone, Default)]
pub struct Lists {
    spans: Vec<Span>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Lists {
    /// Leaves `count` empty lists.
    pub fn reset(&mut self, count: usize) {
        self.spans.clear();
        self.spans.resize(count, Span::default());
        self.indices.clear();
        self.values.clear();
    }

    /// Leaves `count` lists, filled from `(list, index, value)`, each with `spare` room to grow.
    pub fn fill(
        &mut self,
        count: usize,
        spare: u32,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) {
        self.reset(count);
        entries.clone().for_each(|(list, ..)| self.spans[list].capacity += 1);
        let mut end = 0;
        for span in &mut self.spans {
            span.start = end;
            span.capacity += spare;
            end += span.capacity;
        }
        self.indices.resize(end as usize, 0);
        self.values.resize(end as usize, 0.0);
        entries.for_each(|(list, index, value)| self.push(list, index, value));
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// Adds a list after the last.
    pub fn append(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.spans.push(Span::default());
        self.replace(self.spans.len() - 1, entries);
    }

    pub fn replace(&mut self, list: usize, entries: impl IntoIterator<Item = (usize, f64)>) {
        let start = self.indices.len();
        for (index, value) in entries {
            self.indices.push(index as u32);
            self.values.push(value);
        }
        let len = (self.indices.len() - start) as u32;
        self.spans[list] = Span { start: start as u32, len, capacity: len };
    }

    #[inline]
    pub fn len(&self, list: usize) -> usize {
        self.spans[list].len as usize
    }

    #[inline]
    pub fn indices(&self, list: usize) -> &[u32] {
        &self.indices[self.spans[list].range()]
    }

    #[inline]
    pub fn entries(&self, list: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.spans[list].range();
        self.indices[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&index, &value)| (index as usize, value))
    }

    #[inline]
    pub fn entries_mut(&mut self, list: usize) -> impl Iterator<Item = (usize, &mut f64)> {
        let range = self.spans[list].range();
        self.indices[range.clone()].iter().map(|&index| index as usize).zip(&mut self.values[range])
    }

    /// Every entry, as `(list, index, value)`.
    pub fn all_entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.count()).flat_map(|list| self.entries(list).map(move |(index, value)| (list, index, value)))
    }

    /// The entries of the transposed lists.
    pub fn transposed(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        self.all_entries().map(|(list, index, value)| (index, list, value))
    }

    #[inline]
    pub fn push(&mut self, list: usize, index: usize, value: f64) {
        if self.spans[list].len == self.spans[list].capacity {
            self.move_to_end(list);
        }
        let span = &mut self.spans[list];
        let slot = (span.start + span.len) as usize;
        span.len += 1;
        (self.indices[slot], self.values[slot]) = (index as u32, value);
    }

    /// Takes out an entry that is known to be there, and returns its value. The order is not kept.
    #[inline]
    pub fn remove(&mut self, list: usize, index: usize) -> f64 {
        let range = self.spans[list].range();
        let offset = self.indices(list).iter().position(|&other| other as usize == index);
        let (slot, last) = (range.start + offset.expect("the entry is in the list"), range.end - 1);
        let value = self.values[slot];
        (self.indices[slot], self.values[slot]) = (self.indices[last], self.values[last]);
        self.spans[list].len -= 1;
        value
    }

    pub fn clear(&mut self, list: usize) {
        self.spans[list].len = 0;
    }

    #[cold]
    fn move_to_end(&mut self, list: usize) {
        let (old, start) = (self.spans[list], self.indices.len());
        let capacity = 2 * old.len + 4;
        self.indices.extend_from_within(old.range());
        self.values.extend_from_within(old.range());
        self.indices.resize(start + capacity as usize, 0);
        self.values.resize(start + capacity as usize, 0.0);
        self.spans[list] = Span { start: start as u32, len: old.len, capacity };
    }
}
