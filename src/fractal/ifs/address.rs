//! Addresses: the sequences of maps that lead to the points of a figure.

/// Which part of a figure something belongs to. Only what colouring needs of the sequence is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Address {
    /// The map that was applied last, whose image is the largest part that holds it.
    pub map: usize,
    /// The sequence as the digits of a fraction, which runs from 0 to 1 through the parts in order.
    pub fraction: f64,
}

impl Address {
    /// The address of the whole figure in itself: its middle.
    pub const WHOLE: Self = Self { map: 0, fraction: 0.5 };

    /// The address of the same thing's image under one of `count` maps.
    #[must_use]
    pub fn under(self, map: usize, count: usize) -> Self {
        Self { map, fraction: (map as f64 + self.fraction) / count as f64 }
    }

    /// The address of the same thing before the last of `count` maps was applied. It is known only
    /// as deep as the fraction has digits.
    #[must_use]
    pub fn before(self, count: usize) -> Self {
        let fraction = self.fraction * count as f64 - self.map as f64;
        Self { map: ((fraction * count as f64) as usize).min(count - 1), fraction }
    }
}
