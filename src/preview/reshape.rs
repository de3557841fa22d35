//! Changes to the shapes of a scene that has already run.

use std::collections::HashMap;
use std::sync::Arc;

use crate::scene::{Object, Scene, Shape, Size, ifs, quantum};

/// The most samples that a draft gets for each of its pixels.
const DRAFT_SAMPLES: u64 = 100;

/// Puts in what `change` gives for a shape that has no parts. Shared shapes stay shared, and are
/// visited once.
pub fn reshaped(scene: &Scene, change: &dyn Fn(&Shape) -> Option<Shape>) -> Scene {
    let objects = Walk { change, done: HashMap::new() }.objects(&scene.objects);
    Scene { objects: objects.unwrap_or_else(|| scene.objects.clone()), ..scene.clone() }
}

/// A sampled fractal with a count of its own takes as long in a small picture as in a large one.
/// This gives it no more samples and cells than a draft can show.
pub fn drafted(scene: &Scene, size: Size) -> Scene {
    let most = DRAFT_SAMPLES * size.whole().pixel_count() as u64;
    reshaped(scene, &|shape| match shape {
        Shape::Quantum(fractal) => {
            let method = match fractal.method {
                quantum::Method::Jumps(Some(jumps)) if jumps > most => quantum::Method::Jumps(None),
                other => other,
            };
            let resolution = fractal.resolution.filter(|&cells| cells <= size.height);
            Some(Shape::Quantum(quantum::Quantum { method, resolution, ..fractal.clone() }))
        }
        Shape::Ifs(figure) => match figure.method {
            ifs::Method::Random { samples: Some(samples), range } if samples > most => {
                let mut figure = figure.clone();
                figure.method = ifs::Method::Random { samples: None, range };
                Some(Shape::Ifs(figure))
            }
            _ => None,
        },
        _ => None,
    })
}

/// Its methods give `None` where nothing changes.
struct Walk<'a> {
    change: &'a dyn Fn(&Shape) -> Option<Shape>,
    done: HashMap<*const Shape, Option<Arc<Shape>>>,
}

impl Walk<'_> {
    fn objects(&mut self, objects: &[Object]) -> Option<Vec<Object>> {
        let mut changed = None;
        for (index, object) in objects.iter().enumerate() {
            if let Some(shape) = self.shape(&object.shape) {
                changed.get_or_insert_with(|| objects.to_vec())[index].shape = shape;
            }
        }
        changed
    }

    fn shape(&mut self, shape: &Arc<Shape>) -> Option<Arc<Shape>> {
        if let Some(done) = self.done.get(&Arc::as_ptr(shape)) {
            return done.clone();
        }
        let changed = match &**shape {
            Shape::Primitive(_) => return None,
            Shape::Union(parts) => self.objects(parts).map(Shape::Union),
            Shape::Merge(parts) => self.objects(parts).map(Shape::Merge),
            Shape::Intersection(parts) => self.objects(parts).map(Shape::Intersection),
            fractal => (self.change)(fractal),
        };
        self.done.entry(Arc::as_ptr(shape)).or_insert(changed.map(Arc::new)).clone()
    }
}
