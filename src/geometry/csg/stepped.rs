//! Intervals of a solid that can only give its next hit, such as a prism.

use std::sync::Arc;

use super::intervals::{IntervalSet, Segment};
use crate::geometry::kernels::PacketShape;
use crate::geometry::packet::{Columns, LaneMask, each_lane, get_lane};
use crate::geometry::shapes::kernel::{Interval, Kernel, RayLanes};
use crate::scene::Primitive;
use crate::simd::{Mask, Real, Simd, Xyz};

/// A hit is found again from this fraction of its distance before it: a few units of rounding.
const STEP_BACK: f64 = 4.0 * f64::EPSILON;

/// A closed primitive along which rays step from hit to hit.
///
/// The inside test decides each stretch between two hits. Counting hits would fail where a ray
/// meets an edge, and so hits two faces at once.
pub struct SteppedSolid {
    primitive: Arc<dyn Primitive>,
    kernel: PacketShape,
}

impl SteppedSolid {
    pub(super) fn new(primitive: &Arc<dyn Primitive>, kernel: &PacketShape) -> Self {
        Self { primitive: Arc::clone(primitive), kernel: kernel.clone() }
    }

    /// Removes from `set` the solid's `inside`, or else its outside. `leaf` is the solid's number.
    pub(super) fn subtract_from<V: Real<Scalar = f64>>(
        &self,
        set: &mut IntervalSet<V>,
        ray: &RayLanes<V>,
        inside: bool,
        leaf: f64,
    ) {
        ray.near.simd().vectorize(
            #[inline(always)]
            || {
                let window = set.hull();
                let mut lanes = window.is_occupied();
                let mut entry = window.entry;
                while lanes.any() {
                    let far = window.only(lanes).exit;
                    let (t, _) = self.kernel.hit(ray.origin, ray.direction, entry, far);
                    let is_hit = t.lt(far);
                    let exit = V::select(is_hit, t, far);
                    let is_inside = self.contains(ray.at((entry + exit) * 0.5), lanes);
                    let is_hole = lanes & if inside { is_inside } else { !is_inside };
                    let hole = Interval { entry, exit }.only(is_hole);
                    set.subtract(&Segment::on_leaf(hole, t.constant(leaf)));
                    lanes = is_hit;
                    entry = exit;
                }
            },
        );
    }

    /// The outward normal at a `t` where the rays hit it.
    #[inline(always)]
    pub(super) fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
        let near = t * (1.0 - STEP_BACK);
        self.kernel.hit(ray.origin, ray.direction, near, t.constant(f64::INFINITY)).1
    }

    /// Those of `lanes` whose point is inside. One at infinity is not.
    #[inline(always)]
    fn contains<V: Real<Scalar = f64>>(&self, points: Xyz<V>, lanes: V::Mask) -> V::Mask {
        let mut columns = Columns::default();
        points.store(&mut columns);
        let is_finite = points.dot(points).lt(f64::INFINITY);
        let inside = each_lane((lanes & is_finite).bits() as LaneMask)
            .filter(|&lane| self.primitive.contains(get_lane(&columns, lane)));
        V::mask(points.x.simd(), inside.fold(0, |all, lane| all | 1 << lane))
    }
}
