//! Files as people save them, to digests.
//!
//! Bytes take one way. [`source`] unpacks and decodes them, and [`chunk`] splits them where rows
//! end. On any thread, [`rows`] then finds the text of each key, and [`keys`] hashes it.

mod batch;
mod cells;
mod chunk;
mod diagnostics;
mod hosts;
mod json;
mod keys;
mod layout;
mod lenient;
mod lz4;
mod magic;
mod options;
mod peek;
mod reading;
mod reporter;
mod rows;
mod source;
mod unpack;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use same_file::Handle;

pub use self::batch::Batch;
use self::chunk::Splitter;
pub use self::keys::is_integer;
pub use self::magic::Compression;
pub use self::options::Input;
use self::peek::Reader;
pub use self::reading::{ONLY_INTEGERS, Reading};
use self::reporter::Reporter;
use crate::console::Progress;
use crate::pipeline;

/// What a command does with its input.
pub trait Consumer: Send + Sync + 'static {
    /// What it changes, batch after batch.
    type State: Send + 'static;
    /// What it works out for one batch. It is used again for later ones.
    type Scratch: Default + Send + 'static;

    /// Runs on many batches at once, in any order.
    fn prepare(&self, _batch: &Batch, _scratch: &mut Self::Scratch) -> Result<()> {
        Ok(())
    }

    /// Runs on one batch at a time, in the input's order.
    fn finish(
        &self,
        state: &mut Self::State,
        batch: &Batch,
        scratch: &mut Self::Scratch,
    ) -> Result<()>;
}

/// A consumer that only needs its batches in order.
struct InOrder<S, F>(F, std::marker::PhantomData<fn(S)>);

impl<S, F> Consumer for InOrder<S, F>
where
    S: Send + 'static,
    F: Fn(&mut S, &Batch) -> Result<()> + Send + Sync + 'static,
{
    type State = S;
    type Scratch = ();

    fn finish(&self, state: &mut S, batch: &Batch, (): &mut ()) -> Result<()> {
        self.0(state, batch)
    }
}

/// The [`Consumer`] that calls `each` on the batches in order.
pub fn in_order<S: Send + 'static>(
    each: impl Fn(&mut S, &Batch) -> Result<()> + Send + Sync + 'static,
) -> impl Consumer<State = S> {
    InOrder(each, std::marker::PhantomData)
}

impl Input {
    /// Hands `consumer` the rows of every input, as soon as they have arrived.
    pub fn read<C: Consumer>(
        &self,
        reading: Reading,
        consumer: C,
        state: C::State,
    ) -> Result<C::State> {
        self.check_files(reading.prints_lines)?;
        let _progress = Progress::start("Reading", self.size()?, reading.prints_lines);
        self.read_from(self.paths().into_iter().map(|path| open(&path)), reading, consumer, state)
    }

    /// [`read`](Self::read) for these inputs, each with its name.
    pub fn read_from<C: Consumer>(
        &self,
        mut inputs: impl Iterator<Item = Result<(String, Reader)>> + Send + 'static,
        reading: Reading,
        consumer: C,
        state: C::State,
    ) -> Result<C::State> {
        let (decoding, format) = (self.decoding(reading.keyer.rules()), self.format()?);
        let keeps_going = self.keep_going;
        let mut splitter: Option<Splitter> = None;
        let fill = move |(Batch { chunk, diagnostics, .. }, _): &mut (Batch, C::Scratch)| {
            if splitter.as_mut().map_or(Ok(false), |splitter| splitter.next(chunk, diagnostics))? {
                return Ok(true);
            }
            splitter = None;
            let Some(input) = inputs.next() else { return Ok(false) };
            splitter = Some(Splitter::open(input?, decoding, &format, chunk, diagnostics)?);
            Ok(true)
        };

        let consumer = Arc::new(consumer);
        let preparer = Arc::clone(&consumer);
        let (reporter, state) = pipeline::run(
            self.threads(),
            (Reporter::new(reading), state),
            fill,
            move |(batch, scratch)| {
                batch.hash(reading, keeps_going);
                preparer.prepare(batch, scratch)
            },
            move |(reporter, state), (batch, scratch)| {
                reporter.report(batch, |batch| consumer.finish(state, batch, scratch))
            },
        )?;
        reporter.close();
        Ok(state)
    }

    /// Refuses an input that is missing, so that a mistyped name stops the command before it has done
    /// anything. If it `prints_lines`, it also refuses one that is the output, and would never end.
    pub fn check_files(&self, prints_lines: bool) -> Result<()> {
        let is_plain =
            |handle: &Handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file());
        let output = Handle::stdout().ok().filter(|output| prints_lines && is_plain(output));
        for path in self.paths() {
            let input = match size_of_input(&path)? {
                _ if output.is_none() => continue,
                Some(_) => Handle::from_path(&path).ok(),
                None => Handle::stdin().ok().filter(|_| path == Path::new("-")),
            };
            ensure!(input != output, "{}: the input file is also the output", path.display());
        }
        Ok(())
    }

    /// The bytes of all the inputs, if they are plain files.
    pub fn size(&self) -> Result<Option<u64>> {
        let sizes =
            self.paths().iter().map(|path| size_of_input(path)).collect::<Result<Vec<_>>>()?;
        Ok(sizes.into_iter().sum())
    }

    fn paths(&self) -> Vec<PathBuf> {
        if self.inputs.is_empty() { vec!["-".into()] } else { self.inputs.clone() }
    }
}

fn open(path: &Path) -> Result<(String, Reader)> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(Progress::counting(io::stdin()))));
    }
    let name = path.display().to_string();
    let file = File::open(path).with_context(|| name.clone())?;
    Ok((name, Box::new(Progress::counting(file))))
}

/// The size of an input, if it is a plain file.
fn size_of_input(path: &Path) -> Result<Option<u64>> {
    if path == Path::new("-") {
        return Ok(None);
    }
    let metadata = fs::metadata(path).with_context(|| path.display().to_string())?;
    ensure!(!metadata.is_dir(), "{} is a folder, not a file of keys", path.display());
    Ok(metadata.is_file().then_some(metadata.len()))
}
