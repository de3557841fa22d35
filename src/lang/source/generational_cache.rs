//! Keeps what is made from files from one frame to the next.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How many bytes may be added before what is no longer used is dropped. A small scene is thus
/// read only once, and a sweep is paid for by the reading that led to it.
pub const SWEEP_BYTES: usize = 32 << 20;

/// A cache in which what every frame uses is made once, and the rest does not pile up.
pub struct GenerationalCache<K, V>(Mutex<Generations<K, V>>);

/// The content of a [`GenerationalCache`].
struct Generations<K, V> {
    /// Each value, with the last frame that used it.
    entries: HashMap<K, (V, u64)>,
    frame: u64,
    /// Bytes since the last sweep.
    added: usize,
}

impl<K, V> Default for GenerationalCache<K, V> {
    fn default() -> Self {
        Self(Mutex::new(Generations { entries: HashMap::new(), frame: 0, added: 0 }))
    }
}

impl<K: Eq + Hash, V: Clone> GenerationalCache<K, V> {
    /// `make` gives a value with its size in bytes. Other threads wait for it, and so make no copy.
    pub fn get_or_make<E>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<(V, usize), E>,
    ) -> Result<V, E> {
        let mut cache = self.lock();
        let frame = cache.frame;
        if let Some((value, last_use)) = cache.entries.get_mut(&key) {
            *last_use = frame;
            return Ok(value.clone());
        }
        let (value, size) = make()?;
        cache.added += size;
        cache.entries.insert(key, (value.clone(), frame));
        Ok(value)
    }

    /// If enough has been added, drops what the frame has not used.
    pub fn end_frame(&self) {
        let mut cache = self.lock();
        let frame = cache.frame;
        if cache.added > SWEEP_BYTES {
            cache.entries.retain(|_, (_, last_use)| *last_use == frame);
            cache.added = 0;
        }
        cache.frame += 1;
    }

    fn lock(&self) -> MutexGuard<'_, Generations<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::{GenerationalCache, SWEEP_BYTES};

    #[test]
    fn what_all_frames_use_is_made_once_and_the_rest_is_dropped() {
        let cache = GenerationalCache::default();
        let alive = Arc::new(());
        let mut made = 0;
        for frame in 1..=100 {
            for key in [0, frame] {
                let make = || {
                    made += 1;
                    Ok::<_, ()>((Arc::clone(&alive), SWEEP_BYTES / 4))
                };
                cache.get_or_make(key, make).unwrap();
            }
            cache.end_frame();
            assert!(Arc::strong_count(&alive) <= 7);
        }
        assert_eq!(made, 101);
    }
}
