//! `#[derive(Key)]`. Use it through the `bloomkit` crate, with its feature `derive`.
//!
//! `input` reads the type and its attributes, `bounds` finds what its generic parameters need,
//! `library` finds the path of bloomkit, `weight` decides what to inline, and `expand` writes the code.

mod bounds;
mod expand;
mod input;
mod library;
mod weight;

use proc_macro::{Group, Ident, Span, TokenStream, TokenTree};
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
/// | a field that is a `Vec`, a `VecDeque`, an array, a slice or a `BTreeSet` | the tuple of its items, in order; if the items are `u8`, those bytes |
/// | a field that is a `BTreeMap` | the list of its `(key, value)` tuples, in order |
/// | a field that is a `PhantomData` | it is skipped |
///
/// Lists and the values of maps may hold lists and maps. They may stand within an `Option`, a reference,
/// `Box`, `Rc`, `Arc` or `Cow`, up to eight levels in all. A list within a tuple, or as the key of a map,
/// needs a struct around it. Unions, floats and hash tables are compile errors.
///
/// # Attributes
///
/// | Attribute | On | Effect |
/// |---|---|---|
/// | `#[key(skip)]` | a field | The key is made as if the field did not exist, so values that differ only there are one key |
/// | `#[key(with = function)]` | a field | The field's key is what the function or closure returns for a reference to the field |
/// | `#[key(rename = "Old")]` | a variant | The key has this name in place of the variant's own |
/// | `#[key(crate = path)]` | the type | The code finds bloomkit at this path: for a re-export, or to choose among several versions |
///
/// Use `with` for a field whose type is not a key. The function may return anything that a field can
/// be. It may be called several times for one lookup, and must return the same key each time.
///
/// ```
/// # use bloomkit::{Digest, Key};
/// use std::process::ExitStatus;
///
/// #[derive(Key)]
/// struct Run {
///     #[key(with = str::trim)]
///     command: String,
///     #[key(with = |status| status.code())]
///     status: ExitStatus,
/// }
///
/// let run = Run { command: "ls ".into(), status: ExitStatus::default() };
/// assert_eq!(Digest::new(&run, 0), Digest::new(&("ls", Some(0)), 0));
/// ```
///
/// The derived key does not look at your `PartialEq`. If that ignores a field, skip the field. If it
/// is looser in another way, as by ignoring case, make the key as loose by using `with`. Otherwise a
/// value that equals a member can be reported absent.
///
/// # Generic types
///
/// A generic type is a key if its fields are, so `struct Edge<T> { from: Id<T> }` needs `Id<T>: Key`
/// and not `T: Key`. That rule cannot see through an alias of a list, and goes round in a circle if two
/// generic types hold each other. In those cases, declare the parameter as `T: Key`.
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
    let input = as_derived(input);
    let input = parse_macro_input!(input as DeriveInput);
    let expanded = input::KeyType::read(&input).map(|key_type| expand::implement(&key_type));
    expanded.unwrap_or_else(Error::into_compile_error).into()
}

/// The same tokens in the same places, but marked as the macro's own. The compiler then does not warn
/// that the implementation uses a deprecated type, variant or field.
fn as_derived(tokens: TokenStream) -> TokenStream {
    let mark = |token: TokenTree| {
        let span = Span::call_site().located_at(token.span());
        let mut marked = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), as_derived(group.stream())).into()
            }
            // Only its own span says which crate this is.
            TokenTree::Ident(ref word) if word.to_string() == "$crate" => return token,
            // It is a keyword in the macro's edition, but may be a name in the user's.
            TokenTree::Ident(word) if word.to_string() == "gen" => {
                Ident::new_raw("gen", span).into()
            }
            other => other,
        };
        marked.set_span(span);
        marked
    };
    tokens.into_iter().map(mark).collect()
}
