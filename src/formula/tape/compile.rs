//! From a function to its tape, and those of the functions that it calls.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::allocation::RegisterAllocator;
use super::instruction::{BlockAddress, CallSite, Instruction, Opcode, Routine, Tape, TapeSection};
use super::lower::Lowering;
use super::selection::{Action, Selected, TapeOperand, select_instructions};
use crate::formula::function::{Call, Callee, Function, Node, Operation};
use crate::formula::interpretation::interpreted;

impl Tape {
    pub fn new(function: &Function) -> Self {
        TapeCompiler::default().compile(&interpreted::<Lowering>(function))
    }

    /// How many instructions and calls it has, without those of what it calls.
    pub fn size(&self) -> usize {
        let size = |section: &TapeSection| match section {
            TapeSection::Arithmetic(instructions) => instructions.len(),
            TapeSection::Call(_) => 1,
        };
        self.sections.iter().map(size).sum()
    }
}

/// The tapes of the lowered functions that have been called, by their addresses.
#[derive(Default)]
struct TapeCompiler(FxHashMap<usize, Arc<Tape>>);

impl TapeCompiler {
    fn compile(&mut self, function: &Function) -> Tape {
        let instructions = select_instructions(function);
        let operand = |node: &Node| match function.operations()[node.index()] {
            Operation::Constant(constant) => TapeOperand::Constant(constant.0),
            _ => TapeOperand::Node(*node),
        };
        let outputs: Vec<TapeOperand> = function.outputs().iter().map(operand).collect();
        let mut allocator = RegisterAllocator::new(function, &instructions, &copied(&outputs));

        let mut sections = Vec::new();
        for selected in &instructions {
            match selected.action {
                Action::Compute(opcode) => {
                    append(&mut sections, instruction(opcode, selected, &mut allocator));
                }
                Action::Call(call) => {
                    sections.push(TapeSection::Call(self.call_site(
                        call,
                        selected,
                        &mut allocator,
                    )));
                }
            }
        }
        // An output that is an input, a constant or an earlier output has yet to be copied.
        let one = allocator.address(TapeOperand::Constant(1.0));
        for (position, output) in outputs.iter().enumerate() {
            let source = allocator.address(*output);
            let target = allocator.register_address(function.inputs() + position);
            if source != target {
                let operands = [source, one, one, one];
                let copy = Instruction { opcode: Opcode::Mul, operands, targets: [target; 2] };
                append(&mut sections, copy);
            }
        }
        Tape {
            constants: allocator.constants,
            inputs: function.inputs(),
            outputs: outputs.len(),
            registers: allocator.registers,
            sections,
        }
    }

    fn call_site(
        &mut self,
        call: &Call,
        selected: &Selected,
        allocator: &mut RegisterAllocator,
    ) -> CallSite {
        let routine = match &call.callee {
            Callee::Function(callee) => Routine::Tape(self.shared(callee)),
            Callee::Recursion => Routine::Recursion,
            Callee::Intrinsic(intrinsic) => Routine::Intrinsic(intrinsic.clone()),
        };
        let guard = allocator.read(selected.operands[0]);
        let arguments = selected.operands[1..].iter().map(|it| allocator.read(*it)).collect();
        let needed = selected.results.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?)));
        let targets = needed.map(|(position, node)| (position, allocator.write(node))).collect();
        CallSite { routine, guard, arguments, targets }
    }

    fn shared(&mut self, function: &Function) -> Arc<Tape> {
        if let Some(known) = self.0.get(&function.address()) {
            return known.clone();
        }
        let tape = Arc::new(self.compile(function));
        self.0.insert(function.address(), tape.clone());
        tape
    }
}

/// The constants that copying `outputs` takes. A copy is a product with 1.
fn copied(outputs: &[TapeOperand]) -> Vec<f64> {
    let constant = |output: &TapeOperand| match output {
        TapeOperand::Constant(value) => Some(*value),
        TapeOperand::Node(_) => None,
    };
    outputs.iter().filter_map(constant).chain([1.0]).collect()
}

fn instruction(
    opcode: Opcode,
    selected: &Selected,
    allocator: &mut RegisterAllocator,
) -> Instruction {
    let mut operands = [BlockAddress::default(); 4];
    for (address, operand) in operands.iter_mut().zip(&selected.operands) {
        *address = allocator.read(*operand);
    }
    let mut targets = [None; 2];
    for (address, result) in targets.iter_mut().zip(&selected.results) {
        *address = result.map(|node| allocator.write(node));
    }
    let unused = if selected.results.contains(&None) { allocator.discard() } else { operands[0] };
    Instruction { opcode, operands, targets: targets.map(|address| address.unwrap_or(unused)) }
}

fn append(sections: &mut Vec<TapeSection>, instruction: Instruction) {
    match sections.last_mut() {
        Some(TapeSection::Arithmetic(instructions)) => instructions.push(instruction),
        _ => sections.push(TapeSection::Arithmetic(vec![instruction])),
    }
}
