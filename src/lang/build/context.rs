//! What a builder may know of the scene around its block.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::textures::{ImageCache, TextureState};
use crate::geometry::NodeCache;
use crate::lang::faults::over_limit;
use crate::lang::options::{Dialect, Limits};
use crate::lang::source::{Diagnostic, Result, SourceFile, Span};
use crate::lang::syntax::Library;
use crate::scene::{Gamma, SceneDescription, Size, Texture};
use crate::simd::Level;

/// A loop that adds one part in each turn makes two objects, and has that part copied once for each
/// eightfold growth. So this suffices for a hundred million turns.
const COPIES_PER_OBJECT: usize = 4;

/// The state that builders share through one evaluation of a scene.
pub struct BuildContext<'a> {
    pub dialect: Dialect,
    /// Finds and reads the files that a scene names.
    pub library: &'a Library,
    pub images: &'a ImageCache,
    /// The tables and pictures that builders have used, from a cache or not.
    pub data_files: RefCell<BTreeSet<PathBuf>>,
    pub limits: Limits,
    /// For the queries that a scene makes of its own objects.
    pub level: Level,
    /// What those queries have built.
    pub nodes: RefCell<NodeCache>,
    /// What `#version` last set.
    pub version: f64,
    /// Whether any `#version` has run.
    pub has_version: bool,
    /// What `#default` last set.
    pub default_texture: Arc<Texture>,
    /// What `default_texture` is until then.
    pub initial_texture: Arc<Texture>,
    pub textures: TextureState,
    /// What `global_settings` last set.
    pub assumed_gamma: Option<Gamma>,
    /// The picture's size. Builders get it from [`Self::read_size`].
    pub size: Size,
    /// Whether anything has depended on `size`.
    pub size_was_read: bool,
    /// The deferred diagnostics of all blocks that are being read, the outermost's first. They
    /// are reported only if the scene uses the value, since includes declare much that it never
    /// will.
    pub notes: Vec<Diagnostic>,
    /// Objects and lights made for this frame.
    pub objects: u64,
    /// How many more objects may be copied to regroup CSG. Each object that is made adds to it.
    pub spare_copies: usize,
}

impl Dialect {
    /// The scene before any statement has run.
    pub fn empty_scene(self) -> SceneDescription {
        match self {
            Self::Qfs => SceneDescription::studio(),
            Self::Povray => SceneDescription::povray(),
        }
    }
}

impl BuildContext<'_> {
    /// The text file that a string at `span` names.
    pub fn open(&self, name: &str, span: Span) -> Result<Arc<SourceFile>> {
        let file = self.library.open(name, span)?;
        self.data_files.borrow_mut().insert(file.path().to_owned());
        Ok(file)
    }

    /// Keeps a warning with the value that is being built, to be shown if the scene uses it.
    pub fn defer_warning(&mut self, warning: Diagnostic) {
        self.notes.push(warning.into_warning());
    }

    /// For a fault that POV-Ray lets pass: an error in a `.qfs` file, and a warning in a `.pov` file.
    pub fn tolerate(&mut self, fault: Diagnostic) -> Result<()> {
        if self.dialect == Dialect::Qfs {
            return Err(fault);
        }
        self.defer_warning(fault);
        Ok(())
    }

    /// What the numbers of a colour mean, as far as the scene has said by now.
    pub fn gamma(&self) -> Gamma {
        let usual = if self.predates_3_7() { Gamma::Display } else { Gamma::Linear };
        self.assumed_gamma.unwrap_or(usual)
    }

    /// Whether POV-Ray would keep to its older rules for colours: it does without a `#version` too.
    pub fn predates_3_7(&self) -> bool {
        self.dialect == Dialect::Povray && (self.version < 3.7 || !self.has_version)
    }

    /// The picture's size, on which the scene depends from here on.
    pub fn read_size(&mut self) -> Size {
        self.size_was_read = true;
        self.size
    }

    /// Charges `count` objects to the frame's limit.
    pub fn count_objects(&mut self, count: usize, span: Span) -> Result<()> {
        self.objects += count as u64;
        self.spare_copies += COPIES_PER_OBJECT * count;
        if self.objects > self.limits.objects {
            let message = format!("the scene makes more than {} objects", self.limits.objects);
            return Err(over_limit("objects", message, span));
        }
        Ok(())
    }
}
