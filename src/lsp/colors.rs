//! Colour swatches, and the text for a colour that is picked.

use gen_lsp_types as lsp;

use super::documents::Opened;
use super::names::{Names, Role};
use super::outline::Outline;
use super::wire;
use crate::lang::eval::Dialect;
use crate::lang::schema::{Op, VOCABULARY};
use crate::lang::syntax::{Token, TokenKind, tokens};
use crate::scene::{Gamma, srgb_encode};

const MAX_SWATCHES: usize = 5000;
/// A declaration longer than this is no plain colour.
const MAX_DECLARATION: usize = 200;

/// A colour that is written out in numbers, such as `rgbf <1, 0.5, 0, 0.2>`.
struct Literal {
    /// Red, green, blue, filter and transmit.
    channels: [f32; 5],
    is_srgb: bool,
    /// How many tokens it has.
    length: usize,
}

impl Literal {
    fn read(tokens: &[Token]) -> Option<Self> {
        let builtin = VOCABULARY.find(tokens.first()?.text)?.builtin?;
        let Op::Channels { channels: order, is_srgb } = builtin.op else { return None };
        let (numbers, length) = match tokens.get(1)?.text {
            "<" => {
                let length = tokens.iter().take(12).position(|token| token.text == ">")? + 1;
                let parts = tokens[2..length - 1].iter().filter(|token| token.text != ",");
                (parts.map(number).collect::<Option<Vec<f32>>>()?, length)
            }
            _ => (vec![number(&tokens[1])?; order.len()], 2),
        };
        // In `rgb 0.5 * Tint` the number alone says little.
        if tokens.get(length).is_some_and(|next| matches!(next.text, "*" | "/" | "+" | "-")) {
            return None;
        }
        let mut channels = [0.0; 5];
        order.iter().zip(numbers).for_each(|(&channel, value)| channels[channel] = value);
        Some(Self { channels, is_srgb, length })
    }

    fn shown(&self, gamma: Gamma) -> lsp::Color {
        let gamma = if self.is_srgb { Gamma::Display } else { gamma };
        let [red, green, blue] =
            [0, 1, 2].map(|at| srgb_encode(gamma.light(self.channels[at])).clamp(0.0, 1.0));
        lsp::Color { red, green, blue, alpha: (1.0 - self.channels[4]).clamp(0.0, 1.0) }
    }
}

fn number(token: &Token) -> Option<f32> {
    token.text.parse().ok().filter(|_| token.kind == TokenKind::Number)
}

/// What the numbers in the file's colours stand for, as far as its own text tells.
fn gamma(document: &Opened, tokens: &[Token]) -> Gamma {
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

pub fn swatches(document: &Opened) -> Vec<lsp::ColorInformation> {
    let outline = Outline::new(document.file.text());
    let (names, gamma) = (Names::new(document, &outline), gamma(document, &outline.tokens));
    let named = |token: &Token| {
        let definition = names.find(token.text, token.range.start)?;
        if definition.role != Role::Value || definition.whole.len() > MAX_DECLARATION {
            return None;
        }
        let mut value = tokens(&definition.file.text()[definition.name.end..definition.whole.end]);
        value.retain(|token| !matches!(token.text, "=" | ";" | "color" | "colour"));
        let literal = Literal::read(&value).filter(|literal| literal.length == value.len())?;
        Some(Literal { length: 1, ..literal })
    };
    let words =
        outline.tokens.iter().enumerate().filter(|(_, token)| token.kind == TokenKind::Word);
    let swatches = words.filter_map(|(index, token)| {
        let is_whole = outline.tokens.get(index + 1).is_none_or(|next| next.text != ".");
        let literal = Literal::read(&outline.tokens[index..]);
        let literal = literal.or_else(|| named(token).filter(|_| is_whole))?;
        let range = wire::range(&document.file, outline.bytes(index, index + literal.length - 1));
        Some(lsp::ColorInformation { range, color: literal.shown(gamma) })
    });
    swatches.take(MAX_SWATCHES).collect()
}

/// `rgb` and `srgb`, the one that stands at `range` first. Its filter is kept.
pub fn presentations(
    document: &Opened,
    color: lsp::Color,
    range: lsp::Range,
) -> Vec<lsp::ColorPresentation> {
    let outline = Outline::new(document.file.text());
    let first = outline.at(wire::offset(&document.file, range.start));
    let old = first.and_then(|index| Literal::read(&outline.tokens[index..]));
    let (was_srgb, filter) = old.map_or((false, 0.0), |old| (old.is_srgb, old.channels[3]));
    let presentation = |is_srgb: bool| {
        let gamma = if is_srgb { Gamma::Display } else { gamma(document, &outline.tokens) };
        let mut word = String::from(if is_srgb { "srgb" } else { "rgb" });
        let mut parts =
            [color.red, color.green, color.blue].map(|shown| gamma.working_value(shown)).to_vec();
        for (letter, share) in [('f', filter), ('t', 1.0 - color.alpha)] {
            if share > 0.0 {
                word.push(letter);
                parts.push(share);
            }
        }
        let parts: Vec<String> =
            parts.iter().map(|part| ((part * 1e4).round() / 1e4).to_string()).collect();
        let label = format!("{word} <{}>", parts.join(", "));
        lsp::ColorPresentation { label, text_edit: None, additional_text_edits: None }
    };
    [was_srgb, !was_srgb].map(presentation).into()
}
