//! Arrays. They are values, shared until one copy is changed.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Result;
use super::machine::Machine;
use super::names::{Meaning, Reference};
use crate::lang::build::context::over_limit;
use crate::lang::check::faults;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Bracket, Name, Punct};
use crate::lang::value::{EPSILON, Value};

pub const MAX_DIMENSIONS: usize = 5;
/// How deep arrays may lie inside arrays.
pub const MAX_NESTED_ARRAYS: u32 = 64;

/// The numbers in square brackets, each with its place.
pub type Indices = SmallVec<[(f64, Span); 2]>;

pub struct Array {
    pub sizes: Vec<usize>,
    elements: Vec<Option<Value>>,
    nesting: u32,
    /// The count of all arrays' elements, of which these are a part.
    total: Rc<Cell<u64>>,
}

impl Clone for Array {
    fn clone(&self) -> Self {
        self.total.update(|total| total + self.elements.len() as u64);
        let (sizes, elements) = (self.sizes.clone(), self.elements.clone());
        Self { sizes, elements, nesting: self.nesting, total: Rc::clone(&self.total) }
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        self.total.update(|total| total - self.elements.len() as u64);
    }
}

impl Array {
    /// Where the element of the first indices is kept, and the indices that are left.
    fn locate<'i>(&self, indices: &'i [(f64, Span)]) -> Result<(usize, &'i [(f64, Span)])> {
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

    fn put(&mut self, offset: usize, value: Value, span: Span) -> Result<()> {
        if let Value::Array(inner) = &value {
            self.nesting = self.nesting.max(inner.nesting + 1);
        }
        if self.nesting > MAX_NESTED_ARRAYS {
            let message =
                format!("arrays lie more than {MAX_NESTED_ARRAYS} deep inside each other");
            return Err(Diagnostic::error(Code::Limit, span, message));
        }
        self.elements[offset] = Some(value);
        Ok(())
    }
}

impl Value {
    pub fn lookup(&self, indices: &[(f64, Span)]) -> Result<Option<&Self>> {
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

    pub fn has_element(&self, indices: &[(f64, Span)]) -> bool {
        matches!(self.lookup(indices), Ok(Some(_)))
    }

    /// Adds to `copied` the elements of each shared array that had to be copied first.
    fn store(&mut self, indices: &[(f64, Span)], value: Self, copied: &mut usize) -> Result<()> {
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
        let mut inner = array.elements[offset].take().ok_or_else(|| unset(span))?;
        inner.store(left, value, copied)?;
        array.put(offset, inner, span)
    }
}

fn unset(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Index, span, "this element has no value yet")
        .with_help("set it first, or test it with `#ifdef`")
}

impl Machine<'_> {
    #[inline]
    pub fn has_indices(&self) -> bool {
        self.rest.first().is_some_and(|next| next.inside(Bracket::Square).is_some())
    }

    /// Reads the square brackets that directly follow a name.
    #[inline]
    pub fn indices(&mut self) -> Result<Indices> {
        let mut indices = Indices::new();
        while let Some(atoms) = self.adjacent(Bracket::Square) {
            indices.push((self.number_in(atoms, "[...]")?, self.last));
        }
        Ok(indices)
    }

    pub fn element(&self, name: Name, array: &Value, indices: &Indices) -> Result<Value> {
        array.lookup(indices)?.cloned().ok_or_else(|| unset(name.span.to(self.last)))
    }

    /// Sets a name or an element; `span` is that of the name.
    pub fn assign(&mut self, target: &Reference, value: Value, span: Span) -> Result<()> {
        let Reference { place, indices } = target;
        if indices.is_empty() {
            self.names.set(*place, Meaning::Value(value));
            return Ok(());
        }
        let Some(array) = self.names.at_mut(*place) else {
            return Err(faults::unknown_name(
                &self.cx.library.word(place.symbol),
                span,
                &self.declared(),
            ));
        };
        let mut copied = 0;
        array.store(indices, value, &mut copied)?;
        self.make_room(0.0, span)?;
        self.charge(copied as u64 / 16, span)
    }

    fn make_room(&self, count: f64, span: Span) -> Result<()> {
        let most = self.cx.limits.elements;
        if self.elements.get() as f64 + count > most as f64 {
            return Err(over_limit(
                "elements",
                format!("arrays hold more than {most} elements"),
                span,
            ));
        }
        Ok(())
    }

    /// Reads what follows the word `array`.
    pub fn array(&mut self, span: Span) -> Result<Value> {
        self.peek()?;
        let given = self.indices()?;
        if !(1..=MAX_DIMENSIONS).contains(&given.len()) {
            let message =
                format!("`array` needs from 1 to {MAX_DIMENSIONS} sizes, as in `array[10]`");
            return Err(Diagnostic::error(Code::Syntax, span, message));
        }
        let whole = |size: f64| (size + EPSILON).trunc();
        if let Some(&(size, at)) = given.iter().find(|(size, _)| whole(*size) < 1.0) {
            let message =
                format!("an array's size has to be at least 1, but is {}", faults::short(size));
            return Err(Diagnostic::error(Code::BadValue, at, message));
        }
        let count: f64 = given.iter().map(|(size, _)| whole(*size)).product();
        self.make_room(count, span.to(self.last))?;
        self.charge(count as u64 / 16, span)?;
        self.elements.update(|total| total + count as u64);
        let mut array = Array {
            sizes: given.iter().map(|(size, _)| whole(*size) as usize).collect(),
            elements: vec![None; count as usize],
            nesting: 1,
            total: Rc::clone(&self.elements),
        };
        if let Some(atoms) = self.group(Bracket::Curly)? {
            self.within(atoms, |machine| machine.initialize(&mut array, 0, 0))?;
        }
        Ok(Value::Array(Rc::new(array)))
    }

    /// Reads one pair of braces, which holds row `row` of a dimension.
    fn initialize(&mut self, array: &mut Array, dimension: usize, row: usize) -> Result<()> {
        let (size, braces) = (array.sizes[dimension], self.last);
        let miscount = |found: &str, span| {
            let message = format!("these braces need {size} elements, but have {found}");
            Diagnostic::error(Code::ArgumentCount, span, message)
        };
        for index in 0..size {
            if self.peek()?.is_none() {
                return Err(miscount(&index.to_string(), braces));
            }
            if dimension + 1 == array.sizes.len() {
                array.put(row * size + index, self.declared_value()?, self.last)?;
            } else {
                let atoms = self.adjacent(Bracket::Curly).ok_or_else(|| self.expected("`{`"))?;
                self.within(atoms, |it| it.initialize(array, dimension + 1, row * size + index))?;
            }
            self.eat(Punct::Comma)?;
        }
        self.peek()?.map_or(Ok(()), |extra| Err(miscount("more", extra.span)))
    }
}
