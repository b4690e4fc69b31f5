//! `compare`. No test here judges a time, since times depend on the machine.

use bloomkit::Store;
use bloomkit::any::AnyFilter;
use serde_json::Value;

use crate::sandbox::*;

fn rows(sandbox: &Sandbox, args: &str) -> Vec<Value> {
    sandbox.json(&format!("compare {args}")).as_array().unwrap().clone()
}

fn variants(rows: &[Value]) -> Vec<&str> {
    rows.iter().map(|row| row["variant"].as_str().unwrap()).collect()
}

fn row_of<'a>(rows: &'a [Value], variant: &str) -> &'a Value {
    rows.iter().find(|row| row["variant"] == variant).unwrap()
}

fn number(row: &Value, name: &str) -> f64 {
    row[name].as_f64().unwrap_or_else(|| panic!("{name} in {row}"))
}

/// The text, with every run of spaces and line ends as one space.
fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

const TIMES: [&str; 4] = ["insert_ns", "lookup_ns", "batch_insert_ns", "batch_lookup_ns"];

#[test]
fn each_row_describes_the_filter_that_build_makes_of_the_same_keys() {
    let sandbox = Sandbox::new();
    sandbox.write("keys", lines((0..3_000).map(|n| format!("key {n}"))));
    let rows = rows(&sandbox, "keys --rate 5%");
    assert_eq!(variants(&rows)[..3], ["standard", "counting", "dual"]);
    assert_eq!(rows.len(), sandbox.json("plan -n 9 -r 5%").as_array().unwrap().len());

    for (row, variant) in rows.iter().zip(variants(&rows)) {
        sandbox.run(&format!("build -o f --rate 5% --variant {variant} keys"), "").ok();
        let info = sandbox.json("info f");
        assert_eq!(row["items"], 3_000);
        let bits_per_key = number(&info, "bytes") * 8.0 / 3_000.0;
        // An elastic filter that has grown has more spare room in its pages than one that is loaded.
        let tolerance = if variant == "elastic" { 0.25 * bits_per_key } else { 1e-9 };
        assert!((number(row, "bits_per_key") - bits_per_key).abs() < tolerance, "{row}");

        // The file also records its rules for keys, which a filter made in Rust does not.
        let mut filter = AnyFilter::from_bytes(&sandbox.read("f")).unwrap();
        filter.set_metadata(b"").unwrap();
        assert_eq!(row["bincode_bytes"], filter.to_bincode().len());

        // 50,000 non-members give a standard error of 0.1% at most, and the filter's own estimate is
        // about as close.
        let error = number(row, "measured_rate") - number(&info, "false_positive_rate");
        assert!(error.abs() < 0.006, "{row} against {info}");
        assert_eq!(row["false_negatives"], 0);
        assert!(TIMES.iter().all(|name| number(row, name) > 0.0), "{row}");
        assert!(row["remove_ns"].is_null());
    }
    assert_eq!(rows.iter().filter(|row| row["recommended"] == true).count(), 1);
}

#[test]
fn removals_leave_the_variants_that_remove_and_the_dual_one_is_sized_for_them_all() {
    let sandbox = Sandbox::new();
    let rows = rows(&sandbox, "--items 5k --keys int --rate 10% --removals 300%");
    assert_eq!(variants(&rows), ["counting", "dual", "cuckoo", "elastic"]);
    for row in &rows {
        assert!(number(row, "remove_ns") > 0.0);
        // The standard error is 0.2%.
        assert!(number(row, "measured_rate") < 0.11, "{row}");
    }
    let [counting, dual, cuckoo, elastic] = &rows[..] else { unreachable!() };
    assert_eq!(counting["false_negatives"], 0);
    assert_eq!(cuckoo["false_negatives"], 0);
    assert_eq!(elastic["false_negatives"], 0);
    // A hundredth of the rate, among 5,000 members, makes 5 likely.
    assert!((1.0..15.0).contains(&number(dual, "false_negatives")), "{dual}");
    assert_eq!(dual["recommended"], false);

    sandbox.run("build -o f --variant dual --items 20k --removals 15k --rate 10%", "").ok();
    let bits_per_key = number(&sandbox.json("info f"), "bytes") * 8.0 / 5_000.0;
    assert!((number(dual, "bits_per_key") - bits_per_key).abs() < 1e-9);
}

