//! The functions that take or give strings.

use crate::lang::build::body::Arg;
use crate::lang::faults::over_limit;
use crate::lang::schema::MAX_COMPONENTS;
use crate::lang::source::{Result, Span};
use crate::lang::value::Value;

/// `most` is the limit on a string's bytes.
pub fn call(word: &str, args: &[Arg], most: u64, span: Span) -> Result<Value> {
    let first = args[0].text();
    let number = |number: f64| Ok(Value::Float(number));
    let fits = |length: usize| match length as u64 <= most {
        true => Ok(()),
        false => {
            Err(over_limit("string", format!("this string is longer than {most} bytes"), span))
        }
    };
    let text = match word {
        "asc" => return number(first.chars().next().map_or(0, u32::from).into()),
        "strlen" => return number(first.chars().count() as f64),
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
            fits(args.iter().map(|arg| arg.text().len()).sum())?;
            args.iter().map(Arg::text).collect()
        }
        "substr" => {
            let start = args[1].float() as usize - 1;
            let length = args[2].float() as usize;
            let count = first.chars().count();
            if start.saturating_add(length) > count {
                return Err(args[2].bad_value(format!(
                    "this reaches past the end of a string of {count} characters"
                )));
            }
            first.chars().skip(start).take(length).collect()
        }
        "strupr" => first.to_ascii_uppercase(),
        "strlwr" => first.to_ascii_lowercase(),
        _ => char::from_u32(args[0].float() as u32)
            .ok_or_else(|| args[0].bad_value("no character has this code"))?
            .into(),
    };
    fits(text.len())?;
    Ok(Value::Text(text.into()))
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
