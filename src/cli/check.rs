//! `qfs check`.

use super::args::SceneArgs;
use super::console::Console;
use crate::job::{Failure, Report, Selection, counted, split_hint};
use crate::lang::source::{Code, DiagnosticRecord};

/// The options of `qfs check`.
#[derive(clap::Args)]
pub struct CheckArgs {
    /// Print the diagnostics as one JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: &CheckArgs, console: &Console) -> Result<(), Failure> {
    let checked = args.scene.load(console).and_then(|loaded| {
        let sequence = args.scene.evaluate(&loaded, &Selection::default(), console)?;
        Ok((sequence.frame_count(), sequence.picture_warning_report()))
    });
    match checked {
        Ok((_, warnings)) if args.json => console.print_json(&warnings.records()),
        Ok((frames, warnings)) => {
            console.report(&warnings);
            let name = args.scene.path.display();
            let frames = counted(frames, "frame");
            let warnings = counted(warnings.diagnostics.len(), "warning");
            console.status(&format!("{name} is sound: {frames}, {warnings}"));
            Ok(())
        }
        Err(Failure::Diagnosed(report)) if args.json => {
            console.print_json(&report.records())?;
            Err(Failure::Diagnosed(Report { diagnostics: Vec::new(), ..report }))
        }
        // The file as a whole is at fault, and a reader of the array still has to hear of it.
        Err(Failure::Input(text)) if args.json => {
            let (message, help) = split_hint(&text);
            console.print_json(&[DiagnosticRecord {
                severity: "error",
                code: Code::File.name(),
                message: message.to_owned(),
                file: args.scene.path.display().to_string(),
                line: 1,
                column: 1,
                help: help.map(str::to_owned),
            }])?;
            Err(Failure::Input(text))
        }
        Err(failure) => Err(failure),
    }
}
