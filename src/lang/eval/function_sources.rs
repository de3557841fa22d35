//! Functions that are made from a block or a number, and not from an expression.

use super::evaluator::Evaluator;
use super::expression::as_float;
use crate::formula::{Function, Graph};
use crate::lang::build::body::Body;
use crate::lang::build::context::BuildContext;
use crate::lang::build::{spline, textures, transform};
use crate::lang::expr::{ExprInput, Form};
use crate::lang::internal;
use crate::lang::schema::{self, Block, VOCABULARY};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::{Delimiter, Name, SyntaxNode};
use crate::math::Transform;

/// Makes a function from a block.
type SourceFn = fn(&mut BuildContext, &Body) -> Result<Function>;

impl Evaluator<'_> {
    /// Reads the block or the `internal` that the braces of a `function` start with, if any.
    pub fn function_source(&mut self) -> Result<Option<Function>> {
        let Some(Name { symbol, span }) = self.peek()?.and_then(SyntaxNode::name) else {
            return Ok(None);
        };
        let (block, build): (_, SourceFn) = match VOCABULARY.get(symbol).map(|word| word.text) {
            Some("transform") => {
                self.take();
                let body = self.braces(&schema::transform::TRANSFORM, span)?;
                return Ok(Some(image_under(&transform::build(&mut self.cx, &body)?)));
            }
            Some("internal") => return self.internal_function(span).map(Some),
            Some("pattern") => (&schema::textures::PATTERN, textures::function::of_pattern),
            Some("pigment") => (&schema::textures::PIGMENT, textures::function::of_pigment),
            Some("spline") => (&schema::spline::SPLINE, |cx, body| {
                spline::build(cx, body).map(|spline| spline.function(spline.kind).clone())
            }),
            _ => return Ok(None),
        };
        self.block_function(block, span, build).map(Some)
    }

    /// Reads a block whose word, at `word`, comes next.
    fn block_function(
        &mut self,
        block: &'static Block,
        word: Span,
        build: SourceFn,
    ) -> Result<Function> {
        self.take();
        self.defers_faults = true;
        let mark = self.cx.notes.len();
        let body = self.braces(block, word)?;
        let function = match self.cx.notes[mark..].iter().find(|note| note.is_error()) {
            Some(fault) => Err(fault.clone()),
            None => build(&mut self.cx, &body),
        };
        // Calls do not pass warnings on, so they are said here.
        for note in self.cx.notes.split_off(mark) {
            if function.is_ok() && !self.cx.library.is_installed(word.file) {
                self.warn(note);
            }
        }
        function
    }

    /// Reads `internal(N)`, whose word, at `word`, comes next.
    fn internal_function(&mut self, word: Span) -> Result<Function> {
        self.take();
        self.defers_faults = true;
        let parentheses = self.brackets(Delimiter::Round)?;
        let parentheses = parentheses.ok_or_else(|| self.expander.expected("`(`"))?;
        let (value, span) = self.within(parentheses, |evaluator| evaluator.read(Form::Full))?;
        let number = as_float("internal", &value, span)?;
        let function = match number as usize {
            _ if number < 0.0 => None,
            internal::SCENE_NOISE => Some(textures::function::of_noise(&mut self.cx)),
            number => internal::numbered(number),
        };
        function.ok_or_else(|| {
            let message = format!("qfs has no internal function with the number {number}");
            Diagnostic::error(Code::Unsupported, word.to(parentheses.span), message)
                .with_help("include `functions.inc`, and call the function by its name")
        })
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
