//! The built-in constants, variables and functions.

use nalgebra::{Rotation3, Unit};
use smallvec::SmallVec;

use super::Result;
use super::machine::Machine;
use super::names::Reference;
use super::text;
use crate::lang::build::body::Arg;
use crate::lang::build::object::Assembly;
use crate::lang::check::faults;
use crate::lang::schema::{Builtin, Op, Type};
use crate::lang::source::{Code, Diagnostic, Span};
use crate::lang::syntax::{Bracket, Punct};
use crate::lang::value::{Value, is_true};
use crate::math::{Ray, Transform, Vec3};

/// What POV-Ray gives as the extent of an infinite object.
const FAR: f64 = 1e10;

type Args = SmallVec<[Arg; 3]>;

impl Machine<'_> {
    /// Reads what follows a built-in's word.
    pub fn builtin(&mut self, builtin: &'static Builtin, span: Span) -> Result<Value> {
        let word = builtin.word;
        match builtin.op {
            Op::Constant([number]) => return Ok(Value::Float(*number)),
            Op::Constant(components) => return Ok(Value::vector(components)),
            Op::Variable => return Ok(self.variable(word)),
            Op::Color | Op::Channels { .. } | Op::Channel(_) => return self.color(builtin),
            Op::Array => return self.array(span),
            Op::Function => return self.function(span),
            Op::Unsupported => return Err(faults::unsupported(word, builtin.help, span)),
            _ => {}
        }
        let atoms =
            self.group(Bracket::Round)?.ok_or_else(|| faults::needs_arguments(word, span))?;
        let span = span.to(self.last);
        if let Op::Defined = builtin.op {
            return Ok(Value::Float(self.within(atoms, Self::is_defined)?.into()));
        }
        let mut args = Args::new();
        let output = self.within(atoms, |machine| machine.arguments(builtin, &mut args))?;
        if let Some(fault) = faults::arity(word, builtin.params, args.len(), span) {
            return Err(fault);
        }
        let number = match builtin.op {
            Op::Unary(function) => function(args[0].float()),
            Op::Binary(function) => function(args[0].float(), args[1].float()),
            Op::Fold(function) => args.iter().map(Arg::float).reduce(function).unwrap_or_default(),
            _ if builtin.params[0].types == Type::OBJECT => return self.probe(word, &args, output),
            _ => return self.call(builtin, &args, span),
        };
        if number.is_finite() || self.is_unchosen || !args.iter().all(|arg| arg.value.is_finite()) {
            return Ok(Value::Float(number));
        }
        self.outside_domain(word, &args, number, span).map(Value::Float)
    }

    /// Returns the name that `trace` is to set.
    fn arguments(&mut self, builtin: &Builtin, args: &mut Args) -> Result<Option<Reference>> {
        let (params, mut output) = (builtin.params, None);
        // Without commas, `<` could be a comparison or the next vector.
        let compares = params.iter().all(|param| param.types == Type::FLOAT);
        while let Some(atom) = self.peek()? {
            let param = params.get(args.len()).or(params.last().filter(|last| last.is_repeated));
            if builtin.word == "trace" && args.len() == 3 {
                output = Some(self.reference()?.ok_or_else(|| self.expected("a declared name"))?);
                args.push(Arg { value: Value::Float(0.0), span: atom.span });
            } else {
                let (value, span) =
                    self.spanned(if compares { Self::full_value } else { Self::value })?;
                args.push(match param {
                    Some(param) => self.conform(builtin.word, param, Arg { value, span })?,
                    None => Arg { value, span },
                });
            }
            self.eat(Punct::Comma)?;
        }
        Ok(output)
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

    fn variable(&mut self, word: &str) -> Value {
        let clock = self.run.clock;
        let number = match word {
            "input_file_name" => return Value::Text(self.cx.library.main_name().into()),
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
        self.reads_clock = true;
        Value::Float(number)
    }

    fn call(&mut self, builtin: &Builtin, args: &[Arg], span: Span) -> Result<Value> {
        let first = &args[0];
        let number = match (builtin.word, &first.value) {
            ("select", _) => {
                let sign = first.float();
                args[if sign < 0.0 {
                    1
                } else if sign == 0.0 {
                    2
                } else {
                    args.len() - 1
                }]
                .float()
            }
            ("seed", _) => {
                self.streams.push(first.float() as i32 as u32);
                (self.streams.len() - 1) as f64
            }
            ("rand", _) => {
                let stream =
                    self.streams.get_mut(first.float() as usize).filter(|_| first.float() >= 0.0);
                let state = stream.ok_or_else(|| {
                    first
                        .bad("`rand` needs a stream that `seed` has made")
                        .with_help("write `#declare Stream = seed(1);` and then `rand(Stream)`")
                })?;
                *state = state.wrapping_mul(1_812_433_253).wrapping_add(12_345);
                f64::from(*state) / f64::from(u32::MAX)
            }
            ("vlength", _) => first.vec3().norm(),
            ("vdot", _) => first.vec3().dot(&args[1].vec3()),
            ("vcross" | "vnormalize" | "vrotate" | "vaxis_rotate", _) => {
                return Ok(Value::vector(self.geometry(builtin.word, args).as_slice()));
            }
            ("dimensions", Value::Array(array)) => array.sizes.len() as f64,
            ("dimension_size", Value::Array(array)) => {
                let which = (args[1].float() as usize).checked_sub(1);
                which.and_then(|which| array.sizes.get(which)).map_or(0.0, |&size| size as f64)
            }
            ("file_exists", _) => {
                self.charge(1000, span)?;
                self.cx.library.exists(first.text(), first.span).into()
            }
            (word, _) => {
                let length: usize = args.iter().map(|arg| arg.text().len()).sum();
                self.charge(1 + length as u64 / 16, span)?;
                return text::call(word, args, self.cx.limits.string, span);
            }
        };
        Ok(Value::Float(number))
    }

    fn geometry(&mut self, word: &str, args: &[Arg]) -> Vec3 {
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
    fn probe(&mut self, word: &str, args: &[Arg], output: Option<Reference>) -> Result<Value> {
        let span = args[0].span;
        if let Value::Made(made) = &args[0].value
            && let Err(fault) = &made.content
        {
            return Err(fault.clone().with_label(span, format!("`{word}` needs it here")));
        }
        if let Some(arg) = args.iter().find(|arg| !arg.value.is_finite()) {
            return Err(faults::not_finite(word, arg.span));
        }
        self.charge(10, span)?;
        let (assembly, cx) = (args[0].made::<Assembly>(), &self.cx);
        let vector = match word {
            "inside" => {
                return Ok(Value::Float(assembly.world(cx).contains(&[args[1].vec3()])[0].into()));
            }
            "trace" => {
                if !is_true(args[2].vec3().norm()) {
                    return Err(args[2].bad("the direction of `trace` has length 0"));
                }
                let ray = Ray { origin: args[1].vec3(), direction: args[2].vec3().normalize() };
                let contact = assembly.world(cx).cast(&[ray], FAR)[0];
                if let Some(target) = output {
                    let normal = contact.map_or(Vec3::zeros(), |contact| contact.normal);
                    self.assign(&target, Value::vector(normal.as_slice()), span)?;
                }
                contact.map_or(Vec3::zeros(), |contact| ray.at(contact.t))
            }
            _ => match assembly.extent(cx) {
                bounds if bounds.is_empty() => Vec3::zeros(),
                bounds => if word == "min_extent" { bounds.min } else { bounds.max }
                    .map(|it| it.clamp(-FAR, FAR)),
            },
        };
        // Adding 0 keeps `str` from printing -0.
        Ok(Value::vector(vector.add_scalar(0.0).as_slice()))
    }
}
