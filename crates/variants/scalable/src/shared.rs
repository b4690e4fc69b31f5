//! The filter in a `Shared`.
//!
//! A stage is published by raising the number of stages, and is never freed, since a lookup may be in it.
//! An insert first reserves the most that it can use of the open stage, so that racing ones do not
//! overfill it. The stage is replaced only while no other thread writes.

#![allow(unsafe_code)]

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use bloomkit_cells::{AtomicCells, AtomicWords};
use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::shared::{Exclusive, Handle, Locks, Padded, Refuses};
use bloomkit_core::internal::sync::{AtomicU64, Guard};
use bloomkit_core::{Error, Shareable};
use bloomkit_paged::internal::PagedHandle;
use bloomkit_standard::internal::{bits_mut, set_and_count_bits};

use crate::headroom::Headroom;
use crate::stage::{MAX_STAGES, Stage};
use crate::{ScalableFilter, ScalableParams};

impl Headroom {
    /// `try_insert`, whose key `must_fit`, never backs off.
    fn is_due_to_grow(&self, must_fit: bool) -> bool {
        if must_fit { self.is_used_up() } else { self.should_grow() }
    }
}

#[derive(Debug)]
enum AtomicStage {
    Standard(AtomicCells<1>),
    Paged(PagedHandle),
}

impl AtomicStage {
    /// # Safety
    ///
    /// As [`Handle::of`].
    unsafe fn of(stage: &mut Stage) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            match stage {
                Stage::Standard(filter) => Self::Standard(AtomicCells::of(bits_mut(filter))),
                Stage::Paged(filter) => Self::Paged(PagedHandle::of(filter)),
            }
        }
    }

    #[inline]
    fn contains(&self, hash: u64) -> bool {
        match self {
            Self::Standard(bits) => bits.contains(hash),
            Self::Paged(pages) => pages.test(hash),
        }
    }

    fn contains_many(&self, batch: Batch<'_>, answers: &mut [bool]) {
        match self {
            Self::Standard(bits) => bits.contains_many(batch, answers),
            Self::Paged(pages) => {
                let fetch = |hash| pages.prefetch(hash);
                batch.answer_each(answers, pages.distant_lines(), fetch, |hash| pages.test(hash));
            }
        }
    }

    fn stripe(&self, hash: u64) -> u64 {
        match self {
            Self::Standard(_) => hash,
            Self::Paged(pages) => pages.stripe(hash),
        }
    }

    /// Sets the key's bits, and returns the headroom that this has used.
    fn set(&self, guard: &dyn Guard, hash: u64) -> u64 {
        match self {
            Self::Standard(bits) => set_and_count_bits(&mut bits.under(guard), hash),
            Self::Paged(pages) => pages.set(guard, hash).into(),
        }
    }

    fn words(&self) -> &AtomicWords {
        match self {
            Self::Standard(bits) => bits.words(),
            Self::Paged(pages) => pages.words(),
        }
    }
}

#[derive(Debug)]
pub struct ScalableHandle {
    /// Oldest first.
    stages: Box<[OnceLock<AtomicStage>]>,
    /// The number of those that are in use.
    len: AtomicU64,
    /// The open stage's [`Headroom`]. Once the filter can never grow, its `most` has no end.
    used: Padded<AtomicU64>,
    most: AtomicU64,
    step: AtomicU64,
    /// The stages that a clearing has put out of use, the next to be needed last.
    spare: Mutex<Vec<Stage>>,
}

impl Shareable for ScalableFilter {
    type Handle = ScalableHandle;
}

impl ScalableHandle {
    /// Newest first.
    #[inline]
    fn stages(&self) -> impl Iterator<Item = &AtomicStage> {
        self.stages[..self.len.load(Acquire) as usize].iter().rev().filter_map(OnceLock::get)
    }

