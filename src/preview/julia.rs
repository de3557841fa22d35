//! The sliders of a scene that declares none: c and the slice distance of its first Julia solid,
//! as far as it has them.

use super::protocol::{Slider, SliderValues};
use super::text;
use crate::formula::algebra::Algebra;
use crate::fractal::julia::{ComplexFunction, Julia, Recurrence, Slice};
use crate::scene::visit::{find_leaf, replace_leaves};
use crate::scene::{Object, Shape};

/// The names of the sliders for c, as a scene would write its components.
const C_SLIDERS: [&str; 4] = ["c.x", "c.y", "c.z", "c.t"];
/// The name of the slider for the slice's distance.
const SLICE_SLIDER: &str = "slice";
/// A slider runs at least this far each way from 0, which takes in nearly all connected solids.
const MIN_RADIUS: f64 = 1.5;
/// Fine enough that a solid changes smoothly as a slider moves.
const STEP: f64 = 0.001;

/// The first Julia solid in the order of the text.
pub fn first(objects: &[Object]) -> Option<Julia> {
    find_leaf(objects, |leaf| match leaf {
        Shape::Julia(julia) => Some(julia.clone()),
        _ => None,
    })
}

/// The sliders of `julia`, at its own values. A Mandelbrot solid has no c, and a triplex no slice.
pub fn sliders(julia: &Julia) -> Vec<Slider> {
    let slider = |name: &str, declared: f64, help: &str| {
        let radius = declared.abs().ceil().max(MIN_RADIUS);
        let name = name.to_owned();
        let help = help.to_owned();
        Slider { name, min: -radius, max: radius, step: STEP, declared, help }
    };
    let components = C_SLIDERS.iter().zip(constant(julia));
    let c = components.map(|(name, value)| slider(name, *value, "A component of c"));
    let distance = julia.slice.distance();
    let slice = slider(SLICE_SLIDER, distance, "The slice's distance from the origin");
    c.chain(has_slice(julia).then_some(slice)).collect()
}

/// The components of c that a scene can give.
fn constant(julia: &Julia) -> &[f64] {
    let count = if julia.is_mandelbrot() { 0 } else { julia.algebra().dimension() };
    &julia.c.as_slice()[..count]
}

fn has_slice(julia: &Julia) -> bool {
    julia.algebra() != Algebra::Triplex
}

/// `julia` with the values of the sliders that have been moved.
pub fn adjusted(julia: &Julia, values: &SliderValues) -> Julia {
    let mut c = julia.c;
    for (component, name) in c.iter_mut().zip(C_SLIDERS).take(constant(julia).len()) {
        *component = values.get(name).copied().unwrap_or(*component);
    }
    let distance = values.get(SLICE_SLIDER).filter(|_| has_slice(julia));
    let slice = distance.and_then(|&distance| Slice::new(julia.slice.normal(), distance).ok());
    Julia { c, slice: slice.unwrap_or(julia.slice), ..julia.clone() }
}

/// `objects` with `new` in place of every copy of the solid `old`.
pub fn replaced(objects: &[Object], old: &Julia, new: &Julia) -> Vec<Object> {
    replace_leaves(objects, |leaf| match leaf {
        Shape::Julia(julia) if julia == old => Some(Shape::Julia(new.clone())),
        _ => None,
    })
}

/// The solid's own block, without the texture and transforms that its object may have.
/// `precision` and `bailout` are left out where they have their defaults.
pub fn text(julia: &Julia) -> String {
    let recurrence = match &julia.recurrence {
        Recurrence::QuaternionSqr => None,
        Recurrence::QuaternionCube => Some("cube".to_owned()),
        Recurrence::Hypercomplex(ComplexFunction::Pwr(a, b)) => {
            Some(format!("hypercomplex pwr({a}, {b})"))
        }
        Recurrence::Hypercomplex(function) => {
            Some(format!("hypercomplex {function:?}").to_lowercase())
        }
        Recurrence::Formula(solid) => Some(format!("{} {}", julia.algebra().name(), solid.text)),
    };
    let normal = text::rounded(julia.slice.normal().as_slice(), 9);
    let distance = text::exact(&[julia.slice.distance()]);
    let items = [
        (!julia.is_mandelbrot()).then(|| text::exact(constant(julia))),
        recurrence,
        has_slice(julia).then(|| format!("slice {normal}, {distance}")),
        Some(format!("max_iteration {}", julia.iterations)),
        (julia.precision != 20.0).then(|| format!("precision {}", julia.precision)),
        (julia.bailout != 4.0).then(|| format!("bailout {}", julia.bailout)),
    ];
    text::block(julia.keyword(), &items.into_iter().flatten().collect::<Vec<_>>())
}
