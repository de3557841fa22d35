//! The command's memory allocator on Linux. The library leaves that choice to its user.
//!
//! A large scene is a million small blocks, and glibc's allocator gets each 4 KB of them with a
//! system call and a page fault. The allocators that do better are C libraries, so this is the
//! core of one of them, TCMalloc: each thread has a free list for each size class, and exchanges
//! lists with a central pool, which carves new ones out of huge pages. Small blocks are reused
//! within their class, and never given back to the system. Large ones are the system's.
//!
//! A 6 MB list of 60,000 spheres, drawn at 320 x 180, takes 0.43 s of processor time and 16,000 page
//! faults with it, and 0.61 s and 47,000 without, in the same memory. Those are the medians of nine
//! alternating runs of one build, in a copy of which no block counted as small or got huge pages.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The step between size classes, and the alignment of all small blocks.
const GRAIN: usize = 16;
/// Blocks of up to 1 KB are small, which covers each part of a syntax tree and of an object.
const CLASSES: usize = 64;
/// The bytes of a new free list: few enough that a thread wastes little on a class that it seldom uses.
const LIST_BYTES: usize = 4096;
/// A thread that has freed so many more blocks of a class than it has taken passes them on.
const MAX_SURPLUS: usize = 512;

/// The sizes on x86-64. Where they are others, the advice about huge pages is merely ignored.
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;
/// The pool starts in ordinary pages, since a small scene would not repay clearing a huge one.
const FIRST_CHUNK: Layout = aligned(HUGE_PAGE, GRAIN);
const LATER_CHUNK: Layout = aligned(4 * HUGE_PAGE, HUGE_PAGE);

const fn aligned(size: usize, alignment: usize) -> Layout {
    let Ok(layout) = Layout::from_size_align(size, alignment) else { panic!("not a layout") };
    layout
}

/// A thread-caching allocator in front of the system's.
pub struct Allocator;

/// The head of a small block that is not in use. Whoever holds its list has sole access to it.
struct FreeBlock {
    next: *mut FreeBlock,
    /// Set only in the first block of a list in the pool.
    next_list: *mut FreeBlock,
}

/// What all threads share.
struct Pool {
    /// For each class, a stack of free lists.
    lists: [*mut FreeBlock; CLASSES],
    /// What has never been handed out of the latest chunk; null before the first.
    unused: *mut u8,
    unused_bytes: usize,
}

// SAFETY: the pool has sole access to all memory that it points to.
unsafe impl Send for Pool {}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool {
        lists: [ptr::null_mut(); CLASSES],
        unused: ptr::null_mut(),
        unused_bytes: 0,
    });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    /// # Safety
    /// `list` is null or a free list of `class`, which the caller gives up.
    unsafe fn put(&mut self, class: usize, list: *mut FreeBlock) {
        if !list.is_null() {
            // SAFETY: the block is free, and large enough for its head.
            unsafe { (*list).next_list = self.lists[class] };
            self.lists[class] = list;
        }
    }

    /// A free list, or null if there is no more memory.
    fn take(&mut self, class: usize) -> *mut FreeBlock {
        let list = self.lists[class];
        if list.is_null() {
            return self.carve((class + 1) * GRAIN);
        }
        // SAFETY: `put` has set this field.
        self.lists[class] = unsafe { (*list).next_list };
        list
    }

    /// Makes a free list of blocks of `size` bytes out of unused memory.
    fn carve(&mut self, size: usize) -> *mut FreeBlock {
        if self.unused_bytes < LIST_BYTES {
            let layout = if self.unused.is_null() { FIRST_CHUNK } else { LATER_CHUNK };
            // SAFETY: the layout is not empty.
            let chunk = unsafe { Allocator.alloc(layout) };
            if chunk.is_null() {
                return ptr::null_mut();
            }
            self.unused = chunk;
            self.unused_bytes = layout.size();
        }
        let count = LIST_BYTES / size;
        let mut list = ptr::null_mut();
        // SAFETY: all these blocks lie in the unused memory, at multiples of `GRAIN`.
        unsafe {
            for index in (0..count).rev() {
                let block = self.unused.add(index * size).cast::<FreeBlock>();
                (*block).next = list;
                list = block;
            }
            self.unused = self.unused.add(count * size);
        }
        self.unused_bytes -= count * size;
        list
    }
}

/// One thread's free blocks of one class.
struct FreeList {
    first: Cell<*mut FreeBlock>,
    /// Never more than the length of the list.
    surplus: Cell<usize>,
}

impl FreeList {
    const fn new() -> Self {
        Self { first: Cell::new(ptr::null_mut()), surplus: Cell::new(0) }
    }

    #[inline]
    fn pop(&self, class: usize) -> *mut u8 {
        let mut block = self.first.get();
        if block.is_null() {
            block = Self::refill(class);
        }
        if !block.is_null() {
            // SAFETY: each block of a free list has its `next` set.
            self.first.set(unsafe { (*block).next });
            self.surplus.set(self.surplus.get().saturating_sub(1));
        }
        block.cast()
    }

    /// # Safety
    /// `block` is of this list's `class`, and the caller gives it up.
    #[inline]
    unsafe fn push(&self, class: usize, block: *mut FreeBlock) {
        // SAFETY: the block is free, and large enough for its head.
        unsafe { (*block).next = self.first.replace(block) };
        self.surplus.set(self.surplus.get() + 1);
        if self.surplus.get() == MAX_SURPLUS {
            // SAFETY: the caller vouches for the class.
            unsafe { self.pass_on_surplus(class) };
        }
    }

