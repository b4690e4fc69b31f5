//! Cuckoo, elastic and ribbon filters, and state maps.

use bloomkit::prelude::*;
use bloomkit::{CuckooFilter, DualFilter, ElasticFilter, Params, RibbonFilter, StateMap};

use crate::sandbox::*;

#[test]
fn a_cuckoo_filter_is_the_librarys_and_removes_and_merges() {
    let sandbox = Sandbox::new();
    let mut expected = CuckooFilter::with_rate(1_000, 1e-9).unwrap();
    expected.extend((0..300).map(|n| n.to_string()));
    expected.set_metadata(b"bloomkit-keys nfc").unwrap();
    assert!(sandbox.filter_of("--variant cuckoo -n 1k", lines(0..300)) == expected.to_bytes());

    sandbox.run("merge -o twice built built", "").ok();
    sandbox.run("remove twice", lines((0..300).chain(0..100))).ok();
    assert_eq!(sandbox.run("check twice", lines(0..400)).ok(), lines(100..300));
    sandbox.run("add twice", lines(0..9_000)).warns("overfull");
    sandbox.run("remove twice", lines(0..9_000));
    assert!(sandbox.json("info twice")["saturated_buckets"].as_u64().unwrap() > 0);
}

#[test]
fn a_cuckoo_filter_is_sized_for_repeats_too() {
    let sandbox = Sandbox::new();
    for input in [lines(0..5_000).repeat(3), lines(0..50).repeat(1_000)] {
        sandbox.filter_of("--variant cuckoo", &input);
        assert_eq!(sandbox.json("info built")["overfull"], false);
        sandbox.run("remove built", &input).ok();
        assert_eq!(sandbox.json("info built")["fill"], 0.0);
    }
}

#[test]
fn an_elastic_filter_is_the_librarys_and_needs_no_size() {
    let sandbox = Sandbox::new();
    for count in [0, 1, 3_000] {
        let mut expected = ElasticFilter::with_rate(1, 1e-9).unwrap();
        expected.extend((0..count).map(|n| n.to_string()));
        expected.set_metadata(b"bloomkit-keys nfc").unwrap();
        for options in ["--variant elastic", "--variant elastic --items 7"] {
            assert!(sandbox.filter_of(options, lines(0..count)) == expected.to_bytes(), "{count}");
        }
    }
}

#[test]
fn an_elastic_filter_grows_merges_and_shrinks_and_a_copy_follows_by_patches() {
    let sandbox = Sandbox::new();
    sandbox.run("build -o f --variant elastic", lines(0..100)).ok();
    sandbox.run("build -o other --variant elastic", lines(50..150)).ok();
    sandbox.write("copy", sandbox.read("f"));
    let follow = || {
        sandbox.run("diff copy f -o p", "").ok();
        sandbox.run("patch copy p", "").ok();
        assert!(sandbox.read("copy") == sandbox.read("f"));
        sandbox.json("info copy")
    };
    sandbox.run("add f", lines(1_000..11_000)).ok();
    sandbox.run("merge -o f f other", "").ok();
    let grown = follow();
    assert_eq!(grown["items"], 10_200);
    assert_eq!(grown["rate"], 0.01);
    assert_eq!(grown["overfull"], false);

    // The keys from 50 to 99 are in it twice.
    sandbox.run("remove f", lines((0..100).chain(1_000..11_000))).ok();
    let shrunk = follow();
    assert_eq!(sandbox.run("check copy", lines(0..2_000)).ok(), lines(50..150));
    assert!(shrunk["bytes"].as_u64().unwrap() * 10 < grown["bytes"].as_u64().unwrap());
}

#[test]
fn a_ribbon_filter_is_the_librarys_in_any_order_and_on_any_threads() {
    let sandbox = Sandbox::new();
    let mut expected = RibbonFilter::with_rate(0..30_000, 1e-9).unwrap();
    expected.set_metadata(b"bloomkit-keys int").unwrap();
    for threads in [1, 3] {
        let options = format!("--variant ribbon --keys int --threads {threads}");
        let input = lines((0..30_000).rev().chain(0..999));
        assert!(sandbox.filter_of(&options, input) == expected.to_bytes());
    }
    assert_eq!(sandbox.json("info built")["items"], 30_000);
    assert_eq!(sandbox.run("check built", "7\n-7\n").ok(), "7\n");
    assert_eq!(sandbox.run("check -c built", lines(0..90_000)).ok(), "30000\n");
}

