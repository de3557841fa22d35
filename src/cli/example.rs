//! `qfs example`.

use clap::builder::{PossibleValue, TypedValueParser};

use super::console::Console;
use crate::job::Failure;
use crate::lang::source::did_you_mean;

/// Each scene's name and text.
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The options of `qfs example`.
#[derive(clap::Args)]
pub struct ExampleArgs {
    /// The scene to print; without it, all are listed
    #[arg(value_parser = AnyName, hide_possible_values = true)]
    name: Option<String>,
}

/// Offers the names to a shell's completion, but leaves the judging to `run`.
#[derive(Clone)]
struct AnyName;

impl TypedValueParser for AnyName {
    type Value = String;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        name: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        Ok(name.to_string_lossy().into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(names().map(PossibleValue::new)))
    }
}

fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().map(|&(name, _)| name)
}

/// The example that `name` means, with or without its extension.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let name = name.to_lowercase().replace('_', "-");
    let is_meant = |known: &str| known.replace('_', "-") == name.trim_end_matches(".qfs");
    EXAMPLES.iter().copied().find(|(known, _)| is_meant(known))
}

pub fn run(args: &ExampleArgs, console: &Console) -> Result<(), Failure> {
    let Some(name) = &args.name else { return console.print(listing().as_bytes()) };
    let (_, text) = find(name).ok_or_else(|| {
        let help = did_you_mean(name, names()).unwrap_or("`qfs example` lists them".to_owned());
        Failure::Usage(format!("there is no example called `{name}`\n{help}"))
    })?;
    console.print(text.as_bytes())
}

/// A scene's first line is a comment that describes it.
fn listing() -> String {
    let width = names().map(str::len).max().unwrap_or(0);
    let line = |&(name, text): &(&str, &str)| {
        let description = text.lines().next().unwrap_or_default().trim_start_matches('/').trim();
        format!("{name:width$}  {description}\n")
    };
    EXAMPLES.iter().map(line).collect()
}
