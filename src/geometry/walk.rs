//! Takes a batch of rays down the tree of objects.
//!
//! The rays stay in world space, and all of them visit a node together, so that a leaf gets as
//! many as possible to fill its lanes with.

use super::hull::Hull;
use super::kernels;
use super::march::Effort;
use super::node::{Form, Group, Node, Operation};
use super::packet::{Job, Jobs, Lanes, Packet, each};
// SHIM: geometry::query
pub use super::query::{Query, RayKind};
use super::surface::{Place, Surface};
use crate::geometry::bvh::{Bvh, Content};
use crate::math::{Bounds, Transform};
use crate::scene::Primitive;
use crate::simd::Level;

pub(super) struct Walk<'w, 'a> {
    pub packets: &'a mut [Packet],
    pub surfaces: &'a mut Vec<Surface<'w>>,
    pub query: Query,
    pub level: Level,
    /// Whether an opaque hit ends a ray. Not so while the hit may still be cut away.
    pub blocking: bool,
}

struct Descent<'w, 'p> {
    boxed: &'w Bvh<Node>,
    to_world: &'p Transform,
    hull: Option<Hull>,
}

/// What to do with each part of a group that some rays may meet.
type Visitor<'w, 'a, 'v> = &'v mut dyn FnMut(&mut Walk<'w, 'a>, &'w Node, &[Job]);

impl<'w, 'a> Walk<'w, 'a> {
    /// Stops the rays at their nearest crossings of `node`, which stands in `holder`.
    pub fn visit(&mut self, node: &'w Node, holder: &Place<'w, '_>, jobs: &[Job]) {
        let mut jobs = self.near(&node.outline.bounds, holder.to_world, jobs);
        if !jobs.is_empty() {
            self.enter(node, holder, &mut jobs);
        }
    }

    /// The same without a look at the node's bounds, which its parts will repeat.
    pub fn visit_root(&mut self, node: &'w Node, holder: &Place<'w, '_>, mut jobs: Jobs) {
        self.enter(node, holder, &mut jobs);
    }

    fn enter(&mut self, node: &'w Node, holder: &Place<'w, '_>, jobs: &mut Jobs) {
        if !self.query.sees(node.visibility) {
            return;
        }
        let to_world = &node.transform.then(holder.to_world);
        let mut place = Place {
            to_world,
            inverse: holder.inverse != node.inverse,
            texture: node.texture.as_deref().map_or(holder.texture, |own| (own, to_world)),
            interior: node.interior.as_deref().or(holder.interior),
            julia: holder.julia,
        };
        match &node.body.form {
            Form::Primitive(_, Some(common)) => {
                common.stop(self.level, to_world, self.query.spread, self.packets, jobs);
            }
            Form::Primitive(geometry, None) => self.stop_one_by_one(&**geometry, to_world, jobs),
            Form::Julia(marched) => {
                place.julia = Some((&marched.julia, to_world));
                let is_plain = place.texture.0.texture.as_plain().is_some();
                let effort = match (place.texture.0.texture.is_opaque(), self.blocking) {
                    (true, true) => Effort::Whether,
                    (true, false) => Effort::NearSide,
                    (false, _) if self.query.sight == RayKind::Shadow && is_plain => {
                        Effort::Passing
                    }
                    (false, _) => Effort::BothSides,
                };
                marched.stop(self.level, to_world, self.query, effort, self.packets, jobs);
            }
            Form::Instances(instances) => return self.visit_instances(instances, &place, jobs),
            Form::Sampled { .. } => return,
            Form::Group(group) if group.operation == Operation::Union && !place.inverse => {
                return self.for_parts(group, to_world, jobs, &mut |walk, part, jobs| {
                    walk.enter(part, &place, &mut jobs.into());
                });
            }
            Form::Group(group) => return self.visit_csg(group, &place, jobs),
            Form::Clipped(whole, clips) => return self.visit_clipped(whole, clips, &place, jobs),
        }
        if jobs.iter().any(|job| job.lanes != 0) {
            self.claim(place.surface(node.outline.closed), place.inverse, jobs);
        }
    }

    /// Notes that `jobs` were stopped by `surface`.
    pub fn claim(&mut self, surface: Surface<'w>, inverse: bool, jobs: &[Job]) {
        if self.blocking && surface.is_opaque() {
            return jobs.iter().for_each(|job| self.packets[job.packet].live &= !job.lanes);
        }
        if !self.surfaces.last().is_some_and(|last| last.looks_like(&surface)) {
            self.surfaces.push(surface);
        }
        let index = self.surfaces.len() as u32 - 1;
        for job in jobs {
            let packet = &mut self.packets[job.packet];
            packet.hit |= job.lanes;
            if job.lanes == Lanes::MAX {
                packet.surface.fill(index);
            } else {
                each(job.lanes).for_each(|lane| packet.surface[lane] = index);
            }
            for column in packet.normal.iter_mut().filter(|_| inverse) {
                each(job.lanes).for_each(|lane| column[lane] = -column[lane]);
            }
        }
    }

    /// The live lanes that may meet a box.
    pub fn near(&self, bounds: &Bounds, to_world: &Transform, jobs: &[Job]) -> Jobs {
        let bounds = bounds.transformed(to_world);
        if bounds.is_finite() {
            return kernels::cull(self.level, &bounds, self.packets, jobs);
        }
        let live = |job: &Job| Job { lanes: job.lanes & self.packets[job.packet].live, ..*job };
        jobs.iter().map(live).filter(|job| job.lanes != 0 && !bounds.is_empty()).collect()
    }

    /// Calls `visitor` for each part, with the rays that meet its bounds.
    pub fn for_parts(
        &mut self,
        group: &'w Group,
        to_world: &Transform,
        jobs: &[Job],
        visitor: Visitor<'w, 'a, '_>,
    ) {
        for part in &group.listed {
            self.offer(part, to_world, jobs, visitor);
        }
        if let Some(boxed) = &group.boxed {
            let hull = Hull::around(self.level, self.packets, jobs);
            self.descend(&Descent { boxed, to_world, hull }, 0, jobs, visitor);
        }
    }

    fn offer(
        &mut self,
        part: &'w Node,
        to_world: &Transform,
        jobs: &[Job],
        visitor: Visitor<'w, 'a, '_>,
    ) {
        let jobs = self.near(&part.outline.bounds, to_world, jobs);
        if !jobs.is_empty() {
            visitor(self, part, &jobs);
        }
    }

    fn descend(
        &mut self,
        descent: &Descent<'w, '_>,
        branch: usize,
        jobs: &[Job],
        visitor: Visitor<'w, 'a, '_>,
    ) {
        let (&Descent { boxed, to_world, hull }, Some(first)) = (descent, jobs.first()) else {
            return;
        };
        let may_meet =
            |bounds: &Bounds| hull.is_none_or(|hull| hull.may_meet(&bounds.transformed(to_world)));
        match &boxed.nodes[branch].content {
            Content::Items(range) => {
                for part in
                    boxed.items[range.clone()].iter().filter(|part| may_meet(&part.outline.bounds))
                {
                    self.offer(part, to_world, jobs, visitor);
                }
            }
            &Content::Children([a, b]) => match [a, b]
                .map(|child| may_meet(&boxed.nodes[child].bounds))
            {
                [false, false] => {}
                [true, false] => self.descend(descent, a, jobs, visitor),
                [false, true] => self.descend(descent, b, jobs, visitor),
                [true, true] => {
                    let ray = self.packets[first.packet].ray(first.lanes.trailing_zeros() as usize);
                    let apart = boxed.nodes[b].bounds.center() - boxed.nodes[a].bounds.center();
                    let a_first = to_world.vector(apart).dot(&ray.direction) >= 0.0;
                    for child in if a_first { [a, b] } else { [b, a] } {
                        let jobs = self.near(&boxed.nodes[child].bounds, to_world, jobs);
                        self.descend(descent, child, &jobs, visitor);
                    }
                }
            },
        }
    }

    fn stop_one_by_one(
        &mut self,
        geometry: &dyn Primitive,
        to_world: &Transform,
        jobs: &mut [Job],
    ) {
        for job in jobs {
            let packet = &mut self.packets[job.packet];
            for lane in each(job.lanes) {
                let ray = to_world.inverse_ray(&packet.ray(lane));
                match geometry.intersect(&ray, packet.near[lane]..packet.far[lane]) {
                    Some(crossing) => {
                        let normal = to_world.normal(crossing.normal);
                        packet.stop_lane(lane, crossing.t, normal, self.query.spread);
                    }
                    None => job.lanes &= !(1 << lane),
                }
            }
        }
    }
}
