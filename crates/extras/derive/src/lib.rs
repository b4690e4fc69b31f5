//! `#[derive(Key)]`. Use it through the `bloomkit` crate, with its feature `derive`.
//!
//! `input` reads the type and its attributes, `bounds` finds what its generic parameters need, and
//! `expand` writes the code.

mod bounds;
mod expand;
mod input;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, parse_macro_input};

/// Makes a struct or an enum a key, which is the same on every machine and as fast as a tuple.
///
/// ```
/// use std::time::Instant;
///
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// #[derive(Key)]
/// struct Page<'a> {
///     host: &'a str,
///     port: u16,
///     #[key(skip)]
///     fetched: Instant,
/// }
///
/// #[derive(Key)]
/// enum Visitor {
///     #[key(rename = "Anonymous")]
///     Guest,
///     Member(u64),
/// }
///
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// seen.insert(&Page { host: "example.com", port: 443, fetched: Instant::now() });
/// seen.insert(&Visitor::Guest);
/// seen.insert(&Visitor::Member(7));
///
/// assert!(seen.contains(&("example.com", 443)));
/// assert!(seen.contains("Anonymous"));
/// assert!(seen.contains(&("Member", 7)));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// # The key of each type
///
/// | Type | Its key |
/// |---|---|
/// | a struct of several fields | the tuple of its fields, in order, however many they are |
/// | a struct of one field | that field |
/// | a struct without fields | no bytes, like the empty string |
/// | a variant with fields | the tuple of its name and its fields |
/// | a variant without fields | its name |
/// | a field that is a `Vec`, an array, a slice or a `BTreeSet` | the tuple of its items, in order; if the items are `u8`, those bytes |
///
/// Lists may hold lists, and may stand within an `Option`, a reference, `Box`, `Rc`, `Arc` or `Cow`, up
/// to eight levels in all. A list within a tuple needs a struct in place of that tuple.
///
/// Each type parameter that a field of the key uses must be a `Key`. Unions, floats and hash tables
/// are compile errors.
///
/// # Attributes
///
/// | Attribute | On | Effect |
/// |---|---|---|
/// | `#[key(skip)]` | a field | The key is made as if the field did not exist, so values that differ only there are one key |
/// | `#[key(rename = "Old")]` | a variant | The key has this name in place of the variant's own |
///
/// The derived key does not look at your `PartialEq`. If that ignores a field, skip the field. If it
/// is looser in another way, as by ignoring case, implement `Key` by hand. Otherwise a value that
/// equals a member can be reported absent.
///
/// # Changing a type whose keys are in a stored filter
///
/// You may rename the type and its fields, widen an integer, add a skipped field, and add or reorder
/// variants. A variant that you rename needs `#[key(rename = "…")]` with its old name.
///
/// Adding, removing or reordering fields changes every key, and so does wrapping a field in an
/// `Option`. The filter then reports the old members absent. There are two less obvious cases:
///
/// - A list of `u8` is bytes, so widening its items changes the key.
/// - A `BTreeSet` lists its items by their `Ord`, and a derived `Ord` follows the order of the variants.
#[proc_macro_derive(Key, attributes(key))]
pub fn derive_key(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let expanded = input::KeyType::read(&input).map(|key_type| expand::implement(&key_type));
    expanded.unwrap_or_else(Error::into_compile_error).into()
}
