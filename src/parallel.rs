//! Parallel maps over tasks that each take a while.
//!
//! Every chain of rayon's iterators compiles a copy of its scheduler. These maps share one.

use std::convert::Infallible;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// The results of the tasks `0..count`, in order.
pub fn map<R: Send>(count: usize, task: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let Ok(results) = try_map(count, |index| Ok::<R, Infallible>(task(index)));
    results
}

/// The same for tasks that can fail. After a failure, no further task starts.
pub fn try_map<R: Send, E: Send>(
    count: usize,
    task: impl Fn(usize) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    let mut slots = Vec::new();
    slots.resize_with(count, || Mutex::new(None));
    run_until_failure(count, &|index| {
        let result = task(index);
        let has_succeeded = result.is_ok();
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        has_succeeded
    });
    let mut results = Vec::with_capacity(count);
    for slot in slots {
        // A slot is empty only if another holds a failure.
        if let Some(result) = slot.into_inner().unwrap_or_else(PoisonError::into_inner) {
            results.push(result?);
        }
    }
    Ok(results)
}

/// Each task is a job of its own, since their costs are uneven.
fn run_until_failure(count: usize, succeeds: &(dyn Fn(usize) -> bool + Sync)) {
    (0..count).into_par_iter().with_max_len(1).all(succeeds);
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn results_come_in_order() {
        assert!(map(1000, |index| index * 3).into_iter().eq((0..3000).step_by(3)));
        assert_eq!(map(0, |index| index), [0; 0]);
    }

    #[test]
    fn a_failure_is_reported_and_ends_the_work() {
        let fail_at_700 = |index| if index == 700 { Err(index) } else { Ok(()) };
        assert_eq!(try_map(1000, fail_at_700), Err(700));

        let started = AtomicUsize::new(0);
        let fail = |_| Err::<(), _>(started.fetch_add(1, Ordering::Relaxed));
        assert!(try_map(100_000, fail).is_err());
        assert!(started.into_inner() <= rayon::current_num_threads());
    }
}
