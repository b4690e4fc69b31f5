//! `bloomkit diff` and `bloomkit patch`.
//!
//! A patch names its base and its result by checksum. So both commands take a filter exactly as it is
//! stored, and do not let its keys expire first, as the other commands do.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use bloomkit::any::AnyFilter;
use bloomkit::{Error, Membership, Patch};
use bloomkit_front::held::Held;
use bloomkit_front::load::Loaded;
use clap::Args;

use crate::load::{LoadOptions, Loader, explain, name, read_patch};
use crate::output::{Claim, Contents, check_plain_file};

#[derive(Debug, Args)]
#[command(mut_arg("format", |arg| arg.hide(true)))]
#[command(mut_arg("secret_file", |arg| arg.help(DIFF_SECRET_HELP)))]
pub struct Diff {
    /// The version of the filter that the receiver has.
    old: PathBuf,

    /// The version that the receiver should get.
    new: PathBuf,

    /// The patch to write, or - for standard output.
    #[arg(short, long, value_name = "PATCH")]
    output: PathBuf,

    /// Overwrite the file even if it is not a patch.
    #[arg(short, long)]
    force: bool,

    #[command(flatten)]
    load: LoadOptions,
}

const DIFF_SECRET_HELP: &str =
    "Check that both filters have the secret in this file. Making a patch does not need it";

#[derive(Debug, Args)]
#[command(mut_arg("format", |arg| arg.hide(true)))]
#[command(mut_arg("secret_file", |arg| arg.help(APPLY_SECRET_HELP)))]
#[command(mut_arg("max_unpacked", |arg| arg.help(APPLY_LIMIT_HELP)))]
pub struct Apply {
    /// The filter to update.
    filter: PathBuf,

    /// A patch from `bloomkit diff`, Rust or Python, or - for standard input.
    patch: PathBuf,

    #[command(flatten)]
    load: LoadOptions,
}

const APPLY_SECRET_HELP: &str = "The secret that the filter has after the patch. It is needed \
                                 only if the patch changes the secret";

const APPLY_LIMIT_HELP: &str = "The most memory that a compressed filter may unpack to, and that \
                                the patch may add to the filter";

impl Diff {
    pub fn run(self) -> Result<()> {
        // Claimed first, so that an input which is also the output is read through its lock.
        let claim = Claim::for_output(&self.output, Contents::Patch, self.force)?;
        let loader = self.load.loader()?.to_describe();
        let (old, _) = load_own(loader, claim.open_input(&self.old), &self.old)?;
        let (new, _) = load_own(loader, claim.open_input(&self.new), &self.new)?;

        let failed =
            || format!("cannot make a patch from {} to {}", name(&self.old), name(&self.new));
        claim.write_patch(&Patch::between(&old, &new).with_context(failed)?)
    }
}

impl Apply {
    pub fn run(self) -> Result<()> {
        let (path, loader) = (&self.filter, self.load.loader()?);
        check_plain_file(path)?;
        // The patch is read before the file is claimed, so a slow pipe keeps nobody waiting.
        let patch = self.read_patch()?;

        let claim = Claim::new(path)?;
        let (mut filter, is_compressed) = load_own(loader.without_secret(), claim.open(), path)?;
        let checksum = Patch::checksum_of(&filter);
        patch
            .apply_to_with(&mut filter, loader.0.options())
            .map_err(|error| self.explain(error, &patch, &filter))?;
        if checksum == patch.result_checksum() {
            return Ok(());
        }
        claim.write(&Held::Own(filter), is_compressed)
    }

    fn read_patch(&self) -> Result<Patch> {
        if self.patch == Path::new("-") {
            return read_patch(io::stdin().lock()).context("standard input");
        }
        let file = File::open(&self.patch).with_context(|| name(&self.patch))?;
        read_patch(file).with_context(|| name(&self.patch))
    }

    /// Says why the patch does not apply to the filter.
    fn explain(&self, error: Error, patch: &Patch, filter: &AnyFilter) -> anyhow::Error {
        let explained = match (error, patch.base_checksum()) {
            (Error::WrongBase, Some(base)) => anyhow!(
                "{}: this is not the patch's base: the patch was made from a filter with checksum \
                 {base:016x}, and this one has {:016x}. Apply any earlier patches first, or \
                 copy the whole filter",
                name(&self.filter),
                Patch::checksum_of(filter)
            ),
            (Error::NeedsSecret | Error::WrongSecret { is_keyed: true }, _) => anyhow!(
                "{}: the patch's result has another secret; give that one with --secret-file",
                name(&self.filter)
            ),
            (Error::WrongSecret { is_keyed: false }, _) if filter.digester().is_keyed() => anyhow!(
                "{}: the patch would remove the filter's secret, which no patch may do. If you mean \
                 that, copy the whole filter",
                name(&self.filter)
            ),
            (error, _) => explain(error, &self.filter),
        };
        explained.context("the patch was not applied")
    }
}

/// Loads one of bloomkit's own filters, and says whether its file was compressed.
fn load_own(loader: Loader, file: io::Result<File>, path: &Path) -> Result<(AnyFilter, bool)> {
    match loader.load_as_stored(file, path)? {
        Loaded { filter: Held::Own(filter), compressed } => Ok((filter, compressed)),
        Loaded { filter, .. } => bail!(
            "{}: patches are for bloomkit's own filters, and this is a {} filter",
            name(path),
            filter.name()
        ),
    }
}
