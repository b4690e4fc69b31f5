//! Any of bloomkit's filters as a contender, through the calls that users make.

use bloomkit::prelude::*;
use bloomkit::{Error, Prehashed};

use crate::contender::{BOTH, Contender, Mode, ask_each};

type Change<F, K> = fn(&mut F, &[K], Mode);

struct Ours<F, K> {
    filter: F,
    clear: fn(&mut F),
    insert: Option<Change<F, K>>,
    remove: Option<Change<F, K>>,
}

/// A filter that was built with its keys.
pub fn fixed<F: Membership + Send + 'static, K: Key + 'static>(
    filter: Result<F, Error>,
) -> Box<dyn Contender<K>> {
    Box::new(Ours { filter: filter.expect("it fits"), clear: |_| {}, insert: None, remove: None })
}

/// A filter that takes keys.
pub fn plain<F: Insert + Send + 'static, K: Key + 'static>(
    filter: Result<F, Error>,
) -> Box<dyn Contender<K>> {
    let filter = filter.expect("it fits");
    Box::new(Ours { filter, clear: F::clear, insert: Some(insert), remove: None })
}

/// A filter that also removes keys.
pub fn removing<F: Remove + Send + 'static, K: Key + 'static>(
    filter: Result<F, Error>,
) -> Box<dyn Contender<K>> {
    let filter = filter.expect("it fits");
    Box::new(Ours { filter, clear: F::clear, insert: Some(insert), remove: Some(remove) })
}

/// An empty filter with room for `keys`.
pub fn inserting<F: WithRate + Insert + Send + 'static, K: Key + 'static>(
    keys: &[K],
    rate: f64,
) -> Box<dyn Contender<K>> {
    plain(F::with_rate(keys.len() as u64, rate))
}

fn insert<F: Insert, K: Key>(filter: &mut F, keys: &[K], mode: Mode) {
    match mode {
        Mode::Single => keys.iter().for_each(|key| _ = filter.insert(key)),
        Mode::Batch => filter.insert_many(keys),
    }
}

fn remove<F: Remove, K: Key>(filter: &mut F, keys: &[K], mode: Mode) {
    match mode {
        Mode::Single => keys.iter().for_each(|key| _ = filter.remove(key)),
        Mode::Batch => _ = filter.remove_many(keys),
    }
}

impl<F: Membership + Send, K: Key> Contender<K> for Ours<F, K> {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn clear(&mut self) {
        (self.clear)(&mut self.filter);
    }

    fn insert(&mut self, keys: &[K], mode: Mode) -> bool {
        self.insert.map(|insert| insert(&mut self.filter, keys, mode)).is_some()
    }

    fn look_up(&self, keys: &[K], answers: &mut [bool], mode: Mode) {
        match mode {
            Mode::Single => ask_each(keys, answers, |key| self.filter.contains(key)),
            Mode::Batch => _ = self.filter.contains_many(keys, answers),
        }
    }

    fn remove(&mut self, keys: &[K], mode: Mode) -> bool {
        self.remove.map(|remove| remove(&mut self.filter, keys, mode)).is_some()
    }

    fn bytes(&self) -> usize {
        self.filter.size_in_bytes()
    }
}

/// Like [`inserting`], but the filter gets each number as a [`Prehashed`].
pub fn prehashed<F: WithRate + Insert + Send + 'static>(
    keys: &[u64],
    rate: f64,
) -> Box<dyn Contender<u64>> {
    Box::new(AsPrehashed(inserting::<F, _>(Prehashed::slice(keys), rate)))
}

struct AsPrehashed(Box<dyn Contender<Prehashed>>);

impl Contender<u64> for AsPrehashed {
    fn modes(&self) -> &'static [Mode] {
        self.0.modes()
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    fn insert(&mut self, keys: &[u64], mode: Mode) -> bool {
        self.0.insert(Prehashed::slice(keys), mode)
    }

    fn look_up(&self, keys: &[u64], answers: &mut [bool], mode: Mode) {
        self.0.look_up(Prehashed::slice(keys), answers, mode);
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
