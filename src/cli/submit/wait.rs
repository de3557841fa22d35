//! Follows submitted jobs to their end, and says what went wrong.

use std::time::{Duration, Instant};

use super::slurm::QueueEntry;
use super::submission::Submission;
use super::tasks::TaskPlan;
use crate::cli::console::Console;
use crate::cli::render::elapsed;
use crate::cli::signals;
use crate::job::{Failure, Observer, counted, proceed};

/// Questions load the cluster's controller, so they grow rarer as the wait goes on.
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A controller that restarts is silent for a while.
const CONTROLLER_TIMEOUT: Duration = Duration::from_secs(300);
/// A shared file system may show a node's last files this much later.
const FILE_DELAY: Duration = Duration::from_secs(60);
/// A report on failed tasks should fit on a screen or two.
const FAULTS_SHOWN: usize = 5;
const LOG_LINES_SHOWN: usize = 12;

pub fn until_done(
    submission: &Submission,
    work: &TaskPlan,
    console: &Console,
) -> Result<(), Failure> {
    signals::stop_gently();
    let start = Instant::now();
    let mut unfinished: Vec<_> = work.parts().filter(|part| !work.is_finished(part)).collect();
    let total = unfinished.len();
    let mut shown = String::new();
    console.begin("rendering", total as u64);
    let mut last_alive = start;
    let queue = loop {
        let answer = submission.queue();
        let before = unfinished.len();
        unfinished.retain(|part| !work.is_finished(part));
        console.advance((before - unfinished.len()) as u64);
        match answer {
            Ok(queue) if queue.iter().any(QueueEntry::is_alive) => {
                last_alive = Instant::now();
                let state = summary(&queue, total - unfinished.len(), total);
                if state != shown {
                    console.milestone(&state);
                    shown = state;
                }
            }
            Ok(queue) => {
                let succeeded =
                    !queue.is_empty() && queue.iter().all(|entry| entry.state == "COMPLETED");
                let arrived = unfinished.is_empty() && (work.join.is_none() || work.is_joined());
                let is_late = unfinished.iter().all(|part| !part.path.exists());
                if arrived || !succeeded || !is_late || last_alive.elapsed() > FILE_DELAY {
                    break queue;
                }
            }
            Err(failure) if last_alive.elapsed() > CONTROLLER_TIMEOUT => return Err(failure),
            Err(_) => {}
        }
        pause((start.elapsed() / 20).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)).map_err(|_| {
            let kept = format!("the jobs go on\nstop them with: {}", submission.cancel_command());
            Failure::Interrupted(Some(kept))
        })?;
    };
    let faults = faults(submission, work, &queue);
    if !faults.is_empty() {
        let help = "the same command submits only what is missing";
        return Err(Failure::System(format!(
            "{} is not finished\n{help}\n{}",
            work.name,
            faults.join("\n")
        )));
    }
    let name = &work.name;
    let folder = work.folder.display();
    console.status(&format!("wrote {name} in {}; {folder} can be deleted", elapsed(start)));
    Ok(())
}

fn pause(time: Duration) -> Result<(), Failure> {
    let start = Instant::now();
    while start.elapsed() < time {
        std::thread::sleep(Duration::from_millis(50));
        proceed(signals::cancel_flag())?;
    }
    Ok(())
}

fn summary(queue: &[QueueEntry], finished: usize, total: usize) -> String {
    let tasks = || queue.iter().filter(|entry| entry.task.is_some() && entry.is_alive());
    let waiting = tasks().filter(|entry| entry.state == "PENDING").count();
    match (tasks().next(), tasks().count() - waiting) {
        (None, _) if finished == total => "joining".to_owned(),
        (Some(first), 0) if first.reason != "None" => {
            format!(
                "{finished} of {total} done, {} waiting ({})",
                counted(waiting, "task"),
                first.reason
            )
        }
        (_, running) => format!("{finished} of {total} done, {} running", counted(running, "task")),
    }
}

/// A paragraph on each job that has ended with its files unmade. `queue` may have forgotten it.
pub fn faults(submission: &Submission, work: &TaskPlan, queue: &[QueueEntry]) -> Vec<String> {
    let mut failed: Vec<_> = work.pending().into_iter().map(Some).collect();
    if failed.is_empty() && submission.join.is_some() && !work.join_marker().exists() {
        failed.push(None);
    }
    let fault = |&task: &Option<u32>| {
        let who = task.map_or("the joining job".to_owned(), |task| format!("task {task}"));
        let what = match queue.iter().find(|entry| entry.task == task) {
            Some(entry) if entry.state == "COMPLETED" => {
                "did not make the files expected: has the scene changed?".to_owned()
            }
            Some(entry) => format!("ended as {}.", entry.state),
            None => "left files unmade.".to_owned(),
        };
        let path = work.log(task);
        let Ok(log) = std::fs::read(&path) else { return format!("{who} {what} It left no log") };
        let log = String::from_utf8_lossy(&log);
        let lines: Vec<_> = log.lines().collect();
        let tail = lines[lines.len().saturating_sub(LOG_LINES_SHOWN)..].iter();
        let tail: String = tail.map(|line| format!("\n  | {line:.300}")).collect();
        format!("{who} {what} Its log is {}{tail}", path.display())
    };
    let mut faults: Vec<_> = failed.iter().take(FAULTS_SHOWN).map(fault).collect();
    if failed.len() > FAULTS_SHOWN {
        faults
            .push(format!("{} failed as well", counted(failed.len() - FAULTS_SHOWN, "more task")));
    }
    faults
}
