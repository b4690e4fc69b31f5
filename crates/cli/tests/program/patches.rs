//! `diff` and `patch`.

use std::time::Duration;

use bloomkit::prelude::*;
use bloomkit::{Patch, SlidingFilter, SlidingParams, StandardFilter};

use crate::sandbox::*;

/// A sandbox with the filters `v0`, `v1` and `v2`, each with 20 keys more than the last, the patches `p1`
/// and `p2` that lead to them, and a `copy` of `v0`.
fn with_versions(options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for version in 0..3 {
        let keys = lines(0..4_000 + 20 * version);
        sandbox.run(&format!("build -o v{version} {options}"), keys).ok();
    }
    sandbox.run("diff v0 v1 -o p1", "").ok();
    sandbox.run("diff v1 v2 -o p2", "").ok();
    sandbox.write("copy", sandbox.read("v0"));
    sandbox
}

#[test]
fn patches_bring_a_copy_of_any_variant_up_to_date() {
    for row in Sandbox::new().json("plan -n 9 -r 1%").as_array().unwrap() {
        let variant = row["variant"].as_str().unwrap();
        let room = if variant == "ribbon" { "" } else { "--items 5k" };
        let sandbox = with_versions(&format!("--variant {variant} {room}"));
        sandbox.run("patch copy p1", "").ok();
        sandbox.run("patch copy -", sandbox.read("p2")).ok();
        assert!(sandbox.read("copy") == sandbox.read("v2"), "{variant}");
        let checksum = &sandbox.json("info copy")["checksum"];
        assert_eq!(*checksum, sandbox.json("info p2")["result_checksum"], "{variant}");
        if variant != "ribbon" {
            assert!(sandbox.read("p1").len() < sandbox.read("v1").len() / 8, "{variant}");
        }
    }
}

#[test]
fn a_patch_is_the_librarys_own() {
    let sandbox = with_versions("--items 5k");
    let [old, new] =
        ["v0", "v1"].map(|name| StandardFilter::from_bytes(&sandbox.read(name)).unwrap());
    let expected = Patch::between(&old, &new).unwrap().to_bytes();
    assert!(sandbox.run("diff v0 v1 -o -", "").out == expected);

    sandbox.run("patch v2 -", Patch::whole(&new).unwrap().to_bytes()).ok();
    assert!(sandbox.read("v2") == new.to_bytes());
}

#[test]
fn in_any_order_a_patch_applies_only_to_its_base_or_does_nothing_to_its_result() {
    let sandbox = with_versions("--items 5k");
    for (version, patch, result) in [
        (0, 1, Some(1)),
        (1, 1, Some(1)),
        (2, 1, None),
        (0, 2, None),
        (1, 2, Some(2)),
        (2, 2, Some(2)),
    ] {
        sandbox.write("copy", sandbox.read(&format!("v{version}")));
        let run = sandbox.run(&format!("patch copy p{patch}"), "");
        match result {
            Some(_) => _ = run.ok(),
            None => run.fails("copy: this is not the patch's base"),
        }
        assert!(sandbox.read("copy") == sandbox.read(&format!("v{}", result.unwrap_or(version))));
    }
}

#[test]
fn a_patch_keeps_a_file_compressed_and_can_resize_it() {
    for options in ["--items 50k --compress", ""] {
        let sandbox = with_versions(options);
        sandbox.run("patch copy p1", "").ok();
        assert!(sandbox.read("copy") == sandbox.read("v1"), "{options}");
        assert_eq!(sandbox.json("info copy")["checksum"], sandbox.json("info p2")["base_checksum"]);
    }
}

#[test]
fn a_file_that_was_added_to_in_place_can_be_either_end_of_a_patch() {
    let sandbox = with_versions("--variant paged --items 5k");
    sandbox.run("add --in-place copy", lines(4_000..4_020)).ok();
    assert!(sandbox.run("diff v0 copy -o -", "").out == sandbox.read("p1"));
    assert_eq!(sandbox.json("info copy")["checksum"], sandbox.json("info p2")["base_checksum"]);
    sandbox.run("patch copy p2", "").ok();
    assert!(sandbox.read("copy") == sandbox.read("v2"));
}

#[test]
fn keys_that_expire_by_the_clock_do_not_change_a_patchs_base() {
    let sandbox = Sandbox::new();
    let params = SlidingParams::for_ttl(1_000, 0.01, Duration::from_secs(60)).unwrap();
    let mut filter = SlidingFilter::new(params).unwrap();
    filter.advance_to(Duration::from_secs(1_000));
    for name in ["old", "new"] {
        filter.insert(name);
        sandbox.write(name, filter.to_bytes());
    }
    sandbox.run("diff old new -o p", "").ok();
    assert_eq!(sandbox.json("info old")["checksum"], sandbox.json("info p")["base_checksum"]);
    assert_eq!(sandbox.json("info old")["fill"], 0.0);
    sandbox.run("patch old p", "").ok();
    assert!(sandbox.read("old") == filter.to_bytes());
}

