//! Real threads against an exact model. The keys and each thread's calls are seeded; their order is the
//! machine's. Under Miri the same tests run on a few keys.

#![cfg(not(bloomkit_loom))]

mod whole;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use bloomkit::*;

const THREADS: u64 = if cfg!(miri) { 2 } else { 4 };
const KEYS: u64 = if cfg!(miri) { 12 } else { 40_000 };

/// So low that a test meets no false positive.
const RATE: f64 = if cfg!(miri) { 1e-4 } else { 1e-9 };

/// What `work` returns on each thread, given its number.
fn race<T: Send>(work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    let (start, work) = (&Barrier::new(THREADS as usize), &work);
    std::thread::scope(|scope| {
        let run = |number| {
            scope.spawn(move || {
                start.wait();
                work(number)
            })
        };
        let threads = Vec::from_iter((0..THREADS).map(run));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn sized<F: WithRate>(items: u64) -> F {
    F::with_rate(items, RATE).unwrap()
}

fn sketch(update: Update) -> CountMin<u32> {
    CountMin::new(CountMinParams::exact(KEYS * 16, 8).unwrap().with_update(update)).unwrap()
}

fn paged_stages(items: u64) -> ScalableFilter {
    ScalableFilter::new(ScalableParams::for_rate(items, RATE).unwrap().with_stages(Stages::Paged))
        .unwrap()
}

/// All threads insert all keys, in step. Whoever is ahead does the work, so the others catch up.
fn new_to_one<F: Shareable>(empty: F) {
    for if_absent in [false, true] {
        let shared = Shared::new(empty.clone());
        let insert =
            |key| if if_absent { shared.insert_if_absent(&key) } else { shared.insert(&key) };
        let news = race(|_| Vec::from_iter((0..KEYS).map(insert)));
        for key in 0..KEYS {
            assert_eq!(news.iter().filter(|new| new[key as usize]).count(), 1, "key {key}");
            assert!(shared.contains(&key));
        }
    }
}

/// Each thread inserts keys of its own, and asks for those that the next has finished. The first also
/// saves the filter now and then.
fn no_false_negatives<F: Shareable>(empty: F) -> F {
    let (shared, each) = (Shared::new(empty), KEYS / THREADS);
    let done = Vec::from_iter((0..THREADS).map(|_| AtomicU64::new(0)));
    race(|thread| {
        let (mut rng, next) = (fastrand::Rng::with_seed(thread), (thread + 1) % THREADS);
        for step in 0..each {
            shared.insert(&(thread * each + step));
            done[thread as usize].store(step + 1, SeqCst);
            let theirs = next * each..next * each + done[next as usize].load(SeqCst);
            assert!(theirs.is_empty() || shared.contains(&rng.u64(theirs.clone())));
            if thread == 0 && step % (each / 2) == 2 {
                let saved = F::from_bytes(&shared.to_bytes()).unwrap();
                assert!(saved.contains_each(theirs.clone()).all(|(_, found)| found));
                assert!(shared.contains_each(theirs).all(|(_, found)| found));
            }
        }
    });
    let filter = shared.into_inner();
    assert!((0..KEYS).all(|key| filter.contains(&key)));
    filter
}

/// For the variants whose bytes do not depend on the order.
fn same_bytes<F: Shareable + PartialEq>(mut plain: F) {
    new_to_one(plain.clone());
    let raced = no_false_negatives(plain.clone());
    plain.insert_many(&Vec::from_iter(0..KEYS));
    assert!(raced == plain);
}

#[test]
fn standard() {
    same_bytes::<StandardFilter>(sized(KEYS));
}

#[test]
fn blocked() {
    same_bytes::<BlockedFilter>(sized(KEYS));
    // Crowded, so that threads often meet in a block.
    no_false_negatives(BlockedFilter::with_rate(KEYS, 0.1).unwrap());
}

#[test]
fn paged() {
    same_bytes::<PagedFilter>(sized(KEYS));
}

#[test]
fn dual() {
    same_bytes::<DualFilter>(sized(KEYS));
}

#[test]
fn counting() {
    same_bytes::<CountingFilter>(sized(KEYS));
}

#[test]
fn count_min() {
    same_bytes(sketch(Update::All));
    new_to_one(sketch(Update::Conservative));
}

#[test]
fn cuckoo() {
    new_to_one::<CuckooFilter>(sized(KEYS * THREADS));
    no_false_negatives::<CuckooFilter>(sized(KEYS));
    no_false_negatives::<CuckooFilter>(sized(if cfg!(miri) { KEYS - 3 } else { KEYS / 6 }));
}

#[test]
fn elastic() {
    same_bytes::<ElasticFilter>(sized(1));
    churn::<ElasticFilter>(sized(1), 14, 10);
}

/// Pages split and join under the lookups. The filter has no `unsafe` code for Miri to check.
#[test]
#[cfg(not(miri))]
fn an_elastic_filter_finds_its_members_while_it_grows_and_shrinks() {
    let (members, others) = (Vec::from_iter(0..1_000u64), Vec::from_iter(1_000..250_000u64));
    let start = ElasticFilter::from_iter(&members);
    let shared = Shared::new(start.clone());
    std::thread::scope(|scope| {
        let writers = Vec::from_iter(others.chunks(others.len() / 2).map(|keys| {
            scope.spawn(|| {
                shared.insert_many(keys);
                assert_eq!(shared.remove_many(keys).absent, 0);
            })
        }));
        while !writers.iter().all(|writer| writer.is_finished()) {
            assert!(members.iter().all(|key| shared.contains(key)));
        }
    });
    assert_eq!(shared.into_inner(), start);
}

#[test]
fn scalable() {
    for empty in [sized(2), paged_stages(4)] {
        new_to_one::<ScalableFilter>(empty.clone());
        assert!(!no_false_negatives(empty).is_overfull());
    }
}

#[test]
fn a_scalable_filter_may_be_cleared_while_it_is_asked_and_grows() {
    let shared = Shared::new(sized::<ScalableFilter>(2));
    shared.insert_many(&[1, 2, 3, 4, 5, 6, 7, 8, 9]);
    let before = shared.snapshot();
    race(|thread| {
        for key in 0..KEYS / 2 {
            match (thread, key % 500) {
                (0, 3) => shared.clear(),
                _ => _ = shared.insert(&(key, thread)),
            }
        }
    });
    assert!((1..10).all(|key| before.contains(&key) && !shared.contains(&key)));
    assert!(ScalableFilter::from_bytes(&shared.to_bytes()).is_ok_and(|it| !it.is_overfull()));
}

#[test]
fn sliding() {
    new_to_one::<SlidingFilter>(sized(KEYS * THREADS));
    no_false_negatives::<SlidingFilter>(sized(KEYS));
}

#[test]
fn a_key_that_is_renewed_is_found_through_every_advance() {
    let params = SlidingParams::for_ttl(9, RATE, Duration::from_secs(2)).unwrap();
    let shared = Shared::new(SlidingFilter::new(params).unwrap());
    shared.insert("kept");
    race(|thread| {
        for second in 0..KEYS / 2 {
            if thread == 0 {
                shared.advance_to(Duration::from_secs(2 * second));
                shared.insert("kept");
            }
            assert!((0..3).all(|_| shared.contains("kept")));
        }
    });
}

#[test]
fn a_window_advances_once_for_every_half_of_it() {
    let shared = Shared::new(sized::<SlidingFilter>(10));
    race(|thread| (0..KEYS / THREADS).for_each(|key| _ = shared.insert(&(thread, key))));
    // The inserts since the last advance are the third field of the header.
    assert_eq!(u64::from(shared.to_bytes()[56]), KEYS % 5);
}

/// Some keys stay, while each thread inserts and removes others, so many copies at a time.
fn churn<F: Shareable + PartialEq>(empty: F, kept: u64, copies: usize)
where
    for<'a> &'a Shared<F>: Remove,
{
    let shared = Shared::new(empty.clone());
    shared.insert_many(&Vec::from_iter(0..kept));
    race(|thread| {
        for round in 0..KEYS / copies as u64 {
            let ours = vec![(thread, round); copies];
            shared.insert_many(&ours);
            assert!((0..4).all(|step| shared.contains(&((round * 4 + step) % kept))));
            assert_eq!(Remove::remove_many(&mut &shared, &ours).removed, copies as u64);
        }
    });
    assert_eq!(Remove::remove_many(&mut &shared, &Vec::from_iter(0..kept)).removed, kept);
    assert!(shared.into_inner() == empty);
}

#[test]
fn no_member_is_reported_absent_while_others_come_go_and_move() {
    churn::<CountingFilter>(sized(20), 8, 1);
    // Small and nearly full, so that most inserts move a member; and then so that they fold and stash.
    for (kept, copies) in [(25, 1), (14, 4), (14, 10), (34, 1)] {
        churn::<CuckooFilter>(sized(22), kept, copies);
        // A search that fails takes Miri many seconds.
        if cfg!(miri) {
            break;
        }
    }
}

#[test]
fn no_count_is_lost() {
    for update in [Update::All, Update::Conservative] {
        let shared = Shared::new(sketch(update));
        race(|_| (0..KEYS).for_each(|step| _ = shared.add(&(step % 2), 3)));
        assert_eq!(
            [0, 1].map(|key| shared.count(&key)),
            [Count::AtMost(KEYS * THREADS * 3 / 2); 2]
        );
        assert_eq!(shared.inspect(CountMin::total), KEYS * THREADS * 3);
    }
}

#[test]
fn what_is_in_flight_is_never_counted_too_low() {
    let empty = CountMin::<u8>::new(CountMinParams::exact(3, 2).unwrap()).unwrap();
    let shared = Shared::new(empty.clone());
    race(|thread| {
        for _ in 0..KEYS {
            assert!(shared.add(&thread, 5).may_reach(5) && shared.contains_at_least(&thread, 5));
            shared.subtract(&thread, 5).unwrap();
        }
    });
    assert_eq!(shared.into_inner(), empty);
}

#[test]
fn a_halving_and_a_union_lose_no_racing_count() {
    let empty = CountMin::<u64>::new(CountMinParams::exact(3, 2).unwrap()).unwrap();
    let shared = Shared::new(empty.clone());
    race(|_| {
        for _ in 0..KEYS / 12 {
            shared.add("brian", 1);
            shared.union_with(&empty).unwrap();
        }
    });
    assert_eq!(shared.count("brian"), Count::AtMost(KEYS / 12 * THREADS));
    race(|thread| if thread == 0 { shared.halve() } else { assert!(shared.contains("brian")) });
    assert_eq!(shared.count("brian"), Count::AtMost(KEYS / 12 * THREADS / 2));
}

#[test]
fn a_thread_that_panics_leaves_it_usable() {
    struct Faulty;

    impl Key for Faulty {
        fn write_key(&self, _: &mut KeyWriter) {
            std::panic::resume_unwind(Box::new(()))
        }
    }

    let shared = Shared::new(sized::<CuckooFilter>(9));
    assert!(catch_unwind(|| shared.insert(&Faulty)).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| shared.inspect(|it| it.contains(&Faulty)))).is_err());
    shared.insert_many(&["brian"; 2]);
    assert_eq!(shared.snapshot().count("brian"), Count::AtMost(2));
}

#[test]
fn lookups_go_on_while_the_filter_is_lent() {
    let shared = Shared::new(sized::<CuckooFilter>(9));
    shared.insert_many(&["brian"; 9]);
    let ask = |_| shared.contains_at_least("brian", 9) && !shared.contains("reg");
    assert!(shared.inspect(|_| race(ask)).iter().all(|&is_right| is_right));
}

/// For Miri: the unchecked reads and writes of the plain filters.
#[test]
fn plain_filters_stay_within_their_memory() {
    fn fill<F: WithRate + Insert + Store>() -> F {
        let (mut filter, keys) = (F::with_rate(140, 0.01).unwrap(), Vec::from_iter(0..131));
        filter.insert_many(Prehashed::slice(&keys));
        filter.insert("brian");
        let (loaded, mut answers) = (F::from_bytes(&filter.to_bytes()).unwrap(), [false; 131]);
        loaded.contains_many(Prehashed::slice(&keys), &mut answers);
        assert!(!answers.contains(&false) && loaded.contains("brian"));
        loaded
    }
    assert_eq!(StandardFilter::from(fill::<AtomicFilter>().clone()), fill());
    assert_eq!(fill::<CountingFilter>().remove("brian"), Removal::Removed);
    assert_eq!(fill::<CuckooFilter>().remove("brian"), Removal::Removed);
    fill::<PagedFilter>();
    let blocked = fill::<BlockedFilter>();
    let shifted = [&[0], blocked.as_bits()].concat();
    assert!(BlockedView::from_bits(blocked.params(), &shifted[1..]).unwrap().contains("brian"));
}
