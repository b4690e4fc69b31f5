//! Allocations that give an error, and do not abort, when there is no memory.

use alloc::boxed::Box;
use alloc::vec::Vec;

use bloomkit_core::Error;

/// An empty vector with room for exactly `len` items.
///
/// Whatever grows or shrinks here moves to such a fresh block. `realloc` would be shorter to write, but
/// shrinking in place leaves crumbs that glibc later sweeps up all at once, which stalls a call for
/// milliseconds.
#[inline]
pub(crate) fn with_room<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    let bytes = (len as u64).saturating_mul(size_of::<T>() as u64);
    items.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes })?;
    Ok(items)
}

/// A box. It holds an array because only a vector can be allocated without aborting.
pub(crate) fn try_box<T>(item: T) -> Result<Box<[T; 1]>, Error> {
    let mut items = with_room(1)?;
    items.push(item);
    Ok(items.try_into().unwrap_or_else(|_| unreachable!("the vector has one item")))
}
