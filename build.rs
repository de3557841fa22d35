//! Lists the files of `scenes/`, which `qfs example` carries inside the binary.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=scenes");
    let mut scenes = Vec::new();
    for entry in fs::read_dir("scenes")? {
        let path = entry?.path();
        if path.extension().is_some_and(|ending| ending == "qfs") {
            scenes.push(path);
        }
    }
    scenes.sort_by_key(|path| path.with_extension(""));
    let row = |path: &PathBuf| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        format!(
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/scenes/{name}.qfs\"))),\n"
        )
    };
    let table = format!("&[\n{}]", scenes.iter().map(row).collect::<String>());
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("examples.rs"), table)
}
