//! Tiny scenes and all the examples, against stored pictures. See `tests/reference/README.md`.

use std::fs;
use std::path::{Path, PathBuf};

use image::DynamicImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use rayon::prelude::*;

use crate::difference::{Tolerance, comparison};
use crate::sandbox::{Run, Sandbox, files_under, repository_path};

/// Large enough to show a feature, and small enough to draw and store hundreds.
const DEFAULT_SIZE: &str = "80x60";

/// The SIMD level that every processor has, at which the stored pictures are made.
const BASELINE: &str = "baseline";

const UPDATE_COMMAND: &str = "QFS_UPDATE=1 cargo test --test it reference";

/// A scene, how to draw it, and where its picture is stored.
#[derive(Clone)]
struct Case {
    /// The picture's path within `tests/reference`, without `.png`.
    name: String,
    /// `qfs` or `pov`, which picks the dialect.
    extension: String,
    text: String,
    options: String,
    /// Whether the SIMD levels differ in more than rounding.
    is_noisy: bool,
}

impl Case {
    /// A tiny scene, whose comments give its options.
    fn from_scene(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap();
        let name = path.strip_prefix(reference_path("")).unwrap().with_extension("");
        Self {
            name: name.to_str().unwrap().replace('\\', "/"),
            extension: path.extension().unwrap().to_str().unwrap().to_owned(),
            options: header(&text, "options").unwrap_or_default().to_owned(),
            is_noisy: header(&text, "tolerance") == Some("noise"),
            text,
        }
    }

    /// A scene of `scenes/`, with what its row in `table` says, if it has one.
    fn from_example(path: &Path, table: &str) -> Self {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let row = table.lines().find(|row| row.split('|').next().unwrap().trim() == stem);
        let mut columns = row.unwrap_or_default().split('|').skip(1).map(str::trim);
        let case = Self {
            name: format!("examples/{stem}"),
            extension: "qfs".to_owned(),
            text: fs::read_to_string(path).unwrap(),
            is_noisy: columns.next() == Some("noise"),
            options: columns.next().unwrap_or_default().to_owned(),
        };
        columns.fold(case, |case, substitution| case.substituted(substitution))
    }

    /// The case after `OLD => NEW`, in its options or else at the first place in its code.
    fn substituted(&self, substitution: &str) -> Self {
        let (old, new) = substitution.split_once("=>").expect(&self.name);
        let [old, new] = [old, new].map(str::trim);
        if self.options.contains(old) {
            return Self { options: self.options.replacen(old, new, 1), ..self.clone() };
        }
        let code_lines = self.text.lines().filter(|line| !line.starts_with("//"));
        let code = code_lines.collect::<Vec<_>>().join("\n");
        assert!(code.contains(old), "{} has no `{old}`", self.name);
        Self { text: code.replacen(old, new, 1), ..self.clone() }
    }

    fn tolerance(&self, level: &str) -> Tolerance {
        if self.is_noisy && level != BASELINE { Tolerance::NOISE } else { Tolerance::ROUNDING }
    }

    fn picture_path(&self) -> PathBuf {
        reference_path(&format!("{}.png", self.name))
    }

    fn stored_picture(&self) -> Result<DynamicImage, String> {
        let no_picture = |cause| format!("it has no picture: {cause}");
        let file = fs::read(self.picture_path()).map_err(no_picture)?;
        image::load_from_memory(&file).map_err(|cause| format!("its picture is damaged: {cause}"))
    }

    /// Draws the scene at a SIMD level.
    fn render(&self, level: &str) -> Result<DynamicImage, String> {
        let sandbox = Sandbox::with("");
        let scene = format!("scene.{}", self.extension);
        sandbox.write(&scene, &self.text);
        // The cases run side by side, and of two equal options the later wins.
        let mut command = sandbox.command(&format!(
            "{scene} -o out/picture.png --threads 1 --simd {level} --size {DEFAULT_SIZE} {}",
            self.options
        ));
        let run = Run::of(command.arg("-L").arg(reference_path("include")));
        // A frame of an animation has its number in its name.
        match (run.status, sandbox.list("out").as_slice()) {
            (Some(0), [name]) => {
                Ok(image::load_from_memory(&sandbox.read(&format!("out/{name}"))).unwrap())
            }
            _ => Err(format!("it does not give one picture:\n{}", run.err)),
        }
    }

    /// Compares the scene at a SIMD level with its picture, and shows a difference in a file.
    fn check(&self, level: &str) -> Result<(), String> {
        let actual = self.render(level)?;
        let expected = self.stored_picture()?;
        let Err(problem) = self.tolerance(level).check(&expected, &actual) else { return Ok(()) };
        let path = failures_path().join(format!("{}.{level}.png", self.name));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        comparison(&expected, &actual).save(&path).unwrap();
        Err(format!("at {level}, {problem}; see {}", path.display()))
    }

