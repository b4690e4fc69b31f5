//! What a variant can do, and the errors for what it cannot.

use std::sync::LazyLock;

use bloomkit_core::{Error, Variant};

use crate::variants::CAPABILITIES;

/// Something that only some variants do. All but the last are the traits of the same names.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capability {
    /// It starts empty, sized by a number of keys and a false positive rate.
    WithRate,
    /// It takes more keys.
    Insert,
    /// It removes keys.
    Remove,
    /// It merges with another of its kind.
    Merge,
    /// It tells how full it is.
    Occupancy,
    /// It can report a member absent by design, and has `false_negative_rate`.
    FalseNegatives,
}

impl Capability {
    /// Whether `variant` has this capability.
    #[must_use]
    pub fn is_of(self, variant: Variant) -> bool {
        CAPABILITIES.iter().any(|(row, listed)| *row == variant && listed.contains(&self))
    }

    /// The variants that have this capability, in the order of the table.
    #[must_use]
    pub fn variants(self) -> Vec<Variant> {
        let rows = CAPABILITIES.iter().filter(|(_, listed)| listed.contains(&self));
        let mut variants: Vec<_> = rows.map(|&(variant, _)| variant).collect();
        variants.dedup();
        variants
    }

    /// Those variants for a message, such as "standard, blocked and paged".
    #[must_use]
    pub fn names(self) -> String {
        let names: Vec<_> = self.variants().into_iter().map(Variant::name).collect();
        match names.split_last() {
            Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
            _ => names.concat(),
        }
    }
}

pub(crate) fn cannot_size(variant: Variant) -> Error {
    let action = match variant {
        Variant::CountMin => "be sized by a false positive rate; use `CountMin::with_error`",
        Variant::StateMap => "be sized without a number of states; use `StateMap::with_rate`",
        _ if !Capability::Insert.is_of(variant) => {
            "start empty: they are built once, from their keys"
        }
        _ => "be sized by items and a rate",
    };
    Error::Incapable { variant, action }
}

pub(crate) fn cannot_insert(variant: Variant) -> Error {
    let action = if variant == Variant::StateMap {
        "take a key without a state"
    } else {
        "change once they are built"
    };
    Error::Incapable { variant, action }
}

pub(crate) fn cannot_remove(variant: Variant) -> Error {
    static ACTION: LazyLock<String> = LazyLock::new(|| {
        format!("remove keys; the variants that can are {}", Capability::Remove.names())
    });
    Error::Incapable { variant, action: &ACTION }
}

pub(crate) fn cannot_merge(variant: Variant) -> Error {
    static ACTION: LazyLock<String> =
        LazyLock::new(|| format!("merge; the variants that can are {}", Capability::Merge.names()));
    Error::Incapable { variant, action: &ACTION }
}
