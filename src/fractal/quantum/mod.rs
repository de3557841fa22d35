//! Quantum fractals: the jumps of a spin that several fuzzy detectors watch at once.

use crate::math::Vec3;

#[derive(Clone, Debug, PartialEq)]
pub struct Process {
    detectors: Vec<Vec3>,
    alpha: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chart {
    Orthographic,
    Spherical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hemisphere {
    North,
    Both,
}

impl Chart {
    pub fn aspect(self, hemisphere: Hemisphere) -> f64 {
        if hemisphere == Hemisphere::Both { 2.0 } else { 1.0 }
    }
}
