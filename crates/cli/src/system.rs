//! What the system knows of this process, and the standard library does not tell.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

static WAS_OUTPUT_CLOSED: AtomicBool = AtomicBool::new(false);

/// Runs before Rust's own start, which would put `/dev/null` in the place of a closed standard output.
///
/// A socket that is not connected takes that place instead. It accepts no bytes, and it lets
/// `-o /dev/stdout` be told apart from `-o /dev/null`.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = {
    extern "C" fn note_closed_output() {
        // SAFETY: it only asks about a descriptor.
        if unsafe { libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFD) } != -1 {
            return;
        }
        WAS_OUTPUT_CLOSED.store(true, Relaxed);
        // SAFETY: these calls take no pointers, and touch only the new descriptor and the closed one.
        unsafe {
            let socket = libc::socket(libc::AF_UNIX, libc::SOCK_STREAM, 0);
            if socket != -1 && socket != libc::STDOUT_FILENO {
                libc::dup2(socket, libc::STDOUT_FILENO);
                libc::close(socket);
            }
        }
    }
    note_closed_output
};

/// Whether the program was started with `>&-`. It can only tell on Linux.
pub fn was_output_closed() -> bool {
    WAS_OUTPUT_CLOSED.load(Relaxed)
}

/// The most memory that the program could take without being killed or swapped out.
#[cfg(target_os = "linux")]
pub fn usable_memory() -> u64 {
    bloomkit_front::memory::free_memory()
}

/// The machine's physical memory.
#[cfg(all(unix, not(target_os = "linux")))]
pub fn usable_memory() -> u64 {
    // SAFETY: it only asks for two numbers.
    let sizes = unsafe { [libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)] };
    let [pages, page_size] = sizes.map(|size| u64::try_from(size).unwrap_or(u64::MAX));
    pages.saturating_mul(page_size)
}

/// Windows refuses an allocation that it cannot back, so there is no limit to look up.
#[cfg(not(unix))]
pub fn usable_memory() -> u64 {
    u64::MAX
}

/// How long this thread has been running on a CPU.
#[cfg(target_os = "linux")]
pub fn thread_time() -> Option<Duration> {
    // SAFETY: all zeros are a valid time, and the call only writes the present one there.
    let (status, time) = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        (libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time), time)
    };
    (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Only Linux is asked.
#[cfg(not(target_os = "linux"))]
pub fn thread_time() -> Option<Duration> {
    None
}

/// The signals that ask the program to end, without those that it was told to ignore, as by `nohup`.
#[cfg(unix)]
pub fn ending_signals() -> impl Iterator<Item = i32> {
    [libc::SIGHUP, libc::SIGINT, libc::SIGTERM].into_iter().filter(|&signal| {
        // SAFETY: all zeros are a valid action, and the call only writes the present one there.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut action);
            action.sa_sigaction != libc::SIG_IGN
        }
    })
}

/// The signals that ask the program to end.
#[cfg(not(unix))]
pub fn ending_signals() -> impl Iterator<Item = i32> {
    [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM].into_iter()
}

/// Ends as the signal would have, so that the shell sees it.
pub fn die_of(signal: i32) -> ! {
    // The first process of a container cannot be ended by its own signal.
    if std::process::id() != 1 {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    std::process::exit(128 + signal)
}
