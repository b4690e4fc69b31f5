//! What the program, the Python package and the page share. It may change in any release.

pub mod facts;
#[cfg(any(unix, windows))]
pub mod file;
pub mod held;
pub mod load;
#[cfg(any(unix, windows))]
mod memory;
pub mod plan;
pub mod units;

/// What a key is.
pub mod keys {
    pub use bloomkit_core::internal::hashing::{Digester, Prehashed};
    pub use bloomkit_foreign::internal::Hasher;

    pub use crate::keys::keyer::{Funnel, Keyer, Kind, Refusal, Scheme, Value, positions_of};
    pub use crate::keys::options::{Conflict, KeyOptions, KeyType, is_open, merged, mismatch};
    pub use crate::keys::spelling::Integer;
}

/// Changing a file so that nothing is ever lost.
#[cfg(any(unix, windows))]
pub mod replace {
    pub use bloomkit_core::internal::disk::{Lock, folder_of};

    pub use crate::replace::replace_file;
}

/// Building a ribbon filter from more keys than fit in memory.
pub mod ribbon {
    pub use bloomkit_ribbon::internal::{Builder, Sorter};
}

/// Asking the closed stages of a scalable filter on other threads.
pub mod stages {
    pub use bloomkit_scalable::internal::Stage;
}
