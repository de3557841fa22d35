//! Makes scenes from the schema, and damages texts.

use std::ops::RangeBounds;

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use super::formula_generator::PRELUDE;
use crate::lang::schema::formula::{FORMULA, FUNCTION};
use crate::lang::schema::{
    BUILTINS, Block, BuiltinOp, Item, Param, SupportLevel, Type, VOCABULARY, scene::SCENE,
};

const NUMBERS: &[&str] =
    &["0.5", "1", "2", "0.3", "-0.4", "3", "0.7", "I", "clock", "rand(Stream)"];
const ODD_NUMBERS: &[&str] = &[
    "0",
    "-1",
    "1e-300",
    "1e-30",
    "1e-9",
    "1e9",
    "1e30",
    "1e300",
    "-1e300",
    "4294967296",
    "0.999999999",
];
const STRINGS: &[&str] =
    &["\"data.ifs\"", "\"data.map\"", "\"magma\"", "\"fern\"", "\"\"", "\"é\\n\""];
const PIECES: &[&str] = &[
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    "<",
    ">",
    ",",
    ";",
    "\"",
    "/*",
    "//",
    "-",
    "*",
    "/",
    ".",
    "?",
    ":",
    "=",
    "#",
    "#end",
    "#else",
    "#break",
    "#if (1)",
    "#while (1)",
    "#declare I =",
    "#macro M(I)",
    "M(I)",
    "let a =",
    "formula {",
    "function {",
    "#undef I",
    "#include \"scene.qfs\"",
    "\u{2212}",
    "\u{201c}",
    "\r",
    "\0",
];

pub struct Generator(pub StdRng);

