//! Integer, hexadecimal and mixed keys, and filters that record no rules.

use bloomkit::prelude::*;
use bloomkit::{Key, StandardFilter};

use crate::sandbox::*;

/// What a program makes that records no rules.
fn plain<K: Key>(keys: &[K]) -> StandardFilter {
    let mut filter = StandardFilter::with_rate(100, 1e-9).unwrap();
    filter.insert_many(keys);
    filter
}

fn with_rules(mut filter: StandardFilter, words: &str) -> Vec<u8> {
    filter.set_metadata(format!("bloomkit-keys {words}").as_bytes()).unwrap();
    filter.to_bytes()
}

#[test]
fn integers_are_the_librarys_from_lines_tables_and_json() {
    let (sandbox, expected) = (Sandbox::new(), with_rules(plain(&[42, -7, 1i128 << 100]), "int"));
    let big = 1i128 << 100;
    for (options, input) in [
        ("", format!("042\n -7 \r\n{big}\n")),
        ("--column id", format!("n,id\na,+42\nb,\"-7\"\nc,{big}\n")),
        ("--field id", format!("{{\"id\":42}}\n{{\"id\":\"-7\"}}\n{{\"id\":{big}}}\n")),
    ] {
        assert!(sandbox.filter_of(&format!("-n 100 --keys int {options}"), input) == expected);
    }
    assert_eq!(sandbox.run("check built", "+42\n43\n").ok(), "+42\n");
    assert_eq!(sandbox.json("info built")["keys"], "int");
    sandbox.run("check built --keys text", "").fails("its keys are int");
    assert_eq!(sandbox.run("dedup --keys int", "1\n01\n2\n").ok(), "1\n2\n");
}

#[test]
fn hexadecimal_keys_are_their_bytes_in_either_case() {
    let sandbox = Sandbox::new();
    let built = sandbox.filter_of("-n 100 --keys hex", "00FFa0\n");
    assert!(built == with_rules(plain(&[[0u8, 255, 160]]), "hex"));
    assert_eq!(sandbox.run("check built --key 00ffA0", "").ok(), "00ffA0\n");
}

#[test]
fn a_line_of_another_type_is_an_error_with_its_number() {
    let sandbox = Sandbox::new();
    for (keys, words) in [("int", "an integer"), ("hex", "hexadecimal")] {
        for command in ["build -o f", "dedup"] {
            let run = sandbox.run(&format!("{command} --keys {keys}"), "10\n\n4.5\n");
            assert!(run.err.contains(words), "{}", run.err);
            run.fails("line 3");
        }
        let args = format!("build -o f --keys {keys} --keep-going");
        sandbox.run(&args, "10\n4.5\n").warns("1 row has no key");
        sandbox.run("check f --key x", "").fails(words);
    }
}

#[test]
fn a_filter_without_rules_takes_integers_when_told_and_warns_when_not() {
    let sandbox = Sandbox::new();
    sandbox.write("f", plain(&[101, 102]).to_bytes());
    let (args, table) = ("check -v f --column id", "id\n101\n102\n103\n");
    assert_eq!(sandbox.run(&format!("{args} --keys int"), table).ok(), "103\n");
    sandbox.run(args, table).warns("--keys int");
    sandbox.run("check -v f --key 101", "").warns("--keys int");
    sandbox.run(&format!("{args} --keys text"), table).ok();
    sandbox.run(args, "id\n101\nann\n").ok();

    sandbox.run("add f --keys int", "103\n").ok();
    assert!(sandbox.read("f") == plain(&[101, 102, 103]).to_bytes());
}

#[test]
fn a_rule_that_a_filter_does_not_record_works_with_a_warning() {
    let sandbox = Sandbox::new();
    let mut filter = plain(&["ann"]);
    filter.insert(&("a", "b"));
    sandbox.write("f", filter.to_bytes());
    for (options, input, words) in [
        ("-i", "Ann\n", "--ignore-case"),
        ("--trim", " ann\n", "--trim"),
        ("--column 1 --column 2", "a,b\n", "several parts"),
    ] {
        assert_eq!(
            sandbox.run(&format!("check f {options}"), input).out_with_warning(words),
            input
        );
        sandbox.run(&format!("add f {options}"), input).warns(words);
    }
}

