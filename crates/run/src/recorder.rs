//! What a traced run writes down: its typed steps in compact form, each with its change to the design in hand.
//!
//! Nothing here is put into words. That is the job of `narration`, which a module that only solves never links.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use postcard::ser_flavors::Flavor;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A recording ends once it holds this much, however few its steps.
const MAX_BYTES: usize = 16 << 20;

/// A typed step, piece or node, in a form that only the same build can read.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Packed(pub(crate) Vec<u8>);

impl Packed {
    pub fn new(value: &impl Serialize) -> Self {
        Self(
            postcard::serialize_with_flavor(value, Packed(Vec::new()))
                .expect("steps and pieces are plain data"),
        )
    }

    pub fn unpack<T: DeserializeOwned>(&self) -> T {
        postcard::from_bytes(&self.0).expect("it is read by the code that wrote it")
    }
}

/// Inlined for each field of each step, these writes would swell the WebAssembly.
impl Flavor for Packed {
    type Output = Vec<u8>;

    #[inline(never)]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    fn finalize(self) -> postcard::Result<Vec<u8>> {
        Ok(self.0)
    }
}

/// Pieces of a design, each with its amount.
pub type Amounts = Vec<(Packed, f64)>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Event {
    /// One of the method's own.
    Step(Packed),
    /// The design in hand is the best so far, with this objective.
    Keep(f64),
    Bound(f64),
}

/// What an event does to the design in hand.
pub enum Edit {
    /// These pieces get these amounts. Zero takes one away.
    Set(Amounts),
    /// These are now all its pieces. Only the difference is recorded.
    Become(Amounts),
}

impl Edit {
    pub const NONE: Self = Self::Set(Vec::new());

    pub fn pack<T: Serialize>(pieces: impl IntoIterator<Item = (T, f64)>) -> Amounts {
        pieces.into_iter().map(|(piece, amount)| (Packed::new(&piece), amount)).collect()
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Entry {
    pub event: Event,
    /// The pieces whose amounts it changed, with the new ones.
    pub changes: Amounts,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Recording {
    pub entries: Vec<Entry>,
    /// How many events came after the last that there was room for.
    pub dropped: u64,
}

/// For the way from the module that solves to the one that narrates.
impl Recording {
    pub fn pack(&self) -> Vec<u8> {
        Packed::new(self).0
    }

    pub fn unpack(bytes: Vec<u8>) -> Self {
        Packed(bytes).unpack()
    }
}

/// Keeps the first events and counts the rest. Clones share one recording.
#[derive(Clone)]
pub struct Recorder(Rc<RefCell<Tape>>);

#[derive(Default)]
struct Tape {
    recording: Recording,
    most_entries: usize,
    bytes: usize,
    in_hand: BTreeMap<Packed, f64>,
}

impl Recorder {
    pub fn with_capacity(most_entries: usize) -> Self {
        Self(Rc::new(RefCell::new(Tape { most_entries, ..Tape::default() })))
    }

    /// Hands over what was recorded.
    pub fn take(&self) -> Recording {
        std::mem::take(&mut self.0.borrow_mut().recording)
    }

    /// Asked before an event is built, so that a full recorder costs nothing.
    pub(super) fn has_room(&self) -> bool {
        let tape = &mut *self.0.borrow_mut();
        let has_room = tape.recording.entries.len() < tape.most_entries && tape.bytes < MAX_BYTES;
        tape.recording.dropped += u64::from(!has_room);
        has_room
    }

    pub(super) fn record(&self, event: Event, edit: Edit) {
        let tape = &mut *self.0.borrow_mut();
        let changes = tape.apply(edit);
        tape.bytes += changes.iter().map(|(piece, _)| piece.0.len() + size_of::<f64>()).sum::<usize>();
        let entries = &mut tape.recording.entries;
        match (&event, entries.as_slice()) {
            (Event::Step(step), _) => tape.bytes += step.0.len(),
            // A tree can tighten its bound at every node. Of such a run, the first and the last tell all.
            (
                Event::Bound(_),
                [.., Entry { event: Event::Bound(_), .. }, Entry { event: Event::Bound(_), .. }],
            ) => {
                entries.pop();
            }
            _ => {}
        }
        entries.push(Entry { event, changes });
    }
}

impl Tape {
    fn apply(&mut self, edit: Edit) -> Amounts {
        let mut wanted = BTreeMap::new();
        let amounts = match edit {
            Edit::Set(amounts) => amounts,
            Edit::Become(amounts) => {
                wanted.extend(self.in_hand.keys().map(|piece| (piece.clone(), 0.0)));
                amounts
            }
        };
        wanted.extend(amounts);
        let is_change = |(piece, amount): &(Packed, f64)| {
            let before = match *amount == 0.0 {
                true => self.in_hand.remove(piece),
                false => self.in_hand.insert(piece.clone(), *amount),
            };
            before.unwrap_or(0.0) != *amount
        };
        wanted.into_iter().filter(is_change).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Run;

    fn changes(entry: &Entry) -> Vec<(u8, f64)> {
        entry.changes.iter().map(|(piece, amount)| (piece.unpack(), *amount)).collect()
    }

    #[test]
    fn only_the_difference_is_recorded() {
        let recorder = Recorder::with_capacity(9);
        let run = Run::unlimited().recorded_by(&recorder);
        run.record(|| (Event::Keep(0.0), Edit::Set(Edit::pack([(1u8, 1.0), (2, 5.0), (3, 0.0)]))));
        run.record(|| (Event::Keep(0.0), Edit::Become(Edit::pack([(2u8, 5.0), (3, 2.0)]))));
        let entries = recorder.take().entries;
        assert_eq!(changes(&entries[0]), [(1, 1.0), (2, 5.0)]);
        assert_eq!(changes(&entries[1]), [(1, 0.0), (3, 2.0)]);
    }

    #[test]
    fn a_full_recorder_counts_events_without_building_them() {
        let recorder = Recorder::with_capacity(1);
        let run = Run::unlimited().recorded_by(&recorder);
        run.record(|| (Event::Keep(0.0), Edit::NONE));
        run.record(|| unreachable!());
        Run::unlimited().record(|| unreachable!());
        let recording = recorder.take();
        assert_eq!((recording.entries.len(), recording.dropped), (1, 1));
    }

    #[test]
    fn a_run_of_bounds_keeps_its_first_and_last() {
        let recorder = Recorder::with_capacity(9);
        let run = Run::unlimited().recorded_by(&recorder);
        (1..=50).for_each(|bound| run.record(|| (Event::Bound(bound.into()), Edit::NONE)));
        let events: Vec<_> = recorder.take().entries.into_iter().map(|entry| entry.event).collect();
        assert!(matches!(events[..], [Event::Bound(1.0), Event::Bound(50.0)]));
    }
}
