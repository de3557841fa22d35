//! Ambient occlusion from the scene's distance field, sampled along each hit's normal.
//!
//! Above an open surface, the nearest surface is the hit's own. Where another is nearer, it hides
//! some of the sky. No rays are cast, so there is no noise. The samples of an anti-aliased pixel
//! that lie on the same face share their probes.

use crate::geometry::{Packet, QueryPoint, each_lane, get_lane};
use crate::math::Vec3;
use crate::render::material::ShadingQueue;
use crate::render::scene::RenderScene;

/// The heights at which the distance is sampled, as shares of the picture's shorter side at the
/// hit, and how much each counts. Going by the picture gives a close-up the same look as a whole
/// solid.
const PROBES: [(f64, f32); 5] =
    [(0.003, 0.25), (0.008, 0.4), (0.02, 0.55), (0.05, 0.6), (0.12, 0.55)];
/// Hits share their probes if they are within this many pixels, as the centres of two seldom are.
const MAX_SHARED_PIXELS: f64 = 0.9;
/// They also have to be within this share of the lowest probe's height.
const MAX_SHARED_HEIGHT: f64 = 0.4;
/// And the cosine between their normals has to be at least this, which is 20 degrees.
const MIN_SHARED_COSINE: f64 = 0.94;
/// A hit is compared with this many of the latest lines, as a pixel seldom shows more faces.
const SHARED_CANDIDATES: usize = 4;
/// The probes in one query: enough to fill any lanes, and few enough to stay in the cache.
const BATCH: usize = 256;

/// The line along which the distance is sampled, above the mean of some hits.
struct ProbeLine {
    origin: Vec3,
    normal: Vec3,
    /// How long the picture's shorter side is at the hit.
    picture_size: f64,
    /// How many hits share it.
    hits: f64,
}

/// Lowers the `sky_visibility` of each hit that responds to light.
pub fn estimate(scene: &RenderScene, wavefront: &[Packet], shading: &mut ShadingQueue) {
    let (lines, line_of_hit) = probe_lines(scene, wavefront, shading);
    let mut visibilities = vec![1.0; lines.len()];
    let mut probes = Vec::with_capacity(BATCH);
    for (lines, visibilities) in lines.chunks(BATCH).zip(visibilities.chunks_mut(BATCH)) {
        for (relative_height, weight) in PROBES {
            probes.clear();
            probes.extend(lines.iter().map(|line| {
                let height = relative_height * line.picture_size;
                QueryPoint { point: line.origin + line.normal * height, size: height }
            }));
            let distances = scene.world.occluder_distances(scene.view.camera.location, &probes);
            for ((visibility, distance), probe) in
                visibilities.iter_mut().zip(distances).zip(&probes)
            {
                let occlusion = 1.0 - ((distance / probe.size) as f32).clamp(0.0, 1.0);
                *visibility *= 1.0 - weight * occlusion;
            }
        }
    }
    let mut line_of_hit = line_of_hit.into_iter();
    for points in shading.points.iter_mut() {
        for (lane, line) in each_lane(points.lanes).zip(&mut line_of_hit) {
            points.sky_visibility[lane] *= visibilities[line as usize];
        }
    }
}

/// The lines, and for each hit in order the index of its own.
fn probe_lines(
    scene: &RenderScene,
    wavefront: &[Packet],
    shading: &ShadingQueue,
) -> (Vec<ProbeLine>, Vec<u32>) {
    let size = scene.view.size;
    let pixels = f64::from(size.width.min(size.height));
    let max_apart = max_shared_distance(pixels);
    let mut lines = Vec::new();
    let mut line_of_hit = Vec::new();
    for (points, shadow_rays) in shading.points.iter().zip(shading.shadow_rays.iter()) {
        for lane in each_lane(points.lanes) {
            let origin = get_lane(&shadow_rays.origin, lane);
            let normal = get_lane(&wavefront[points.packet].normal, lane).cast();
            let picture_size = f64::from(shadow_rays.width[lane]) * pixels;
            let own = ProbeLine { origin, normal, picture_size, hits: 1.0 };
            line_of_hit.push(share_or_push(&mut lines, own, max_apart) as u32);
        }
    }
    for line in lines.iter_mut().filter(|line| line.hits > 1.0) {
        line.normal.normalize_mut();
    }
    (lines, line_of_hit)
}

/// How far apart hits that share a line may be, as a share of a picture's side of so many pixels.
fn max_shared_distance(pixels: f64) -> f64 {
    (MAX_SHARED_PIXELS / pixels).min(MAX_SHARED_HEIGHT * PROBES[0].0)
}

/// Adds one hit's line to a recent line that is alike, or else to the list. Gives the index.
#[inline]
fn share_or_push(lines: &mut Vec<ProbeLine>, own: ProbeLine, max_apart: f64) -> usize {
    let max_squared = (max_apart * own.picture_size).powi(2);
    let is_alike = |&index: &usize| {
        let line = &lines[index];
        (line.origin - own.origin).norm_squared() < max_squared
            && line.normal.dot(&own.normal) >= MIN_SHARED_COSINE
    };
    if let Some(index) = (0..lines.len()).rev().take(SHARED_CANDIDATES).find(is_alike) {
        lines[index].include(own.origin, own.normal);
        return index;
    }
    lines.push(own);
    lines.len() - 1
}

impl ProbeLine {
    /// Moves to the mean with one more hit.
    fn include(&mut self, origin: Vec3, normal: Vec3) {
        self.hits += 1.0;
        let share = self.hits.recip();
        self.origin += (origin - self.origin) * share;
        self.normal += (normal - self.normal) * share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines and each hit's index, for positions in pixels and normals.
    fn shared(pixels: f64, hits: &[([f64; 3], Vec3)]) -> (Vec<ProbeLine>, Vec<usize>) {
        let mut lines = Vec::new();
        let add = |&(origin, normal): &([f64; 3], Vec3)| {
            let own = ProbeLine { origin: origin.into(), normal, picture_size: pixels, hits: 1.0 };
            share_or_push(&mut lines, own, max_shared_distance(pixels))
        };
        let indices = hits.iter().map(add).collect();
        (lines, indices)
    }

    #[test]
    fn a_pixel_has_one_line_above_the_mean_of_each_face() {
        let hits = [
            ([0.0, 0.0, 0.0], Vec3::z()),
            ([0.3, 0.0, 0.0], Vec3::x()),
            ([0.6, 0.0, 0.0], Vec3::z()),
            ([0.0, 0.3, 5.0], Vec3::z()),
            ([0.3, 0.6, 0.0], Vec3::z()),
        ];
        let (lines, indices) = shared(768.0, &hits);
        assert_eq!(indices, [0, 1, 0, 2, 0]);
        assert!((lines[0].origin - Vec3::new(0.3, 0.2, 0.0)).norm() < 1e-12);
    }

    #[test]
    fn other_pixels_and_the_coarse_samples_of_a_small_picture_share_nothing() {
        let row = |spacing: f64| [0.0, 1.0, 2.0].map(|x| ([x * spacing, 0.0, 0.0], Vec3::z()));
        assert_eq!(shared(4000.0, &row(1.0)).1, [0, 1, 2]);
        assert_eq!(shared(100.0, &row(0.33)).1, [0, 1, 2]);
    }
}
