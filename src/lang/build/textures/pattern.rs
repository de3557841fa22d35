//! Reads the pattern of a pigment, normal or texture, with its modifiers and warps.

use super::pattern_kind::{self, BuildPigmentFn};
use super::state::noise_generator;
use super::warp;
use crate::lang::build::body::{Arg, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::schema::pattern_modifiers::{PATTERN_MODIFIERS, TURBULENCE};
use crate::lang::schema::{VOCABULARY, Word};
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Vec3;
use crate::scene::texture::{
    BlockPattern, EscapeTime, NoiseGenerator, Pattern, PatternKind, Patterned, RationalMap,
    TextureSpace, Turbulence, Warp, WaveShape,
};

/// A pattern and its space, while their block is read.
pub struct PatternBuilder {
    pub pattern: Option<Pattern>,
    pub space: TextureSpace,
    /// Without a pattern, there is still an image for `turbulence` to displace.
    pub is_image: bool,
}

impl PatternBuilder {
    /// Starts without a pattern.
    pub fn new(space: TextureSpace) -> Self {
        Self { pattern: None, space, is_image: false }
    }

    /// Starts from the pattern and the space of a finished pigment or texture.
    pub fn from_patterned<T>(old: &Patterned<T>) -> Self {
        Self { pattern: Some(old.pattern.clone()), ..Self::new(old.space.clone()) }
    }

    /// Applies the block's pattern, modifiers, warps and transforms, and skips the rest.
    pub fn read(
        &mut self,
        cx: &mut BuildContext,
        body: &Body,
        build_pigment: BuildPigmentFn,
    ) -> Result<()> {
        if let Some(entry) = find_entry(body)
            && let Some(kind) = pattern_kind::read(cx, entry, build_pigment)?
        {
            self.set_pattern(with_defaults(cx, kind));
        }
        let mut image_turbulence = Turbulence::NONE;
        for entry in &body.entries {
            if let Some(warp) = warp::from_entry(cx, entry)? {
                self.space.push(warp);
            } else if let Some(pattern) = &mut self.pattern {
                apply_modifier(cx, pattern, entry)?;
            } else {
                let is_used = self.is_image && warp::set_turbulence(&mut image_turbulence, entry);
                if !is_used && is_modifier(entry) {
                    cx.defer_warning(needs_pattern(entry));
                }
            }
        }
        if image_turbulence.amount != Vec3::zeros() {
            self.space.push_first(Warp::Turbulence(image_turbulence));
        }
        Ok(())
    }

    /// A pattern that replaces another keeps its modifiers, unless it has a waveform of its own.
    /// Block patterns neither take over a frequency nor pass theirs on.
    fn set_pattern(&mut self, new: Pattern) {
        self.pattern = Some(match self.pattern.take() {
            Some(mut old) => {
                if new.wave.shape != WaveShape::Ramp {
                    old.wave.shape = new.wave.shape;
                }
                if [&old, &new].iter().any(|it| matches!(it.kind, PatternKind::Blocks(_))) {
                    old.wave.frequency = new.wave.frequency;
                }
                Pattern { kind: new.kind, ..old }
            }
            None => new,
        });
    }
}

/// A pattern with POV-Ray's defaults and the scene's settings.
pub fn with_defaults(cx: &mut BuildContext, kind: PatternKind) -> Pattern {
    cx.textures.note(&kind);
    Pattern { generator: default_generator(cx), ..Pattern::new(kind) }
}

/// That of `global_settings`, or else that of the scene's version of POV-Ray.
fn default_generator(cx: &BuildContext) -> NoiseGenerator {
    let by_version =
        if cx.version < 3.5 { NoiseGenerator::Clipped } else { NoiseGenerator::RangeCorrected };
    cx.textures.generator.unwrap_or(by_version)
}

/// The entry that names the block's pattern or image.
pub fn find_entry(body: &Body) -> Option<&BodyEntry> {
    body.entries.iter().rfind(|entry| VOCABULARY.find(entry.word).is_some_and(Word::is_pattern))
}

/// The blocks that a block pattern's entry lists. In the braces of `object`, they follow the object.
pub fn block_args(entry: &BodyEntry) -> impl Iterator<Item = &Arg> {
    let in_braces = entry.body.iter().flat_map(|body| body.leading.iter().skip(1).flatten());
    entry.args.iter().chain(in_braces)
}

/// The error for a modifier or a map in a block that has no pattern.
pub fn needs_pattern(entry: &BodyEntry) -> Diagnostic {
    let span = entry.body.as_ref().map_or(entry.span, |body| body.span);
    let message = format!("`{}` has no effect without a pattern", entry.word);
    Diagnostic::error(Code::Conflict, span, message)
}

fn is_modifier(entry: &BodyEntry) -> bool {
    PATTERN_MODIFIERS.iter().chain(TURBULENCE).any(|item| item.word == entry.word)
}

/// Applies an entry to a pattern if it is one of `PATTERN_MODIFIERS` or `TURBULENCE`.
fn apply_modifier(cx: &mut BuildContext, pattern: &mut Pattern, entry: &BodyEntry) -> Result<()> {
    let number = || entry[0].float();
    match (entry.word, &mut pattern.kind) {
        ("frequency", _) => pattern.wave.frequency = number(),
        ("phase", _) => pattern.wave.phase = number(),
        ("ramp_wave", _) => pattern.wave.shape = WaveShape::Ramp,
        ("triangle_wave", _) => pattern.wave.shape = WaveShape::Triangle,
        ("sine_wave", _) => pattern.wave.shape = WaveShape::Sine,
        ("scallop_wave", _) => pattern.wave.shape = WaveShape::Scallop,
        ("cubic_wave", _) => pattern.wave.shape = WaveShape::Cubic,
        ("poly_wave", _) => {
            pattern.wave.shape = WaveShape::Poly(entry.args.first().map_or(1.0, Arg::float))
        }
        ("noise_generator", _) => {
            pattern.generator = noise_generator(&entry[0]).unwrap_or(pattern.generator)
        }
        ("reach", PatternKind::OrbitTrap { radius, .. }) => *radius = number(),
        ("agate_turb", PatternKind::Agate { turbulence }) => *turbulence = number(),
        ("brick_size", PatternKind::Blocks(BlockPattern::Brick { size, .. })) => {
            *size = entry[0].vec3();
            if size.min() <= 0.0 {
                return Err(entry[0].bad_value("each side of a brick has to be above 0"));
            }
        }
        ("mortar", PatternKind::Blocks(BlockPattern::Brick { mortar, .. })) => *mortar = number(),
        ("control0", PatternKind::Quilted { controls }) => controls[0] = number(),
        ("control1", PatternKind::Quilted { controls }) => controls[1] = number(),
        ("form", PatternKind::Crackle(crackle)) => crackle.form = entry[0].vec3(),
        ("metric", PatternKind::Crackle(crackle)) => crackle.metric = number(),
        ("offset", PatternKind::Crackle(crackle)) => crackle.offset = number(),
        ("solid", PatternKind::Crackle(crackle)) => crackle.solid = true,
        (
            "exponent",
            PatternKind::EscapeTime(EscapeTime { map: RationalMap::Power(power), .. }),
        ) => *power = number() as u32,
        ("magnet", PatternKind::EscapeTime(fractal)) => {
            fractal.map = if number() == 1.0 { RationalMap::Magnet1 } else { RationalMap::Magnet2 }
        }
        ("exterior", PatternKind::EscapeTime(fractal)) => {
            fractal.exterior = (number() as u8, entry[1].float())
        }
        ("interior", PatternKind::EscapeTime(fractal)) => {
            fractal.interior = (number() as u8, entry[1].float())
        }
        _ if warp::set_turbulence(&mut pattern.turbulence, entry) => {}
        (word, _) => {
            if let Some(item) = PATTERN_MODIFIERS.iter().find(|item| item.word == word) {
                let message = format!("`{word}` does not belong to this pattern");
                let error = Diagnostic::error(Code::Conflict, entry.span, message);
                cx.tolerate(error.with_help(item.help))?;
            }
        }
    }
    Ok(())
}
