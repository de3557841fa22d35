//! `qfs check`.

use super::args::SceneArgs;
use super::console::Console;
use crate::job::{Failure, Report, Selection, counted};

#[derive(clap::Args)]
pub struct Args {
    /// Print the diagnostics as one JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let checked = args.scene.load(console).and_then(|script| {
        let reel = args.scene.evaluate(&script, &Selection::default(), console)?;
        Ok((reel.frame_count(), script.report(reel.warnings)))
    });
    match checked {
        Ok((_, warnings)) if args.json => console.print_json(&warnings.records()),
        Ok((frames, warnings)) => {
            console.report(&warnings);
            let (name, frames) = (args.scene.path.display(), counted(frames, "frame"));
            let warnings = counted(warnings.diagnostics.len(), "warning");
            console.status(&format!("{name} is sound: {frames}, {warnings}"));
            Ok(())
        }
        Err(Failure::Diagnosed(report)) if args.json => {
            console.print_json(&report.records())?;
            Err(Failure::Diagnosed(Report { diagnostics: Vec::new(), ..report }))
        }
        Err(failure) => Err(failure),
    }
}
