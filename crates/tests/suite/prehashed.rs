//! The caller's own hash as a key.

use bloomkit::*;

use crate::support::subject::Subject;
use crate::support::*;

/// One to one, so that narrow hashes put no floor under the rate here.
fn scrambled(n: u64) -> u64 {
    let mixed = (n as u32 ^ n as u32 >> 16).wrapping_mul(0x7feb_352d);
    (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b).into()
}

fn fnv(n: u64) -> u64 {
    let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    n.to_le_bytes().iter().fold(0xcbf2_9ce4_8422_2325, step)
}

type Weak = fn(u64) -> u64;

const WEAK: [(&str, Weak); 9] = [
    ("the low 32 bits", scrambled),
    ("the high 32 bits", |n| scrambled(n) << 32),
    ("FxHash", |n| n.wrapping_mul(0x517c_c1b7_2722_0a95)),
    ("FxHash 2", |n| n.wrapping_mul(0xf135_7aea_2e62_a9c5).rotate_left(26)),
    ("FNV", fnv),
    ("a counter", |n| n),
    ("addresses", |n| n << 12),
    ("offsets of a mebibyte", |n| n << 20),
    ("a counter in the high bits", |n| n << 40),
];

fn filled<F: WithRate + Insert + 'static>(keys: &[Prehashed], rate: f64) -> Box<dyn Membership> {
    let mut filter = F::with_rate(keys.len() as u64, rate).unwrap();
    filter.insert_many(keys);
    Box::new(filter)
}

#[test]
fn the_rate_holds_for_weak_hashes() {
    const TRIALS: u64 = 150_000;
    for (name, hash) in WEAK {
        for (items, rate) in [(4_096, 0.01), (50_000, 0.002)] {
            let hashes = Vec::from_iter((0..items + TRIALS).map(hash));
            let (members, non_members) = Prehashed::slice(&hashes).split_at(items as usize);
            let filters = [
                filled::<StandardFilter>(members, rate),
                filled::<BlockedFilter>(members, rate),
                filled::<PagedFilter>(members, rate),
                filled::<CuckooFilter>(members, rate),
                Box::new(RibbonFilter::with_rate(members, rate).unwrap()),
                Box::new(BloomierMap::with_rate(members.iter().map(|key| (key, 0)), rate).unwrap()),
            ];
            for (number, filter) in filters.iter().enumerate() {
                let mut answers = vec![false; non_members.len()];
                filter.contains_many(non_members, &mut answers);
                let passed = answers.iter().filter(|&&found| found).count() as f64 / TRIALS as f64;
                // On top of the queries' noise, a tenth for that of one filter.
                assert!(
                    passed < rate * 1.1 + noise(rate, TRIALS),
                    "{name}, filter {number}: {passed}"
                );
                assert!(members.iter().step_by(7).all(|key| filter.contains(key)));
            }
        }
    }
}

fn at_capacity<F: Subject>(keys: &[Prehashed]) -> (&'static str, Box<dyn Membership>) {
    (std::any::type_name::<F>(), Box::new(F::of(keys)))
}

/// The non-members continue the series, or lie between its members.
#[test]
fn the_rate_holds_for_sequential_and_strided_ids_in_every_variant() {
    const ITEMS: u64 = 10_000;
    const TRIALS: u64 = 40_000;
    for (first, stride) in
        [(0, 1), (1 << 60, 2), (1_700_000_000, 1_000), (7, 1 << 22), (0, 1 << 32)]
    {
        let id = |index: u64| first + index * stride;
        let members = Vec::from_iter((0..ITEMS).map(id).map(Prehashed));
        let later = (ITEMS..).map(id);
        let between = (0..ITEMS).filter(|_| stride > 1).map(|index| id(index) + stride / 2);
        let others = Vec::from_iter(between.chain(later).take(TRIALS as usize).map(Prehashed));

        let builders: [fn(&[Prehashed]) -> _; 14] = [
            at_capacity::<StandardFilter>,
            at_capacity::<AtomicFilter>,
            at_capacity::<CountingFilter>,
            at_capacity::<DualFilter>,
            at_capacity::<BlockedFilter>,
            at_capacity::<PagedFilter>,
            at_capacity::<CuckooFilter>,
            at_capacity::<StateMap>,
            |keys| ("elastic", filled::<ElasticFilter>(keys, 0.01)),
            at_capacity::<ScalableFilter>,
            at_capacity::<SlidingFilter>,
            at_capacity::<CountMin<u8>>,
            at_capacity::<RibbonFilter>,
            at_capacity::<BloomierMap>,
        ];
        for build in builders {
            let (name, filter) = build(&members);
            assert!(finds_all(&*filter, members.iter().copied()), "{name}, stride {stride}");
            let measured = found(&*filter, others.iter().copied()).len() as f64 / TRIALS as f64;
            // On top of the queries' noise, a twentieth for that of one filter.
            let limit = 0.01 * 1.05 + noise(0.01, TRIALS);
            assert!(measured < limit, "{name}, stride {stride}: {measured}");
        }
    }
}

#[test]
fn a_batch_is_mixed_as_its_keys_are_singly_under_any_seed_or_secret() {
    let plain = Params::for_rate(5_000, 0.01).unwrap();
    let seeded = [0, 1, 1 << 32, u64::MAX].map(|seed| plain.with_seed(seed));
    // Runs of ones carry between the halves of a product.
    let runs = (0..64).flat_map(|shift| [u64::MAX << shift, u64::MAX >> shift]);
    let hashes = Vec::from_iter(runs.chain((0..5_000).map(fnv)));
    for params in seeded.into_iter().chain([plain.with_secret(Secret::new([3; 16]))]) {
        for len in [0, 1, 17, 131, hashes.len()] {
            let keys = Prehashed::slice(&hashes[..len]);
            let [mut batched, mut singly] = [(); 2].map(|()| StandardFilter::new(params).unwrap());
            batched.insert_many(keys);
            for key in keys {
                singly.insert(key);
            }
            let mut answers = vec![false; len];
            singly.contains_many(keys, &mut answers);
            assert!(batched == singly && !answers.contains(&false), "{len} keys, {params:?}");
        }
    }
}

#[test]
fn another_seed_gives_other_false_positives() {
    let passing = |seed| {
        let mut filter =
            StandardFilter::new(Params::for_rate(4_096, 0.01).unwrap().with_seed(seed)).unwrap();
        filter.extend((0..4_096).map(Prehashed));
        found(&filter, (4_096..100_000).map(Prehashed))
    };
    let (first, second) = (passing(0), passing(1));
    // About 10 of 960 are expected.
    assert!(first.iter().filter(|key| second.contains(key)).count() < 30);
}

#[test]
fn it_is_one_key_however_it_is_handed_over_and_not_the_integer() {
    struct Row(u64);

    impl Key for Row {
        fn write_key(&self, out: &mut KeyWriter) {
            Prehashed(self.0).write_key(out);
        }
    }

    let (key, secret) = (Prehashed(5), Secret::new([3; 16]));
    assert_eq!(Digest::new(&Box::new(&key), 7), Digest::new(&key, 7));
    assert_eq!(Digest::new(&Row(5), 7), Digest::new(&key, 7));
    assert_ne!(Digest::new(&key, 7), Digest::new(&5, 7));
    assert_eq!(Digest::new(&(key, "a"), 7), Digest::new(&(5, "a"), 7));
    assert_eq!(Digest::new(&(key,), 7), Digest::new(&(5,), 7));
    assert_eq!([secret.digest(&key), secret.digest(&Row(5))], [secret.digest(&5); 2]);
}
