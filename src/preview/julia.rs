//! The sliders of a scene that declares none: c and the slice distance of its first Julia solid.

use std::collections::HashSet;
use std::sync::Arc;

use super::protocol::{Slider, Values};
use super::reshape::reshaped;
use super::text;
use crate::fractal::julia::{Formula, Function, Julia, Slice};
use crate::math::Vec4;
use crate::scene::{Object, Scene, Shape};

const C: [&str; 4] = ["c.x", "c.y", "c.z", "c.t"];
const SLICE: &str = "slice";

/// Shapes are shared, so a walk that did not remember them could take exponential time.
pub fn first(objects: &[Object]) -> Option<Julia> {
    let mut seen = HashSet::new();
    let mut waiting: Vec<&Object> = objects.iter().rev().collect();
    while let Some(object) = waiting.pop() {
        match &*object.shape {
            Shape::Julia(julia) => return Some(julia.clone()),
            Shape::Union(parts) | Shape::Merge(parts) | Shape::Intersection(parts)
                if seen.insert(Arc::as_ptr(&object.shape)) =>
            {
                waiting.extend(parts.iter().rev());
            }
            _ => {}
        }
    }
    None
}

pub fn sliders(julia: &Julia) -> Vec<Slider> {
    let slider = |name: &str, declared: f64, help: &str| {
        let reach = declared.abs().ceil().max(1.5);
        let (name, help) = (name.to_owned(), help.to_owned());
        Slider { name, min: -reach, max: reach, step: 0.001, declared, help }
    };
    let c = C.iter().zip(&julia.c).map(|(name, part)| slider(name, *part, "A component of c"));
    let distance = julia.slice.distance();
    c.chain([slider(SLICE, distance, "The slice's distance from the origin")]).collect()
}

pub fn adjusted(julia: &Julia, values: &Values) -> Julia {
    let c = Vec4::from_fn(|axis, _| values.get(C[axis]).copied().unwrap_or(julia.c[axis]));
    let slice = values.get(SLICE).and_then(|&far| Slice::new(julia.slice.normal(), far).ok());
    Julia { c, slice: slice.unwrap_or(julia.slice), ..julia.clone() }
}

/// Changes every copy of the solid `old`.
pub fn replaced(scene: &Scene, old: &Julia, new: &Julia) -> Scene {
    let is_old = |shape: &Shape| matches!(shape, Shape::Julia(julia) if julia == old);
    reshaped(scene, &|shape| is_old(shape).then(|| Shape::Julia(new.clone())))
}

/// The solid's own block, without the texture and transforms that its object may have.
pub fn text(julia: &Julia) -> String {
    let formula = match julia.formula {
        Formula::QuaternionSqr => None,
        Formula::QuaternionCube => Some("cube".to_owned()),
        Formula::Hypercomplex(Function::Pwr(a, b)) => Some(format!("hypercomplex pwr({a}, {b})")),
        Formula::Hypercomplex(function) => {
            Some(format!("hypercomplex {function:?}").to_lowercase())
        }
    };
    let normal = text::rounded(julia.slice.normal().as_slice(), 9);
    let items = [
        Some(text::exact(julia.c.as_slice())),
        formula,
        Some(format!("slice {normal}, {}", text::exact(&[julia.slice.distance()]))),
        Some(format!("max_iteration {}", julia.iterations)),
        (julia.precision != 20.0).then(|| format!("precision {}", julia.precision)),
        (julia.bailout != 4.0).then(|| format!("bailout {}", julia.bailout)),
    ];
    text::block("julia_fractal", &items.into_iter().flatten().collect::<Vec<_>>())
}
