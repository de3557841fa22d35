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
use crate::bake::{self, Context, Fractal, Values};
use crate::output::{csv, npy, svg};
use crate::scene::visit::find_leaf;
use crate::scene::{Object, Scene, Shape};

/// Writes the histogram of the scene's one sampled fractal as a NumPy array.
pub fn write_counts(path: &Path, scene: &Scene, context: Context) -> Result<String, Failure> {
    let file = OutputFile::create(path)?;
    let counts = bake::only(&scene.objects)?.counts(context)?;
    proceed(context.cancel)?;
    let shape = [counts.rows, counts.columns];
    file.fill(|out| match &counts.values {
        Values::Hits(hits) => Ok(write_array(out, shape, hits)?),
        Values::Probabilities(shares) => Ok(write_array(out, shape, shares)?),
    })?;
    Ok(format!("{} of {}", counted(counts.rows, "row"), counted(counts.columns, "cell")))
}

fn write_array<T: npy::Element>(
    out: &mut dyn Write,
    shape: [usize; 2],
    values: &[T],
) -> io::Result<()> {
    npy::write_header::<T>(out, &shape)?;
    npy::write_values(out, values)
}

/// Writes the points of the scene's one sampled fractal as CSV.
pub fn write_points(path: &Path, scene: &Scene, context: Context) -> Result<String, Failure> {
    let file = OutputFile::create(path)?;
    let fractal = bake::only(&scene.objects)?;
    file.fill(|out| {
        let mut table = csv::Table::new(out, fractal.axes())?;
        let mut written = Ok(());
        fractal.points(context, &mut |points| {
            written = proceed(context.cancel).and_then(|()| Ok(table.add(points)?));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        written?;
        proceed(context.cancel)?;
        Ok(counted(table.finish()?, "point"))
    })
}

/// Writes the scene's `ifs` figures as SVG.
pub fn write_svg(
    path: &Path,
    scene: &Scene,
    context: Context,
    title: &str,
    transparent: bool,
    observer: &dyn Observer,
) -> Result<String, Failure> {
    let file = OutputFile::create(path)?;
    let copies = bake::copies(&scene.objects)?;
    let figures = copies.iter().filter_map(|copy| match copy.fractal {
        Fractal::Ifs(ifs) => Some((ifs, &copy.placed)),
        Fractal::Quantum(_) => None,
    });
    let figures: Vec<_> = figures.collect();
    file.fill(|mut out| match svg::write(&mut out, &figures, context, title, transparent) {
        Ok(()) => proceed(context.cancel),
        Err(svg::Error::Io(cause)) => Err(Failure::Write(cause)),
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
