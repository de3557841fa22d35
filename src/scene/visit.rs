//! The one visitor of a scene's object graph.
//!
//! Declared objects are shared, so the graph is a directed acyclic one, and a short text can
//! describe billions of copies. A [`Visitor`] therefore works out its result once for each shape,
//! and remembers it: a visit takes time in proportion to the text, and what it rebuilds stays shared.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::object::{Object, Shape};

/// A memoised, depth-first computation over shapes.
pub trait Visitor {
    /// What a visit finds out about a shape, or makes of it.
    type Output: Clone;

    /// Where this visitor keeps its results.
    fn memo(&mut self) -> &mut Memo<Self::Output>;

    /// Works out the result for a shape, calling [`visit`](Self::visit) for the parts that it needs.
    fn compute(&mut self, shape: &Arc<Shape>) -> Self::Output;

    /// Tells apart visits of one shape that may not share a result, such as those at two scales.
    fn context(&self) -> i32 {
        0
    }

    /// The result for a shape, computed only the first time that it is asked for.
    fn visit(&mut self, shape: &Arc<Shape>) -> Self::Output {
        // Long lists of unshared leaves are common, and would only fill the table.
        if Arc::strong_count(shape) == 1 && shape.parts().is_empty() {
            return self.compute(shape);
        }
        let key = (Arc::as_ptr(shape), self.context());
        if let Some((_, known)) = self.memo().results.get(&key) {
            return known.clone();
        }
        let result = self.compute(shape);
        let memo = self.memo();
        memo.results.insert(key, (shape.clone(), result.clone()));
        memo.work += 1 + shape.parts().len();
        result
    }
}

/// A [`Visitor`]'s results so far.
pub struct Memo<T> {
    /// By address and context. Each entry keeps its shape alive, so that no other gets its address.
    results: FxHashMap<(*const Shape, i32), (Arc<Shape>, T)>,
    work: usize,
}

impl<T> Memo<T> {
    pub fn len(&self) -> usize {
        self.results.len()
    }

    /// How many shapes have ever been entered, counted with their parts.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Forgets the results that `keep` rejects, and tells how many they were.
    pub fn retain(&mut self, keep: impl Fn(&Arc<Shape>, &T) -> bool) -> usize {
        let before = self.len();
        self.results.retain(|_, (shape, result)| keep(shape, result));
        before - self.len()
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { results: FxHashMap::default(), work: 0 }
    }
}

/// What `test` gives for the first leaf, in the order of the text, for which it gives anything.
///
/// A leaf is a shape that is not a CSG operation. Clipping shapes and initiators are not searched.
pub fn find_leaf<T: Clone>(objects: &[Object], test: impl Fn(&Shape) -> Option<T>) -> Option<T> {
    LeafFinder { test, memo: Memo::default() }.first(objects)
}

/// `objects` with what `replace` gives in place of each leaf, as [`find_leaf`] counts them.
/// Where it gives nothing, the leaf stays.
pub fn replace_leaves(
    objects: &[Object],
    replace: impl Fn(&Shape) -> Option<Shape>,
) -> Vec<Object> {
    let mut replacer = LeafReplacer { replace, memo: Memo::default() };
    replacer.changed(objects).unwrap_or_else(|| objects.to_vec())
}

/// The visitor of [`find_leaf`].
struct LeafFinder<F, T> {
    test: F,
    memo: Memo<Option<T>>,
}

impl<F: Fn(&Shape) -> Option<T>, T: Clone> LeafFinder<F, T> {
    fn first(&mut self, objects: &[Object]) -> Option<T> {
        objects.iter().find_map(|object| self.visit(&object.shape))
    }
}

impl<F: Fn(&Shape) -> Option<T>, T: Clone> Visitor for LeafFinder<F, T> {
    type Output = Option<T>;

    fn memo(&mut self) -> &mut Memo<Self::Output> {
        &mut self.memo
    }

    fn compute(&mut self, shape: &Arc<Shape>) -> Self::Output {
        match shape.operands() {
            Some(operands) => self.first(operands),
            None => (self.test)(shape),
        }
    }
}

/// The visitor of [`replace_leaves`]. It gives `None` for whatever stays as it is.
struct LeafReplacer<F> {
    replace: F,
    memo: Memo<Option<Arc<Shape>>>,
}

impl<F: Fn(&Shape) -> Option<Shape>> LeafReplacer<F> {
    fn changed(&mut self, objects: &[Object]) -> Option<Vec<Object>> {
        let mut changed = None;
        for (index, object) in objects.iter().enumerate() {
            if let Some(shape) = self.visit(&object.shape) {
                let copies = changed.get_or_insert_with(|| objects.to_vec());
                copies[index].shape = shape;
            }
        }
        changed
    }
}

impl<F: Fn(&Shape) -> Option<Shape>> Visitor for LeafReplacer<F> {
    type Output = Option<Arc<Shape>>;

    fn memo(&mut self) -> &mut Memo<Self::Output> {
        &mut self.memo
    }

    fn compute(&mut self, shape: &Arc<Shape>) -> Self::Output {
        let replacement = match shape.operands() {
            Some(operands) => shape.with_parts(self.changed(operands)?),
            None => (self.replace)(shape)?,
        };
        Some(Arc::new(replacement))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::fractal::julia::{Julia, Recurrence, Slice};
    use crate::math::Vec4;

    fn solid(iterations: u32) -> Object {
        Object::new(Shape::Julia(Julia {
            c: Vec4::zeros(),
            recurrence: Recurrence::QuaternionSqr,
            iterations,
            precision: 20.0,
            slice: Slice::default(),
            bailout: 4.0,
        }))
    }

    fn iterations(shape: &Shape) -> Option<u32> {
        match shape {
            Shape::Julia(julia) => Some(julia.iterations),
            _ => None,
        }
    }

    /// A million copies of `object`, as twenty unions of two copies each.
    fn copies(object: Object) -> Object {
        (0..20).fold(object, |half, _| Object::new(Shape::Union(vec![half.clone(), half])))
    }

    #[test]
    fn leaves_are_searched_in_order_and_shared_ones_once() {
        let objects = [copies(solid(1)), Object::new(Shape::Merge(vec![solid(2), solid(3)]))];
        let tests = Cell::new(0);
        let found = find_leaf(&objects, |leaf| {
            tests.set(tests.get() + 1);
            iterations(leaf).filter(|&count| count > 1)
        });
        assert_eq!((found, tests.get()), (Some(2), 2));
    }

    #[test]
    fn replacing_keeps_shapes_shared_and_leaves_the_rest_alone() {
        let objects = [copies(solid(1)), Object::new(Shape::Merge(vec![solid(2)]))];
        let replaced = replace_leaves(&objects, |leaf| match leaf {
            Shape::Julia(julia) if julia.iterations == 1 => {
                Some(Shape::Julia(Julia { iterations: 7, ..julia.clone() }))
            }
            _ => None,
        });
        assert_eq!(find_leaf(&replaced, iterations), Some(7));
        let halves = replaced[0].shape.parts();
        assert!(Arc::ptr_eq(&halves[0].shape, &halves[1].shape));
        assert!(Arc::ptr_eq(&replaced[1].shape, &objects[1].shape));
    }
}