    fn open(&self) -> &AtomicStage {
        self.stages().next().expect("there is always a stage")
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Stage>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the open stage of `plain` the one that takes keys.
    ///
    /// # Safety
    ///
    /// `plain` is this handle's plain filter.
    unsafe fn publish(&self, plain: &mut ScalableFilter) {
        // SAFETY: this runs only for a new stage, which no other thread has seen. From now on the stage
        // stays in `plain` or among the spare ones, under the rules of `Handle`.
        self.stages[plain.closed.len()].get_or_init(|| unsafe { AtomicStage::of(&mut plain.open) });
        self.used.0.store(plain.headroom.used, Relaxed);
        self.most.store(plain.headroom.most, Relaxed);
        self.step.store(plain.headroom.step, Relaxed);
        self.len.store(plain.stage_count() as u64, Release);
    }

    /// Inserts a key under one stripe, and says whether it was new. `None` if the filter should grow first.
    fn insert_without_growing(
        &self,
        locks: &Locks<ScalableFilter>,
        hash: u64,
        must_fit: bool,
    ) -> Option<bool> {
        let open = self.open();
        let stripe = locks.stripe(open.stripe(hash));
        let (most, step) = (self.most.load(Relaxed), self.step.load(Relaxed));
        if !core::ptr::eq(open, self.open()) || must_fit && most == u64::MAX {
            return None;
        }
        if self.contains(locks, hash) {
            return Some(false);
        }
        let reserve = |used: u64| {
            let is_due = Headroom { used, most, step }.is_due_to_grow(must_fit);
            (!is_due).then(|| used.saturating_add(step))
        };
        self.used.0.fetch_update(Relaxed, Relaxed, reserve).ok()?;
        let used = open.set(&stripe, hash);
        if used < step {
            self.used.0.fetch_sub(step - used, Relaxed);
        }
        Some(used > 0)
    }

    /// If the filter must grow and cannot, the key is refused only if it `must_fit`.
    fn insert_or_grow(
        &self,
        locks: &Locks<ScalableFilter>,
        hash: u64,
        must_fit: bool,
    ) -> Result<bool, Error> {
        if locks.is_certain(|| self.contains(locks, hash)) {
            return Ok(false);
        }
        if let Some(is_new) = self.insert_without_growing(locks, hash, must_fit) {
            return Ok(is_new);
        }
        let mut turn = locks.all();
        self.settle(&mut turn);
        if self.contains(locks, hash) {
            return Ok(false);
        }
        // SAFETY: growing moves the open stage among the closed ones, and leaves its bits where they are.
        let (plain, guard) = unsafe { turn.split() };
        if plain.headroom.is_due_to_grow(must_fit) {
            match plain.grow_with(|shape| self.spare().pop().map_or_else(|| shape.build(), Ok)) {
                // SAFETY: it is this handle's plain filter.
                Ok(()) => unsafe { self.publish(plain) },
                Err(error) if must_fit => return Err(error),
                Err(Error::OutOfMemory { .. }) => {}
                Err(_) => self.most.store(u64::MAX, Relaxed),
            }
        }
        let used = self.open().set(guard, hash);
        self.used.0.store(plain.headroom.used.saturating_add(used), Relaxed);
        Ok(used > 0)
    }
}

// SAFETY: every write is through the atomic stages, under a stripe. A stage's bits stay where they are while
// it moves between open, closed and spare, and none is dropped before the handle. Each has one owner: `of`
// copies those that are lent, and a `&ScalableFilter` cannot lend one.
unsafe impl Handle<ScalableFilter> for ScalableHandle {
    type Params = ScalableParams;

    unsafe fn of(plain: &mut ScalableFilter) -> Self {
        let handle = Self {
            stages: (0..=MAX_STAGES).map(|_| OnceLock::new()).collect(),
            len: AtomicU64::new(0),
            used: Padded(AtomicU64::new(0)),
            most: AtomicU64::new(0),
            step: AtomicU64::new(0),
            spare: Mutex::default(),
        };
        for (slot, stage) in handle.stages.iter().zip(&mut plain.closed) {
            // SAFETY: the caller's promise.
            slot.get_or_init(|| unsafe { AtomicStage::of(stage.make_unique()) });
        }
        // SAFETY: the caller's promise.
        unsafe { handle.publish(plain) };
        handle
    }

    fn settle(&self, turn: &mut Exclusive<'_, ScalableFilter>) {
        // SAFETY: the headroom is a field apart from the cells.
        unsafe { turn.plain_mut() }.headroom.used = self.used.0.load(Relaxed);
    }

    fn params(&self, locks: &Locks<ScalableFilter>) -> ScalableParams {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.params
    }

    fn size_in_bytes(&self, _: &Locks<ScalableFilter>) -> usize {
        self.stages().map(|stage| stage.words().size_in_bytes()).sum()
    }

    #[inline]
    fn contains(&self, _: &Locks<ScalableFilter>, hash: u64) -> bool {
        self.stages().any(|stage| stage.contains(hash))
    }

    fn contains_batch(&self, _: &Locks<ScalableFilter>, batch: Batch<'_>, answers: &mut [bool]) {
        answers.fill(false);
        for stage in self.stages() {
            batch.flip_if_present(answers, false, |rest, found| stage.contains_many(rest, found));
        }
    }

    fn distant_lines(&self) -> u32 {
        match self.open() {
            AtomicStage::Standard(bits) => bits.distant_lines(),
            AtomicStage::Paged(pages) => pages.distant_lines(),
        }
    }

    fn prefetch(&self, hash: u64) {
        match self.open() {
            AtomicStage::Standard(bits) => bits.prefetch(hash),
            AtomicStage::Paged(pages) => pages.prefetch(hash),
        }
    }

    fn insert(&self, locks: &Locks<ScalableFilter>, hash: u64) -> bool {
        self.insert_or_grow(locks, hash, false).is_ok_and(|is_new| is_new)
    }

    fn clear(&self, turn: &mut Exclusive<'_, ScalableFilter>) {
        self.stages().for_each(|stage| stage.words().clear(turn));
        // SAFETY: each stage has one owner, so `reopen` moves it and makes no copy. None is dropped.
        let plain = unsafe { turn.plain_mut() };
        while let Some(earlier) = plain.closed.pop() {
            self.spare().push(mem::replace(&mut plain.open, earlier.reopen()));
        }
        plain.start_stage();
        // SAFETY: it is this handle's plain filter.
        unsafe { self.publish(plain) };
    }
}

impl Refuses<ScalableFilter> for ScalableHandle {
    fn try_insert(&self, locks: &Locks<ScalableFilter>, hash: u64) -> Result<bool, Error> {
        self.insert_or_grow(locks, hash, true)
    }
}
