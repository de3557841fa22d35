//! `qfs SCENE`.

use std::path::Path;
use std::time::Instant;

use super::args::RenderArgs;
use super::console::Console;
use super::plan::{Plan, Product};
use super::{mesh, signals};
use crate::bake::Context;
use crate::job::{self, Failure, Observer, Painter, Reel, Sink, counted};
use crate::scene::Scene;

pub fn run(args: &RenderArgs, console: &Console) -> Result<(), Failure> {
    let start = Instant::now();
    if let Some(path) = &args.output {
        // A slip in the options should not wait for a long evaluation.
        Product::of(args, path)?;
    }
    let script = args.scene.load(console)?;
    signals::stop_gently();
    let reel = args.scene.evaluate(&script, &args.selection(), console)?;
    console.report(&script.report(reel.warnings.clone()));
    let mut plan = Plan::new(args, &reel)?;
    plan.advise(args, &reel, console);

    let chosen = plan.numbers.len();
    if args.skip_existing {
        skip_finished(&mut plan, &reel, console);
    }
    let skipped = chosen - plan.numbers.len();
    let name = plan.destination.describe(&plan.numbers);
    if chosen == 0 {
        console.status("nothing to do: no frame is in this shard");
    } else if skipped == chosen {
        console.status(&match plan.destination.is_numbered() {
            true => format!("nothing to do: {} already finished", counted(chosen, "frame")),
            false => format!("nothing to do: {name} is already finished"),
        });
    } else {
        let mut detail = produce(args, &mut plan, &reel, console)?;
        if skipped > 0 {
            detail += &format!(", {skipped} more already finished");
        }
        let name = plan.destination.describe(&plan.numbers);
        console.status(&match plan.numbers.is_empty() {
            true => "nothing to write".into(),
            false => format!("wrote {name} ({detail}) in {}", elapsed(start)),
        });
    }
    Ok(())
}

pub fn elapsed(start: Instant) -> String {
    let time = start.elapsed();
    match time.as_secs() {
        0..10 => format!("{:.2} s", time.as_secs_f64()),
        seconds @ 10..120 => format!("{seconds} s"),
        seconds @ 120..7200 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
    }
}

fn skip_finished(plan: &mut Plan, reel: &Reel, console: &Console) {
    let painter = match plan.product {
        Product::Pictures(_, look) => Some(Painter::new(reel, look, plan.region)),
        _ => None,
    };
    let mut foreign = Vec::new();
    plan.numbers.retain(|&number| {
        let stamp = painter.as_ref().map(|painter| painter.stamp(number));
        let state = job::Existing::at(&plan.destination.path(number), stamp.as_ref());
        foreign.extend((state == job::Existing::Foreign).then_some(number));
        state == job::Existing::Absent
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
    plan: &mut Plan,
    reel: &Reel,
    console: &Console,
) -> Result<String, Failure> {
    let Plan { product, destination, region, numbers, .. } = plan;
    let export = |write: &dyn Fn(&Scene, Context, &Path) -> Result<String, Failure>| {
        let mut detail = String::new();
        console.begin("exporting", numbers.len() as u64);
        reel.shots(&|number| numbers.binary_search(&number).is_ok(), &mut |shot| {
            let context = reel.context(&shot, args.scene.seed);
            detail = write(shot.scene, context, &destination.path(shot.number))?;
            console.advance(1);
            Ok(())
        })?;
        Ok(if numbers.len() == 1 { detail } else { counted(numbers.len(), "frame") })
    };
    match *product {
        Product::Pictures(kind, look) => {
            let mut painter = Painter::new(reel, look, *region);
            job::write_pictures(&mut painter, numbers, destination, kind, console)?;
        }
        Product::Movie(kind, look) => {
            let mut painter = Painter::new(reel, look, *region);
            job::write_movie(&mut painter, numbers, &destination.path(1), kind, console)?;
        }
        Product::Counts => {
            return export(&|scene, context, path| {
                job::write_counts(Sink::create(path)?, scene, context)
            });
        }
        Product::Points => {
            return export(&|scene, context, path| {
                job::write_points(Sink::create(path)?, scene, context)
            });
        }
        Product::Svg => {
            let title = args.scene.path.file_stem().unwrap_or_default().to_string_lossy();
            return export(&|scene, context, path| {
                job::write_svg(
                    Sink::create(path)?,
                    scene,
                    context,
                    &title,
                    args.transparent,
                    console,
                )
            });
        }
        Product::Mesh => {
            let frames = reel.frame_count() as usize;
            let exporter = mesh::Exporter::new(&args.mesh, numbers.len(), frames, console);
            let detail = export(&|scene, context, path| exporter.export(scene, context, path))?;
            let (empty, several) = (exporter.finish(), numbers.len() > 1);
            numbers.retain(|&number| !empty.contains(&destination.path(number)));
            return Ok(if several { counted(numbers.len(), "frame") } else { detail });
        }
    }
    let mut detail = format!("{}x{}", region.width, region.height);
    if *region != reel.size.whole() {
        detail += &format!(" of {}x{}", reel.size.width, reel.size.height);
    }
    if reel.is_animation() {
        detail += &format!(", {}", counted(numbers.len(), "frame"));
    }
    Ok(detail)
}
