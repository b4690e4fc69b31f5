//! The exact number of keys, for the wrappers of a filter that knows it.

/// A filter with a `len` of its own, which `Typed` and `Shared` then have too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not know its exact number of keys",
    label = "only an elastic filter does",
    note = "for an estimate, call `estimated_items`"
)]
pub trait ExactLen {
    /// The number of inserts, less the number of removals that found their key.
    fn exact_len(&self) -> u64;
}
