//! How rows become digests, from the options and from what a filter records.

use anyhow::{Context, Result, anyhow};
use bloomkit::text::TextRules;
use bloomkit_keys::{Conflict, Digester, Keyer, Kind, Scheme, is_open};

use super::options::Input;
use crate::console;

/// How rows become digests, and what the command does with them.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// Makes the digests.
    pub keyer: Keyer,
    /// Whether the filter may hold integers, and nobody has said that the keys are text.
    pub may_mean_integers: bool,
    /// Lines on a terminal take the place of the progress bar.
    pub prints_lines: bool,
    /// Whether all rows are printed under the first header.
    pub prints_header: bool,
    /// Whether batches hold the bytes of each key, as well as its digest.
    pub keeps_bytes: bool,
}

impl Reading {
    fn with(keyer: Keyer) -> Self {
        Self {
            keyer,
            may_mean_integers: false,
            prints_lines: false,
            prints_header: false,
            keeps_bytes: false,
        }
    }
}

/// What is said when such a filter is given nothing but integers.
pub const ONLY_INTEGERS: &str = "all the keys look like integers, and were taken as text. The filter does not record which it holds: give --keys int if a program inserted numbers, and --keys text otherwise";

impl Input {
    /// For a new filter of ours.
    pub fn for_new(&self, digester: Digester) -> Result<Reading> {
        let rules = self.key_options()?.for_new()?;
        Ok(Reading::with(Keyer::new(rules, Scheme::Own(digester), self.funnel)?))
    }

    /// For another library's filter.
    pub fn for_foreign(&self, scheme: Scheme) -> Result<Reading> {
        self.for_open(TextRules::from_metadata(&[])?, scheme)
    }

    /// For the filter called `name`, which records these `rules`.
    pub fn for_stored(&self, rules: TextRules, scheme: Scheme, name: &str) -> Result<Reading> {
        let options = self.key_options()?;
        if !is_open(rules) {
            options
                .check_against(rules)
                .map_err(|conflict| explain(&conflict, options.parts))
                .context(name.to_owned())?;
            return Ok(Reading::with(
                Keyer::new(rules, scheme, self.funnel).context(name.to_owned())?,
            ));
        }
        let reading = self.for_open(rules, scheme).context(name.to_owned())?;
        let ours = reading.keyer.rules();
        let changes = [
            (ours.ignores_case(), "--ignore-case", "in lower case"),
            (ours.trims(), "--trim", "trimmed"),
            (ours.parts() > 1, "a key of several parts", "as tuples of as many parts"),
        ];
        if let Some((_, option, form)) = changes.into_iter().find(|&(is_asked, ..)| is_asked) {
            console::warn(format_args!(
                "{name} records no rules for its keys, so {option} applies to this input alone. \
                 Members can be reported absent unless everyone who uses the filter gives keys {form}"
            ));
        }
        Ok(reading)
    }

    fn for_open(&self, rules: TextRules, scheme: Scheme) -> Result<Reading> {
        let options = self.key_options()?;
        let keyer = Keyer::new(options.added_to(rules)?, scheme, self.funnel)?;
        let is_unsaid =
            matches!(options.keys, None | Some(TextRules::RAW)) && self.funnel.is_none();
        let holds_integers = Keyer::new(rules, scheme, None)?.check(Kind::Integer).is_ok();
        Ok(Reading { may_mean_integers: is_unsaid && holds_integers, ..Reading::with(keyer) })
    }
}

fn explain(conflict: &Conflict, given_parts: usize) -> anyhow::Error {
    let show = |parts| format!("{parts} part{}", if parts == 1 { "" } else { "s" });
    match conflict {
        Conflict::Without(option) => {
            anyhow!("it was built without --{option}, so that option would cause false negatives")
        }
        Conflict::Type(kept, asked) => {
            anyhow!("its keys are {kept}, so --keys {asked} would cause false negatives")
        }
        Conflict::Parts(parts) => anyhow!(
            "its keys have {}, and these have {}; give --column or --field once for each",
            show(*parts),
            show(given_parts)
        ),
    }
}
