//! Turns the sampled fractals of a scene into things that rays can meet, or into numbers.

pub mod ifs;
mod instance;
pub mod quantum;
mod ramp;
#[cfg(test)]
mod tests;
mod tour;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use instance::{Counts, Fractal, MAX_POINTS, Values, copies, only};
use ramp::Ramp;
use tour::{MAX_REPEATED_OBJECTS, Purpose, Tour};

use crate::fractal::density::{MAX_CELLS, Run};
use crate::math::Transform;
use crate::scene::ifs::Ifs;
use crate::scene::{Background, Gamma, Object, PlacedTexture, Shape, View, Visibility};
use crate::simd::Level;

/// The most shapes that a ray may have to try, on average.
pub const MAX_CROWDING: f64 = 1e7;

/// What sampling depends on, besides the fractal.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub view: &'a View,
    pub gamma: Gamma,
    pub background: Background,
    pub seed: u64,
    pub level: Level,
    /// Once this is set, work stops early and its result is not used.
    pub cancel: &'a AtomicBool,
}

impl<'a> Context<'a> {
    fn run(&self) -> Run<'a> {
        Run { seed: self.seed, level: self.level, cancel: self.cancel }
    }
}

/// Where one copy of a fractal stands, with all that it inherits from the objects around it.
#[derive(Clone, Debug)]
pub struct Placed {
    pub to_world: Transform,
    /// The innermost texture, placed in the fractal's own space.
    pub texture: Option<PlacedTexture>,
    /// Whether it is part of an intersection or a merge, is clipped, or clips.
    pub cut: bool,
    pub visibility: Visibility,
}

impl Placed {
    /// At the top of a scene.
    pub const FREE: Self = Self {
        to_world: Transform::IDENTITY,
        texture: None,
        cut: false,
        visibility: Visibility::ALL,
    };

    fn is_same(&self, other: &Self) -> bool {
        let key = |placed: &Self| {
            let texture = placed.texture.as_ref();
            let texture = texture.map(|own| (Arc::as_ptr(&own.texture), own.placement));
            (placed.to_world, texture, placed.cut, placed.visibility)
        };
        key(self) == key(other)
    }
}

/// Samples kept from one frame for the next. What a frame does not use is dropped.
#[derive(Default)]
pub struct Cache {
    samples: quantum::Samples,
    /// In the order of the last frame's figures.
    figures: Vec<Figure>,
    /// What those were drawn for.
    setting: Option<(View, Gamma, Background, u64, Level)>,
}

/// One copy of an `ifs` that is no solid, as drawn.
struct Figure {
    shape: Arc<Shape>,
    placed: Placed,
    overlay: Option<Arc<ifs::Overlay>>,
    stand_in: Object,
}

impl Figure {
    fn new(object: &Object, ifs: &Ifs, placed: &Placed, context: Context) -> Result<Self, Error> {
        let (overlay, stand_in) = ifs::draw(ifs, placed, context)?;
        let (shape, overlay) = (object.shape.clone(), overlay.map(Arc::new));
        Ok(Self { shape, placed: placed.clone(), overlay, stand_in })
    }
}

/// A scene's objects with no `Shape::Quantum` left, and no `Shape::Ifs` but solids.
pub struct Baked {
    pub objects: Vec<Object>,
    pub overlays: Vec<Arc<ifs::Overlay>>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("this output needs one `quantum_fractal` or `ifs`, and the scene has none")]
    NoFractal,
    #[error("this output needs one `quantum_fractal` or `ifs`, and the scene has {0}")]
    SeveralFractals(usize),
    #[error(
        "the groups that hold a `quantum_fractal` or `ifs` are copied too often: their copies \
        have more than {MAX_REPEATED_OBJECTS} parts"
    )]
    TooManyCopies,
    #[error(
        "the scene's quantum fractals have {0} cells together, and the limit is {MAX_CELLS}; \
        give them a lower `resolution`"
    )]
    TooManyCells(usize),
    #[error(
        "this `quantum_fractal` has {0} jumps, and at most {MAX_POINTS} points can be exported; \
        give it fewer `jumps`, or use `--pass counts`"
    )]
    TooManyJumps(u64),
    #[error(
        "`markov` gives a distribution and no points; use `jumps` for points, or `--pass counts` \
        for the distribution"
    )]
    MarkovHasNoPoints,
    #[error(
        "copies of objects overlap so heavily that a ray would have to try more than \
        {MAX_CROWDING} of them; look for a loop that declares an object from several copies of itself"
    )]
    Crowded,
    #[error(transparent)]
    Ifs(#[from] ifs::Error),
}

pub fn bake(objects: &[Object], context: Context, cache: &mut Cache) -> Result<Baked, Error> {
    // All copies of a quantum fractal share one picture, which has to suit the largest.
    let mut wishes = quantum::Wishes::default();
    Tour::run(objects, Purpose::Baking, &mut |_, fractal, placed| {
        if let Fractal::Quantum(quantum) = fractal {
            wishes.add(quantum, placed, context.view);
        }
        Ok(None)
    })?;
    let gallery = wishes.paint(context, &mut cache.samples)?;

    let Context { view, gamma, background, seed, level, .. } = context;
    let setting = Some((view.clone(), gamma, background, seed, level));
    let mut earlier = std::mem::take(&mut cache.figures).into_iter();
    if cache.setting != setting {
        earlier = Default::default();
    }
    let mut figures = Vec::new();
    let objects = Tour::run(objects, Purpose::Baking, &mut |object, fractal, placed| {
        let ifs = match fractal {
            Fractal::Quantum(quantum) => return Ok(Some(gallery.object(quantum, placed))),
            Fractal::Ifs(ifs) => ifs,
        };
        let unchanged =
            |old: &Figure| Arc::ptr_eq(&old.shape, &object.shape) && old.placed.is_same(placed);
        let figure = match earlier.next().filter(unchanged) {
            Some(figure) => figure,
            None => Figure::new(object, ifs, placed, context)?,
        };
        let stand_in = figure.stand_in.clone();
        figures.push(figure);
        Ok(Some(stand_in))
    })?;

    let overlays = figures.iter().filter_map(|figure| figure.overlay.clone()).collect();
    if !context.run().is_cancelled() {
        (cache.figures, cache.setting) = (figures, setting);
    }
    Ok(Baked { objects, overlays })
}
