//! Suggestions for misspelt words.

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
