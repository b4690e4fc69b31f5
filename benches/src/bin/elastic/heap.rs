//! The heap that a thread uses, in bytes that it has asked the allocator for.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread has allocated and not freed, and the most that they have been.
    static HEAP: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// Measures this thread's heap from the moment at which it was started.
pub struct Heap(isize);

impl Heap {
    pub fn start() -> Self {
        let (now, _) = HEAP.get();
        HEAP.set((now, now));
        Self(now)
    }

    pub fn bytes(&self) -> f64 {
        (HEAP.get().0 - self.0) as f64
    }

    /// The most bytes at any time since the last call.
    pub fn take_peak(&self) -> f64 {
        let (now, peak) = HEAP.get();
        HEAP.set((now, now));
        (peak - self.0) as f64
    }
}

fn count(change: isize) {
    let (now, peak) = HEAP.get();
    HEAP.set((now + change, peak.max(now + change)));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
