//! Patches of filters that other threads are using.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use bloomkit_core::internal::shared::Overwrites;

use super::*;

fn keeps_common_keys<F: Subject + Shareable<Handle: Overwrites<F>>>() {
    let common = numbers(0..2_000);
    let [first, second] = [10_000, 20_000].map(|start| {
        F::build(4_000, 0.01, 7, &[common.clone(), numbers(start..start + 300)].concat()).unwrap()
    });
    let there_and_back = [
        Patch::between(&first, &second).unwrap(),
        Patch::between(&second, &first).unwrap(),
        Patch::whole(&second).unwrap(),
        Patch::whole(&first).unwrap(),
    ];
    let (replica, start, is_done) =
        (Shared::new(first.clone()), Barrier::new(2), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            start.wait();
            while !is_done.load(Ordering::Relaxed) {
                assert!(finds_all(&replica, &common));
            }
        });
        start.wait();
        let outcome = there_and_back
            .iter()
            .cycle()
            .take(401)
            .try_for_each(|patch| patch.apply_to_shared(&replica));
        is_done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
    assert!(replica.to_bytes() == second.to_bytes());
}

#[test]
fn a_key_that_is_in_both_versions_is_found_throughout() {
    keeps_common_keys::<StandardFilter>();
    keeps_common_keys::<BlockedFilter>();
    keeps_common_keys::<PagedFilter>();
    keeps_common_keys::<CountingFilter>();
    keeps_common_keys::<ElasticFilter>();
}

#[test]
fn a_shared_replica_ignores_a_repeat_and_refuses_a_gap() {
    let versions = [10, 20, 30, 40]
        .map(|count| StandardFilter::build(1_000, 0.01, 7, &numbers(0..count)).unwrap());
    let patch = |step: usize| Patch::between(&versions[step], &versions[step + 1]).unwrap();
    let replica = Shared::new(versions[0].clone());
    patch(0).apply_to_shared(&replica).unwrap();
    patch(0).apply_to_shared(&replica).unwrap();
    assert!(matches!(patch(2).apply_to_shared(&replica), Err(Error::WrongBase)));
    assert_eq!(replica.snapshot(), versions[1]);
}

#[test]
fn what_cannot_change_under_lookups_is_refused_and_the_advice_works() {
    let base = StandardFilter::of(&numbers(0..1_000));
    let mut noted = base.clone();
    noted.set_metadata(b"v2").unwrap();
    let reseeded = StandardFilter::new(base.params().with_seed(8)).unwrap();
    for (result, name) in
        [(noted, "metadata"), (reseeded, "seed"), (StandardFilter::empty(9_000), "stored size")]
    {
        let (patch, replica) = (Patch::between(&base, &result).unwrap(), Shared::new(base.clone()));
        assert_refused(patch.apply_to_shared(&replica), &format!("mismatch in {name}"));
        let mut snapshot = replica.snapshot();
        assert_eq!(snapshot, base);
        patch.apply_to(&mut snapshot).unwrap();
        assert_eq!(snapshot, result);
    }
}

#[test]
fn a_shared_replica_follows_a_change_of_capacity() {
    fn follows<F: Subject + Shareable<Handle: Overwrites<F>>>() {
        let base = F::of(&numbers(0..1_000));
        let larger =
            crate::forged::forge(&base.to_bytes(), |file| *file.fields.last_mut().unwrap() += 1);
        let patch = Patch::between(&base, &F::from_bytes(&larger).unwrap()).unwrap();
        let replica = Shared::new(base);
        patch.apply_to_shared(&replica).unwrap();
        assert!(replica.to_bytes() == larger);
    }
    follows::<StandardFilter>();
    follows::<BlockedFilter>();
    follows::<PagedFilter>();
    follows::<CountingFilter>();
}

#[test]
fn a_patch_of_a_filter_that_is_being_changed_leads_to_a_version_with_every_earlier_key() {
    fn is_consistent<F: Subject + Shareable>() {
        let base = F::build(200_000, 0.01, 7, &numbers(0..1_000)).unwrap();
        let (sent, current) = (Shared::new(base.clone()), Shared::new(base.clone()));
        thread::scope(|scope| {
            let writer = scope.spawn(|| (1_000..100_000).for_each(|key| _ = current.insert(&key)));
            for round in (0..40).take_while(|&round| round == 0 || !writer.is_finished()) {
                current.insert(&-round);
                for patch in [Patch::between(&sent, &current), Patch::whole(&current)] {
                    let mut replica = base.clone();
                    patch.unwrap().apply_to(&mut replica).unwrap();
                    assert!(finds_all(&replica, -round..1_000));
                }
                // The same filter at both ends must not deadlock.
                Patch::between(&current, &current).unwrap();
            }
        });
    }
    is_consistent::<StandardFilter>();
    is_consistent::<PagedFilter>();
    is_consistent::<CountingFilter>();
}
