//! The values of numbers and strings.

/// `None` if the number is too large. `text` may have a sign and spaces around it.
pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Each escape's letter and character.
pub const ESCAPES: [(char, char); 7] = [
    ('a', '\u{7}'),
    ('b', '\u{8}'),
    ('f', '\u{c}'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\u{b}'),
];

/// An unknown escape keeps its backslash, since it is likely to be part of a Windows path.
pub fn unescape(mut rest: &str) -> Box<str> {
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let code = || char::from_u32(u32::from_str_radix(after.get(1..5)?, 16).ok()?);
        let escape = after.chars().next().and_then(|letter| match letter {
            '\\' | '"' | '\'' => Some((letter, 1)),
            'u' => Some((code()?, 5)),
            _ => ESCAPES.iter().find(|(known, _)| *known == letter).map(|&(_, meant)| (meant, 1)),
        });
        let (character, length) = escape.unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    (text + rest).into()
}
