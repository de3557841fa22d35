//! The files that hold a sampled fractal itself, and not a picture of it.

use std::io::Write;
use std::ops::ControlFlow;

use super::{Failure, Observer, Sink, counted, proceed};
use crate::bake::{self, Context, Fractal, Values};
use crate::output::{csv, npy, svg};
use crate::scene::{Object, Scene, Shape};

/// Like the other exports, gives a few words on what it wrote.
pub fn write_counts(sink: Sink, scene: &Scene, context: Context) -> Result<String, Failure> {
    fn write<T: npy::Element>(
        out: &mut dyn Write,
        shape: [usize; 2],
        values: &[T],
    ) -> std::io::Result<()> {
        npy::write_header::<T>(out, &shape)?;
        npy::write_values(out, values)
    }
    let counts = bake::only(&scene.objects)?.counts(context)?;
    proceed(context.cancel)?;
    let shape = [counts.rows, counts.columns];
    sink.fill(|out| match &counts.values {
        Values::Hits(hits) => Ok(write(out, shape, hits)?),
        Values::Probabilities(shares) => Ok(write(out, shape, shares)?),
    })?;
    Ok(format!("{} of {}", counted(counts.rows, "row"), counted(counts.columns, "cell")))
}

pub fn write_points(sink: Sink, scene: &Scene, context: Context) -> Result<String, Failure> {
    let fractal = bake::only(&scene.objects)?;
    sink.fill(|out| {
        let mut table = csv::Table::new(out, fractal.axes())?;
        let mut written = Ok(());
        fractal.points(context, &mut |points| {
            written = proceed(context.cancel).and_then(|()| Ok(table.add(points)?));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        written.and(proceed(context.cancel))?;
        Ok(counted(table.finish()?, "point"))
    })
}

pub fn write_svg(
    sink: Sink,
    scene: &Scene,
    context: Context,
    title: &str,
    transparent: bool,
    observer: &dyn Observer,
) -> Result<String, Failure> {
    let copies = bake::copies(&scene.objects)?;
    let figures: Vec<_> = (copies.iter())
        .filter_map(|copy| match copy.fractal {
            Fractal::Ifs(ifs) => Some((ifs, &copy.placed)),
            Fractal::Quantum(_) => None,
        })
        .collect();
    sink.fill(|mut out| {
        svg::write(&mut out, &figures, context, title, transparent).map_err(
            |error| match error {
                svg::Error::Io(cause) => Failure::Write(cause),
                other => Failure::Input(other.to_string()),
            },
        )?;
        proceed(context.cancel)
    })?;
    if has_other_shapes(&scene.objects) {
        observer.warn("an SVG file holds only `ifs` figures, so the other objects are left out");
    }
    Ok(counted(figures.len(), "figure"))
}

fn has_other_shapes(objects: &[Object]) -> bool {
    let mut pending: Vec<_> = objects.iter().collect();
    while let Some(object) = pending.pop() {
        match &*object.shape {
            Shape::Ifs(_) => {}
            Shape::Union(parts) | Shape::Merge(parts) | Shape::Intersection(parts) => {
                pending.extend(parts)
            }
            _ => return true,
        }
    }
    false
}