#[test]
fn the_patch_size_is_that_of_replacing_one_percent_of_the_keys() {
    let sandbox = Sandbox::new();
    let rows = rows(&sandbox, "--items 20k --rate 10% --removals 1%");
    sandbox.run("build -o old --variant counting --rate 10%", lines(0..20_000)).ok();
    sandbox.run("build -o new --variant counting --rate 10%", lines(200..20_200)).ok();
    let patch = sandbox.run("diff old new -o -", "").out;
    // The keys are others, which changes the size by a few bytes.
    let ratio = number(&rows[0], "patch_bytes") / patch.len() as f64;
    assert!((0.95..1.05).contains(&ratio), "{ratio}");
}

#[test]
fn each_variant_keeps_its_rate_and_its_keys_however_often_they_repeat() {
    let sandbox = Sandbox::new();
    let one_hot_key = lines(0..2_000) + &"7\n".repeat(3_000);
    for (keys, cuckoo_items) in [(lines(0..2_000).repeat(2), 4_000), (one_hot_key, 5_000)] {
        sandbox.write("keys", keys);
        let rows = rows(&sandbox, "keys --rate 10% --removals 50%");
        for row in rows.iter().filter(|row| row["variant"] != "dual") {
            // The standard error is 0.2%, and one filter differs from the next by about as much.
            assert!(number(row, "measured_rate") < 0.115, "{row}");
            assert_eq!(row["false_negatives"], 0, "{row}");
        }
        let cuckoo = row_of(&rows, "cuckoo");
        assert_eq!(cuckoo["items"], 2_000);
        assert_eq!(cuckoo["planned_items"], cuckoo_items);

        // The advice holds for the list in its own order too.
        let build = format!("build -o f --variant cuckoo --items {cuckoo_items} --rate 10% keys");
        sandbox.run(&build, "").ok();
        assert!(number(&sandbox.json("info f"), "false_positive_rate") <= 0.1);
    }
}

#[test]
fn a_variant_that_repeats_ruin_is_seen_to_miss_its_rate() {
    // A counter that reaches 15 sticks, so these keys can never be removed from a counting filter.
    let sandbox = Sandbox::new();
    sandbox.write("keys", lines(0..200).repeat(16));
    let rows = rows(&sandbox, "keys --rate 10% --removals 300%");
    let counting = row_of(&rows, "counting");
    assert!(number(counting, "measured_rate") > 0.5, "{counting}");
    assert_eq!(counting["recommended"], false);
}

#[test]
fn a_peak_sizes_the_variants_that_cannot_grow() {
    let rows = rows(&Sandbox::new(), "--items 100 --peak 5k --rate 20%");
    for (variant, items) in
        [("standard", 5_000), ("sliding", 5_000), ("scalable", 100), ("ribbon", 100)]
    {
        assert_eq!(row_of(&rows, variant)["planned_items"], items, "{variant}");
    }
    let standard = row_of(&rows, "standard");
    assert!(standard["rust"].as_str().unwrap().contains("with_rate(5_000, 0.2)"));
    assert_eq!(standard["recommended"], false);
}

#[test]
fn a_fixed_size_is_named_as_a_risk() {
    let advice = |args| unwrapped(&Sandbox::new().run(args, "").ok());
    let fixed = advice("compare --items 2k --rate 20%");
    assert!(fixed.contains("The risk: Its size is fixed"), "{fixed}");
    assert!(fixed.contains("give --peak, or take the scalable"), "{fixed}");

    let growing = advice("compare --items 2k --peak 200k --rate 20% --removals 10%");
    assert!(growing.contains("Recommended: elastic."), "{growing}");
    assert!(!growing.contains("The risk:"), "{growing}");
}

#[test]
fn a_cost_gives_each_variant_a_rate_at_which_false_positives_cost_little() {
    // At 20%, false positives would add 1,800 ns to each lookup.
    let rows = rows(&Sandbox::new(), "--items 300 --keys int --rate 20% --cost 10us --removals 1%");
    for row in &rows {
        let rate = number(row, "planned_rate");
        assert!([1e-2, 1e-3, 1e-4].contains(&rate), "{row}");
        assert!(row["rust"].as_str().unwrap().contains(&format!(", {rate:?})")), "{row}");
        assert!(number(row, "measured_rate") < 2.0 * rate, "{row}");
    }
}

