//! A scene made cheap enough for a draft: the quick, small picture that is shown during a drag.

use crate::scene::ifs::IfsMethod;
use crate::scene::quantum::{Quantum, QuantumMethod};
use crate::scene::visit::replace_leaves;
use crate::scene::{SceneDescription, Shape, Size};

/// The most samples that a draft gets for each of its pixels.
const DRAFT_SAMPLES: u64 = 100;

/// A sampled fractal with a count of its own takes as long in a small picture as in a large one.
/// This gives it no more samples and cells than a draft of `size` can show.
pub fn draft_scene(scene: &SceneDescription, size: Size) -> SceneDescription {
    let objects = replace_leaves(&scene.objects, |leaf| draft_shape(leaf, size));
    SceneDescription { objects, ..scene.clone() }
}

/// `None` if the shape can stay as it is.
fn draft_shape(shape: &Shape, size: Size) -> Option<Shape> {
    let most = DRAFT_SAMPLES * size.whole().pixel_count() as u64;
    match shape {
        Shape::Quantum(fractal) => {
            let method = match fractal.method {
                QuantumMethod::Jumps(Some(jumps)) if jumps > most => QuantumMethod::Jumps(None),
                other => other,
            };
            let resolution = fractal.resolution.filter(|&cells| cells <= size.height);
            Some(Shape::Quantum(Quantum { method, resolution, ..fractal.clone() }))
        }
        Shape::Ifs(figure) => match figure.method {
            IfsMethod::Random { samples: Some(samples), range } if samples > most => {
                let mut figure = figure.clone();
                figure.method = IfsMethod::Random { samples: None, range };
                Some(Shape::Ifs(figure))
            }
            _ => None,
        },
        _ => None,
    }
}
