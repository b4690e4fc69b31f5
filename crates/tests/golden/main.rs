//! Files of format version 1. They are never written again: a release that cannot read one whole
//! has broken a promise.

mod foreign;
mod keyed;
mod keys;
mod patches;
mod sizes;

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bloomkit::any::AnyFilter;
use bloomkit::*;

const SEED: u64 = 0x0123_4567_89ab_cdef;
const METADATA: &[u8] = b"golden";

/// Every file holds the numbers below 40, and these.
const WORDS: [&str; 3] = ["brian", "", "Größe"];

fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("v1").join(name)
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(path_of(name)).unwrap()
}

fn golden(name: &str, written: &[u8]) -> Vec<u8> {
    let bytes = read(name);
    assert!(bytes == written, "{name} is no longer what the same calls write");
    bytes
}

fn filled<F: Insert + Store>(empty: Result<F, Error>) -> F {
    let mut filter = empty.unwrap();
    filter.insert_many(&Vec::from_iter(0..40));
    filter.insert_many(&WORDS);
    filter.set_metadata(METADATA).unwrap();
    filter
}

fn pin<F: Membership + Store + PartialEq + Debug>(name: &str, filter: &F) {
    let loaded = F::from_bytes(&golden(name, &filter.to_bytes())).unwrap();
    assert_eq!(&loaded, filter);
    assert!(AnyFilter::load(path_of(name)).unwrap().to_bytes() == read(name));
    assert!(
        (0..40).all(|key| loaded.contains(&key)) && WORDS.iter().all(|key| loaded.contains(key))
    );
    assert_eq!((loaded.seed(), loaded.metadata()), (SEED, METADATA));
}

fn shape() -> Params {
    Params::exact(421, 5).unwrap().with_seed(SEED)
}

#[test]
fn standard() {
    pin("standard.bloom", &filled(StandardFilter::new(shape())));
    pin("standard.bloom", &filled(AtomicFilter::new(shape())));
}

#[test]
fn compressed() {
    let sparse = filled(StandardFilter::new(Params::exact(20_001, 3).unwrap().with_seed(SEED)));
    let mut dense = filled(StandardFilter::new(Params::exact(2_001, 3).unwrap().with_seed(SEED)));
    dense.extend(1_000..3_000);
    for (name, filter) in [("sparse.bloom", sparse), ("dense.bloom", dense)] {
        let bytes = golden(name, &filter.to_compressed_bytes());
        assert!(FileInfo::peek(&bytes).unwrap().is_compressed());
        assert_eq!(StandardFilter::from_bytes(&bytes).unwrap(), filter);
    }
}

#[test]
fn counting() {
    let mut filter = filled(CountingFilter::with_overflow(shape(), Overflow::Decrement));
    filter.insert_many(&["brian"; 20]);
    pin("counting.bloom", &filter);
}

#[test]
fn dual() {
    let mut filter = filled(DualFilter::new(shape(), Params::exact(200, 9).unwrap()));
    filter.insert("deleted");
    filter.remove("deleted");
    pin("dual.bloom", &filter);
}

#[test]
fn blocked() {
    let params = BlockedParams::for_memory(43, 96).unwrap().with_seed(SEED);
    pin("blocked.bloom", &filled(BlockedFilter::new(params)));
}

#[test]
fn paged() {
    // Full enough that keys meet in lines, and reach the last of a page.
    for (name, items) in
        [("paged-1.bloom", 8_000), ("paged-2.bloom", 2_200), ("paged-3.bloom", 700)]
    {
        let params = PagedParams::for_memory(items, 3 * 4_096).unwrap().with_seed(SEED);
        let mut filter = filled(PagedFilter::new(params));
        filter.extend(1_000..1_600);
        assert_eq!(name, format!("paged-{}.bloom", params.lines()));
        pin(name, &filter);
        let file = PagedFile::open(path_of(name)).unwrap();
        assert!(
            (1_000..1_600).all(|key| file.try_contains(&key).unwrap()) && file.verify().is_ok()
        );
    }
}