#[test]
fn a_keyed_filter_needs_a_secret_only_for_a_patch_that_changes_it() {
    let sandbox = Sandbox::new();
    sandbox.write("first", "1".repeat(32));
    sandbox.write("second", "2".repeat(32));
    for (name, secret, keys) in
        [("copy", "first", "a"), ("v1", "first", "a\nb"), ("v2", "second", "c")]
    {
        sandbox.run(&format!("build -o {name} -n 1k --secret-file {secret}"), keys).ok();
    }
    sandbox.run("diff copy v1 -o p", "").ok();
    sandbox.run("patch copy p", "").ok();
    assert!(sandbox.read("copy") == sandbox.read("v1"));

    sandbox.run("diff v1 v2 -o p", "").ok();
    sandbox.run("patch copy p", "").fails("--secret-file");
    sandbox.run("patch copy p --secret-file second", "").ok();
    assert!(sandbox.read("copy") == sandbox.read("v2"));

    sandbox.run("build -o open -n 1k", "c").ok();
    sandbox.run("diff v2 open -o p", "").ok();
    sandbox.run("patch copy p", "").fails("would remove the filter's secret");
}

#[test]
fn a_damaged_patch_changes_nothing() {
    let sandbox = with_versions("--items 5k");
    let good = sandbox.read("p1");
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    for bytes in
        [flipped, good[..good.len() - 1].to_vec(), good.repeat(2), b"brian".to_vec(), Vec::new()]
    {
        sandbox.write("bad", bytes);
        sandbox.run("patch copy bad", "").fails("bad: invalid patch");
        assert!(sandbox.read("copy") == sandbox.read("v0"));
    }
}

#[test]
fn a_compressed_patch_or_filter_is_named_as_such() {
    let sandbox = with_versions("--items 5k");
    sandbox.write("p.gz", gzip(sandbox.read("p1")));
    sandbox.write("f.gz", gzip(sandbox.read("v0")));
    sandbox.write("p.zst", zstd::encode_all(&sandbox.read("p1")[..], 1).unwrap());
    for args in ["patch copy p.gz", "patch copy -", "info p.gz", "patch f.gz p1", "check f.gz"] {
        sandbox.run(args, sandbox.read("p.gz")).fails("compressed with gzip; unpack it first");
    }
    sandbox.run("patch copy p.zst", "").fails("compressed with zstd");
}

#[test]
fn a_file_of_the_wrong_kind_is_named_and_never_overwritten() {
    let sandbox = with_versions("--items 5k");
    sandbox.run("build -o blocked --variant blocked", "a").ok();
    sandbox.run("build -o guava --format guava -n 1k", "a").ok();
    let patch = sandbox.read("p1");
    for (args, words) in [
        ("patch p1 copy", "copy: invalid patch"),
        ("patch p1 p2", "p1: the input must be a filter, not a patch"),
        ("check p1", "not a patch"),
        ("build -o f p1", "not a file of keys"),
        ("build -o p1", "p1 is not a filter; use --force"),
        ("diff v0 v1 -o copy", "copy is not a patch; use --force"),
        ("diff v0 blocked -o p1", "mismatch in variant"),
        ("diff guava guava -o p1", "this is a guava filter"),
        ("patch guava p1", "this is a guava filter"),
        ("patch missing p1", "missing: "),
        ("patch copy missing", "missing: "),
    ] {
        sandbox.run(args, "a\n").fails(words);
        assert!(sandbox.read("p1") == patch, "{args}");
        assert!(sandbox.read("copy") == sandbox.read("v0"), "{args}");
    }
    sandbox.run("diff copy v1 -o copy --force", "").ok();
    assert!(sandbox.read("copy") == patch);
}

#[test]
fn info_describes_a_patch() {
    let sandbox = with_versions("--variant counting --items 5k");
    let (first, second) = (sandbox.json("info p1"), sandbox.json("info p2"));
    assert_eq!(first["patch"], true);
    assert_eq!(first["variant"], "counting");
    assert_eq!(first["whole"], false);
    assert_eq!(first["bytes"], sandbox.read("p1").len());
    assert_eq!(first["result_bytes"], sandbox.read("v1").len());

    let checksum = u64::from_le_bytes(*sandbox.read("v1").last_chunk().unwrap());
    assert_eq!(first["result_checksum"], format!("{checksum:016x}"));
    assert_eq!(second["base_checksum"], format!("{checksum:016x}"));
    #[cfg(unix)]
    assert_eq!(
        sandbox.shell("cat p1 | bloomkit info /dev/stdin").ok(),
        sandbox.run("info p1", "").ok()
    );
}
