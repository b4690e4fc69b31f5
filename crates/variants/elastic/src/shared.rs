//! The filter in a `Shared`. Its pages move, so no lookup may read one without a lock.
//!
//! The table's shards move out of the plain filter, each behind a lock of its own, and the plain filter and
//! the handle both refer to them. A lookup locks one shard to read. A change first takes the stripe with the
//! shard's number, which keeps it apart from whatever needs the whole filter, and then locks the shard to
//! write. A page is split or joined under that one lock. The ledger's lock is always taken last.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::PoisonError;

use bloomkit_core::internal::shared::{
    Counts, Exclusive, Handle, Locks, Overwrites, Padded, Refuses,
};
use bloomkit_core::internal::sync::{
    AtomicU64, Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard,
};
use bloomkit_core::{Count, Error, Removal, Shareable};

use crate::builder::Builder;
use crate::ledger::Ledger;
use crate::page::Page;
use crate::shard::Shard;
use crate::table::{SHARDS, Table, shard_index, shard_root};
use crate::{ElasticFilter, ElasticParams};

/// The table and the ledger of a shared filter.
#[derive(Clone)]
pub(crate) struct Lent(Arc<Locked>);

struct Locked {
    shards: Vec<Padded<RwLock<Shard>>>,
    ledger: Padded<Mutex<Ledger>>,
    /// A copy of the ledger's count, so that lookups need not lock the ledger. They read it while they hold
    /// their shard, so it is never newer or older than the entries that they saw.
    unplaced: AtomicU64,
}

impl Lent {
    fn read(&self, index: usize) -> RwLockReadGuard<'_, Shard> {
        self.0.shards[index].0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self, index: usize) -> RwLockWriteGuard<'_, Shard> {
        self.0.shards[index].0.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock_ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.ledger.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn unplaced(&self) -> u64 {
        self.0.unplaced.load(Relaxed)
    }

    fn change_ledger<R>(&self, change: impl FnOnce(&mut Ledger) -> R) -> R {
        let mut ledger = self.lock_ledger();
        let (before, outcome) = (ledger.unplaced, change(&mut ledger));
        if ledger.unplaced != before {
            self.0.unplaced.store(ledger.unplaced, Relaxed);
        }
        outcome
    }

    pub(crate) fn ledger(&self) -> Ledger {
        *self.lock_ledger()
    }

    #[inline]
    pub(crate) fn with_page<R>(&self, hash: u64, work: impl FnOnce(&Page) -> R) -> R {
        work(self.read(shard_index(hash)).page(hash))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let pages: usize = (0..SHARDS).map(|index| self.read(index).heap_bytes()).sum();
        pages + size_of_val(&self.0.shards[..])
    }

    /// A copy of the table, while no thread changes it.
    pub(crate) fn to_table(&self) -> Table {
        Table::from_shards((0..SHARDS).map(|index| self.read(index).clone()).collect())
    }

    fn contains(&self, hash: u64) -> bool {
        self.with_page(hash, |page| page.contains(hash) | (self.unplaced() > 0))
    }

    /// The caller holds the shard's stripe.
    fn try_insert(&self, hash: u64) -> Result<bool, Error> {
        let length = self.lock_ledger().next_length();
        let added = self.write(shard_index(hash)).add(hash, length)?;
        self.lock_ledger().record_insert(length, added.is_distinct);
        Ok(added.is_new && self.unplaced() == 0)
    }

    /// The caller holds the shard's stripe.
    fn insert(&self, hash: u64) -> bool {
        self.try_insert(hash).unwrap_or_else(|_| {
            let is_new = !self.contains(hash);
            self.change_ledger(|ledger| ledger.unplaced += 1);
            is_new
        })
    }

    /// Takes on other contents, one shard at a time. A key that both versions have is found throughout.
    /// The caller holds every stripe.
    fn replace(&self, table: Table, ledger: Ledger) -> Result<(), Error> {
        let shards = table.into_shards()?;
        self.change_ledger(|old| old.unplaced = old.unplaced.max(ledger.unplaced));
        for (index, shard) in shards.into_iter().enumerate() {
            // The old pages are freed after the lock is.
            let _old = core::mem::replace(&mut *self.write(index), shard);
        }
        self.change_ledger(|old| *old = ledger);
        Ok(())
    }
}

/// The pages of a shared filter.
pub struct ElasticHandle {
    lent: Lent,
    params: ElasticParams,
}

impl Shareable for ElasticFilter {
    type Handle = ElasticHandle;
}