    /// Stores a new picture, unless the old one is still within the tolerance.
    fn update(&self) -> Result<(), String> {
        let actual = self.render(BASELINE)?;
        let stored = self.stored_picture();
        if stored.and_then(|stored| Tolerance::ROUNDING.check(&stored, &actual)).is_ok() {
            return Ok(());
        }
        let mut file = Vec::new();
        let encoder =
            PngEncoder::new_with_quality(&mut file, CompressionType::Best, FilterType::Adaptive);
        actual.write_with_encoder(encoder).unwrap();
        fs::write(self.picture_path(), file).unwrap();
        Ok(())
    }

    /// Checks that the change in the scene's `control` comment would be noticed.
    fn check_control(&self, level: &str) -> Result<(), String> {
        let control = header(&self.text, "control").ok_or("it has no `// control:` line")?;
        let changed = self.substituted(control).render(level)?;
        match self.tolerance(level).check(&self.stored_picture()?, &changed) {
            Err(_) => Ok(()),
            Ok(()) => Err(format!("`{control}` is within the tolerance")),
        }
    }
}

fn reference_path(path: &str) -> PathBuf {
    repository_path("tests/reference").join(path)
}

/// The folder for the pictures of differences.
fn failures_path() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("reference")
}

/// What follows `// KEY:` in a scene.
fn header<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let prefix = format!("// {key}:");
    text.lines().find_map(|line| line.strip_prefix(&prefix)).map(str::trim)
}

/// The files below `folder` that have one of the `extensions`, less those that scenes include.
fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut files = files_under(folder);
    files.retain(|path| !path.starts_with(reference_path("include")));
    files.retain(|path| extensions.iter().any(|wanted| path.extension() == Some(wanted.as_ref())));
    assert!(!files.is_empty(), "{} has no {extensions:?} files", folder.display());
    files
}

fn tiny_scenes() -> Vec<Case> {
    files(&reference_path(""), &["qfs", "pov"]).iter().map(|path| Case::from_scene(path)).collect()
}

fn examples() -> Vec<Case> {
    let table = fs::read_to_string(reference_path("examples/options.txt")).unwrap();
    let paths = files(&repository_path("scenes"), &["qfs"]);
    paths.iter().map(|path| Case::from_example(path, &table)).collect()
}

/// The stored pictures that belong to no case.
fn stale_pictures(cases: &[Case]) -> Vec<PathBuf> {
    let wanted: Vec<_> = cases.iter().map(Case::picture_path).collect();
    let mut pictures = files(&reference_path(""), &["png"]);
    pictures.retain(|picture| !wanted.contains(picture));
    pictures
}

/// The SIMD levels of this processor, the best first.
fn levels() -> Vec<&'static str> {
    let sandbox = Sandbox::with("");
    let mut levels = vec!["avx512", "avx2", "neon", BASELINE];
    levels
        .retain(|level| sandbox.run(&format!("check scene.qfs --simd {level}")).status == Some(0));
    assert!(levels.contains(&BASELINE));
    levels
}

/// Runs `check` on all cases in parallel, and gives a line for each that fails.
fn failures(cases: &[Case], check: &(dyn Fn(&Case) -> Result<(), String> + Sync)) -> Vec<String> {
    let failure = |case: &Case| Some(format!("{}: {}", case.name, check(case).err()?));
    cases.par_iter().with_max_len(1).filter_map(failure).collect()
}

/// A mutation test of the suite: it shows that each scene depends on its feature, and that the
/// tolerance is tight enough to tell.
fn control_failures() -> Vec<String> {
    let best_level = levels()[0];
    failures(&tiny_scenes(), &|case| case.check_control(best_level))
}

#[test]
fn every_scene_and_example_matches_its_picture_at_every_simd_level() {
    let cases = [examples(), tiny_scenes()].concat();
    let mut problems = Vec::new();
    if std::env::var_os("QFS_UPDATE").is_some() {
        problems.extend(failures(&cases, &Case::update));
        for picture in stale_pictures(&cases) {
            fs::remove_file(picture).unwrap();
        }
        problems.extend(control_failures());
    }

    if failures_path().exists() {
        fs::remove_dir_all(failures_path()).unwrap();
    }
    for level in levels() {
        problems.extend(failures(&cases, &|case| case.check(level)));
    }
    for picture in stale_pictures(&cases) {
        problems.push(format!("{} belongs to no scene", picture.display()));
    }
    let advice = format!("if this is meant, run `{UPDATE_COMMAND}` and look at the new pictures");
    assert!(problems.is_empty(), "{}\n{advice}", problems.join("\n"));
}

#[test]
#[ignore = "it tests the scenes and not qfs, so it runs with every update instead"]
fn every_control_falls_outside_the_tolerance() {
    let problems = control_failures();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}
