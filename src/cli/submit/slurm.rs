//! Slurm's commands.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::job::Failure;

/// The states that a job never leaves.
const FINAL_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// A script, and the options with which it goes to sbatch.
pub struct BatchJob {
    pub options: Vec<String>,
    pub script: String,
}

impl BatchJob {
    /// The arguments of sbatch, for a job that starts once the job `after` has succeeded.
    pub fn command_line(&self, after: Option<&str>) -> Vec<String> {
        // The last of two equal options wins, and the array already waits for the user's.
        let dependency = after.map(|after| format!("--dependency=afterok:{after}"));
        ["--parsable".to_owned()]
            .into_iter()
            .chain(self.options.clone())
            .chain(dependency)
            .collect()
    }
}

/// What sbatch calls a submitted job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobId {
    pub number: String,
    /// Only at sites with several.
    pub cluster: Option<String>,
}

/// A job or a task, as the queue shows it.
#[derive(Debug, PartialEq)]
pub struct QueueEntry {
    pub job: String,
    pub task: Option<u32>,
    pub state: String,
    /// Why it is waiting.
    pub reason: String,
}

impl QueueEntry {
    pub fn is_alive(&self) -> bool {
        !FINAL_STATES.contains(&self.state.as_str()) && self.reason != "DependencyNeverSatisfied"
    }
}

pub fn submit(job: &BatchJob, after: Option<&JobId>) -> Result<JobId, Failure> {
    let mut words = job.command_line(after.map(|after| after.number.as_str()));
    // Of several clusters, only the one that has taken the earlier job knows its number.
    words.extend(cluster_option(after.as_slice()));
    let answer = ask("sbatch", &words, &job.script)?;
    // A site's own filter may have its say first.
    let last = answer.lines().last().unwrap_or_default().trim();
    let (number, cluster) = last.split_once(';').map_or((last, None), |(id, at)| (id, Some(at)));
    match number.parse::<u64>() {
        Ok(_) => Ok(JobId { number: number.to_owned(), cluster: cluster.map(str::to_owned) }),
        Err(_) => Err(Failure::System(format!("sbatch gave no job number, but `{last}`"))),
    }
}

/// Slurm forgets a job a few minutes after its end.
pub fn queue(jobs: &[&JobId]) -> Result<Vec<QueueEntry>, Failure> {
    let mut words = ["--noheader", "--array", "--states=all", "--format=%F|%K|%T|%r"]
        .map(String::from)
        .to_vec();
    words.extend(cluster_option(jobs));
    words.push(format!("--jobs={}", numbers(jobs).join(",")));
    let answer = match ask("squeue", &words, "") {
        Err(failure) if failure.to_string().contains("Invalid job id") => String::new(),
        answer => answer?,
    };
    let entry = |line: &str| {
        let [job, task, state, reason] = line.trim().splitn(4, '|').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(QueueEntry {
            job: job.into(),
            task: task.parse().ok(),
            state: state.into(),
            reason: reason.into(),
        })
    };
    Ok(answer.lines().filter_map(entry).collect())
}

/// The arguments of scancel.
pub fn cancellation(jobs: &[&JobId]) -> Vec<String> {
    cluster_option(jobs).into_iter().chain(numbers(jobs)).collect()
}

/// Is called on the way to reporting another failure, which matters more than its own.
pub fn cancel(jobs: &[&JobId]) {
    if !jobs.is_empty() {
        let _ = ask("scancel", &cancellation(jobs), "");
    }
}

/// The most tasks in an array that all of `clusters` take, or else the local one, if they tell.
pub fn max_array_tasks(clusters: &[String]) -> Option<u32> {
    let limit = |cluster: Option<&String>| {
        let option = cluster.map(|cluster| format!("--clusters={cluster}"));
        let words: Vec<_> = option.into_iter().chain(["show".into(), "config".into()]).collect();
        array_limit(&ask("scontrol", &words, "").ok()?)
    };
    clusters.iter().filter_map(|cluster| limit(Some(cluster))).min().or_else(|| limit(None))
}

/// Indices stay below `MaxArraySize`, and ours start at 0.
fn array_limit(config: &str) -> Option<u32> {
    let setting = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(setting).min()
}

fn numbers(jobs: &[&JobId]) -> Vec<String> {
    jobs.iter().map(|job| job.number.clone()).collect()
}

fn cluster_option(jobs: &[&JobId]) -> Option<String> {
    jobs.first()?.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
}

/// Runs `program` with `input`, and gives what it prints.
fn ask(program: &str, words: &[String], input: &str) -> Result<String, Failure> {
    let run = || {
        let mut command = Command::new(program);
        // A user's defaults for squeue could hide jobs, and those for sbatch would beat a script's.
        let is_default = |name: &str| {
            name.starts_with("SQUEUE_") || ["SBATCH_ARRAY_INX", "SBATCH_ERROR"].contains(&name)
        };
        for (name, _) in std::env::vars_os() {
            if name.to_str().is_some_and(is_default) {
                command.env_remove(name);
            }
        }
        command.args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        // If it ends without reading, its status and message say why.
        let _ = child.stdin.take().map(|mut pipe| pipe.write_all(input.as_bytes()));
        child.wait_with_output()
    };
    let output = run().map_err(|cause| {
        Failure::System(match cause.kind() {
            io::ErrorKind::NotFound => format!(
                "Slurm's program {program} is not on the PATH\n\
                 run this on the cluster's login node, or see the scripts with --dry-run"
            ),
            _ => format!("{program} does not start: {cause}"),
        })
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said: Vec<_> =
            said.lines().map(|line| line.trim_start_matches(&format!("{program}: "))).collect();
        return Err(Failure::System(format!(
            "{program} failed: {}",
            said.join("; ").replace("error: ", "")
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_lower_array_limit_counts() {
        let config =
            "MaxArraySize            = 100001\nSchedulerParameters = a,max_array_tasks=300,b\n";
        assert_eq!(super::array_limit(config), Some(300));
        assert_eq!(super::array_limit(config.lines().next().unwrap()), Some(100_001));
    }
}
