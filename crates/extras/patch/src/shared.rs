//! Applying a patch to a filter that other threads are looking keys up in.

use bloomkit_core::internal::checks::check_same;
use bloomkit_core::internal::shared::Overwrites;
use bloomkit_core::{Error, LoadOptions, Shareable, Shared};

use crate::Patch;
use crate::version::Version;

impl Patch {
    /// [`apply_to`](Self::apply_to) for a shared standard, blocked, paged, counting or elastic filter, or a
    /// count-min sketch.
    ///
    /// Lookups go on meanwhile, and a key that is in both the base and the result is found throughout.
    /// Other changes to the replica wait. The result is built and checked beside the replica before any
    /// lookup can see it, so the call takes the memory of a second filter while it runs.
    ///
    /// ```
    /// use bloomkit::prelude::*;
    /// use bloomkit::{Patch, Shared, StandardFilter};
    ///
    /// let sent = StandardFilter::with_rate(100_000, 0.01)?;
    /// let (mut current, replica) = (sent.clone(), Shared::new(sent.clone()));
    /// current.insert("brian");
    ///
    /// Patch::between(&sent, &current)?.apply_to_shared(&replica)?;
    /// assert!(replica.contains("brian"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`apply_to`](Self::apply_to), and [`Error::Mismatch`] if the result has another size, number
    /// of hashes, seed, overflow policy or metadata, none of which can change under lookups. In that case,
    /// apply the patch to `replica.snapshot()` and share the result as a new `Shared`. An elastic filter may
    /// grow and shrink, but must keep its false positive rate.
    pub fn apply_to_shared<F>(&self, replica: &Shared<F>) -> Result<(), Error>
    where
        F: Shareable<Handle: Overwrites<F>>,
    {
        replica.overwrite_with(|plain| {
            let base = Version::of(plain)?;
            let header = self.header_of_result(&base, LoadOptions::new())?;
            let Some(header) = header else { return Ok(None) };
            // Writers are waiting, so refuse another size before building it.
            if F::Handle::KEEPS_SIZE {
                check_same(
                    "stored size",
                    base.header.layout.payload_len,
                    header.layout.payload_len,
                )?;
            }
            self.build(Some(&base), header).map(Some)
        })
    }
}
