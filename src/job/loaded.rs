//! A scene's text, read and checked.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::failure::{Failure, Report};
use crate::lang::eval::{Program, ProgramOptions};
use crate::lang::schema::VOCABULARY;
use crate::lang::source::fractint::{self, TableKind};
use crate::lang::source::{Diagnostic, Disk, ReadError, SourceFile, SourceMap};

/// Endless input is cut off here, which is past the size that `SourceMap` accepts.
const MAX_PIPED: u64 = 257 << 20;
/// A note names at most so many of a Fractint file's other entries, of which there may be hundreds.
const MAX_NAMED_ENTRIES: usize = 40;

/// A scene that has been parsed and type-checked, with the files that it has read.
pub struct LoadedScene {
    pub sources: Arc<SourceMap>,
    pub main: Arc<SourceFile>,
    pub program: Program,
    /// The checker's.
    pub warnings: Vec<Diagnostic>,
    /// A choice that was made for the user.
    pub note: Option<String>,
    defines: Vec<(String, String)>,
}

impl LoadedScene {
    /// `path` is a scene, a table of maps with `entry`, or `-` for standard input.
    pub fn open(
        path: &Path,
        entry: Option<&str>,
        options: ProgramOptions,
    ) -> Result<Self, Failure> {
        Self::open_in(Arc::new(SourceMap::new(Disk)), path, entry, options, &AtomicBool::new(false))
    }

    /// A `.qfs` scene that is in no file. The files that it names are sought in the current folder.
    pub fn parse(text: &str) -> Result<Self, Failure> {
        let sources = Arc::new(SourceMap::new(Disk));
        let main = sources.add(Path::new("<text>"), text);
        Self::load(sources, main, ProgramOptions::default(), &AtomicBool::new(false))
    }

    /// The caller's `sources` tell which files were read, even after a failure.
    pub fn open_in(
        sources: Arc<SourceMap>,
        path: &Path,
        entry: Option<&str>,
        options: ProgramOptions,
        cancel: &AtomicBool,
    ) -> Result<Self, Failure> {
        let kind = TableKind::of(path);
        if entry.is_some() && kind.is_none() {
            let problem = "--entry picks an entry of a .ifs file";
            return Err(Failure::Usage(format!("{problem}, and {} is not one", path.display())));
        }
        let file = if path == Path::new("-") { read_piped(&sources) } else { sources.open(path) };
        let file = file.map_err(|cause| match cause {
            ReadError::Io(cause) => Failure::reading(path, cause),
            unfit => Failure::Input(format!("{} is not a scene: {unfit}", path.display())),
        })?;
        if kind != Some(TableKind::Ifs) && entry.is_none() {
            let scene =
                Self::load(Arc::clone(&sources), Arc::clone(&file), options.clone(), cancel);
            let is_block = |word: &str| VOCABULARY.blocks().iter().any(|block| block.word == word);
            let is_table = scene.is_err()
                && kind.is_some_and(|kind| {
                    kind == TableKind::Delimited || fractint::looks_like_maps(&file, is_block)
                });
            if !is_table {
                return scene;
            }
        }
        let chosen = fractint::scene(&sources, &file, entry)
            .map_err(|error| Failure::Input(format!("{}\n{}", error.message, error.help)))?;
        let was_guessed = entry.is_none() && !chosen.others.is_empty();
        let note = was_guessed.then(|| entry_note(&chosen.name, &chosen.others));
        Ok(Self { note, ..Self::load(sources, chosen.source, options, cancel)? })
    }

    fn load(
        sources: Arc<SourceMap>,
        main: Arc<SourceFile>,
        options: ProgramOptions,
        cancel: &AtomicBool,
    ) -> Result<Self, Failure> {
        let defines = options.defines.clone();
        let loaded = Program::load(&sources, &main, options, cancel);
        match loaded.value {
            Some(program) => Ok(Self {
                sources,
                main,
                program,
                warnings: loaded.diagnostics,
                note: None,
                defines,
            }),
            None => Err(Report { sources, diagnostics: loaded.diagnostics }.into()),
        }
    }

    /// `diagnostics` with the files that they point into.
    pub fn report(&self, diagnostics: Vec<Diagnostic>) -> Report {
        Report { sources: Arc::clone(&self.sources), diagnostics }
    }

    /// Every file read so far, with links resolved.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.sources.paths_read().iter().filter_map(|path| path.canonicalize().ok()).collect()
    }

    /// Stands for the definitions and the content of all files read so far, wherever they lie.
    pub fn fingerprint(&self) -> u64 {
        let paths = self.sources.paths_read();
        let files = paths.iter().filter_map(|path| self.file_digest(path));
        let defines = self.defines.iter().map(|(name, value)| format!("{name}={value}"));
        let defines = defines.map(|define| digest(define.as_bytes()));
        let main = digest(self.main.text().as_bytes());
        // A sum does not depend on the order in which the files were read.
        files.chain(defines).fold(main, u64::wrapping_add)
    }

    pub(super) fn file_digest(&self, path: &Path) -> Option<u64> {
        // The main file may be a pipe, which cannot be read twice.
        if path == self.main.path() {
            self.sources.open(path).ok().map(|file| digest(file.text().as_bytes()))
        } else {
            self.sources.bytes(path).ok().map(|bytes| digest(&bytes))
        }
    }
}

/// CRC-32 and Adler-32 side by side: quick, and the same on every machine and in every version.
pub fn digest(bytes: &[u8]) -> u64 {
    u64::from(crc32fast::hash(bytes)) << 32 | u64::from(simd_adler32::adler32(&bytes))
}

/// Says which entry of a Fractint file was taken, and what else there is.
fn entry_note(chosen: &str, others: &[String]) -> String {
    let named = others[..others.len().min(MAX_NAMED_ENTRIES)].join(", ");
    let more = if others.len() > MAX_NAMED_ENTRIES { " ..." } else { "" };
    format!("using the entry {chosen}; --entry picks another: {named}{more}")
}

fn read_piped(sources: &SourceMap) -> Result<Arc<SourceFile>, ReadError> {
    let mut bytes = Vec::new();
    std::io::stdin().lock().take(MAX_PIPED).read_to_end(&mut bytes)?;
    sources.add_bytes(Path::new("<stdin>"), &bytes)
}
