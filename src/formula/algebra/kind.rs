//! Which algebras there are.

/// What the elements of a formula are, and so what their products and functions mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Algebra {
    Complex,
    Quaternion,
    /// The commutative algebra in which ij = k and kk = 1.
    Hypercomplex,
    /// Points of space, which have powers and no product.
    Triplex,
}

impl Algebra {
    /// The number of an element's components.
    pub fn dimension(self) -> usize {
        match self {
            Self::Complex => 2,
            Self::Triplex => 3,
            Self::Quaternion | Self::Hypercomplex => 4,
        }
    }

    /// Whether elements have a product, and with it quotients, conjugates and functions.
    pub fn has_product(self) -> bool {
        self != Self::Triplex
    }

    /// The word for it in a scene.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complex => "complex",
            Self::Quaternion => "quaternion",
            Self::Hypercomplex => "hypercomplex",
            Self::Triplex => "triplex",
        }
    }
}
