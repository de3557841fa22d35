//! The built-in constants, variables and functions.

use nalgebra::{Rotation3, Unit};
use smallvec::SmallVec;

use super::evaluator::Evaluator;
use crate::interrupt;
use crate::lang::build::body::Arg;
use crate::lang::build::object::ObjectValue;
use crate::lang::expr::{ArgumentList, ExprKind};
use crate::lang::faults;
use crate::lang::schema::{Builtin, BuiltinOp, Type};
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::value::{Reference, Text, Value, is_true};
use crate::math::{Ray, Transform, Vec3};

/// What POV-Ray gives as the extent of an infinite object.
const FAR: f64 = 1e10;

/// What slow functions cost, in turns of a small loop: a look at the disk, and one at an object.
const FILE_STEPS: u64 = 1000;
const QUERY_STEPS: u64 = 10;

impl Evaluator<'_> {
    /// The value of a constant or variable, or of a function for these arguments.
    pub fn builtin(&mut self, builtin: &Builtin, arguments: &ArgumentList) -> Result<Value> {
        let Builtin { word, params, .. } = *builtin;
        match builtin.op {
            BuiltinOp::Constant([number]) => return Ok(Value::Float(*number)),
            BuiltinOp::Constant(components) => return Ok(Value::vector(components)),
            BuiltinOp::Variable => return Ok(self.variable(word, arguments.span)),
            BuiltinOp::InFormula => return Err(faults::symbolic(arguments.span)),
            _ => {}
        }
        let span = arguments.span;
        let repeated = params.last().filter(|last| last.is_repeated);
        let mut args = SmallVec::<[Arg; 3]>::new();
        let mut output = None;
        for (index, expr) in arguments.values.iter().enumerate() {
            if let ExprKind::Output(target) = &expr.kind {
                output = Some(&**target);
            }
            let arg = Arg { value: self.evaluate(expr)?, span: expr.span };
            args.push(match params.get(index).or(repeated) {
                Some(param) => self.conform(word, param, arg)?,
                None => arg,
            });
        }
        if let Some(fault) = faults::arity(word, params, args.len(), span) {
            return Err(fault);
        }
        let number = match builtin.op {
            BuiltinOp::Unary(function) => function(args[0].float()),
            BuiltinOp::Binary(function) => function(args[0].float(), args[1].float()),
            BuiltinOp::Fold(function) => {
                args.iter().map(Arg::float).reduce(function).unwrap_or_default()
            }
            _ if params[0].types == Type::OBJECT => return self.query_object(word, &args, output),
            _ => return self.call_builtin(builtin, &args, span),
        };
        if number.is_finite() || self.is_unchosen || !args.iter().all(|arg| arg.value.is_finite()) {
            return Ok(Value::Float(number));
        }
        self.outside_domain(word, &args, number, span).map(Value::Float)
    }

    /// Where POV-Ray goes on with a warning, so does qfs.
    fn outside_domain(&mut self, word: &str, args: &[Arg], result: f64, span: Span) -> Result<f64> {
        let shown: Vec<_> = args.iter().map(|arg| faults::short(arg.float())).collect();
        let message = format!("`{word}({})` has no finite value", shown.join(", "));
        let fault = Diagnostic::error(Code::NotFinite, span, message);
        let nearest = args[0].float().clamp(-1.0, 1.0);
        let (result, help) = match word {
            "sqrt" | "ln" | "log" => return Err(fault),
            "acos" => (nearest.acos(), Some(format!("`acos({nearest})` is used instead"))),
            "asin" => (nearest.asin(), Some(format!("`asin({nearest})` is used instead"))),
            _ => (result, None),
        };
        self.warn(fault.into_warning().maybe_help(help));
        Ok(result)
    }

    fn variable(&mut self, word: &str, span: Span) -> Value {
        let clock = self.run.clock;
        let number = match word {
            "input_file_name" => return Value::Text(Text::literal(self.cx.library.main_name())),
            "version" => return Value::Float(self.cx.version),
            "image_width" => return Value::Float(self.cx.read_size().width.into()),
            "image_height" => return Value::Float(self.cx.read_size().height.into()),
            "clock" => clock.now,
            "clock_delta" => clock.delta,
            "initial_clock" => clock.initial,
            "final_clock" => clock.last,
            "frame_number" => clock.frame.into(),
            "final_frame" => clock.frames.into(),
            _ => (clock.frames > 0).into(),
        };
        self.clock_use.first.get_or_insert(span);
        self.clock_use.asks_if_on |= word == "clock_on";
        Value::Float(number)
    }

    fn call_builtin(&mut self, builtin: &Builtin, args: &[Arg], span: Span) -> Result<Value> {
        let first = &args[0];
        let number = match (builtin.word, &first.value) {
            ("select", _) => select(first.float(), args).float(),
            ("seed", _) => {
                self.streams.push(first.float() as i32 as u32);
                (self.streams.len() - 1) as f64
            }
            ("rand", _) => {
                let index = first.float();
                let stream = if index >= 0.0 { self.streams.get_mut(index as usize) } else { None };
                let state = stream.ok_or_else(|| {
                    first
                        .bad_value("`rand` needs a stream that `seed` has made")
                        .with_help("write `#declare Stream = seed(1);` and then `rand(Stream)`")
                })?;
                // POV-Ray's linear congruential generator.
                *state = state.wrapping_mul(1_812_433_253).wrapping_add(12_345);
                f64::from(*state) / f64::from(u32::MAX)
            }
            ("vlength", _) => first.vec3().norm(),
            ("vdot", _) => first.vec3().dot(&args[1].vec3()),
            ("vcross" | "vnormalize" | "vrotate" | "vaxis_rotate", _) => {
                return Ok(Value::vector(self.vector_function(builtin.word, args).as_slice()));
            }
            ("dimensions", Value::Array(array)) => array.sizes.len() as f64,
            ("dimension_size", Value::Array(array)) => {
                let which = (args[1].float() as usize).checked_sub(1);
                which.and_then(|which| array.sizes.get(which)).map_or(0.0, |&size| size as f64)
            }
            ("file_exists", _) => {
                self.charge(FILE_STEPS, span)?;
                self.cx.library.exists(first.text(), first.span).into()
            }
            (word, _) => return self.text_function(word, args, span),
        };
        Ok(Value::Float(number))
    }

    fn vector_function(&mut self, word: &str, args: &[Arg]) -> Vec3 {
        let mut direction = |arg: &Arg| {
            let unit = Unit::try_new(arg.vec3(), 0.0);
            if unit.is_none() && !self.is_unchosen {
                let message = format!("`{word}` gets a vector of length 0, which has no direction");
                self.warn(Diagnostic::warning(Code::NotFinite, arg.span, message));
            }
            unit
        };
        let vector = args[0].vec3();
        match word {
            "vcross" => vector.cross(&args[1].vec3()),
            "vrotate" => Transform::rotation(args[1].vec3()).vector(vector),
            "vnormalize" => direction(&args[0]).map_or(vector, Unit::into_inner),
            _ => direction(&args[1]).map_or(vector, |axis| {
                Rotation3::from_axis_angle(&axis, args[2].float().to_radians()) * vector
            }),
        }
    }

    /// The functions that look at an object.
    fn query_object(
        &mut self,
        word: &str,
        args: &[Arg],
        output: Option<&Reference>,
    ) -> Result<Value> {
        let span = args[0].span;
        if let Value::Block(block) = &args[0].value
            && let Err(fault) = &block.content
        {
            return Err(fault.clone().with_label(span, format!("`{word}` needs it here")));
        }
        if let Some(arg) = args.iter().find(|arg| !arg.value.is_finite()) {
            return Err(faults::not_finite(word, arg.span));
        }
        self.charge(QUERY_STEPS, span)?;
        let object = args[0].downcast::<ObjectValue>();
        let cx = &self.cx;
        let cancel = self.run.cancel;
        let interrupted = |why| faults::interrupted(why, span);
        let vector = match word {
            "inside" => {
                let query = || object.world(cx).contains(&[args[1].vec3()])[0];
                return Ok(Value::Float(
                    interrupt::catch(cancel, query).map_err(interrupted)?.into(),
                ));
            }
            "trace" => {
                if !is_true(args[2].vec3().norm()) {
                    return Err(args[2].bad_value("the direction of `trace` has length 0"));
                }
                let ray = Ray { origin: args[1].vec3(), direction: args[2].vec3().normalize() };
                let query = || object.world(cx).cast_exactly(&ray, FAR);
                let hit = interrupt::catch(cancel, query).map_err(interrupted)?;
                if let Some(target) = output {
                    let normal = hit.map_or(Vec3::zeros(), |hit| hit.normal);
                    self.assign(target, Value::vector(normal.as_slice()), span)?;
                }
                hit.map_or(Vec3::zeros(), |hit| ray.at(hit.t))
            }
            _ => match interrupt::catch(cancel, || object.extent(cx)).map_err(interrupted)? {
                bounds if bounds.is_empty() => Vec3::zeros(),
                bounds => if word == "min_extent" { bounds.min } else { bounds.max }
                    .map(|it| it.clamp(-FAR, FAR)),
            },
        };
        // Adding 0 keeps `str` from printing -0.
        Ok(Value::vector(vector.add_scalar(0.0).as_slice()))
    }
}

/// The argument that `select` picks by the sign of its first.
fn select(sign: f64, arguments: &[Arg]) -> &Arg {
    if sign < 0.0 {
        &arguments[1]
    } else if sign == 0.0 {
        &arguments[2]
    } else {
        &arguments[arguments.len() - 1]
    }
}
