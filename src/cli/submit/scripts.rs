//! The shell scripts of the two jobs.

use std::ffi::OsStr;
use std::path::Path;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args as _};

use super::args::SubmitArgs;
use super::slurm::BatchJob;
use super::tasks::{JoinJob, Partition, TaskPlan};
use crate::cli::args::RenderArgs;
use crate::cli::values::PIXEL_LIMIT;
use crate::job::Failure;
use crate::scene::Region;

/// The options that a task does not get as they were typed.
const SET_HERE: [&str; 5] = ["output", "region", "simd", "skip-existing", "threads"];
/// The first is all that the job got on its node, also under `--exclusive`.
const THREADS: &str = r#"--threads "${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}""#;

/// The job array that renders and the job that joins, each only if it has something to do.
pub struct JobScripts {
    pub array: Option<BatchJob>,
    pub join: Option<BatchJob>,
}

impl JobScripts {
    pub fn new(
        args: &SubmitArgs,
        sbatch_options: &[String],
        given: &ArgMatches,
        work: &TaskPlan,
        pending: &[u32],
    ) -> Result<Self, Failure> {
        let lost = |what: &str, cause| Failure::System(format!("cannot find {what}: {cause}"));
        let here = std::env::current_dir().map_err(|cause| lost("the current folder", cause))?;
        let qfs = quoted(std::env::current_exe().map_err(|cause| lost("qfs itself", cause))?)?;
        let logs = log_folder(&here.join(&work.folder))?;
        let opening = format!("set -e\ncd {}\n", quoted(&here)?);
        let job = |name: &str, log: &str, directive: String, body: String| {
            let cores = args.render.scene.threads.map(|count| format!("--cpus-per-task={count}"));
            let options = [format!("--output={logs}/{log}")].into_iter().chain(cores);
            BatchJob {
                options: options.chain(sbatch_options.iter().cloned()).collect(),
                script: format!(
                    "#!/bin/sh\n#SBATCH --job-name={name}\n#SBATCH --nodes=1\n#SBATCH --ntasks=1\n\
                     #SBATCH {directive}\n{opening}{body}"
                ),
            }
        };
        let tasks = render_commands(&qfs, args, given, work)?;
        let array = format!("--array={}", runs(pending));
        let array = (!pending.is_empty()).then(|| job("qfs", "task-%a.log", array, tasks));
        let join =
            work.join.as_ref().map(|join| join_commands(&qfs, args, join, work)).transpose()?;
        // After a failed task it leaves the queue, and does not wait for ever.
        let leave = "--kill-on-invalid-dep=yes".to_owned();
        Ok(Self { array, join: join.map(|body| job("qfs-join", "join.log", leave, body)) })
    }

    /// Both scripts, each with the command that would submit it in a comment.
    pub fn listing(&self) -> String {
        let after = self.array.as_ref().map(|_| "ARRAY_JOB_ID");
        let array = self.array.iter().map(|job| annotated(job, None));
        let join = self.join.iter().map(|job| annotated(job, after));
        array.chain(join).collect::<Vec<_>>().join("\n")
    }
}

/// A job's script, with its sbatch command on the second line.
fn annotated(job: &BatchJob, after: Option<&str>) -> String {
    let words: Vec<_> = job.command_line(after).iter().map(|word| quote(word)).collect();
    let command = words.join(" ").replace(char::is_control, "?");
    job.script.replacen('\n', &format!("\n# sbatch {command}\n"), 1)
}

fn render_commands(
    qfs: &str,
    args: &SubmitArgs,
    given: &ArgMatches,
    work: &TaskPlan,
) -> Result<String, Failure> {
    let mut words = vec![qfs.to_owned(), path_word(&args.render.scene.path)?];
    for option in RenderArgs::augment_args(clap::Command::new("qfs")).get_arguments() {
        let id = option.get_id().as_str();
        let Some(name) = option.get_long().filter(|name| !SET_HERE.contains(name)) else {
            continue;
        };
        if given.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in given.get_raw(id).into_iter().flatten() {
            words.push(if option.get_action().takes_values() {
                format!("--{name}={}", quoted(value)?)
            } else {
                format!("--{name}")
            });
        }
    }
    words.extend([format!("--simd {}", work.level), THREADS.to_owned()]);
    // A task that Slurm restarts goes on where it was.
    if !work.has_stale_parts() {
        words.push("--skip-existing".to_owned());
    }
    let command = words.join(" ");
    let count = work.tasks.len();
    let body = match &work.partition {
        Partition::Shards(pattern) => {
            let crop =
                args.render.region.map_or(String::new(), |Region { x, y, width, height }| {
                    format!(" --region {x},{y},{width},{height}")
                });
            format!(
                "exec {command}{crop} \\\n    --shard \"$task/{count}\" -o {}\n",
                path_word(pattern)?
            )
        }
        Partition::Bands { region: Region { x, width, .. }, edges, folder } => format!(
            "# Each task draws the rows from one of these edges to the next.\n\
             set -- {}\nshift \"$task\"\n\
             exec {command} \\\n    --region \"{x},$1,{width},$(($2 - $1))\" -o {}/\"$task.png\"\n",
            edges.iter().map(u32::to_string).collect::<Vec<_>>().join(" "),
            path_word(folder)?
        ),
    };
    Ok(format!("task=$SLURM_ARRAY_TASK_ID\n{body}"))
}

fn join_commands(
    qfs: &str,
    args: &SubmitArgs,
    join: &JoinJob,
    work: &TaskPlan,
) -> Result<String, Failure> {
    let mut words =
        vec![format!("{qfs} join {} -o {}", path_word(&join.parts)?, path_word(&join.output)?)];
    words.extend(join.fps.map(|fps| format!("--fps {fps}")));
    words.extend(join.partial.then(|| "--partial".to_owned()));
    let pixels = args.render.scene.limit(PIXEL_LIMIT);
    words.extend(pixels.map(|pixels| format!("--limit {PIXEL_LIMIT}={pixels}")));
    Ok(format!("{} {THREADS}\ntouch {}\n", words.join(" "), path_word(&work.join_marker())?))
}

/// `0-3,7` for 0, 1, 2, 3 and 7.
fn runs(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|number, next| number + 1 == *next).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// The folder as part of one of Slurm's file name patterns.
fn log_folder(folder: &Path) -> Result<String, Failure> {
    let text = text(folder.as_os_str())?;
    if text.contains('\\') {
        return Err(Failure::Usage(format!(
            "Slurm cannot write logs to {text}, because of the backslash"
        )));
    }
    Ok(text.replace('%', "%%"))
}

fn text(word: &OsStr) -> Result<&str, Failure> {
    let unfit = || format!("{} is not UTF-8, so it cannot go into a job script", word.display());
    word.to_str().ok_or_else(|| Failure::Usage(unfit()))
}

/// A path that no program takes for an option or a command.
fn path_word(path: &Path) -> Result<String, Failure> {
    quoted(Path::new(".").join(path.strip_prefix(".").unwrap_or(path)))
}

fn quoted(word: impl AsRef<OsStr>) -> Result<String, Failure> {
    text(word.as_ref()).map(quote)
}

/// One word for a POSIX shell, whatever it holds.
fn quote(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "%+,-./:=_".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
