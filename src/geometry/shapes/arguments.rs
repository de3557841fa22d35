//! What a shape's constructor reads and returns, like pbrt's `ParameterDictionary`.
//!
//! The language implements [`ShapeArguments`], so a shape knows nothing of syntax or diagnostics.

use std::sync::Arc;

use crate::math::{Vec2, Vec3};
use crate::scene::Primitive;

/// Makes a shape from the values in its block.
pub type ShapeConstructor = fn(&dyn ShapeArguments) -> ShapeResult;

/// What a [`ShapeConstructor`] returns.
pub type ShapeResult = Result<Arc<dyn Primitive>, ShapeError>;

/// The values in a shape's block, by the names that its row of the schema gives them.
///
/// They have been checked against that row, so to ask for one that it does not require is a bug.
pub trait ShapeArguments {
    fn float(&self, name: &str) -> f64;

    fn optional_float(&self, name: &str) -> Option<f64>;

    fn vec3(&self, name: &str) -> Vec3;

    /// The vectors after the named values. There are as many as `count` says.
    fn points(&self) -> Vec<Vec3>;

    /// The same, for a figure in a plane.
    fn points_2d(&self) -> Vec<Vec2>;

    /// The one among `words` that stands last in the block, and so overrides the others.
    fn last_of(&self, words: &[&str]) -> Option<&'static str>;

    /// Whether the block has the item `word`.
    fn has(&self, word: &str) -> bool {
        self.last_of(&[word]).is_some()
    }

    /// The vector `name`, scaled to unit length.
    fn unit_normal(&self, name: &'static str) -> Result<Vec3, ShapeError> {
        let normal = self.vec3(name).try_normalize(0.0);
        normal.ok_or_else(|| ShapeError::at(name, "this normal has length 0"))
    }
}

/// Why values that the schema allows make no shape.
#[derive(Debug)]
pub struct ShapeError {
    /// The name of the value at fault, or `None` for the whole block.
    pub argument: Option<&'static str>,
    pub message: &'static str,
    pub help: Option<&'static str>,
    pub recovery: Recovery,
}

/// What a `.pov` scene gets after a [`ShapeError`], since POV-Ray lets some of them pass.
#[derive(Debug)]
pub enum Recovery {
    /// The error, as a `.qfs` scene does.
    Refuse,
    /// A warning, and no object.
    Omit,
    /// A warning, and this shape.
    Keep(Arc<dyn Primitive>),
}

impl ShapeError {
    /// An error in the block as a whole.
    pub fn new(message: &'static str) -> Self {
        Self { argument: None, message, help: None, recovery: Recovery::Refuse }
    }

    /// An error in the value named `argument`.
    pub fn at(argument: &'static str, message: &'static str) -> Self {
        Self { argument: Some(argument), ..Self::new(message) }
    }

    pub fn with_help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    pub fn with_recovery(self, recovery: Recovery) -> Self {
        Self { recovery, ..self }
    }
}
