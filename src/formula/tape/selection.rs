//! Instruction selection by maximal munch: each node takes in as much of its operands as it can.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::instruction::Opcode;
use crate::formula::function::{Call, Function, Node, Operation};
use crate::formula::op::{BinaryOp, UnaryOp};

/// A value that an instruction reads, before registers are allocated.
#[derive(Clone, Copy, Debug)]
pub enum TapeOperand {
    Node(Node),
    Constant(f64),
}

/// An instruction or a call, before registers are allocated.
pub struct Selected<'f> {
    pub action: Action<'f>,
    /// For a call, its guard and then its arguments.
    pub operands: SmallVec<[TapeOperand; 4]>,
    /// The nodes that it computes, by the position of the result.
    pub results: SmallVec<[Option<Node>; 2]>,
}

/// What a [`Selected`] does.
#[derive(Clone, Copy)]
pub enum Action<'f> {
    Compute(Opcode),
    Call(&'f Call),
}

/// The instructions of a lowered function, in order.
pub fn select_instructions(function: &Function) -> Vec<Selected<'_>> {
    let selector = Selector::new(function);
    let mut is_needed = vec![false; function.operations().len()];
    function.outputs().iter().for_each(|output| is_needed[output.index()] = true);
    let mut selected = Vec::new();
    for index in (0..is_needed.len()).rev() {
        let node = Node::at(index);
        if !is_needed[index] {
            continue;
        }
        let Some(instruction) = selector.instruction(node) else {
            // An earlier instruction gives it too, if any has to.
            if let Some(first) = selector.computed_with(node) {
                is_needed[first.index()] = true;
            }
            continue;
        };
        for operand in &instruction.operands {
            if let TapeOperand::Node(node) = operand {
                is_needed[node.index()] = true;
            }
        }
        selected.push(instruction);
    }
    selected.reverse();
    selected
}

/// A function, with what matching needs to know about it.
struct Selector<'f> {
    operations: &'f [Operation],
    /// How often each node is an operand or an output.
    uses: Vec<u32>,
    unary_nodes: FxHashMap<(UnaryOp, Node), Node>,
}

impl<'f> Selector<'f> {
    fn new(function: &'f Function) -> Self {
        let operations = function.operations();
        let mut uses = vec![0; operations.len()];
        let mut unary_nodes = FxHashMap::default();
        function.outputs().iter().for_each(|output| uses[output.index()] += 1);
        for (index, operation) in operations.iter().enumerate() {
            operation.operands().iter().for_each(|operand| uses[operand.index()] += 1);
            if let Operation::Unary(op, x) = *operation {
                unary_nodes.insert((op, x), Node::at(index));
            }
        }
        Self { operations, uses, unary_nodes }
    }

    fn operand(&self, node: Node) -> TapeOperand {
        match self.operations[node.index()] {
            Operation::Constant(constant) => TapeOperand::Constant(constant.0),
            _ => TapeOperand::Node(node),
        }
    }

    /// The earlier node whose instruction also computes `node`.
    fn computed_with(&self, node: Node) -> Option<Node> {
        match self.operations[node.index()] {
            Operation::Output(call, _) => Some(call),
            Operation::Unary(op, x) => {
                let (_, both) = self.pair(op, x)?;
                both.into_iter().flatten().find(|partner| *partner < node)
            }
            _ => None,
        }
    }

    /// The instruction for two functions of `x` of which `op` is one, with their nodes.
    fn pair(&self, op: UnaryOp, x: Node) -> Option<(Opcode, [Option<Node>; 2])> {
        let nodes = |ops: [UnaryOp; 2]| ops.map(|op| self.unary_nodes.get(&(op, x)).copied());
        match op {
            UnaryOp::Sinh | UnaryOp::Cosh => {
                Some((Opcode::SinhCosh, nodes([UnaryOp::Sinh, UnaryOp::Cosh])))
            }
            UnaryOp::Sin | UnaryOp::Cos => {
                let both = nodes([UnaryOp::Sin, UnaryOp::Cos]);
                both.iter().all(Option::is_some).then_some((Opcode::SinCos, both))
            }
            _ => None,
        }
    }

