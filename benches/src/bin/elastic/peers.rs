//! The elastic filter beside the other filters that remove keys and grow.

use std::hint::black_box;

use bloomkit::ElasticFilter;
use bloomkit_benches::{SMALL, median, nanoseconds, numbers, ratio};
use scalable_cuckoo_filter::ScalableCuckooFilter;

use crate::growing::Growing;
use crate::meters::{Heap, cpu_time};
use crate::{LARGE, MILLION};

type Cuckoo = ScalableCuckooFilter<u64>;

/// So many calls are timed together in the search for the longest, since the clock is a system call.
const CALLS_PER_READING: usize = 16;

pub fn print() {
    let keys = numbers(LARGE, 1);
    let lives = [
        Life::of::<ElasticFilter>(&keys),
        Life::of::<qfilter::Filter>(&keys),
        Life::of::<Cuckoo>(&keys),
    ];
    let row = |name: &str, cell: &dyn Fn(&Life) -> String| {
        println!("| {name} | {} |", lives.each_ref().map(cell).join(" | "));
    };
    println!("| | elastic | qfilter | scalable_cuckoo_filter |\n|---|--:|--:|--:|");
    row("Most bits per key, while growing from 1 to 10 million keys", &|it| {
        format!("{:.1}", it.peak_bits)
    });
    row("Bits per key, once 99% of those are removed", &|it| format!("{:.0}", it.shrunk_bits));
    row("Members lost, once half are removed", &|it| it.lost.to_string());
    row("Longest call, in µs of CPU time", &|it| format!("{:.0}", it.longest_call / 1e3));
    speeds();
}

pub fn speeds() {
    for (len, name, turns) in [(SMALL, "100,000", 31), (LARGE, "10 million", 3)] {
        let (keys, others) = (numbers(len, 1), numbers(len.min(MILLION), 2));
        let mut samples = [const { Vec::new() }; 4];
        for turn in 0..turns {
            samples[0].push(times::<ElasticFilter>(&keys, &others, false));
            samples[1].push(times::<ElasticFilter>(&keys, &others, true));
            samples[2].push(times::<qfilter::Filter>(&keys, &others, false));
            // It takes several times as long as the others together.
            if turn < turns / 3 {
                samples[3].push(times::<Cuckoo>(&keys, &others, false));
            }
        }
        let medians = samples
            .map(|all| [0, 1, 2].map(|call| median(all.iter().map(|it| it[call]).collect())));
        eprintln!(
            "{name} keys; ns to insert, look up and remove; single, batch, peers: {medians:.0?}"
        );
        let [single, batch, quotient, cuckoo] =
            medians.map(|calls| calls.iter().product::<f64>().cbrt());
        let [single, batch, cuckoo] = [single, batch, cuckoo].map(|time| ratio(quotient / time));
        println!(
            "| Speed with {name} keys, singly / in batches | {single} / {batch} | 1 | {cuckoo} |"
        );
    }
}

/// The nanoseconds of an insert while the filter grows, of a lookup when half are hits, and of a removal
/// while it empties.
fn times<F: Growing>(keys: &[u64], others: &[u64], in_batches: bool) -> [f64; 3] {
    let (mut filter, mut answers) = (F::start(), vec![false; others.len()]);
    let members = Vec::from_iter(keys.iter().copied().step_by(keys.len() / others.len()));
    let insert = nanoseconds(|| match in_batches {
        true => filter.add_all(keys),
        false => keys.iter().for_each(|&key| filter.add(key)),
    });
    let lookup = nanoseconds(|| {
        for asked in [&members[..], others] {
            match in_batches {
                true => filter.has_all(asked, black_box(&mut answers)),
                false => _ = black_box(asked.iter().filter(|&&key| filter.has(key)).count()),
            }
        }
    });
    let remove = nanoseconds(|| match in_batches {
        true => filter.take_all(keys),
        false => keys.iter().for_each(|&key| filter.take(key)),
    });
    black_box(filter);
    [insert / keys.len() as f64, lookup / (2 * others.len()) as f64, remove / keys.len() as f64]
}

/// What happens while a filter grows to all the keys, and shrinks to a hundredth of them.
struct Life {
    peak_bits: f64,
    shrunk_bits: f64,
    lost: usize,
    longest_call: f64,
}

impl Life {
    fn of<F: Growing>(keys: &[u64]) -> Self {
        let (heap, mut filter) = (Heap::start(), F::start());
        let (mut peak_bits, mut longest_call) = (0f64, 0f64);
        let mut timed = |keys: &[u64], call: &mut dyn FnMut(u64)| {
            let mut before = cpu_time();
            for few in keys.chunks(CALLS_PER_READING) {
                few.iter().for_each(|&key| call(key));
                let now = cpu_time();
                (longest_call, before) = (longest_call.max(now - before), now);
            }
        };
        for (step, some) in keys.chunks(1_024).enumerate() {
            timed(some, &mut |key| filter.add(key));
            let (peak, len) = (heap.take_peak(), step * 1_024);
            if len >= MILLION {
                peak_bits = peak_bits.max(peak * 8.0 / len as f64);
            }
        }
        let (half, kept) = (keys.len() / 2, keys.len() / 100);
        timed(&keys[half..], &mut |key| filter.take(key));
        let lost = keys[..half].iter().filter(|&&key| !filter.has(key)).count();
        timed(&keys[kept..half], &mut |key| filter.take(key));
        Self { peak_bits, shrunk_bits: heap.bytes() * 8.0 / kept as f64, lost, longest_call }
    }
}
