//! `info`, `plan`, help and completions.

use bloomkit::{BlockedParams, Params};

use crate::sandbox::*;

#[test]
fn info_gives_parameters_estimates_and_saturation() {
    let sandbox = Sandbox::new();
    let input = lines(0..5_000) + &"brian\n".repeat(15);
    sandbox.run("build -o f --variant counting --items 10k --seed 0x10 --trim", input).ok();
    let (info, params) = (sandbox.json("info f"), Params::for_rate(10_000, 0.01).unwrap());
    for (name, value) in [
        ("slots", params.slots()),
        ("hashes", 7),
        ("capacity", 10_000),
        ("seed", 16),
        ("bytes", params.slots() / 2),
        ("saturated_counters", 7),
    ] {
        assert_eq!(info[name], value, "{name}");
    }
    let is_near =
        |name: &str, value: f64, share| (info[name].as_f64().unwrap() / value - 1.0).abs() < share;
    assert!(is_near("estimated_items", 5_001.0, 0.02) && is_near("fill", 0.306, 0.02));
    assert!(is_near("false_positive_rate", params.rate_at(5_001), 0.1));
    assert!(info["overfull"] == false && info["keys"] == "nfc trim");
    assert!(sandbox.run("info f", "").ok().contains("\ncapacity              10,000\n"));
}

#[test]
fn info_gives_a_dual_filters_false_negative_rate_and_copes_with_a_full_filter() {
    let sandbox = Sandbox::new();
    sandbox.run("build -o f --variant dual --items 1 --removals 1", lines(0..2_000)).warns("100%");
    sandbox.run("remove f", lines(0..3)).warns("false negative rate");
    let info = sandbox.json("info f");
    assert!(
        info["estimated_items"].is_null() && info["false_negative_rate"].as_f64().unwrap() > 0.0
    );
}

#[test]
fn plan_gives_the_sizes_that_build_then_uses() {
    let sandbox = Sandbox::new();
    let plan = sandbox.json("plan --items 10k --rate 0.1%");
    assert_eq!(plan.as_array().unwrap().len(), 10);
    for row in plan.as_array().unwrap() {
        let variant = row["variant"].as_str().unwrap();
        let bytes_with = |options: &str, input: &str| {
            let args = format!("build -o f {options} --rate 0.1% --variant {variant}");
            sandbox.run(&args, input).ok();
            sandbox.json("info f")["bytes"].as_f64().unwrap()
        };
        let planned = row["bytes"].as_f64().unwrap();
        if variant == "ribbon" {
            assert!((bytes_with("", &lines(0..10_000)) / planned - 1.0).abs() < 0.02);
        } else if variant == "elastic" {
            assert!((bytes_with("", &lines(0..10_000)) / planned - 1.0).abs() < 0.1);
        } else {
            assert_eq!(bytes_with("--items 10k", ""), planned, "{variant}");
        }
    }
    let twice = |row: usize| plan[row]["overfilled"][1]["rate"].as_f64().unwrap();
    assert!((twice(0) - Params::for_rate(10_000, 0.001).unwrap().rate_at(20_000)).abs() < 1e-12);
    assert!(
        (twice(1) - BlockedParams::for_rate(10_000, 0.001).unwrap().rate_at(20_000)).abs() < 1e-12
    );
    assert!(sandbox.run("plan --items 10M --rate 1%", "").ok().contains("11.44 MiB"));
}

#[test]
fn plan_fills_a_memory_budget_with_items_or_with_strictness() {
    let sandbox = Sandbox::new();
    for given in ["--rate 1%", "--items 10M"] {
        for row in sandbox.json(&format!("plan --memory 64MiB {given}")).as_array().unwrap() {
            let used = row["bytes"].as_f64().unwrap() / f64::from(64 << 20);
            // A fingerprint grows by whole bits, and ribbon and elastic filters have a lowest rate.
            let least = match row["variant"].as_str().unwrap() {
                "cuckoo" => 0.97,
                "ribbon" | "elastic" if given.contains("items") => 0.6,
                _ => 0.99,
            };
            assert!((least..=1.0).contains(&used), "{row}");
        }
    }
    assert!(sandbox.json("plan --items 1G --rate 1e-10")[1]["error"].is_string());
    sandbox.run("plan --items 10M", "").fails("two of --items, --rate and --memory");
    sandbox.run("plan --items 10M --memory 1kB", "").fails("do not fit");
    sandbox.run("plan --rate 1% --memory 7", "").fails("not one key fits");
}

