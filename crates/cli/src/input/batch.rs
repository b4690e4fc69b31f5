//! Gathering the digests of the rows in a window.

use std::mem;
use std::ops::Range;

use anyhow::Result;
use bloomkit::Digest;

use super::Rules;
use super::window::Window;
use crate::console;

/// Rows that have a key.
pub struct Batch<'a> {
    /// One for each row.
    pub digests: &'a [Digest],
    /// Under [`Rules::as_typed`], the rows whose key has another, composed form, with its digest.
    pub composed: &'a [(usize, Digest)],
    /// The table's header, in the one batch that it comes before.
    pub header: Option<&'a [u8]>,
    text: &'a [u8],
    rows: &'a [Range<usize>],
}

impl<'a> Batch<'a> {
    /// The rows whose answer is `wanted`, as they came but for their last LF.
    pub fn rows_where(&self, answers: &'a [bool], wanted: bool) -> impl Iterator<Item = &'a [u8]> {
        let chosen = self.rows.iter().zip(answers).filter(move |(_, answer)| **answer == wanted);
        chosen.map(|(row, _)| &self.text[row.clone()])
    }
}

pub struct Batcher {
    rules: Rules,
    seed: u64,
    rows: Vec<Range<usize>>,
    digests: Vec<Digest>,
    composed: Vec<(usize, Digest)>,
    header: Option<Vec<u8>>,
    has_had_header: bool,
    has_warned: bool,
}

impl Batcher {
    pub fn new(rules: Rules, seed: u64) -> Self {
        let (rows, digests, composed) = Default::default();
        Self {
            rules,
            seed,
            rows,
            digests,
            composed,
            header: None,
            has_had_header: false,
            has_warned: false,
        }
    }

    pub fn rules(&self) -> Rules {
        self.rules
    }

    /// Keeps the header of the first table; those of later ones would only repeat it.
    pub fn push_header(&mut self, header: &[u8]) {
        if !mem::replace(&mut self.has_had_header, true) {
            self.header = Some(header.to_vec());
        }
    }

    /// Adds the `row` of the window whose key is made from `field`, unless that key is empty.
    #[inline(always)]
    pub fn push(&mut self, window: &Window, row: Range<usize>, field: &[u8], known_ascii: bool) {
        let digest = if self.rules.raw {
            Some(Digest::new(field, self.seed))
        } else if known_ascii || field.is_ascii() {
            self.rules.digest_ascii(field, self.seed)
        } else {
            self.digest_other(window, row.start, field)
        };
        if let Some(digest) = digest {
            self.rows.push(row);
            self.digests.push(digest);
        }
    }

    fn digest_other(&mut self, window: &Window, position: usize, field: &[u8]) -> Option<Digest> {
        if !self.has_warned {
            let problem = match window.encoding() {
                None => {
                    str::from_utf8(field).is_err().then(|| "UTF-8; its bytes are kept".to_owned())
                }
                Some(encoding) => String::from_utf8_lossy(field)
                    .contains(char::REPLACEMENT_CHARACTER)
                    .then(|| format!("{}; its bad bytes became U+FFFD", encoding.name())),
            };
            if let Some(problem) = problem {
                let place = window.place(position);
                console::warn(format_args!(
                    "{place} is not valid {problem}. Name the encoding with --encoding"
                ));
                self.has_warned = true;
            }
        }
        let digest = self.rules.digest(field, self.seed)?;
        let composed =
            self.rules.digest_composed(field, self.seed).filter(|&other| other != digest);
        self.composed.extend(composed.map(|other| (self.digests.len(), other)));
        Some(digest)
    }

    /// Hands `each` what was added, and starts afresh.
    pub fn hand_over(
        &mut self,
        window: &Window,
        each: &mut dyn FnMut(&Batch<'_>) -> Result<()>,
    ) -> Result<()> {
        let Self { rows, digests, composed, .. } = self;
        let header = self.header.take();
        each(&Batch { digests, composed, header: header.as_deref(), text: window.text(), rows })?;
        rows.clear();
        digests.clear();
        composed.clear();
        Ok(())
    }
}
