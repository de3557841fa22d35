//! Diffuse and glossy reflection, by POV-Ray's formulas.

use super::reflectance::metallic_tint;
use crate::geometry::{Columns, LaneMask};
use crate::render::lanes::{Rgbx16, Vec3fx16, Vec3x16, outlined_pow};
use crate::scene::Finish;
use crate::simd::elementary::pow;
use crate::simd::{F32x16, Mask, Real, Simd, Xyz};

/// Keeps a highlight's exponent finite where `roughness` is zero.
const MAX_LOBE_EXPONENT: f32 = 1e9;

/// The BRDF of one layer of texture on some of a packet's hits: Lambert's diffuse term, and the
/// highlights of Phong and of Blinn.
#[derive(Default)]
#[repr(C, align(64))]
pub struct LayerBrdf {
    /// The shading normal: with bumps, on the ray's side.
    pub normal: Columns<f32>,
    /// The pigment times its opacity.
    pub albedo: Columns<f32>,
    pub pigment: Columns<f32>,
    /// The path's throughput, times what the layers above let through.
    pub throughput: Columns<f32>,
    pub lanes: LaneMask,
    /// An index into `ShadingQueue::finishes`.
    pub finish: usize,
}

impl LayerBrdf {
    /// What reaches the camera of unit light: the BRDF times the cosine and the throughput. `view`
    /// is the direction of the rays that made the hits.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &self,
        finish: &Finish,
        to_light: Vec3fx16<S>,
        view: &Columns<f64>,
        highlights: bool,
    ) -> Rgbx16<S> {
        let simd = to_light.x.simd();
        let normal = Vec3fx16::load(simd, &self.normal);
        let cosine = normal.dot(to_light);
        let lit = F32x16::mask(simd, self.lanes.into()) & cosine.gt(0.0);
        let cosine = cosine.clamp(0.0, 1.0);

        let lambert = if finish.brilliance == 1.0 {
            cosine
        } else {
            outlined_pow(cosine, finish.brilliance.into())
        };
        let albedo = Rgbx16::load(simd, &self.albedo);
        let mut reflected = albedo.scaled(lambert * f64::from(finish.diffuse));

        if highlights && (finish.phong != 0.0 || finish.specular != 0.0) && lit.any() {
            let view = Vec3x16::load(simd, view).narrow();
            let glossy = highlight(finish, normal, to_light, view);
            reflected = if finish.metallic == 0.0 {
                reflected + Xyz::uniform(glossy)
            } else {
                let pigment = Rgbx16::load(simd, &self.pigment);
                reflected.plus(metallic_tint(finish.metallic, cosine, pigment), glossy)
            };
        }
        (reflected * Xyz::load(simd, &self.throughput)).only(lit)
    }
}

/// The sum of Phong's lobe around the mirror direction and Blinn's around the half vector.
#[inline(always)]
fn highlight<V: Real>(finish: &Finish, normal: Xyz<V>, to_light: Xyz<V>, view: Xyz<V>) -> V {
    let mut sum = normal.x.constant(0.0);
    if finish.phong != 0.0 {
        let cosine = view.reflected(normal).dot(to_light);
        sum = cosine_lobe(cosine, finish.phong_size) * f64::from(finish.phong);
    }
    if finish.specular != 0.0 {
        let half_vector = to_light - view;
        let cosine = half_vector.dot(normal) / half_vector.length();
        let lobe = cosine_lobe(cosine, finish.roughness.recip());
        sum = lobe.mul_add(f64::from(finish.specular), sum);
    }
    sum
}

#[inline(always)]
fn cosine_lobe<V: Real>(cosine: V, exponent: f32) -> V {
    pow(cosine.clamp(0.0, 1.0), exponent.min(MAX_LOBE_EXPONENT).into()).only(cosine.gt(0.0))
}
