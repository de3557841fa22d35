//! Bakes all the sampled fractals of one frame, and keeps what the next can use again.

use std::sync::Arc;

use super::context::{BakeContext, BakeSettings};
use super::error::BakeError;
use super::ifs::{self, Overlay};
use super::instances::{FractalFilter, SampledFractal, for_each_instance, replace_instances};
use super::quantum::{BakeRequests, HistogramCache};
use super::state::InstanceState;
use crate::scene::ifs::Ifs;
use crate::scene::{Object, Shape};

/// A scene's objects with no `Shape::Quantum` left, and no `Shape::Ifs` but solids.
pub struct Baked {
    pub objects: Vec<Object>,
    pub overlays: Vec<Arc<Overlay>>,
}

/// Results kept from one frame for the next. What a frame does not use is dropped.
#[derive(Default)]
pub struct BakeCache {
    histograms: HistogramCache,
    /// In the order of the last frame's instances.
    figures: Vec<BakedFigure>,
    /// What those were drawn with.
    settings: Option<BakeSettings>,
}

/// One instance of an `ifs` that is no solid, as drawn.
struct BakedFigure {
    /// With `state`, the key in the cache.
    shape: Arc<Shape>,
    state: InstanceState,
    overlay: Option<Arc<Overlay>>,
    proxy: Object,
}

/// Replaces each sampled fractal among `objects` by an object that rays can meet.
pub fn bake(
    objects: &[Object],
    context: BakeContext,
    cache: &mut BakeCache,
) -> Result<Baked, BakeError> {
    // All instances of a quantum fractal share one texture, which has to suit the largest.
    let mut requests = BakeRequests::default();
    for_each_instance(objects, FractalFilter::Untraceable, &mut |fractal, state| {
        if let SampledFractal::Quantum(quantum) = fractal {
            requests.add(quantum, state, context.view);
        }
    })?;
    let textures = requests.bake(context, &mut cache.histograms)?;

    let settings = Some(context.settings());
    let mut cached = std::mem::take(&mut cache.figures);
    if cache.settings != settings {
        cached.clear();
    }
    let mut cached = cached.into_iter();
    let mut figures = Vec::new();
    let mut replace =
        |shape: &Arc<Shape>, fractal: SampledFractal, state: &InstanceState| match fractal {
            SampledFractal::Quantum(quantum) => Ok(Some(textures.object(quantum, state))),
            SampledFractal::Ifs(ifs) => {
                // A stale figure is freed before its successor is drawn.
                let reusable = cached.next().filter(|figure| figure.is_of(shape, state));
                let figure = match reusable {
                    Some(figure) => figure,
                    None => BakedFigure::new(shape, ifs, state, context)?,
                };
                let proxy = figure.proxy.clone();
                figures.push(figure);
                Ok(Some(proxy))
            }
        };
    let objects = replace_instances(objects, FractalFilter::Untraceable, &mut replace)?;

    let overlays = figures.iter().filter_map(|figure| figure.overlay.clone()).collect();
    if !context.is_cancelled() {
        cache.figures = figures;
        cache.settings = settings;
    }
    Ok(Baked { objects, overlays })
}

impl BakedFigure {
    fn new(
        shape: &Arc<Shape>,
        ifs: &Ifs,
        state: &InstanceState,
        context: BakeContext,
    ) -> Result<Self, BakeError> {
        let proxy = ifs::proxy(ifs, state, context);
        let overlay = if state.visibility.image && ifs::can_overlay(state, context) {
            ifs::draw_overlay(ifs, state, context)?.map(Arc::new)
        } else {
            None
        };
        Ok(Self { shape: shape.clone(), state: state.clone(), overlay, proxy })
    }

    fn is_of(&self, shape: &Arc<Shape>, state: &InstanceState) -> bool {
        Arc::ptr_eq(&self.shape, shape) && self.state.is_same(state)
    }
}
