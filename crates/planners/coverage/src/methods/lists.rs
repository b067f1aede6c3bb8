//! Many short lists of indices in one allocation.

#[derive(Clone)]
pub struct Lists {
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn get(&self, index: u32) -> &[u32] {
        &self.items[self.span(index)]
    }

    /// Where a list lies among all items, for values that are kept beside them.
    pub fn span(&self, index: u32) -> std::ops::Range<usize> {
        self.starts[index as usize]..self.starts[index as usize + 1]
    }

    /// The items of one list, ready for indexing.
    pub fn indices(&self, index: u32) -> impl Iterator<Item = usize> {
        self.get(index).iter().map(|&item| item as usize)
    }

    /// The sum of `values` at the items of one list. This is the inner loop of every method.
    #[inline]
    pub fn sum(&self, index: u32, values: &[f64]) -> f64 {
        // Separate sums let the additions overlap.
        let (fours, rest) = self.get(index).as_chunks::<4>();
        let mut sums = [0.0; 4];
        for four in fours {
            for (sum, &item) in sums.iter_mut().zip(four) {
                *sum += values[item as usize];
            }
        }
        rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &item| sum + values[item as usize])
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    /// For each item below `item_limit`, the lists that hold it, rising.
    pub fn transposed(&self, item_limit: usize) -> Self {
        let mut starts = vec![0; item_limit + 1];
        for &item in &self.items {
            starts[item as usize + 1] += 1;
        }
        for item in 0..item_limit {
            starts[item + 1] += starts[item];
        }
        let (mut next, mut items) = (starts.clone(), vec![0; self.items.len()]);
        for list in 0..self.starts.len() as u32 - 1 {
            for item in self.indices(list) {
                items[next[item]] = list;
                next[item] += 1;
            }
        }
        Self { starts, items }
    }
}
