//! `build`, `check`, `add`, `remove`, `merge` and `dedup`.

use bloomkit::*;

use crate::sandbox::*;

#[test]
fn every_variant_finds_its_lines_and_few_others() {
    let sandbox = Sandbox::new();
    sandbox.write("first", lines(0..5_000));
    for variant in ["standard", "blocked", "paged", "counting", "dual", "scalable", "sliding"] {
        sandbox.run(&format!("build -o f --variant {variant} first -"), lines(5_000..20_000)).ok();
        assert_eq!(sandbox.json("info f")["variant"], variant);
        assert_eq!(sandbox.run("check f", lines(0..20_000)).ok(), lines(0..20_000));
        // 1,000 are expected at 1%, with a standard deviation of about 40.
        let passed = sandbox.run("check -c f", lines(-100_000..0)).ok();
        assert!(passed.trim().parse::<u32>().unwrap() < 1_160, "{variant}: {passed}");
    }
}

#[test]
fn check_selects_and_exits_as_grep_does() {
    let sandbox = Sandbox::new();
    sandbox.run("build -o f --rate 1e-9", "brian\n-v\n").ok();
    for (args, input, code, out) in [
        ("", "reg\nbrian\nbrian", 0, "brian\nbrian\n"),
        ("-v", "reg\nbrian\n\n", 0, "reg\n"),
        ("-c", "reg\nbrian\n", 0, "1\n"),
        ("", "reg\n", 1, ""),
        ("", "", 1, ""),
        ("-vc", "brian\n", 1, "0\n"),
        ("--key brian --key reg --key -v", "", 0, "brian\n-v\n"),
        ("--key reg", "brian\n", 1, ""),
        ("--key reg -vc", "", 0, "1\n"),
        ("- missing", "brian\n", 2, ""),
    ] {
        let run = sandbox.run(&format!("check f {args}"), input);
        assert_eq!((run.code, &*run.out), (Some(code), out.as_bytes()), "{args}");
    }
    sandbox.run("check f .", "").fails("is a folder");
}

#[test]
fn a_built_filter_is_the_librarys_own() {
    let sandbox = Sandbox::new();
    let params = Params::for_rate(1_000, 0.001).unwrap().with_seed(7);
    let mut expected = StandardFilter::new(params).unwrap();
    expected.extend((0..1_000).map(|n| n.to_string()));
    expected.set_metadata(b"bloomkit-keys nfc").unwrap();

    // Without --items it counts the different lines.
    for items in ["--items 1k", "--items 1e3", "--items 1_000", ""] {
        let input = lines((0..1_000).chain(0..500));
        let run = sandbox.run(&format!("build -o - --rate 0.1% --seed 7 {items}"), input);
        assert!(run.out == expected.to_bytes(), "{items}: {}", run.err);
    }
}

#[test]
fn the_librarys_filters_open_and_keep_their_metadata() {
    let sandbox = Sandbox::new();
    let mut filter = BlockedFilter::with_rate(100, 1e-6).unwrap();
    filter.insert_many(&["caf\u{e9}", "the\u{301}"]);
    filter.set_metadata(b"theirs").unwrap();
    sandbox.write("f", filter.to_bytes());
    assert_eq!(
        sandbox.run("check -c f", "caf\u{e9}\r\ncafe\u{301}\nthe\u{301}\ntea\n").ok(),
        "3\n"
    );
    assert_eq!(
        sandbox.run("check -c f -i --key CAFE\u{301}", "").out_with_warning("no rules"),
        "1\n"
    );

    sandbox.run("add f", "pa\u{302}te\n").ok();
    filter.insert("pa\u{302}te");
    assert_eq!(sandbox.read("f"), filter.to_bytes());
}

#[test]
fn variants_that_only_the_library_builds_open_too() {
    let sandbox = Sandbox::new();
    let mut standard = StandardFilter::with_rate(10, 1e-6).unwrap();
    standard.insert_many(&["brian", "reg"]);
    sandbox.write("retouched", standard.retouch(&["reg"], None).unwrap().0.to_bytes());
    sandbox.write("bloomier", BloomierMap::with_rate([("brian", 3)], 1e-6).unwrap().to_bytes());
    sandbox.write("countmin", CountMin::<u32>::with_error(0.01, 0.01).unwrap().to_bytes());
    sandbox.run("add countmin", "brian\nbrian\n").ok();
    sandbox.run("merge -o countmin countmin countmin", "").ok();
    assert_eq!(sandbox.json("info countmin")["total"], 4);

    for name in ["retouched", "bloomier", "countmin"] {
        assert_eq!(sandbox.run(&format!("check {name}"), "reg\nbrian\n").ok(), "brian\n");
        assert_eq!(sandbox.json(&format!("info {name}"))["variant"], name);
    }
    sandbox.run("add bloomier", "reg\n").fails("cannot change");
}

#[test]
fn adding_gives_the_filter_of_all_the_lines_and_keeps_compression() {
    let sandbox = Sandbox::new();
    for options in ["--items 10k", "--items 10k --compress", "--items 10 --variant scalable"] {
        let whole = sandbox.filter_of(options, lines(0..300));
        sandbox.filter_of(options, lines(0..100));
        sandbox.run("add built", lines(100..300)).ok();
        assert_eq!(sandbox.read("built"), whole);
        assert_eq!(FileInfo::peek(&whole).unwrap().is_compressed(), options.contains("compress"));
    }
    sandbox.filter_of("--items 10k --compress", "");
    sandbox.run("info built --max-unpacked 1KiB", "").fails("limit of 1024; see --max-unpacked");
}

