//! Numbers each function's local variables by type and then by use, so that the same few numbers recur everywhere.

use std::cmp::Reverse;
use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{CodeSection, Function, Instruction, Module, ValType};
use wasmparser::{FunctionBody, Parser, Payload};

/// Unused locals fill the numbers between the parameters and this. They cost nothing at run time.
const FIRST_LOCAL: usize = 8;

pub fn by_use(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let (mut by_type, mut parameters) = (Vec::new(), Vec::new());
    for payload in Parser::new(0).parse_all(bytes) {
        match payload? {
            Payload::TypeSection(types) => {
                for signature in types.into_iter_err_on_gc_types() {
                    by_type.push(signature?.params().len());
                }
            }
            Payload::FunctionSection(functions) => {
                for signature in functions {
                    parameters.push(by_type[signature? as usize]);
                }
            }
            _ => {}
        }
    }
    let mut module = Module::new();
    Renumbering { parameters: parameters.into_iter() }.parse_core_module(
        &mut module,
        Parser::new(0),
        bytes,
    )?;
    Ok(module.finish())
}

struct Renumbering {
    /// How many each of the remaining functions has.
    parameters: std::vec::IntoIter<usize>,
}

impl Reencode for Renumbering {
    type Error = Infallible;

    fn parse_function_body(&mut self, section: &mut CodeSection, body: FunctionBody) -> Result<(), Error> {
        let (parameters, mut types) = (self.parameters.next().expect("each body is declared"), Vec::new());
        for run in body.get_locals_reader()? {
            let (count, kind) = run?;
            types.extend(std::iter::repeat_n(self.val_type(kind)?, count as usize));
        }
        let (mut reader, mut code) = (body.get_operators_reader()?, Vec::new());
        while !reader.eof() {
            code.push(self.parse_instruction(&mut reader)?);
        }
        let mut uses = vec![0; parameters + types.len()];
        code.iter_mut().filter_map(local).for_each(|index| uses[*index as usize] += 1);

        let mut order = Vec::from_iter(0..types.len());
        order.sort_unstable_by_key(|&old| (types[old], Reverse(uses[parameters + old]), old));
        let unused = if types.is_empty() { 0 } else { FIRST_LOCAL.saturating_sub(parameters) };
        let mut indexes = Vec::from_iter(0..uses.len() as u32);
        for (new, old) in ((parameters + unused) as u32..).zip(&order) {
            indexes[parameters + old] = new;
        }
        code.iter_mut().filter_map(local).for_each(|index| *index = indexes[*index as usize]);
        let types = std::iter::repeat_n(ValType::I32, unused).chain(order.into_iter().map(|old| types[old]));
        let mut function = Function::new_with_locals_types(types);
        code.iter().for_each(|instruction| _ = function.instruction(instruction));
        section.function(&function);
        Ok(())
    }
}

fn local<'a>(instruction: &'a mut Instruction) -> Option<&'a mut u32> {
    use Instruction::{LocalGet, LocalSet, LocalTee};
    if let LocalGet(index) | LocalSet(index) | LocalTee(index) = instruction { Some(index) } else { None }
}
