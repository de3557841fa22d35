//! POV-Ray's switches, such as `+W800 +H600`, read as the options that mean the same.
//!
//! [`translate`] tells them from our own words, `switch` reads one, and `options` says what they
//! mean together.

mod options;
mod switch;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::path::Path;

use self::options::Switches;
use self::switch::Switch;
use crate::job::Failure;

/// A command line with POV-Ray's switches replaced by our options.
pub struct Translation {
    pub words: Vec<OsString>,
    /// What the switches were read as, for the user to learn from.
    pub note: Option<String>,
}

/// Translates `words`, which follow the program's name. `has_command` says whether they start with
/// a subcommand, and `takes_value` knows our own options.
///
/// A line is left alone unless one word on it can only be POV-Ray's. Once there is such a word,
/// those that either program could own, such as `-V`, are read as POV-Ray's too.
pub fn translate(
    words: Vec<OsString>,
    has_command: bool,
    takes_value: impl Fn(&str) -> bool,
) -> Result<Translation, Failure> {
    let texts: Vec<_> = words.iter().map(|word| word.to_str().unwrap_or_default()).collect();
    let end = texts.iter().position(|&word| word == "--").unwrap_or(texts.len());
    // With no `NAME=EXPR` after it, `-D` turns POV-Ray's window off.
    let is_display = |at: usize| {
        let is_followed_by_define = texts.get(at + 1).is_some_and(|next| is_define(next));
        texts[at] == "-D" && !is_followed_by_define
    };
    let is_value = |at: usize| at > 0 && takes_value(texts[at - 1]) && !is_display(at - 1);
    let may_be_switch = |at: usize| at < end && !is_value(at);
    if !(0..end).any(|at| may_be_switch(at) && is_surely_povray(texts[at])) {
        return Ok(Translation { words, note: None });
    }

    let mut kept = Vec::new();
    let mut switches = Switches::default();
    let mut options = Vec::new();
    let mut declared = Vec::new();
    for (at, &word) in texts.iter().enumerate() {
        let is_switch = is_surely_povray(word) || is_display(at) || starts_with_minus(word);
        // POV-Ray's `-O` may be in lower case, so our `-o` is the same switch.
        let names_output = |at: usize| may_be_switch(at) && ["-o", "--output"].contains(&texts[at]);
        let has_text = |at: usize| texts.get(at).is_some_and(|text| !text.is_empty());
        if names_output(at) && has_text(at + 1) {
            switches.0.push(Switch::output(texts[at + 1]));
        } else if at > 0 && names_output(at - 1) && has_text(at) {
            continue;
        } else if let Some(name) = attached_output(word)
            && may_be_switch(at)
        {
            switches.0.push(Switch::output(name));
        } else if !(may_be_switch(at) && is_switch) {
            kept.push(words[at].clone());
        } else if let Some(definition) = declaration(word) {
            options.extend(["-D".to_owned(), definition.to_owned()]);
            let name = definition.split('=').next().unwrap_or_default();
            declared.push(format!("--povray-declare={}", name.trim()));
        } else if let Some(switch) = Switch::from_ini(word) {
            switches.0.push(switch);
        } else {
            switches.0.extend(Switch::parse(word)?);
        }
    }
    options.extend(switches.options(&kept)?);

    if !switches.writes_file() && texts.first() == Some(&"submit") {
        let problem = "-F turns the output off, so there is nothing to submit";
        return Err(Failure::Usage(format!(
            "{problem}\n`qfs check` runs a scene and writes nothing"
        )));
    }
    // With no file to write, what is left of a render is to run the scene.
    let command = (!switches.writes_file() && !has_command).then(|| "check".to_owned());
    let listed = command.iter().chain(&options).cloned().collect::<Vec<_>>().join(" ");
    let note = (!listed.is_empty()).then(|| format!("POV-Ray's switches are read as: {listed}"));
    kept.splice(0..0, command.map(OsString::from));
    let end = kept.iter().position(|word| word == "--").unwrap_or(kept.len());
    kept.splice(end..end, options.into_iter().chain(declared).map(OsString::from));
    Ok(Translation { words: kept, note })
}

/// Whether `word` is a switch of POV-Ray's that is neither an option of ours nor a file.
fn is_surely_povray(word: &str) -> bool {
    let has_prefix = ["+", "-W", "-H", "-I", "-O", "-F"].iter().any(|it| word.starts_with(it))
        || ["-w", "-h"].iter().any(|prefix| is_followed_by_digit(word, prefix));
    let is_setting = Switch::from_ini(word).is_some() || declaration(word).is_some();
    (has_prefix || is_setting) && !Path::new(word).exists()
}

/// Whether `word` is one of POV-Ray's switches with a minus, in either letter case. `-L`, `-D`, `-q`
/// and `-h` are options of ours, unless the last two have a number.
fn starts_with_minus(word: &str) -> bool {
    let Some(letters) = word.strip_prefix('-') else { return false };
    letters.starts_with(char::is_alphabetic) && !letters.starts_with(['L', 'D', 'q', 'h'])
        || is_followed_by_digit(word, "-q")
}

fn is_followed_by_digit(word: &str, prefix: &str) -> bool {
    word.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
}

/// The name in `--output=NAME` or `-o=NAME`.
fn attached_output(word: &str) -> Option<&str> {
    word.strip_prefix("--output=").or(word.strip_prefix("-o="))
}

/// Whether `word` is the `NAME=EXPR` that our `-D` takes.
fn is_define(word: &str) -> bool {
    word.contains('=') && !word.starts_with(['+', '-']) && declaration(word).is_none()
}

/// The `NAME=EXPR` of POV-Ray's `Declare=NAME=EXPR`.
fn declaration(word: &str) -> Option<&str> {
    let (name, definition) = word.split_once('=')?;
    name.eq_ignore_ascii_case("Declare").then_some(definition)
}
