//! The pictures of a frame's quantum fractals, each sampled once, and the objects that wear them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::picture::{Picture, Tones};
use super::plan::{Plan, resolution};
use crate::bake::{Context, Error, Placed, Ramp};
use crate::fractal::density::{MAX_CELLS, Tone};
use crate::fractal::quantum::{Chart, Hemisphere};
use crate::geometry::shapes::{Disc, Polygon, Sphere};
use crate::math::{Transform, Vec3};
use crate::scene::quantum::Quantum;
use crate::scene::texture::Layer;
use crate::scene::{Finish, Object, Pigment, PlacedTexture, Shape, Texture, View};

/// A glaze: the highlight shows the globe's roundness, and is too small to hide the pattern.
const GLOBE_FINISH: Finish =
    Finish { diffuse: 0.85, specular: 0.25, roughness: 0.004, ..Finish::STUDIO };

/// The histograms of the last frame.
#[derive(Default)]
pub struct Samples(Vec<Sample>);

struct Sample {
    plan: Plan,
    hits: Vec<f32>,
    toned: Vec<(Tone, Arc<Tones>)>,
}

impl Sample {
    fn tones(&mut self, tone: Tone) -> Arc<Tones> {
        if let Some((_, tones)) = self.toned.iter().find(|toned| toned.0 == tone) {
            return tones.clone();
        }
        let tones = Arc::new(Tones::new(self.plan.grid, &self.hits, tone));
        self.toned.push((tone, tones.clone()));
        tones
    }
}

/// The resolution that each of a frame's fractals needs.
#[derive(Default)]
pub struct Wishes<'a>(FxHashMap<*const Quantum, (&'a Quantum, u32)>);

impl<'a> Wishes<'a> {
    pub fn add(&mut self, quantum: &'a Quantum, placed: &Placed, view: &View) {
        let seen = placed.visibility;
        if seen.image || seen.reflection || seen.shadow {
            let (_, finest) = self.0.entry(quantum).or_insert((quantum, 0));
            *finest = resolution(quantum, placed, view).max(*finest);
        }
    }

    /// Samples what `samples` lacks, and leaves in it just what this frame uses.
    pub fn paint(self, context: Context, samples: &mut Samples) -> Result<Gallery, Error> {
        let mut plans: Vec<(Plan, Vec<&Quantum>)> = Vec::new();
        for (quantum, resolution) in self.0.into_values() {
            let plan = Plan::for_picture(quantum, resolution, context);
            match plans.iter_mut().find(|(known, _)| *known == plan) {
                Some((_, users)) => users.push(quantum),
                None => plans.push((plan, vec![quantum])),
            }
        }
        let cells = plans.iter().map(|(plan, _)| plan.grid.cell_count()).sum();
        if cells > MAX_CELLS {
            return Err(Error::TooManyCells(cells));
        }

        let kept = &mut samples.0;
        kept.retain(|sample| plans.iter().any(|(plan, _)| *plan == sample.plan));
        let mut pictures = FxHashMap::default();
        for (plan, users) in plans {
            let mut sample = match kept.iter().position(|sample| sample.plan == plan) {
                Some(index) => kept.swap_remove(index),
                None => {
                    let hits = plan.hits(context);
                    if context.run().is_cancelled() {
                        break;
                    }
                    Sample { plan, hits, toned: Vec::new() }
                }
            };
            for quantum in users {
                let ramp = Arc::new(Ramp::new(&quantum.palette, context.gamma));
                let picture = Picture::new(sample.tones(quantum.tone), ramp);
                pictures.insert(std::ptr::from_ref(quantum), picture);
            }
            kept.push(sample);
        }
        Ok(Gallery(pictures))
    }
}

pub struct Gallery(FxHashMap<*const Quantum, Picture>);

impl Gallery {
    /// The globe or flat picture, in the fractal's own space. One that no ray sees is left bare.
    pub fn object(&self, quantum: &Quantum, placed: &Placed) -> Object {
        let picture = self.0.get(&std::ptr::from_ref(quantum));
        let texture = picture.map(|picture| Arc::new(texture(picture, quantum, placed)));
        Object { texture, ..Object::new(shape(quantum)) }
    }
}

/// A globe keeps the finish and the bumps of whatever texture the scene gives it.
fn texture(picture: &Picture, quantum: &Quantum, placed: &Placed) -> PlacedTexture {
    let given = placed.texture.as_ref().and_then(|given| match &*given.texture {
        Texture::Layers(layers) => Some((layers.last()?, given.placement)),
        Texture::Patterned(_) => None,
    });
    let (finish, normal, placement) = match given {
        _ if quantum.is_flat() => (Finish::UNLIT, None, Transform::IDENTITY),
        Some((layer, placement)) => (layer.finish.clone(), layer.normal.clone(), placement),
        None => (GLOBE_FINISH, None, Transform::IDENTITY),
    };
    let pigment = Pigment::Painted(Arc::new(picture.in_texture_space(placement)));
    let texture = Arc::new(Texture::Layers(vec![Layer { pigment, normal, finish }]));
    PlacedTexture { texture, placement }
}

fn shape(quantum: &Quantum) -> Shape {
    let disc = |x: f64| {
        let disc = Disc { center: Vec3::x() * x, normal: -Vec3::z(), radius: 1.0, hole: 0.0 };
        Shape::from(disc)
    };
    match (quantum.chart, quantum.hemisphere) {
        (Chart::Spherical, _) => Sphere::shape(Vec3::zeros(), 1.0),
        (Chart::Equirectangular, _) => {
            let corners = quantum.bounds().corners();
            Polygon::new(vec![[0, 2, 3, 1].map(|at| corners[at]).into()]).into()
        }
        (_, Hemisphere::Both) => Shape::Union([-1.0, 1.0].map(|x| Object::new(disc(x))).into()),
        _ => disc(0.0),
    }
}
