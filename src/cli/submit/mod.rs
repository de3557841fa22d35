//! `qfs submit`: a Slurm job array that renders the parts, and a job that then joins them.

mod ledger;
mod scripts;
mod slurm;
mod wait;
mod work;

use std::path::Path;

use clap::{ArgMatches, value_parser};

use ledger::Ledger;
use scripts::Scripts;
use work::Work;

use super::args::RenderArgs;
use super::console::Console;
use super::plan::{Plan, Product};
use crate::job::{Failure, Observer, counted};
use crate::output::MovieKind;
use crate::output::movie::Video;

#[derive(clap::Args)]
#[group(id = "submit")]
pub struct Args {
    /// The number of tasks in the job array
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = value_parser!(u32).range(1..))]
    jobs: u32,
    /// Show progress until the jobs have ended, and report any that failed
    #[arg(long, conflicts_with = "dry_run")]
    wait: bool,
    /// Print the job scripts and submit nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    render: RenderArgs,
    /// Given to sbatch for both jobs, as in -- --partition=short --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    sbatch: Vec<String>,
}

/// `given` holds the options as they were typed, for the tasks to get.
pub fn run(args: &Args, given: &ArgMatches, console: &Console) -> Result<(), Failure> {
    refuse_misuse(args)?;
    let render = &args.render;
    let script = render.scene.load(console)?;
    let reel = render.scene.evaluate(&script, &render.selection(), console)?;
    console.report(&script.report(reel.warnings.clone()));
    let plan = Plan::new(render, &reel)?;
    plan.advise(render, &reel, console);

    let most = if args.dry_run { None } else { slurm::most_tasks() };
    let jobs = args.jobs.min(most.unwrap_or(u32::MAX)).max(1);
    let work = Work::new(render, &plan, &reel, jobs)?;
    if jobs < args.jobs && work.tasks.len() == jobs as usize {
        console.warn(&format!("this cluster allows {} in an array", counted(jobs, "task")));
    }
    let earlier = Ledger::read(&work.folder)?;
    if let Some(ledger) = earlier.as_ref().filter(|_| !args.dry_run) {
        if ledger.queue()?.iter().any(slurm::Entry::is_alive) {
            return rejoin(args, ledger, &work, console);
        }
        if ledger.matches(&work) {
            let faults = wait::faults(ledger, &work, &[]);
            faults.iter().for_each(|fault| console.warn(&format!("last time, {fault}")));
        }
    }

    let pending = work.pending();
    let is_joined = earlier.is_some_and(|ledger| ledger.key == work.key) && work.is_joined();
    if work.is_spared(render.skip_existing)
        || pending.is_empty() && (is_joined || work.join.is_none())
    {
        console.status(&format!("nothing to do: {} is already finished", work.name));
        return Ok(());
    }
    let scripts = Scripts::new(args, given, &work, &pending)?;
    if args.dry_run {
        return console.print(scripts.listing().as_bytes());
    }
    if matches!(plan.product, Product::Movie(MovieKind::Mp4 | MovieKind::Webm, _)) {
        Video::probe().map_err(|cause| Failure::from(cause).writing(work.name.as_ref()))?;
    }
    let ledger = submit(&scripts, &work, pending)?;
    console.status(&format!(
        "submitted {}; the logs are in {}",
        ledger.describe(),
        work.folder.display()
    ));
    if args.wait { wait::until_done(&ledger, &work, console) } else { Ok(()) }
}

fn refuse_misuse(args: &Args) -> Result<(), Failure> {
    const OURS: [&str; 8] =
        ["--array", "--output", "--error", "--wrap", "--wait", "-a", "-o", "-e"];
    let is_ours = |word: &&String| {
        let name = word.split('=').next().unwrap_or_default();
        OURS.iter().any(|ours| name == *ours || ours.len() == 2 && name.starts_with(ours))
    };
    let problem = if let Some(word) = args.sbatch.iter().find(is_ours) {
        format!(
            "{word} cannot go to sbatch, since qfs decides that itself\nqfs's own options go before the --"
        )
    } else if args.render.shard.is_some() {
        "submit makes the shards itself\nset their number with --jobs".to_owned()
    } else if args.render.scene.path == Path::new("-") {
        "the tasks cannot read a scene from standard input\nsave it in a file".to_owned()
    } else {
        return Ok(());
    };
    Err(Failure::Usage(problem))
}

/// Jobs from an earlier call are still in the queue.
fn rejoin(args: &Args, ledger: &Ledger, work: &Work, console: &Console) -> Result<(), Failure> {
    if !ledger.matches(work) {
        return Err(Failure::Usage(format!(
            "jobs with another scene or other options are still making {}\nlet them end, or run: {}",
            work.name,
            ledger.cancel_command()
        )));
    }
    console.status(&format!("already in the queue: {}", ledger.describe()));
    if args.wait { wait::until_done(ledger, work, console) } else { Ok(()) }
}

fn submit(scripts: &Scripts, work: &Work, pending: Vec<u32>) -> Result<Ledger, Failure> {
    work.prepare(&pending)?;
    let array = scripts.array.as_ref().map(|job| slurm::submit(job, None)).transpose()?;
    let mut ledger = Ledger::new(work, pending, array);
    let mut rest = || {
        let join = scripts.join.as_ref().map(|job| slurm::submit(job, ledger.array.as_ref()));
        ledger.join = join.transpose()?;
        ledger.write(&work.folder)
    };
    let submitted = rest();
    if submitted.is_err() {
        // Half a submission would run on with nothing to keep track of it.
        slurm::cancel(&ledger.jobs());
    }
    submitted.map(|()| ledger)
}
