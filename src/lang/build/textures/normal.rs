//! Builds normals.

use std::sync::Arc;

use super::pattern::{self, PatternBuilder};
use super::{cost, defaults, image_map, maps, pigment};
use crate::lang::build::body::{BARE, Body};
use crate::lang::build::context::BuildContext;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::texture::{
    BlendMap, BumpSource, ImageMap, Normal, Pattern, PatternKind, SlopePoint,
};

/// What a normal's bumps may be made from, besides a pattern, while its block is read.
#[derive(Default)]
struct BumpParts {
    image: Option<Arc<ImageMap>>,
    slopes: Option<BlendMap<SlopePoint>>,
    normals: Option<BlendMap<Normal>>,
}

impl BumpParts {
    /// Takes a finished bump source apart.
    fn split(source: BumpSource) -> (Option<Pattern>, Self) {
        let none = Self::default();
        match source {
            BumpSource::Pattern(pattern, slopes) => (Some(pattern), Self { slopes, ..none }),
            BumpSource::Mapped(pattern, map) => {
                (Some(pattern), Self { normals: Some(map), ..none })
            }
            BumpSource::Image(image) => (None, Self { image: Some(image), ..none }),
            BumpSource::Flat => (None, none),
        }
    }

    /// A pattern wins over an image, and a `normal_map` over a `slope_map`.
    fn join(
        self,
        cx: &mut BuildContext,
        pattern: Option<Pattern>,
        body: &Body,
    ) -> Result<BumpSource> {
        let missing = |message: &str| Diagnostic::error(Code::Missing, body.span, message);
        match (pattern, self.normals, self.image) {
            (Some(pattern), Some(map), _) => {
                maps::check_keys(&pattern, &map, body)?;
                Ok(BumpSource::Mapped(pattern, map))
            }
            (
                Some(Pattern {
                    kind: PatternKind::Average | PatternKind::OrbitTrap { .. }, ..
                }),
                None,
                _,
            ) => Err(missing("this pattern has no slope, so it needs a `normal_map`")),
            (Some(pattern), None, _) => Ok(BumpSource::Pattern(pattern, self.slopes)),
            (None, _, Some(image)) => Ok(BumpSource::Image(image)),
            (None, _, None) => {
                let message = "this `normal` makes no bumps without a pattern, such as `bumps 0.3`";
                cx.defer_warning(missing(message));
                Ok(BumpSource::Flat)
            }
        }
    }
}

/// Builds a `normal` that starts from its base, or else from the default.
pub fn build(cx: &mut BuildContext, body: &Body) -> Result<Normal> {
    build_from(cx, defaults::layer(cx).normal.as_deref(), body)
}

/// Builds a `normal` that starts from its base, or else from `start`.
pub fn build_from(cx: &mut BuildContext, start: Option<&Normal>, body: &Body) -> Result<Normal> {
    let mut normal = body.base().or(start).cloned().unwrap_or_else(flat);
    let (pattern, mut parts) = BumpParts::split(normal.source);
    let mut builder = PatternBuilder { pattern, ..PatternBuilder::new(normal.space) };
    let pattern_entry = pattern::find_entry(body);
    if let Some(entry) = pattern_entry
        && entry.word == "bump_map"
    {
        parts.image = Some(image_map::heights(cx, entry.block())?);
        builder.pattern = None;
        normal.amount = entry.block().float_or("bump_size", normal.amount);
    }
    builder.is_image = parts.image.is_some();
    builder.read(cx, body, pigment::build)?;
    if let Some(entry) = pattern_entry
        && let Some(Pattern { kind: PatternKind::Blocks(blocks), .. }) = &builder.pattern
    {
        let given: Vec<Normal> =
            pattern::block_args(entry).map(|arg| arg.downcast::<Normal>().clone()).collect();
        parts.normals = (!given.is_empty()).then(|| maps::from_blocks(blocks, given, |_| flat()));
    }
    for entry in &body.entries {
        match entry.word {
            BARE | "bump_size" => normal.amount = entry[0].float(),
            "accuracy" => normal.accuracy = entry[0].float(),
            "no_bump_scale" => normal.scales_depth = false,
            "slope_map" => {
                parts.slopes = Some(maps::build(cx, entry.block(), slope_point)?);
                parts.normals = None;
            }
            "normal_map" => parts.normals = Some(maps::build(cx, entry.block(), build)?),
            _ => {}
        }
    }
    normal.space = builder.space;
    normal.source = parts.join(cx, builder.pattern, body)?;
    cost::checked(normal, body.span)
}

fn flat() -> Normal {
    Normal::new(BumpSource::Flat)
}

/// Builds one entry of a `slope_map`.
pub fn slope_point(_: &mut BuildContext, row: &Body) -> Result<SlopePoint> {
    let [height, slope] = row[1].vec2().into();
    Ok(SlopePoint { height, slope })
}
