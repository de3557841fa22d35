//! Functions that are made from a block, and not from an expression.

use super::evaluator::Evaluator;
use crate::formula::{Function, Graph};
use crate::lang::build::transform;
use crate::lang::expr::ExprInput;
use crate::lang::schema::{self, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Result};
use crate::lang::syntax::{Name, SyntaxNode};
use crate::math::Transform;

impl Evaluator<'_> {
    /// Reads the block that the braces of a `function` start with, if there is one.
    pub fn function_source(&mut self) -> Result<Option<Function>> {
        let Some(Name { symbol, span }) = self.peek()?.and_then(SyntaxNode::name) else {
            return Ok(None);
        };
        match VOCABULARY.get(symbol).map(|word| word.text) {
            Some("transform") => {
                self.take();
                let body = self.braces(&schema::transform::TRANSFORM, span)?;
                Ok(Some(image_under(&transform::build(&mut self.cx, &body)?)))
            }
            Some(word @ ("internal" | "pattern" | "pigment" | "spline")) => {
                let message = format!("a `function` made from `{word}` is not supported");
                Err(Diagnostic::error(Code::Unsupported, span, message))
            }
            _ => Ok(None),
        }
    }
}

/// The function from a point to its image.
fn image_under(transform: &Transform) -> Function {
    let graph = Graph::new();
    let [x, y, z] = graph.inputs();
    let linear = transform.linear();
    let image = [0, 1, 2].map(|row| {
        x * linear[(row, 0)] + y * linear[(row, 1)] + z * linear[(row, 2)] + transform.offset()[row]
    });
    graph.function(3, &image)
}
