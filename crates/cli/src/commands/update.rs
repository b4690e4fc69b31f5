//! `bloomkit add` and `bloomkit remove`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bloomkit::any::AnyFilter;
use bloomkit::text::TextRules;
use bloomkit::{Digest, Error, Membership, PagedWriter};
use bloomkit_front::file::AnyFile;
use bloomkit_front::held::{Held, now};
use bloomkit_front::load::Unlock;
use bloomkit_keys::{DigestValue, Scheme};
use clap::Args;
use same_file::Handle;

use super::warnings::warn_if_overfull;
use crate::console;
use crate::input::Input;
use crate::load::{LoadOptions, Loader, explain, name};
use crate::output::{Claim, check_plain_file, wait_for_lock};
use crate::spool::Spool;

/// The keys that go into a file in place at a time: 16 MiB of digests.
const FLUSH: usize = 2 << 20;

#[derive(Debug, Args)]
pub struct Add {
    /// Update a paged filter inside its file, writing only the pages that change. Each page keeps its
    /// checksum, but the file as a whole no longer has one.
    #[arg(long, conflicts_with = "format")]
    in_place: bool,

    #[command(flatten)]
    update: Update,
}

#[derive(Debug, Args)]
pub struct Remove {
    /// Record the removals in a dual filter even for keys that it does not hold yet. They then stay
    /// removed when it is merged with a filter that holds them.
    #[arg(long)]
    tombstone: bool,

    #[command(flatten)]
    update: Update,
}

#[derive(Debug, Args)]
struct Update {
    /// The filter to change.
    filter: PathBuf,

    #[command(flatten)]
    load: LoadOptions,

    #[command(flatten)]
    input: Input,
}

impl Add {
    pub fn run(self) -> Result<()> {
        if self.in_place { self.update.add_in_place() } else { self.update.add() }
    }
}

impl Remove {
    pub fn run(self) -> Result<()> {
        if self.tombstone { self.update.tombstone() } else { self.update.remove() }
    }
}

impl Update {
    fn add(self) -> Result<()> {
        let (mut refused, mut found) = (0, Vec::new());
        self.apply(|filter, digests| {
            insert_all(filter, digests)?;
            if matches!(filter, Held::Own(AnyFilter::Dual(_))) {
                found.resize(digests.len(), false);
                filter.contains(digests, &mut found)?;
                refused += found.iter().filter(|&&found| !found).count() as u64;
            }
            Ok(())
        })?;
        warn_of(
            refused,
            "were removed before, or collide with removed keys, so the dual filter still reports them absent",
        );
        Ok(())
    }

    fn tombstone(self) -> Result<()> {
        self.apply(|filter, digests| {
            let Held::Own(AnyFilter::Dual(filter)) = filter else {
                let a = bloomkit::Variant::article(&filter.name());
                bail!("--tombstone is for dual filters, and this is {a} {} filter", filter.name())
            };
            digests.iter().for_each(|digest| _ = filter.tombstone(&DigestValue(digest.value())));
            Ok(())
        })
    }

    fn remove(self) -> Result<()> {
        let (mut absent, mut stuck) = (0, 0);
        self.apply(|filter, digests| {
            let outcomes = filter.remove(digests)?;
            absent += outcomes.absent;
            stuck += outcomes.stuck;
            Ok(())
        })?;
        warn_of(absent, "were not in the filter");
        warn_of(stuck, "have saturated counters or buckets, so they may still be reported present");
        Ok(())
    }