/// `bloomkit build --variant paged --rate 1e-6 --ignore-case`, of the lines "Key 0" to "Key 2999".
#[test]
fn paged_by_the_program() {
    let file = PagedFile::open(path_of("paged-program.bloom")).unwrap();
    let rules = text::TextRules::from_metadata(file.metadata()).unwrap();
    let holds = |number| rules.look_up(&file, &format!("KEY {number}")).unwrap();
    assert!((0..3_000).all(holds) && !(3_000..6_000).any(holds));
    assert!(file.load().unwrap().to_bytes() == read("paged-program.bloom"));
}

/// Both have had the numbers from 1,000 to 1,099 added in place. The second was cut off when their log
/// was on the disk, and half of one page.
#[test]
fn paged_in_place() {
    let params = PagedParams::for_memory(700, 3 * 4_096).unwrap().with_seed(SEED);
    let mut expected = filled(PagedFilter::new(params));
    expected.extend(1_000..1_100);
    assert_eq!(PagedFilter::from_bytes(&read("in-place.bloom")).unwrap(), expected);
    assert_eq!(PagedFile::open(path_of("in-place.bloom")).unwrap().load().unwrap(), expected);

    // The next writer finishes what the log holds.
    let (torn, path) = (read("in-place-torn.bloom"), tempfile::NamedTempFile::new().unwrap());
    assert!(PagedFilter::from_bytes(&torn).unwrap().contains_each(0..40).all(|(_, found)| found));
    std::fs::write(&path, torn).unwrap();
    PagedWriter::open(&path).unwrap().insert("brian").unwrap();
    assert_eq!(PagedFile::open(&path).unwrap().load().unwrap(), expected);
}

#[test]
fn cuckoo() {
    let params = CuckooParams::for_rate(600, 0.01).unwrap().with_seed(SEED);
    let mut filter = filled(CuckooFilter::new(params));
    filter.extend(1_000..1_550);
    pin("cuckoo.bloom", &filter);

    filter.insert_many(&["brian"; 20]);
    filter.extend(2_000..2_400);
    assert!(filter.saturated_buckets() > 0);
    pin("cuckoo-overfull.bloom", &filter);
}

/// The numbers below 1,000 were inserted five times over, which left buckets saturated.
#[test]
fn cuckoo_with_repeats_in_its_cells() {
    let bytes = read("more/cuckoo-repeats.bloom");
    let mut filter = CuckooFilter::from_bytes(&bytes).unwrap();
    assert!(filter.to_bytes() == bytes);
    for left in (1..=5).rev() {
        assert!((0..1_000).all(|key| filter.count(&key).may_reach(left) && filter.contains(&key)));
        assert_eq!(filter.remove_many(&Vec::from_iter(0..1_000)).absent, 0);
    }
}

/// So many keys have nine copies that their entries need the extended form.
#[test]
fn cuckoo_with_a_crowded_side_table() {
    let bytes = read("more/cuckoo-crowded.bloom");
    let mut filter = CuckooFilter::from_bytes(&bytes).unwrap();
    assert!(bytes[14] == 2 && filter.to_bytes() == bytes);
    let is_early = |key: &u64| Digest::new(key, 0).value() < u64::MAX / 2;
    let keys = Vec::from_iter((0..).filter(is_early).take(330));
    assert!(keys.iter().all(|key| filter.count(key) == Count::AtMost(9)));
    (0..9).for_each(|_| _ = filter.remove_many(&keys));
    assert_eq!(filter, CuckooFilter::new(filter.params()).unwrap());
}

#[test]
fn elastic() {
    let params = ElasticParams::for_rate(0.01).unwrap().with_seed(SEED);
    let mut filter = filled(ElasticFilter::new(params));
    filter.extend(1_000..3_000);
    filter.insert_many(&["brian"; 20]);
    pin("elastic.bloom", &filter);
}

