//! A vector that knows where its nonzeros are.

/// Smaller entries are rounding noise, and are dropped.
pub const NEGLIGIBLE: f64 = 1e-14;
/// Stands in for an entry that has cancelled, so that it is not listed a second time.
const CANCELLED: f64 = 1e-100;
/// The weight of the latest use in the running average of the density.
const DENSITY_MEMORY: f64 = 0.05;

/// Dense values, with a list of every position that may be nonzero.
#[derive(Debug, Clone, Default)]
pub struct SparseVector {
    pub values: Vec<f64>,
    pub indices: Vec<u32>,
    usual_density: f64,
}

impl SparseVector {
    pub fn new(size: usize) -> Self {
        Self { values: vec![0.0; size], indices: Vec::new(), usual_density: 0.0 }
    }

    /// Makes it all zeros, of this size.
    pub fn reset(&mut self, size: usize) {
        self.usual_density += DENSITY_MEMORY * (self.density() - self.usual_density);
        if self.indices.len() * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.indices.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.indices.clear();
        self.values.resize(size, 0.0);
    }

    pub fn density(&self) -> f64 {
        self.indices.len() as f64 / self.values.len().max(1) as f64
    }

    /// How dense it has lately been when it was reset, which predicts how dense it will become.
    pub fn usual_density(&self) -> f64 {
        self.usual_density
    }

    #[inline]
    pub fn add(&mut self, index: usize, amount: f64) {
        let value = &mut self.values[index];
        if *value == 0.0 {
            self.indices.push(index as u32);
        }
        let sum = *value + amount;
        *value = if sum == 0.0 { CANCELLED } else { sum };
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.indices.iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    pub fn drop_noise(&mut self) {
        let values = &mut self.values;
        self.indices.retain(|&index| {
            let value = &mut values[index as usize];
            if value.abs() <= NEGLIGIBLE {
                *value = 0.0;
            }
            *value != 0.0
        });
    }

    /// Lists the nonzeros afresh, after `values` was written directly.
    pub fn reindex(&mut self) {
        // Without branches, since nothing predicts where the nonzeros are.
        self.indices.resize(self.values.len(), 0);
        let mut count = 0;
        for (index, value) in self.values.iter_mut().enumerate() {
            let matters = value.abs() > NEGLIGIBLE;
            *value = if matters { *value } else { 0.0 };
            self.indices[count] = index as u32;
            count += usize::from(matters);
        }
        self.indices.truncate(count);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.reset(other.values.len());
        self.indices.extend_from_slice(&other.indices);
        other.entries().for_each(|(index, value)| self.values[index] = value);
    }

    pub fn squared_norm(&self) -> f64 {
        self.entries().map(|(_, value)| value * value).sum()
    }
}
