//! The elastic filter beside the other filters that remove keys and grow.

use std::hint::black_box;

use bloomkit::ElasticFilter;
use bloomkit_benches::{SMALL, median, nanoseconds, numbers, ratios};
use scalable_cuckoo_filter::ScalableCuckooFilter;

use crate::growing::Growing;
use crate::heap::Heap;
use crate::{LARGE, MILLION};

type Cuckoo = ScalableCuckooFilter<u64>;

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
        format!("{:.2}", it.peak_bits)
    });
    row("Bits per key, once 99% of those are removed", &|it| format!("{:.0}", it.shrunk_bits));
    row("Members lost among 100,000, once half of all keys are removed", &|it| it.lost.to_string());
    row("Longest call, in µs", &|it| format!("{:.0}", it.longest_call / 1e3));
    speeds();
}

pub fn speeds() {
    for (len, name, turns) in [(SMALL, "100,000", 31), (LARGE, "10 million", 3)] {
        let (keys, others) = (numbers(len, 1), numbers(len.min(MILLION), 2));
        let mut samples = [const { Vec::new() }; 4];
        for _ in 0..turns {
            samples[0].push(times::<ElasticFilter>(&keys, &others, false));
            samples[1].push(times::<ElasticFilter>(&keys, &others, true));
            samples[2].push(times::<qfilter::Filter>(&keys, &others, false));
            // With 10 million keys, it would take longer than all the rest of this program.
            if len == SMALL {
                samples[3].push(times::<Cuckoo>(&keys, &others, false));
            }
        }
        let [single, batch, quotient, cuckoo] = samples.map(|turns| typical_time(&turns));
        let [single, batch, cuckoo] = [single, batch, cuckoo]
            .map(|time| ratios([quotient.zip(time).map(|(peer, own)| peer / own)]));
        println!(
            "| Speed with {name} keys, singly / in batches | {single} / {batch} | 1 | {cuckoo} |"
        );
    }
}

/// The geometric mean of the three calls' median times, if they were measured.
fn typical_time(turns: &[[f64; 3]]) -> Option<f64> {
    let median_of = |call: usize| median(turns.iter().map(|times| times[call]).collect());
    (!turns.is_empty()).then(|| (0..3).map(median_of).product::<f64>().cbrt())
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
    /// The filter lives twice, and each call counts with the shorter of its two times. That leaves out the
    /// moments in which the machine did something else, which even a thread's CPU clock counts on a virtual one.
    fn of<F: Growing>(keys: &[u64]) -> Self {
        let mut times = vec![u32::MAX; 2 * keys.len() - keys.len() / 100];
        Self::once::<F>(keys, &mut times);
        Self::once::<F>(keys, &mut times)
    }

    fn once<F: Growing>(keys: &[u64], times: &mut [u32]) -> Self {
        let (heap, mut filter, mut peak_bits) = (Heap::start(), F::start(), 0f64);
        let mut unfilled = times.iter_mut();
        let mut timed = |keys: &[u64], call: &mut dyn FnMut(u64)| {
            for (&key, time) in keys.iter().zip(&mut unfilled) {
                *time = (*time).min(nanoseconds(|| call(key)) as u32);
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
        let lost = keys[..kept].iter().filter(|&&key| !filter.has(key)).count();
        timed(&keys[kept..half], &mut |key| filter.take(key));

        let longest_call = times.iter().copied().max().unwrap_or(0).into();
        Self { peak_bits, shrunk_bits: heap.bytes() * 8.0 / kept as f64, lost, longest_call }
    }
}
