//! The files that hold a sampled fractal itself, and not a picture of it.
//!
//! Each function writes one frame, and gives a few words on what it wrote.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use super::failure::{Failure, proceed};
use super::observer::Observer;
use super::output_file::OutputFile;
use super::wording::counted;
use crate::bake::{self, BakeContext, CellValues, SampledFractal};
use crate::output::csv::PointWriter;
use crate::output::npy::{self, NpyElement};
use crate::output::svg::{self, SvgError};
use crate::scene::visit::find_leaf;
use crate::scene::{Object, SceneDescription, Shape};

/// Writes the histogram of the scene's one sampled fractal as a NumPy array.
pub fn write_counts(
    path: &Path,
    scene: &SceneDescription,
    context: BakeContext,
) -> Result<String, Failure> {
    let file = OutputFile::create(path)?;
    let counts = bake::sole_instance(&scene.objects)?.counts(context)?;
    proceed(context.cancel)?;
    let shape = [counts.rows, counts.columns];
    file.fill(|out| match &counts.values {
        CellValues::Hits(hits) => Ok(write_array(out, shape, hits)?),
        CellValues::Probabilities(shares) => Ok(write_array(out, shape, shares)?),
    })?;
    Ok(format!("{} of {}", counted(counts.rows, "row"), counted(counts.columns, "cell")))
}

fn write_array<T: NpyElement>(
    out: &mut dyn Write,
    shape: [usize; 2],
    values: &[T],
) -> io::Result<()> {
    npy::write_header::<T>(out, &shape)?;
    npy::write_values(out, values)
}

/// Writes the points of the scene's one sampled fractal as CSV.
pub fn write_points(
    path: &Path,
    scene: &SceneDescription,
    context: BakeContext,
) -> Result<String, Failure> {
    let file = OutputFile::create(path)?;
    let fractal = bake::sole_instance(&scene.objects)?;
    file.fill(|out| {
        let mut writer = PointWriter::new(out, fractal.axes())?;
        let mut written = Ok(());
        fractal.points(context, &mut |points| {
            written = proceed(context.cancel).and_then(|()| Ok(writer.add(points)?));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        written?;
        proceed(context.cancel)?;
        Ok(counted(writer.finish()?, "point"))
    })
}

/// Writes the scene's `ifs` figures as SVG.
pub fn write_svg(
    path: &Path,
    scene: &SceneDescription,
    context: BakeContext,
    title: &str,
    transparent: bool,
    observer: &dyn Observer,
) -> Result<String, Failure> {
    let file = OutputFile::create(path)?;
    let instances = bake::all_instances(&scene.objects)?;
    let figures = instances.iter().filter_map(|instance| match instance.fractal {
        SampledFractal::Ifs(ifs) => Some((ifs, &instance.state)),
        SampledFractal::Quantum(_) => None,
    });
    let figures: Vec<_> = figures.collect();
    file.fill(|mut out| match svg::write(&mut out, &figures, context, title, transparent) {
        Ok(()) => proceed(context.cancel),
        Err(SvgError::Io(cause)) => Err(Failure::Write(cause)),
        Err(other) => Err(Failure::Input(other.to_string())),
    })?;
    if has_other_shapes(&scene.objects) {
        observer.warn("an SVG file holds only `ifs` figures, so the other objects are left out");
    }
    Ok(counted(figures.len(), "figure"))
}

/// Whether any leaf is not an `ifs`.
fn has_other_shapes(objects: &[Object]) -> bool {
    let other = |leaf: &Shape| match leaf {
        Shape::Ifs(_) => None,
        _ => Some(()),
    };
    find_leaf(objects, other).is_some()
}
