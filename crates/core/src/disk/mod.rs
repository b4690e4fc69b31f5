//! Stored filters that are used where they lie, a few bytes at a time.

mod ask;
mod device;
mod lock;
mod stored;
mod sync;

pub use ask::{RawFile, ask_many, ask_one};
pub use device::{Cursor, Disk, Status};
pub use lock::{Lock, folder_of, follow_links};
pub use stored::StoredFile;
pub use sync::{sync_all, sync_data};
