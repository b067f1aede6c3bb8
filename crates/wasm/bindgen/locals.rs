//! Allocates each function's local variables anew, so that the same few numbers recur everywhere.
//!
//! The compiler gives a temporary whichever local is free, so two copies of one inlined function differ in every other
//! byte. Here the busiest live ranges choose first, and take the lowest free number. The copies then come out the same.
//! A browser's optimising compiler allocates its own registers, so the numbers do not matter to it.

use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{CodeSection, Function, Instruction, Module, ValType};
use wasmparser::{FunctionBody, Parser, Payload};

use crate::live_ranges::{LiveRange, live_ranges};

/// The local that points to the function's frame on the stack. Unused ones fill the gap after the parameters.
const FRAME_POINTER: usize = 7;
/// The types of the locals after it, so that a number means the same in all functions. More are added as needed.
const COMMON_LOCALS: [(usize, ValType); 4] =
    [(16, ValType::I32), (4, ValType::I64), (8, ValType::F64), (4, ValType::V128)];

pub fn reallocate(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let (mut by_type, mut parameters) = (Vec::new(), Vec::new());
    for payload in Parser::new(0).parse_all(bytes) {
        match payload? {
            Payload::TypeSection(types) => {
                for signature in types.into_iter_err_on_gc_types() {
                    by_type.push(signature?.params().to_vec());
                }
            }
            Payload::FunctionSection(functions) => {
                for signature in functions {
                    parameters.push(by_type[signature? as usize].clone());
                }
            }
            _ => {}
        }
    }
    let mut module = Module::new();
    Reallocation { parameters: parameters.into_iter() }.parse_core_module(
        &mut module,
        Parser::new(0),
        bytes,
    )?;
    Ok(module.finish())
}

struct Reallocation {
    /// Of each of the remaining functions.
    parameters: std::vec::IntoIter<Vec<wasmparser::ValType>>,
}

impl Reencode for Reallocation {
    type Error = Infallible;

    fn parse_function_body(&mut self, section: &mut CodeSection, body: FunctionBody) -> Result<(), Error> {
        let parameters = self.parameters.next().expect("each body is declared");
        let (count, mut types) = (parameters.len(), self.val_types(parameters)?);
        for run in body.get_locals_reader()? {
            let (count, kind) = run?;
            types.extend(std::iter::repeat_n(self.val_type(kind)?, count as usize));
        }
        let (mut reader, mut code) = (body.get_operators_reader()?, Vec::new());
        while !reader.eof() {
            code.push(self.parse_instruction(&mut reader)?);
        }
        let mut function = Function::new_with_locals_types(allocate(&mut code, &types, count));
        code.iter().for_each(|instruction| _ = function.instruction(instruction));
        section.function(&function);
        Ok(())
    }
}

struct Local {
    kind: ValType,
    /// By instruction. It is empty until a range takes the local.
    is_taken: Vec<bool>,
}

impl Local {
    fn new(kind: ValType) -> Self {
        Self { kind, is_taken: Vec::new() }
    }

    fn is_free_for(&self, range: &LiveRange) -> bool {
        self.is_taken.is_empty()
            || range.spans.iter().all(|span| !self.is_taken[span.clone()].contains(&true))
    }
}

/// Rewrites the code, and returns the types of its new locals. The old `types` start with the parameters'.
fn allocate(code: &mut [Instruction], types: &[ValType], parameters: usize) -> Vec<ValType> {
    let mut ranges = live_ranges(code, types.len());
    ranges.retain(|range| !(range.is_live_on_entry && (range.local as usize) < parameters));
    // By instructions for each access, to a sixteenth.
    ranges.sort_by_cached_key(|range| {
        let length: usize = range.spans.iter().map(ExactSizeIterator::len).sum();
        (16 * length / range.accesses.len(), range.accesses[0])
    });

    let first_common = parameters.max(FRAME_POINTER + 1);
    let mut locals = Vec::from_iter((0..first_common).map(|_| Local::new(ValType::I32)));
    locals.extend(COMMON_LOCALS.iter().flat_map(|&(count, kind)| (0..count).map(move |_| Local::new(kind))));
    let frame = frame_pointer_write(code).filter(|_| parameters <= FRAME_POINTER);
    for range in &ranges {
        let kind = types[range.local as usize];
        let suits = |&number: &usize| locals[number].kind == kind && locals[number].is_free_for(range);
        let number = match frame == Some(range.accesses[0]) {
            true => FRAME_POINTER,
            false => (first_common..locals.len()).find(suits).unwrap_or(locals.len()),
        };
        if number == locals.len() {
            locals.push(Local::new(kind));
        }
        locals[number].is_taken.resize(code.len(), false);
        range.spans.iter().for_each(|span| locals[number].is_taken[span.clone()].fill(true));
        for &place in &range.accesses {
            use Instruction::{LocalGet, LocalSet, LocalTee};
            if let LocalGet(index) | LocalSet(index) | LocalTee(index) = &mut code[place] {
                *index = number as u32;
            }
        }
    }
    let used = locals.iter().rposition(|local| !local.is_taken.is_empty()).map_or(0, |last| last + 1);
    locals[..used].iter().skip(parameters).map(|local| local.kind).collect()
}

/// Where a function that has a frame stores the lowered stack pointer.
fn frame_pointer_write(code: &[Instruction]) -> Option<usize> {
    use Instruction::{GlobalGet, I32Const, I32Sub, LocalSet, LocalTee};
    matches!(code, [GlobalGet(_), I32Const(_), I32Sub, LocalSet(_) | LocalTee(_), ..]).then_some(3)
}
