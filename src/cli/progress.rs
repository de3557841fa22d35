//! A progress bar that shows only once the work has proved long.

use std::fmt::Write;
use std::sync::Once;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

/// Work that ends sooner than this shows no bar, which would only flicker.
const SHOW_AFTER: Duration = Duration::from_millis(500);
/// How often the bar is redrawn, so that its clock runs even when no work is reported.
const TICK: Duration = Duration::from_millis(200);

/// The progress bar on standard error.
pub struct Progress {
    bar: ProgressBar,
    /// Starts the thread that shows the bar.
    ticker: Once,
}

impl Progress {
    pub fn new(color: bool) -> Self {
        let bar = if color { "{wide_bar:.cyan/blue}" } else { "{wide_bar}" };
        let style =
            ProgressStyle::with_template(&format!("{{msg}} {bar} {{percent:>3}}% {{time}}"));
        let style = style.expect("the template is fixed").with_key("time", time);
        Self { bar: ProgressBar::hidden().with_style(style), ticker: Once::new() }
    }

    pub fn begin(&self, activity: &'static str, total: u64) {
        self.bar.set_message(activity);
        self.bar.set_length(total);
        self.bar.reset();
        self.ticker.call_once(|| {
            let bar = self.bar.clone();
            let tick = move || {
                std::thread::sleep(SHOW_AFTER);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(TICK);
                }
            };
            // The work goes on just as well with no bar.
            let _ = std::thread::Builder::new().spawn(tick);
        });
    }

    pub fn set_label(&self, label: &str) {
        self.bar.set_message(label.to_owned());
    }

    pub fn advance(&self, units: u64) {
        self.bar.inc(units);
    }

    /// Takes the bar off the screen while `write` runs.
    pub fn suspend(&self, write: impl FnOnce()) {
        self.bar.suspend(write);
    }

    pub fn end(&self) {
        self.bar.finish_and_clear();
    }
}

/// Until some work is done there is nothing to estimate from.
fn time(state: &ProgressState, out: &mut dyn Write) {
    let _ = match state.pos() {
        0 => write!(out, "{:#} so far", HumanDuration(state.elapsed())),
        _ => write!(out, "{:#} left", HumanDuration(state.eta())),
    };
}
