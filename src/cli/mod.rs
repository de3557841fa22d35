//! The `qfs` command.
//!
//! [`main`] parses the command line, with POV-Ray's switches translated by `povray_args`, and calls
//! `run` in the file of the subcommand, or in `render` if there is none. `args` has the options
//! that they share, and loads and evaluates the scene; `values` parses single values, and `plan`
//! checks a render's options against its output. All messages go through `console`.

mod args;
mod check;
mod console;
mod example;
mod info;
mod join;
#[cfg(feature = "lsp")]
mod lsp;
mod manual;
mod mesh;
mod plan;
mod povray_args;
mod progress;
mod render;
mod signals;
mod submit;
mod values;
#[cfg(feature = "studio")]
mod watch;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgMatches, Args, FromArgMatches, Subcommand};

use args::RenderArgs;
use console::Console;

use crate::job::{Failure, Report};
use crate::lang::source::did_you_mean;
use crate::simd::Level;

/// The subcommands. Without one, qfs renders.
#[derive(Subcommand)]
enum Command {
    /// Parse, type-check and evaluate a scene, without rendering it
    Check(check::CheckArgs),
    /// Describe a scene: objects, bounds, frames, dimensions and volumes
    Info(info::InfoArgs),
    /// Show a live preview in a browser
    #[cfg(feature = "studio")]
    Watch(watch::WatchArgs),
    /// Join frames into a movie, or regions into a picture
    Join(join::JoinArgs),
    /// Render on a Slurm cluster
    Submit(submit::SubmitArgs),
    /// List the built-in scenes, or print one
    #[command(alias = "examples")]
    Example(example::ExampleArgs),
    /// Run the language server on standard input and output
    #[cfg(feature = "lsp")]
    Lsp(lsp::LspArgs),
    /// Print the script that completes qfs's options in a shell
    Completions(manual::CompletionArgs),
    /// Print the man page
    Man,
}

/// The whole command line, as clap knows it.
fn interface() -> clap::Command {
    let quiet = clap::Arg::new("quiet")
        .short('q')
        .long("quiet")
        .action(clap::ArgAction::SetTrue)
        .help("Print only warnings and errors")
        .global(true);
    let level = std::env::var("QFS_SIMD").ok().and_then(|name| name.parse().ok());
    let version = format!("{} ({})", env!("CARGO_PKG_VERSION"), level.unwrap_or_else(Level::best));
    Command::augment_subcommands(RenderArgs::augment_args(clap::Command::new("qfs").arg(quiet)))
        .version(&*version.leak())
        .about("Render Julia, quantum and IFS fractals from a POV-Ray-like scene")
        .after_help(manual::closing_help())
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .arg_required_else_help(true)
        .args_override_self(true)
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let (console, result) = match parse(std::env::args_os().skip(1).collect()) {
        Ok((matches, note)) => {
            let console = Console::new(matches.get_flag("quiet"));
            if let Some(note) = note {
                console.status(&note);
            }
            let result = run(&matches, &console);
            (console, result)
        }
        Err(failure) => (Console::new(false), Err(failure)),
    };
    let Err(failure) = result else { return ExitCode::SUCCESS };
    console.failure(&failure);
    ExitCode::from(exit_status(&failure))
}

/// As `--help` lists them.
fn exit_status(failure: &Failure) -> u8 {
    match failure {
        Failure::Diagnosed(report) if blames_definition(report) => 2,
        Failure::Diagnosed(_) | Failure::Input(_) => 1,
        Failure::Usage(_) => 2,
        Failure::System(_) | Failure::Write(_) => 3,
        Failure::Interrupted(_) => signals::exit_status(),
    }
}

/// An error inside a `-D` is one of the command line.
fn blames_definition(report: &Report) -> bool {
    report.records().iter().any(|record| record.severity == "error" && record.file == "-D")
}

