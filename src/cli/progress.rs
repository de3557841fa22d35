//! A progress bar that shows only once the work has proved long.

use std::fmt::Write;
use std::sync::Once;
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(200);

pub struct Progress {
    bar: ProgressBar,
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

    pub fn begin(&self, stage: &'static str, total: u64) {
        self.bar.set_message(stage);
        self.bar.set_length(total);
        self.bar.reset();
        self.ticker.call_once(|| {
            let bar = self.bar.clone();
            let tick = move || {
                std::thread::sleep(PATIENCE);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(TICK);
                }
            };
            // The work goes on just as well with no bar.
            let _ = std::thread::Builder::new().spawn(tick);
        });
    }

    pub fn rename(&self, stage: &str) {
        self.bar.set_message(stage.to_owned());
    }

    pub fn advance(&self, units: u64) {
        self.bar.inc(units);
    }

    /// Takes the bar off the screen while `write` runs.
    pub fn step_aside(&self, write: impl FnOnce()) {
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
