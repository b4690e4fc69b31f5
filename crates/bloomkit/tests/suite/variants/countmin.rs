use bloomkit::prelude::*;
use bloomkit::{Count, CountMin, CountMinParams, Counter, Params, Update};

use crate::support::*;

fn matches_the_model<C: Counter>(params: CountMinParams, stream: &[(u8, u64)], full: u64) -> bool {
    let mut sketch = CountMin::<C>::new(params).unwrap();
    let mut rows = vec![vec![0u64; params.width() as usize]; params.depth() as usize];
    let mut exact = [0u64; 256];
    let agrees = stream.iter().all(|&(key, amount)| {
        let columns =
            model_positions(key.into(), Params::exact(params.width(), params.depth()).unwrap());
        let least =
            |rows: &[Vec<u64>]| rows.iter().zip(&columns).map(|(row, &at)| row[at]).min().unwrap();
        let floor = least(&rows).saturating_add(amount);
        for (row, &at) in rows.iter_mut().zip(&columns) {
            let all = params.update() == Update::All;
            row[at] =
                if all { row[at].saturating_add(amount) } else { row[at].max(floor) }.min(full);
        }
        exact[usize::from(key)] = exact[usize::from(key)].saturating_add(amount);
        let count =
            if least(&rows) == full { Count::Saturated } else { Count::AtMost(least(&rows)) };
        sketch.add(&key, amount) == count && sketch.count(&key) == count
    });
    agrees
        && (0..256).all(|key| sketch.contains_at_least(&key, exact[key]))
        && sketch.total() == exact.into_iter().fold(0, u64::saturating_add)
        && CountMin::<C>::from_bytes(&sketch.to_bytes()).unwrap().to_bytes() == sketch.to_bytes()
}

#[test]
fn counts_match_a_plain_model_and_are_never_too_low_at_any_width() {
    fn property(width: u8, depth: u8, conservative: bool, stream: Vec<(u8, u64)>) -> bool {
        let update = if conservative { Update::Conservative } else { Update::All };
        let params = CountMinParams::exact(u64::from(width) + 1, u32::from(depth % 6) + 1).unwrap();
        let params = params.with_update(update);
        let scaled =
            |bits: u32| Vec::from_iter(stream.iter().map(|&(key, n)| (key, n >> (65 - bits))));
        matches_the_model::<u8>(params, &scaled(8), u8::MAX.into())
            && matches_the_model::<u16>(params, &scaled(16), u16::MAX.into())
            && matches_the_model::<u32>(params, &scaled(32), u32::MAX.into())
            && matches_the_model::<u64>(params, &scaled(64), u64::MAX)
    }
    check(300, property as fn(_, _, _, _) -> _);
}

#[test]
fn on_a_zipf_stream_the_bound_holds_and_conservative_update_lowers_the_error() {
    const DISTINCT: u64 = 50_000;
    let (stream, mut exact) = (zipf_stream(DISTINCT, 500_000), vec![0; DISTINCT as usize]);
    stream.iter().for_each(|&key| exact[key as usize] += 1);

    let params = CountMinParams::for_error(0.001, 0.01).unwrap();
    assert_eq!((params.width(), params.depth()), (2_719, 5));
    let [all, conservative] = [Update::All, Update::Conservative].map(|update| {
        let mut sketch = CountMin::<u32>::new(params.with_update(update)).unwrap();
        sketch.insert_many(&stream);
        assert_near(sketch.error_bound(), 500.0, 0.2);
        let error = |key: usize| match sketch.count(&key) {
            Count::AtMost(count) => count.checked_sub(exact[key]).expect("never too low"),
            Count::Saturated => u64::MAX,
        };
        let errors: Vec<u64> = (0..exact.len()).map(error).collect();
        assert!(errors.iter().filter(|&&error| error > 500).count() <= exact.len() / 100);
        errors.iter().sum::<u64>() as f64 / DISTINCT as f64
    });
    assert_at_most(conservative, all * 0.65);
}

#[test]
fn wild_parameters_are_errors() {
    for wild in [0.0, 1.0, 2.0, -1.0, f64::NAN, 1e-300] {
        assert_refused(CountMin::<u32>::with_error(wild, 0.01), "epsilon must be");
        assert_refused(CountMin::<u32>::with_error(0.01, wild), "delta must be");
    }
    assert_refused(CountMin::<u64>::with_error(1e-14, 1e-18), "could not allocate");
    assert_refused(CountMinParams::exact(0, 1), "width");
    assert_refused(CountMinParams::exact(1, 65), "depth");
    assert!(CountMin::<u8>::with_error(0.99, 0.99).is_ok());
}

#[test]
fn sketches_of_another_depth_or_update_do_not_merge() {
    let params = CountMinParams::exact(10, 2).unwrap();
    let other = CountMin::<u8>::new(params.with_update(Update::Conservative)).unwrap();
    assert_refused(CountMin::new(params).unwrap().union_with(&other), "All against Conservative");
    let mut deeper = CountMin::new(CountMinParams::exact(10, 3).unwrap()).unwrap();
    assert_refused(deeper.union_with(&other), "depth: 3 against 2");
}
