//! Facts, each for programs and for people.

use crate::units::{show_bytes, show_count, show_rate};

/// A fact's value, for programs.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A whole number.
    Count(u64),
    /// A share, or a number of seconds.
    Real(f64),
    /// Yes or no.
    Flag(bool),
    /// Text.
    Word(String),
    /// The value cannot be determined.
    Unknown,
}

/// One fact.
#[derive(Clone, Debug)]
pub struct Fact {
    /// Its name, in snake case.
    pub name: &'static str,
    /// Its value for programs.
    pub value: Value,
    /// Its value for people.
    pub shown: String,
}

/// The facts about one filter, in order.
#[derive(Clone, Debug, Default)]
pub struct Facts(pub Vec<Fact>);

impl Facts {
    /// Adds a fact, which people see as `shown`.
    pub fn add(&mut self, name: &'static str, value: Value, shown: impl ToString) {
        self.0.push(Fact { name, value, shown: shown.to_string() });
    }

    pub(super) fn count(&mut self, name: &'static str, count: impl Into<u64> + Copy) {
        self.add(name, Value::Count(count.into()), show_count(count.into()));
    }

    pub(super) fn real(&mut self, name: &'static str, real: f64, shown: String) {
        self.add(name, Value::Real(real), shown);
    }

    pub(super) fn rate(&mut self, name: &'static str, rate: f64) {
        self.real(name, rate, show_rate(rate));
    }

    /// Adds a number of bytes.
    pub fn size(&mut self, name: &'static str, bytes: u64) {
        let shown = format!("{} ({})", show_count(bytes), show_bytes(bytes));
        self.add(name, Value::Count(bytes), shown);
    }

    /// Adds a checksum, in hexadecimal.
    pub fn checksum(&mut self, name: &'static str, checksum: u64) {
        self.word(name, format_args!("{checksum:016x}"));
    }

    /// Adds a yes or a no.
    pub fn flag(&mut self, name: &'static str, flag: bool) {
        self.add(name, Value::Flag(flag), if flag { "yes" } else { "no" });
    }

    /// Adds text, in lower case.
    pub fn word(&mut self, name: &'static str, word: impl ToString) {
        let word = word.to_string().to_lowercase();
        self.add(name, Value::Word(word.clone()), word);
    }
}
