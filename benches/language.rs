//! Loops of a million turns in `qfs check` and, if it is installed, in POV-Ray.
//!
//! Each time is the least CPU time of five whole processes, less that of the same scene with one turn.

use std::path::Path;
use std::process::Command;

const LOOPS: [(&str, &str); 5] = [
    ("#for", "#for (I, 1, TURNS) #declare Sum = Sum + I * 0.5; #end"),
    ("#while", "#while (I < TURNS) #declare Sum = Sum + sin(I) / 2; #declare I = I + 1; #end"),
    ("#if", "#for (I, 1, TURNS) #if (mod(I, 3) = 0) #declare Sum = Sum + 1; #end #end"),
    ("vector", "#declare V = <0, 0, 0>; #for (I, 1, TURNS) #declare V = V + <I, 1, 2> * 0.5; #end"),
    ("macro", "#macro M(A) (A * 2) #end #for (I, 1, TURNS) #declare Sum = Sum + M(I); #end"),
];

/// By the shell's own clock, which counts all of a program's threads.
fn cpu_seconds(folder: &Path, command: &[&str]) -> Option<f64> {
    let script = "TIMEFORMAT='%3U %3S'; time \"$@\" >/dev/null 2>&1";
    let output = Command::new("bash")
        .args(["-c", script, "bash"])
        .args(command)
        .current_dir(folder)
        .output()
        .ok()?;
    let times = String::from_utf8(output.stderr).ok().filter(|_| output.status.success())?;
    times.split_whitespace().map(|time| time.replace(',', ".").parse::<f64>().ok()).sum()
}

fn loop_seconds(text: &str, command: &[&str]) -> Option<f64> {
    let folder = tempfile::tempdir().ok()?;
    let seconds = |turns: &str| {
        let scene = format!(
            "#version 3.7; #declare I = 0; #declare Sum = 0;\n{}\n",
            text.replace("TURNS", turns)
        );
        std::fs::write(folder.path().join("loop.pov"), scene).ok()?;
        (0..5)
            .map(|_| cpu_seconds(folder.path(), command))
            .try_fold(f64::INFINITY, |least, it| Some(least.min(it?)))
    };
    Some(seconds("1000000")? - seconds("1")?)
}

fn main() {
    println!("| Loop | qfs | POV-Ray | Ratio |\n|---|---|---|---|");
    for (name, text) in LOOPS {
        let ours = loop_seconds(text, &[env!("CARGO_BIN_EXE_qfs"), "check", "loop.pov"])
            .expect("qfs runs the loop");
        match loop_seconds(text, &["povray", "loop.pov", "+W1", "+H1", "-D", "-F"]) {
            Some(theirs) => {
                println!("| `{name}` | {ours:.3} s | {theirs:.2} s | {:.0} |", theirs / ours)
            }
            None => println!("| `{name}` | {ours:.3} s | not installed | |"),
        }
    }
}
