//! The clock.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::commands::compare::keys::Keys;
use crate::system::thread_time;

/// In some sandboxes, a thread's CPU time advances only every few milliseconds.
static IS_THREAD_TIME_PRECISE: LazyLock<bool> = LazyLock::new(|| {
    let readings = [(); 4].map(|()| thread_time());
    readings.is_sorted_by(|earlier, later| earlier < later)
});

/// Adds up time, and the keys that were handled in it.
#[derive(Clone, Copy, Default)]
pub struct Stopwatch {
    elapsed: Duration,
    keys: usize,
}

impl Stopwatch {
    /// Leaves out the time during which other processes had the CPU, where the system tells that.
    pub fn time<T>(&mut self, keys: &Keys, work: impl FnOnce() -> T) -> T {
        let cpu_before = thread_time().filter(|_| *IS_THREAD_TIME_PRECISE);
        let start = Instant::now();
        let result = work();
        let elapsed = start.elapsed();
        // Reading the CPU time is slow, so it is the shorter of the two only if the thread had to wait.
        let on_cpu = cpu_before.and_then(|before| thread_time()?.checked_sub(before));
        self.elapsed += on_cpu.map_or(elapsed, |on_cpu| on_cpu.min(elapsed));
        self.keys += keys.len();
        result
    }

    /// It is `None` if nothing was timed.
    pub fn nanoseconds_a_key(self) -> Option<f64> {
        // A coarse clock may not have ticked at all.
        let nanoseconds = self.elapsed.as_nanos().max(1) as f64;
        (self.keys > 0).then(|| nanoseconds / self.keys as f64)
    }
}
