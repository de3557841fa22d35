//! The value of `clock` in each frame.

use crate::lang::eval::Clock;

/// The frame rate if neither the caller nor the scene gives one.
pub const DEFAULT_FPS: f64 = 30.0;
/// As in POV-Ray, the clock runs from 0 to 1 unless the caller says otherwise.
const DEFAULT_SPAN: [f64; 2] = [0.0, 1.0];

/// What the caller asks of the clock. It wins over the scene's `render { }`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub frames: Option<u32>,
    pub clock: Option<ClockChoice>,
    /// Whether the clock stops one step short of its end, so that a loop repeats no frame.
    pub cyclic: bool,
    pub fps: Option<f64>,
}

/// The values that the caller gives to `clock`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClockChoice {
    /// One still at this time.
    At(f64),
    /// An animation from the first time to the second.
    Span([f64; 2]),
}

/// The frames of an animation that is driven by the clock.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    pub frames: u32,
    span: [f64; 2],
    cyclic: bool,
}

impl Timeline {
    /// The clock of frame `number`, from 1.
    pub fn clock(self, number: u32) -> Clock {
        Clock::animated(number, self.frames, self.span, self.cyclic)
    }
}

impl Timing {
    /// `None` if a still is asked for, or if neither the caller nor the scene counts the frames.
    pub(super) fn timeline(self, scene_frames: Option<u32>) -> Option<Timeline> {
        let span = match self.clock {
            Some(ClockChoice::At(_)) => return None,
            Some(ClockChoice::Span(span)) => span,
            None => DEFAULT_SPAN,
        };
        let frames = self.frames.or(scene_frames)?;
        Some(Timeline { frames, span, cyclic: self.cyclic })
    }

    /// The clock of a scene that has no timeline.
    pub(super) fn still_clock(self) -> Clock {
        match self.clock {
            Some(ClockChoice::At(now)) => Clock::still(now),
            _ => Clock::still(0.0),
        }
    }

    /// The name of a given option that makes no sense without a timeline.
    pub(super) fn timeline_option(self) -> Option<&'static str> {
        match self.clock {
            _ if self.cyclic => Some("--cyclic"),
            Some(ClockChoice::Span(_)) => Some("--clock A..B"),
            _ => None,
        }
    }
}
