//! Runs and times whole processes in a scratch folder.

use std::cell::Cell;
use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// qfs is so quick that one run is mostly noise; the best of this many counts.
const RUNS: usize = 5;

#[derive(Clone, Copy)]
pub struct Time {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
}

impl Time {
    /// The smaller of the two ratios, so that neither a peer's idle start nor an idle core helps.
    pub fn lead_over(self, peer: Self) -> f64 {
        (peer.wall / self.wall).min(peer.cpu / self.cpu)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:7.3} s ({:7.3} CPU)", self.wall, self.cpu)
    }
}

pub struct Bench {
    folder: tempfile::TempDir,
    scenes: Cell<u32>,
}

impl Bench {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().expect("a scratch folder"), scenes: Cell::new(0) }
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        fs::write(&path, text).expect("the scratch folder takes a file");
        path
    }

    pub fn scene(&self, text: &str) -> PathBuf {
        self.scenes.set(self.scenes.get() + 1);
        self.write(&format!("scene-{}.qfs", self.scenes.get()), text)
    }

    pub fn qfs(&self, scene: &Path, options: &str) -> Time {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qfs"));
        command.arg(scene).args(options.split_whitespace());
        let runs = (0..RUNS).map(|_| self.once(&command));
        runs.min_by(|a, b| a.wall.total_cmp(&b.wall)).expect("there was a run")
    }

    /// Bash counts processor time to a millisecond, and GNU time finds the peak memory.
    pub fn once(&self, command: &Command) -> Time {
        let script = r#"TIMEFORMAT='%3U %3S'; time /usr/bin/time -f %M "$@""#;
        let mut timed = Command::new("bash");
        timed.args(["-c", script, "bash"]).arg(command.get_program()).args(command.get_args());
        timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        let start = Instant::now();
        let output =
            timed.env("LC_ALL", "C").current_dir(&self.folder).output().expect("bash runs");
        let (wall, said) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
        assert!(output.status.success(), "{command:?} failed:\n{said}");
        let mut last =
            said.split_whitespace().rev().map(|word| word.parse::<f64>().expect("a number"));
        let [system, user, kilobytes] = [(); 3].map(|()| last.next().expect("three figures"));
        Time { wall, cpu: user + system, megabytes: kilobytes / 1024.0 }
    }
}

pub fn install(packages: &[&str]) {
    let present = Command::new("dpkg").arg("-s").args(packages).output();
    if !present.expect("the peers come as Debian packages").status.success() {
        let script =
            r#"[ "$(id -u)" = 0 ] || as=sudo; $as apt-get update && $as apt-get install -y "$@""#;
        let status = Command::new("bash").args(["-c", script, "bash"]).args(packages).status();
        assert!(status.is_ok_and(|status| status.success()), "could not install {packages:?}");
    }
}
