//! Frames in flight: prepared and written by one thread, drawn and encoded by the pool.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, sync_channel};

use super::failure::Failure;
use crate::scene::Region;

/// The pixels in flight that are enough to keep a large machine busy.
const PIXEL_BUDGET: usize = 16 << 20;
/// With fewer frames in flight, the pool would idle while one is prepared or written.
const MIN_IN_FLIGHT: usize = 2;

/// The part of the work on one frame that any thread can do.
pub type FrameTask<'a, R> = Box<dyn FnOnce() -> Result<R, Failure> + Send + 'a>;

/// Boxes `work` as a [`FrameTask`].
pub fn task<'a, R>(work: impl FnOnce() -> Result<R, Failure> + Send + 'a) -> FrameTask<'a, R> {
    Box::new(work)
}

/// Runs `tasks` on the pool, a few at a time, and hands their results to `consume` in order. How
/// many are in flight depends on the size of a `frame`.
///
/// The first failure in the order of the frames ends it. So if the iterator fails, as it does after
/// Ctrl-C, the frames that are already in flight are still consumed.
///
/// Only the calling thread ever waits, so it must not be one of the pool's. The iterator, the tasks
/// and `consume` may all use the pool.
pub fn run<'a, R: Send + 'a>(
    frame: Region,
    tasks: impl Iterator<Item = Result<FrameTask<'a, R>, Failure>>,
    mut consume: impl FnMut(R) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let most = rayon::current_num_threads() + MIN_IN_FLIGHT;
    let capacity = (PIXEL_BUDGET / frame.pixel_count()).clamp(MIN_IN_FLIGHT, most);
    rayon::in_place_scope_fifo(|scope| {
        let mut in_flight = VecDeque::new();
        let mut outcome = Ok(());
        for task in tasks {
            let task = match task {
                Ok(task) => task,
                Err(failure) => {
                    outcome = Err(failure);
                    break;
                }
            };
            let (sender, receiver) = sync_channel(1);
            scope.spawn_fifo(move |_| drop(sender.send(task())));
            in_flight.push_back(receiver);
            if in_flight.len() == capacity
                && let Some(oldest) = in_flight.pop_front()
            {
                consume(wait_for(&oldest)?)?;
            }
        }
        for oldest in in_flight {
            consume(wait_for(&oldest)?)?;
        }
        outcome
    })
}

fn wait_for<R>(result: &Receiver<Result<R, Failure>>) -> Result<R, Failure> {
    // A task that panicked sends nothing, and the scope passes its panic on.
    result.recv().unwrap_or(Err(Failure::Interrupted(None)))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::scene::Size;

    fn fail_at(number: u32, bad: u32) -> Result<u32, Failure> {
        if number == bad { Err(Failure::Input(number.to_string())) } else { Ok(number) }
    }

    #[test]
    fn what_comes_before_the_first_failure_is_consumed_in_order() {
        let pixel = Size { width: 1, height: 1 }.whole();
        for (iterator_fails_at, task_fails_at) in [(40, 99), (99, 40), (41, 40)] {
            let tasks = (0..100).map(|number| {
                fail_at(number, iterator_fails_at)?;
                Ok(task(move || fail_at(number, task_fails_at)))
            });
            let mut consumed = Vec::new();
            let result = run(pixel, tasks, |number| {
                consumed.push(number);
                Ok(())
            });
            assert_eq!(result.unwrap_err().to_string(), "40");
            assert!(consumed.into_iter().eq(0..40));
        }
    }

    #[test]
    fn two_large_frames_are_in_flight_at_a_time() {
        let large = Size { width: 8192, height: 8192 }.whole();
        let started = Cell::new(0);
        let tasks = (0..5).map(|_| {
            started.set(started.get() + 1);
            Ok(task(|| Ok(())))
        });
        let mut started_by_then = Vec::new();
        let note = |()| {
            started_by_then.push(started.get());
            Ok(())
        };
        run(large, tasks, note).unwrap();
        assert_eq!(started_by_then, [2, 3, 4, 5, 5]);
    }
}
