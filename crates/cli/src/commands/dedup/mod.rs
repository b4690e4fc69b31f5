//! `bloomkit dedup`.

mod closed;
mod memory;
mod retention;
mod state;
mod warnings;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use bloomkit::Store;
use bloomkit::any::AnyFilter;
use bloomkit_front::held::{Held, now};
use bloomkit_front::load::Loading;
use bloomkit_front::units::parse_duration;
use clap::Args;

use self::closed::{Closed, Verdicts};
use self::memory::Memory;
use self::retention::Retention;
use self::state::StateFile;
use crate::input::{Batch, Consumer, Input, Reading};
use crate::load::{Loader, name};
use crate::secret::{SecretFile, digester};

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Dedup {
    #[command(flatten)]
    retention: Retention,

    /// Keep the filter in this file, so that a later run also drops the lines that this one has seen.
    /// The file does not record --field or --column, so give the same ones in every run.
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,

    /// How often to save the state while lines arrive. Slow saves are made less often, so that they
    /// take at most a tenth of the time.
    #[arg(long, value_name = "TIME", default_value = "30s", requires = "state", value_parser = parse_duration)]
    save_every: Duration,

    /// Set the state's time to the present. If a wrong clock has left it in the future, no line
    /// expires under --ttl until this is done.
    #[arg(long, requires = "state")]
    reset_clock: bool,

    #[command(flatten)]
    secret: SecretFile,

    #[command(flatten)]
    input: Input,
}

impl Dedup {
    pub fn run(self) -> Result<()> {
        self.input.check_files(true)?;
        let claim = |path: &PathBuf| StateFile::claim(path, self.save_every);
        let mut state = self.state.as_ref().map(claim).transpose()?;
        let (filter, reading) = self.start(state.as_mut())?;

        let printer = Printer {
            closed: Closed::default(),
            memory: Arc::new(Mutex::new(Memory::new(filter, state))),
        };
        let memory = Arc::clone(&printer.memory);
        if self.state.is_some() {
            memory::watch(Arc::clone(&memory))?;
        }
        let reading = Reading { prints_lines: true, prints_header: true, ..reading };
        let read = self.input.read(reading, printer, ());
        // Lines that were printed before an error in the input are remembered too.
        let closed = memory.lock().unwrap_or_else(PoisonError::into_inner).close();
        closed.and(read)
    }

    /// The filter that the state holds, or else an empty one.
    fn start(&self, mut state: Option<&mut StateFile>) -> Result<(Held, Reading)> {
        let secret = self.secret.read()?;
        let loader = Loader(Loading { unpack_limit: 0, unlock: secret.into(), format: None });
        if let (Some(path), Some(file)) = (&self.state, state.as_deref_mut())
            && let Some(mut filter) = file.load(loader)?
        {
            self.retention.check(&filter).with_context(|| name(path))?;
            let rules = filter.rules().with_context(|| name(path))?;
            let reading = self.input.for_stored(rules, filter.scheme(), &name(path))?;
            if self.reset_clock {
                reset_clock(&mut filter);
                file.save(&filter)?;
            }
            return Ok((filter, reading));
        }
        let digester = digester(secret, bloomkit::DEFAULT_SEED);
        let (reading, mut filter) =
            (self.input.for_new(digester)?, self.retention.build(digester)?);
        filter.set_metadata(&reading.keyer.rules().to_metadata())?;
        let filter = Held::Own(filter);
        state.map_or(Ok(()), |state| state.save(&filter))?;
        Ok((filter, reading))
    }
}

fn reset_clock(filter: &mut Held) {
    if let Held::Own(AnyFilter::Sliding(filter)) = filter {
        filter.forget_time();
        filter.advance_to(now());
    }
}

/// Prints the new lines. The stages that no longer change are asked on any thread.
struct Printer {
    closed: Closed,
    memory: Arc<Mutex<Memory>>,
}

impl Consumer for Printer {
    type State = ();
    type Scratch = Verdicts;

    fn prepare(&self, batch: &Batch, verdicts: &mut Verdicts) -> Result<()> {
        Ok(self.closed.ask_ahead(batch.digests(), verdicts)?)
    }

    fn finish(&self, (): &mut (), batch: &Batch, verdicts: &mut Verdicts) -> Result<()> {
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        memory.print_new(batch, verdicts)?;
        self.closed.follow(memory.filter_mut());
        memory.save_if_due()
    }
}
