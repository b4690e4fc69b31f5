//! Removing keys.

use bloomkit_core::{Membership, Removal, Remove};

use crate::{CountingFilter, FULL, Overflow, counter};

impl CountingFilter {
    /// Undoes the first `done` decrements, and starts again with every case in mind.
    #[inline(never)]
    fn remove_with_care(&mut self, hash: u64, done: u32) -> Removal {
        let mut undo = 0..done;
        self.counters
            .update(hash, |word, shift| word + (u64::from(undo.next().is_some()) << shift));

        // A key that probes a counter twice put 2 there, so a 1 proves it absent.
        let falls_short = |(value, probes): (u64, u64)| value < probes.min(FULL);
        if !self.contains_raw(hash) || self.demands(hash).any(falls_short) {
            return Removal::Absent;
        }
        let (sticky, mut outcome) = (self.overflow == Overflow::Stick, Removal::Removed);
        self.counters.update(hash, |word, shift| match counter(word, shift) {
            0 => word,
            FULL if sticky => {
                outcome = Removal::Stuck;
                word
            }
            _ => word - (1 << shift),
        });
        outcome
    }
}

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
        if plain { Removal::Removed } else { self.remove_with_care(hash, done) }
    }
}
