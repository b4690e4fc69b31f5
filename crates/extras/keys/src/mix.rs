//! The types of a key's parts, where they are not all the same.

use crate::rules::Form;

/// Two bits for each part, starting with the lowest: 0 for text, 1 for an integer, and 2 for hexadecimal.
/// A key of text alone, and any other whose parts are all alike, has [`Mix::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mix(u64);

impl Mix {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const MAX_PARTS: usize = 32;

    /// There must be at most [`MAX_PARTS`](Self::MAX_PARTS) forms.
    pub(crate) fn of(forms: impl DoubleEndedIterator<Item = Form>) -> Self {
        let code = |form| match form {
            Form::Integer => 1,
            Form::Hex => 2,
            Form::Nfc | Form::AsTyped | Form::TypedOrNfc | Form::Raw => 0,
        };
        Self(forms.rev().fold(0, |codes, form| codes << 2 | code(form)))
    }

    /// The form of the part at `index`, if the mix makes it a number.
    #[inline]
    pub(crate) fn number_at(self, index: usize) -> Option<Form> {
        if index >= Self::MAX_PARTS {
            return None;
        }
        match self.0 >> (2 * index) & 3 {
            0 => None,
            1 => Some(Form::Integer),
            _ => Some(Form::Hex),
        }
    }
}
