//! `Shared` beside locks and beside other concurrent filters.
//!
//! Threads ask one key at a time, half of them members, and now and then write. A write is the insert of
//! a new key; or in turn that and its removal, where keys can be removed.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{RwLock as StdLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Instant;

use bloomkit::prelude::*;
use bloomkit::*;
use bloomkit_benches::{RATE, in_turns, numbers, ratios};
use foldhash::fast::{FixedState, FoldHasher, RandomState};
use parking_lot::RwLock;
use pingora_limits::estimator::Estimator;

use crate::SIZES;

const TURNS: usize = 11;
const THREADS: usize = 2;
const CALLS: usize = 500_000;
const DEPTH: u32 = 4;

/// A filter that threads use through `&self`.
trait Service: Send + Sync {
    const REMOVES: bool = false;

    fn start(items: usize) -> Self;
    fn ask(&self, key: u64) -> bool;
    fn put(&self, key: u64);
    fn take(&self, _key: u64) {}
}

macro_rules! services {
    ($($type:ty { |$items:ident| $start:expr; |$it:ident, $key:ident| $ask:expr, $put:expr $(, $take:expr)? })*) => {$(
        impl Service for $type {
            fn start($items: usize) -> Self {
                $start
            }

            #[inline(always)]
            fn ask(&self, $key: u64) -> bool {
                let $it = self;
                $ask
            }

            #[inline(always)]
            fn put(&self, $key: u64) {
                let $it = self;
                _ = $put;
            }

            $(
                const REMOVES: bool = true;

                #[inline(always)]
                fn take(&self, $key: u64) {
                    let $it = self;
                    _ = $take;
                }
            )?
        }
    )*};
}

fn sized<F: WithRate>(items: usize) -> F {
    F::with_rate(items as u64, RATE).expect("it fits")
}

/// Its counters are as wide as pingora's.
fn sketch(items: usize) -> CountMin<u64> {
    CountMinParams::exact(items as u64 / 8, DEPTH).and_then(CountMin::new).expect("it fits")
}

/// foldhash, for a peer that makes its hasher with `Default`.
struct Fold(FoldHasher<'static>);

impl Default for Fold {
    #[inline]
    fn default() -> Self {
        Self(FixedState::default().build_hasher())
    }
}

impl Hasher for Fold {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    #[inline]
    fn write_u64(&mut self, number: u64) {
        self.0.write_u64(number);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

#[inline]
fn read<F>(lock: &StdLock<F>) -> RwLockReadGuard<'_, F> {
    lock.read().expect("no thread has panicked")
}

#[inline]
fn write<F>(lock: &StdLock<F>) -> RwLockWriteGuard<'_, F> {
    lock.write().expect("no thread has panicked")
}

type Fastbloom = fastbloom::AtomicBloomFilter<RandomState>;
type AtomicCuckoo = atomic_cuckoo_filter::CuckooFilter<Fold>;

services! {
    Shared<StandardFilter> { |n| sized(n); |it, key| it.contains(&key), it.insert(&key) }
    Shared<BlockedFilter> { |n| sized(n); |it, key| it.contains(&key), it.insert(&key) }
    Shared<CountingFilter> { |n| sized(n); |it, key| it.contains(&key), it.insert(&key), it.remove(&key) }
    Shared<CuckooFilter> { |n| sized(n); |it, key| it.contains(&key), it.insert(&key), it.remove(&key) }
    Shared<CountMin<u64>> {
        |n| Shared::new(sketch(n));
        |it, key| it.contains_at_least(&key, 9), it.add(&key, 1), it.subtract(&key, 1)
    }
    RwLock<BlockedFilter> {
        |n| RwLock::new(sized(n));
        |it, key| it.read().contains(&key), it.write().insert(&key)
    }
    RwLock<CountingFilter> {
        |n| RwLock::new(sized(n));
        |it, key| it.read().contains(&key), it.write().insert(&key), it.write().remove(&key)
    }
    StdLock<BlockedFilter> {
        |n| StdLock::new(sized(n));
        |it, key| read(it).contains(&key), write(it).insert(&key)
    }
    StdLock<CountingFilter> {
        |n| StdLock::new(sized(n));
        |it, key| read(it).contains(&key), write(it).insert(&key), write(it).remove(&key)
    }
    Fastbloom {
        |n| fastbloom::AtomicBloomFilter::with_false_pos(RATE).hasher(RandomState::default()).expected_items(n);
        |it, key| it.contains(&key), it.insert(&key)
    }
    AtomicCuckoo {
        |n| atomic_cuckoo_filter::CuckooFilterBuilder::default().capacity(n).build().expect("it fits");
        |it, key| it.contains(&key), it.insert(&key), it.remove(&key)
    }
    Estimator {
        |n| Estimator::new(DEPTH as usize, n / 8);
        |it, key| it.get(key) >= 9, it.incr(key, 1), it.decr(key, 1)
    }
}

/// How a filter is used.
#[derive(Clone, Copy)]
struct Load {
    items: usize,
    /// One call in so many is a write.
    stride: usize,
    calls: usize,
}

/// A filter, and the keys that it holds for good.
struct Bench<S> {
    service: S,
    members: u64,
    next_key: u64,
}

impl<S: Service> Bench<S> {
    /// A filter that only takes keys starts half full, and any other nine tenths.
    fn new(items: usize) -> Self {
        let members = if S::REMOVES { items / 10 * 9 } else { items / 2 } as u64;
        let service = S::start(items);
        (0..members).for_each(|key| service.put(key));
        Self { service, members, next_key: 1 << 40 }
    }

    /// Nanoseconds a call, over all threads, from a common start to the last one's end.
    fn run(&mut self, load: Load) -> f64 {
        if !S::REMOVES && self.next_key - (1 << 40) > self.members / 2 {
            *self = Self::new(load.items);
        }
        let (each, ready) = (load.calls / THREADS, AtomicUsize::new(0));
        let (first_key, writes) = (self.next_key, (each / load.stride) as u64);
        self.next_key += writes * THREADS as u64;
        let work = |thread: u64| {
            let asked = Vec::from_iter(
                numbers(each, first_key + thread).iter().map(|n| n % (2 * self.members)),
            );
            // A thread that slept at a barrier would wake too late to meet the other in a short turn.
            ready.fetch_add(1, Relaxed);
            while ready.load(Relaxed) < THREADS {
                std::thread::yield_now();
            }
            let began = Instant::now();
            black_box(serve(&self.service, &asked, load.stride, first_key + thread * writes));
            (began, Instant::now())
        };
        let spans = std::thread::scope(|scope| {
            let threads = Vec::from_iter((0..THREADS as u64).map(|n| scope.spawn(move || work(n))));
            Vec::from_iter(
                threads.into_iter().map(|thread| thread.join().expect("it has not panicked")),
            )
        });
        let whole = spans.into_iter().reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)));
        whole.map_or(0.0, |(began, ended)| (ended - began).as_nanos() as f64 / load.calls as f64)
    }
}

