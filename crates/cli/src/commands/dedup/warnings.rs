//! Telling when `dedup` drops more new lines than was asked, or remembers for longer.

use std::time::{Duration, UNIX_EPOCH};

use bloomkit::any::AnyFilter;
use bloomkit_front::held::{Held, now};
use bloomkit_front::units::show_rate;

use crate::console;

/// While lines come, the rate is told again once it has risen so many times.
const NOTABLE_RISE: f64 = 10.0;

/// What has been said so far.
#[derive(Debug, Default)]
pub struct Warnings {
    lines_until_check: u64,
    /// The rate that was told last; 0 while the filter is not overfull.
    told_rate: f64,
    has_told_time: bool,
}

impl Warnings {
    /// After a batch of so many `lines`, some of them new. A check reads the whole filter, so it waits for
    /// a line in every 64 of its bytes.
    pub fn after_batch(&mut self, filter: &Held, lines: u64) {
        self.lines_until_check = self.lines_until_check.saturating_sub(lines);
        if self.lines_until_check == 0 {
            self.lines_until_check = filter.size_in_bytes() as u64 / 64;
            self.check_rate(filter, NOTABLE_RISE);
        }
    }

    /// Gives the final rate, unless that was the last one told.
    pub fn at_the_end(&mut self, filter: &Held) {
        self.check_rate(filter, 1.0);
    }

    fn check_rate(&mut self, filter: &Held, rise: f64) {
        self.check_clock(filter);
        let cause = match filter {
            Held::Own(AnyFilter::Scalable(filter)) if filter.has_failed_to_grow() => {
                "memory ran out"
            }
            _ if filter.has_ttl() && filter.is_overfull() => {
                "more different lines came within --ttl than --items has room for"
            }
            _ => return self.told_rate = 0.0,
        };
        let rate = filter.error_rates().0;
        if rate > self.told_rate * rise && show_rate(rate) != show_rate(self.told_rate) {
            self.told_rate = rate;
            let rate = show_rate(rate);
            console::warn(format_args!(
                "{cause}, so new lines are now dropped at a rate of {rate}"
            ));
        }
    }

    /// Warns if the filter has been told a time that is well ahead of the clock's.
    pub fn check_clock(&mut self, filter: &Held) {
        let Held::Own(AnyFilter::Sliding(filter)) = filter else { return };
        let (Some(time), Some(ttl)) = (filter.time(), filter.params().ttl()) else { return };
        // Clocks differ by a little, and are set back by a little.
        let slack = (ttl / 10).max(Duration::from_secs(5));
        if time > now() + slack && !std::mem::replace(&mut self.has_told_time, true) {
            console::warn(format_args!(
                "the state's time is {}, which is ahead of the clock, and nothing expires until then. \
                 If the clock is right, run once with --reset-clock",
                humantime::format_rfc3339_seconds(UNIX_EPOCH + time)
            ));
        }
    }
}