#[test]
fn a_ribbon_filter_refuses_every_change_by_name() {
    let sandbox = Sandbox::new();
    let before = sandbox.filter_of("--variant ribbon", "a\n");
    for args in ["add built", "remove built", "merge -o built built built"] {
        sandbox.run(args, "a\n").fails("ribbon filters cannot");
    }
    sandbox.run("build -o built --variant ribbon -n 9", "").fails("leave out --items");
    assert!(sandbox.read("built") == before);
}

#[test]
fn a_damaged_shard_is_an_error_for_the_keys_that_need_it() {
    let sandbox = Sandbox::new();
    let mut bytes = sandbox.filter_of("--variant ribbon", lines(0..100_000));
    let half = bytes.len() / 2;
    bytes[half..].iter_mut().step_by(1_000).for_each(|byte| *byte ^= 1);
    sandbox.write("f", bytes);
    let codes = (0..20).map(|key| sandbox.run(&format!("check f --key {key}"), "").code.unwrap());
    assert_eq!(std::collections::BTreeSet::from_iter(codes), [0, 2].into());
    sandbox.run("info f", "").fails("damaged filter");
}

#[test]
fn info_describes_a_state_map() {
    let (sandbox, mut map) = (Sandbox::new(), StateMap::with_rate(100, 10, 1e-6).unwrap());
    map.insert("brian", 3).unwrap();
    sandbox.write("f", map.to_bytes());
    let info = sandbox.json("info f");
    assert!(info["variant"] == "statemap" && info["states"] == 10 && info["items"] == 1, "{info}");
    sandbox.run("add f", "reg\n").fails("without a state");
}

#[test]
fn repeated_lines_leave_a_cuckoo_filter_its_rate_and_can_all_be_removed() {
    let sandbox = Sandbox::new();
    for (keys, copies, items) in [(1_000, 5, "--items 5000"), (20_000, 3, "")] {
        let input = lines((0..keys).map(|key| format!("k{key}"))).repeat(copies);
        sandbox.run(&format!("build -o f --variant cuckoo --rate 1e-6 {items}"), &input).ok();
        assert_eq!(sandbox.run("check f", lines(0..20_000)).out, b"");
        sandbox.run("remove f", &input).ok();
        assert_eq!(sandbox.run("check f", &input).out, b"");
    }
}

#[test]
fn a_tombstone_outlasts_a_later_merge() {
    let sandbox = Sandbox::new();
    sandbox.run("build -o here --variant dual -n 100", "a\n").ok();
    sandbox.run("build -o there --variant dual -n 100", "b\n").ok();
    sandbox.run("remove --tombstone here", "b\n").ok();
    sandbox.run("merge -o both here there", "").ok();
    assert_eq!(sandbox.run("check both", "a\nb\n").ok(), "a\n");
    sandbox.filter_of("", "a\n");
    sandbox.run("remove --tombstone built", "a\n").fails("is for dual filters");
}

/// The recipe in `docs/cli.md`.
#[test]
fn rust_can_size_a_dual_filter_so_that_it_merges_with_the_programs() {
    let sandbox = Sandbox::new();
    for (items, rate) in [(1_u64, 0.5), (10_000, 0.01), (12_345, 0.0007)] {
        let additions = Params::for_rate(items, rate).unwrap();
        let deletions = Params::for_rate(items.div_ceil(10), rate / 100.0).unwrap();
        let mut filter = DualFilter::new(additions, deletions).unwrap();

        sandbox.run(&format!("build -o f --variant dual -n {items} -r {rate}"), "a\n").ok();
        filter.union_with(&DualFilter::from_bytes(&sandbox.read("f")).unwrap()).unwrap();
        assert!(filter.contains("a"));
    }
}
