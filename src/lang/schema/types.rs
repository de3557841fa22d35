//! The types of values.

use std::fmt;

/// A set of types. A value has one; a parameter accepts several; the checker may know only that a
/// name has one of several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type(u32);

/// Gives each type its bit, its constant and its name in messages.
macro_rules! types {
    ($($bit:literal $name:ident $words:literal,)*) => {
        impl Type {
            $(pub const $name: Self = Self(1 << $bit);)*
            const NAMES: &[(Self, &str)] = &[$((Self::$name, $words),)*];
        }
    };
}

types! {
    0 FLOAT "a number",
    1 VECTOR "a vector",
    2 COLOR "a colour",
    3 STRING "a string",
    4 ARRAY "an array",
    5 FUNCTION "a function",
    6 MACRO "a macro",
    7 OBJECT "an object",
    8 CAMERA "a camera",
    9 TRANSFORM "a transform",
    10 TEXTURE "a texture",
    11 PIGMENT "a pigment",
    12 NORMAL "a normal",
    13 FINISH "a finish",
    14 INTERIOR "an interior",
    15 MATERIAL "a material",
    16 COLOR_MAP "a color_map",
    17 PIGMENT_MAP "a pigment_map",
    18 NORMAL_MAP "a normal_map",
    19 TEXTURE_MAP "a texture_map",
    20 SLOPE_MAP "a slope_map",
    21 DENSITY "a density",
    22 DENSITY_MAP "a density_map",
    23 MEDIA "a media",
    24 FOG "a fog",
    25 SKY_SPHERE "a sky_sphere",
    26 RAINBOW "a rainbow",
    27 SPLINE "a spline",
    28 FORMULA "a formula",
}

impl Type {
    /// The empty set: no value.
    pub const NONE: Self = Self(0);
    /// The set of all types.
    pub const ANY: Self = Self(u32::MAX);
    /// What arithmetic works on.
    pub const NUMERIC: Self = Self::FLOAT.or(Self::VECTOR).or(Self::COLOR);
    /// What takes numbers in parentheses, and gives a value.
    pub const CALLABLE: Self = Self::FUNCTION.or(Self::SPLINE);

    /// The union of two sets.
    #[must_use]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the two sets share a type.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether the set has exactly one type.
    pub const fn is_single(self) -> bool {
        self.0.is_power_of_two()
    }

    pub const fn is_subset_of(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    /// The types that an expression may have if it starts with a name of this type.
    #[must_use]
    pub const fn when_applied(self) -> Self {
        if self.intersects(Self::ARRAY) {
            Self::ANY
        } else if self.intersects(Self::NUMERIC.or(Self::FUNCTION).or(Self::SPLINE)) {
            self.or(Self::NUMERIC)
        } else {
            self
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::ANY {
            return out.write_str("a value");
        }
        let members = Self::NAMES.iter().filter(|(member, _)| self.intersects(*member));
        let names: Vec<&str> = members.map(|(_, name)| *name).collect();
        out.write_str(&names.join(" or "))
    }
}
