//! The sliders that a scene declares, as in `#declare D = 0; // [-1:1]`.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::protocol::{Slider, SliderValues};
use super::text;
use crate::lang::eval::{EvalOptions, Program, ProgramOptions};
use crate::lang::source::{Code, Diagnostic, SourceFile, SourceMap, Span};
use crate::lang::syntax::{Token, TokenKind, tokens};

/// Starts what the probe prints, to tell that from the scene's own `#debug`.
const MARK: &str = "qfs-slider ";
/// What follows the dot in the names of a short vector's sliders.
const COMPONENTS: [&str; 4] = ["x", "y", "z", "t"];
/// A range with no step gets the power of ten that gives between this many steps and ten times as
/// many.
const MIN_STEPS: f64 = 200.0;

/// A declaration with a range in its comment.
#[derive(Debug)]
pub struct SliderDeclaration {
    name: String,
    span: Span,
    /// Where its `;` ends.
    end: usize,
    /// From the `//` to the end of the line.
    comment: String,
    /// 1 for a number.
    components: usize,
    /// With neither name nor value.
    range: Slider,
    /// One for a number, and one for each component of a vector.
    pub sliders: Vec<Slider>,
}

impl SliderDeclaration {
    /// Its name and value for `-D`, or `None` if none of its sliders has been moved.
    pub fn define(&self, values: &SliderValues) -> Option<(String, String)> {
        let moved = self.sliders.iter().any(|slider| values.contains_key(&slider.name));
        moved.then(|| (self.name.clone(), self.value(values)))
    }

    /// The declaration as scene text, with the sliders' values.
    pub fn text(&self, values: &SliderValues) -> String {
        format!("#declare {} = {}; {}\n", self.name, self.value(values), self.comment)
    }

    fn value(&self, values: &SliderValues) -> String {
        let value = |slider: &Slider| values.get(&slider.name).copied().unwrap_or(slider.declared);
        text::exact(&self.sliders.iter().map(value).collect::<Vec<_>>())
    }

    /// Makes its sliders from the values that the scene gives it.
    fn set_sliders(&mut self, values: impl Iterator<Item = f64>) {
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
    sources: &Arc<SourceMap>,
    main: &SourceFile,
    options: &ProgramOptions,
    eval_options: EvalOptions,
) -> (Vec<SliderDeclaration>, Vec<Diagnostic>) {
    let (mut found, mut warnings) = scan(main);
    if !found.is_empty() {
        warnings.extend(probe(&mut found, sources, main, options, eval_options));
        found.retain(|declared| !declared.sliders.is_empty());
    }
    (found, warnings)
}

/// Finds the declarations with a range in the text, and does not run it.
fn scan(file: &SourceFile) -> (Vec<SliderDeclaration>, Vec<Diagnostic>) {
    let mut found = Vec::new();
    let mut warnings = Vec::new();
    // Most scenes have no slider, and a long one need not be tokenised to see that.
    let has_range = |line: &str| line.find("//").and_then(|at| range_in(&line[at..])).is_some();
    if !file.text().lines().any(has_range) {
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
) -> Option<Result<SliderDeclaration, Diagnostic>> {
    let length =
        rest.iter().position(|token| token.text == ";" || token.kind == TokenKind::Directive)?;
    if rest[length].text != ";" {
        return None;
    }
    let end = rest[length].range.end;
    let comment = file.text()[end..].lines().next()?.trim();
    let (numbers, help) = range_in(comment)?;
    let span = file.span(name.range.clone());
    let (min, step, max) = match numbers[..] {
        [min, max] => (min, default_step(max - min), max),
        [min, step, max] => (min, step, max),
        _ => return Some(Err(no_slider(span, "write its range as `[-1:1]` or `[-1:0.01:1]`"))),
    };
    if !(min < max && step > 0.0 && step <= max - min && (max - min).is_finite()) {
        let help = "a range goes from low to high, with a positive step that fits into it";
        return Some(Err(no_slider(span, help)));
    }
    Some(Ok(SliderDeclaration {
        name: name.text.to_owned(),
        span,
        end,
        comment: comment.to_owned(),
        components: components(&rest[..length]),
        range: Slider { name: String::new(), min, max, step, declared: 0.0, help: help.to_owned() },
        sliders: Vec::new(),
    }))
}

fn default_step(width: f64) -> f64 {
    let decimals = (MIN_STEPS / width).log10().ceil();
    1.0 / 10f64.powf(decimals)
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
/// prints each where it is declared. Gives a warning if one cannot be printed.
fn probe(
    found: &mut [SliderDeclaration],
    sources: &Arc<SourceMap>,
    main: &SourceFile,
    options: &ProgramOptions,
    eval_options: EvalOptions,
) -> Option<Diagnostic> {
    let (text, insertions) = instrument(main.text(), found);
    let copy = sources.add(main.path(), &text);

    let printed = Mutex::new(Vec::new());
    let debug = |text: &str| {
        let mut printed = printed.lock().unwrap_or_else(PoisonError::into_inner);
        printed.extend(text.strip_prefix(MARK).map(str::to_owned));
    };
    let loaded = Program::load(sources, &copy, options.clone(), eval_options.cancel);
    let evaluated = loaded
        .value
        .as_ref()
        .map(|program| program.evaluate(EvalOptions { debug: &debug, ..eval_options }));
    let diagnostics = evaluated.map_or(loaded.diagnostics, |outcome| outcome.diagnostics);

    for line in printed.into_inner().unwrap_or_else(PoisonError::into_inner) {
        let mut numbers = line.split(' ').filter_map(|number| number.parse::<f64>().ok());
        if let Some(declared) = numbers.next().and_then(|index| found.get_mut(index as usize)) {
            declared.set_sliders(numbers);
        }
    }
    let mut errors = diagnostics.iter().filter(|it| it.is_error() && it.span.file == copy.id());
    let unprintable = errors.find_map(|error| {
        insertions.iter().position(|range| range.contains(&error.span.range().start))
    })?;
    let help = "its value has to be a number, or a vector that is written out with commas; \
                sliders appear once that is mended";
    Some(no_slider(found[unprintable].span, help))
}

/// `text` with a `#debug` after each declaration and an `#error` after the last, which ends the run
/// early. Also gives where in it each `#debug` stands.
fn instrument(text: &str, found: &[SliderDeclaration]) -> (String, Vec<Range<usize>>) {
    let mut copy = String::new();
    let mut copied = 0;
    let mut insertions = Vec::new();
    for (index, SliderDeclaration { name, components, end, .. }) in found.iter().enumerate() {
        let value = match components {
            1 => format!("str({name}, 0, 20)"),
            count => format!("vstr({count}, {name}, \" \", 0, 20)"),
        };
        copy += &text[copied..*end];
        let start = copy.len();
        copy += &format!(" #debug concat(\"{MARK}{index} \", {value}) ");
        insertions.push(start..copy.len());
        copied = *end;
    }
    copy += "#error \"done\"";
    copy += &text[copied..];
    (copy, insertions)
}

fn no_slider(span: Span, help: &str) -> Diagnostic {
    Diagnostic::warning(Code::Suspicious, span, "this declaration gets no slider").with_help(help)
}
