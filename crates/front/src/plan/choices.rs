//! The variants that can be planned. The front ends' choices, help and advice follow from this list.

use bloomkit_core::Variant::{self, *};

/// A variant that can be planned.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// The variant.
    pub variant: Variant,
    /// What the number of keys that it is given means to it.
    pub size: Size,
    /// The most room that one key takes, however often it is inserted, in units of one key.
    most_room: u64,
    /// One line on why a user would choose it. The playground shows it too, so it names no option.
    pub summary: &'static str,
}

/// What a variant does with the number of keys that it is sized for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// It is its capacity. With more keys, the false positive rate rises.
    Fixed,
    /// It is the size to start with. With more keys, the filter grows.
    Initial,
    /// It changes nothing, since the filter grows and shrinks with its keys.
    Hint,
    /// It is the number of inserts that the filter remembers. With more, it forgets the oldest.
    Window,
    /// It is the number of keys that the filter is built from. It accepts no more.
    Exact,
}

/// Repeats call for no larger size.
const ONCE: u64 = 1;
/// In a cuckoo filter, a key fills at most its eight cells. With as much again, such keys seldom meet.
const TWO_BUCKETS: u64 = 16;
/// Each repeat takes the room of another key.
const EVERY_TIME: u64 = u64::MAX;

/// The variants that can be planned, in the order of the rows of `bloomkit plan`, which must not change.
#[rustfmt::skip]
pub const CHOICES: [Choice; 10] = [
    choice(Standard, Size::Fixed, ONCE, "The classic Bloom filter, which cannot remove keys"),
    choice(Blocked, Size::Fixed, ONCE, "The fastest, in about a tenth more memory"),
    choice(Counting, Size::Fixed, ONCE, "Can remove keys and tolerates overfilling, in four times the memory"),
    choice(Dual, Size::Fixed, ONCE, "Can remove keys for good, and copies merge in any order; has false negatives"),
    choice(Scalable, Size::Initial, ONCE, "Grows when more keys come, from the size that it starts with"),
    choice(Sliding, Size::Window, EVERY_TIME, "Remembers a given number of the latest keys, and forgets older ones"),
    choice(Paged, Size::Fixed, ONCE, "Fast even at low rates, and can be queried and added to without being loaded"),
    choice(Cuckoo, Size::Fixed, TWO_BUCKETS, "Can remove keys in about a standard filter's memory; must not be overfilled"),
    choice(Ribbon, Size::Exact, ONCE, "The smallest, and can be queried without being loaded; cannot change"),
    choice(Elastic, Size::Hint, ONCE, "Can remove keys and needs no size: it grows and shrinks with them"),
];

const fn choice(variant: Variant, size: Size, most_room: u64, summary: &'static str) -> Choice {
    Choice { variant, size, most_room, summary }
}

impl Choice {
    /// It is `None` if the variant cannot be planned.
    #[must_use]
    pub fn of(variant: Variant) -> Option<Self> {
        CHOICES.into_iter().find(|choice| choice.variant == variant)
    }

    /// The number of items to size it for, if `keys` different keys come in so many `inserts`.
    #[must_use]
    pub fn room_for(self, keys: u64, inserts: u64) -> u64 {
        inserts.min(keys.saturating_mul(self.most_room))
    }
}

impl Size {
    /// Whether the filter keeps both its keys and its rate, however many keys come.
    #[must_use]
    pub fn grows(self) -> bool {
        match self {
            Self::Initial | Self::Hint => true,
            Self::Fixed | Self::Window | Self::Exact => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use bloomkit_any::{AnyFilter, Capability};
    use bloomkit_keys::Digester;

    use super::*;
    use crate::plan::Plan;

    #[test]
    fn every_variant_that_is_sized_by_a_rate_is_a_choice_with_the_librarys_size() {
        for variant in Capability::WithRate.variants() {
            assert!(Choice::of(variant).is_some(), "{variant} is not in CHOICES");
            let plan = Plan::new(variant, 1_000, 0.01, None).unwrap();
            let (planned, librarys) =
                (plan.build(Digester::DEFAULT), AnyFilter::with_rate(variant, 1_000, 0.01));
            // The front ends give a dual filter fewer deletions.
            assert_eq!(planned.unwrap() == librarys.unwrap(), variant != Dual, "{variant}");
        }
    }

    #[test]
    fn each_choice_says_truly_what_its_size_means() {
        for Choice { variant, size, .. } in CHOICES {
            let plan = Plan::new(variant, 1_000, 0.01, None).unwrap();
            assert_eq!(plan.rate_at(4_000) > 0.01, size == Size::Fixed, "{variant}");
            assert_eq!(Capability::Insert.is_of(variant), size != Size::Exact, "{variant}");
        }
    }
}
