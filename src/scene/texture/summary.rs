//! What is known of a texture without evaluating it.

use std::iter::Sum;

use super::warp::TextureSpace;

/// Facts about a part of a texture. Blend maps keep theirs, since declared parts are shared and a
/// walk through them could take exponential time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureSummary {
    /// No light gets through anywhere.
    pub opaque: bool,
    /// It has an orbit trap.
    pub needs_orbit: bool,
    pub has_bumps: bool,
    /// It reads more of a surface than a point's place in the texture: its normal, for one.
    pub reads_surface: bool,
    /// The most patterns and warps that one point can need.
    pub cost: u32,
}

impl TextureSummary {
    /// Of an opaque part that is the same everywhere. It is the zero of `Sum`.
    pub const CONSTANT: Self =
        Self { opaque: true, needs_orbit: false, has_bumps: false, reads_surface: false, cost: 0 };
    /// Of one pattern or picture.
    pub const ONE_LOOKUP: Self = Self { cost: 1, ..Self::CONSTANT };
    /// Of one pattern or picture that `reads_surface`.
    pub const SURFACE_LOOKUP: Self = Self { reads_surface: true, ..Self::ONE_LOOKUP };

    /// With the cost of taking a point into `space`.
    pub fn within(self, space: &TextureSpace) -> Self {
        Self { cost: self.cost.saturating_add(space.warps().len() as u32), ..self }
    }
}

impl Sum for TextureSummary {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::CONSTANT, |a, b| Self {
            opaque: a.opaque && b.opaque,
            needs_orbit: a.needs_orbit || b.needs_orbit,
            has_bumps: a.has_bumps || b.has_bumps,
            reads_surface: a.reads_surface || b.reads_surface,
            cost: a.cost.saturating_add(b.cost),
        })
    }
}

/// Something that a blend map can hold.
pub trait MapEntry {
    fn summary(&self) -> TextureSummary;
}
