//! An allocator that watches one thread, and can refuse it.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// What a piece of work asked for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub requests: usize,
    pub largest: usize,
    pub total: usize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { requests: 0, largest: 0, total: 0 }) };
    static REQUESTS_LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
    static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Runs `work`, and says what it allocated.
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.take();
    (work(), USAGE.take())
}

/// Runs `work` with every request for more than `bytes` refused.
pub fn with_limit<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    LIMIT.set(bytes);
    let result = work();
    LIMIT.set(usize::MAX);
    result
}

/// Runs `work` with every request after the first `granted` refused.
pub fn with_requests<T>(granted: usize, work: impl FnOnce() -> T) -> T {
    REQUESTS_LEFT.set(granted);
    let result = work();
    REQUESTS_LEFT.set(usize::MAX);
    result
}

fn grant(size: usize) -> bool {
    let Usage { requests, largest, total } = USAGE.get();
    let total = total.saturating_add(size);
    USAGE.set(Usage { requests: requests + 1, largest: largest.max(size), total });
    let is_left = REQUESTS_LEFT.replace(REQUESTS_LEFT.get().saturating_sub(1)) > 0;
    (is_left && size <= LIMIT.get()) || std::thread::panicking()
}

struct Watching;

#[global_allocator]
static ALLOCATOR: Watching = Watching;

// SAFETY: every call goes to the system's allocator unchanged, or reports failure.
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if grant(layout.size()) { unsafe { System.alloc(layout) } } else { null_mut() }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if grant(layout.size()) { unsafe { System.alloc_zeroed(layout) } } else { null_mut() }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if grant(size) { unsafe { System.realloc(pointer, layout, size) } } else { null_mut() }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
