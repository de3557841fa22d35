//! How the points of a process are cut into chunks, each with its own seed.

/// How many points to make, and how many of them from each fresh set of walkers.
#[derive(Clone, Copy, Debug)]
pub struct ChunkPlan {
    pub points: u64,
    pub per_chunk: u64,
}

/// A piece of work for one thread.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    pub index: u64,
    pub points: usize,
    pub(super) seed: u64,
}

impl ChunkPlan {
    /// Chunks of a few milliseconds: short enough to share out and to cancel, and long enough to
    /// pay for their walkers' burn-in.
    pub fn new(points: u64) -> Self {
        Self { points, per_chunk: 1 << 21 }
    }

    /// The chunks in order, for a caller that wants the points themselves.
    pub fn chunks(self, seed: u64) -> impl Iterator<Item = Chunk> {
        (0..self.chunk_count()).map(move |index| self.chunk(index, seed))
    }

    pub(super) fn chunk_count(self) -> u64 {
        self.points.div_ceil(self.per_chunk)
    }

    pub(super) fn chunk(self, index: u64, seed: u64) -> Chunk {
        let points = self.per_chunk.min(self.points - index * self.per_chunk);
        Chunk { index, points: points as usize, seed }
    }
}
