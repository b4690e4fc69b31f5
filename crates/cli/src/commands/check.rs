//! `bloomkit check`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Result};
use bloomkit::any::AnyFilter;
use bloomkit::{Digest, Error, Membership};
use bloomkit_front::file::AnyFile;
use clap::Args;

use crate::console;
use crate::input::{Batch, Consumer, Input, ONLY_INTEGERS, Reading, is_integer};
use crate::load::{LoadOptions, Opened, name};
use crate::stdout;

#[derive(Debug, Args)]
pub struct Check {
    /// The filter to look the lines up in.
    filter: PathBuf,

    /// Select the lines that the filter reports absent.
    #[arg(short = 'v', long)]
    invert_match: bool,

    /// Print only the number of lines selected.
    #[arg(short, long)]
    count: bool,

    /// Look up this key, and read no input. The option may be repeated.
    #[arg(short, long, value_name = "K", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["inputs", "column", "field", "comment", "encoding"])]
    key: Vec<OsString>,

    #[command(flatten)]
    load: LoadOptions,

    #[command(flatten)]
    input: Input,
}

impl Check {
    /// Returns the number of lines selected.
    pub fn run(self) -> Result<u64> {
        stdout::check_is_not(&self.filter).context(name(&self.filter))?;
        let filter = self.load.loader()?.open(&self.filter)?;
        let (rules, scheme) = filter.hashing().context(name(&self.filter))?;
        let reading = self.input.for_stored(rules, scheme, &name(&self.filter))?;
        let may_load = matches!(&filter, Opened::OnDisk(file) if file.fits_in_memory(1));
        let checker = Checker {
            name: name(&self.filter),
            filter,
            may_load,
            loaded: OnceLock::new(),
            input_size: self.input.size()?,
            wanted: !self.invert_match,
            prints_rows: !self.count,
            prints_header: self.input.header && !self.count,
        };
        let selected = if self.key.is_empty() {
            let (prints_lines, prints_header) = (checker.prints_rows, checker.prints_header);
            let reading = Reading { prints_lines, prints_header, ..reading };
            self.input.read(reading, checker, Totals::default())?.selected
        } else {
            checker.check_keys(&self.key, reading)?
        };
        if self.count {
            stdout::print(selected)?;
        }
        Ok(selected)
    }
}

struct Checker {
    name: String,
    filter: Opened,
    /// Whether the filter is on disk, and there is memory to load it.
    may_load: bool,
    /// With the version of the file that it is.
    loaded: OnceLock<(u64, AnyFilter)>,
    input_size: Option<u64>,
    /// The answer that selects a row. A row without a key is in no filter.
    wanted: bool,
    prints_rows: bool,
    prints_header: bool,
}

#[derive(Default)]
struct Totals {
    asked: u64,
    text_len: u64,
    selected: u64,
}

#[derive(Default)]
struct Selection {
    answers: Vec<bool>,
    rows: Vec<u8>,
    /// The number of rows, once they are known.
    count: Option<usize>,
}

impl Checker {
    fn ask(&self, digests: &[Digest], answers: &mut Vec<bool>) -> Result<()> {
        answers.resize(digests.len(), false);
        let asked = match &self.filter {
            Opened::Loaded(loaded) => loaded.filter.contains(digests, answers),
            Opened::OnDisk(file) => self.ask_file(file, digests, answers),
        };
        asked.with_context(|| self.name.clone())
    }

    fn ask_file(
        &self,
        file: &AnyFile,
        digests: &[Digest],
        answers: &mut [bool],
    ) -> Result<(), Error> {
        match self.loaded.get() {
            // Keys may have been added to the file in place since it was loaded.
            Some((version, filter)) if *version == file.version()? => {
                filter.contains_digests(digests, answers).map(drop)
            }
            _ => file.contains(digests, answers),
        }
    }

    fn select(&self, batch: &Batch, selection: &mut Selection) -> Result<()> {
        let Selection { answers, rows, count } = selection;
        self.ask(batch.digests(), answers)?;
        if !batch.other_spellings().is_empty() {
            let (places, digests): (Vec<_>, Vec<_>) =
                batch.other_spellings().iter().copied().unzip();
            let mut found = Vec::new();
            self.ask(&digests, &mut found)?;
            places.into_iter().zip(found).for_each(|(place, found)| answers[place] |= found);
        }
        let keyless = if self.wanted { 0 } else { batch.keyless() };
        *count = Some(batch.count(answers, self.wanted) + keyless);
        if self.prints_rows {
            batch.select(answers, self.wanted, !self.wanted, rows);
        }
        Ok(())
    }

    /// Loads a file, once the keys that have come or are sure to come make that faster.
    fn load_if_it_pays(&self, totals: &Totals) -> Result<()> {
        let (Opened::OnDisk(file), None) = (&self.filter, self.loaded.get()) else { return Ok(()) };
        let share_read = totals.text_len as f64 / self.input_size.unwrap_or(0) as f64;
        let expected = totals.asked as f64 / share_read.min(1.0);
        if file.is_worth_loading(expected as u64) {
            match file.version().and_then(|version| Ok((version, file.load()?))) {
                // The file still answers.
                Err(Error::OutOfMemory { .. }) => {}
                loaded => _ = self.loaded.set(loaded.with_context(|| self.name.clone())?),
            }
        }
        Ok(())
    }

    fn check_keys(&self, keys: &[OsString], reading: Reading) -> Result<u64> {
        let (mut answers, mut rows, mut count) = (Vec::new(), Vec::new(), 0);
        let keys = keys.iter().map(|key| key.as_encoded_bytes());
        if reading.may_mean_integers && keys.clone().all(is_integer) {
            console::warn(ONLY_INTEGERS);
        }
        for key in keys {
            let mut spellings = vec![reading.keyer.line(&[key])?];
            spellings.extend(reading.keyer.other_spellings(&[key]).into_iter().flatten());
            self.ask(&spellings, &mut answers)?;
            if answers.contains(&true) == self.wanted {
                rows.extend(key.iter().chain(b"\n"));
                count += 1;
            }
        }
        if self.prints_rows {
            stdout::print_lines(&rows)?;
        }
        Ok(count)
    }
}

impl Consumer for Checker {
    type State = Totals;
    type Scratch = Selection;

    /// While a file may yet be loaded, batches wait for their turn. So that choice, and with it the
    /// place where damage comes to light, does not depend on the threads.
    fn prepare(&self, batch: &Batch, selection: &mut Selection) -> Result<()> {
        selection.count = None;
        if self.may_load && self.loaded.get().is_none() {
            return Ok(());
        }
        self.select(batch, selection)
    }

    fn finish(&self, totals: &mut Totals, batch: &Batch, selection: &mut Selection) -> Result<()> {
        totals.asked += batch.digests().len() as u64;
        totals.text_len += batch.text_len() as u64;
        if selection.count.is_none() {
            self.load_if_it_pays(totals)?;
            self.select(batch, selection)?;
        }
        totals.selected += selection.count.unwrap_or(0) as u64;
        if let Some(header) = batch.header().filter(|_| self.prints_header) {
            stdout::print_lines(&header)?;
        }
        stdout::print_lines(&selection.rows)
    }
}
