//! Reading and setting the elements of arrays.

use std::rc::Rc;

use super::arithmetic::EPSILON;
use super::data::{Array, Value};
use crate::lang::faults;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::Symbol;

/// How deep arrays may lie inside arrays, since dropping them recurses.
const MAX_NESTED_ARRAYS: u32 = 64;

/// The number in square brackets, and their place.
pub type Subscript = (f64, Span);

/// A name in one scope. Scope 0 is global; each running macro and include adds one.
#[derive(Clone, Copy, PartialEq)]
pub struct ScopedName {
    pub symbol: Symbol,
    pub scope: usize,
}

/// What can be assigned to: a name, or an element of it.
#[derive(Clone)]
pub struct Reference {
    pub name: ScopedName,
    pub indices: Vec<Subscript>,
}

impl Array {
    /// Where the element of the first indices is kept, and the indices that are left.
    fn locate<'i>(&self, indices: &'i [Subscript]) -> Result<(usize, &'i [Subscript])> {
        let Some((own, left)) = indices.split_at_checked(self.sizes.len()) else {
            let message =
                format!("this array takes {} indices, not {}", self.sizes.len(), indices.len());
            return Err(Diagnostic::error(Code::Index, indices[0].1, message));
        };
        let mut offset = 0;
        for (&size, &(index, span)) in self.sizes.iter().zip(own) {
            let whole = (index + EPSILON).trunc();
            if !(0.0..size as f64).contains(&whole) {
                let message =
                    format!("index {} is outside an array of {size}", faults::short(whole));
                return Err(Diagnostic::error(Code::Index, span, message)
                    .with_help(format!("its indices go from 0 to {}", size - 1)));
            }
            offset = offset * size + whole as usize;
        }
        Ok((offset, left))
    }

    /// Sets the element at a row-major offset.
    pub fn put(&mut self, offset: usize, value: Value, span: Span) -> Result<()> {
        if let Value::Array(inner) = &value {
            self.nesting = self.nesting.max(inner.nesting + 1);
        }
        if self.nesting > MAX_NESTED_ARRAYS {
            let message =
                format!("arrays lie more than {MAX_NESTED_ARRAYS} deep inside each other");
            return Err(Diagnostic::error(Code::Limit, span, message));
        }
        self.element_types = self.element_types.or(value.kind());
        self.elements[offset] = Some(value);
        Ok(())
    }
}

impl Value {
    /// The element at these indices, if it is set.
    pub fn lookup(&self, indices: &[Subscript]) -> Result<Option<&Self>> {
        match (self, indices) {
            (_, []) => Ok(Some(self)),
            (Self::Array(array), _) => {
                let (offset, left) = array.locate(indices)?;
                array.elements[offset].as_ref().map_or(Ok(None), |element| element.lookup(left))
            }
            (_, [(_, span), ..]) => {
                Err(faults::wrong_type("[...]", Type::ARRAY, self.kind(), *span))
            }
        }
    }

    pub fn has_element(&self, indices: &[Subscript]) -> bool {
        matches!(self.lookup(indices), Ok(Some(_)))
    }

    /// Adds to `copied` the elements of each shared array that had to be copied first.
    pub fn store(&mut self, indices: &[Subscript], value: Self, copied: &mut usize) -> Result<()> {
        let span = indices[0].1;
        let Self::Array(shared) = self else {
            return Err(faults::wrong_type("[...]", Type::ARRAY, self.kind(), span));
        };
        let (offset, left) = shared.locate(indices)?;
        *copied += if Rc::strong_count(shared) > 1 { shared.elements.len() } else { 0 };
        let array = Rc::make_mut(shared);
        if left.is_empty() {
            return array.put(offset, value, span);
        }
        let mut inner = array.elements[offset].take().ok_or_else(|| unset_element(span))?;
        inner.store(left, value, copied)?;
        array.put(offset, inner, span)
    }
}

pub fn unset_element(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Index, span, "this element has no value yet")
        .with_help("set it first, or test it with `#ifdef`")
}