#[test]
fn a_merge_with_a_filter_without_rules_loses_no_spelling() {
    let sandbox = Sandbox::new();
    sandbox.filter_of("-n 100", "Zoe\u{308}\n");
    sandbox.write("theirs", plain(&["Rene\u{301}"]).to_bytes());
    for order in ["built theirs", "theirs built"] {
        sandbox.run(&format!("merge -o both {order}"), "").ok();
        assert_eq!(sandbox.run("check -c both", "Zoe\u{308}\nZo\u{eb}\nRene\u{301}\n").ok(), "3\n");
    }
    for rule in ["--ignore-case", "--keys hex"] {
        sandbox.filter_of(&format!("-n 100 {rule}"), "AB\n");
        sandbox.run("merge -o both built theirs", "").fails("cannot merge");
    }
}

const PAGES: [(&str, u16); 2] = [("example.com", 443), ("7", 80)];
const TABLE: &str = "host,port\nexample.com,443\n7,080\n";
const COLUMNS: &str = "--column host --column port";

#[test]
fn a_key_of_text_and_an_integer_is_the_librarys_tuple() {
    let (sandbox, expected) = (Sandbox::new(), with_rules(plain(&PAGES), "nfc,int"));
    let json = "{\"host\":\"example.com\",\"port\":443}\n{\"host\":7,\"port\":\"80\"}\n";
    for (options, input) in [("--field host --field port", json), (COLUMNS, TABLE)] {
        assert!(sandbox.filter_of(&format!("-n 100 --keys text,int {options}"), input) == expected);
    }
    assert_eq!(sandbox.json("info built")["keys"], "nfc,int");
    let asked = "host,port\nexample.com,+443\nexample.com,80\n007,80\n";
    assert_eq!(sandbox.run(&format!("check -c built {COLUMNS}"), asked).ok(), "1\n");
}

#[test]
fn a_filter_without_rules_takes_a_type_for_each_part() {
    let sandbox = Sandbox::new();
    let mut filter = plain(&PAGES);
    filter.insert_many(&[("Zo\u{eb}", 1), ("Rene\u{301}", 2)]);
    sandbox.write("f", filter.to_bytes());
    let asked = format!("{TABLE}Zoe\u{308},1\nRene\u{301},2\nRene\u{301},3\n");
    let run = sandbox.run(&format!("check -c f --keys text,int {COLUMNS}"), asked);
    assert_eq!(run.out_with_warning("several parts"), "4\n");
}

#[test]
fn types_that_do_not_fit_the_columns_or_the_filter_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.filter_of(&format!("--keys text,int {COLUMNS}"), TABLE);
    for (args, words) in [
        (format!("check built --keys int,text {COLUMNS}"), "its keys are text,int"),
        (format!("check built --keys text {COLUMNS}"), "its keys are text,int"),
        ("check built --column host".into(), "its keys have 2 parts"),
        ("build -o f --keys text,int --column host".into(), "--keys gives 2 types"),
        (format!("build -o f --keys int,int,int {COLUMNS}"), "--keys gives 3 types"),
        (format!("build -o f --keys int,text {COLUMNS}"), "line 2 has \"example.com\""),
        (format!("build -o f --keys text,float {COLUMNS}"), "one of text, int and hex"),
        ("build -o f --keys raw".into(), "--raw"),
    ] {
        sandbox.run(&args, TABLE).fails(words);
    }
}

#[test]
fn raw_keys_are_said_to_look_like_integers_only_if_they_do() {
    let sandbox = Sandbox::new();
    sandbox.write("f", plain(&[("a", "b")]).to_bytes());
    for (input, is_warned) in [("a,b\n", false), ("1,b\n", false), ("1,2\n", true)] {
        let run = sandbox.run("check f --raw --column 1 --column 2", input);
        assert_eq!(run.err.contains("look like integers"), is_warned, "{input}{}", run.err);
    }
}
