//! Ambient occlusion from the scene's distance field, sampled along each hit's normal.
//!
//! Above an open surface, the nearest surface is the hit's own. Where another is nearer, it hides
//! some of the sky. No rays are cast, so there is no noise.

use crate::geometry::{Packet, QueryPoint, each_lane, get_lane};
use crate::math::Vec3;
use crate::render::material::ShadingQueue;
use crate::render::scene::RenderScene;

/// The heights at which the distance is sampled, as shares of the picture's shorter side at the
/// hit, and how much each counts. Going by the picture gives a close-up the same look as a whole
/// solid.
const PROBES: [(f64, f32); 5] =
    [(0.003, 0.25), (0.008, 0.4), (0.02, 0.55), (0.05, 0.6), (0.12, 0.55)];

/// The line above one hit along which the distance is sampled.
struct ProbeLine {
    origin: Vec3,
    normal: Vec3,
    /// How long the picture's shorter side is at the hit.
    picture_size: f64,
}

/// Lowers the `sky_visibility` of each hit that responds to light.
pub fn estimate(scene: &RenderScene, wavefront: &[Packet], shading: &mut ShadingQueue) {
    let lines = probe_lines(scene, wavefront, shading);
    let mut probes = Vec::with_capacity(lines.len());
    for (relative_height, weight) in PROBES {
        probes.clear();
        probes.extend(lines.iter().map(|line| {
            let height = relative_height * line.picture_size;
            QueryPoint { point: line.origin + line.normal * height, size: height }
        }));
        let distances = scene.world.occluder_distances(scene.view.camera.location, &probes);
        let mut ratios =
            distances.iter().zip(&probes).map(|(distance, probe)| (distance / probe.size) as f32);
        for points in shading.points.iter_mut() {
            for (lane, ratio) in each_lane(points.lanes).zip(&mut ratios) {
                let occlusion = 1.0 - ratio.clamp(0.0, 1.0);
                points.sky_visibility[lane] *= 1.0 - weight * occlusion;
            }
        }
    }
}

fn probe_lines(
    scene: &RenderScene,
    wavefront: &[Packet],
    shading: &ShadingQueue,
) -> Vec<ProbeLine> {
    let size = scene.view.size;
    let pixels = f64::from(size.width.min(size.height));
    let mut lines = Vec::new();
    for (points, shadow_rays) in shading.points.iter().zip(shading.shadow_rays.iter()) {
        lines.extend(each_lane(points.lanes).map(|lane| ProbeLine {
            origin: get_lane(&shadow_rays.origin, lane),
            normal: get_lane(&wavefront[points.packet].normal, lane).cast(),
            picture_size: f64::from(shadow_rays.width[lane]) * pixels,
        }));
    }
    lines
}
