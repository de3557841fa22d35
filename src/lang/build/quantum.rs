//! Builds `quantum_fractal`.

use super::body::{Arg, Body};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::object;
use super::palette::{palette, tone};
use crate::fractal::quantum::{
    Chart, DetectorPolyhedron, Detectors, DetectorsError, Hemisphere, MAX_JUMPS, MAX_MARKOV_STEPS,
    Process,
};
use crate::lang::faults;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::Shape;
use crate::scene::quantum::{Quantum, QuantumMethod};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("quantum_fractal", |cx, body| {
    let quantum = quantum(cx, body)?;
    warn_of_unused_items(cx, body, &quantum);
    built(object::with_modifiers(cx, Shape::Quantum(quantum), body))
})];

fn quantum(cx: &mut BuildContext, body: &Body) -> Result<Quantum> {
    let chart = body.choice("projection", &Chart::NAMED).unwrap_or(Chart::Orthographic);
    let hemisphere = body.choice("hemisphere", &Hemisphere::NAMED).unwrap_or(match chart {
        Chart::Equirectangular => Hemisphere::Both,
        _ => Hemisphere::North,
    });
    let process = process(cx, body)?;
    let method = method(body)?;
    let resolution = match body.arg("resolution") {
        Some(arg) => {
            Some(at_most(arg, "resolution", chart.max_resolution(hemisphere).into())? as u32)
        }
        None => None,
    };
    Ok(Quantum {
        process,
        method,
        resolution,
        chart,
        hemisphere,
        tone: tone(body).unwrap_or_default(),
        palette: palette(cx, body)?.unwrap_or_default(),
    })
}

fn process(cx: &mut BuildContext, body: &Body) -> Result<Process> {
    let detectors = detectors(cx, body)?;
    if detectors.share_an_axis() && !body.has("markov") {
        let message = "these detectors lie on one axis, so the spin ends up at its two poles";
        let help = "add a pair on another axis, or name a set such as `octahedron`";
        cx.defer_warning(Diagnostic::warning(Code::Suspicious, body.span, message).with_help(help));
    }
    let alpha = body.arg("alpha").ok_or_else(|| {
        Diagnostic::error(Code::Missing, body.span, "this `quantum_fractal` has no `alpha`")
            .with_help("add the detectors' sharpness, between 0 and 1, as in `alpha 0.65`")
    })?;
    let process = Process::new(detectors, alpha.float()).ok_or_else(|| {
        alpha
            .bad_value(format!(
                "`alpha` must lie strictly between 0 and 1, and it is {}",
                alpha.float()
            ))
            .with_help("at 0 the detectors do nothing, and at 1 the spin jumps right onto them")
    })?;
    if !process.completes_burn_in() && !body.has("markov") {
        let help = "its jumps are so short that the walkers may not have forgotten their start";
        cx.defer_warning(
            alpha.bad_value("`alpha` is too small for an exact sample").with_help(help),
        );
    }
    Ok(process)
}

/// The vertices of a named solid, or the block's own vectors.
fn detectors(cx: &BuildContext, body: &Body) -> Result<Detectors> {
    let given: Vec<&Arg> = body.bare().collect();
    let named = body.entries.iter().rev().find_map(|entry| {
        let &(_, solid) = DetectorPolyhedron::NAMED.iter().find(|(name, _)| *name == entry.word)?;
        Some((entry, solid))
    });
    if let Some(number) = given.iter().find(|arg| arg.components().len() == 1) {
        let message = "this number belongs to no item";
        let help = "a detector is a vector such as <0, 0, 1>, and the sharpness is `alpha 0.65`";
        let fault = Diagnostic::error(Code::WrongType, number.span, message).with_help(help);
        return Err(faults::with_spelling_hint(cx.library, fault));
    }
    match (named, given.first()) {
        (Some((_, solid)), None) => Ok(solid.detectors()),
        (Some((entry, _)), Some(first)) => {
            let message = format!("`{}` cannot be used with detectors of your own", entry.word);
            Err(Diagnostic::error(Code::Conflict, first.span, message)
                .with_label(entry.span, "the named set")
                .with_help("keep either the name or the vectors"))
        }
        (None, _) => custom_detectors(body, &given),
    }
}

fn custom_detectors(body: &Body, given: &[&Arg]) -> Result<Detectors> {
    let vectors: Vec<_> = given.iter().map(|arg| arg.vec3()).collect();
    Detectors::new(&vectors).map_err(|error| {
        let whole = |code| Diagnostic::error(code, body.span, error.to_string());
        match error {
            DetectorsError::TooFew(_) => whole(Code::Missing).with_help(
                "name a set such as `dodecahedron`, or give vectors, as in `x, -x, y, -y`",
            ),
            DetectorsError::TooMany(_) => whole(Code::Limit),
            DetectorsError::Unbalanced { .. } => whole(Code::BadValue).with_help(
                "otherwise their probabilities do not sum to 1; adding each one's opposite \
                 balances any set",
            ),
            DetectorsError::Zero { index } | DetectorsError::NotFinite { index } => {
                given[index].bad_value(error.to_string())
            }
        }
    })
}

fn method(body: &Body) -> Result<QuantumMethod> {
    match (body.last("jumps"), body.last("markov")) {
        (None, None) => Ok(QuantumMethod::Jumps(None)),
        (Some(jumps), None) => {
            Ok(QuantumMethod::Jumps(Some(at_most(&jumps[0], "jumps", MAX_JUMPS)?)))
        }
        (None, Some(markov)) => Ok(QuantumMethod::Markov(at_most(
            &markov[0],
            "markov",
            MAX_MARKOV_STEPS.into(),
        )? as u32)),
        (Some(jumps), Some(markov)) => {
            let message = "`markov` and `jumps` cannot be used together";
            Err(Diagnostic::error(Code::Conflict, markov.span, message)
                .with_label(jumps.span, "`jumps` is here")
                .with_help("`jumps` samples the distribution, and `markov` computes it"))
        }
    }
}

/// The whole number after the item `word`.
fn at_most(arg: &Arg, word: &str, limit: u64) -> Result<u64> {
    if arg.float() > limit as f64 {
        let message = format!("`{word}` is above its limit, which is {limit} here");
        return Err(Diagnostic::error(Code::Limit, arg.span, message));
    }
    Ok(arg.float() as u64)
}

/// Warns of the items that will not show in the picture.
fn warn_of_unused_items(cx: &mut BuildContext, body: &Body, quantum: &Quantum) {
    for entry in &body.entries {
        let reason = match (entry.word, quantum.is_flat()) {
            ("pigment", _) => "a quantum fractal takes its colours from `palette` or `color_map`",
            ("texture" | "material" | "finish" | "normal", true) => {
                "a flat picture is unlit; `projection spherical` makes a lit globe"
            }
            ("hemisphere", false) if quantum.hemisphere != Hemisphere::Both => {
                "a globe shows both; the item only chooses what `--pass counts` gives"
            }
            _ => continue,
        };
        let message = format!("`{}` does not change this picture", entry.word);
        cx.defer_warning(
            Diagnostic::warning(Code::Suspicious, entry.span, message).with_help(reason),
        );
    }
}