/// It has held so many keys that its entries got longer, and keeps some of both lengths.
#[test]
fn elastic_that_has_grown_and_shrunk() {
    let params = ElasticParams::for_rate(1.0 / 128.0).unwrap().with_seed(SEED);
    let (mut filter, passing) =
        (filled(ElasticFilter::new(params)), Vec::from_iter(1_000..1_060_000));
    filter.insert_many(&passing);
    filter.remove_many(&passing[100..passing.len() - 100]);
    pin("elastic-shrunk.bloom", &filter);
}

/// The digests were worked out from the specification, in Python.
#[test]
fn prehashed() {
    let digest = |hash, seed| Digest::new(&Prehashed(hash), seed).value();
    let digests = [digest(0, 0), digest(1, 0), digest(u64::MAX, SEED), digest(5 << 32, u64::MAX)];
    assert_eq!(
        digests,
        [
            0xab24_5cd8_c11a_92f9,
            0x6f85_2b25_107d_7909,
            0x667f_fb1d_8ecd_cc29,
            0x6030_6a9b_7bb0_958d
        ]
    );
    let mut filter = filled(StandardFilter::new(shape()));
    filter.extend((0..10).map(Prehashed));
    pin("more/prehashed.bloom", &filter);
}

#[test]
fn state_map() {
    let params = StateMapParams::for_rate(100, 10, 0.001).unwrap().with_seed(SEED);
    let mut map = StateMap::new(params).unwrap();
    (0..40).for_each(|key| map.insert(&key, key % 10).unwrap());
    map.sweep();
    // The last has more copies than its buckets hold, and in several states.
    WORDS
        .iter()
        .chain(&["Größe"; 9])
        .zip(0..)
        .for_each(|(key, n)| map.insert(key, n % 10).unwrap());
    map.set_metadata(METADATA).unwrap();
    pin("statemap.bloom", &map);
    assert!((0..40).all(|key| map.get(&key) == Lookup::State(key % 10)));
    assert_eq!((map.get("Größe"), map.sweep()), (Lookup::Unknown, 40));
}

#[test]
fn ribbon() {
    let numbers = (0..40).chain(1_000..6_000).map(|number: u64| number.to_le_bytes().to_vec());
    let keys = Vec::from_iter(numbers.chain(WORDS.map(Vec::from)));
    // At the first rate, shards differ in their bits. At the second, a slot has over eight.
    for (name, rate) in [("ribbon.bloom", 0.012), ("ribbon-strict.bloom", 1e-6)] {
        let params = RibbonParams::for_rate(rate).unwrap().with_seed(SEED);
        let mut filter = RibbonFilter::new(&keys, params).unwrap();
        filter.set_metadata(METADATA).unwrap();
        pin(name, &filter);
        let (file, mut answers) =
            (RibbonFile::open(path_of(name)).unwrap(), vec![false; keys.len()]);
        file.try_contains_many(&keys, &mut answers).unwrap();
        assert!(!answers.contains(&false) && filter.contains_each(&keys).all(|(_, found)| found));
    }
}

#[test]
fn scalable_of_paged_stages() {
    let params = ScalableParams::for_rate(2, 1e-6).unwrap().with_stages(Stages::Paged);
    let mut filter = filled(ScalableFilter::new(params.with_seed(SEED)));
    filter.extend(1_000..2_500);
    assert!(filter.stage_count() > 1);
    pin("scalable-paged.bloom", &filter);
}

#[test]
fn sliding_by_time() {
    let params = SlidingParams::for_ttl(100, 0.01, Duration::from_secs(60)).unwrap();
    let mut filter = filled(SlidingFilter::new(params.with_seed(SEED)));
    filter.advance_to(Duration::from_secs(1_000));
    filter.advance_to(Duration::from_secs(1_040));
    pin("sliding-ttl.bloom", &filter);
}