#[test]
fn removing_says_what_did_not_go_as_asked() {
    let sandbox = Sandbox::new();
    for variant in ["counting", "dual"] {
        sandbox.filter_of(&format!("--variant {variant} --items 100"), "brian\nreg\n");
        sandbox.run("remove built", "reg\nstan\n").warns("1 of the keys were not in the filter");
        assert_eq!(sandbox.run("check built", "brian\nreg\n").ok(), "brian\n");
    }
    sandbox.run("add built", "reg\nstan\n").warns("1 of the keys were removed before");

    sandbox.filter_of("--variant counting", "brian\n".repeat(20));
    sandbox.run("remove built", "brian\n").warns("saturated");
    sandbox.filter_of("", "brian\n");
    sandbox
        .run("remove built", "brian\n")
        .fails("the variants that can are counting, dual, cuckoo and elastic");
}

#[test]
fn a_merge_is_the_filter_of_all_the_lines_or_of_the_shared_ones() {
    let sandbox = Sandbox::new();
    for variant in ["standard", "blocked", "paged", "counting", "dual"] {
        let options = format!("--variant {variant} --items 400 --trim");
        for (name, keys) in [("a", 0..100), ("b", 50..200), ("c", 90..300)] {
            sandbox.write(name, sandbox.filter_of(&options, lines(keys)));
        }
        sandbox.run("merge -o both --intersect a b c", "").ok();
        assert_eq!(sandbox.run("check both", lines(0..300)).ok(), lines(90..100));
        sandbox.run("merge -o a a b c", "").ok();
        let all = lines((0..100).chain(50..200).chain(90..300));
        assert_eq!(sandbox.read("a"), sandbox.filter_of(&options, all));
    }
}

#[test]
fn a_mismatch_names_what_differs() {
    let sandbox = Sandbox::new();
    sandbox.write("a", sandbox.filter_of("", "brian\n"));
    for (options, words) in [
        ("--seed 9", "cannot merge a with built: mismatch in seed: 0 against 9"),
        ("--items 100", "mismatch in slots"),
        ("--variant blocked", "mismatch in variant: standard against blocked"),
        ("--ignore-case", "\"nfc\" against \"nfc ignore-case\""),
    ] {
        sandbox.filter_of(options, "brian\n");
        sandbox.run("merge -o out a built", "").fails(words);
    }
    sandbox.filter_of("--variant sliding", "brian\n");
    sandbox.run("merge -o out built built", "").fails("sliding filters cannot merge");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn merging_with_a_librarys_filter_loses_no_key_of_either() {
    let sandbox = Sandbox::new();
    let mut theirs = StandardFilter::with_rate(10, 1e-9).unwrap();
    theirs.insert("the\u{301}");
    sandbox.write("theirs", theirs.to_bytes());
    sandbox.filter_of("--items 10", "cafe\u{301}\n");
    for order in ["built theirs", "theirs built"] {
        sandbox.run(&format!("merge -o out {order}"), "").ok();
        assert_eq!(sandbox.run("check -c out", "the\u{301}\ncafe\u{301}\n").ok(), "2\n");
    }
}

#[test]
fn overfilling_warns_with_the_real_rate() {
    let sandbox = Sandbox::new();
    let rate =
        |name| sandbox.json(&format!("info {name}"))["false_positive_rate"].as_f64().unwrap();
    let warning = sandbox.run("build -o f --items 1k", lines(0..2_000)).warns("f is overfull");
    assert!(warning.contains(&format!("now {:.1}%", rate("f") * 100.0)), "{warning}");

    sandbox.run("build -o a --items 1k", lines((0..900).chain(0..900))).ok();
    sandbox.run("build -o b --items 1k", lines(1_000..1_900)).ok();
    sandbox.run("merge -o both a b", "").warns("both is overfull");
    sandbox.run("add a", lines(1_000..1_900)).warns("a is overfull");
    sandbox.run("build -o f --items 10 --variant sliding", lines(0..11)).warns("last 10 of the 11");
    sandbox.run("build -o f", "\n").warns("no keys");
}

#[test]
fn bad_options_are_named() {
    let sandbox = Sandbox::new();
    for (options, words) in [
        ("--rate 2", "above 0 and below 1"),
        ("--rate -1", "above 0 and below 1"),
        ("--items 0", "whole number from 1"),
        ("--items 1e19", "out of reach"),
        ("--items 100T", "could not allocate"),
        ("--rate 1e-300", "out of reach"),
        ("--variant blocked --compress", "--compress is for the standard variant"),
        ("--removals 5", "--removals is for the dual variant"),
        ("--encoding klingon", "windows-1252"),
        ("--raw --trim", "cannot be used with"),
    ] {
        sandbox.run(&format!("build -o f {options}"), "brian\n").fails(words);
    }
    assert!(!sandbox.path("f").exists());
}

#[test]
fn dedup_prints_first_occurrences_in_order() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("dedup", "b\na\nb\n\nc\na").ok(), "b\na\nc\n");
    assert_eq!(sandbox.run("dedup -i --trim", "Brian\n BRIAN \nreg\n").ok(), "Brian\nreg\n");
    let repeating = lines((0..60_000).map(|n| n * 7 % 20_000));
    let firsts = lines((0..20_000).map(|n| n * 7 % 20_000));
    assert_eq!(sandbox.run("dedup --items 100", repeating).ok(), firsts);
    assert!(sandbox.run("dedup --help", "").ok().contains("one in a million"));
}

#[test]
fn dedup_with_a_window_forgets() {
    let input = lines((0..100).chain(90..300).chain(0..5));
    assert_eq!(Sandbox::new().run("dedup --window 50", input).ok(), lines((0..300).chain(0..5)));
}
