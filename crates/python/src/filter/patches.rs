//! Making and applying patches.

use bloomkit::any::AnyFilter;
use bloomkit::text::TextRules;
use bloomkit::{Error, LoadOptions, Patch};
use bloomkit_front::held::Held;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::Filter;
use crate::error::Raise;

const WOULD_LOSE_SECRET: &str = "the sender's filter has no secret, and a patch never removes a \
    replica's secret; load the sender's to_bytes() instead";

/// The filter, if it is in bloomkit's own format.
fn own(filter: &Held) -> PyResult<&AnyFilter> {
    match filter {
        Held::Own(filter) => Ok(filter),
        Held::Foreign(_) => Err(no_foreign_patches()),
    }
}

fn no_foreign_patches() -> PyErr {
    PyTypeError::new_err(
        "a ForeignFilter has no patches, since its format has no checksum; send its to_bytes()",
    )
}

impl Filter {
    /// The patch that turns `old` into this filter, or without `old` one that needs no base.
    pub(super) fn patch(&self, py: Python<'_>, old: Option<&Self>) -> PyResult<Patch> {
        let between = |old: &Held, new: &Held| Patch::between(own(old)?, own(new)?).raise();
        match old {
            None => self.shared.read(py, |new| Patch::whole(own(new)?).raise()),
            Some(old) if std::ptr::eq(self, old) => self.shared.read(py, |new| between(new, new)),
            Some(old) => self.shared.pair(py, &old.shared, |new, old| between(old, new)),
        }
    }

    /// Turns this filter into the patch's result. After an error, it is as it was.
    pub(super) fn apply(
        &self,
        py: Python<'_>,
        patch: &Patch,
        options: LoadOptions,
    ) -> PyResult<()> {
        // Rules from a later release would leave a filter that no key can be looked up in.
        patch.new_metadata().map(TextRules::from_metadata).transpose().raise()?;

        self.shared.write(py, |filter| {
            let hashing_of = |filter: &Held| (filter.scheme(), filter.rules().ok());
            let before = hashing_of(filter);
            let Held::Own(replica) = filter else { return Err(no_foreign_patches()) };
            match patch.apply_to_with(replica, options) {
                Err(Error::WrongSecret { is_keyed: false }) if before.0.is_keyed() => {
                    return Err(PyValueError::new_err(WOULD_LOSE_SECRET));
                }
                applied => applied.raise()?,
            }
            if hashing_of(filter) != before {
                self.hashing.outdate();
            }
            if patch.is_whole() {
                self.restart_warnings(filter);
            }
            Ok(())
        })
    }
}
