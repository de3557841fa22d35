//! What a ray carries besides its line, and the queues in which rays wait.

use crate::geometry::{Column, Columns, LANES, Lanes, Packet, each, get, set};
use crate::scene::Interior;

/// What a reflection or refraction adds to a path's `depth`. Passing straight through a surface
/// adds 1: as in POV-Ray it does not count as a level, but it cannot go on for ever.
pub const LEVEL: u32 = 512;
/// Packets with at least this many rays are queued as they are, and keep their neighbours.
const DENSE: u32 = 14;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Path {
    /// How much of the light that each ray finds reaches the camera.
    pub weight: Columns<f32>,
    /// Which sample that light belongs to.
    pub sample: Column<u32>,
    pub depth: Column<u32>,
    pub medium: Column<Medium>,
}

/// A list that keeps its entries' memory, and so their stale contents, when it shrinks.
pub struct Pool<T> {
    items: Vec<T>,
    count: usize,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { items: Vec::new(), count: 0 }
    }
}

impl<T: Default> Pool<T> {
    pub fn resize(&mut self, count: usize) {
        if self.items.len() < count {
            self.items.resize_with(count, T::default);
        }
        self.count = count;
    }

    /// Adds an entry for the caller to overwrite.
    #[inline]
    pub fn grow(&mut self) -> &mut T {
        self.resize(self.count + 1);
        &mut self.items[self.count - 1]
    }
}

impl<T> std::ops::Deref for Pool<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items[..self.count]
    }
}

impl<T> std::ops::DerefMut for Pool<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.count]
    }
}

#[derive(Default)]
pub struct Queue {
    pub packets: Pool<Packet>,
    pub paths: Pool<Path>,
    /// The packet that gathers single rays.
    gathering: Option<usize>,
}

impl Queue {
    pub fn resize(&mut self, count: usize) {
        self.packets.resize(count);
        self.paths.resize(count);
        self.gathering = None;
    }

    /// Adds an entry for the caller to overwrite, and then to `settle`.
    #[inline]
    pub fn grow(&mut self) -> (&mut Packet, &mut Path) {
        (self.packets.grow(), self.paths.grow())
    }

    /// Makes `lanes` of the last entry live. If they are few they join other single rays.
    pub fn settle(&mut self, lanes: Lanes) {
        let last = self.packets.len() - 1;
        let packet = &mut self.packets[last];
        (packet.live, packet.hit, packet.near, packet.far) =
            (lanes, 0, [0.0; LANES], [f64::INFINITY; LANES]);
        if lanes.count_ones() >= DENSE {
            return;
        }
        if let Some(host) = self.gathering {
            for (from, to) in each(lanes).zip(each(!self.packets[host].live)) {
                self.shift((last, from), (host, to));
            }
        }
        if self.packets[last].live == 0 {
            self.packets.resize(last);
            self.paths.resize(last);
        } else {
            self.gathering = Some(last);
        }
    }

    /// Moves a ray to an earlier packet.
    fn shift(&mut self, (last, from): (usize, usize), (host, to): (usize, usize)) {
        let (earlier, later) = self.packets.split_at_mut(last);
        let (source, target) = (&mut later[0], &mut earlier[host]);
        set(&mut target.origin, to, get(&source.origin, from));
        set(&mut target.direction, to, get(&source.direction, from));
        target.width[to] = source.width[from];
        source.live &= !(1 << from);
        target.live |= 1 << to;
        let (earlier, later) = self.paths.split_at_mut(last);
        let (source, target) = (&later[0], &mut earlier[host]);
        set(&mut target.weight, to, get(&source.weight, from));
        (target.sample[to], target.depth[to], target.medium[to]) =
            (source.sample[from], source.depth[from], source.medium[from]);
    }

    /// Replaces `wave` by at most `most` of the newest packets, which bounds the queue's length.
    pub fn take(&mut self, most: usize, wave: &mut Self) {
        let rest = self.packets.len().saturating_sub(most);
        if rest == 0 {
            std::mem::swap(self, wave);
        } else {
            wave.resize(most);
            wave.packets.copy_from_slice(&self.packets[rest..]);
            wave.paths.copy_from_slice(&self.paths[rest..]);
        }
        self.resize(rest);
    }
}

/// The solids that a ray is in: an entry of `Media`, or by default none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Medium(u32);

/// Each entry is an interior, within the medium that a ray came from.
#[derive(Default)]
pub struct Media<'w>(Vec<(&'w Interior, Medium)>);

impl Medium {
    pub fn is_air(self) -> bool {
        self.0 == 0
    }
}

impl<'w> Media<'w> {
    fn entry(&self, medium: Medium) -> Option<(&'w Interior, Medium)> {
        self.0.get((medium.0 as usize).checked_sub(1)?).copied()
    }

    pub fn ior(&self, medium: Medium) -> f64 {
        self.entry(medium).map_or(1.0, |(interior, _)| interior.ior)
    }

    pub fn entering(&mut self, medium: Medium, interior: &'w Interior) -> Medium {
        let same = |(own, outer): &(&Interior, _)| std::ptr::eq(*own, interior) && *outer == medium;
        let recent = self.0.iter().rev().take(16).position(same);
        if recent.is_none() {
            self.0.push((interior, medium));
        }
        Medium((self.0.len() - recent.unwrap_or(0)) as u32)
    }

    /// `None` if the ray is not known to be in `interior`.
    pub fn leaving(&mut self, medium: Medium, interior: &Interior) -> Option<Medium> {
        let (innermost, outer) = self.entry(medium)?;
        if std::ptr::eq(innermost, interior) {
            return Some(outer);
        }
        self.leaving(outer, interior).map(|rest| self.entering(rest, innermost))
    }
}