#[test]
fn a_cost_is_charged_for_the_false_positives_of_non_members_and_ranks_the_rows() {
    let rows = rows(&Sandbox::new(), "--items 500 --rate 10% --hits 25% --cost 200ns");
    for row in &rows {
        let expected = number(row, "lookup_ns") + 0.75 * number(row, "measured_rate") * 200.0;
        assert!((number(row, "total_ns") / expected - 1.0).abs() < 1e-9, "{row}");
    }
    assert!(rows.is_sorted_by_key(|row| number(row, "total_ns")));
}

#[test]
fn a_rate_too_low_to_measure_is_a_bound_and_a_variant_that_cannot_reach_it_says_so() {
    let rows = rows(&Sandbox::new(), "--items 1k --keys int --rate 1e-16 --removals 10%");
    let (refused, measured): (Vec<_>, Vec<_>) =
        rows.iter().partition(|row| row["error"].is_string());
    assert!(!refused.is_empty());
    assert!(!measured.is_empty());
    for row in measured {
        assert_eq!(row["rate_is_upper_bound"], true);
        assert!((number(row, "measured_rate") * number(row, "non_members") - 3.0).abs() < 1e-9);
    }
}

#[test]
fn a_few_keys_give_a_table_a_recommendation_and_a_chart() {
    let sandbox = Sandbox::new();
    for (keys, options, variant_count) in [
        ("a\nb\nc\na\n", "", 10),
        ("7\n", "--keys int --removals 10% --cost 5ms --hits 100%", 4),
        ("a\nb\nc\n", "--removals 1000% --hits 0", 4),
    ] {
        let text = sandbox.run(&format!("compare - -r 10% --chart c.svg {options}"), keys).ok();
        assert!(text.lines().all(|line| line.len() <= 100), "{text}");
        for words in ["from the input", "only rough", "Smallest: ", "Fastest: ", "The rule: "] {
            assert!(unwrapped(&text).contains(words), "{words} in {text}");
        }
        let recommended = text.split("Recommended: ").nth(1).unwrap().split('.').next().unwrap();
        assert!(text.contains(&format!("cargo add bloomkit --git URL --features {recommended}\n")));

        let chart = String::from_utf8(sandbox.read("c.svg")).unwrap();
        assert_eq!(chart.matches("<circle").count(), variant_count);
        assert!(chart.contains(&format!(">{recommended}</text>")));
        assert!(!chart.contains("NaN"), "{chart}");
    }
}

#[test]
fn standard_input_is_read_only_for_a_dash() {
    let text = Sandbox::new().run("compare --items 5 --rate 20%", "a\nb\n").ok();
    assert!(text.starts_with("5 keys, generated"), "{text}");
}

#[test]
fn no_keys_a_wild_option_or_a_job_too_large_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("keys", "a\n");
    for (options, words) in [
        ("-", "the input has no keys"),
        ("missing", "missing: "),
        ("keys --keys int", "line 1"),
        ("keys --items 9", "cannot be used with"),
        ("--column id", "--column describes INPUT"),
        ("--keys hex", "--keys hex describes INPUT"),
        ("--items 0", "whole number from 1"),
        ("--items 9 --peak 8", "--peak is 8, but there are 9 keys"),
        ("--items 9 --peak 10T", "a peak of 10,000,000,000,000 needs about"),
        ("--rate 1", "above 0 and below 1"),
        ("--rate 1e-300", "out of reach"),
        ("--hits 10", "from 0% to 100%"),
        ("--hits -1%", "from 0% to 100%"),
        ("--removals nan", "a share of 0 or more"),
        ("--cost 200", "one of the units"),
        ("--chart keys", "must end in .svg"),
        ("--chart nowhere/c.svg", "cannot find its folder"),
        ("--items 10T", "10,000,000,000,000 keys needs about"),
        ("--items 18446744073709551615", "of memory"),
        ("keys --removals 1e300", "of memory"),
    ] {
        sandbox.run(&format!("compare {options}"), "\n").fails(words);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_memory_of_the_process_is_found_before_it_is_reached() {
    Sandbox::new().shell("ulimit -v 500000; bloomkit compare --items 10M").fails("of memory");
}
