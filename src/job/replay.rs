//! A scene's `frame` blocks as an iterator.
//!
//! The evaluator cannot be suspended in the middle of a loop or a macro, so it pushes its frames to
//! a callback. Here that callback runs on a thread of its own, and a rendezvous channel lets the
//! caller pull the frames one by one.

use std::io;
use std::ops::ControlFlow;
use std::sync::mpsc::{IntoIter, sync_channel};
use std::thread::{Builder, Scope};

use super::limits::STACK_SIZE;
use crate::lang::eval::Evaluation;
use crate::lang::source::Diagnostic;
use crate::scene::Frame;

/// Runs the scene again, and gives the frames `numbers`, which rise, each with its number. An
/// error is the last item.
///
/// The evaluator stays at most two frames ahead, and stops once the iterator is dropped.
pub fn replay<'scope>(
    scope: &'scope Scope<'scope, '_>,
    evaluation: &'scope Evaluation,
    numbers: Vec<u32>,
) -> io::Result<IntoIter<Result<(u32, Frame), Diagnostic>>> {
    let (sender, receiver) = sync_channel(0);
    let Some(&last) = numbers.last() else { return Ok(receiver.into_iter()) };
    let relay = move || {
        let outcome = evaluation.frames(|number, frame| {
            let is_wanted = numbers.binary_search(&number).is_ok();
            let is_abandoned = is_wanted && sender.send(Ok((number, frame))).is_err();
            if is_abandoned || number == last {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if let Err(error) = outcome {
            // If the iterator is gone, nobody needs to know.
            let _ = sender.send(Err(error));
        }
    };
    // Dropping an unwanted frame recurses as deeply as its objects nest.
    Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, relay)?;
    Ok(receiver.into_iter())
}
