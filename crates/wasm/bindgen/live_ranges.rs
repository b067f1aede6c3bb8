//! Splits a function's local variables into live ranges: the writes and reads that share a value (Chaitin's webs).

use std::ops::Range;

use wasm_encoder::Instruction;

use crate::control_flow::ControlFlow;

#[derive(Default)]
pub struct LiveRange {
    pub local: u32,
    /// The instructions that read or write it.
    pub accesses: Vec<usize>,
    /// The instructions at which it is written, or holds a value that may yet be read.
    pub spans: Vec<Range<usize>>,
    /// It may hold what the function starts with: an argument, or zero.
    pub is_live_on_entry: bool,
}

pub fn live_ranges(code: &[Instruction], locals: usize) -> Vec<LiveRange> {
    let flow = ControlFlow::new(code);
    let mut accesses = vec![Vec::new(); locals];
    for (place, instruction) in code.iter().enumerate() {
        if let Instruction::LocalGet(local) | Instruction::LocalSet(local) | Instruction::LocalTee(local) =
            *instruction
        {
            accesses[local as usize].push(place);
        }
    }
    (0..).zip(&accesses).flat_map(|(local, accesses)| split(local, accesses, code, &flow)).collect()
}

/// Walks back from each read, along every path, to the access before it. The two are in one range.
fn split(local: u32, accesses: &[usize], code: &[Instruction], flow: &ControlFlow) -> Vec<LiveRange> {
    // A union-find over the accesses, and one more node for the function's entry.
    let entry = accesses.len();
    let (mut parents, mut spans) = (Vec::from_iter(0..=entry), Vec::new());
    // For each block, the last read that walked back into it.
    let mut visitors = vec![None; flow.blocks.len()];
    for (access, &place) in accesses.iter().enumerate() {
        spans.push((access, place..place + 1));
        if !matches!(code[place], Instruction::LocalGet(_)) {
            continue;
        }
        let mut pending = vec![(flow.blocks.partition_point(|block| block.end <= place), place)];
        while let Some((block, end)) = pending.pop() {
            let start = flow.blocks[block].start;
            let previous = accesses.partition_point(|&other| other < end).checked_sub(1);
            if let Some(previous) = previous.filter(|&previous| accesses[previous] >= start) {
                spans.push((access, accesses[previous]..end));
                join(&mut parents, access, previous);
                continue;
            }
            spans.push((access, start..end));
            if block == 0 {
                join(&mut parents, access, entry);
            }
            for &before in &flow.predecessors[block] {
                match visitors[before].replace(access) {
                    Some(visitor) => join(&mut parents, access, visitor),
                    None => pending.push((before, flow.blocks[before].end)),
                }
            }
        }
    }
    let mut ranges = Vec::from_iter((0..=entry).map(|_| LiveRange { local, ..LiveRange::default() }));
    for (access, &place) in accesses.iter().enumerate() {
        ranges[root(&mut parents, access)].accesses.push(place);
    }
    for (access, span) in spans {
        ranges[root(&mut parents, access)].spans.push(span);
    }
    ranges[root(&mut parents, entry)].is_live_on_entry = true;
    ranges.retain(|range| !range.accesses.is_empty());
    ranges
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

fn join(parents: &mut [usize], one: usize, other: usize) {
    let one = root(parents, one);
    parents[one] = root(parents, other);
}
