//! All that the command says.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::builder::styling::{AnsiColor, Style};

use super::progress::Progress;
use crate::job::{Failure, Observer, Report};

/// The headings of messages have the colours that compilers give them.
const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const HELP: Style = AnsiColor::Cyan.on_default();

/// Standard error, shared by messages, `#debug` and the progress bar.
pub struct Console {
    quiet: bool,
    color: bool,
    screen: Arc<Screen>,
    debug: Box<dyn Fn(&str) + Sync>,
}

/// The state of standard error, which the console shares with the `#debug` callback.
struct Screen {
    progress: Option<Progress>,
    /// Whether a `#debug` has left its line open.
    mid_line: AtomicBool,
}

impl Screen {
    fn write(&self, text: &str) {
        // There is nowhere to report that standard error is closed.
        let write = || drop(io::stderr().write_all(text.as_bytes()));
        match &self.progress {
            Some(progress) => progress.suspend(write),
            None => write(),
        }
    }
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let is_live = io::stderr().is_terminal() && std::env::var_os("TERM") != Some("dumb".into());
        let color = !is_set("NO_COLOR") && (is_live || is_set("CLICOLOR_FORCE"));
        let progress = (is_live && !quiet).then(|| Progress::new(color));
        let screen = Arc::new(Screen { progress, mid_line: AtomicBool::new(false) });
        let shared = Arc::clone(&screen);
        let debug = move |text: &str| {
            if !quiet && !text.is_empty() {
                // A scene from a stranger gets no control of the terminal.
                let is_control = |letter: char| letter.is_control() && !"\t\n\r".contains(letter);
                shared.write(&text.replace(is_control, "?"));
                shared.mid_line.store(!text.ends_with('\n'), Relaxed);
            }
        };
        Self { quiet, color, screen, debug: Box::new(debug) }
    }

    /// Takes the text of a `#debug`.
    pub fn debug(&self) -> &(dyn Fn(&str) + Sync) {
        &*self.debug
    }

    /// A line that `--quiet` leaves out. It ends the activity that the progress bar shows.
    pub fn status(&self, line: &str) {
        self.end_progress();
        if !self.quiet {
            self.lines(&format!("{line}\n"));
        }
    }

    /// Words beside the progress bar, or a line of their own where there is none.
    pub fn milestone(&self, words: &str) {
        match &self.screen.progress {
            Some(progress) => progress.set_label(words),
            None => self.status(words),
        }
    }

    pub fn report(&self, report: &Report) {
        self.lines(&report.render(self.color));
    }

    pub fn failure(&self, failure: &Failure) {
        self.end_progress();
        match failure {
            Failure::Diagnosed(report) => self.report(report),
            Failure::Interrupted(_) => self.message(String::new(), &failure.to_string()),
            _ => self.message(self.styled("error: ", ERROR), &failure.to_string()),
        }
    }

    /// Writes a command's result to standard output.
    pub fn print(&self, text: &[u8]) -> Result<(), Failure> {
        self.end_progress();
        match io::stdout().write_all(text).and_then(|()| io::stdout().flush()) {
            // A reader such as `head` has seen all that it wants.
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.map_err(|cause| Failure::from(cause).writing("the output".as_ref())),
        }
    }

    pub fn print_json(&self, value: &impl serde::Serialize) -> Result<(), Failure> {
        let json = serde_json::to_string_pretty(value).map_err(io::Error::other)?;
        self.print((json + "\n").as_bytes())
    }

    /// The second line of `text` is a hint, and any more stand as they are.
    fn message(&self, heading: String, text: &str) {
        let help = format!("\n  {}", self.styled("help: ", HELP));
        self.lines(&format!("{heading}{}\n", text.replacen('\n', &help, 1)));
    }

    fn lines(&self, text: &str) {
        if !text.is_empty() {
            let opening = if self.screen.mid_line.swap(false, Relaxed) { "\n" } else { "" };
            self.screen.write(&format!("{opening}{text}"));
        }
    }

    fn styled(&self, text: &str, style: Style) -> String {
        if self.color { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }

    fn end_progress(&self) {
        self.screen.progress.iter().for_each(Progress::end);
    }
}

impl Observer for Console {
    fn warn(&self, message: &str) {
        self.message(self.styled("warning: ", WARNING), message);
    }

    fn begin(&self, activity: &'static str, total: u64) {
        self.screen.progress.iter().for_each(|progress| progress.begin(activity, total));
    }

    fn advance(&self, units: u64) {
        self.screen.progress.iter().for_each(|progress| progress.advance(units));
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.end_progress();
        if self.screen.mid_line.load(Relaxed) {
            self.screen.write("\n");
        }
    }
}
