//! Invertible affine maps.

use nalgebra::Rotation3;

use super::ray::Ray;
use super::vector::{Mat3, Vec3};

/// `p -> linear * p + offset`, kept together with its inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    linear: Mat3,
    offset: Vec3,
    inverse_linear: Mat3,
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Transform {
    pub const IDENTITY: Self = {
        let one = Mat3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        Self { linear: one, offset: Vec3::new(0.0, 0.0, 0.0), inverse_linear: one }
    };

    /// `None` if the map flattens space or is not finite.
    pub fn new(linear: Mat3, offset: Vec3) -> Option<Self> {
        let inverse_linear = linear.try_inverse()?;
        let mut numbers = linear.iter().chain(&inverse_linear).chain(&offset);
        numbers.all(|n| n.is_finite()).then_some(Self { linear, offset, inverse_linear })
    }

    pub fn translation(offset: Vec3) -> Self {
        Self { offset, ..Self::IDENTITY }
    }

    pub fn scaling(factors: Vec3) -> Option<Self> {
        Self::new(Mat3::from_diagonal(&factors), Vec3::zeros())
    }

    /// Turns about x, then y, then z, by angles in degrees.
    pub fn rotation(degrees: Vec3) -> Self {
        let angles = degrees.map(f64::to_radians);
        let linear = Rotation3::from_euler_angles(angles.x, angles.y, angles.z).into_inner();
        Self { linear, offset: Vec3::zeros(), inverse_linear: linear.transpose() }
    }

    /// This map followed by `next`.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        Self {
            linear: next.linear * self.linear,
            offset: next.point(self.offset),
            inverse_linear: self.inverse_linear * next.inverse_linear,
        }
    }

    #[must_use]
    pub fn inverse(&self) -> Self {
        Self {
            linear: self.inverse_linear,
            offset: -(self.inverse_linear * self.offset),
            inverse_linear: self.linear,
        }
    }

    pub fn is_identity(&self) -> bool {
        *self == Self::IDENTITY
    }

    pub fn linear(&self) -> &Mat3 {
        &self.linear
    }

    pub fn inverse_linear(&self) -> &Mat3 {
        &self.inverse_linear
    }

    pub fn offset(&self) -> Vec3 {
        self.offset
    }

    /// The geometric mean of the factors by which the map stretches lengths.
    pub fn mean_scale(&self) -> f64 {
        // A cube root is slow, and most objects of a long list are not scaled.
        let volume = self.linear.determinant().abs();
        if volume == 1.0 { 1.0 } else { volume.cbrt() }
    }

    pub fn point(&self, point: Vec3) -> Vec3 {
        self.linear * point + self.offset
    }

    pub fn vector(&self, vector: Vec3) -> Vec3 {
        self.linear * vector
    }

    /// The image of a surface normal, not scaled to unit length.
    pub fn normal(&self, normal: Vec3) -> Vec3 {
        self.inverse_linear.tr_mul(&normal)
    }

    pub fn inverse_point(&self, point: Vec3) -> Vec3 {
        self.inverse_linear * (point - self.offset)
    }

    pub fn inverse_ray(&self, ray: &Ray) -> Ray {
        Ray {
            origin: self.inverse_point(ray.origin),
            direction: self.inverse_linear * ray.direction,
        }
    }
}
