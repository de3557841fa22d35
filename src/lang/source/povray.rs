//! Finds the include files of an installed POV-Ray.

use std::env;
use std::path::{Path, PathBuf};

use super::source_map::SourceMap;

/// The standard includes, without `.inc`.
const STANDARD: &[&str] = &[
    "arrays",
    "chars",
    "consts",
    "debug",
    "finish",
    "functions",
    "glass",
    "glass_old",
    "golds",
    "ior",
    "logo",
    "makegrass",
    "math",
    "meshmaker",
    "metals",
    "rad_def",
    "rand",
    "screen",
    "shapes",
    "shapes2",
    "shapes3",
    "shapes_old",
    "shapesq",
    "skies",
    "stage1",
    "stars",
    "stdcam",
    "stdinc",
    "stoneold",
    "stones",
    "stones1",
    "stones2",
    "strings",
    "sunpos",
    "textures",
    "transforms",
    "woodmaps",
    "woods",
];

/// The folders in which Unix systems keep a `povray-VERSION` folder.
const UNIX_ROOTS: [&str; 4] =
    ["/usr/local/share", "/usr/share", "/opt/homebrew/share", "/opt/local/share"];

/// `POVINC`, which POV-Ray reads too, and then the usual places, the newest version first.
pub fn include_folders(sources: &SourceMap) -> Vec<PathBuf> {
    let variable = env::var_os("POVINC").unwrap_or_default();
    let mut folders: Vec<PathBuf> =
        env::split_paths(&variable).filter(|path| !path.as_os_str().is_empty()).collect();
    let mut add_versions = |root: &Path, prefix: &str| {
        for version in sources.list(root).into_iter().rev() {
            if version.starts_with(prefix) {
                folders.push(root.join(version).join("include"));
            }
        }
    };
    for root in UNIX_ROOTS {
        add_versions(Path::new(root), "povray");
    }
    let documents = env::home_dir().map(|home| home.join("Documents"));
    let programs = env::var_os("ProgramFiles").map(PathBuf::from);
    for root in documents.into_iter().chain(programs) {
        add_versions(&root.join("POV-Ray"), "v");
    }
    folders
}

/// Whether a file has the name of one of the standard includes.
pub fn is_standard(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(".inc").is_some_and(|stem| STANDARD.contains(&stem))
}

/// How to get `name`, if it is one of the standard includes.
pub fn hint(name: &str) -> Option<String> {
    is_standard(Path::new(name)).then(|| {
        "this file comes with POV-Ray: install it (`apt install povray-includes`, \
         `brew install povray`, or from povray.org), or name its `include` folder with `-L`"
            .to_owned()
    })
}
