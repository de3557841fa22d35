//! `qfs SCENE`.

use std::mem::ManuallyDrop;
use std::path::Path;
use std::thread;
use std::time::Instant;

use super::args::RenderArgs;
use super::console::Console;
use super::plan::{OutputPlan, Product};
use super::signals;
use crate::bake::BakeContext;
use crate::job::{
    self, Existing, Failure, FrameSequence, MeshExporter, Observer, SequenceRenderer, counted,
};
use crate::lang::eval::Dialect;
use crate::output::MeshKind;
use crate::scene::SceneDescription;

/// Writes one frame's export to a path, and gives a few words on what the file holds.
type WriteExport<'a> =
    dyn FnMut(&Path, &SceneDescription, BakeContext) -> Result<String, Failure> + 'a;

pub fn run(args: &RenderArgs, console: &Console) -> Result<(), Failure> {
    let start = Instant::now();
    // A slip in the options should not wait for a long evaluation.
    let product = args.output.as_ref().map(|path| Product::of(args, path)).transpose()?;
    let uses_camera = !args.mesh.is_given()
        && !matches!(product, Some(Product::Mesh(_) | Product::Points | Product::Counts));
    // The process ends with this function, and a large scene is slow to free piece by piece.
    let loaded = ManuallyDrop::new(args.scene.load(console)?);
    signals::stop_gently();
    let sequence = ManuallyDrop::new(args.scene.evaluate(&loaded, &args.selection(), console)?);
    console.report(&match uses_camera {
        true => sequence.picture_warning_report(),
        false => sequence.warning_report(),
    });
    let mut plan = OutputPlan::new(args, &sequence)?;
    plan.advise(args, &sequence, console);

    let is_timed = sequence.is_animation() || args.scene.clock.is_some();
    if sequence.reads_clock && !is_timed && loaded.program.dialect() == Dialect::Povray {
        console.status("this is a still, in which `clock` is 0; --frames N animates it");
    }

    let chosen = plan.numbers.len();
    if args.skip_existing {
        skip_finished(&mut plan, &sequence, console);
    }
    if plan.numbers.is_empty() {
        console.status(&format!("nothing to do: {}", why_idle(&plan, chosen)));
        return Ok(());
    }
    let skipped = chosen - plan.numbers.len();
    let mut detail = produce(args, &mut plan, &sequence, console)?;
    if skipped > 0 {
        detail += &format!(", {skipped} more already finished");
    }
    if plan.numbers.is_empty() {
        console.status("nothing to write");
    } else {
        let name = plan.destination.describe(&plan.numbers);
        console.status(&format!("wrote {name} ({detail}) in {}", elapsed(start)));
    }
    Ok(())
}

/// Why a plan has no frame left, when `chosen` were selected.
fn why_idle(plan: &OutputPlan, chosen: usize) -> String {
    if chosen == 0 {
        "no frame is in this shard".to_owned()
    } else if plan.destination.is_numbered() {
        format!("{} already finished", counted(chosen, "frame"))
    } else {
        format!("{} is already finished", plan.destination.path(1).display())
    }
}

/// The time since `start`, to the precision that a person cares for.
pub fn elapsed(start: Instant) -> String {
    let time = start.elapsed();
    match time.as_secs() {
        0..10 => format!("{:.2} s", time.as_secs_f64()),
        seconds @ 10..120 => format!("{seconds} s"),
        seconds @ 120..7200 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
    }
}

