//! All the pages of a filter: one shard while it is small, and 64 from about 100,000 keys on.
//!
//! A shard's list of pages moves when it grows. With 64 lists, no move takes long, and the threads of a
//! shared filter can lock one at a time.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use bloomkit_cells::prefixes::Prefix;
use bloomkit_core::Error;

use crate::memory::with_room;
use crate::page::{Added, Page, Taken};
use crate::shard::{LOW_LOAD, Shard, node_prefix};

/// loom and Miri can only afford a few locks.
pub(crate) const SHARD_BITS: u32 = if cfg!(any(bloomkit_loom, miri)) { 1 } else { 6 };
pub(crate) const SHARDS: usize = 1 << SHARD_BITS;

/// The prefix of no bits, which every digest starts with.
pub(crate) const EVERYTHING: Prefix = Prefix::of(0, 0);

/// What the entries of one of [`SHARDS`] shards start with.
pub(crate) fn shard_root(index: usize) -> Prefix {
    node_prefix(EVERYTHING, (SHARDS + index) as u64)
}

/// Which of [`SHARDS`] shards has the entries of a digest.
#[inline(always)]
pub(crate) fn shard_index(digest: u64) -> usize {
    (digest >> (64 - SHARD_BITS)) as usize
}

/// The default has no shards at all. It stands in for a table that has moved to a shared filter's locks.
#[derive(Clone, Default)]
pub(crate) struct Table {
    shards: Vec<Shard>,
}

impl Table {
    /// An empty table for entries of at least `shortest` bits.
    pub(crate) fn new(shortest: u32) -> Result<Self, Error> {
        let (mut shards, mut pages) = (with_room(1)?, with_room(1)?);
        pages.push(Page::empty(0));
        shards.push(Shard::new(EVERYTHING, pages.into(), shortest));
        Ok(Self { shards })
    }

    /// The table of one shard, or of [`SHARDS`] shards in order.
    pub(crate) fn from_shards(shards: Vec<Shard>) -> Self {
        Self { shards }
    }

    /// Splits or joins pages until there are as many as the entries need.
    pub(crate) fn balance(&mut self) -> Result<(), Error> {
        if let [only] = &mut self.shards[..] {
            only.balance(SHARDS)?;
            if only.pages() < SHARDS {
                return Ok(());
            }
            self.fan_out()?;
        }
        self.shards.iter_mut().try_for_each(|shard| shard.balance(usize::MAX))?;
        self.fan_in()?;
        match &mut self.shards[..] {
            [only] => only.balance(SHARDS),
            _ => Ok(()),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let shards: usize = self.shards.iter().map(Shard::heap_bytes).sum();
        shards + self.shards.capacity() * size_of::<Shard>()
    }

    #[inline(always)]
    fn index(&self, digest: u64) -> usize {
        shard_index(digest) & self.shards.len().wrapping_sub(1)
    }

    /// The page of a digest, unless the table has moved.
    #[inline(always)]
    pub(crate) fn page(&self, digest: u64) -> Option<&Page> {
        self.shards.get(self.index(digest)).map(|shard| shard.page(digest))
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, digest: u64, length: u32) -> Result<Added, Error> {
        if let [only] = &self.shards[..]
            && only.pages() == SHARDS
        {
            self.fan_out()?;
        }
        let index = self.index(digest);
        self.shards[index].add(digest, length)
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, digest: u64) -> Option<Taken> {
        let index = self.index(digest);
        let taken = self.shards[index].take(digest)?;
        if self.shards[index].load() < LOW_LOAD * 3 / 4 && self.shards.len() > 1 {
            // Without memory for it, the table stays a little larger than it need be.
            _ = self.fan_in();
        }
        Some(taken)
    }

    /// Forgets every entry. It needs no memory.
    pub(crate) fn clear(&mut self) {
        self.shards.truncate(1);
        self.shards[0].clear(EVERYTHING);
        if let Ok(fresh) = Self::new(self.shards[0].shortest()) {
            *self = fresh;
        }
    }

    /// The [`SHARDS`] shards, however small the table is.
    #[cfg_attr(not(all(feature = "std", target_has_atomic = "64")), allow(dead_code))]
    pub(crate) fn into_shards(mut self) -> Result<Vec<Shard>, Error> {
        if let [only] = &mut self.shards[..] {
            while only.pages() < SHARDS {
                only.split()?;
            }
            self.fan_out()?;
        }
        Ok(self.shards)
    }

    /// Gives each of the only shard's [`SHARDS`] pages a shard of its own.
    #[cold]
    fn fan_out(&mut self) -> Result<(), Error> {
        let (mut shards, mut queues) = (with_room(SHARDS)?, with_room(SHARDS)?);
        for _ in 0..SHARDS {
            queues.push(VecDeque::from(with_room(1)?));
        }
        let shortest = self.shards[0].shortest();
        for (page, mut queue) in self.shards[0].drain().zip(queues) {
            queue.push_back(page);
            shards.push(Shard::new(shard_root(shards.len()), queue, shortest));
        }
        self.shards = shards;
        Ok(())
    }

    /// Undoes [`fan_out`](Self::fan_out), if each shard is down to one page and a join is due.
    #[cold]
    fn fan_in(&mut self) -> Result<(), Error> {
        let load: u64 = self.shards.iter().map(Shard::load).sum();
        let is_due = load < (SHARDS as u64 - 1) * LOW_LOAD;
        if is_due && self.shards.iter().all(|shard| shard.pages() == 1) {
            let (mut shards, mut pages) = (with_room(1)?, with_room(SHARDS)?);
            pages.extend(self.shards.iter_mut().flat_map(Shard::drain));
            shards.push(Shard::new(EVERYTHING, pages.into(), self.shards[0].shortest()));
            self.shards = shards;
            self.shards[0].join()?;
        }
        Ok(())
    }
}