#[test]
fn a_size_may_be_in_bits_and_an_ambiguous_unit_is_named() {
    let sandbox = Sandbox::new();
    let plan = |memory: &str| sandbox.run(&format!("plan --rate 1% --memory {memory}"), "");
    assert_eq!(plan("8Mbit").ok(), plan("1MB").ok());
    assert_eq!(plan("8Mb").out_with_warning("8Mb is taken as 8,000,000 bytes"), plan("8MB").ok());
    assert_eq!(plan("8Mib").out_with_warning("or 8Mibit for bits"), plan("8MiB").ok());
}

#[test]
fn an_intersection_reports_the_keys_that_are_shared_and_info_doubts_its_own_estimate() {
    let sandbox = Sandbox::new();
    for options in ["--variant standard", "--variant cuckoo", "--format guava"] {
        for (name, keys) in [("a", 0..5_000), ("b", 4_000..9_000), ("c", 4_500..9_500)] {
            sandbox.run(&format!("build -o {name} -n 5k --keys text {options}"), lines(keys)).ok();
        }
        let estimate = |inputs: &str, words: &str| -> f64 {
            let report = sandbox.run(&format!("merge --intersect -o both {inputs}"), "").ok();
            report.strip_prefix(words).unwrap().trim().replace(',', "").parse().unwrap()
        };
        // The standard deviation is under 50.
        let of_two = estimate("a b", "keys in every filter: about");
        assert!((850.0..1_150.0).contains(&of_two), "{options}: {of_two}");
        let of_three = estimate("a b c", "keys in every filter: at most about");
        assert!((400.0..=of_two).contains(&of_three), "{options}: {of_three}");

        let doubts =
            sandbox.run("info both", "").ok().contains("too high if it is an intersection");
        assert_eq!(doubts, !options.contains("cuckoo"), "{options}");
    }
    let piped = sandbox.run("merge --intersect -o - a b c", "");
    assert!(piped.out == sandbox.read("both"));
    assert!(piped.err.contains("keys in every filter"), "{}", piped.err);
}

#[test]
fn the_figures_that_plan_prints_can_be_typed_back() {
    let sandbox = Sandbox::new();
    for given in ["--items 10M --rate 1e-7", "--memory 1GB --rate 1%", "--items 2e13 --rate 10%"] {
        let table = sandbox.run(&format!("plan {given}"), "").ok();
        let row = Vec::from_iter(table.lines().nth(1).unwrap().split_whitespace());
        let [_, items, rate, memory, unit, ..] = row[..] else { panic!("{table}") };
        let typed_back = sandbox.json(&format!("plan --items {items} --rate {rate}"));
        assert_eq!(typed_back[0], sandbox.json(&format!("plan {given}"))[0]);
        sandbox.json(&format!("plan --memory {memory}{unit} --rate {rate}"));
    }
}

#[test]
fn every_option_that_takes_a_count_takes_groups_of_three() {
    let sandbox = Sandbox::new();
    for args in [
        "build -o - --items 12,000",
        "build -o - --items 9 --variant dual --removals 12,000",
        "build -o - --seed 1,234,567",
        "dedup --items 12,000 --decoder-memory 1,000,000",
        "dedup --window 12,000",
        "plan --items 10,000,000 --memory 12,000,000",
    ] {
        let (grouped, plain) = (sandbox.run(args, "a"), sandbox.run(&args.replace(',', ""), "a"));
        assert_eq!(grouped.code, Some(0), "{args}: {}", grouped.err);
        assert!(grouped.out == plain.out, "{args}");
    }
    sandbox.run("plan --rate 1% --items 1,5", "").fails("such as 10,000");
}

#[test]
fn plan_points_to_paged_where_that_is_much_faster() {
    let points = |args| Sandbox::new().run(args, "").ok().contains("paged filter is several times");
    assert!(points("plan --items 50M --rate 1e-6"));
    assert!(!points("plan --items 10k --rate 1e-6") && !points("plan --items 1G --rate 0.3"));
}

#[test]
fn every_command_has_an_example_and_completions() {
    let sandbox = Sandbox::new();
    let script = sandbox.run("completions bash", "").ok();
    for command in [
        "build", "check", "add", "remove", "merge", "diff", "patch", "dedup", "info", "plan",
        "compare", "shrink",
    ] {
        let help = sandbox.run(&format!("{command} --help"), "").ok();
        assert!(help.split_once("Example").unwrap().1.contains(&format!("bloomkit {command} ")));
        assert!(script.contains(command));
    }
}