#[test]
fn scalable() {
    let params = ScalableParams::for_rate(2, 0.01).unwrap().with_growth(3).unwrap();
    let params = params.with_memory_cap(1 << 20).with_seed(SEED);
    pin("scalable.bloom", &filled(ScalableFilter::new(params)));
}

#[test]
fn sliding() {
    let params = SlidingParams::for_rate(50, 0.01).unwrap().with_seed(SEED);
    pin("sliding.bloom", &filled(SlidingFilter::new(params)));
}

#[test]
fn count_min() {
    let params = CountMinParams::exact(31, 3).unwrap().with_update(Update::Conservative);
    let mut sketch = filled(CountMin::<u16>::new(params.with_seed(SEED)));
    sketch.add("brian", 1_000);
    pin("countmin.bloom", &sketch);
}

#[test]
fn count_min_of_the_other_widths() {
    let params = CountMinParams::exact(31, 3).unwrap().with_seed(SEED);
    pin("more/countmin-8.bloom", &filled(CountMin::<u8>::new(params)));
    pin("more/countmin-32.bloom", &filled(CountMin::<u32>::new(params)));
    pin("more/countmin-64.bloom", &filled(CountMin::<u64>::new(params)));
}

/// Many arrays of cells give the same values, so which one a build finds is not pinned.
#[test]
fn bloomier() {
    let bytes = read("bloomier.bloom");
    let map = BloomierMap::from_bytes(&bytes).unwrap();
    assert!((0..40).all(|key| map.get(&key) == Some(key * 3)));
    assert!(WORDS.iter().all(|word| map.get(word) == Some(word.len() as u32)));
    assert_eq!(map.params(), BloomierParams::for_rate(0.001).unwrap().with_seed(SEED));
    assert!(map.metadata() == METADATA && map.to_bytes() == bytes);
}

/// From 65,536 keys on, a key's cells lie near each other.
#[test]
fn bloomier_of_many_keys() {
    let bytes = read("bloomier-large.bloom");
    let map = BloomierMap::from_bytes(&bytes).unwrap();
    assert!((0..66_000).all(|key| map.get(&key) == Some(key % 2)));
    assert!(WORDS.iter().all(|word| map.get(word) == Some(1)) && map.to_bytes() == bytes);
}

#[test]
fn retouched() {
    // "extra" has a bit to itself, so clearing it loses none of the pinned keys.
    let mut filter = filled(StandardFilter::new(shape()));
    filter.insert("extra");
    let keys = |words: &[&str]| Vec::from_iter(words.iter().map(|word| word.as_bytes().to_vec()));
    let mut members = keys(&WORDS);
    members.extend((0..40u64).map(|n| n.to_le_bytes().to_vec()));
    let (retouched, report) = filter.retouch(&keys(&["extra"]), Some(&members)).unwrap();
    assert_eq!(report.cleared_bits, 1);
    pin("retouched.bloom", &retouched);
}

#[test]
fn serde_forms() {
    let filter = filled(StandardFilter::new(shape()));
    let bincode = golden("standard.bincode", &bincode1::serialize(&filter).unwrap());
    assert_eq!(StandardFilter::from_bincode(&bincode).unwrap(), filter);
    let json = golden("standard.json", &serde_json::to_vec(&filter).unwrap());
    assert_eq!(serde_json::from_slice::<StandardFilter>(&json).unwrap(), filter);
}

/// Filters that are sized apart, on any CPU, must be able to merge.
#[test]
fn paged_sizes() {
    let shape =
        |items, rate| PagedParams::for_rate(items, rate).map(|p| (p.pages(), p.lines())).unwrap();
    assert_eq!([shape(1, 0.99), shape(1_000, 1e-9)], [(1, 1), (2, 2)]);
    assert_eq!([shape(1_000_000, 0.01), shape(1_000_000, 1e-6)], [(309, 1), (966, 2)]);
    assert_eq!(shape(100_000_000_000, 1e-7), (109_160_333, 3));
}
