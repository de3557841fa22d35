//! The crate's names for nalgebra's types.

/// A point or a vector of the plane.
pub type Vec2 = nalgebra::Vector2<f64>;
/// A point or a vector of space.
pub type Vec3 = nalgebra::Vector3<f64>;
/// A point of four-dimensional space: a quaternion or a hypercomplex number.
pub type Vec4 = nalgebra::Vector4<f64>;
/// A linear map of space.
pub type Mat3 = nalgebra::Matrix3<f64>;
