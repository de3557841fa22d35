//! What a builder may know of the scene around its block.

use std::sync::Arc;

use super::textures;
use crate::lang::options::{Dialect, Limits};
use crate::lang::source::Result;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::Library;
use crate::scene::{Gamma, Scene, Size, Texture};
use crate::simd::Level;

pub struct Context<'a> {
    pub dialect: Dialect,
    /// Finds and reads the files that a scene names.
    pub library: &'a Library,
    pub limits: Limits,
    pub level: Level,
    /// What `#version` last set.
    pub version: f64,
    pub has_version: bool,
    /// What `#default` last set.
    pub default_texture: Arc<Texture>,
    /// What `default_texture` is until then.
    pub first_texture: Arc<Texture>,
    pub textures: textures::Shared,
    pub assumed_gamma: Option<Gamma>,
    pub size: Size,
    /// Whether anything has depended on `size`.
    pub size_was_read: bool,
    /// The notes of all blocks that are being read, the outermost's first.
    pub notes: Vec<Diagnostic>,
    /// Objects and lights made for this frame.
    pub objects: u64,
}

impl Dialect {
    pub fn empty_scene(self) -> Scene {
        match self {
            Self::Qfs => Scene::studio(),
            Self::Povray => Scene::povray(),
        }
    }
}

impl Context<'_> {
    /// Keeps a warning with the value that is being built, to be shown if the scene uses it.
    pub fn note(&mut self, warning: Diagnostic) {
        self.notes.push(warning.into_warning());
    }

    /// For a fault that POV-Ray lets pass: an error in a `.qfs` file, and a note in a `.pov` file.
    pub fn tolerate(&mut self, fault: Diagnostic) -> Result<()> {
        if self.dialect == Dialect::Qfs {
            return Err(fault);
        }
        self.note(fault);
        Ok(())
    }

    /// What the numbers of a colour mean, as far as the scene has said by now.
    pub fn gamma(&self) -> Gamma {
        let is_old = self.dialect == Dialect::Povray && (self.version < 3.7 || !self.has_version);
        self.assumed_gamma.unwrap_or(if is_old { Gamma::Display } else { Gamma::Linear })
    }

    pub fn read_size(&mut self) -> Size {
        self.size_was_read = true;
        self.size
    }

    pub fn count_objects(&mut self, count: usize, span: Span) -> Result<()> {
        self.objects += count as u64;
        if self.objects > self.limits.objects {
            let what = format!("the scene makes more than {} objects", self.limits.objects);
            return Err(over_limit("objects", what, span));
        }
        Ok(())
    }
}

/// The refusal for one of the [`Limits`].
pub fn over_limit(name: &str, what: String, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, span, what)
        .with_help(format!("if that is meant, raise the limit with `--limit {name}=N`"))
}
