//! What the user sees: messages and progress. Unlike `eprintln!`, none of it panics when a
//! pipe closes.

use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that is over sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(500);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);
static IS_BAR_WANTED: AtomicBool = AtomicBool::new(false);

/// Prints a message, clear of the progress bar.
pub fn tell(message: impl Display) {
    BAR.suspend(|| _ = writeln!(io::stderr(), "bloomkit: {message}"));
}

/// Prints a message about something that did not stop the command.
pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Runs `wait`, and says what it is for if it takes long.
pub fn waiting_for<T>(what: impl Display + Sync, wait: impl FnOnce() -> T) -> T {
    const MESSAGE_DELAY: Duration = Duration::from_secs(1);
    let (still_waiting, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let what = &what;
        // Without a thread, it waits in silence.
        _ = thread::Builder::new().spawn_scoped(scope, move || {
            if ended.recv_timeout(MESSAGE_DELAY) == Err(mpsc::RecvTimeoutError::Timeout) {
                tell(format_args!("waiting for {what}"));
            }
        });
        let result = wait();
        drop(still_waiting);
        result
    })
}

/// The progress bar, for as long as one piece of work lasts. It shows on a terminal only.
pub struct Progress(());

impl Progress {
    /// For work on `total` bytes. If it prints lines to the terminal, they are progress enough.
    pub fn start(task: &'static str, total: Option<u64>, prints_lines: bool) -> Self {
        let template = match total {
            Some(_) => "{msg} {wide_bar} {bytes} of {total_bytes}, {eta} left",
            None => "{msg} {spinner} {bytes}, {bytes_per_sec}",
        };
        Self::show(template, task, total, prints_lines)
    }

    /// For work of `total` steps that are not bytes.
    pub fn start_steps(task: &'static str, total: u64) -> Self {
        Self::show("{msg} {wide_bar} {percent}%, {eta} left", task, Some(total), false)
    }

    fn show(template: &str, task: &'static str, total: Option<u64>, prints_lines: bool) -> Self {
        BAR.reset();
        BAR.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        BAR.set_message(task);
        BAR.set_length(total.unwrap_or(u64::MAX));
        let wanted = io::stderr().is_terminal() && !(prints_lines && io::stdout().is_terminal());
        IS_BAR_WANTED.store(wanted, Relaxed);
        Self(())
    }

    /// Counts so many bytes or steps as done, and shows the bar if the work has turned out to be long.
    pub fn advance(amount: usize) {
        if IS_BAR_WANTED.load(Relaxed) {
            BAR.inc(amount as u64);
            if BAR.is_hidden() && BAR.elapsed() > BAR_DELAY {
                BAR.set_draw_target(ProgressDrawTarget::stderr());
            }
        }
    }

    /// `reader`, with what is read from it counted as done.
    pub fn counting<R: Read>(reader: R) -> impl Read + use<R> {
        Counting(reader)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        IS_BAR_WANTED.store(false, Relaxed);
        BAR.finish_and_clear();
        BAR.set_draw_target(ProgressDrawTarget::hidden());
    }
}

struct Counting<R>(R);

impl<R: Read> Read for Counting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| Progress::advance(len))
    }
}
