//! Standard output. The standard library's own handle takes a write to a descriptor that is closed, or
//! open only for reading, for a success.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use same_file::Handle;

use crate::{console, system};

const FAILED: &str = "cannot write to standard output";

/// None for a terminal, which on Windows needs the standard library's way with text.
static FILE: LazyLock<Option<File>> = LazyLock::new(|| {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    own.ok().filter(|_| !io::stdout().is_terminal()).map(File::from)
});

/// Whoever read the lines has seen enough, as `head` does. It ends the command, but is no failure.
#[derive(Debug)]
pub struct ReaderLeft;

impl Display for ReaderLeft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("standard output is closed")
    }
}

impl std::error::Error for ReaderLeft {}

/// Standard output, without a buffer.
pub fn writer() -> Box<dyn Write + Send> {
    match &*FILE {
        Some(file) => Box::new(file),
        None => Box::new(io::stdout()),
    }
}

/// Prints a result.
pub fn print(text: impl Display) -> Result<()> {
    print_lines(format!("{text}\n").as_bytes())
}

/// Prints whole lines at once, since the next ones may be long in coming.
pub fn print_lines(lines: &[u8]) -> Result<()> {
    if lines.is_empty() {
        return Ok(());
    }
    check_open()?;
    let mut out = writer();
    match out.write_all(lines).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(ReaderLeft.into()),
        written => written.context(FAILED),
    }
}

/// Refuses an output that was closed before the program started, and so would swallow everything.
pub fn check_open() -> Result<()> {
    ensure!(!system::was_output_closed(), "{FAILED}: it is closed");
    Ok(())
}

/// Refuses an input that standard output goes to, as after `>> input`. Printing would damage it.
pub fn check_is_not(input: &Path) -> io::Result<()> {
    // Opening a named pipe would wait for its writer.
    let both = input.is_file().then(|| (Handle::from_path(input), Handle::stdout()));
    match both {
        Some((Ok(input), Ok(output))) if input == output => {
            Err(io::Error::other("the input file is also the output"))
        }
        _ => Ok(()),
    }
}

/// Whether `path` is another name for standard output, as `/dev/stdout` is.
#[cfg(unix)]
pub fn is_at(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let identity = |metadata: std::fs::Metadata| (metadata.dev(), metadata.ino());
    let ours = FILE.as_ref().and_then(|file| file.metadata().ok()).map(identity);
    path.metadata().is_ok_and(|metadata| Some(identity(metadata)) == ours)
}

/// Standard output has no path on this system.
#[cfg(not(unix))]
pub fn is_at(_: &Path) -> bool {
    false
}

/// Standard output where it is a plain file, to which later runs will add.
pub struct PlainFile(&'static File);

impl PlainFile {
    pub fn get() -> Option<Self> {
        FILE.as_ref().filter(|file| file.metadata().is_ok_and(|it| it.is_file())).map(Self)
    }

    /// Ends a last line that has no end, or the next would be glued to it.
    pub fn end_fragment(&self) -> Result<()> {
        let last_byte = || -> io::Result<[u8; 1]> {
            let (mut readable, mut last) = (File::open("/dev/stdout")?, [0]);
            readable.seek(SeekFrom::End(-1))?;
            readable.read_exact(&mut last).map(|()| last)
        };
        // Only on Linux does that name open the file anew, and so for reading.
        if cfg!(target_os = "linux") && last_byte().is_ok_and(|last| last != *b"\n") {
            console::warn("the output ended in mid-line, so that line has been ended");
            print_lines(b"\n")?;
        }
        Ok(())
    }

    /// Prints all of `lines`, or else takes back what the disk had room for.
    pub fn print_whole(&self, lines: &[u8]) -> Result<()> {
        let (mut file, mut rest) = (self.0, lines);
        let before = file.metadata().context(FAILED)?.len();
        while !rest.is_empty() {
            let error = match file.write(rest) {
                Ok(0) => ErrorKind::WriteZero.into(),
                Ok(len) => {
                    rest = &rest[len..];
                    continue;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => error,
            };
            // At any other length, some of it is another writer's.
            let after = before + (lines.len() - rest.len()) as u64;
            if after > before && file.metadata().is_ok_and(|now| now.len() == after) {
                _ = file.set_len(before).and_then(|()| file.seek(SeekFrom::End(0)));
            }
            return Err(error).context(FAILED);
        }
        Ok(())
    }

    /// Waits until all that was printed is on the disk.
    pub fn sync(&self) -> Result<()> {
        bloomkit_replace::sync_data(self.0).context(FAILED)
    }
}
