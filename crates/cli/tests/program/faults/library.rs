//! A library that is loaded into the program, to stand in for a failing disk and for SMB.
//!
//! The call number `FAIL_AT`, among writes, syncs and renames, fails. A write first goes through in part,
//! as on a full disk. A sync of the output loses what was written since the last, and later ones succeed.
//! With `LOCKS_ARE_MANDATORY`, a file that is locked cannot be read through another descriptor.

use std::ffi::{c_char, c_int, c_void};
use std::fs::File;
use std::mem::{ManuallyDrop, transmute};
use std::os::fd::FromRawFd;
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *mut c_void;
    fn fcntl(fd: c_int, command: c_int, ...) -> c_int;
    fn __errno_location() -> *mut c_int;
}

const EIO: c_int = 5;
const EACCES: c_int = 13;
const ENOSPC: c_int = 28;
/// They keep a number with an open file, which marks the one that has the lock.
const F_SETSIG: c_int = 10;
const F_GETSIG: c_int = 11;
const MARK: c_int = 40;

static CALLS: AtomicU64 = AtomicU64::new(0);
static IS_FULL: AtomicBool = AtomicBool::new(false);
static SYNCED: AtomicU64 = AtomicU64::new(0);
static LOCKED: AtomicU64 = AtomicU64::new(0);

/// Defines functions of the C library's, each with `$real` as the one that it hides.
macro_rules! intercept {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty = |$real:ident| $body:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            unsafe {
                let found = dlsym(-1, concat!(stringify!($name), "\0").as_ptr().cast());
                let $real: unsafe extern "C" fn($($type),*) -> $result = transmute(found);
                $body
            }
        }
    )*};
}

fn is_due() -> bool {
    let number = (CALLS.fetch_add(1, SeqCst) + 1).to_string();
    std::env::var("FAIL_AT") == Ok(number) && File::create("has-failed").is_ok()
}

fn fail(error: c_int) -> c_int {
    unsafe { *__errno_location() = error };
    -1
}

fn file(fd: c_int) -> ManuallyDrop<File> {
    ManuallyDrop::new(unsafe { File::from_raw_fd(fd) })
}

fn inode(fd: c_int) -> u64 {
    file(fd).metadata().map_or(u64::MAX, |metadata| metadata.ino())
}

fn sync(fd: c_int) -> c_int {
    let (fails, is_output) = (is_due(), inode(fd) == inode(1));
    if is_output && fails {
        file(1).set_len(SYNCED.load(SeqCst)).unwrap();
    } else if is_output {
        SYNCED.store(file(1).metadata().unwrap().len(), SeqCst);
    }
    if fails { fail(EIO) } else { 0 }
}

fn is_kept_out(fd: c_int) -> bool {
    LOCKED.load(SeqCst) == inode(fd) && unsafe { fcntl(fd, F_GETSIG) } != MARK
}

intercept! {
    write(fd: c_int, bytes: *const c_void, len: usize) -> isize = |real| match fd {
        2 => real(fd, bytes, len),
        _ if IS_FULL.swap(false, SeqCst) => fail(ENOSPC) as isize,
        _ if is_due() && !IS_FULL.swap(true, SeqCst) => real(fd, bytes, (len / 2) | 1),
        _ => real(fd, bytes, len),
    };
    fsync(fd: c_int) -> c_int = |_real| sync(fd);
    fdatasync(fd: c_int) -> c_int = |_real| sync(fd);
    rename(from: *const c_char, to: *const c_char) -> c_int = |real| if is_due() { fail(EIO) } else { real(from, to) };
    flock(fd: c_int, operation: c_int) -> c_int = |real| {
        const UNLOCK: c_int = 8;
        if std::env::var_os("LOCKS_ARE_MANDATORY").is_some() {
            fcntl(fd, F_SETSIG, MARK);
            LOCKED.store(if operation == UNLOCK { 0 } else { inode(fd) }, SeqCst);
        }
        real(fd, operation)
    };
    read(fd: c_int, bytes: *mut c_void, len: usize) -> isize =
        |real| if is_kept_out(fd) { fail(EACCES) as isize } else { real(fd, bytes, len) };
    pread64(fd: c_int, bytes: *mut c_void, len: usize, at: i64) -> isize =
        |real| if is_kept_out(fd) { fail(EACCES) as isize } else { real(fd, bytes, len, at) };
}
