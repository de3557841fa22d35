//! A scratch folder in which to run `qfs`.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

/// How long one command may run. The slowest takes seconds, so this catches a hang and nothing
/// else, however busy the machine is.
const TIME_LIMIT: Duration = Duration::from_secs(300);

/// A temporary folder, which is the current folder of the commands that are run in it.
pub struct Sandbox(tempfile::TempDir);

/// The exit status, standard output and standard error of a finished command.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    /// A folder whose `scene.qfs` holds `scene`.
    pub fn with(scene: &str) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("scene.qfs", scene);
        sandbox
    }

    /// A folder that holds a copy of all that is in `folder`.
    pub fn copy_of(folder: &Path) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for file in files_under(folder) {
            let name = file.strip_prefix(folder).unwrap().to_str().unwrap();
            sandbox.write(name, fs::read(&file).unwrap());
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names in a folder, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn picture(&self, name: &str) -> image::RgbaImage {
        image::load_from_memory(&self.read(name)).unwrap().into_rgba8()
    }

    /// `qfs` with the words of `line`, ready to run in this folder.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(binary());
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("QFS_SIMD").env_remove("CLICOLOR_FORCE");
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// Runs a command that has to succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.status, Some(0), "qfs {line}\n{}", run.err);
        run
    }

    /// Runs a command that has to end with `status` and say `words`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, words: &str) {
        let run = self.run(line);
        assert!(run.status == Some(status) && run.err.contains(words), "qfs {line}\n{run:#?}");
    }
}

impl Run {
    /// Runs a command to its end. One that hangs is killed, and fails the test.
    #[track_caller]
    pub fn of(command: &mut Command) -> Self {
        match Self::within(TIME_LIMIT, command) {
            Some(run) => run,
            None => panic!("{command:?} was still running after {TIME_LIMIT:?}"),
        }
    }

    /// Runs a command, or kills it and gives `None` if it has not ended within `limit`.
    fn within(limit: Duration, command: &mut Command) -> Option<Self> {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let out = read_in_background(child.stdout.take().unwrap());
        let err = read_in_background(child.stderr.take().unwrap());
        // The pipes close when the process ends.
        let Ok(err) = err.recv_timeout(limit) else {
            child.kill().unwrap();
            child.wait().unwrap();
            return None;
        };
        Some(Self { status: child.wait().unwrap().code(), out: out.recv().unwrap(), err })
    }
}

/// Sends all the text of a pipe, once it has closed.
fn read_in_background(mut pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).unwrap();
        // Nobody waits for the text of a process that was killed.
        let _ = sender.send(String::from_utf8_lossy(&bytes).into_owned());
    });
    receiver
}

/// A path within the repository.
pub fn repository_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder and in all folders below it, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path));
        } else {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// The binary under test. `QFS` names another in place of the one that Cargo has built.
fn binary() -> PathBuf {
    match env::var_os("QFS") {
        Some(path) => fs::canonicalize(path).expect("QFS names no file"),
        None => env!("CARGO_BIN_EXE_qfs").into(),
    }
}

#[test]
fn a_command_that_runs_too_long_is_killed() {
    let sandbox = Sandbox::with("quantum_fractal { cube alpha 0.5 jumps 1e11 }");
    let mut command = sandbox.command("scene.qfs --size 8x8 --threads 1");
    assert!(Run::within(Duration::from_millis(200), &mut command).is_none());
}
