//! What a ray carries besides its line, and the queues in which rays wait to be traced.

use super::medium::Medium;
use super::scratch::ScratchVec;
use crate::geometry::{Column, Columns, LANES, LaneMask, Packet, each_lane, get_lane, set_lane};

/// The most packets that are traced and shaded together.
pub const MAX_WAVEFRONT_PACKETS: usize = 256;
/// What a reflection or refraction adds to a path's `depth`. Passing straight through a surface
/// adds 1: as in POV-Ray it does not count as a bounce, but it cannot go on for ever.
pub const DEPTH_PER_BOUNCE: u32 = 512;
/// Packets with at least this many rays are queued as they are, and so stay coherent.
const MIN_DENSE_LANES: u32 = 14;

/// For each ray of a packet, the state of the path that leads to it from the camera.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct PathState {
    /// How much of the light that the ray finds reaches the camera.
    pub throughput: Columns<f32>,
    /// The camera sample that this light belongs to: its packet times `LANES`, plus its lane.
    pub sample: Column<u32>,
    /// The bounces so far, in units of `1 / DEPTH_PER_BOUNCE`.
    pub depth: Column<u32>,
    pub medium: Column<Medium>,
}

impl PathState {
    /// The paths that start with the camera rays of a batch's packet `index`.
    #[inline]
    pub fn from_camera(index: usize) -> Self {
        Self {
            throughput: [[1.0; LANES]; 3],
            sample: std::array::from_fn(|lane| (index * LANES + lane) as u32),
            depth: [0; LANES],
            medium: [Medium::default(); LANES],
        }
    }

    /// The packet and the lane of the camera sample that a lane's path started from.
    #[inline(always)]
    pub fn camera_sample(&self, lane: usize) -> (usize, usize) {
        let sample = self.sample[lane] as usize;
        (sample / LANES, sample % LANES)
    }

    /// The packet of camera samples that all paths started from, if each is still in its own lane.
    #[inline]
    pub fn camera_packet(&self) -> Option<usize> {
        let (packet, _) = self.camera_sample(0);
        (self.sample == Self::from_camera(packet).sample).then_some(packet)
    }
}

/// Packets of rays with their paths. Sparse packets are compacted as they are added.
#[derive(Default)]
pub struct RayQueue {
    pub packets: ScratchVec<Packet>,
    /// One for each of `packets`.
    pub paths: ScratchVec<PathState>,
    /// The packet whose free lanes take in the rays of sparse packets.
    partial: Option<usize>,
}

impl RayQueue {
    pub fn resize(&mut self, len: usize) {
        self.packets.resize(len);
        self.paths.resize(len);
        self.partial = None;
    }

    /// Adds an entry for the caller to overwrite, and then to `commit`.
    #[inline]
    pub fn grow(&mut self) -> (&mut Packet, &mut PathState) {
        (self.packets.grow(), self.paths.grow())
    }

    /// Makes `lanes` of the last entry active. If they are few they join an earlier packet.
    pub fn commit(&mut self, lanes: LaneMask) {
        let last = self.packets.len() - 1;
        let packet = &mut self.packets[last];
        packet.active = lanes;
        packet.hit = 0;
        packet.near = [0.0; LANES];
        packet.far = [f64::INFINITY; LANES];
        if lanes.count_ones() >= MIN_DENSE_LANES {
            return;
        }
        if let Some(partial) = self.partial {
            let free_lanes = !self.packets[partial].active;
            for (from, to) in each_lane(lanes).zip(each_lane(free_lanes)) {
                self.move_ray((last, from), (partial, to));
            }
        }
        if self.packets[last].active == 0 {
            self.packets.resize(last);
            self.paths.resize(last);
        } else {
            self.partial = Some(last);
        }
    }

    /// Moves a ray from a packet and lane to a lane of an earlier packet.
    fn move_ray(&mut self, (from_packet, from): (usize, usize), (to_packet, to): (usize, usize)) {
        let (earlier, later) = self.packets.split_at_mut(from_packet);
        let source = &mut later[0];
        let target = &mut earlier[to_packet];
        set_lane(&mut target.origin, to, get_lane(&source.origin, from));
        set_lane(&mut target.direction, to, get_lane(&source.direction, from));
        target.width[to] = source.width[from];
        source.active &= !(1 << from);
        target.active |= 1 << to;

        let (earlier, later) = self.paths.split_at_mut(from_packet);
        let source = &later[0];
        let target = &mut earlier[to_packet];
        set_lane(&mut target.throughput, to, get_lane(&source.throughput, from));
        target.sample[to] = source.sample[from];
        target.depth[to] = source.depth[from];
        target.medium[to] = source.medium[from];
    }

    /// Replaces `wavefront` by the newest packets. Taking those first goes down the tree of rays
    /// depth first, which bounds the queue's length.
    pub fn pop_wavefront(&mut self, wavefront: &mut Self) {
        let remaining = self.packets.len().saturating_sub(MAX_WAVEFRONT_PACKETS);
        if remaining == 0 {
            std::mem::swap(self, wavefront);
        } else {
            wavefront.resize(MAX_WAVEFRONT_PACKETS);
            wavefront.packets.copy_from_slice(&self.packets[remaining..]);
            wavefront.paths.copy_from_slice(&self.paths[remaining..]);
        }
        self.resize(remaining);
    }
}
