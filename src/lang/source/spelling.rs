//! Suggestions for misspelt words and numbers.

use super::code::Code;

/// A longer candidate is never suggested, which bounds the cost of the comparison.
const MAX_LENGTH: usize = 64;
/// One edit is allowed for each so many bytes of the word.
const BYTES_PER_EDIT: usize = 3;
/// The most edits between a word and its suggestion.
const MAX_EDITS: usize = 3;

/// A hint that names the candidate nearest to a misspelt `word`, if one is near. Nearness is the
/// optimal string alignment distance, in which swapping two letters is one edit.
pub fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lowercase = word.to_lowercase();
    let max_edits = (word.len() / BYTES_PER_EDIT).min(MAX_EDITS);
    let candidates = known.into_iter().filter(|name| {
        *name != word && name.len() <= MAX_LENGTH && name.len().abs_diff(word.len()) <= max_edits
    });
    let distances =
        candidates.map(|name| (strsim::osa_distance(&lowercase, &name.to_lowercase()), name));
    let (_, nearest) = distances.filter(|(edits, _)| *edits <= max_edits).min()?;
    Some(format!("did you mean `{nearest}`?"))
}

/// The hint for a fault at the start of `text`, if a number is written there as in print: `85%`,
/// `30°`, `√3`, `0,65` or `800x600`. `before` is what precedes it.
pub fn foreign_spelling(code: Code, before: &str, text: &str) -> Option<String> {
    let mut characters = text.chars();
    let first = characters.next()?;
    let after = characters.as_str();
    match (code, first) {
        (Code::Syntax, '%') => {
            let percent = number_at_end(before.trim_end_matches(' '));
            let is_remainder = !number_at_start(after.trim_start_matches(' ')).is_empty()
                || before.ends_with(' ') && after.trim_start().starts_with(char::is_uppercase);
            let share: f64 = format!("{percent}e-2").parse().ok()?;
            (!is_remainder).then(|| format!("write {percent}% as `{share}`"))
        }
        (Code::Syntax, '°') => Some("leave it out: `rotate` and `angle` are in degrees".into()),
        (Code::Syntax, 'π') => Some("write `pi`".into()),
        (Code::Syntax, '²') => Some("write a square as `pow(A, 2)`".into()),
        (Code::Syntax, '√') => {
            let radicand = Some(number_at_start(after)).filter(|it| !it.is_empty());
            Some(format!("write `sqrt({})`", radicand.unwrap_or("A")))
        }
        (Code::UnknownName, 'x') => {
            let width = number_at_end(before);
            let height = number_at_start(after);
            (!width.is_empty() && !height.is_empty()).then(|| format!("write `{width}, {height}`"))
        }
        (Code::WrongType, '0'..='9') => {
            let whole = number_at_end(before.strip_suffix(',')?);
            let digits = number_at_start(text);
            let is_whole = |it: &str| it.parse::<u64>().is_ok();
            let starts_list = before.trim_end_matches(|it: char| "0123456789., -".contains(it));
            if !is_whole(whole) || !is_whole(digits) || starts_list.ends_with('{') {
                return None;
            }
            Some(match digits.len() == 3 && whole != "0" {
                true => "a number has no commas in it: write 1000000 or 1e6".into(),
                false => format!("a comma separates numbers: write `{whole}.{digits}`"),
            })
        }
        _ => None,
    }
}

fn is_in_number(character: char) -> bool {
    character.is_ascii_digit() || character == '.'
}

fn number_at_start(text: &str) -> &str {
    text.split(|it| !is_in_number(it)).next().unwrap_or_default()
}

/// Empty if the digits are the end of a name.
fn number_at_end(text: &str) -> &str {
    let (rest, number) = text.split_at(text.trim_end_matches(is_in_number).len());
    if rest.ends_with(|it: char| it.is_alphabetic() || it == '_') { "" } else { number }
}
