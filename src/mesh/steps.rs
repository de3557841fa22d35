//! Chooses `steps` for an `ifs` that has none, to suit the grid.
//!
//! Left to divide until its parts are tiny, an `ifs` ends in copies of its own hull, which touch
//! at points and fall apart on a grid. Copies of the initiator a few cells long hold together.

use std::sync::Arc;

use crate::scene::ifs::{Ifs, IfsMethod};
use crate::scene::visit::{Memo, Visitor};
use crate::scene::{Object, Shape};

/// The last copies are at least this many cells long.
const MIN_COPY_CELLS: f64 = 3.0;

/// One depth suits all the maps only if it leaves no copy this many times longer than another.
const MAX_SIZE_RATIO: f64 = 2.0;

/// Copies of a shape whose scales differ by less than this part of a doubling share their steps.
const SCALES_PER_OCTAVE: f64 = 4.0;

/// The visitor that gives each `ifs` its `steps`.
#[derive(Default)]
pub struct StepChooser {
    /// The side of a cell, in the space of the shape that is being visited.
    cell_size: f64,
    memo: Memo<Arc<Shape>>,
    /// Whether some `ifs` is still without steps.
    pub has_stepless_ifs: bool,
}

impl StepChooser {
    /// `cell_size` is in the space that holds the objects.
    pub fn objects(&mut self, objects: &[Object], cell_size: f64) -> Vec<Object> {
        let choose = |object: &Object| {
            self.cell_size = cell_size / object.transform.mean_scale();
            Object { shape: self.visit(&object.shape), ..object.clone() }
        };
        objects.iter().map(choose).collect()
    }
}

impl Visitor for StepChooser {
    type Output = Arc<Shape>;

    fn memo(&mut self) -> &mut Memo<Self::Output> {
        &mut self.memo
    }

    fn context(&self) -> i32 {
        (SCALES_PER_OCTAVE * self.cell_size.log2()) as i32
    }

    fn compute(&mut self, shape: &Arc<Shape>) -> Self::Output {
        if let Some(operands) = shape.operands() {
            return Arc::new(shape.with_parts(self.objects(operands, self.cell_size)));
        }
        if let Shape::Ifs(ifs) = &**shape
            && ifs.steps.is_none()
        {
            match with_steps(ifs, self.cell_size) {
                Some(stepped) => return Arc::new(Shape::Ifs(Box::new(stepped))),
                None => self.has_stepless_ifs = true,
            }
        }
        shape.clone()
    }
}

/// `None` if no one depth suits all the maps and the initiator.
fn with_steps(ifs: &Ifs, cell_size: f64) -> Option<Ifs> {
    let IfsMethod::Solid { extent, .. } = &ifs.method else { return None };
    let size = ifs.bounds().size().max();
    // Copies of an initiator far smaller than the figure would not even touch.
    if extent.size().max() < size / MAX_SIZE_RATIO {
        return None;
    }
    let mut least_stretch = f64::MAX;
    let mut most_stretch = 0.0_f64;
    for map in ifs.system.maps() {
        let singular_values = map.singular_values();
        least_stretch = least_stretch.min(singular_values.min());
        most_stretch = most_stretch.max(singular_values.max());
    }
    let steps = (MIN_COPY_CELLS * cell_size / size).log(least_stretch).floor().max(0.0);
    let size_ratio = (most_stretch / least_stretch).powf(steps.max(1.0));
    let is_even = most_stretch < 1.0 && least_stretch > 0.0 && size_ratio < MAX_SIZE_RATIO;
    if !is_even {
        return None;
    }
    Ifs::new(ifs.system.clone(), Some(steps as u32), ifs.method.clone(), ifs.style.clone())
}
