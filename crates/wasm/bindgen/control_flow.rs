//! A function's basic blocks, and the branches between them.

use std::ops::Range;

use wasm_encoder::Instruction;

pub struct ControlFlow {
    /// The instructions of each block, in the order of the code.
    pub blocks: Vec<Range<usize>>,
    pub predecessors: Vec<Vec<usize>>,
}

impl ControlFlow {
    /// Rust's code has no other branches than these, since a panic does not unwind.
    pub fn new(code: &[Instruction]) -> Self {
        use Instruction::{Block, Br, BrIf, BrTable, Else, End, If, Loop, Return, Unreachable};
        let mut flow = Self { blocks: Vec::new(), predecessors: vec![Vec::new()] };
        let mut labels = vec![Label::default()];
        let mut start = 0;
        for (place, instruction) in code.iter().enumerate() {
            let this = flow.blocks.len();
            let mut branch = |depth: u32| {
                let label = labels.iter_mut().rev().nth(depth as usize).expect("a branch has a label");
                match label.loop_head {
                    Some(head) => flow.predecessors[head].push(this),
                    None => label.exits.push(this),
                }
            };
            let next_predecessors = match instruction {
                Block(_) => {
                    labels.push(Label::default());
                    continue;
                }
                Loop(_) => {
                    labels.push(Label { loop_head: Some(this + 1), ..Label::default() });
                    vec![this]
                }
                If(_) => {
                    labels.push(Label { condition: Some(this), ..Label::default() });
                    vec![this]
                }
                Else => {
                    branch(0);
                    Vec::from_iter(labels.last_mut().and_then(|label| label.condition.take()))
                }
                End => {
                    let Label { exits, condition, .. } = labels.pop().expect("an end has a label");
                    exits.into_iter().chain(condition).chain([this]).collect()
                }
                BrIf(depth) => {
                    branch(*depth);
                    vec![this]
                }
                Br(depth) => {
                    branch(*depth);
                    Vec::new()
                }
                BrTable(depths, default) => {
                    depths.iter().chain([default]).copied().for_each(branch);
                    Vec::new()
                }
                Return | Unreachable => Vec::new(),
                _ => continue,
            };
            flow.blocks.push(start..place + 1);
            flow.predecessors.push(next_predecessors);
            start = place + 1;
        }
        flow
    }
}

#[derive(Default)]
struct Label {
    /// Where a branch to it goes, if it is a loop's.
    loop_head: Option<usize>,
    /// Otherwise, the blocks that branch to its end.
    exits: Vec<usize>,
    /// The block that ends with its `if`, until an `else` is met.
    condition: Option<usize>,
}