/// Also gives what any of POV-Ray's switches were read as. Ends the process for `--help`.
fn parse(mut words: Vec<OsString>) -> Result<(ArgMatches, Option<String>), Failure> {
    let interface = interface();
    // clap takes no subcommand after an option, so `qfs -q check` becomes `qfs check -q`.
    if let [first, second, ..] = &words[..]
        && (first == "-q" || first == "--quiet")
        && interface.find_subcommand(second).is_some()
    {
        words.swap(0, 1);
    }
    refuse_unknown_command(&interface, &words)?;
    let takes_value = |word: &str| takes_value(&interface, word);
    let has_command = words.first().is_some_and(|word| interface.find_subcommand(word).is_some());
    let povray_args::Translation { words, note } =
        povray_args::translate(words, has_command, takes_value)?;
    match interface.try_get_matches_from(std::iter::once("qfs".into()).chain(words)) {
        Ok(matches) => Ok((matches, note)),
        Err(error) => Err(Failure::Usage(clearer_message(&error).unwrap_or_else(|| error.exit()))),
    }
}

/// A plain word that is no file, in front of one that is, was meant as a command.
fn refuse_unknown_command(interface: &clap::Command, words: &[OsString]) -> Result<(), Failure> {
    let [first, second, ..] = words else { return Ok(()) };
    let Some(word) = first.to_str() else { return Ok(()) };
    let is_command = word == "help" || interface.find_subcommand(word).is_some();
    let is_plain_word = word.chars().all(char::is_alphabetic);
    if is_command || !is_plain_word || Path::new(first).exists() || !Path::new(second).exists() {
        return Ok(());
    }
    let help = did_you_mean(word, interface.get_subcommands().map(clap::Command::get_name));
    let help = help.unwrap_or_else(|| format!("to render, write: qfs {}", second.display()));
    Err(Failure::Usage(format!("`{word}` is not a command of qfs\n{help}")))
}

/// Whether `word` is an option whose value is the next word.
fn takes_value(interface: &clap::Command, word: &str) -> bool {
    let is_named = |option: &&clap::Arg| match word.strip_prefix("--") {
        Some(long) => option.get_long() == Some(long),
        None => option.get_short().is_some_and(|short| word.chars().eq(['-', short])),
    };
    let option = interface.get_arguments().find(is_named);
    option.is_some_and(|option| option.get_action().takes_values())
}

/// Better words for the mistakes at which clap's own would mislead.
fn clearer_message(error: &clap::Error) -> Option<String> {
    let word = |kind| error.get(kind).map(ToString::to_string);
    let (word, help) = match error.kind() {
        ErrorKind::ArgumentConflict => (
            word(ContextKind::InvalidSubcommand)?,
            "qfs takes one scene; a command such as `check` comes first, and an output follows -o",
        ),
        ErrorKind::UnknownArgument => {
            let word = word(ContextKind::InvalidArg)?;
            let help = match word.as_str() {
                "--width" | "--height" | "--resolution" | "-w" | "-s" => "write --size 800x600",
                "--antialias" | "--samples" => "write --aa 3",
                _ => return None,
            };
            (word, help)
        }
        _ => return None,
    };
    Some(format!("`{word}` is not expected here\n{help}"))
}

fn run(matches: &ArgMatches, console: &Console) -> Result<(), Failure> {
    let misuse = |error: clap::Error| Failure::Usage(error.to_string());
    let Some((_, given)) = matches.subcommand() else {
        return render::run(&RenderArgs::from_arg_matches(matches).map_err(misuse)?, console);
    };
    match Command::from_arg_matches(matches).map_err(misuse)? {
        Command::Check(args) => check::run(&args, console),
        Command::Info(args) => info::run(&args, console),
        #[cfg(feature = "studio")]
        Command::Watch(args) => watch::run(&args, console),
        Command::Join(args) => join::run(&args, console),
        Command::Submit(args) => submit::run(&args, given, console),
        Command::Example(args) => example::run(&args, console),
        #[cfg(feature = "lsp")]
        Command::Lsp(args) => lsp::run(&args),
        Command::Completions(args) => manual::completions(&args, interface(), console),
        Command::Man => manual::man_page(interface(), console),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_options_are_consistent() {
        super::interface().debug_assert();
    }
}