    /// `None` for a node that needs no instruction of its own.
    fn instruction(&self, node: Node) -> Option<Selected<'f>> {
        if self.computed_with(node).is_some() {
            return None;
        }
        let (opcode, operands) = match self.operations[node.index()] {
            Operation::Constant(_) | Operation::Input(_) | Operation::Output(..) => return None,
            Operation::Call(ref call) => return Some(self.call(node, call)),
            Operation::Unary(op, x) if let Some((opcode, both)) = self.pair(op, x) => {
                let operands = smallvec![self.operand(x)];
                return Some(Selected {
                    action: Action::Compute(opcode),
                    operands,
                    results: both.into(),
                });
            }
            Operation::Unary(op, x) => unary(op, self.operand(x)),
            Operation::Binary(op, ..) if op.is_test() => {
                self.choice(node, TapeOperand::Constant(1.0), TapeOperand::Constant(0.0))
            }
            Operation::Binary(op, a, b) => self.binary(op, a, b),
            Operation::Select(test, yes, no) => {
                self.choice(test, self.operand(yes), self.operand(no))
            }
        };
        Some(Selected { action: Action::Compute(opcode), operands, results: smallvec![Some(node)] })
    }

    fn call(&self, node: Node, call: &'f Call) -> Selected<'f> {
        let mut results = smallvec![None; call.outputs];
        for (index, operation) in self.operations.iter().enumerate().skip(node.index() + 1) {
            let Operation::Output(_, position) = *operation else { break };
            results[position] = Some(Node::at(index));
        }
        let operands = [&call.guard].into_iter().chain(&call.arguments);
        let operands = operands.map(|node| self.operand(*node)).collect();
        Selected { action: Action::Call(call), operands, results }
    }

    fn binary(&self, op: BinaryOp, a: Node, b: Node) -> Match {
        use BinaryOp::{Add, Sub};
        let left = self.operand(a);
        let right = self.operand(b);
        let opcode = match (op, self.factors(a), self.factors(b)) {
            (Add, Some([p, q]), Some([r, s])) => return (Opcode::ProductSum, [p, q, r, s].into()),
            (Sub, Some([p, q]), Some([r, s])) => {
                return (Opcode::ProductDifference, [p, q, r, s].into());
            }
            (Add, Some([p, q]), _) => return (Opcode::MulAdd, smallvec![p, q, right]),
            (Add, _, Some([p, q])) => return (Opcode::MulAdd, smallvec![p, q, left]),
            (Sub, Some([p, q]), _) => return (Opcode::MulSub, smallvec![p, q, right]),
            (Sub, _, Some([p, q])) => return (Opcode::SubMul, smallvec![p, q, left]),
            (Add, ..) => Opcode::Add,
            (Sub, ..) => Opcode::Sub,
            (BinaryOp::Mul, ..) => Opcode::Mul,
            (BinaryOp::Div, ..) => Opcode::Div,
            (BinaryOp::Min, ..) => Opcode::Min,
            (BinaryOp::Max, ..) => Opcode::Max,
            (BinaryOp::Atan2, ..) => Opcode::Atan2,
            (BinaryOp::Copysign, ..) => Opcode::Copysign,
            _ => unreachable!("{op:?} has been lowered"),
        };
        (opcode, smallvec![left, right])
    }

    /// The factors of a product that nothing else needs.
    fn factors(&self, node: Node) -> Option<[TapeOperand; 2]> {
        match self.operations[node.index()] {
            _ if self.uses[node.index()] > 1 => None,
            Operation::Binary(BinaryOp::Mul, a, b) => Some([self.operand(a), self.operand(b)]),
            Operation::Unary(UnaryOp::Square, x) => Some([self.operand(x); 2]),
            Operation::Unary(UnaryOp::Neg, x) => {
                Some([self.operand(x), TapeOperand::Constant(-1.0)])
            }
            _ => None,
        }
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    fn choice(&self, test: Node, yes: TapeOperand, no: TapeOperand) -> Match {
        let (opcode, a, b, chosen, other) = match self.operations[test.index()] {
            Operation::Binary(BinaryOp::Less, a, b) => (Opcode::IfLess, a, b, yes, no),
            Operation::Binary(BinaryOp::LessEqual, a, b) => (Opcode::IfLessEqual, a, b, yes, no),
            Operation::Binary(BinaryOp::Equal, a, b) => (Opcode::IfEqual, a, b, yes, no),
            Operation::Binary(BinaryOp::NotEqual, a, b) => (Opcode::IfEqual, a, b, no, yes),
            _ => {
                let operands = [self.operand(test), TapeOperand::Constant(0.0), no, yes];
                return (Opcode::IfEqual, operands.into());
            }
        };
        (opcode, [self.operand(a), self.operand(b), chosen, other].into())
    }
}

/// An opcode with its operands.
type Match = (Opcode, SmallVec<[TapeOperand; 4]>);

fn unary(op: UnaryOp, x: TapeOperand) -> Match {
    let opcode = match op {
        UnaryOp::Neg => return (Opcode::Mul, smallvec![x, TapeOperand::Constant(-1.0)]),
        UnaryOp::Square => return (Opcode::Mul, smallvec![x, x]),
        UnaryOp::Abs => Opcode::Abs,
        UnaryOp::Sqrt => Opcode::Sqrt,
        UnaryOp::Floor => Opcode::Floor,
        UnaryOp::Exp => Opcode::Exp,
        UnaryOp::Ln => Opcode::Ln,
        UnaryOp::Sin => Opcode::Sin,
        UnaryOp::Cos => Opcode::Cos,
        _ => unreachable!("{op:?} has been lowered"),
    };
    (opcode, smallvec![x])
}
