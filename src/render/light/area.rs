//! The points at which an area light is sampled.

use crate::render::lanes::Vec3fx16;
use crate::scene::AreaLight;
use crate::simd::{F32x16, Real, Simd, Xyz};

/// Each run of this many points of a lattice lies close together.
pub const CLUSTER_SIZE: usize = 4;
/// The sizes of the lattices, from that for the faintest penumbra up. The last is the least that
/// shows no bands in one of full contrast, whatever the light's own grid.
const LATTICE_SIZES: [usize; 5] = [8, 20, 36, 56, 88];
/// Bounds the time that a light with a huge grid takes.
const MAX_LATTICE_SIZE: usize = 1024;
/// A penumbra of this amplitude or more takes the largest lattice. One point of a smaller lattice
/// then changes a pixel by less than one level of 255.
const FULL_AMPLITUDE: f32 = 0.6;
/// With this many probes a hit has one in each quarter of the light.
const MIN_PROBES: usize = 4;
/// The points that POV-Ray would test first at every hit are shared between this many hits: half a
/// packet.
const HITS_PER_PROBE_GRID: usize = 8;
/// Points around the unit square.
const RIM: [[f64; 2]; 8] = [
    [-0.5, -0.5],
    [0.0, -0.5],
    [0.5, -0.5],
    [0.5, 0.0],
    [0.5, 0.5],
    [0.0, 0.5],
    [-0.5, 0.5],
    [-0.5, 0.0],
];
/// The step of a Fibonacci lattice along its second axis.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// A point of a light, with coordinates from -1/2 to 1/2 along its axes.
pub type LightPoint = [f32; 2];

/// An area light, made ready for sampling.
pub struct AreaSamples {
    /// From the smallest to the largest. Each is in the order of a k-d tree's leaves, so that any
    /// run of its points is a compact stratum of the light.
    pub lattices: Vec<Vec<LightPoint>>,
    /// The corners of the light, and the middles of its sides.
    pub rim: Vec<LightPoint>,
    /// How many shadow rays a pixel spends on finding out whether it is in a penumbra.
    pub probes: usize,
    light: AreaLight,
}

impl AreaSamples {
    pub fn new(light: &AreaLight) -> Self {
        let [columns, rows] = light.counts.map(|count| count as usize);
        let grid_size = (columns * rows).min(MAX_LATTICE_SIZE).next_multiple_of(CLUSTER_SIZE);
        let mut sizes = LATTICE_SIZES.to_vec();
        sizes.extend(sizes.last().is_some_and(|&last| grid_size > last).then_some(grid_size));

        let probe_side = 2_usize.saturating_pow(light.adaptive).saturating_add(1);
        let probe_grid = (columns.min(probe_side) * rows.min(probe_side)).min(MAX_LATTICE_SIZE);
        Self {
            lattices: sizes.into_iter().map(|size| fibonacci_lattice(light, size)).collect(),
            rim: RIM.map(|point| onto_light(light, point)).into(),
            probes: probe_grid.div_ceil(HITS_PER_PROBE_GRID).max(MIN_PROBES),
            light: *light,
        }
    }

    pub fn largest_lattice(&self) -> &[LightPoint] {
        &self.lattices[self.lattices.len() - 1]
    }

    /// The index of the smallest lattice that is smooth in a penumbra of this amplitude.
    pub fn lattice_for(&self, amplitude: f32) -> usize {
        let wanted = self.largest_lattice().len() as f32 * amplitude / FULL_AMPLITUDE;
        let too_small = self.lattices.partition_point(|lattice| (lattice.len() as f32) < wanted);
        too_small.min(self.lattices.len() - 1)
    }

    /// From the light's centre to its points at `u`, `v`. The hits see that centre along
    /// `to_light`.
    #[inline(always)]
    pub fn offset<S: Simd>(
        &self,
        u: F32x16<S>,
        v: F32x16<S>,
        to_light: Vec3fx16<S>,
    ) -> Vec3fx16<S> {
        let [u_axis, v_axis] = self.light.axes;
        if !self.light.orient {
            let along_u = Vec3fx16::splat(u.simd(), u_axis).scaled(u);
            return along_u.plus(Xyz::splat(u.simd(), v_axis), v);
        }
        let (tangent, bitangent) = orthonormal_basis(to_light);
        tangent.scaled(u * u_axis.norm()).plus(bitangent, v * v_axis.norm())
    }
}

/// No two points of a Fibonacci lattice share a row or a column, so each adds a level of grey.
fn fibonacci_lattice(light: &AreaLight, size: usize) -> Vec<LightPoint> {
    let point = |index: usize| {
        // Counting from the middle makes the lattice symmetric, so that all sizes have one centre.
        let steps = index as f64 - (size - 1) as f64 / 2.0;
        let u = steps / size as f64;
        let v = (steps * GOLDEN_RATIO + 0.5).rem_euclid(1.0) - 0.5;
        onto_light(light, [u, v])
    };
    let mut points: Vec<LightPoint> = (0..size).map(point).collect();
    sort_into_strata(&mut points, light.axes.map(|axis| axis.norm() as f32));
    points
}

/// Takes a point of the unit square to the light's own shape.
fn onto_light(light: &AreaLight, [u, v]: [f64; 2]) -> LightPoint {
    let [columns, rows] = light.counts;
    // A light with one column or one row is a line, which `u` runs along.
    let on_square = match (columns > 1, rows > 1) {
        (true, true) => [u, v],
        (true, false) => [u, 0.0],
        (false, true) => [0.0, u],
        (false, false) => [0.0; 2],
    };
    let point = if light.circular { square_to_disc(on_square) } else { on_square };
    point.map(|coordinate| coordinate as f32)
}

/// Halves `points` across their longer extent, again and again, down to clusters.
fn sort_into_strata(points: &mut [LightPoint], axis_lengths: [f32; 2]) {
    if points.len() <= CLUSTER_SIZE {
        return;
    }
    let extent = |axis: usize| {
        let coordinates = points.iter().map(|point| point[axis] * axis_lengths[axis]);
        coordinates.clone().fold(f32::MIN, f32::max) - coordinates.fold(f32::MAX, f32::min)
    };
    let axis = usize::from(extent(1) > extent(0));
    points.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
    let (lower, upper) = points.split_at_mut((points.len() / 2).next_multiple_of(CLUSTER_SIZE));
    sort_into_strata(lower, axis_lengths);
    sort_into_strata(upper, axis_lengths);
}

/// Moves a point of a square towards the centre, so that concentric squares become circles.
fn square_to_disc([u, v]: [f64; 2]) -> [f64; 2] {
    if u == 0.0 && v == 0.0 {
        return [u, v];
    }
    let scale = u.abs().max(v.abs()) / u.hypot(v);
    [u * scale, v * scale]
}

/// Two unit vectors across a third (Duff and others, "Building an Orthonormal Basis, Revisited",
/// 2017).
#[inline(always)]
fn orthonormal_basis<V: Real>(Xyz { x, y, z }: Xyz<V>) -> (Xyz<V>, Xyz<V>) {
    let sign = z.constant(1.0).copysign(z);
    let a = -(sign + z).recip();
    let b = x * y * a;
    let tangent = Xyz::new((sign * x * x).mul_add(a, 1.0), sign * b, -(sign * x));
    let bitangent = Xyz::new(b, (y * y).mul_add(a, sign), -y);
    (tangent, bitangent)
}
