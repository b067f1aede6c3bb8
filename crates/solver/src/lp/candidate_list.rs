//! The indices that may be worth pricing, so that pricing need not scan them all.

#[derive(Debug, Clone, Default)]
pub struct CandidateList {
    members: Vec<u32>,
    listed: Vec<bool>,
}

impl CandidateList {
    /// Lists every index below `size`. The next [`Self::best`] weeds them.
    pub fn list_all(&mut self, size: usize) {
        self.members.clear();
        self.members.extend(0..size as u32);
        self.listed.clear();
        self.listed.resize(size, true);
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        if !std::mem::replace(&mut self.listed[index], true) {
            self.members.push(index as u32);
        }
    }

    /// The member of highest merit. Members with none are struck off.
    pub fn best(&mut self, merit: impl Fn(usize) -> Option<f64>) -> Option<usize> {
        let (mut best, mut best_merit) = (None, f64::NEG_INFINITY);
        self.members.retain(|&member| {
            let Some(merit) = merit(member as usize) else {
                self.listed[member as usize] = false;
                return false;
            };
            if merit > best_merit {
                (best, best_merit) = (Some(member as usize), merit);
            }
            true
        });
        best
    }
}
