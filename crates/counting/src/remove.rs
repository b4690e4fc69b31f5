//! A faster way to the result of [`counters::remove`], for a filter that no other thread can see.

use bloomkit_core::{Membership, Removal, Remove};

use crate::CountingFilter;
use crate::counters::{self, FULL, counter};

impl Remove for CountingFilter {
    #[inline]
    fn remove_raw(&mut self, hash: u64) -> Removal {
        // Nearly always, no counter is full and none runs out, so count down until one is or does.
        let (mut done, mut plain) = (0, true);
        self.counters.update(hash, |word, shift| {
            plain &= (1..FULL).contains(&counter(word, shift));
            done += u32::from(plain);
            word - (u64::from(plain) << shift)
        });
        if plain { Removal::Removed } else { self.start_over(hash, done) }
    }
}

impl CountingFilter {
    /// Undoes the first `done` decrements, and starts again with every case in mind.
    #[inline(never)]
    fn start_over(&mut self, hash: u64, done: u32) -> Removal {
        let mut undo = 0..done;
        self.counters
            .update(hash, |word, shift| word + (u64::from(undo.next().is_some()) << shift));
        if !self.contains_raw(hash) {
            return Removal::Absent;
        }
        counters::remove(&mut self.counters, hash, self.overflow)
    }
}
