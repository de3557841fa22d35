//! Makes arrays, and reads and sets their elements.

use std::rc::Rc;

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use crate::interrupt::checkpoint;
use crate::lang::block_reader::BlockInput;
use crate::lang::expand::{Interpreter, Meaning};
use crate::lang::expr::{ArgumentList, Expr, ExprInput};
use crate::lang::faults;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::{Delimiter, Punct};
use crate::lang::value::{Array, EPSILON, Reference, Subscript, Value, unset_element};

/// As in POV-Ray.
const MAX_DIMENSIONS: usize = 5;

/// Making or copying this many elements costs a step.
const ELEMENTS_PER_STEP: u64 = 16;

/// The square brackets after a name.
type Subscripts = SmallVec<[Subscript; 2]>;

impl Evaluator<'_> {
    /// Reads the square brackets that directly follow a word.
    pub fn read_subscripts(&mut self) -> Result<Subscripts> {
        let mut indices = Subscripts::new();
        while let Some(brackets) = self.expander.cursor.brackets(Delimiter::Square) {
            indices.push((self.header_number(brackets, "[...]")?, brackets.span));
        }
        Ok(indices)
    }

    /// The value of `array[...]`, which stands at `span`.
    pub fn element(
        &mut self,
        array: &Expr,
        subscripts: &[ArgumentList],
        span: Span,
    ) -> Result<Value> {
        let array = self.evaluate(array)?;
        let mut indices = Subscripts::new();
        for subscript in subscripts {
            let [index] = &subscript.values[..] else {
                return Err(faults::argument_count(
                    "[...]",
                    1,
                    subscript.values.len(),
                    subscript.span,
                ));
            };
            indices.push((self.comparable("[...]", index)?, subscript.span));
        }
        array.lookup(&indices)?.cloned().ok_or_else(|| unset_element(span))
    }

    /// Sets a name or an element; `span` is that of the name.
    #[inline]
    pub fn assign(&mut self, target: &Reference, value: Value, span: Span) -> Result<()> {
        let Reference { name, indices } = target;
        if indices.is_empty() {
            self.expander.scopes.set(*name, Meaning::Value(value));
            return Ok(());
        }
        let Some(array) = self.expander.scopes.at_mut(*name) else {
            let word = self.cx.library.word(name.symbol);
            return Err(faults::unknown_name(&word, span, &self.declared_names()));
        };
        let mut copied = 0;
        array.store(indices, value, &mut copied)?;
        self.make_room(0.0, span)?;
        self.charge(copied as u64 / ELEMENTS_PER_STEP, span)
    }

    fn make_room(&self, count: f64, span: Span) -> Result<()> {
        let most = self.cx.limits.elements;
        if self.elements.get() as f64 + count > most as f64 {
            let message = format!("arrays hold more than {most} elements");
            return Err(faults::over_limit("elements", message, span));
        }
        Ok(())
    }

    /// Reads what follows the word `array`, at `word`.
    pub fn array(&mut self, word: Span) -> Result<Value> {
        self.peek()?;
        let given = self.read_subscripts()?;
        if !(1..=MAX_DIMENSIONS).contains(&given.len()) {
            let message =
                format!("`array` needs from 1 to {MAX_DIMENSIONS} sizes, as in `array[10]`");
            return Err(Diagnostic::error(Code::Syntax, word, message));
        }
        let whole = |size: f64| (size + EPSILON).trunc();
        if let Some(&(size, at)) = given.iter().find(|(size, _)| whole(*size) < 1.0) {
            let message =
                format!("an array's size has to be at least 1, but is {}", faults::short(size));
            return Err(Diagnostic::error(Code::BadValue, at, message));
        }
        let count: f64 = given.iter().map(|(size, _)| whole(*size)).product();
        self.make_room(count, self.cursor().since(word))?;
        self.charge(count as u64 / ELEMENTS_PER_STEP, word)?;
        let sizes = given.iter().map(|(size, _)| whole(*size) as usize).collect();
        let mut array = Array::new(sizes, &self.elements);
        if let Some(braces) = self.brackets(Delimiter::Curly)? {
            self.within(braces, |evaluator| evaluator.initialize(&mut array, 0, 0))?;
        }
        Ok(Value::Array(Rc::new(array)))
    }

    /// Reads one pair of braces, which holds row `row` of a dimension.
    fn initialize(&mut self, array: &mut Array, dimension: usize, row: usize) -> Result<()> {
        let size = array.sizes[dimension];
        let braces = self.last();
        let miscount = |found: &str, span| {
            let message = format!("these braces need {size} elements, but have {found}");
            Diagnostic::error(Code::ArgumentCount, span, message)
        };
        for index in 0..size {
            let offset = row * size + index;
            checkpoint(0);
            if self.peek()?.is_none() {
                return Err(miscount(&index.to_string(), braces));
            }
            if dimension + 1 == array.sizes.len() {
                array.put(offset, self.declared_value()?, self.last())?;
            } else {
                let inner = self.expander.cursor.brackets(Delimiter::Curly);
                let inner = inner.ok_or_else(|| self.expander.expected("`{`"))?;
                self.within(inner, |evaluator| evaluator.initialize(array, dimension + 1, offset))?;
            }
            self.eat(Punct::Comma)?;
        }
        self.peek()?.map_or(Ok(()), |extra| Err(miscount("more", extra.span)))
    }
}
