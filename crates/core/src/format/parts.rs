//! How a payload divides into cells, which is all that a patch needs to know about a variant.

use alloc::borrow::Cow;
use alloc::vec::Vec;

/// What the cells of a [`Part`] are. A patch is correct with any choice, and smallest with the right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    /// Single bits.
    Bits,
    /// Counters of this many bits, which mostly move in small steps.
    Counters(u32),
    /// Cells of this many bits, whose new value has nothing to do with the old one.
    Fingerprints(u32),
    /// A sorted list that gains and loses entries. An entry is two words, and the list is ordered by the
    /// low half of the first word and then by the second word.
    Entries,
    /// A sorted list of prefixes of digests, as `bloomkit_cells::prefixes` writes it.
    Prefixes,
}

/// A whole payload, in order.
pub type Parts<'a> = Vec<Part<'a>>;

/// One array of a payload, in which all cells are alike.
#[derive(Clone, Debug)]
pub struct Part<'a> {
    /// A whole number of words.
    pub bytes: Cow<'a, [u8]>,
    /// What its cells are.
    pub kind: CellKind,
}

impl<'a> Part<'a> {
    /// A part that borrows the filter's memory.
    #[must_use]
    pub fn new(bytes: &'a [u8], kind: CellKind) -> Self {
        Self { bytes: Cow::Borrowed(bytes), kind }
    }

    /// The same, for an array of bits.
    #[must_use]
    pub fn bits(bytes: &'a [u8]) -> Self {
        Self::new(bytes, CellKind::Bits)
    }
}
