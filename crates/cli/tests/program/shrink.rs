//! `shrink`.

use bloomkit::StandardFilter;
use bloomkit::prelude::*;

use crate::sandbox::*;

#[test]
fn a_shrunk_filter_keeps_its_keys_its_rules_and_the_rate() {
    let sandbox = Sandbox::new();
    sandbox.write("secret", "1".repeat(32));
    for (variant, secret) in [("standard", ""), ("blocked", "--secret-file secret")] {
        let build = format!("build -o f -n 100k --trim --variant {variant} {secret}");
        sandbox.run(&build, lines(0..2_000)).ok();
        sandbox.run(&format!("shrink f --rate 2% -o f {secret}"), "").ok();

        let info = sandbox.json("info f");
        assert!(info["bytes"].as_u64().unwrap() < 6_000, "{info}");
        assert!(info["false_positive_rate"].as_f64().unwrap() <= 0.02, "{info}");
        let padded = lines((0..2_000).map(|key| format!(" {key} ")));
        assert_eq!(sandbox.run(&format!("check -c f {secret}"), padded).ok(), "2000\n");
    }
}

#[test]
fn the_result_is_the_librarys() {
    let sandbox = Sandbox::new();
    let roomy = sandbox.filter_of("-n 10k", lines(0..100));
    let expected = StandardFilter::from_bytes(&roomy).unwrap().shrink_to_rate(0.01).unwrap();
    assert!(sandbox.run("shrink built --rate 1% -o -", "").out == expected.to_bytes());
}

#[test]
fn a_filter_that_cannot_shrink_says_why() {
    let sandbox = Sandbox::new();
    sandbox.run("build -o full --rate 1%", lines(0..2_000)).ok();
    sandbox.run("build -o counting --variant counting", "a").ok();
    sandbox.run("build -o guava --format guava -n 1k", "a").ok();
    for (args, words) in [
        ("full --rate 0.1%", "already has"),
        ("counting --rate 1%", "the variants that can are standard and blocked"),
        ("guava --rate 1%", "bloomkit's own"),
        ("full --rate 1", "above 0 and below 1"),
        ("missing --rate 1%", "missing: "),
    ] {
        sandbox.run(&format!("shrink {args} -o small"), "").fails(words);
        assert!(!sandbox.path("small").exists(), "{args}");
    }
    sandbox.run("shrink full --rate 1.2% -o small", "").warns("no smaller filter");
}
