//! The ways in which a payload is written.

use crate::Variant;

/// How the fields and the payload of a stored filter are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// The variant's basic form.
    Plain = 0,
    /// A standard filter's bits, arithmetically coded.
    Compressed = 1,
    /// With fields that the plain form lacks, or beyond its limits. A reader that does not know
    /// them can say so, where it would otherwise call the file damaged.
    Extended = 2,
    /// A paged file that is updated in place. A file switches to this encoding by a write of one byte,
    /// which cannot be torn, so no checksum covers that byte. The number therefore differs from `Plain`
    /// in two bits.
    InPlace = 3,
    /// Not a filter, but a patch that leads to one.
    Patch = 4,
}

impl Encoding {
    /// The offset in a file of the byte that holds the encoding.
    pub const OFFSET: usize = 14;

    pub(super) fn from_number(number: u16, variant: Variant) -> Option<Self> {
        // Every variant's header may say `Compressed`. Its loader refuses what it cannot unpack.
        let common = [Self::Plain, Self::Compressed, Self::Patch];
        common.into_iter().chain(Self::special_to(variant)).find(|&known| known as u16 == number)
    }

    /// The encoding that `variant` has beside the common ones.
    fn special_to(variant: Variant) -> Option<Self> {
        use Variant::*;
        match variant {
            Scalable | Sliding | Bloomier | Cuckoo => Some(Self::Extended),
            Paged => Some(Self::InPlace),
            Standard | Counting | Dual | Blocked | CountMin | Retouched | StateMap | Ribbon
            | Elastic => None,
        }
    }
}
