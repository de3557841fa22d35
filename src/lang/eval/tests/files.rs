//! Files are read once for all frames that use them, and not kept when no frame does.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{EvalOptions, Program, ProgramOptions, Trial, still};
use crate::lang::eval::Clock;
use crate::lang::source::{FileSystem, SourceMap};

/// Has a file of any name that starts with a digit, and notes each that is read.
#[derive(Clone)]
struct EndlessFiles {
    content: Arc<Vec<u8>>,
    read: Arc<Mutex<Vec<PathBuf>>>,
}

impl FileSystem for EndlessFiles {
    fn read(&self, path: &Path, _limit: u64) -> io::Result<Vec<u8>> {
        self.read.lock().unwrap().push(path.to_owned());
        Ok(self.content.to_vec())
    }

    fn is_file(&self, path: &Path) -> bool {
        path.to_string_lossy().starts_with(|first: char| first.is_ascii_digit())
    }

    fn list(&self, _folder: &Path) -> Vec<String> {
        Vec::new()
    }
}

/// Evaluates these frames in turn, and gives how many times a file was read.
fn reads(scene: &str, content: Vec<u8>, frames: impl Iterator<Item = u32>) -> usize {
    let files = EndlessFiles { content: Arc::new(content), read: Arc::default() };
    let sources = Arc::new(SourceMap::new(files.clone()));
    let main = sources.add(Path::new("scene.qfs"), scene);
    let loaded = Program::load(&sources, &main, ProgramOptions::default(), still().cancel);
    let program = loaded.value.unwrap();
    for frame in frames {
        let clock = Clock::animated(frame, 9999, [0.0, 1.0], false);
        let outcome = program.evaluate(EvalOptions { clock, ..still() });
        assert!(outcome.value.is_some(), "{:?}", outcome.diagnostics);
    }
    files.read.lock().unwrap().len()
}

#[test]
fn a_picture_is_decoded_once_for_all_frames() {
    let mut png = Cursor::new(Vec::new());
    image::RgbImage::new(2, 2).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let scene = r#"sphere { 0, 1 pigment { image_map { png "1.png" } } rotate clock }"#;
    assert_eq!(reads(scene, png.into_inner(), 1..=20), 1);
}

#[test]
fn each_frame_has_the_limit_on_includes_to_itself() {
    let ball = || b"sphere { 0, 1 }".to_vec();
    assert_eq!(reads("#include str(frame_number, 0, 0)", ball(), 1..=4200), 4200);
    assert_eq!(
        reads("#for (I, 1, 4200) frame { #include str(I, 0, 0) } #end", ball(), 1..=1),
        4200
    );
}

#[test]
fn the_includes_of_earlier_frames_are_let_go() {
    let long = format!("// {}", "x".repeat(12 << 20)).into_bytes();
    let scene = "#include str(0, 0, 0) #include str(frame_number, 0, 0)";
    // The file of all frames is read once, and that of the first frame again.
    assert_eq!(reads(scene, long, (1..=7).chain([1])), 1 + 7 + 1);
}

#[test]
fn the_includes_of_earlier_frame_blocks_are_let_go() {
    let long = format!("#declare B = sphere {{ 0, 1 }} // {}", "x".repeat(4 << 20));
    let within = r#"#for (I, 1, 30) frame { #include str(I, 0, 0) B #debug "." } #end"#;
    let before = r#"#for (I, 1, 30) #include str(I, 0, 0) frame { B #debug "." } #end"#;
    for scene in [within, before] {
        let files = EndlessFiles { content: Arc::new(long.clone().into()), read: Arc::default() };
        let sources = Arc::new(SourceMap::new(files));
        let main = sources.add(Path::new("scene.qfs"), scene);
        let loaded = Program::load(&sources, &main, ProgramOptions::default(), still().cancel);
        let program = loaded.value.unwrap();
        let held = Mutex::new(Vec::new());
        let debug = |_: &str| held.lock().unwrap().push(sources.held_count());
        assert!(program.evaluate(EvalOptions { debug: &debug, ..still() }).value.is_some());
        let held = held.into_inner().unwrap();
        assert!(held.len() == 30 && held.iter().all(|&count| count < 15), "{held:?}");
    }
}

#[test]
fn a_file_that_is_running_or_has_a_macro_outlasts_its_frame() {
    let padded = |text: &str| format!("{text} // {}", "x".repeat(5 << 20)).into_bytes();
    // The loop's file has no macro, and the macro that holds the frame is no longer in scope.
    let looping = padded(r#"#for (I, 1, 4) #include str(2, 0, 0) Draw(I) #end #debug "end""#);
    let drawing = padded(
        "#macro Draw(N) #undef Draw frame { #include str(3 + mod(N, 2), 0, 0) } \
        frame { #include str(5, 0, 0) } #debug str(Twice(N) + 1, 0, 0) #end",
    );
    let scene = b"#include str(1, 0, 0)";
    let odd = padded("#macro Twice(N) (2 * N) #end");
    let ball = padded("#for (J, 1, 3) sphere { J + 1, 1 } #end");
    let files: [(&str, &[u8]); 6] = [
        ("a.qfs", scene),
        ("1", &looping),
        ("2", &drawing),
        ("3", &ball),
        ("4", &odd),
        ("5", &ball),
    ];
    assert_eq!(Trial::with(&files, ProgramOptions::default(), still()).sound().printed, "3579end");
}
