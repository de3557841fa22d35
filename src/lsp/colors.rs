//! Colour swatches, and the text for a colour that is picked.

use super::convert;
use super::definitions::{Definition, DefinitionIndex, DefinitionKind};
use super::documents::DocumentView;
use super::paired_tokens::PairedTokens;
use super::protocol::{ColorInformation, ColorPresentation, LspColor, Range};
use crate::lang::eval::Dialect;
use crate::lang::schema::{BuiltinOp, VOCABULARY};
use crate::lang::syntax::{Token, TokenKind, tokens};
use crate::scene::{Gamma, srgb_encode};

/// Each swatch costs the editor time, and a generated file may have millions.
const MAX_SWATCHES: usize = 5000;
/// A declaration of more bytes than this is no plain colour.
const MAX_DECLARATION: usize = 200;
/// The tokens of the longest literal: its word, two angle brackets, five numbers and four commas.
const MAX_LITERAL_TOKENS: usize = 12;
/// A picked colour is written to four places, which tell all 8-bit levels apart.
const ROUNDING_SCALE: f32 = 1e4;

/// A colour that is written out in numbers, such as `rgbf <1, 0.5, 0, 0.2>`.
struct ColorLiteral {
    /// Red, green, blue, filter and transmit.
    channels: [f32; 5],
    is_srgb: bool,
    /// How many tokens it has.
    length: usize,
}

impl ColorLiteral {
    /// The literal that the tokens start with, if there is one.
    fn read(tokens: &[Token]) -> Option<Self> {
        let builtin = VOCABULARY.find(tokens.first()?.text)?.builtin?;
        let BuiltinOp::Channels { channels: order, is_srgb } = builtin.op else { return None };
        let (numbers, length) = match tokens.get(1)?.text {
            "<" => {
                let close =
                    tokens.iter().take(MAX_LITERAL_TOKENS).position(|token| token.text == ">")?;
                let parts = tokens[2..close].iter().filter(|token| token.text != ",");
                (parts.map(number).collect::<Option<Vec<f32>>>()?, close + 1)
            }
            _ => (vec![number(&tokens[1])?; order.len()], 2),
        };
        // In `rgb 0.5 * Tint` the number alone says little.
        if tokens.get(length).is_some_and(|next| matches!(next.text, "*" | "/" | "+" | "-")) {
            return None;
        }
        let mut channels = [0.0; 5];
        for (&channel, value) in order.iter().zip(numbers) {
            channels[channel] = value;
        }
        Some(Self { channels, is_srgb, length })
    }

    /// The literal that a name is declared as, if the declaration holds nothing else.
    fn of_definition(definition: &Definition) -> Option<Self> {
        if definition.kind != DefinitionKind::Value || definition.extent.len() > MAX_DECLARATION {
            return None;
        }
        let mut value = tokens(&definition.file.text()[definition.name.end..definition.extent.end]);
        value.retain(|token| !matches!(token.text, "=" | ";" | "color" | "colour"));
        Self::read(&value).filter(|literal| literal.length == value.len())
    }

    /// As it is displayed in a scene with this gamma.
    fn displayed(&self, gamma: Gamma) -> LspColor {
        let gamma = if self.is_srgb { Gamma::Display } else { gamma };
        let [red, green, blue, _, transmit] = self.channels;
        let [red, green, blue] =
            [red, green, blue].map(|value| srgb_encode(gamma.light(value)).clamp(0.0, 1.0));
        LspColor { red, green, blue, alpha: (1.0 - transmit).clamp(0.0, 1.0) }
    }
}

fn number(token: &Token) -> Option<f32> {
    if token.kind == TokenKind::Number { token.text.parse().ok() } else { None }
}

/// What the numbers in the file's colours stand for, as far as its own text tells.
fn gamma(document: &DocumentView, tokens: &[Token]) -> Gamma {
    let after =
        |word: &str| tokens.windows(2).find(|pair| pair[0].text == word).map(|pair| &pair[1]);
    let is_modern = after("version").and_then(number).is_some_and(|version| version >= 3.7);
    match after("assumed_gamma") {
        Some(power) => {
            number(power).filter(|power| *power > 0.0).map_or(Gamma::Display, Gamma::Power)
        }
        None if is_modern || Dialect::of(document.file.path()) == Dialect::Qfs => Gamma::Linear,
        None => Gamma::Display,
    }
}

/// A swatch for each colour literal, and for each use of a name that is declared as one.
pub fn swatches(document: &DocumentView) -> Vec<ColorInformation> {
    let paired = PairedTokens::new(document.file.text());
    let tokens = &paired.tokens;
    let definitions = DefinitionIndex::new(document, &paired);
    let gamma = gamma(document, tokens);
    let named_color = |index: usize| {
        // `Red.x` is a number.
        if tokens.get(index + 1).is_some_and(|next| next.text == ".") {
            return None;
        }
        let definition = definitions.find(tokens[index].text, tokens[index].range.start)?;
        Some(ColorLiteral { length: 1, ..ColorLiteral::of_definition(definition)? })
    };
    let words = (0..tokens.len()).filter(|&index| tokens[index].kind == TokenKind::Word);
    let swatches = words.filter_map(|index| {
        let literal = ColorLiteral::read(&tokens[index..]).or_else(|| named_color(index))?;
        let bytes = paired.byte_range(index, index + literal.length - 1);
        let range = convert::range(&document.file, bytes);
        Some(ColorInformation { range, color: literal.displayed(gamma) })
    });
    swatches.take(MAX_SWATCHES).collect()
}

/// A picked colour as `rgb` and as `srgb`. The form of the literal at `range` comes first, and that
/// literal's filter is kept.
pub fn presentations(
    document: &DocumentView,
    color: LspColor,
    range: Range,
) -> Vec<ColorPresentation> {
    let paired = PairedTokens::new(document.file.text());
    let first = paired.index_at(convert::offset(&document.file, range.start));
    let old = first.and_then(|index| ColorLiteral::read(&paired.tokens[index..]));
    let (was_srgb, filter) = old.map_or((false, 0.0), |old| (old.is_srgb, old.channels[3]));
    let presentation = |is_srgb: bool| {
        let gamma = if is_srgb { Gamma::Display } else { gamma(document, &paired.tokens) };
        let mut word = String::from(if is_srgb { "srgb" } else { "rgb" });
        let mut parts =
            [color.red, color.green, color.blue].map(|shown| gamma.working_value(shown)).to_vec();
        for (letter, share) in [('f', filter), ('t', 1.0 - color.alpha)] {
            if share > 0.0 {
                word.push(letter);
                parts.push(share);
            }
        }
        let parts: Vec<String> = parts
            .iter()
            .map(|part| ((part * ROUNDING_SCALE).round() / ROUNDING_SCALE).to_string())
            .collect();
        let label = format!("{word} <{}>", parts.join(", "));
        ColorPresentation { label }
    };
    [was_srgb, !was_srgb].map(presentation).into()
}
