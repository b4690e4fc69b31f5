//! What is measured, and on what terms.

/// The false positive rate that every contender is sized for.
pub const RATE: f64 = 0.01;

/// One key in so many is removed, where keys can be.
pub const REMOVED_ONE_IN: usize = 10;

/// How keys are handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// A loop of single calls.
    Single,
    /// One call for the whole slice.
    Batch,
}

/// The modes of a filter that has batch calls.
pub const BOTH: &[Mode] = &[Mode::Single, Mode::Batch];

/// A filter under test. Hashing is part of every call.
pub trait Contender<K>: Send {
    /// The modes that it has.
    fn modes(&self) -> &'static [Mode] {
        &[Mode::Single]
    }

    /// Empties it.
    fn clear(&mut self) {}

    /// Inserts the keys. Returns `false` if it was built with them and takes no more.
    fn insert(&mut self, _keys: &[K], _mode: Mode) -> bool {
        false
    }

    /// Answers for each key.
    fn look_up(&self, keys: &[K], answers: &mut [bool], mode: Mode);

    /// Removes the keys. Returns `false` if it cannot.
    fn remove(&mut self, _keys: &[K], _mode: Mode) -> bool {
        false
    }

    /// Its memory.
    fn bytes(&self) -> usize;
}

/// Makes a contender for these keys at this rate. It is empty, unless it cannot take keys later.
pub type Build<K> = fn(&[K], f64) -> Box<dyn Contender<K>>;

/// A contender's name, and how to make it.
pub type Entry<K> = (&'static str, Build<K>);

/// The loop that every single-key lookup is timed in.
#[inline(always)]
pub fn ask_each<K>(keys: &[K], answers: &mut [bool], contains: impl Fn(&K) -> bool) {
    answers.iter_mut().zip(keys).for_each(|(answer, key)| *answer = contains(key));
}
