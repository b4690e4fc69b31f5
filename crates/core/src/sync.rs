//! The atomics and locks of shared filters, from one place, so that loom can stand in for them.

#[cfg(not(bloomkit_loom))]
pub use core::sync::atomic::{AtomicU64, fence};
#[cfg(all(not(bloomkit_loom), feature = "std"))]
pub use std::sync::{Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard};

#[cfg(bloomkit_loom)]
pub use loom::sync::atomic::{AtomicU64, fence};
#[cfg(bloomkit_loom)]
pub use loom::sync::{Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// The guard of one or more of a shared filter's stripes. Each atomic write to the cells takes one as an
/// argument, so a handle that writes before it has locked does not compile.
pub trait Guard {}
