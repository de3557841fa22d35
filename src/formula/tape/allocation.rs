//! Linear-scan register allocation. There are as many registers as it takes, so nothing is spilled.

use rustc_hash::FxHashMap;

use super::instruction::BlockAddress;
use super::selection::{Selected, TapeOperand};
use crate::formula::function::{Constant, Function, Node, Operation};

/// The addresses of a function's values, as its instructions are taken in order.
pub struct RegisterAllocator {
    pub constants: Vec<f64>,
    constant_indices: FxHashMap<Constant, usize>,
    /// How many registers have been used so far.
    pub registers: usize,
    /// Inputs and outputs have the registers below this, and keep them.
    first_temporary: usize,
    /// The one that was freed last is taken first, while it is still in the cache.
    free: Vec<usize>,
    node_registers: Vec<Option<usize>>,
    /// How often each node has yet to be read.
    reads_left: Vec<u32>,
}

impl RegisterAllocator {
    /// `more_constants` are needed beside those of `instructions`.
    pub fn new(function: &Function, instructions: &[Selected], more_constants: &[f64]) -> Self {
        let operations = function.operations();
        let first_temporary = function.inputs() + function.outputs().len();
        let input = |operation: &Operation| match operation {
            Operation::Input(position) => Some(*position),
            _ => None,
        };
        let mut allocator = Self {
            constants: Vec::new(),
            constant_indices: FxHashMap::default(),
            registers: first_temporary,
            first_temporary,
            free: Vec::new(),
            node_registers: operations.iter().map(input).collect(),
            reads_left: vec![0; operations.len()],
        };
        for (position, output) in function.outputs().iter().enumerate() {
            allocator.node_registers[output.index()].get_or_insert(function.inputs() + position);
        }
        for operand in instructions.iter().flat_map(|instruction| &instruction.operands) {
            match *operand {
                TapeOperand::Node(node) => allocator.reads_left[node.index()] += 1,
                TapeOperand::Constant(value) => allocator.add_constant(value),
            }
        }
        more_constants.iter().for_each(|value| allocator.add_constant(*value));
        allocator
    }

    fn add_constant(&mut self, value: f64) {
        self.constant_indices.entry(Constant(value)).or_insert_with(|| {
            self.constants.push(value);
            self.constants.len() - 1
        });
    }

    pub fn register_address(&self, register: usize) -> BlockAddress {
        BlockAddress::of_register(register, self.constants.len())
    }

    /// Where a constant or a computed node lies.
    pub fn address(&self, operand: TapeOperand) -> BlockAddress {
        match operand {
            TapeOperand::Constant(value) => {
                BlockAddress::of_constant(self.constant_indices[&Constant(value)])
            }
            TapeOperand::Node(node) => {
                let register = self.node_registers[node.index()];
                self.register_address(register.expect("operands are computed first"))
            }
        }
    }

    /// Where an instruction finds `operand`. After the last read, a result may take its place.
    pub fn read(&mut self, operand: TapeOperand) -> BlockAddress {
        if let TapeOperand::Node(node) = operand {
            self.reads_left[node.index()] -= 1;
            let is_dead = self.reads_left[node.index()] == 0;
            let register = self.node_registers[node.index()];
            self.free.extend(register.filter(|it| is_dead && *it >= self.first_temporary));
        }
        self.address(operand)
    }

    /// Where an instruction puts `node`.
    pub fn write(&mut self, node: Node) -> BlockAddress {
        let register = self.node_registers[node.index()].unwrap_or_else(|| self.take());
        self.node_registers[node.index()] = Some(register);
        self.register_address(register)
    }

    /// Where an instruction may put a result that nothing reads.
    pub fn discard(&mut self) -> BlockAddress {
        let register = self.take();
        self.free.push(register);
        self.register_address(register)
    }

    fn take(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.registers += 1;
            self.registers - 1
        })
    }
}
