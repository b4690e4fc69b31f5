//! The calls that are timed, made as a user's code makes them.
//!
//! For single calls, the variant and the type of key are looked at once for a whole slice of keys. Each
//! loop is compiled for one concrete filter and one type of key, so it hashes every key and has no
//! dynamic dispatch. The loops are kept out of line, so that one variant's code does not affect another's.
//!
//! A batch hashes its keys in the same way for every variant, and then hands the filter hundreds of
//! digests at a time. So batches share one copy of that code, which is far quicker to compile.

use std::hint::black_box;

use bloomkit::any::AnyFilter;
use bloomkit::{Error, Insert, Key, Membership, Remove, RibbonFilter};
use bloomkit_any::each;

use super::keys::Keys;

/// How keys are handed to a filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calls {
    /// One call for each key, such as `insert`.
    Single,
    /// One call for the whole slice, such as `insert_many`.
    Batch,
}

/// Evaluates `$body` for whichever type of key `$keys` has.
macro_rules! typed {
    ($keys:ident => $body:expr) => {
        match $keys {
            Keys::Bytes($keys) => $body,
            Keys::Integers($keys) => $body,
        }
    };
}

pub fn insert(filter: &mut AnyFilter, keys: &Keys, calls: Calls) -> Result<(), Error> {
    match calls {
        Calls::Single => each!(
            filter,
            concrete: Insert => typed!(keys => insert_each(concrete, keys)),
            _ => _ = filter.as_insert()?
        ),
        Calls::Batch => typed!(keys => filter.as_insert()?.insert_many(keys)),
    }
    Ok(())
}

pub fn remove(filter: &mut AnyFilter, keys: &Keys, calls: Calls) -> Result<(), Error> {
    match calls {
        Calls::Single => each!(
            filter,
            concrete: Remove => typed!(keys => remove_each(concrete, keys)),
            _ => _ = filter.as_remove()?
        ),
        Calls::Batch => _ = typed!(keys => filter.as_remove()?.remove_many(keys)),
    }
    Ok(())
}

pub fn look_up(filter: &AnyFilter, keys: &Keys, answers: &mut [bool], calls: Calls) {
    match calls {
        Calls::Single => {
            each!(filter, filter => typed!(keys => look_up_each(filter, keys, answers)));
        }
        Calls::Batch => _ = typed!(keys => filter.contains_many(keys, answers)),
    }
    black_box(answers);
}

/// The number of `keys` that the filter reports present.
pub fn count_present(filter: &AnyFilter, keys: &Keys) -> u64 {
    let mut answers = vec![false; keys.len()];
    look_up(filter, keys, &mut answers, Calls::Batch);
    answers.into_iter().map(u64::from).sum()
}

pub fn build_ribbon(keys: &Keys, rate: f64) -> Result<RibbonFilter, Error> {
    typed!(keys => RibbonFilter::with_rate(keys.iter().copied(), rate))
}

#[inline(never)]
fn insert_each(filter: &mut impl Insert, keys: &[impl Key]) {
    for key in keys {
        filter.insert(key);
    }
}

#[inline(never)]
fn remove_each(filter: &mut impl Remove, keys: &[impl Key]) {
    for key in keys {
        _ = filter.remove(key);
    }
}

#[inline(never)]
fn look_up_each(filter: &impl Membership, keys: &[impl Key], answers: &mut [bool]) {
    for (answer, key) in answers.iter_mut().zip(keys) {
        *answer = filter.contains(key);
    }
}
