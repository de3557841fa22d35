//! The sliders that a scene declares, as in `#declare D = 0; // [-1:1]`.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::protocol::{Slider, Values};
use super::text;
use crate::lang::eval::{Options, Program, Run};
use crate::lang::source::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::lang::syntax::{Token, TokenKind, tokens};

/// Starts what the probe prints, to tell that from the scene's own `#debug`.
const MARK: &str = "qfs-slider ";
const COMPONENTS: [&str; 4] = ["x", "y", "z", "t"];

/// A declaration with a range in its comment.
#[derive(Debug)]
pub struct Declared {
    name: String,
    span: Span,
    /// Where its `;` ends.
    end: usize,
    /// From the `//` to the end of the line.
    comment: String,
    components: usize,
    /// With neither name nor value.
    range: Slider,
    /// One for a number, and one for each component of a vector.
    pub sliders: Vec<Slider>,
}

impl Declared {
    /// `None` if none of its sliders has been moved.
    pub fn define(&self, values: &Values) -> Option<(String, String)> {
        let moved = self.sliders.iter().any(|slider| values.contains_key(&slider.name));
        moved.then(|| (self.name.clone(), self.value(values)))
    }

    pub fn text(&self, values: &Values) -> String {
        format!("#declare {} = {}; {}\n", self.name, self.value(values), self.comment)
    }

    fn value(&self, values: &Values) -> String {
        let value = |slider: &Slider| values.get(&slider.name).copied().unwrap_or(slider.declared);
        text::exact(&self.sliders.iter().map(value).collect::<Vec<_>>())
    }

    fn set(&mut self, values: impl Iterator<Item = f64>) {
        let slider = |(index, declared)| {
            let name = match COMPONENTS.get(index) {
                _ if self.components == 1 => self.name.clone(),
                Some(axis) if self.components <= COMPONENTS.len() => {
                    format!("{}.{axis}", self.name)
                }
                _ => format!("{}.{}", self.name, index + 1),
            };
            Slider { name, declared, ..self.range.clone() }
        };
        self.sliders = values.enumerate().map(slider).collect();
    }
}

/// The sliders of `main` with their values, and a warning for each that cannot work.
pub fn find(
    sources: &Arc<Sources>,
    main: &SourceFile,
    options: &Options,
    run: Run,
) -> (Vec<Declared>, Vec<Diagnostic>) {
    let (mut found, mut warnings) = scan(main);
    if !found.is_empty() {
        warnings.extend(probe(&mut found, sources, main, options, run));
        found.retain(|declared| !declared.sliders.is_empty());
    }
    (found, warnings)
}

fn scan(file: &SourceFile) -> (Vec<Declared>, Vec<Diagnostic>) {
    let (mut found, mut warnings) = (Vec::new(), Vec::new());
    if !file
        .text()
        .lines()
        .any(|line| range_in(line.find("//").map_or("", |at| &line[at..])).is_some())
    {
        return (found, warnings);
    }
    let tokens = tokens(file.text());
    // For each open bracket or directive, the name that it tests with `#ifndef`.
    let mut open: Vec<Option<&str>> = Vec::new();
    let mut names = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        if token.is_directive("ifndef") {
            open.push(rest.get(1).map(|name| name.text));
        } else if token.opens() {
            open.push(None);
        } else if token.closes() {
            open.pop();
        } else if token.kind == TokenKind::Name && tokens[index - 1].is_directive("declare") {
            // These are the declarations that `-D` can replace.
            let is_free = open.iter().all(|guard| *guard == Some(token.text));
            let is_first = is_free && names.insert(token.text);
            match declaration(file, token, rest) {
                Some(Ok(declared)) if is_first => found.push(declared),
                Some(Ok(declared)) => warnings.push(no_slider(
                    declared.span,
                    "only a name's first top-level `#declare` can have one",
                )),
                Some(Err(warning)) => warnings.push(warning),
                None => {}
            }
        }
    }
    (found, warnings)
}

