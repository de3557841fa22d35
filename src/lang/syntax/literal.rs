//! The values of numbers and strings.

/// `None` if the number is too large. `text` may have a sign and spaces around it.
pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// The grammar's `number` at the start of `bytes`, and its length; `None` if there is none, or it
/// is too large.
///
/// A short decimal is the quotient of two numbers that `f64` holds exactly, so one division rounds
/// it correctly. This is the fast path of Clinger, "How to Read Floating Point Numbers Accurately".
#[inline]
pub fn leading_number(bytes: &[u8]) -> Option<(f64, usize)> {
    /// 10^k for each number of digits that is sure to fit the 53 bits of an `f64`.
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let mut mantissa = 0_i64;
    let mut read_digits = |mut at: usize| {
        while let Some(digit @ b'0'..=b'9') = bytes.get(at) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            at += 1;
        }
        at
    };
    let point = read_digits(0);
    let end = if bytes.get(point) == Some(&b'.') { read_digits(point + 1) } else { point };
    let decimals = end.saturating_sub(point + 1);
    let exponent = exponent_length(&bytes[end..]);
    match point + decimals {
        0 => None,
        digits if digits < POWERS.len() && exponent == 0 => {
            Some((mantissa as f64 / POWERS[decimals], end))
        }
        _ => Some((number(str::from_utf8(&bytes[..end + exponent]).ok()?)?, end + exponent)),
    }
}

/// That of the grammar's `exponent` at the start of `bytes`, or 0 without one.
#[inline]
fn exponent_length(bytes: &[u8]) -> usize {
    let head = match bytes {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 2,
        [b'e' | b'E', b'0'..=b'9', ..] => 1,
        _ => return 0,
    };
    head + bytes[head..].iter().take_while(|byte| byte.is_ascii_digit()).count()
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
