//! A filter that threads share.
//!
//! The GIL guards it while no thread has a [`Lease`], so a single key costs no atomic operation. A
//! lease is taken and given back under the GIL, and while there is one, every access takes a lock.
//! That lock is never waited for with the GIL held, nor the GIL with the lock, so they cannot deadlock.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

use bloomkit_front::held::{Held, now};
use pyo3::prelude::*;

use crate::fork::between_forks;

/// The filter, and what guards it.
pub struct Shared {
    filter: UnsafeCell<Held>,
    lock: RwLock<()>,
    /// Changed and read only under the GIL.
    leases: AtomicUsize,
    has_ttl: bool,
}

// SAFETY: the filter is reached under the GIL while there are no leases, and else under the lock.
unsafe impl Sync for Shared {}

/// The right to use a filter with the GIL released. It cannot leave the code that holds the GIL.
pub struct Lease<'a>(&'a Shared, Python<'a>);

/// What of a [`Lease`] can be used without the GIL, and only so.
#[derive(Clone, Copy)]
pub struct Access<'a>(&'a Shared);

impl Shared {
    /// Takes the filter in.
    pub fn new(mut filter: Held) -> Self {
        filter.advance_to(now());
        let (has_ttl, lock, leases) = (filter.has_ttl(), RwLock::new(()), AtomicUsize::new(0));
        Self { filter: UnsafeCell::new(filter), lock, leases, has_ttl }
    }

    /// Runs `work` at once, unless the filter is on lease. It is `Send`, so it cannot call Python.
    #[inline(always)]
    pub fn try_now<T>(
        &self,
        _: Python<'_>,
        work: impl FnOnce(&mut Held) -> Option<T> + Send,
    ) -> Option<T> {
        // SAFETY: the GIL is held until `work` returns, and without a lease nobody works without it.
        (self.leases.load(Relaxed) == 0).then(|| work(unsafe { &mut *self.filter.get() }))?
    }

    /// Runs `work` for a moment, and releases the GIL only if it may have to wait.
    pub fn touch<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut Held) -> T + Send) -> T {
        if self.leases.load(Relaxed) > 0 {
            return self.write(py, work);
        }
        // SAFETY: as in `try_now`.
        work(self.on_time(unsafe { &mut *self.filter.get() }))
    }

    /// Reads with the GIL released.
    pub fn read<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&Held) -> T + Send) -> T {
        let lease = self.lease(py);
        let access = lease.access();
        py.detach(|| access.read(work))
    }

    /// Writes with the GIL released.
    pub fn write<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut Held) -> T + Send) -> T {
        let lease = self.lease(py);
        let access = lease.access();
        py.detach(|| access.write(work))
    }

    /// Gives `work` two different filters, as of one moment, with the GIL released.
    pub fn pair<T: Send>(
        &self,
        py: Python<'_>,
        other: &Self,
        work: impl FnOnce(&mut Held, &Held) -> T + Send,
    ) -> T {
        assert!(!std::ptr::eq(self, other));
        let _leases = (self.lease(py), other.lease(py));
        // Always in the same order.
        let mut both = [self, other];
        both.sort_by_key(|&shared| std::ptr::from_ref(shared));
        py.detach(|| {
            between_forks(|| {
                let _locks =
                    both.map(|shared| shared.lock.write().unwrap_or_else(PoisonError::into_inner));
                // SAFETY: they are on lease, and locked.
                let (ours, theirs) = unsafe { (&mut *self.filter.get(), &mut *other.filter.get()) };
                let now = now();
                ours.advance_to(now);
                theirs.advance_to(now);
                work(ours, theirs)
            })
        })
    }

    /// For work that releases the GIL many times.
    pub fn lease<'a>(&'a self, py: Python<'a>) -> Lease<'a> {
        self.leases.fetch_add(1, Relaxed);
        Lease(self, py)
    }

    fn on_time<'a>(&self, filter: &'a mut Held) -> &'a mut Held {
        if self.has_ttl {
            filter.advance_to(now());
        }
        filter
    }
}

impl Lease<'_> {
    /// What to take along when the GIL is released.
    pub fn access(&self) -> Access<'_> {
        Access(self.0)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let Self(shared, _holds_the_gil) = self;
        shared.leases.fetch_sub(1, Relaxed);
    }
}

impl Access<'_> {
    /// Waits to read.
    pub fn read<T>(self, work: impl FnOnce(&Held) -> T) -> T {
        if self.0.has_ttl {
            return self.write(|filter| work(filter));
        }
        between_forks(|| {
            let _lock = self.0.lock.read().unwrap_or_else(PoisonError::into_inner);
            // SAFETY: it is on lease, and locked against writers.
            work(unsafe { &*self.0.filter.get() })
        })
    }

    /// Waits to write.
    pub fn write<T>(self, work: impl FnOnce(&mut Held) -> T) -> T {
        between_forks(|| {
            let _lock = self.0.lock.write().unwrap_or_else(PoisonError::into_inner);
            // SAFETY: it is on lease, and locked.
            work(self.0.on_time(unsafe { &mut *self.0.filter.get() }))
        })
    }
}