/// `None` if no comment with a range follows the `;`.
fn declaration(
    file: &SourceFile,
    name: &Token,
    rest: &[Token],
) -> Option<Result<Declared, Diagnostic>> {
    let length =
        rest.iter().position(|token| token.text == ";" || token.kind == TokenKind::Directive)?;
    let end = rest[length].range.end;
    let comment = file.text()[end..].lines().next()?.trim();
    let (numbers, help) = range_in(comment).filter(|_| rest[length].text == ";")?;
    let span = file.span(name.range.clone());
    let (min, step, max) = match numbers[..] {
        // The power of ten that gives between 200 and 2000 steps.
        [min, max] => (min, 1.0 / 10f64.powf((200.0 / (max - min)).log10().ceil()), max),
        [min, step, max] => (min, step, max),
        _ => return Some(Err(no_slider(span, "write its range as `[-1:1]` or `[-1:0.01:1]`"))),
    };
    if !(min < max && step > 0.0 && step <= max - min && (max - min).is_finite()) {
        let help = "a range goes from low to high, with a positive step that fits into it";
        return Some(Err(no_slider(span, help)));
    }
    Some(Ok(Declared {
        name: name.text.to_owned(),
        span,
        end,
        comment: comment.to_owned(),
        components: components(&rest[..length]),
        range: Slider { name: String::new(), min, max, step, declared: 0.0, help: help.to_owned() },
        sliders: Vec::new(),
    }))
}

/// The numbers of a comment that starts with `[a:b...]`, and the words after them.
fn range_in(comment: &str) -> Option<(Vec<f64>, &str)> {
    let opened = comment.strip_prefix("//")?.trim_start().strip_prefix('[')?;
    let (inside, help) = opened.split_once(']').filter(|(inside, _)| inside.contains(':'))?;
    let numbers: Option<Vec<f64>> =
        inside.split(':').map(|part| part.trim().parse().ok()).collect();
    Some((numbers.unwrap_or_default(), help.trim()))
}

/// How many components the first vector in an expression has; 1 if it has none.
fn components(expression: &[Token]) -> usize {
    let mut depth = 0;
    let outside_brackets = expression.iter().filter(|token| {
        depth += i32::from(token.opens()) - i32::from(token.closes());
        depth == 0
    });
    let vector =
        outside_brackets.skip_while(|token| token.text != "<").take_while(|t| t.text != ">");
    1 + vector.filter(|token| token.text == ",").count()
}

/// A value may be any expression, and may change later on. So this runs a copy of the scene that
/// prints each where it is declared, and stops after the last.
fn probe(
    found: &mut [Declared],
    sources: &Arc<Sources>,
    main: &SourceFile,
    options: &Options,
    run: Run,
) -> Option<Diagnostic> {
    let (mut copy, mut copied, mut added) = (String::new(), 0, Vec::new());
    for (index, Declared { name, components, end, .. }) in found.iter().enumerate() {
        let value = match components {
            1 => format!("str({name}, 0, 20)"),
            count => format!("vstr({count}, {name}, \" \", 0, 20)"),
        };
        copy += &main.text()[copied..*end];
        let start = copy.len();
        copy += &format!(" #debug concat(\"{MARK}{index} \", {value}) ");
        added.push(start..copy.len());
        copied = *end;
    }
    let copy =
        sources.add(main.path(), &format!("{copy}#error \"done\"{}", &main.text()[copied..]));

    let printed = Mutex::new(Vec::new());
    let debug = |text: &str| {
        let mut printed = printed.lock().unwrap_or_else(PoisonError::into_inner);
        printed.extend(text.strip_prefix(MARK).map(str::to_owned));
    };
    let loaded = Program::load(sources, &copy, options.clone());
    let evaluated =
        loaded.value.as_ref().map(|program| program.evaluate(Run { debug: &debug, ..run }));
    let faults = evaluated.map_or(loaded.diagnostics, |outcome| outcome.diagnostics);

    for line in printed.into_inner().unwrap_or_else(PoisonError::into_inner) {
        let mut numbers = line.split(' ').filter_map(|number| number.parse::<f64>().ok());
        if let Some(declared) = numbers.next().and_then(|index| found.get_mut(index as usize)) {
            declared.set(numbers);
        }
    }
    let mut errors = faults.iter().filter(|fault| fault.is_error() && fault.span.file == copy.id());
    let unprintable = errors.find_map(|error| {
        added.iter().position(|range| range.contains(&error.span.range().start))
    })?;
    let help = "its value has to be a number, or a vector that is written out with commas; \
                sliders appear once that is mended";
    Some(no_slider(found[unprintable].span, help))
}

fn no_slider(span: Span, help: &str) -> Diagnostic {
    Diagnostic::warning(Code::Suspicious, span, "this declaration gets no slider").with_help(help)
}
