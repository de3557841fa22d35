//! Takes packets through all the steps of a search, in one precision.

use super::cone::{ConeMarcher, MAX_CONES};
use super::context::MarchContext;
use super::local::{LocalPacket, RayEnd};
use super::stream::{RayStream, StreamBuffers};
use crate::fractal::distance_field::{FieldKernels, SurfaceSide};
use crate::geometry::packet::{Packet, PacketLanes};
use crate::simd::{Scalar, Simd, dispatch};

/// The most packets that are searched together.
pub const MAX_PACKETS: usize = MAX_CONES;

/// The memory for searches in the precision `E`. It is too large to clear for each of them.
#[derive(Default)]
pub struct PacketMarcher<E: Scalar> {
    /// Only grows, so that no entry has to be cleared before it is filled.
    local: Vec<LocalPacket<E>>,
    pub cones: ConeMarcher<E>,
    stream: StreamBuffers<E>,
}

impl<E: Scalar> PacketMarcher<E> {
    /// Stops the `pending` rays that cross the surface, and adds their lanes to `hits`, which has an
    /// entry for each of `pending`. Packets whose pixels are too fine for `E` stay pending.
    pub fn search(
        &mut self,
        kernels: &dyn FieldKernels<E>,
        context: &MarchContext,
        packets: &mut [Packet],
        pending: &mut [PacketLanes],
        hits: &mut [PacketLanes],
    ) {
        if self.local.len() < pending.len() {
            self.local.resize_with(pending.len(), LocalPacket::default);
        }
        self.cones.clear();
        let count = dispatch!(context.level, simd => self.load(simd, context, packets, pending));
        let local = &mut self.local[..count];

        self.cones.clip(kernels, context, RayEnd::Start, local);
        // Rays that leave a surface mostly end in the open, so their far ends are worth a cone too.
        if context.query.secondary {
            self.cones.clip(kernels, context, RayEnd::End, local);
        }

        // Every ray is first taken to start outside, and the few that do not are marched again.
        for side in [SurfaceSide::Outside, SurfaceSide::Inside] {
            if local.iter().all(|rays| rays.lanes == 0) {
                break;
            }
            RayStream::run(kernels, context, side, local, &mut self.stream);
            dispatch!(context.level, simd => for rays in local.iter_mut() {
                if rays.lanes != 0 {
                    let entry = &mut hits[rays.entry];
                    entry.lanes |= rays.take_hits(simd, context, &mut packets[entry.packet]);
                }
            });
        }
        for rays in local {
            pending[rays.entry].lanes = rays.deferred;
        }
    }

    /// Fills local packets with the `pending` rays that meet the bounding ball, and counts them.
    #[inline(always)]
    fn load<S: Simd>(
        &mut self,
        simd: S,
        context: &MarchContext,
        packets: &[Packet],
        pending: &mut [PacketLanes],
    ) -> usize {
        // Copies cannot alias the results, and so are spread over the lanes only once.
        let properties = *context.properties;
        let context = MarchContext { properties: &properties, ..*context };
        let mut count = 0;
        for (index, entry) in pending.iter_mut().enumerate() {
            let lanes = std::mem::take(&mut entry.lanes);
            let rays = &mut self.local[count];
            if lanes != 0 && rays.fill(simd, &context, &packets[entry.packet], lanes) {
                rays.entry = index;
                self.cones.enclose(simd, rays);
                count += 1;
            }
        }
        count
    }
}
