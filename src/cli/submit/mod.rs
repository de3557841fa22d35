//! `qfs submit`: a Slurm job array that renders the parts, and a job that then joins them.
//!
//! `tasks` cuts the render up, `scripts` writes the jobs and `slurm` submits them. `submission`
//! records them for a later call, and `wait` follows them to their end.

mod args;
mod sbatch_options;
mod scripts;
mod slurm;
mod submission;
mod tasks;
mod wait;

use clap::ArgMatches;

pub use args::SubmitArgs;
use scripts::JobScripts;
use submission::Submission;
use tasks::TaskPlan;

use super::console::Console;
use super::plan::{OutputPlan, Product};
use crate::job::{Failure, Observer, counted};
use crate::output::MovieKind;
use crate::output::movie::Video;

/// `given` holds the options as they were typed, for the tasks to get.
pub fn run(args: &SubmitArgs, given: &ArgMatches, console: &Console) -> Result<(), Failure> {
    let sbatch = args.validate()?;
    let render = &args.render;
    let loaded = render.scene.load(console)?;
    let sequence = render.scene.evaluate(&loaded, &render.selection(), console)?;
    console.report(&sequence.picture_warning_report());
    let plan = OutputPlan::new(render, &sequence)?;
    plan.advise(render, &sequence, console);

    let array_limit = if args.dry_run { None } else { slurm::max_array_tasks(&sbatch.clusters) };
    let jobs = args.jobs.min(array_limit.unwrap_or(u32::MAX)).max(1);
    let work = TaskPlan::new(render, &plan, &sequence, jobs)?;
    if jobs < args.jobs && work.tasks.len() == jobs as usize {
        console.warn(&format!("this cluster allows {} in an array", counted(jobs, "task")));
    }
    let earlier = Submission::read(&work.folder)?;
    if let Some(submission) = &earlier
        && !args.dry_run
    {
        if submission.queue()?.iter().any(slurm::QueueEntry::is_alive) {
            return resume(args, submission, &work, console);
        }
        if submission.matches(&work) {
            let faults = wait::faults(submission, &work, &[]);
            faults.iter().for_each(|fault| console.warn(&format!("last time, {fault}")));
        }
    }

    let pending = work.pending();
    let is_joined =
        earlier.is_some_and(|submission| submission.key == work.key) && work.is_joined();
    let is_done = pending.is_empty() && (is_joined || work.join.is_none());
    if is_done || render.skip_existing && work.output_exists() {
        console.status(&format!("nothing to do: {} is already finished", work.name));
        return Ok(());
    }
    let scripts = JobScripts::new(args, &sbatch.words, given, &work, &pending)?;
    if args.dry_run {
        return console.print(scripts.listing().as_bytes());
    }
    if let Product::Movie(kind @ (MovieKind::Mp4 | MovieKind::Webm), _) = plan.product {
        Video::probe(kind).map_err(|cause| Failure::from(cause).writing(work.name.as_ref()))?;
    }
    let submission = submit(&scripts, &work, pending)?;
    console.status(&format!(
        "submitted {}; the logs are in {}",
        submission.describe(),
        work.folder.display()
    ));
    if args.wait { wait::until_done(&submission, &work, console) } else { Ok(()) }
}

/// Takes up the jobs of an earlier call, which are still in the queue.
fn resume(
    args: &SubmitArgs,
    submission: &Submission,
    work: &TaskPlan,
    console: &Console,
) -> Result<(), Failure> {
    if !submission.matches(work) {
        return Err(Failure::Usage(format!(
            "jobs with another scene or other options are still making {}\nlet them end, or run: {}",
            work.name,
            submission.cancel_command()
        )));
    }
    console.status(&format!("already in the queue: {}", submission.describe()));
    if args.wait { wait::until_done(submission, work, console) } else { Ok(()) }
}

fn submit(scripts: &JobScripts, work: &TaskPlan, pending: Vec<u32>) -> Result<Submission, Failure> {
    work.prepare(&pending)?;
    let array = scripts.array.as_ref().map(|job| slurm::submit(job, None)).transpose()?;
    let mut submission = Submission::new(work, pending, array);
    let mut rest = || {
        let join = scripts.join.as_ref().map(|job| slurm::submit(job, submission.array.as_ref()));
        submission.join = join.transpose()?;
        submission.write(&work.folder)
    };
    let submitted = rest();
    if submitted.is_err() {
        // Half a submission would run on with nothing to keep track of it.
        slurm::cancel(&submission.jobs());
    }
    submitted.map(|()| submission)
}
