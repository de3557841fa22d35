//! Ends a long computation from within: when its job is cancelled, or when it exceeds a budget.
//!
//! A task does its work inside [`catch`]. The loops and recursions below call [`checkpoint`], which
//! unwinds to there, as cancellation does in salsa. So no function in between takes a flag or gives
//! a partial result, and nothing unfinished is ever cached.
//!
//! A `catch` covers its own thread, so each task on a thread pool has one. A checkpoint must not be
//! reached under a lock that unwinding would poison, such as a `LazyLock`'s.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most shapes that a ray may have to try. More would look like a hang.
pub const MAX_TESTS_PER_RAY: u64 = 10_000_000;

/// Why a computation was ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Interrupt {
    #[error("the work was cancelled")]
    Cancelled,
    /// A query of overlapping copies has exceeded its budget.
    #[error(
        "copies of objects overlap so heavily that a ray would have to try more than \
        {MAX_TESTS_PER_RAY} of them; look for a loop that declares an object from several copies of \
        itself"
    )]
    Crowded,
    /// A function that is being drawn has exceeded the depth of calls.
    #[error(
        "a function's calls nest too deeply at a point that is drawn; make sure that its recursion \
        ends everywhere, as it does with a counter in a `select`"
    )]
    Recursion,
}

/// What the checkpoints of one thread look at.
#[derive(Clone, Copy)]
struct TaskState {
    /// The flag of the innermost [`catch`], or null outside any.
    cancel: *const AtomicBool,
    /// How much more work is allowed.
    budget: u64,
}

thread_local! {
    static TASK: Cell<TaskState> =
        const { Cell::new(TaskState { cancel: ptr::null(), budget: u64::MAX }) };
}

/// Puts a state back when it is dropped, which unwinding does too.
struct RestoreOnDrop(TaskState);

impl Drop for RestoreOnDrop {
    fn drop(&mut self) {
        TASK.set(self.0);
    }
}

/// Does `work`, unless one of its checkpoints finds `cancel` set or a budget spent. Whatever `work`
/// was changing is then in no particular state, and has to be dropped or reset.
pub fn catch<T>(cancel: &AtomicBool, work: impl FnOnce() -> T) -> Result<T, Interrupt> {
    let _outer = RestoreOnDrop(TASK.replace(TaskState { cancel, budget: u64::MAX }));
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
        Ok(interrupt) => *interrupt,
        Err(other) => panic::resume_unwind(other),
    })
}

/// Does `work`, whose checkpoints may count up to `budget` before it is [`Interrupt::Crowded`].
pub fn with_budget<T>(budget: u64, work: impl FnOnce() -> T) -> T {
    let outer = RestoreOnDrop(TASK.get());
    TASK.set(TaskState { budget: budget.min(outer.0.budget), ..outer.0 });
    work()
}

/// Counts `tests` of a ray or a point against a shape, and unwinds to the innermost [`catch`] if
/// the task has to end. Outside any, it does nothing.
#[inline(always)]
pub fn checkpoint(tests: usize) {
    let TaskState { cancel, budget } = TASK.get();
    // SAFETY: the pointer is null, or comes from a reference that a running `catch` on this thread
    // holds: `catch` takes it out again before it returns or unwinds.
    let Some(flag) = (unsafe { cancel.as_ref() }) else { return };
    if flag.load(Ordering::Relaxed) {
        return raise(Interrupt::Cancelled);
    }
    match budget.checked_sub(tests as u64) {
        Some(budget) => TASK.set(TaskState { cancel, budget }),
        None => raise(Interrupt::Crowded),
    }
}

/// Unwinds to the innermost [`catch`]. Unlike a panic, this prints nothing. Outside any, or in a
/// program that cannot unwind, the work goes on.
#[cold]
pub fn raise(interrupt: Interrupt) {
    if cfg!(panic = "unwind") && !TASK.get().cancel.is_null() {
        panic::resume_unwind(Box::new(interrupt));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_ends_at_the_first_checkpoint_after_it_is_cancelled() {
        let cancel = AtomicBool::new(false);
        let mut turns = 0;
        let outcome = catch(&cancel, || {
            while turns < 100 {
                checkpoint(1);
                turns += 1;
                cancel.store(turns >= 7, Ordering::Relaxed);
            }
        });
        assert_eq!((outcome, turns), (Err(Interrupt::Cancelled), 7));
        // The flag is still set, and no longer this thread's.
        checkpoint(1);
    }

    #[test]
    fn a_budget_holds_for_its_own_work_alone() {
        let never = AtomicBool::new(false);
        let spend = |tests| with_budget(10, || (0..tests).for_each(|_| checkpoint(1)));
        assert_eq!(catch(&never, || (spend(10), spend(10), checkpoint(99))), Ok(((), (), ())));
        assert_eq!(catch(&never, || spend(11)), Err(Interrupt::Crowded));
    }

    #[test]
    fn a_panic_is_passed_on() {
        let never = AtomicBool::new(false);
        let outcome = panic::catch_unwind(|| catch(&never, || panic::resume_unwind(Box::new(5))));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&5));
    }
}
