//! A scene's text, read and checked.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Failure, Report};
use crate::lang::eval::{Options, Program};
use crate::lang::source::{Diagnostic, Disk, ReadError, SourceFile, Sources, fractint};

/// Endless input is cut off here, which is past the size that `Sources` accepts.
const MAX_PIPED: u64 = 257 << 20;

pub struct Script {
    pub sources: Arc<Sources>,
    pub main: Arc<SourceFile>,
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
    /// A choice that was made for the user.
    pub note: Option<String>,
    defines: Vec<(String, String)>,
}

impl Script {
    /// `path` is a scene, a Fractint `.ifs` file with `entry`, or `-` for standard input.
    pub fn open(path: &Path, entry: Option<&str>, options: Options) -> Result<Self, Failure> {
        Self::open_in(Arc::new(Sources::new(Disk)), path, entry, options)
    }

    /// The caller's `sources` tell which files were read, even after a failure.
    pub fn open_in(
        sources: Arc<Sources>,
        path: &Path,
        entry: Option<&str>,
        options: Options,
    ) -> Result<Self, Failure> {
        if entry.is_some() && !fractint::is_ifs(path) {
            let problem = "--entry picks an entry of a .ifs file";
            return Err(Failure::Usage(format!("{problem}, and {} is not one", path.display())));
        }
        let file = if path == Path::new("-") { read_piped(&sources) } else { sources.open(path) };
        let file = file.map_err(|cause| match cause {
            ReadError::Io(cause) => Failure::reading(path, cause),
            unfit => Failure::Input(format!("{} is not a scene: {unfit}", path.display())),
        })?;
        if !fractint::is_ifs(path) {
            return Self::load(sources, file, options);
        }
        let chosen = fractint::scene(&sources, &file, entry)
            .map_err(|fault| Failure::Input(format!("{}\n{}", fault.message, fault.help)))?;
        let note = (entry.is_none() && !chosen.others.is_empty()).then(|| {
            const MOST_NAMED: usize = 40;
            let others = chosen.others[..chosen.others.len().min(MOST_NAMED)].join(", ");
            let more = if chosen.others.len() > MOST_NAMED { " ..." } else { "" };
            format!("using the entry {}; --entry picks another: {others}{more}", chosen.name)
        });
        Ok(Self { note, ..Self::load(sources, chosen.source, options)? })
    }

    pub fn load(
        sources: Arc<Sources>,
        main: Arc<SourceFile>,
        options: Options,
    ) -> Result<Self, Failure> {
        let defines = options.defines.clone();
        let loaded = Program::load(&sources, &main, options);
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

    pub fn report(&self, diagnostics: Vec<Diagnostic>) -> Report {
        Report { sources: Arc::clone(&self.sources), diagnostics }
    }

    /// Every file read so far, with links resolved.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.sources.paths_read().iter().filter_map(|path| path.canonicalize().ok()).collect()
    }

    /// Stands for the definitions and the content of all files read so far, wherever they lie.
    pub fn fingerprint(&self) -> u64 {
        let files = self.sources.paths_read().into_iter().filter_map(|path| {
            // The main file may be a pipe, which cannot be read twice.
            match path == self.main.path() {
                true => self.sources.open(&path).ok().map(|file| digest(file.text().as_bytes())),
                false => self.sources.bytes(&path).ok().map(|bytes| digest(&bytes)),
            }
        });
        let defines = self.defines.iter().map(|(name, value)| format!("{name}={value}"));
        files
            .chain(defines.map(|define| digest(define.as_bytes())))
            .fold(digest(self.main.text().as_bytes()), u64::wrapping_add)
    }
}

/// Two checksums side by side: quick, and the same on every machine and in every version.
pub fn digest(bytes: &[u8]) -> u64 {
    u64::from(crc32fast::hash(bytes)) << 32 | u64::from(simd_adler32::adler32(&bytes))
}

fn read_piped(sources: &Sources) -> Result<Arc<SourceFile>, ReadError> {
    let mut bytes = Vec::new();
    std::io::stdin().lock().take(MAX_PIPED).read_to_end(&mut bytes)?;
    sources.add_bytes(Path::new("<stdin>"), &bytes)
}