impl Generator {
    pub fn pick(&mut self, among: &[&str]) -> String {
        among.choose(&mut self.0).copied().unwrap_or_default().to_owned()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// A scene that is well formed more often than not.
    pub fn scene(&mut self) -> String {
        let setting = if self.chance(0.3) { self.body(&SCENE, 2) } else { String::new() };
        let objects: Vec<_> =
            (0..self.0.random_range(1..3)).map(|_| self.of_type(Type::OBJECT, 3)).collect();
        let objects = if self.chance(0.2) { self.formula_object() } else { objects.join("\n") };
        format!("#declare I = 1; #declare Stream = seed(1);\n{PRELUDE}\n{setting}\n{objects}")
    }

    pub fn number(&mut self, depth: u32) -> String {
        match self.0.random_range(0..24) {
            0 => self.pick(ODD_NUMBERS),
            1 if depth > 0 => {
                let operator = self.pick(&["+", "-", "*", "/", "<", "=", "&", "? 1 :"]);
                format!("({} {operator} {})", self.number(depth - 1), self.number(depth - 1))
            }
            2 if depth > 0 => self.call(Type::FLOAT, depth - 1),
            _ => self.pick(NUMBERS),
        }
    }

    fn call(&mut self, gives: Type, depth: u32) -> String {
        let is_fit = |it: &&crate::lang::schema::Builtin| {
            it.gives == gives && !it.params.is_empty() && !matches!(it.op, BuiltinOp::Unsupported)
        };
        let builtin =
            *BUILTINS.iter().filter(is_fit).collect::<Vec<_>>().choose(&mut self.0).unwrap();
        format!("{}({})", builtin.word, self.arguments(builtin.params, depth))
    }

    fn vector(&mut self, most: usize, depth: u32) -> String {
        let count =
            if most > 12 { *[2, 3, 6, 6, 7, 12].choose(&mut self.0).unwrap() } else { most };
        let shrink = if count > 5 && self.chance(0.9) { " / 5" } else { "" };
        format!(
            "<{}>{shrink}",
            (0..count).map(|_| self.number(depth)).collect::<Vec<_>>().join(", ")
        )
    }

    fn of_type(&mut self, types: Type, depth: u32) -> String {
        let blocks = VOCABULARY.words().iter().filter_map(|word| word.block);
        let blocks: Vec<_> = blocks
            .filter(|it| it.gives.intersects(types) && it.support == SupportLevel::Full)
            .collect();
        // The fractals are few among the shapes, and matter most.
        match blocks.choose_weighted(&mut self.0, |block| if block.has_short_form { 6 } else { 1 })
        {
            _ if depth == 0 && types == Type::OBJECT => "sphere { 0, 1 }".into(),
            _ if types == Type::FUNCTION => format!("function {{ {} }}", self.function_body(3)),
            Ok(block) if depth == 0 => format!("{} {{ }}", block.word),
            Ok(block) => {
                format!("{} {{ {} }}", block.word, self.body(block, depth - 1))
            }
            Err(_) => "array[2] { 1, 2 }".into(),
        }
    }

    fn argument(&mut self, param: &Param, depth: u32) -> String {
        match param.types {
            types if !param.choices.is_empty() && (types == Type::NONE || self.chance(0.7)) => {
                self.pick(param.choices)
            }
            types if types.intersects(Type::COLOR) => format!("rgbft {}", {
                let count = self.0.random_range(3..6);
                self.vector(count, depth)
            }),
            types if types.intersects(Type::VECTOR) && depth > 0 && self.chance(0.05) => {
                self.call(Type::VECTOR, depth - 1)
            }
            types
                if types.intersects(Type::VECTOR)
                    && (types == Type::VECTOR || self.chance(0.7)) =>
            {
                self.vector(param.components, depth)
            }
            types if types.intersects(Type::STRING) && depth > 0 && self.chance(0.1) => {
                self.call(Type::STRING, depth - 1)
            }
            types if types.intersects(Type::STRING) => self.pick(STRINGS),
            types if types.intersects(Type::FLOAT) => {
                let fits = |text: &&str| {
                    text.parse::<f64>().is_ok_and(|it| {
                        param.range.contains(&it) && (it >= 1.0 || !param.is_integer)
                    })
                };
                let fitting: Vec<_> = NUMBERS.iter().copied().filter(fits).collect();
                if self.chance(0.8) { self.pick(&fitting) } else { self.number(depth) }
            }
            types => self.of_type(types, depth),
        }
    }

    fn arguments(&mut self, params: &[Param], depth: u32) -> String {
        let required = params.iter().filter(|param| !param.is_optional).count();
        let count = self.0.random_range(required..=params.len());
        params[..count]
            .iter()
            .map(|param| self.argument(param, depth))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn item(&mut self, item: &Item, depth: u32) -> String {
        match item.block {
            Some(_) if depth == 0 => String::new(),
            Some(block) => format!("{} {{ {} }}", item.word, self.body(block, depth - 1)),
            None if item.parenthesized => {
                format!("{}({})", item.word, self.arguments(item.params, depth))
            }
            None => format!("{} {}", item.word, self.arguments(item.params, depth)),
        }
    }

    fn body(&mut self, block: &Block, depth: u32) -> String {
        if block.is(&FORMULA) {
            return self.formula_body();
        }
        if block.is(&FUNCTION) {
            return self.function_body(3);
        }
        let required = block.leading.iter().filter(|param| !param.is_optional);
        let mut parts: Vec<_> = required.map(|param| self.argument(param, depth) + ",").collect();
        for _ in 0..self.0.random_range(0..4) {
            parts.extend(
                block
                    .rest
                    .filter(|_| self.chance(0.7))
                    .map(|rest| self.argument(&rest, depth) + ","),
            );
            if let Some(row) = block.brackets.filter(|_| depth > 0) {
                parts.push(format!("[{}]", self.body(row, depth - 1)));
            }
        }
        // A block's own items come first in its list, and are chosen more often.
        for list in block.items.iter().take(1).chain(block.items) {
            for _ in 0..self.0.random_range(0..2) {
                if let Some(item) =
                    list.choose(&mut self.0).filter(|item| item.support == SupportLevel::Full)
                {
                    let text = self.item(item, depth);
                    parts.push(self.wrapped(text));
                }
            }
        }
        match block.word {
            "quantum_fractal" if self.chance(0.7) => parts.retain(|part| !part.starts_with('<')),
            "ifs" if self.chance(0.7) => {
                parts.retain(|part| !part.starts_with('<'));
                let count = if self.chance(0.5) { 6 } else { 12 };
                parts.extend([(); 3].map(|()| format!(", {}", self.vector(count, 0))));
            }
            _ => {}
        }
        if block.word == "quantum_fractal" {
            let detectors =
                if parts.iter().any(|part| part.starts_with('<')) { "" } else { "cube" };
            parts.insert(0, format!("{detectors} alpha 0.6 jumps 1e4,"));
        }
        parts.join(" ")
    }

    fn wrapped(&mut self, text: String) -> String {
        match self.0.random_range(0..20) {
            0 => format!("#if ({}) {text} #end", self.number(1)),
            1 => format!("#for (I, 1, 3) {text} #end"),
            2 => format!("#macro M(I) {text} #end M({})", self.number(1)),
            _ => text,
        }
    }

    /// `text` with a few words or bytes changed, dropped, doubled or added.
    pub fn mutated(&mut self, text: &str) -> Vec<u8> {
        let mut words: Vec<String> =
            text.split_inclusive([' ', '\n', ',', '<', '(']).map(Into::into).collect();
        for _ in 0..self.0.random_range(1..4) {
            let [at, other] = [(); 2].map(|()| self.0.random_range(0..words.len()));
            let numbers: Vec<_> = (0..words.len())
                .filter(|&it| words[it].starts_with(|c: char| c.is_ascii_digit()))
                .collect();
            match (self.0.random_range(0..10), numbers.choose(&mut self.0)) {
                (0, _) => words[at].clear(),
                (1, _) => words.swap(at, other),
                (2, _) => words[at] = words[other].clone(),
                (3, _) => words.insert(at, self.pick(PIECES) + " "),
                (4, _) | (_, None) => words.insert(
                    at,
                    format!("{} ", VOCABULARY.words().choose(&mut self.0).unwrap().text),
                ),
                (_, Some(&at)) => {
                    let after = words[at]
                        .trim_start_matches(|c: char| c.is_ascii_digit() || c == '.')
                        .to_owned();
                    words[at] = self.pick(ODD_NUMBERS) + &after;
                }
            }
        }
        let mut bytes = words.concat().into_bytes();
        if !bytes.is_empty() && self.chance(0.1) {
            let at = self.0.random_range(0..bytes.len());
            if self.chance(0.5) { bytes[at] = self.0.random() } else { bytes.truncate(at) }
        }
        bytes
    }
}
