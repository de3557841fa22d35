//! Hash consing: each distinct operation is stored once.

use rustc_hash::FxHashMap;

use super::function::{Constant, Node, Operation};

/// The operations of a growing graph, in the order in which they were first asked for.
#[derive(Default)]
pub struct NodeTable {
    operations: Vec<Operation>,
    nodes: FxHashMap<Operation, Node>,
}

impl NodeTable {
    pub fn intern(&mut self, operation: Operation) -> Node {
        *self.nodes.entry(operation).or_insert_with_key(|operation| {
            self.operations.push(operation.clone());
            Node::at(self.operations.len() - 1)
        })
    }

    pub fn constant(&mut self, value: f64) -> Node {
        self.intern(Operation::Constant(Constant(value)))
    }

    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    pub fn operation(&self, node: Node) -> &Operation {
        &self.operations[node.index()]
    }

    pub fn as_constant(&self, node: Node) -> Option<f64> {
        match self.operation(node) {
            Operation::Constant(Constant(value)) => Some(*value),
            _ => None,
        }
    }
}
