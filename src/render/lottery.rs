//! Thins out faint rays in pixels that get many samples.
//!
//! Glass splits a ray into dozens, most of which add almost nothing. Of those, a share is followed
//! and counts for the rest, so the mean is unchanged and the noise stays near one level of 255.

use super::set::{Reals, Triples};
use crate::geometry::{Column, LANES};
use crate::simd::{Real, Simd};

const GOLDEN: f32 = 0.618_034;

#[derive(Default)]
pub struct Lottery {
    /// A ray that adds this much to its sample is always followed.
    stake: f32,
    /// Evenly spread between 0 and 1.
    tickets: Column<f32>,
}

impl Lottery {
    pub fn new(stake: f32) -> Self {
        Self { stake, tickets: std::array::from_fn(|lane| (lane as f32 * GOLDEN).fract()) }
    }

    pub fn raise_stake(&mut self, at_least: f32) {
        self.stake = (2.0 * self.stake).max(at_least);
    }

    /// Raises each faint weight to the stake, or else to nothing.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, weight: Triples<S>) -> Triples<S> {
        if self.stake == 0.0 {
            return weight;
        }
        let tickets = Reals::load(weight.x.simd(), &self.tickets);
        let next = tickets + f64::from((LANES as f32 * GOLDEN).fract());
        (next - next.constant(1.0).only(next.ge(1.0))).store(&mut self.tickets);
        let chance = (weight.abs().largest() * f64::from(self.stake.recip())).min(1.0);
        weight.scaled(chance.recip()).only(chance.gt(tickets))
    }
}