// SAFETY: the handle holds no pointer into the plain filter. All that the two share is behind locks.
#[allow(unsafe_code)]
unsafe impl Handle<ElasticFilter> for ElasticHandle {
    type Params = ElasticParams;

    unsafe fn of(plain: &mut ElasticFilter) -> Self {
        let shards = core::mem::take(&mut plain.table).into_shards();
        let shards = shards.expect("no memory for the pages of a shared filter").into_iter();
        let lent = Lent(Arc::new(Locked {
            shards: shards.map(|shard| Padded(RwLock::new(shard))).collect(),
            ledger: Padded(Mutex::new(plain.ledger)),
            unplaced: AtomicU64::new(plain.ledger.unplaced),
        }));
        plain.lent = Some(lent.clone());
        Self { lent, params: plain.params }
    }

    fn give_back(self, plain: &mut ElasticFilter) {
        plain.lent = None;
        plain.ledger = self.lent.ledger();
        let locked = Arc::into_inner(self.lent.0).expect("only the plain filter had it too");
        let unlock = |shard: Padded<RwLock<Shard>>| {
            shard.0.into_inner().unwrap_or_else(PoisonError::into_inner)
        };
        plain.table = Table::from_shards(locked.shards.into_iter().map(unlock).collect());
        // Without memory for it, a small table keeps more pages than it needs.
        _ = plain.table.balance();
    }

    fn params(&self, _: &Locks<ElasticFilter>) -> ElasticParams {
        self.params
    }

    fn size_in_bytes(&self, _: &Locks<ElasticFilter>) -> usize {
        self.lent.heap_bytes()
    }

    #[inline]
    fn contains(&self, _: &Locks<ElasticFilter>, hash: u64) -> bool {
        self.lent.contains(hash)
    }

    /// Finding a key's cache lines would take its shard's lock, which costs as much as the lookup.
    fn distant_lines(&self) -> u32 {
        0
    }

    fn prefetch(&self, _: u64) {}

    fn insert(&self, locks: &Locks<ElasticFilter>, hash: u64) -> bool {
        let _stripe = locks.stripe(shard_index(hash) as u64);
        self.lent.insert(hash)
    }

    fn insert_if_absent(&self, locks: &Locks<ElasticFilter>, hash: u64) -> bool {
        let _stripe = locks.stripe(shard_index(hash) as u64);
        !self.lent.contains(hash) && self.lent.insert(hash)
    }

    fn remove(&self, locks: &Locks<ElasticFilter>, hash: u64) -> Removal {
        let _stripe = locks.stripe(shard_index(hash) as u64);
        let taken = self.lent.write(shard_index(hash)).take(hash);
        self.lent.change_ledger(|ledger| ledger.record_removal(taken))
    }

    fn clear(&self, _: &mut Exclusive<'_, ElasticFilter>) {
        (0..SHARDS).for_each(|index| self.lent.write(index).clear(shard_root(index)));
        self.lent.change_ledger(|ledger| *ledger = ledger.cleared());
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, ElasticFilter>,
        other: &ElasticFilter,
    ) -> Result<(), Error> {
        let (table, ledger) = turn.union(other)?;
        self.lent.replace(table, ledger)
    }
}

impl Overwrites<ElasticFilter> for ElasticHandle {
    const KEEPS_SIZE: bool = false;

    fn overwrite(
        &self,
        turn: &mut Exclusive<'_, ElasticFilter>,
        new: &ElasticFilter,
    ) -> Result<(), Error> {
        turn.check_alike(new)?;
        let ledger = new.ledger();
        let mut copy = Builder::new(ledger, ledger.distinct, ledger.copies)?;
        new.entries().try_for_each(|entry| copy.push(entry))?;
        self.lent.replace(copy.finish()?.0, ledger)
    }
}

impl Refuses<ElasticFilter> for ElasticHandle {
    fn try_insert(&self, locks: &Locks<ElasticFilter>, hash: u64) -> Result<bool, Error> {
        let _stripe = locks.stripe(shard_index(hash) as u64);
        self.lent.try_insert(hash)
    }
}

impl Counts<ElasticFilter> for ElasticHandle {
    fn count(&self, _: &Locks<ElasticFilter>, hash: u64) -> Count {
        Count::AtMost(self.lent.with_page(hash, |page| page.count(hash) + self.lent.unplaced()))
    }
}

impl core::fmt::Debug for ElasticHandle {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("ElasticHandle").finish_non_exhaustive()
    }
}
