//! The functions that take or give strings.

use super::evaluator::Evaluator;
use crate::lang::build::body::Arg;
use crate::lang::faults::over_limit;
use crate::lang::schema::MAX_COMPONENTS;
use crate::lang::source::{Result, Span};
use crate::lang::value::{Text, Value};

/// How many bytes cost a step: if they are copied as a whole, and if they are looked at one by one
/// or take new memory.
const COPIED_PER_STEP: usize = 512;
const BYTES_PER_STEP: usize = 16;

/// What a function of strings gives.
enum TextResult {
    Number(f64),
    String(String),
}

impl Evaluator<'_> {
    /// Calls a function that takes or gives strings, and charges for its work and its memory.
    pub fn text_function(&mut self, word: &str, args: &[Arg], span: Span) -> Result<Value> {
        self.charge(1 + steps(word, args) as u64, span)?;
        let string = match call(word, args, self.cx.limits.string, span)? {
            TextResult::Number(number) => return Ok(Value::Float(number)),
            TextResult::String(string) => string,
        };
        let copied = string.len() / COPIED_PER_STEP;
        let text = Text::counted(string, &self.text_bytes);
        let held = self.text_bytes.get() / BYTES_PER_STEP as u64;
        let growth = held.saturating_sub(self.peak_text_bytes / BYTES_PER_STEP as u64);
        self.peak_text_bytes = self.peak_text_bytes.max(self.text_bytes.get());
        self.charge(growth.max(copied as u64), span)?;
        Ok(Value::Text(text))
    }
}

/// The cost of looking through a call's arguments.
fn steps(word: &str, args: &[Arg]) -> usize {
    let length = |arg: &Arg| arg.text().len();
    let looked_at = match (word, &args[0].value) {
        ("asc" | "concat", _) => 0,
        ("strlen" | "substr", Value::Text(text)) if text.is_ascii() => 0,
        ("strcmp", _) => length(&args[0]).min(length(&args[1])),
        _ => args.iter().map(length).sum(),
    };
    looked_at / BYTES_PER_STEP
}

/// `most` is the limit on a string's bytes.
fn call(word: &str, args: &[Arg], most: u64, span: Span) -> Result<TextResult> {
    let first = args[0].text();
    let number = |number: f64| Ok(TextResult::Number(number));
    let fits = |length: usize| match length as u64 <= most {
        true => Ok(()),
        false => {
            Err(over_limit("string", format!("this string is longer than {most} bytes"), span))
        }
    };
    let text = match word {
        "asc" => return number(first.chars().next().map_or(0, u32::from).into()),
        "strlen" if let Value::Text(text) = &args[0].value => {
            return number(text.character_count() as f64);
        }
        "strcmp" => return number(difference(first, args[1].text())),
        "val" => return number(leading_number(first)),
        "str" => formatted(args[0].float(), args[1].float(), args[2].float()),
        "vstr" => {
            let count = (args[0].float() as usize).clamp(2, MAX_COMPONENTS);
            let width = args[3].float();
            let digits = args[4].float();
            let parts =
                (0..count).map(|index| formatted(args[1].value.component(index), width, digits));
            parts.collect::<Vec<_>>().join(args[2].text())
        }
        "concat" => {
            let length = args.iter().map(|arg| arg.text().len()).sum();
            fits(length)?;
            args.iter().fold(String::with_capacity(length), |joined, arg| joined + arg.text())
        }
        "substr" if let Value::Text(text) = &args[0].value => {
            let skipped = args[1].float() as usize - 1;
            let Some(part) = text.substring(skipped, args[2].float() as usize) else {
                let count = text.character_count();
                let message =
                    format!("this reaches past the end of a string of {count} characters");
                return Err(args[2].bad_value(message));
            };
            part.to_owned()
        }
        "strupr" => first.to_ascii_uppercase(),
        "strlwr" => first.to_ascii_lowercase(),
        _ => char::from_u32(args[0].float() as u32)
            .ok_or_else(|| args[0].bad_value("no character has this code"))?
            .into(),
    };
    fits(text.len())?;
    Ok(TextResult::String(text))
}

/// As C's `printf`, with zeros as padding if `width` is negative.
fn formatted(number: f64, width: f64, digits: f64) -> String {
    let size = width.abs() as usize;
    let digits = if digits < 0.0 { 6 } else { digits as usize };
    if width < 0.0 { format!("{number:0size$.digits$}") } else { format!("{number:size$.digits$}") }
}

/// That of the first characters that differ.
fn difference(a: &str, b: &str) -> f64 {
    let codes =
        |text| str::chars(text).map(|character| f64::from(u32::from(character))).chain([0.0]);
    codes(a).zip(codes(b)).map(|(a, b)| a - b).find(|&apart| apart != 0.0).unwrap_or(0.0)
}

/// As C's `atof`.
fn leading_number(text: &str) -> f64 {
    /// More than any finite number needs; each prefix is tried.
    const MAX_LENGTH: usize = 400;
    let text = text.trim_start();
    let length =
        text.bytes().take(MAX_LENGTH).take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
    (1..=length).rev().find_map(|end| text[..end].parse().ok()).unwrap_or(0.0)
}
