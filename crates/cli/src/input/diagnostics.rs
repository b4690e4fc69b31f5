//! Warnings and errors about an input. They are found on any thread, and reported in the input's order.

/// The kinds of warning. Each is given once in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warning {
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
pub struct Diagnostic {
    /// A place in the text of the chunk.
    pub position: usize,
    /// They go on from "line 3".
    pub words: String,
}

/// The diagnostics of one chunk.
#[derive(Debug, Default)]
pub struct Diagnostics {
    /// The first of each kind.
    pub warnings: Vec<(Warning, Diagnostic)>,
    /// Why the first row without a key has none.
    pub first_keyless: Option<Diagnostic>,
    /// What stopped the reading. The rows before it count.
    pub failure: Option<Diagnostic>,
}

impl Diagnostics {
    /// Whether nothing has been noted yet for `kind`.
    #[inline]
    pub fn lacks(&self, kind: Warning) -> bool {
        self.warnings.iter().all(|(noted, _)| *noted != kind)
    }

    /// Records a warning, unless there is one of its kind.
    pub fn warn(&mut self, kind: Warning, position: usize, words: impl ToString) {
        if self.lacks(kind) {
            self.warnings.push((kind, Diagnostic { position, words: words.to_string() }));
        }
    }

    /// Records why the reading stops.
    pub fn fail(&mut self, position: usize, words: impl ToString) {
        self.failure = Some(Diagnostic { position, words: words.to_string() });
    }
}
