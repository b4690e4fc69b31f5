//! What each variant says of its own parameters.

use crate::units::show_duration;
use bloomkit::foreign::{ForeignFilter, Format};
use bloomkit::{
    BlockedFilter, BloomierMap, CountMin, Counter, CountingFilter, CuckooFilter, DualFilter,
    ElasticFilter, PagedFilter, PagedParams, Params, RetouchedFilter, RibbonFilter, RibbonParams,
    ScalableFilter, SlidingFilter, StandardFilter, StateMap,
};

use super::list::{Facts, Value};

pub(super) trait Describe {
    fn describe(&self, facts: &mut Facts);
}

macro_rules! describe {
    (|$this:ident, $facts:ident| $($type:ty => $body:expr;)*) => {$(
        impl Describe for $type {
            fn describe(&self, $facts: &mut Facts) {
                let $this = self;
                $body
            }
        }
    )*};
}

describe! { |it, facts|
    Params => {
        facts.count("capacity", it.capacity());
        facts.count("slots", it.slots());
        facts.count("hashes", it.hashes());
    };
    StandardFilter => it.params().describe(facts);
    RetouchedFilter => it.params().describe(facts);
    PagedParams => {
        facts.count("capacity", it.capacity());
        facts.count("pages", it.pages());
        facts.count("lines", it.lines());
    };
    PagedFilter => it.params().describe(facts);
    BlockedFilter => {
        facts.count("capacity", it.params().capacity());
        facts.count("blocks", it.params().blocks());
    };
    CountingFilter => {
        it.params().describe(facts);
        facts.word("overflow", format_args!("{:?}", it.overflow()));
        facts.count("saturated_counters", it.saturated_counters());
    };
    CuckooFilter => {
        facts.count("capacity", it.params().capacity());
        facts.count("buckets", it.params().buckets());
        facts.count("fingerprint_bits", it.params().fingerprint_bits());
        facts.count("saturated_buckets", it.saturated_buckets());
    };
    ElasticFilter => {
        facts.rate("rate", it.params().rate());
        facts.count("items", it.len());
    };
    StateMap => {
        facts.count("capacity", it.params().capacity());
        facts.count("states", it.params().states());
        facts.count("items", it.len());
    };
    DualFilter => {
        let (additions, deletions) = it.params();
        additions.describe(facts);
        facts.count("removals_capacity", deletions.capacity());
        facts.count("removals_slots", deletions.slots());
        facts.count("removals_hashes", deletions.hashes());
    };
    ScalableFilter => {
        facts.count("initial_items", it.params().initial_items());
        facts.rate("rate", it.params().rate());
        facts.count("growth", it.params().growth());
        if let Some(cap) = it.params().memory_cap() {
            facts.count("memory_cap", cap);
        }
        facts.count("stages", it.stage_count() as u64);
        facts.word("stage_variant", format_args!("{:?}", it.params().stages()));
    };
    SlidingFilter => {
        facts.count("window", it.params().window());
        facts.word("expiry", format_args!("{:?}", it.params().expiry()));
        if let Some(ttl) = it.params().ttl() {
            facts.real("ttl", ttl.as_secs_f64(), show_duration(ttl));
        }
    };
    BloomierMap => {
        facts.count("value_bits", it.value_bits());
        facts.count("check_bits", it.params().check_bits());
    };
    (RibbonParams, u64) => {
        facts.rate("rate", it.0.rate());
        facts.count("items", it.1);
    };
    RibbonFilter => (it.params(), it.items()).describe(facts);
    ForeignFilter => {
        facts.count("slots", it.slots());
        facts.count("hashes", it.hashes());
        facts.add("checksum", Value::Flag(false), "none, so damage goes unnoticed");
        if it.format() == Format::Dcso {
            facts.count("attached_bytes", it.attached_data().len() as u64);
        }
        if let Some(weakness) = it.weakness() {
            facts.word("weakness", weakness);
        }
    };
}

impl<C: Counter> Describe for CountMin<C> {
    fn describe(&self, facts: &mut Facts) {
        facts.count("width", self.params().width());
        facts.count("depth", self.params().depth());
        facts.count("counter_bits", size_of::<C>() as u64 * 8);
        facts.word("update", format_args!("{:?}", self.params().update()));
        facts.count("total", self.total());
    }
}
