//! The `qfs` command.

mod args;
mod check;
mod console;
mod join;
#[cfg(feature = "lsp")]
mod lsp;
mod mesh;
mod plan;
mod progress;
mod render;
mod signals;
mod values;
#[cfg(feature = "studio")]
mod watch;

use std::process::ExitCode;

use clap::{ArgMatches, Args, FromArgMatches, Subcommand};

use args::RenderArgs;
use console::Console;

use crate::job::Failure;
use crate::simd::Level;

#[derive(Subcommand)]
enum Command {
    /// Parse, type-check and evaluate a scene, without rendering it
    Check(check::Args),
    /// Show a live preview in a browser
    #[cfg(feature = "studio")]
    Watch(watch::Args),
    /// Join frames into a movie, or regions into a picture
    Join(join::Args),
    /// Run the language server on standard input and output
    #[cfg(feature = "lsp")]
    Lsp(lsp::Args),
}

fn interface() -> clap::Command {
    let quiet = clap::arg!(-q --quiet "Print only warnings and errors").global(true);
    let level = std::env::var("QFS_SIMD").ok().and_then(|name| name.parse().ok());
    let version = format!("{} ({})", env!("CARGO_PKG_VERSION"), level.unwrap_or_else(Level::best));
    Command::augment_subcommands(RenderArgs::augment_args(clap::Command::new("qfs").arg(quiet)))
        .version(&*version.leak())
        .about("Render Julia, quantum and IFS fractals from a POV-Ray-like scene")
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .arg_required_else_help(true)
        .args_override_self(true)
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let matches = interface().get_matches();
    let console = Console::new(matches.get_flag("quiet"));
    let Err(failure) = run(&matches, &console) else { return ExitCode::SUCCESS };
    console.failure(&failure);
    ExitCode::from(match failure {
        Failure::Diagnosed(_) | Failure::Input(_) => 1,
        Failure::Usage(_) => 2,
        Failure::System(_) | Failure::Write(_) => 3,
        Failure::Interrupted(_) => signals::exit_status(),
    })
}

fn run(matches: &ArgMatches, console: &Console) -> Result<(), Failure> {
    let misuse = |error: clap::Error| Failure::Usage(error.to_string());
    if matches.subcommand().is_none() {
        return render::run(&RenderArgs::from_arg_matches(matches).map_err(misuse)?, console);
    }
    match Command::from_arg_matches(matches).map_err(misuse)? {
        Command::Check(args) => check::run(&args, console),
        #[cfg(feature = "studio")]
        Command::Watch(args) => watch::run(&args, console),
        Command::Join(args) => join::run(&args, console),
        #[cfg(feature = "lsp")]
        Command::Lsp(args) => lsp::run(&args),
    }
}
