//! Makes a bare trap of each failed check that the language adds: of an index, a divisor, a borrow or an allocation.
//!
//! A panic ends in a trap anyway. Before that, each of fifteen thousand checks has a block of its own that reports the
//! index and the line, or the size, which gzip cannot shrink. The checks all stay. Panics in our own words keep their messages, and a quick
//! build or the command line, which repeat the same run, still name the line.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{BlockType, CodeSection, ConstExpr, DataSection, Instruction, Module};
use wasmparser::{Data, DataKind, FunctionBody, KnownCustom, Name, Operator, Parser, Payload};

/// What a call to one of the standard library's functions becomes, by a part of its mangled name.
const CALLEES: [(&str, Callee); 8] = [
    ("panic_bounds_check", Callee::ReportsLocation),
    ("slice_index_fail", Callee::ReportsLocation),
    ("panic_const", Callee::ReportsLocation),
    ("panic_already", Callee::ReportsLocation),
    ("option13unwrap_failed", Callee::ReportsLocation),
    ("raw_vec12handle_error", Callee::ReportsSize),
    ("handle_alloc_error", Callee::ReportsSize),
    ("__rust_no_alloc_shim_is_unstable", Callee::Empty),
];

#[derive(Clone, Copy, PartialEq)]
enum Callee {
    ReportsLocation,
    ReportsSize,
    /// It is called before each allocation, only so that the linker checks for it.
    Empty,
}

/// Of a source location in the module's data: its file, line and column. Its address is a reporter's last argument.
const LOCATION_BYTES: usize = 16;

/// The module must still have its names.
pub fn for_failed_checks(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let mut callees = BTreeMap::new();
    for payload in Parser::new(0).parse_all(bytes) {
        let Payload::CustomSection(section) = payload? else { continue };
        let KnownCustom::Name(parts) = section.as_known() else { continue };
        for part in parts {
            let Name::Function(names) = part? else { continue };
            for naming in names {
                let naming = naming?;
                let known = CALLEES.iter().find(|(name, _)| naming.name.contains(name));
                callees.extend(known.map(|&(_, callee)| (naming.index, callee)));
            }
        }
    }
    let mut module = Module::new();
    Trapping { callees, locations: BTreeSet::new(), constants: BTreeSet::new() }.parse_core_module(
        &mut module,
        Parser::new(0),
        bytes,
    )?;
    Ok(module.finish())
}

struct Trapping {
    callees: BTreeMap<u32, Callee>,
    /// The addresses that reporters were given, and the constants that are left in the code.
    locations: BTreeSet<i32>,
    constants: BTreeSet<i32>,
}

impl Reencode for Trapping {
    type Error = Infallible;

    fn parse_function_body(&mut self, section: &mut CodeSection, body: FunctionBody) -> Result<(), Error> {
        use Instruction::{Call, I32Add, I32Const, I32Load, I32Sub, LocalGet, Unreachable};
        let (mut reader, mut code) = (body.get_operators_reader()?, Vec::new());
        while !reader.eof() {
            match self.parse_instruction(&mut reader)? {
                Call(function) if self.callees.get(&function) == Some(&Callee::Empty) => {}
                Call(function) if self.callees.contains_key(&function) => {
                    if let (Callee::ReportsLocation, Some(&I32Const(address))) =
                        (self.callees[&function], code.last())
                    {
                        self.locations.insert(address);
                    }
                    while let Some(I32Add | I32Const(_) | I32Load(_) | I32Sub | LocalGet(_)) = code.last() {
                        code.pop();
                    }
                    code.push(Unreachable);
                }
                instruction => code.push(instruction),
            }
        }
        self.constants
            .extend(code.iter().filter_map(|it| if let &I32Const(value) = it { Some(value) } else { None }));
        let mut function = self.new_function_with_parsed_locals(&body)?;
        trap_in_place(&code).iter().for_each(|instruction| _ = function.instruction(instruction));
        section.function(&function);
        Ok(())
    }

    /// It comes after the code. The locations that nothing reports any more are cleared.
    fn parse_data(&mut self, section: &mut DataSection, datum: Data) -> Result<(), Error> {
        let DataKind::Active { memory_index, offset_expr } = &datum.kind else {
            return wasm_encoder::reencode::utils::parse_data(self, section, datum);
        };
        let Operator::I32Const { value: start } = offset_expr.get_operators_reader().read()? else {
            return wasm_encoder::reencode::utils::parse_data(self, section, datum);
        };
        let mut bytes = datum.data.to_vec();
        for address in self
            .locations
            .difference(&self.constants)
            .filter_map(|address| usize::try_from(address - start).ok())
        {
            bytes
                .get_mut(address..address + LOCATION_BYTES)
                .into_iter()
                .for_each(|location| location.fill(0));
        }
        section.active(*memory_index, &ConstExpr::i32_const(start), bytes);
        Ok(())
    }
}

fn opens(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Block(_) | Instruction::Loop(_) | Instruction::If(_))
}

/// By instruction: whether it starts a plain block that only leads to a trap, and that no table jumps to.
fn needless_blocks(code: &[Instruction]) -> Vec<bool> {
    let (mut is_needless, mut open) = (vec![false; code.len()], Vec::new());
    for (place, instruction) in code.iter().enumerate() {
        match instruction {
            _ if opens(instruction) => {
                is_needless[place] = matches!(instruction, Instruction::Block(BlockType::Empty));
                open.push(place);
            }
            Instruction::BrTable(depths, default) => {
                let targets =
                    depths.iter().chain([default]).filter_map(|&depth| open.iter().rev().nth(depth as usize));
                targets.for_each(|&start| is_needless[start] = false);
            }
            Instruction::End => {
                let leads_to_trap = matches!(code.get(place + 1), Some(Instruction::Unreachable));
                open.pop().into_iter().for_each(|start| is_needless[start] &= leads_to_trap);
            }
            _ => {}
        }
    }
    is_needless
}

/// Removes those blocks. A branch out of one traps where it stands, and the other branches are numbered anew.
fn trap_in_place<'a>(code: &[Instruction<'a>]) -> Vec<Instruction<'a>> {
    use Instruction::{Br, BrIf, BrTable, End, If, Return, Unreachable};
    // For each block that is open, whether it is removed.
    let (mut removed, mut kept) = (Vec::<bool>::new(), Vec::new());
    for (instruction, is_needless) in code.iter().zip(needless_blocks(code)) {
        let traps = |depth: u32| removed.iter().rev().nth(depth as usize) == Some(&true);
        let renumbered = |depth: u32| {
            removed.iter().rev().take(depth as usize).filter(|&&is_gone| !is_gone).count() as u32
        };
        match *instruction {
            _ if opens(instruction) => {
                removed.push(is_needless);
                kept.extend((!is_needless).then(|| instruction.clone()));
            }
            End => kept.extend((removed.pop() != Some(true)).then_some(End)),
            Br(depth) => kept.push(if traps(depth) { Unreachable } else { Br(renumbered(depth)) }),
            BrIf(depth) if traps(depth) => kept.extend([If(BlockType::Empty), Unreachable, End]),
            BrIf(depth) => kept.push(BrIf(renumbered(depth))),
            BrTable(ref depths, default) => {
                kept.push(BrTable(depths.iter().copied().map(renumbered).collect(), renumbered(default)))
            }
            Unreachable if matches!(kept.last(), Some(Br(_) | BrTable(..) | Return | Unreachable)) => {}
            _ => kept.push(instruction.clone()),
        }
    }
    kept
}
