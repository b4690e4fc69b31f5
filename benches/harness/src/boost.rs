//! Boost.Bloom. `benches/run` compiles `boost.cpp` into a library that is loaded here, so no Rust build
//! needs Boost or a C++ compiler.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::sync::LazyLock;

use bloomkit::{BlockedParams, Params};
use libloading::Library;

use crate::contender::{BOTH, Contender, Entry, Mode};

/// The environment variable that holds the library's path.
const VARIABLE: &str = "BLOOMKIT_BOOST";

static LIBRARY: LazyLock<Option<Library>> = LazyLock::new(|| {
    let path = std::env::var_os(VARIABLE)?;
    // SAFETY: the variable names the build of `boost.cpp`, which does nothing when it is loaded.
    let library = unsafe { Library::new(&path) };
    Some(library.unwrap_or_else(|error| panic!("cannot load {VARIABLE}: {error}")))
});

/// Calls a function of `boost.cpp`, which must have this signature.
macro_rules! call {
    ($name:ident($($argument:expr => $type:ty),*) -> $result:ty) => {{
        let library = LIBRARY.as_ref().expect("there are no contenders without the library");
        let function =
            library.get::<unsafe extern "C" fn($($type),*) -> $result>(stringify!($name).as_bytes());
        function.expect("boost.cpp has the function")($($argument),*)
    }};
}

/// Boost's classic filter at our standard filter's size, and its `fast_multiblock32<8>` at our blocked
/// filter's. Their numbers of probes suit a rate of 1%.
///
/// The list is empty unless the environment variable `BLOOMKIT_BOOST` names the library.
#[must_use]
pub fn boost_peers() -> Vec<Entry<u64>> {
    if LIBRARY.is_none() {
        return Vec::new();
    }
    vec![("Boost.Bloom classic", classic), ("Boost.Bloom blocked", blocked)]
}

fn classic(keys: &[u64], rate: f64) -> Box<dyn Contender<u64>> {
    let bytes = Params::for_rate(keys.len() as u64, rate).expect("it fits").size_in_bytes();
    // SAFETY: that is the function's signature, and it takes any size.
    Box::new(Boost(unsafe { call!(classic_new(bytes as usize => usize) -> *mut c_void) }))
}

fn blocked(keys: &[u64], rate: f64) -> Box<dyn Contender<u64>> {
    let bytes = BlockedParams::for_rate(keys.len() as u64, rate).expect("it fits").size_in_bytes();
    // SAFETY: that is the function's signature, and it takes any size.
    Box::new(Boost(unsafe { call!(blocked_new(bytes as usize => usize) -> *mut c_void) }))
}

/// Owns a C++ `Contender`.
struct Boost(*mut c_void);

// SAFETY: the C++ object is plain memory, and nothing else points to it.
unsafe impl Send for Boost {}

impl Contender<u64> for Boost {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn clear(&mut self) {
        // SAFETY: the filter is alive.
        unsafe { call!(filter_clear(self.0 => *mut c_void) -> ()) }
    }

    fn insert(&mut self, keys: &[u64], mode: Mode) -> bool {
        // SAFETY: the filter is alive, and there are so many keys.
        unsafe {
            call!(filter_insert(
                self.0 => *mut c_void,
                keys.as_ptr() => *const u64,
                keys.len() => usize,
                mode == Mode::Batch => bool
            ) -> ());
        }
        true
    }

    fn look_up(&self, keys: &[u64], answers: &mut [bool], mode: Mode) {
        // SAFETY: the filter is alive, and there are so many keys and answers.
        unsafe {
            call!(filter_look_up(
                self.0 => *mut c_void,
                keys.as_ptr() => *const u64,
                keys.len().min(answers.len()) => usize,
                answers.as_mut_ptr() => *mut bool,
                mode == Mode::Batch => bool
            ) -> ());
        }
    }

    fn bytes(&self) -> usize {
        // SAFETY: the filter is alive.
        unsafe { call!(filter_bytes(self.0 => *mut c_void) -> usize) }
    }
}

impl Drop for Boost {
    fn drop(&mut self) {
        // SAFETY: the filter is alive, and is not used again.
        unsafe { call!(filter_delete(self.0 => *mut c_void) -> ()) }
    }
}
