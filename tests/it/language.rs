//! Scenes that carry their expected diagnostics, and the examples in the manual.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox, repository_path};

fn files(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = fs::read_dir(repository_path(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| extensions.iter().any(|it| path.extension().is_some_and(|own| own == *it)))
        .collect()
}

/// The line, `SEVERITY CODE`, and the words.
type Diagnostic = (u64, String, String);

fn expected(text: &str) -> Vec<Diagnostic> {
    let comments = (1..)
        .zip(text.lines())
        .flat_map(|(number, line)| line.split("//~ ").skip(1).map(move |it| (number, it)));
    let parse = |(number, comment): (u64, &str)| {
        let (kind, words) = comment.split_once(": ").unwrap();
        (number, kind.to_owned(), words.trim().to_owned())
    };
    comments.map(parse).collect()
}

fn reported(run: &Run) -> Vec<Diagnostic> {
    let records: Vec<Value> = serde_json::from_str(&run.out).unwrap();
    let parse = |record: &Value| {
        let both = |a: &str, b: &str| {
            format!("{} {}", record[a].as_str().unwrap(), record[b].as_str().unwrap_or(""))
        };
        (record["line"].as_u64().unwrap(), both("severity", "code"), both("message", "help"))
    };
    records.iter().map(parse).collect()
}

#[test]
fn scenes_get_the_diagnostics_on_their_lines() {
    let sandbox = Sandbox::with("");
    let mut problems = Vec::new();
    let scenes = files("tests/diagnostics", &["qfs", "pov"]);
    assert!(!scenes.is_empty());
    for path in scenes {
        let run = Run::of(sandbox.command("check --json").arg(&path));
        let expected = expected(&fs::read_to_string(&path).unwrap());
        let reported = reported(&run);
        let fits = |wanted: &Diagnostic, found: &Diagnostic| {
            wanted.0 == found.0 && wanted.1 == found.1 && found.2.contains(&wanted.2)
        };
        let missing =
            expected.iter().filter(|wanted| !reported.iter().any(|found| fits(wanted, found)));
        let extra =
            reported.iter().filter(|found| !expected.iter().any(|wanted| fits(wanted, found)));
        problems.extend(missing.map(|it| format!("{}: missing {it:?}", path.display())));
        problems.extend(extra.map(|it| format!("{}: unexpected {it:?}", path.display())));
        let is_wrong = reported.iter().any(|(_, kind, _)| kind.starts_with("error"));
        assert_eq!(run.status, Some(is_wrong.into()), "{}", path.display());
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn every_example_in_the_manual_runs_without_a_diagnostic() {
    let mut count = 0;
    let mut problems = Vec::new();
    for page in [files("docs", &["md"]), files("", &["md"])].concat() {
        for part in fs::read_to_string(&page).unwrap().split("```qfs").skip(1) {
            let example = part.split("```").next().unwrap();
            let run = Run::of(
                Sandbox::with(example)
                    .command("check scene.qfs --json -L")
                    .arg(repository_path("scenes")),
            );
            if run.status != Some(0) || !reported(&run).is_empty() {
                problems.push(format!("{}:{example}{}{}", page.display(), run.out, run.err));
            }
            count += 1;
        }
    }
    assert!(count > 10 && problems.is_empty(), "{count} examples\n{}", problems.join("\n"));
}

#[test]
fn a_fault_in_an_include_shows_the_way_there_in_any_encoding() {
    let sandbox = Sandbox::with("\n#include \"Part.INC\"");
    let text = "\u{feff}// café\r/* é */\u{a0}#declare A = \u{2212}Nothing;";
    sandbox.write("part.inc", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for words in ["part.inc:2:23", "scene.qfs:2:10", "in the file included here"] {
        sandbox.fails("check scene.qfs", 1, words);
    }
}
