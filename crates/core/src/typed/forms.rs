//! What a slice or an iterator of keys may hold.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::ffi::CString;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::ffi::CStr;

/// `K`, a reference to it, or its usual borrowed form. Each is the same key as `K`.
///
/// `Borrow` cannot say this. A batch of `String`s and a batch of `&str`s need two implementations, and
/// the general ones would overlap where `K` is itself a reference.
#[diagnostic::on_unimplemented(
    message = "this filter's keys are `{K}`, not `{Self}`",
    label = "keys of the wrong type",
    note = "each element must be a `{K}`, a reference to one, or a borrowed form such as `&str` for `String`"
)]
pub trait FormOf<K: ?Sized> {}

impl<K> FormOf<K> for K {}
impl<K: ?Sized> FormOf<K> for &K {}

impl FormOf<String> for &str {}
impl FormOf<Vec<u8>> for &[u8] {}
impl FormOf<CString> for &CStr {}
#[cfg(feature = "std")]
impl FormOf<std::path::PathBuf> for &std::path::Path {}
#[cfg(feature = "bytes")]
impl FormOf<bytes::Bytes> for &[u8] {}

impl<T: ?Sized> FormOf<Box<T>> for &T {}
impl<T: ?Sized> FormOf<Rc<T>> for &T {}
#[cfg(target_has_atomic = "ptr")]
impl<T: ?Sized> FormOf<alloc::sync::Arc<T>> for &T {}
impl<T: ToOwned + ?Sized> FormOf<Cow<'_, T>> for &T {}