#[inline(never)]
fn serve<S: Service>(service: &S, asked: &[u64], stride: usize, first_key: u64) -> usize {
    let mut found = 0;
    for (round, keys) in (0..).zip(asked.chunks(stride)) {
        found += keys[1..].iter().filter(|&&key| service.ask(key)).count();
        if S::REMOVES && round % 2 == 1 {
            service.take(first_key + round - 1);
        } else {
            service.put(first_key + round);
        }
    }
    found
}

/// With few writes and with half, the rival's time over ours for each size.
type Speeds = [[f64; SIZES.len()]; 2];

fn race<Ours: Service, Rival: Service>() -> Speeds {
    let mut speeds = Speeds::default();
    for (size, items) in SIZES.into_iter().enumerate() {
        let (mut ours, mut rival) = std::thread::scope(|scope| {
            let rival = scope.spawn(|| Bench::<Rival>::new(items));
            (Bench::<Ours>::new(items), rival.join().expect("it has not panicked"))
        });
        for (speeds, stride) in speeds.iter_mut().zip([20, 2]) {
            // No more writes than a filter that only takes keys has room for.
            let calls = if Ours::REMOVES { CALLS } else { CALLS.min(items / 2 * stride) };
            let load = Load { items, stride, calls };
            let (ours, theirs) = in_turns(TURNS, || ours.run(load), || rival.run(load));
            speeds[size] = theirs / ours;
        }
    }
    speeds
}

/// The standard library's lock tends to win with few writes, and parking_lot's with many, so each
/// figure is for the one that does better against us.
fn race_with_locks<F: Shareable>() -> Speeds
where
    Shared<F>: Service,
    StdLock<F>: Service,
    RwLock<F>: Service,
{
    let mut speeds = race::<Shared<F>, StdLock<F>>();
    let others = race::<Shared<F>, RwLock<F>>();
    for (speed, &other) in speeds.as_flattened_mut().iter_mut().zip(others.as_flattened()) {
        *speed = speed.min(other);
    }
    speeds
}

fn print_row(ours: &str, rival: &str, speeds: Speeds) {
    let [few, half] = speeds.map(|sizes| ratios(sizes.map(Some)));
    println!("| {ours} | {rival} | {few} | {half} |");
}

pub fn print() {
    println!("| Ours | Peer | 5% writes | 50% writes |\n|---|---|--:|--:|");
    let (lock, fastbloom) = ("the same filter in a lock", "fastbloom atomic + foldhash");
    print_row("blocked", lock, race_with_locks::<BlockedFilter>());
    print_row("counting", lock, race_with_locks::<CountingFilter>());
    print_row("blocked", fastbloom, race::<Shared<BlockedFilter>, Fastbloom>());
    print_row("standard", fastbloom, race::<Shared<StandardFilter>, Fastbloom>());
    let cuckoo = race::<Shared<CuckooFilter>, AtomicCuckoo>();
    print_row("cuckoo", "atomic-cuckoo-filter + foldhash", cuckoo);
    print_row("count-min", "pingora-limits", race::<Shared<CountMin<u64>>, Estimator>());
}
