//! Daemon threads that are inside this module when the program ends.
//!
//! Before 3.14, Python ends such a thread with `pthread_exit` as soon as it wants the GIL, which it may
//! do in any Python code that we call, a generator for one. glibc then unwinds the stack, and that
//! aborts the process at the first frame of Rust's. So the thread is put to sleep instead, as 3.14 does.

/// Call it before anything that may run Python code. It lasts for the thread's life.
#[inline]
pub fn guard_thread() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::HANDLER.try_with(|_| {}).unwrap_or_default();
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod glibc {
    use std::ffi::{c_int, c_void};
    use std::ptr::null_mut;

    /// Room for a `struct _pthread_cleanup_buffer`, which is three pointers and an `int`.
    type Buffer = [usize; 4];

    unsafe extern "C" {
        fn _pthread_cleanup_push(
            buffer: *mut Buffer,
            run: extern "C" fn(*mut c_void),
            argument: *mut c_void,
        );
        fn _pthread_cleanup_pop(buffer: *mut Buffer, execute: c_int);
    }

    /// A handler of the old kind. One that is not on the stack is run before any frame is unwound.
    pub struct Handler(*mut Buffer);

    thread_local! {
        pub static HANDLER: Handler = {
            let buffer = Box::into_raw(Box::default());
            // SAFETY: the buffer stays where it is until it is popped.
            unsafe { _pthread_cleanup_push(buffer, sleep_if_python_has_ended, null_mut()) };
            Handler(buffer)
        };
    }

    impl Drop for Handler {
        fn drop(&mut self) {
            // SAFETY: this thread pushed it, and has popped all that it pushed later.
            unsafe {
                _pthread_cleanup_pop(self.0, 0);
                drop(Box::from_raw(self.0));
            }
        }
    }

    extern "C" fn sleep_if_python_has_ended(_: *mut c_void) {
        // SAFETY: it may be called at any time, without the GIL.
        while unsafe { pyo3::ffi::Py_IsInitialized() } == 0 {
            std::thread::sleep(std::time::Duration::from_secs(3_600));
        }
    }
}
