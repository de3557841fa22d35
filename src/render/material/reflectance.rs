//! How much light a mirror or a metal reflects, by POV-Ray's formulas.

use std::f64::consts::FRAC_2_PI;

use crate::render::lanes::outlined_pow;
use crate::scene::texture::Reflection;
use crate::simd::{Real, Xyz};

/// The specular reflectance for the cosine of the angle of incidence. `ior` is the index of
/// refraction behind the surface over that before it.
#[inline(always)]
pub fn specular_reflectance<V: Real>(
    reflection: &Reflection,
    cosine: V,
    ior: V,
    pigment: Xyz<V>,
) -> Xyz<V> {
    let simd = cosine.simd();
    let cosine = cosine.clamp(0.0, 1.0);
    let mut reflectance = Xyz::splat(simd, reflection.min);
    if reflection.min != reflection.max {
        let grazing = if reflection.fresnel {
            fresnel_dielectric(cosine, ior)
        } else {
            outlined_pow(-cosine + 1.0, reflection.falloff.into())
        };
        reflectance = reflectance.plus(Xyz::splat(simd, reflection.max - reflection.min), grazing);
    }
    if reflection.metallic == 0.0 {
        reflectance
    } else {
        reflectance * metallic_tint(reflection.metallic, cosine, pigment)
    }
}

/// Fresnel's reflectance for unpolarised light, in the form of Cook and Torrance (1982). The small
/// constants keep the denominators from zero.
#[inline(always)]
fn fresnel_dielectric<V: Real>(cosine: V, ior: V) -> V {
    let g = ior.mul_add(ior, cosine.mul_add(cosine, -1.0)).max(0.0).sqrt();
    let sum = g + cosine + 1e-12;
    let difference = g - cosine;
    let perpendicular = difference / sum;
    // The amplitude for light polarised in the plane of incidence, over `perpendicular`.
    let ratio = cosine.mul_add(sum, -1.0) / cosine.mul_add(difference, 1.0 + 1e-6);
    (perpendicular * perpendicular * ratio.mul_add(ratio, 1.0) * 0.5).min(1.0)
}

/// The colour that a metal gives to what it reflects: its pigment, except at a grazing angle.
#[inline(always)]
pub fn metallic_tint<V: Real>(metallic: f32, cosine: V, pigment: Xyz<V>) -> Xyz<V> {
    // POV-Ray's fit of the Fresnel term: a / (x - 1.12)² - b, for an angle of x quarter turns.
    let from_pole = acos(cosine).mul_add(FRAC_2_PI, -1.12);
    let fresnel = (from_pole * from_pole).recip().mul_add(0.014_567_225, -0.011_612_903);
    let strength = (-fresnel.clamp(0.0, 1.0) + 1.0) * f64::from(metallic);
    let white = Xyz::uniform(cosine.constant(1.0));
    white.plus(pigment - white, strength)
}

/// The arc cosine from 0 to 1, by formula 4.4.45 of Abramowitz and Stegun.
#[inline(always)]
fn acos<V: Real>(x: V) -> V {
    let series = x.mul_add(-0.018_729_3, 0.074_261);
    let series = series.mul_add(x, -0.212_114_4);
    let series = series.mul_add(x, 1.570_728_8);
    (-x + 1.0).max(0.0).sqrt() * series
}
