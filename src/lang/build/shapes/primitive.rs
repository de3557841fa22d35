//! Builds any shape whose row of the schema names a constructor.

use super::count::check_count;
use crate::geometry::shapes::{Recovery, ShapeArguments, ShapeConstructor, ShapeError};
use crate::lang::build::body::{Arg, Body};
use crate::lang::build::context::BuildContext;
use crate::lang::build::object::{self, ObjectValue};
use crate::lang::schema::Block;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::{Vec2, Vec3};
use crate::scene::Shape;

/// The object that `constructor` makes of a `body` that fits `block`.
pub fn construct(
    cx: &mut BuildContext,
    block: &Block,
    constructor: ShapeConstructor,
    body: &Body,
) -> Result<ObjectValue> {
    let arguments = NamedArguments { block, body };
    if block.rest.is_some()
        && let Some(count) = arguments.get("count")
    {
        check_count(count, body.bare().count(), "points")?;
    }
    let primitive = match constructor(&arguments) {
        Ok(primitive) => primitive,
        Err(error) => {
            let diagnostic = arguments.diagnostic(&error);
            match error.recovery {
                Recovery::Refuse => return Err(diagnostic),
                Recovery::Omit => {
                    cx.tolerate(diagnostic)?;
                    return Ok(ObjectValue::default());
                }
                Recovery::Keep(primitive) => {
                    cx.tolerate(diagnostic)?;
                    primitive
                }
            }
        }
    };
    object::with_modifiers(cx, Shape::Primitive(primitive), body)
}

/// A block's values, with the row of the schema that names them.
struct NamedArguments<'a> {
    block: &'a Block,
    body: &'a Body,
}

impl NamedArguments<'_> {
    fn get(&self, name: &str) -> Option<&Arg> {
        let index = self.block.leading.iter().position(|param| param.name == name)?;
        self.body.get(index)
    }

    fn required(&self, name: &str) -> &Arg {
        self.get(name).expect("a constructor asks only for values that its row requires")
    }

    fn diagnostic(&self, error: &ShapeError) -> Diagnostic {
        let argument = error.argument.and_then(|name| self.get(name));
        let span = argument.map_or(self.body.span, |argument| argument.span);
        let diagnostic = Diagnostic::error(Code::BadValue, span, error.message);
        match error.help {
            Some(help) => diagnostic.with_help(help),
            None => diagnostic,
        }
    }
}

impl ShapeArguments for NamedArguments<'_> {
    fn float(&self, name: &str) -> f64 {
        self.required(name).float()
    }

    fn optional_float(&self, name: &str) -> Option<f64> {
        self.get(name).map(Arg::float)
    }

    fn vec3(&self, name: &str) -> Vec3 {
        self.required(name).vec3()
    }

    fn points(&self) -> Vec<Vec3> {
        self.body.bare().map(Arg::vec3).collect()
    }

    fn points_2d(&self) -> Vec<Vec2> {
        self.body.bare().map(Arg::vec2).collect()
    }

    fn last_of(&self, words: &[&str]) -> Option<&'static str> {
        self.body.entries.iter().map(|entry| entry.word).rfind(|word| words.contains(word))
    }
}
