//! Lookups as programs make them: of many kinds of key, with members and non-members in an order
//! that no branch predictor learns.

use bloomkit::{BlockedFilter, StandardFilter};
use bloomkit_harness::{Entry, inserting, numbers};

use crate::keys::{self, BenchKey, by_hash};
use crate::peers::{fastbloom_foldhash, sbbf};

/// One lookup in so many is of a member.
const HITS_ONE_IN: usize = 10;

/// The keys of a filter, and what it is asked.
#[derive(Debug)]
pub struct Workload<K> {
    /// The keys to insert.
    pub members: Vec<K>,
    /// At least 200,000 keys to look up.
    pub lookups: Vec<K>,
}

impl<K: BenchKey> Workload<K> {
    /// Has `size` members, which must be at least 1.
    #[must_use]
    pub fn new(size: usize, keys: fn(usize, u64) -> Vec<K>) -> Self {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut lookups = keys(size.saturating_mul(HITS_ONE_IN).clamp(200_000, 4_000_000), 2);

        // The members are taken from the lookups, so that the text of the lookups lies in order, as
        // that of incoming requests does. Fetching it would otherwise cost more than the filter.
        let mut members = Vec::with_capacity(size);
        for key in &mut lookups {
            if rng.usize(..HITS_ONE_IN) != 0 {
                continue;
            }
            if members.len() < size {
                members.push(*key);
            } else {
                *key = members[rng.usize(..size)];
            }
        }
        members.extend(keys(size - members.len(), 1));
        Self { members, lookups }
    }
}

/// Work that is done for each kind of key.
pub trait KindVisitor {
    /// `keys` makes so many keys from a seed, and `entries` are the filters to measure on them:
    /// the standard filter and its peer, and then the blocked filter and its peer.
    fn visit<K: BenchKey>(
        &mut self,
        kind: &'static str,
        keys: fn(usize, u64) -> Vec<K>,
        entries: [Entry<K>; 4],
    );
}

/// Calls `visitor` for each kind of key.
pub fn for_each_kind(visitor: &mut impl KindVisitor) {
    visit(visitor, "`u64`", numbers);
    visit(visitor, "`Prehashed(u64)`", keys::prehashed);
    visit(visitor, "text of 4 to 16 bytes", keys::words);
    visit(visitor, "text of 20 to 60 bytes", keys::strings);
    visit(visitor, "`Uuid`", keys::uuids);
    visit(visitor, "`IpAddr`, a quarter IPv6", keys::ip_addresses);
    visit(visitor, "a tuple of four integers", keys::connections);
    visit(visitor, "a derived struct of text and an integer", keys::records);
    visit(visitor, "`ByHash` of a `u64`", |count, seed| by_hash(numbers(count, seed)));
    visit(visitor, "`ByHash` of three integers", |count, seed| by_hash(keys::triples(count, seed)));
    visit(visitor, "`ByHash` of text and an integer", |count, seed| {
        by_hash(keys::records(count, seed))
    });
}

fn visit<K: BenchKey>(
    visitor: &mut impl KindVisitor,
    kind: &'static str,
    keys: fn(usize, u64) -> Vec<K>,
) {
    let entries: [Entry<K>; 4] = [
        ("standard", inserting::<StandardFilter, _>),
        ("fastbloom + foldhash", fastbloom_foldhash),
        ("blocked", inserting::<BlockedFilter, _>),
        ("sbbf-rs-safe + xxh3", sbbf),
    ];
    visitor.visit(kind, keys, entries);
}