/// Takes the frames whose files exist out of the plan.
fn skip_finished(plan: &mut OutputPlan, sequence: &FrameSequence, console: &Console) {
    let renderer = match plan.product {
        Product::Pictures(_, settings) => {
            Some(SequenceRenderer::new(sequence, settings, plan.region))
        }
        _ => None,
    };
    let mut foreign = Vec::new();
    plan.numbers.retain(|&number| {
        let expected = renderer.as_ref().map(|renderer| renderer.metadata(number));
        let existing = Existing::at(&plan.destination.path(number), expected.as_ref());
        if existing == Existing::Foreign {
            foreign.push(number);
        }
        existing == Existing::Absent
    });
    if let Some(&first) = foreign.first() {
        console.warn(&format!(
            "left alone {} made from another scene or with other options, such as {}\n\
             to make all anew, leave out --skip-existing",
            counted(foreign.len(), "file"),
            plan.destination.path(first).display()
        ));
    }
}

/// Writes the plan's files, and gives a few words on what they hold. Frames that get no file
/// leave the plan.
fn produce(
    args: &RenderArgs,
    plan: &mut OutputPlan,
    sequence: &FrameSequence,
    console: &Console,
) -> Result<String, Failure> {
    let OutputPlan { destination, region, numbers, .. } = &*plan;
    match plan.product {
        Product::Pictures(kind, settings) => {
            let renderer = SequenceRenderer::new(sequence, settings, *region);
            job::write_pictures(renderer, numbers, destination, kind, console)?;
            Ok(describe_pixels(plan, sequence))
        }
        Product::Movie(kind, settings) => {
            let renderer = SequenceRenderer::new(sequence, settings, *region);
            job::write_movie(renderer, numbers, &destination.path(1), kind, console)?;
            Ok(describe_pixels(plan, sequence))
        }
        Product::Counts => export(args, plan, sequence, console, &mut job::write_counts),
        Product::Points => export(args, plan, sequence, console, &mut job::write_points),
        Product::Svg => {
            let title = args.scene.path.file_stem().unwrap_or_default().to_string_lossy();
            export(args, plan, sequence, console, &mut |path, scene, context| {
                job::write_svg(path, scene, context, &title, args.transparent, console)
            })
        }
        Product::Mesh(kind) => export_meshes(args, kind, plan, sequence, console),
    }
}

/// "640x480 of 1280x960, 12 frames".
fn describe_pixels(plan: &OutputPlan, sequence: &FrameSequence) -> String {
    let mut detail = format!("{}x{}", plan.region.width, plan.region.height);
    if plan.region != sequence.size.whole() {
        detail += &format!(" of {}x{}", sequence.size.width, sequence.size.height);
    }
    if sequence.is_animation() {
        detail += &format!(", {}", counted(plan.numbers.len(), "frame"));
    }
    detail
}

/// Calls `write` for each of the plan's frames in turn.
fn export(
    args: &RenderArgs,
    plan: &OutputPlan,
    sequence: &FrameSequence,
    console: &Console,
    write: &mut WriteExport,
) -> Result<String, Failure> {
    let count = plan.numbers.len();
    console.begin("exporting", count as u64);
    thread::scope(|scope| {
        let mut detail = String::new();
        for frame in sequence.views(scope, &plan.numbers)? {
            let frame = frame?;
            let context = sequence.bake_context(&frame, args.scene.seed);
            detail = write(&plan.destination.path(frame.number), frame.scene(), context)?;
            console.advance(1);
        }
        Ok(if count == 1 { detail } else { counted(count, "frame") })
    })
}

fn export_meshes(
    args: &RenderArgs,
    kind: MeshKind,
    plan: &mut OutputPlan,
    sequence: &FrameSequence,
    console: &Console,
) -> Result<String, Failure> {
    let chosen = plan.numbers.len();
    let frame_count = sequence.frame_count() as usize;
    let mut exporter = MeshExporter::new(kind, args.mesh.cells(), chosen, frame_count, console);
    let detail = export(args, plan, sequence, console, &mut |path, scene, context| {
        exporter.write(path, scene, context)
    })?;
    let skipped = exporter.finish();
    plan.numbers.retain(|&number| !skipped.contains(&plan.destination.path(number)));
    Ok(if chosen > 1 { counted(plan.numbers.len(), "frame") } else { detail })
}
