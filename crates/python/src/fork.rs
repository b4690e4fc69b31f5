//! `fork` copies only the thread that calls it, so a lock that another holds would stay locked in the
//! child for ever. A fork therefore waits for all work under a lock, and new work waits for the fork.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::sleep;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

/// Counters, since a lock of their own would have the same fault.
static WORKING: AtomicUsize = AtomicUsize::new(0);
static FORKING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// A fork that was under way when this module was imported calls only the hooks that come after it.
    static IS_FORKING: Cell<bool> = const { Cell::new(false) };
}

const PAUSE: Duration = Duration::from_micros(200);

/// Runs `work` with no fork meanwhile. The GIL must be released, and calls must not nest.
pub fn between_forks<T>(work: impl FnOnce() -> T) -> T {
    struct Working;

    impl Drop for Working {
        fn drop(&mut self) {
            WORKING.fetch_sub(1, SeqCst);
        }
    }

    loop {
        WORKING.fetch_add(1, SeqCst);
        let working = Working;
        if FORKING.load(SeqCst) == 0 {
            return work();
        }
        drop(working);
        sleep(PAUSE);
    }
}

#[pyfunction]
fn before(py: Python<'_>) {
    IS_FORKING.set(true);
    FORKING.fetch_add(1, SeqCst);
    py.detach(|| {
        while WORKING.load(SeqCst) > 0 {
            sleep(PAUSE);
        }
    });
}

#[pyfunction]
fn after_in_parent() {
    if IS_FORKING.replace(false) {
        FORKING.fetch_sub(1, SeqCst);
    }
}

#[pyfunction]
fn after_in_child() {
    IS_FORKING.set(false);
    WORKING.store(0, SeqCst);
    FORKING.store(0, SeqCst);
}

/// Has Python call those around each fork, where it has forks.
pub fn register(py: Python<'_>) -> PyResult<()> {
    let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? else { return Ok(()) };
    let hooks = [
        ("before", wrap_pyfunction!(before, py)?),
        ("after_in_parent", wrap_pyfunction!(after_in_parent, py)?),
        ("after_in_child", wrap_pyfunction!(after_in_child, py)?),
    ];
    register.call((), Some(&hooks.into_py_dict(py)?)).map(drop)
}
