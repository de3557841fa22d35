//! The diagnostics for a system that cannot be drawn.

use super::maps::MapList;
use crate::fractal::ifs::{ChainGap, SystemError};
use crate::lang::build::body::Body;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::Vec3;
use crate::scene::ifs::{Ifs, IfsSpecError, MAX_FULL_COPIES};

/// What to try when the walkers of curved maps escape.
const ESCAPE_HELP: &str =
    "check the formulas, or give a `range` to start in that is nearer the figure";

/// A warning, if the walks of curved maps settle on nothing worth drawing.
pub fn unsettled_walks(ifs: &Ifs, span: Span) -> Option<Diagnostic> {
    let (message, help) = if ifs.curved()?.is_transient() {
        ("these maps send every point to infinity, so the figure shows only their way", ESCAPE_HELP)
    } else if ifs.bounds().size().max() == 0.0 {
        ("this figure is a single point", "it takes a map that is chaotic, or several that differ")
    } else {
        return None;
    };
    Some(Diagnostic::warning(Code::Suspicious, span, message).with_help(help))
}

/// Says why the specification in `body` has failed, at the item or the maps that are to blame.
pub fn diagnose(error: &IfsSpecError, body: &Body, maps: &MapList) -> Diagnostic {
    let fault = describe(error, body, maps);
    match &maps.doubt {
        Some(doubt) => fault.with_label(doubt.span, &doubt.message),
        None => fault,
    }
}

fn describe(error: &IfsSpecError, body: &Body, maps: &MapList) -> Diagnostic {
    let span_of = |word| body.last(word).map_or(body.span, |entry| entry.span);
    let bad = |span, message: &str| Diagnostic::error(Code::BadValue, span, message);
    match error {
        IfsSpecError::System(SystemError::NoMaps) => {
            Diagnostic::error(Code::Missing, body.span, "this `ifs` has no maps").with_help(
                "give it rows such as <0.5, 0, 0, 0.5, 0, 0>, `map { }` blocks or a `file`",
            )
        }
        IfsSpecError::System(SystemError::NeverChosen) => {
            bad(maps.span, "the probabilities of these maps are all zero")
                .with_help("leave them out, and they follow each map's area")
        }
        IfsSpecError::Diverges => bad(maps.span, "this system runs off to infinity")
            .with_help("its maps have to shrink distances, at least on average"),
        IfsSpecError::NeedsRandom => {
            bad(maps.span, "some of these maps do not contract, so their figure has no bound")
                .with_help("they do contract on average, which is enough for `random`")
        }
        IfsSpecError::TooManyCopies => {
            let message = format!(
                "these maps do not contract, so they may make at most {MAX_FULL_COPIES} copies"
            );
            Diagnostic::error(Code::Limit, span_of("steps"), message)
                .with_help("give fewer `steps`")
        }
        IfsSpecError::CurvedNeedsRandom => {
            let entry = body.last_of(&["absolute", "relative"]);
            let word = entry.map_or("absolute", |entry| entry.word);
            let mut fault =
                bad(span_of(word), &format!("`{word}` cannot draw a map with a `formula`"));
            if let Some(curved) = maps.formulas.iter().position(Option::is_some) {
                fault = fault.with_label(maps.spans[curved], "this map has one");
            }
            fault.with_help("only `random` can, which is the default for such maps")
        }
        IfsSpecError::WalkersEscape => {
            bad(maps.span, "these maps send nearly every point to infinity, or have no value there")
                .with_help(ESCAPE_HELP)
        }
        IfsSpecError::NoSides => {
            bad(span_of("initiator"), "`relative` needs an initiator of two or more points")
                .with_help("each side between them takes the curve; for an object, use `absolute`")
        }
        IfsSpecError::NoChain(ChainGap::NoBase) => {
            let message = "these maps form no chain: the first and last settle on no base segment";
            let help = "a curve needs two or more maps that contract; `absolute` and `random` \
                        need no chain";
            bad(span_of("relative"), message).with_help(help)
        }
        &IfsSpecError::NoChain(ChainGap::Between { after, from, to, share }) => {
            // Messages count the maps from 1.
            let first = after + 1;
            let next = after + 2;
            let message = format!(
                "these maps form no chain: there is a gap between map {first}, which ends at {}, \
                 and map {next}, which comes no nearer than {}",
                point_text(from),
                point_text(to)
            );
            let help = format!(
                "`relative` needs ends that meet within 1% of the base, and this gap is {:.1}%; \
                 check the signs and the order of the maps",
                100.0 * share
            );
            bad(maps.spans[after], &message)
                .with_label(maps.spans[after + 1], format!("map {next}"))
                .with_help(help)
        }
    }
}

/// A point as a scene would write it, to four places.
fn point_text(point: Vec3) -> String {
    // Adding 0 turns -0 into 0.
    let [x, y, z] = point.map(|number| (number * 1e4).round() / 1e4 + 0.0).into();
    if z == 0.0 { format!("<{x}, {y}>") } else { format!("<{x}, {y}, {z}>") }
}
