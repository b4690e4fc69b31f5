//! What is said about an input. It is found on any thread, and told in the input's order.

/// The kinds of warning. Each is given once in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Concern {
    Binary,
    Delimiter,
    Encoding,
    Header,
    Hosts,
    ManyLines,
    Quote,
    Spaces,
    Title,
    Width,
}

/// Words that follow the name of the input, and the number of the line that is at `position`.
#[derive(Debug)]
pub struct Note {
    /// A place in the text of the chunk.
    pub position: usize,
    /// They go on from "line 3".
    pub words: String,
}

/// The notes on one chunk.
#[derive(Debug, Default)]
pub struct Notes {
    /// The first of each concern.
    pub warnings: Vec<(Concern, Note)>,
    /// Why the first row without a key has none.
    pub first_keyless: Option<Note>,
    /// What stopped the reading. The rows before it count.
    pub failure: Option<Note>,
}

impl Notes {
    /// Whether nothing has been noted yet for `concern`.
    #[inline]
    pub fn lacks(&self, concern: Concern) -> bool {
        self.warnings.iter().all(|(noted, _)| *noted != concern)
    }

    /// Notes a warning, unless there is one of its kind.
    pub fn warn(&mut self, concern: Concern, position: usize, words: impl ToString) {
        if self.lacks(concern) {
            self.warnings.push((concern, Note { position, words: words.to_string() }));
        }
    }

    /// Notes why the reading stops.
    pub fn fail(&mut self, position: usize, words: impl ToString) {
        self.failure = Some(Note { position, words: words.to_string() });
    }
}
