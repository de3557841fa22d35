//! Work done on all cores, with its results taken in order.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// How many results each thread may run ahead of the one that is awaited.
const LEAD_PER_THREAD: usize = 6;

/// Runs `work` on every item, on the current rayon pool, and hands the results to `take` in the
/// items' order. Only a few results for each thread exist at a time. The first error stops it all.
///
/// `work` may use the pool itself: no task ever waits for another, so a thread that steals one
/// in the middle of its own cannot deadlock.
pub fn for_each_in_order<T, R: Send, E: Send>(
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> Result<R, E> + Sync,
    take: impl FnMut(R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = rayon::current_num_threads();
    let shared = OrderedWork {
        items: Mutex::new(items.fuse().enumerate()),
        work,
        buffer: Mutex::new(ReorderBuffer {
            take: Some(take),
            waiting: FxHashMap::default(),
            taken: 0,
            free_slots: threads * LEAD_PER_THREAD,
            parked: 0,
            error: None,
        }),
    };
    rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|scope| shared.step(scope))));
    lock(&shared.buffer).error.take().map_or(Ok(()), Err)
}

/// What the tasks of one [`for_each_in_order`] share.
struct OrderedWork<I, W, K, R, E> {
    items: Mutex<I>,
    work: W,
    buffer: Mutex<ReorderBuffer<K, R, E>>,
}

/// The results that wait for their turn, and the count of those that may yet be started.
struct ReorderBuffer<K, R, E> {
    /// Absent while a thread is using it.
    take: Option<K>,
    waiting: FxHashMap<usize, R>,
    taken: usize,
    /// How many more items may be started.
    free_slots: usize,
    /// How many chains of tasks ended for want of a free slot.
    parked: usize,
    error: Option<E>,
}

impl<T, I, W, K, R: Send, E: Send> OrderedWork<I, W, K, R, E>
where
    I: Iterator<Item = (usize, T)> + Send,
    W: Fn(T) -> Result<R, E> + Sync,
    K: FnMut(R) -> Result<(), E> + Send,
{
    /// Does one item, and leaves a task for the next.
    fn step<'a>(&'a self, scope: &rayon::Scope<'a>) {
        {
            let mut buffer = lock(&self.buffer);
            if buffer.free_slots == 0 || buffer.error.is_some() {
                buffer.parked += 1;
                return;
            }
            buffer.free_slots -= 1;
        }
        let Some((index, item)) = lock(&self.items).next() else { return };
        match (self.work)(item).and_then(|result| self.deliver(index, result)) {
            Ok(woken) => (0..=woken).for_each(|_| scope.spawn(|scope| self.step(scope))),
            Err(error) => drop(lock(&self.buffer).error.get_or_insert(error)),
        }
    }

    /// Hands over all results whose turn has come, and says how many parked chains can go on.
    fn deliver(&self, index: usize, result: R) -> Result<usize, E> {
        let mut buffer = lock(&self.buffer);
        buffer.waiting.insert(index, result);
        let Some(mut take) = buffer.take.take() else { return Ok(0) };
        loop {
            let turn = buffer.taken;
            let Some(result) = buffer.waiting.remove(&turn) else { break };
            drop(buffer);
            take(result)?;
            buffer = lock(&self.buffer);
            buffer.taken += 1;
            buffer.free_slots += 1;
        }
        buffer.take = Some(take);
        Ok(std::mem::take(&mut buffer.parked))
    }
}

/// A panic reaches the caller through rayon, so poisoning adds nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use rayon::prelude::*;

    use super::*;

    #[test]
    fn results_come_in_order_and_few_exist_at_a_time() {
        for threads in [1, 2, 7] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let alive = AtomicUsize::new(0);
            let mut taken = Vec::new();
            let work = |item: u64| {
                assert!(alive.fetch_add(1, SeqCst) < threads * LEAD_PER_THREAD);
                let uneven = if item.is_multiple_of(97) { 200_000 } else { 10 };
                std::hint::black_box((0..uneven).into_par_iter().map(|n: u64| n ^ item).max());
                Ok::<_, ()>(item)
            };
            let take = |item| {
                alive.fetch_sub(1, SeqCst);
                taken.push(item);
                Ok(())
            };
            pool.install(|| for_each_in_order(0..1000, work, take)).unwrap();
            assert!(taken.into_iter().eq(0..1000));
        }
    }

    #[test]
    fn an_error_on_either_side_ends_endless_work() {
        let fail_at_50 = |item: u64| if item == 50 { Err(item) } else { Ok(item) };
        assert_eq!(for_each_in_order(0.., fail_at_50, |_| Ok(())), Err(50));
        assert_eq!(for_each_in_order(0.., Ok, |item| fail_at_50(item).map(drop)), Err(50));
    }
}
