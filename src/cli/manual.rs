//! What the command says of itself: help, completions and the man page.

use std::io::{self, Write};

use clap_complete::Shell;
use clap_mangen::Man;

use super::console::Console;
use crate::job::Failure;

/// Command lines, and what each does.
const EXAMPLES: [(&str, &str); 7] = [
    ("qfs example", "list the built-in scenes"),
    ("qfs example sweep > sweep.qfs", "save one of them"),
    ("qfs scene.qfs", "render scene.png, or scene.gif"),
    ("qfs scene.qfs --size 3840x2160 -o big.png", "choose the size and the name"),
    ("qfs scene.pov --frames 120 -o film.mp4", "animate with `clock`"),
    ("qfs scene.qfs -D Depth=8", "change a `#declare`"),
    ("qfs ferns.ifs --entry fern", "draw from a Fractint file"),
];

/// Exit statuses, and what each means.
const STATUSES: [(&str, &str); 5] = [
    ("0", "done"),
    ("1", "the scene is wrong, or the parts to be joined do not fit"),
    ("2", "the command line is wrong"),
    ("3", "a file could not be read or written, or ffmpeg or Slurm failed"),
    ("130", "interrupted"),
];

/// Environment variables, and what each does.
const VARIABLES: [(&str, &str); 2] =
    [("QFS_SIMD", "the default of --simd"), ("NO_COLOR", "if it is set, messages have no colours")];

/// The options of `qfs completions`.
#[derive(clap::Args)]
pub struct CompletionArgs {
    /// One of bash, elvish, fish, powershell and zsh
    #[arg(hide_possible_values = true)]
    shell: Shell,
}

/// The end of `--help`.
pub fn closing_help() -> String {
    let style = *clap::builder::Styles::default().get_header();
    let section = |title: &str, rows: &[(&str, &str)]| {
        let width = rows.iter().map(|(term, _)| term.len()).max().unwrap_or(0);
        let rows: String =
            rows.iter().map(|(term, text)| format!("\n  {term:width$}  {text}")).collect();
        format!("{style}{title}:{style:#}{rows}")
    };
    format!("{}\n\n{}", section("Examples", &EXAMPLES), section("Exit status", &STATUSES))
}

pub fn completions(
    args: &CompletionArgs,
    mut interface: clap::Command,
    console: &Console,
) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut interface, "qfs", &mut script);
    console.print(&script)
}

pub fn man_page(interface: clap::Command, console: &Console) -> Result<(), Failure> {
    let mut page = Vec::new();
    write_page(&mut page, interface.disable_help_subcommand(true))?;
    console.print(&page)
}

/// One page for all commands, each with only the options that rendering does not have.
fn write_page(out: &mut Vec<u8>, interface: clap::Command) -> io::Result<()> {
    let man = Man::new(interface.clone().version(env!("CARGO_PKG_VERSION")));
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    man.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS")?;
    let is_shared = |option: &clap::Arg| {
        interface
            .get_arguments()
            .any(|own| (own.get_id(), own.get_help()) == (option.get_id(), option.get_help()))
    };
    for command in interface.get_subcommands() {
        let mut named = command.clone().bin_name(format!("qfs {}", command.get_name()));
        let usage = named.render_usage().to_string();
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        writeln!(out, ".SS \"{}\"", escape(usage.trim_start_matches("Usage: ")))?;
        writeln!(out, "{}", escape(&about))?;
        let shown = command.get_arguments().filter(|option| !option.is_hide_set());
        for option in shown.filter(|option| !is_shared(option)) {
            let help = option.get_help().map(ToString::to_string).unwrap_or_default();
            write_row(out, &option_term(option), &help)?;
        }
    }
    for (title, rows) in
        [("EXAMPLES", &EXAMPLES[..]), ("EXIT STATUS", &STATUSES), ("ENVIRONMENT", &VARIABLES)]
    {
        writeln!(out, ".SH \"{title}\"")?;
        rows.iter().try_for_each(|(term, text)| write_row(out, term, text))?;
    }
    Ok(())
}

/// An option as it is typed, such as `--port N`.
fn option_term(option: &clap::Arg) -> String {
    let mut words = Vec::new();
    if let Some(name) = option.get_long() {
        words.push(format!("--{name}"));
    }
    if option.get_action().takes_values() {
        words.extend(option.get_value_names().unwrap_or_default().iter().map(ToString::to_string));
    }
    words.join(" ")
}

/// A tagged paragraph in roff.
fn write_row(out: &mut Vec<u8>, term: &str, text: &str) -> io::Result<()> {
    writeln!(out, ".TP\n\\fB{}\\fR\n\\&{}", escape(term), escape(text))
}

/// Keeps roff from reading backslashes as requests, and dashes as hyphens.
fn escape(text: &str) -> String {
    text.replace('\\', r"\e").replace('-', r"\-")
}
