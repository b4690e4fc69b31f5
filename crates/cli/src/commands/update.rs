//! `bloomkit add` and `bloomkit remove`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use bloomkit::any::AnyFilter;
use bloomkit::text::TextRules;
use bloomkit::{Digest, Error, PagedWriter};
use bloomkit_front::file::AnyFile;
use bloomkit_front::held::{Held, now};
use bloomkit_front::load::Unlock;
use bloomkit_keys::Scheme;
use clap::Args;
use same_file::Handle;

use super::warnings::warn_if_overfull;
use crate::console;
use crate::input::Input;
use crate::load::{LoadOptions, Loader, explain, name};
use crate::output::Claim;
use crate::spool::Spool;

/// The keys that go into a file in place at a time: 16 MiB of digests.
const FLUSH: usize = 2 << 20;

#[derive(Debug, Args)]
pub struct Add {
    /// Change only the pages of a paged filter that the keys need, and do not write it anew. The file
    /// then has no checksum but those of its pages.
    #[arg(long, conflicts_with = "format")]
    in_place: bool,

    #[command(flatten)]
    update: Update,
}

#[derive(Debug, Args)]
pub struct Update {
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

impl Update {
    fn add(self) -> Result<()> {
        let (mut refused, mut found) = (0, Vec::new());
        self.apply(|filter, digests| {
            filter.insert(digests, &mut [])?;
            if matches!(filter, Held::Own(AnyFilter::Dual(_))) {
                found.resize(digests.len(), false);
                filter.contains(digests, &mut found)?;
                refused += found.iter().filter(|&&found| !found).count() as u64;
            }
            Ok(())
        })?;
        warn_of(
            refused,
            "were removed before, or look so, and a dual filter cannot take them back",
        );
        Ok(())
    }

    pub fn remove(self) -> Result<()> {
        let (mut absent, mut stuck) = (0, 0);
        self.apply(|filter, digests| {
            let outcomes = filter.remove(digests)?;
            absent += outcomes.absent;
            stuck += outcomes.stuck;
            Ok(())
        })?;
        warn_of(absent, "were not in the filter");
        warn_of(stuck, "have saturated counters or buckets, and may still be found");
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
        if is_replaced
            || AnyFile::open(path, Unlock::ToDescribe)
                .and_then(|file| file.is_in_place())
                .unwrap_or(false)
        {
            drop(loaded);
            loaded = loader.load(path)?;
            let same = hashing(&loaded.filter)? == (rules, scheme);
            ensure!(same, "{} was built anew meanwhile, with other keys or another seed", named());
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
        let (path, named, unlock) = (&self.filter, || name(&self.filter), self.loader()?.0.unlock);
        let opened = match unlock {
            Unlock::With(secret) => PagedWriter::open_with_secret(path, secret),
            _ => PagedWriter::open(path),
        };
        let mut writer = match opened {
            Err(Error::WrongVariant { found, .. }) => {
                bail!("{}: --in-place is for paged filters, and this is a {found} filter", named())
            }
            opened => opened.map_err(|error| explain(error, path))?,
        };
        let (rules, digester) =
            (TextRules::from_metadata(writer.file().metadata()), writer.file().params().digester());
        let reading =
            self.input.for_stored(rules.with_context(named)?, Scheme::Own(digester), &named())?;
        let spool = Spool::by_value(digester).fill(&self.input, reading)?;

        let (mut waiting, failed) =
            (0, || format!("cannot add all the keys to {}, which has lost none", named()));
        spool.replay("Updating", |digests| {
            writer.insert_digests(digests)?;
            waiting += digests.len();
            if waiting >= FLUSH {
                waiting = 0;
                writer.flush().with_context(failed)?;
            }
            Ok(())
        })?;
        writer.flush().with_context(failed)?;
        if writer.is_overfull().with_context(named)? {
            console::warn(format_args!(
                "{} is overfull: info gives its rate. Build it with more --items",
                named()
            ));
        }
        Ok(())
    }

    fn loader(&self) -> Result<Loader> {
        let named = || name(&self.filter);
        ensure!(
            self.filter.metadata().with_context(named)?.is_file(),
            "{} is not a plain file",
            named()
        );
        self.load.loader()
    }
}

fn warn_of(keys: u64, what: &str) {
    if keys > 0 {
        console::warn(format_args!("{keys} of the keys {what}"));
    }
}
