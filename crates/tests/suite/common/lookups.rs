use std::sync::Arc;

use bloomkit::Digest;
use bloomkit::prelude::*;

use crate::support::allocator::watch;
use crate::support::subject::Subject;
use crate::support::*;

pub fn members_are_always_found<F: Subject>() {
    fn property<F: Subject>(numbers: Vec<i64>, words: Vec<String>, seed: u64) -> bool {
        let by_number = F::build(numbers.len() as u64 + 1, 0.1, seed, &numbers).unwrap();
        let by_word = F::build(words.len() as u64 + 1, 1e-4, seed, &words).unwrap();
        numbers.iter().all(|key| by_number.contains(key)) && finds_all(&by_word, &words)
    }
    check(100, property::<F> as fn(_, _, _) -> _);
}

pub fn every_way_of_asking_gives_the_same_answers<F: Subject>() {
    // The larger filter does not fit the cache, and so takes the prefetching path.
    for items in [3_000, 1_000_000] {
        let filter = Arc::new(F::of(&numbers(0..items)));
        let (shared, filter): (Arc<dyn Membership + Send + Sync>, &F) = (filter.clone(), &filter);
        assert_eq!(shared.size_in_bytes(), filter.size_in_bytes());
        assert_eq!(shared.false_positive_rate(), filter.false_positive_rate());

        let mut rng = fastrand::Rng::with_seed(items);
        let lengths = [0, 1, 15, 16, 17, 127, 128, 511, 512, 513, 20_000];
        for (len, spread) in lengths.into_iter().flat_map(|len| [(len, 1), (len, 2), (len, 50)]) {
            let keys: Vec<u64> = (0..len).map(|_| rng.u64(..items * spread)).collect();
            let digests: Vec<Digest> = keys.iter().map(|key| filter.digest(key)).collect();
            let expected: Vec<bool> = keys.iter().map(|key| filter.contains(key)).collect();

            let batches: [&dyn Fn(&mut [bool]) -> _; 4] = [
                &|answers| filter.contains_many(&keys, answers),
                &|answers| filter.par_contains_many(&keys, answers),
                &|answers| filter.contains_digests(&digests, answers).unwrap(),
                &|answers| shared.contains_many(&keys, answers),
            ];
            for batch in batches {
                let mut answers: Vec<bool> = expected.iter().map(|answer| !answer).collect();
                assert_eq!(batch(&mut answers), len);
                assert!(answers == expected);
            }
            let pairs = || keys.iter().zip(expected.iter().copied());
            assert!(filter.contains_each(&keys).eq(pairs()));
            assert!(pairs().all(|(key, answer)| shared.contains(key) == answer));
            assert!(pairs().all(|(key, answer)| {
                filter.contains_digest(filter.digest(key)).unwrap() == answer
            }));
        }
    }
}

pub fn slices_of_unequal_length_are_answered_as_far_as_both_go<F: Subject>() {
    let keys = numbers(0..1_000);
    let filter = F::of(&keys);
    for (asked, room) in [(3, 5), (5, 3), (600, 1_000), (1_000, 600), (100, 0)] {
        let mut answers = vec![false; room];
        let answered = filter.contains_many(&keys[..asked], &mut answers);
        assert_eq!(answered, asked.min(room));
        assert!(answers.iter().enumerate().all(|(index, &found)| found == (index < answered)));
    }
}

pub fn a_digest_under_another_seed_is_refused<F: Subject>() {
    let filter = F::of(&["brian"]);
    let (ours, foreign) = (Digest::new("brian", filter.seed()), Digest::new("brian", 8));
    assert!(filter.contains_digest(ours).unwrap());
    assert_refused(filter.contains_digest(foreign), "seed: 7 against 8");
    assert_refused(filter.contains_digests(&[ours, foreign], &mut [false; 2]), "seed");
}

pub fn the_present_rate_is_the_measured_one<F: Subject>() {
    const TRIALS: u64 = 400_000;
    for load in [0, 5_000, 10_000, 20_000] {
        let filter = F::build(10_000, 0.05, 1, &numbers(0..load)).unwrap();
        let predicted = filter.false_positive_rate();
        assert_near(measured_rate(&filter, TRIALS), predicted, noise(predicted, TRIALS) + 1e-5);
    }
}

pub fn lookups_do_not_allocate_for_each_key<F: Subject>() {
    let keys: Vec<(String, u8)> = (0..5_000).map(|n| (format!("{n:200}"), 1)).collect();
    let (filter, mut answers) = (F::of(&keys), vec![false; keys.len()]);
    let (found, usage) = watch(|| {
        filter.contains_many(&keys, &mut answers);
        keys.iter().all(|key| filter.contains(key)) && finds_all(&filter, &keys)
    });
    assert!(found);
    assert_eq!(
        (usage.requests, usage.total),
        (1, 512 * size_of::<usize>()),
        "the iterator's buffer"
    );
}

pub fn debug_prints_a_summary<F: Subject>() {
    let text = format!("{:?}", F::of(&numbers(0..100_000)));
    assert!(text.contains("seed: 7") && text.len() < 1_000, "{text}");
}
