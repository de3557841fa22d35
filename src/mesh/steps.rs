//! Chooses `steps` for an `ifs` that has none, to suit the grid.
//!
//! Left to divide until its parts are tiny, an `ifs` ends in copies of its own hull, which touch
//! at points and fall apart on a grid. Copies of the initiator a few cells long hold together.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::scene::ifs::{Ifs, Method};
use crate::scene::{Object, Shape};

/// The last copies are at least this many cells long.
const LEAST_PART: f64 = 3.0;

/// One depth suits all the maps only if it leaves no copy this many times longer than another.
const MOST_UNEVEN: f64 = 2.0;

/// Copies of a shape whose scales differ by less than this part of a doubling share their steps.
const SCALES_PER_OCTAVE: f64 = 4.0;

#[derive(Default)]
pub struct Chooser {
    /// By shape and cell size, so that a shared shape stays shared.
    done: FxHashMap<(*const Shape, i32), Arc<Shape>>,
    /// Whether some `ifs` is still without steps.
    pub some_are_endless: bool,
}

impl Chooser {
    /// `cell` is in the space that holds the objects.
    pub fn objects(&mut self, objects: &[Object], cell: f64) -> Vec<Object> {
        let choose = |object: &Object| {
            let cell = cell / object.transform.linear().determinant().abs().cbrt();
            let key = (Arc::as_ptr(&object.shape), (SCALES_PER_OCTAVE * cell.log2()) as i32);
            if !self.done.contains_key(&key) {
                let shape = self.shape(&object.shape, cell);
                self.done.insert(key, shape.map_or_else(|| object.shape.clone(), Arc::new));
            }
            Object { shape: self.done[&key].clone(), ..object.clone() }
        };
        objects.iter().map(choose).collect()
    }

    /// `None` keeps the shape as it is.
    fn shape(&mut self, shape: &Shape, cell: f64) -> Option<Shape> {
        match shape {
            Shape::Union(parts) => Some(Shape::Union(self.objects(parts, cell))),
            Shape::Intersection(parts) => Some(Shape::Intersection(self.objects(parts, cell))),
            Shape::Ifs(ifs) if ifs.steps.is_none() => {
                let stepped = with_steps(ifs, cell);
                self.some_are_endless |= stepped.is_none();
                stepped.map(Box::new).map(Shape::Ifs)
            }
            _ => None,
        }
    }
}

fn with_steps(ifs: &Ifs, cell: f64) -> Option<Ifs> {
    // Copies of an initiator far smaller than the figure would not even touch.
    let Method::Solid { extent, .. } = &ifs.method else { return None };
    if extent.size().max() < ifs.bounds().size().max() / MOST_UNEVEN {
        return None;
    }
    let stretches = ifs.system.maps().iter().map(|map| map.stretches());
    let (least, most) =
        stretches.fold((f64::MAX, 0.0_f64), |(a, b), map| (a.min(map.min()), b.max(map.max())));
    let size = ifs.bounds().size().max();
    let steps = (LEAST_PART * cell / size).log(least).floor().max(0.0);
    let is_even = most < 1.0 && least > 0.0 && (most / least).powf(steps.max(1.0)) < MOST_UNEVEN;
    let stepped =
        || Ifs::new(ifs.system.clone(), Some(steps as u32), ifs.method.clone(), ifs.style.clone());
    is_even.then(stepped)?
}
