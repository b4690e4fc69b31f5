//! `#[derive(Key)]`, as users meet it.

mod builds;
mod compiler;
mod errors;
mod keys;
mod lists;
mod nesting;

use bloomkit::{Digest, Key, KeyWriter, Secret};

/// Reaches a key only through `write_key`, as a type with its own `impl Key` does.
struct Written<K>(K);

impl<K: Key> Key for Written<K> {
    fn write_key(&self, out: &mut KeyWriter) {
        self.0.write_key(out);
    }
}

fn digest(key: &impl Key) -> Digest {
    Digest::new(key, 7)
}

/// Checks that `derived` is the key `expected` in every way that a key can be hashed.
#[track_caller]
fn assert_same(derived: impl Key, expected: impl Key) {
    let secret = Secret::new([3; 16]);
    assert_eq!(digest(&derived), digest(&expected), "alone");
    assert_eq!(digest(&Written(&derived)), digest(&expected), "through a writer");
    assert_eq!(digest(&("abc", &derived)), digest(&("abc", Written(&expected))), "as a field");
    assert_eq!(secret.digest(&derived), secret.digest(&expected), "under a secret");
}
