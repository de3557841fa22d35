//! The command line of `qfs submit`.

use std::path::Path;

use clap::value_parser;

use super::sbatch_options::SbatchOptions;
use crate::cli::args::RenderArgs;
use crate::job::Failure;

/// The options of `qfs submit`.
#[derive(clap::Args)]
#[group(id = "submit")]
pub struct SubmitArgs {
    /// The number of tasks in the job array
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = value_parser!(u32).range(1..))]
    pub jobs: u32,
    /// Show progress until the jobs have ended, and report any that failed
    #[arg(long, conflicts_with = "dry_run")]
    pub wait: bool,
    /// Print the job scripts and submit nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub render: RenderArgs,
    /// Given to sbatch for both jobs, as in -- --partition=short --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    pub sbatch: Vec<String>,
}

impl SubmitArgs {
    /// Refuses the options that cannot work in a job array, and reads those for sbatch.
    pub fn validate(&self) -> Result<SbatchOptions, Failure> {
        let problem = if self.render.shard.is_some() {
            "submit makes the shards itself\nset their number with --jobs".to_owned()
        } else if self.render.scene.path == Path::new("-") {
            "the tasks cannot read a scene from standard input\nsave it in a file".to_owned()
        } else {
            return SbatchOptions::read(&self.sbatch);
        };
        Err(Failure::Usage(problem))
    }
}
