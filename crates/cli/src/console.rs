//! What the user sees: results, messages and progress. Unlike `println!`, none of it panics when a
//! pipe closes.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::sync::LazyLock;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const UNWRITABLE: &str = "cannot write to standard output";

/// Work that is over sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Prints a result.
pub fn print(text: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{text}").context(UNWRITABLE)
}

/// Prints a message, clear of the progress bar.
pub fn tell(message: impl Display) {
    BAR.suspend(|| _ = writeln!(io::stderr(), "bloomkit: {message}"));
}

/// Prints a message about something that did not stop the command.
pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Standard output, for many lines.
pub struct Lines(BufWriter<StdoutLock<'static>>);

impl Lines {
    pub fn new() -> Self {
        Self(BufWriter::with_capacity(256 << 10, io::stdout().lock()))
    }

    /// Prints `lines` at once, since the next ones may be long in coming.
    pub fn print<'a>(&mut self, mut lines: impl Iterator<Item = &'a [u8]>) -> Result<()> {
        let out = &mut self.0;
        let written = lines.try_for_each(|line| out.write_all(line).and(out.write_all(b"\n")));
        written.and_then(|()| out.flush()).context(UNWRITABLE)
    }
}

/// The progress bar, for as long as one piece of work lasts. It shows on a terminal only.
pub struct Progress {
    wanted: bool,
}

impl Progress {
    /// For work on `total` bytes. If it prints lines to the terminal, they are progress enough.
    pub fn start(task: &'static str, total: Option<u64>, prints_lines: bool) -> Self {
        let template = match total {
            Some(_) => "{msg} {wide_bar} {bytes} of {total_bytes}, {eta} left",
            None => "{msg} {spinner} {bytes}, {bytes_per_sec}",
        };
        BAR.reset();
        BAR.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        BAR.set_message(task);
        BAR.set_length(total.unwrap_or(u64::MAX));
        Self { wanted: io::stderr().is_terminal() && !(prints_lines && io::stdout().is_terminal()) }
    }

    /// `reader`, with what is read from it counted as progress.
    pub fn counting<R: io::Read>(&self, reader: R) -> impl io::Read + use<R> {
        BAR.wrap_read(reader)
    }

    /// Shows the bar if the work has turned out to be long.
    pub fn tick(&self) {
        if self.wanted && BAR.is_hidden() && BAR.elapsed() > PATIENCE {
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.finish_and_clear();
        BAR.set_draw_target(ProgressDrawTarget::hidden());
    }
}