    /// All the input is read before the file is claimed, so a slow pipe keeps nobody waiting.
    fn apply(&self, mut change: impl FnMut(&mut Held, &[Digest]) -> Result<()>) -> Result<()> {
        let (path, named, loader) = (&self.filter, || name(&self.filter), self.loader()?);
        let first_seen = Handle::from_path(path).with_context(named)?;
        let mut loaded = loader.load(path)?;
        // Refuses a variant that cannot do this before any input is waited for.
        change(&mut loaded.filter, &[]).with_context(named)?;

        let hashing = |filter: &Held| {
            filter.rules().map(|rules| (rules, filter.scheme())).with_context(named)
        };
        let (rules, scheme) = hashing(&loaded.filter)?;
        let reading = self.input.for_stored(rules, scheme, &named())?;
        let spool = Spool::in_order(scheme).fill(&self.input, reading)?;

        let claim = Claim::new(path)?;
        let is_replaced = Handle::from_path(path).with_context(named)? != first_seen;
        // Windows may not replace a file that is still open.
        drop(first_seen);
        let on_disk =
            AnyFile::over(Box::new(claim.open().with_context(named)?), Unlock::ToDescribe);
        if on_disk.and_then(|file| file.is_in_place()).unwrap_or(false) || is_replaced {
            drop(loaded);
            loaded = loader.load_file(claim.open(), path)?;
            let same = hashing(&loaded.filter)? == (rules, scheme);
            ensure!(
                same,
                "{} was built anew while the input was being read, with another seed or other options for keys, so it was not changed",
                named()
            );
        }
        loaded.filter.advance_to(now());
        spool.replay("Updating", |digests| change(&mut loaded.filter, digests))?;
        claim.write(&loaded.filter, loaded.compressed)?;
        warn_if_overfull(&loaded.filter, path);
        Ok(())
    }

    /// The spool gives the digests back nearly in the order of their pages, so each flush writes its
    /// own part of the file.
    fn add_in_place(self) -> Result<()> {
        let (path, named) = (&self.filter, || name(&self.filter));
        let opened = PagedWriter::open_with(path, self.loader()?.0.options());
        let mut writer = match opened {
            Err(Error::WrongVariant { found, .. }) => {
                let a = bloomkit::Variant::article(found.name());
                bail!(
                    "{}: --in-place is for paged filters, and this is {a} {found} filter",
                    named()
                )
            }
            opened => opened.map_err(|error| explain(error, path))?,
        };
        let rules = TextRules::from_metadata(writer.file().metadata()).with_context(named)?;
        let digester = writer.file().params().digester();
        let reading = self.input.for_stored(rules, Scheme::Own(digester), &named())?;
        let spool = Spool::by_value(digester).fill(&self.input, reading)?;

        let failed = || {
            format!(
                "cannot add all the keys to {}, though it still holds its earlier keys",
                named()
            )
        };
        let mut waiting = 0;
        spool.replay("Updating", |digests| {
            writer.insert_digests(digests)?;
            waiting += digests.len();
            if waiting >= FLUSH {
                waiting = 0;
                flush(&mut writer, path).with_context(failed)?;
            }
            Ok(())
        })?;
        flush(&mut writer, path).with_context(failed)?;
        if writer.is_overfull().with_context(named)? {
            console::warn(format_args!(
                "{} is overfull; `bloomkit info` gives its false positive rate. Build it again with a larger --items",
                named()
            ));
        }
        Ok(())
    }

    fn loader(&self) -> Result<Loader> {
        check_plain_file(&self.filter)?;
        self.load.loader()
    }
}

/// Inserts the keys. An elastic filter that finds no memory for one would go on, and report every key
/// present. Nobody wants that saved, so it is an error.
pub(super) fn insert_all(filter: &mut Held, digests: &[Digest]) -> Result<()> {
    let is_exhausted = |filter: &Held| match filter {
        Held::Own(AnyFilter::Elastic(filter)) => filter.false_positive_rate() >= 1.0,
        _ => false,
    };
    let was_exhausted = is_exhausted(filter);
    filter.insert(digests, &mut [])?;
    ensure!(was_exhausted || !is_exhausted(filter), "there is no memory for the filter to grow");
    Ok(())
}

fn flush(writer: &mut PagedWriter, path: &Path) -> Result<(), Error> {
    if writer.has_keys_waiting() { writer.flush_in_turn(&wait_for_lock(path)?) } else { Ok(()) }
}

fn warn_of(keys: u64, what: &str) {
    if keys > 0 {
        console::warn(format_args!("{keys} of the keys {what}"));
    }
}