    /// The rest of the list stays. Otherwise a thread could take back what it has passed on, add
    /// to it, and so gather ever more blocks that others lack.
    ///
    /// # Safety
    /// `class` is this list's, and the surplus is not zero.
    #[cold]
    unsafe fn pass_on_surplus(&self, class: usize) {
        let first = self.first.get();
        let mut last = first;
        // SAFETY: the list has at least so many blocks, and this thread forgets them.
        unsafe {
            for _ in 1..self.surplus.replace(0) {
                last = (*last).next;
            }
            self.first.set((*last).next);
            (*last).next = ptr::null_mut();
            pool().put(class, first);
        }
    }

    #[cold]
    fn refill(class: usize) -> *mut FreeBlock {
        pool().take(class)
    }

    /// # Safety
    /// `class` is this list's.
    #[cold]
    unsafe fn flush(&self, class: usize) {
        self.surplus.set(0);
        // SAFETY: this thread forgets the list.
        unsafe { pool().put(class, self.first.replace(ptr::null_mut())) };
    }
}

/// A thread's free lists, by class. They go to the pool when the thread ends.
struct ThreadCache([FreeList; CLASSES]);

impl Drop for ThreadCache {
    fn drop(&mut self) {
        for (class, list) in self.0.iter().enumerate() {
            // SAFETY: a list's index is its class.
            unsafe { list.flush(class) };
        }
    }
}

/// Runs `work` on this thread's list of a class, or on a passing one while the thread ends.
#[inline]
fn with_list<T>(class: usize, work: impl Fn(&FreeList) -> T) -> T {
    thread_local! {
        static CACHE: ThreadCache = const { ThreadCache([const { FreeList::new() }; CLASSES]) };
    }
    CACHE.try_with(|cache| work(&cache.0[class])).unwrap_or_else(|_| {
        let list = FreeList::new();
        let result = work(&list);
        // SAFETY: the list was used for this class alone.
        unsafe { list.flush(class) };
        result
    })
}

/// `None` for a block that is not small.
#[inline]
fn size_class(layout: Layout) -> Option<usize> {
    let class = layout.size().wrapping_sub(1) / GRAIN;
    (class < CLASSES && layout.align() <= GRAIN).then_some(class)
}

/// Asks for huge pages under a block that is sure to cover one, and passes the block on.
#[inline]
fn with_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const MADV_HUGEPAGE: c_int = 14;
    unsafe extern "C" {
        fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
    }
    if size >= 2 * HUGE_PAGE && !block.is_null() {
        let offset = block.addr() % PAGE;
        // SAFETY: this advice changes no content, and a refusal does no harm.
        unsafe { madvise(block.wrapping_sub(offset).cast(), size + offset, MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: a layout always has the same class, so each block goes back where it came from. A small
// block is in use or in one list, never both. Nothing here unwinds or allocates a small block.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match size_class(layout) {
            Some(class) => with_list(class, |list| list.pop(class)),
            None => with_huge_pages(unsafe { System.alloc(layout) }, layout.size()),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match size_class(layout) {
            Some(class) => with_list(class, |list| unsafe { list.push(class, block.cast()) }),
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    /// A large block gets no huge pages, since most of it may never be touched.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if size_class(layout).is_none() {
            return unsafe { System.alloc_zeroed(layout) };
        }
        let block = unsafe { self.alloc(layout) };
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (size_class(layout), size_class(wanted)) {
            (None, None) => with_huge_pages(unsafe { System.realloc(block, layout, size) }, size),
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::hint::black_box;
    use std::sync::mpsc;
    use std::thread;

    /// Blocks of each size up to twice the largest class, each filled with a byte of its own.
    fn blocks() -> Vec<Vec<u8>> {
        let grown = |size: usize| {
            let mut block = vec![0; size / 3];
            assert!(block.iter().all(|&byte| byte == 0));
            block.fill(size as u8);
            block.resize(size, size as u8);
            block
        };
        (0..8192).map(|index| grown(1 + index % 2048)).collect()
    }

    #[test]
    fn blocks_that_cross_threads_stay_apart() {
        for _ in 0..10 {
            let makers = [(); 3].map(|()| thread::spawn(blocks));
            for block in makers.map(|maker| maker.join().unwrap()).iter().flatten() {
                assert!(block.iter().all(|&byte| byte == block.len() as u8));
                assert_eq!(block.as_ptr().addr() % super::GRAIN, 0);
            }
        }
    }

    #[test]
    fn what_one_thread_makes_and_another_frees_does_not_pile_up() {
        let mut addresses = HashSet::new();
        for _ in 0..200 {
            let make = || (0..100).map(|_| Box::new([0_u8; 777])).collect::<Vec<_>>();
            let made = thread::spawn(make).join().unwrap();
            addresses.extend(made.iter().map(|block| block.as_ptr()));
        }
        assert!(addresses.len() < 5000, "{}", addresses.len());
    }

    #[test]
    fn a_thread_that_frees_and_also_allocates_does_not_hoard() {
        let make = || black_box(Box::new([0_u8; 555]));
        let (sender, receiver) = mpsc::sync_channel(0);
        let mut addresses = HashSet::new();
        thread::scope(|scope| {
            scope.spawn(move || {
                for _ in 0..200 {
                    sender.send((0..100).map(|_| make()).collect::<Vec<_>>()).unwrap();
                }
            });
            for block in receiver.iter().flatten() {
                addresses.insert(block.as_ptr());
                drop(block);
                drop(make());
            }
        });
        assert!(addresses.len() < 5000, "{}", addresses.len());
    }
}
