//! How a job tells a front end of its progress.

/// Hears how a job is going, from any thread.
pub trait Observer: Sync {
    /// Reports something that is legal, but probably not meant. A second line is a hint.
    fn warn(&self, message: &str);
    /// Starts an activity, such as "rendering", of `total` units of work.
    fn begin(&self, activity: &'static str, total: u64);
    /// Counts finished units of the current activity.
    fn advance(&self, units: u64);
}

/// The observer that ignores everything.
impl Observer for () {
    fn warn(&self, _: &str) {}
    fn begin(&self, _: &'static str, _: u64) {}
    fn advance(&self, _: u64) {}
}
