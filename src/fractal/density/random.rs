//! A random number generator in every lane.

use fearless_simd::prelude::*;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::chunk::Chunk;

/// Blackman and Vigna's xoshiro128+. Its lowest bits are weak, so callers use the highest.
pub struct RandomLanes<S: Simd> {
    state: [S::u32s; 4],
}

impl<S: Simd> RandomLanes<S> {
    #[inline(always)]
    pub fn new(simd: S, chunk: Chunk) -> Self {
        let words = seed_words(chunk);
        let lanes = S::u32s::LEN;
        Self {
            state: [
                S::u32s::from_slice(simd, &words[0][..lanes]),
                S::u32s::from_slice(simd, &words[1][..lanes]),
                S::u32s::from_slice(simd, &words[2][..lanes]),
                S::u32s::from_slice(simd, &words[3][..lanes]),
            ],
        }
    }

    /// The next 32 bits of each lane.
    #[inline(always)]
    pub fn bits(&mut self) -> S::u32s {
        let [a, b, c, d] = self.state;
        let ca = c ^ a;
        let db = d ^ b;
        self.state = [a ^ db, b ^ ca, ca ^ (b << 9), (db << 11) | (db >> 21)];
        a + d
    }

    /// Uniform in [0, 1), in steps of 2^-24.
    #[inline(always)]
    pub fn unit(&mut self) -> S::f32s {
        (self.bits() >> 8).cast_signed().to_float::<S::f32s>() * (1.0 / (1 << 24) as f32)
    }
}

/// Generator states for the widest vectors there are.
fn seed_words(chunk: Chunk) -> [[u32; 16]; 4] {
    let key: [u8; 32] = bytemuck::cast([chunk.seed, chunk.index, 0, 0].map(u64::to_le));
    let mut source = StdRng::from_seed(key);
    std::array::from_fn(|_| std::array::from_fn(|_| source.next_u32()))
}
