//! The object that takes a quantum fractal's place: a plain shape, textured with its histogram.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::mipmap::ToneMipmap;
use crate::bake::ramp::ColorRamp;
use crate::bake::state::InstanceState;
use crate::fractal::quantum::{Chart, Hemisphere};
use crate::geometry::shapes::{Disc, Polygon, Sphere};
use crate::math::{Transform, Vec3};
use crate::scene::quantum::Quantum;
use crate::scene::texture::{BakedPigment, TextureLayer};
use crate::scene::{Color, Finish, Object, Pigment, PlacedTexture, Shape, Texture};

/// The highlight shows the globe's roundness, and is too small to hide the pattern.
const GLOBE_FINISH: Finish =
    Finish { diffuse: 0.85, specular: 0.25, roughness: 0.004, ..Finish::STUDIO };

/// The textures of one frame's quantum fractals.
#[derive(Default)]
pub struct BakedTextures {
    by_address: FxHashMap<*const Quantum, DensityTexture>,
}

/// A pigment that filters a histogram's tones, and looks their mean up in a palette.
#[derive(Clone)]
pub struct DensityTexture {
    mipmap: Arc<ToneMipmap>,
    ramp: Arc<ColorRamp>,
    is_opaque: bool,
    /// From the texture's space to the fractal's.
    placement: Transform,
    /// About how much that scales a filter's width.
    width_scale: f64,
}

impl BakedTextures {
    pub fn insert(&mut self, quantum: &Quantum, texture: DensityTexture) {
        self.by_address.insert(quantum, texture);
    }

    /// The globe or flat picture, in the fractal's own space. One that no ray sees has no texture.
    pub fn object(&self, quantum: &Quantum, state: &InstanceState) -> Object {
        let density = self.by_address.get(&std::ptr::from_ref(quantum));
        let texture = density.map(|density| Arc::new(density.for_instance(quantum, state)));
        Object { texture, ..Object::new(shape(quantum)) }
    }
}

impl DensityTexture {
    pub fn new(mipmap: Arc<ToneMipmap>, ramp: ColorRamp) -> Self {
        Self {
            mipmap,
            is_opaque: ramp.is_opaque(),
            ramp: Arc::new(ramp),
            placement: Transform::IDENTITY,
            width_scale: 1.0,
        }
    }

    /// A whole texture with this pigment. A globe keeps the finish and the bumps of whatever
    /// texture the scene gives it, and a flat picture is not lit.
    fn for_instance(&self, quantum: &Quantum, state: &InstanceState) -> PlacedTexture {
        let given = state.texture.as_ref().and_then(|given| match &*given.texture {
            Texture::Layers(layers) => Some((layers.last()?, given.placement)),
            Texture::Patterned(_) => None,
        });
        let (finish, normal, placement) = match given {
            _ if quantum.is_flat() => (Finish::UNLIT, None, Transform::IDENTITY),
            Some((layer, placement)) => (layer.finish.clone(), layer.normal.clone(), placement),
            None => (GLOBE_FINISH, None, Transform::IDENTITY),
        };
        // The bumps move with the texture's placement, and the pigment has to stay on the fractal.
        let width_scale = placement.inverse_linear().amax().recip();
        let pigment = Pigment::Baked(Arc::new(Self { placement, width_scale, ..self.clone() }));
        let texture = Arc::new(Texture::Layers(vec![TextureLayer { pigment, normal, finish }]));
        PlacedTexture { texture, placement }
    }
}

impl BakedPigment for DensityTexture {
    fn color(&self, point: Vec3, width: f64) -> Color {
        let tone = self.mipmap.lookup(self.placement.point(point), width * self.width_scale);
        self.ramp.color(tone)
    }

    fn is_opaque(&self) -> bool {
        self.is_opaque
    }
}

impl fmt::Debug for DensityTexture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("DensityTexture").finish_non_exhaustive()
    }
}

/// The surface that the fractal's chart covers.
fn shape(quantum: &Quantum) -> Shape {
    let disc = |x: f64| {
        let disc = Disc { center: Vec3::x() * x, normal: -Vec3::z(), radius: 1.0, hole: 0.0 };
        Shape::from(disc)
    };
    match (quantum.chart, quantum.hemisphere) {
        (Chart::Spherical, _) => Sphere::shape(Vec3::zeros(), 1.0),
        (Chart::Equirectangular, _) => {
            let corners = quantum.bounds().corners();
            let rectangle = [0, 2, 3, 1].map(|index| corners[index]);
            Polygon::new(vec![rectangle.into()]).into()
        }
        (_, Hemisphere::Both) => Shape::Union([-1.0, 1.0].map(|x| Object::new(disc(x))).into()),
        _ => disc(0.0),
    }
}
