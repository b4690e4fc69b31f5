//! Files as people save them, to digests.
//!
//! Bytes take one way: [`source`] unpacks and decodes them, [`window`] holds them, [`lines`] or
//! [`table`] cuts them into rows, and [`rules`] makes a key of each.

mod batch;
mod layout;
mod lines;
mod rules;
mod source;
mod table;
mod window;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use encoding_rs::Encoding;

pub use self::batch::{Batch, Batcher};
use self::layout::Column;
pub use self::rules::Rules;
use self::window::Window;
use crate::console::Progress;

/// Where the keys come from.
#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// Files of keys, one a line, gzipped or not. Standard input if there is none, or for -.
    #[arg(value_name = "INPUT", help_heading = None)]
    pub inputs: Vec<PathBuf>,

    /// Take the keys from this column of a CSV or TSV file: its name, or its number from 1.
    #[arg(long, value_name = "NAME|N", value_parser = Column::parse)]
    pub column: Option<Column>,

    /// The table has a header, though --column is a number. With this, check prints the header.
    #[arg(long, requires = "column")]
    pub header: bool,

    /// The table's delimiter, or "tab". By default comma, semicolon or tab, whichever fits.
    #[arg(long, value_name = "CHAR", requires = "column", value_parser = layout::parse_delimiter)]
    pub delimiter: Option<u8>,

    /// The encoding of input that is neither UTF-8 nor UTF-16, such as windows-1252.
    #[arg(long, value_name = "NAME", conflicts_with = "raw", value_parser = source::parse_encoding)]
    pub encoding: Option<&'static Encoding>,

    #[command(flatten)]
    pub rules: Rules,
}

/// How lines become digests, and whether the command prints them.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub rules: Rules,
    pub seed: u64,
    pub prints_lines: bool,
}

impl Input {
    /// Hands `each` the keys of every input, in order, as soon as they have arrived.
    pub fn read(
        &self,
        reading: Reading,
        mut each: impl FnMut(&Batch<'_>) -> Result<()>,
    ) -> Result<()> {
        let stdin = [PathBuf::from("-")];
        let paths = if self.inputs.is_empty() { &stdin[..] } else { &self.inputs };
        // Looked at first, so that a mistyped name stops the command before it has done anything.
        let sizes = paths.iter().map(|path| size_of_input(path)).collect::<Result<Vec<_>>>()?;
        let progress = Progress::start("Reading", sizes.into_iter().sum(), reading.prints_lines);

        let mut batcher = Batcher::new(reading.rules, reading.seed);
        for path in paths {
            let (name, reader): (_, Box<dyn Read>) = if path == Path::new("-") {
                ("standard input".to_owned(), Box::new(io::stdin().lock()))
            } else {
                let name = path.display().to_string();
                (name.clone(), Box::new(File::open(path).context(name)?))
            };
            self.read_one(name, progress.counting(reader), &mut batcher, &mut |batch| {
                progress.tick();
                each(batch)
            })?;
        }
        Ok(())
    }

    /// [`read`](Self::read) for one input, which messages call `name`.
    pub fn read_one(
        &self,
        name: String,
        reader: impl Read + 'static,
        batcher: &mut Batcher,
        each: &mut dyn FnMut(&Batch<'_>) -> Result<()>,
    ) -> Result<()> {
        let raw = batcher.rules().raw;
        let source = source::open(reader, self.encoding, raw).context(name.clone())?;
        let mut window = Window::new(name, source, raw);
        match &self.column {
            None => lines::read(&mut window, batcher, each),
            Some(column) => {
                let layout = layout::detect(&mut window, column, self.header, self.delimiter)?;
                table::read(&mut window, &layout, batcher, each)
            }
        }
    }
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
