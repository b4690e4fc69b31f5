//! `--secret-file`.

use bloomkit::any::AnyFilter;
use bloomkit::prelude::*;

use crate::sandbox::*;

const SECRET: &str = "00112233445566778899AABBCCDDEEFF";

fn with_secrets() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ours", format!("{SECRET}\r\n"));
    sandbox.write("theirs", "f".repeat(32));
    sandbox
}

#[test]
fn every_variant_needs_its_secret_for_every_command_but_info() {
    let sandbox = with_secrets();
    for row in sandbox.json("plan --items 1k --rate 1%").as_array().unwrap() {
        let options = format!("--variant {} --secret-file ours", row["variant"].as_str().unwrap());
        let bytes = sandbox.filter_of(&options, "brian\n");
        let filter = AnyFilter::from_bytes_with_secret(&bytes, SECRET.parse().unwrap()).unwrap();
        assert!(filter.contains("brian"));
        assert_eq!(sandbox.run("check built --secret-file ours", "reg\nbrian\n").ok(), "brian\n");
        assert_eq!(sandbox.json("info built")["keyed"], true);

        for command in ["check built", "add built", "remove built", "merge -o new built built"] {
            sandbox.run(command, "brian\n").fails("give --secret-file");
            let wrong = format!("{command} --secret-file theirs");
            sandbox.run(&wrong, "brian\n").fails("not the filter's secret");
        }
        assert!(sandbox.read("built") == bytes);
    }
}

#[test]
fn keyed_filters_are_added_to_merged_and_kept_as_state() {
    let sandbox = with_secrets();
    let run = |args: &str, input: &str| sandbox.run(&format!("{args} --secret-file ours"), input);
    run("build -o a --variant paged -n 9", "a\n").ok();
    run("merge -o both a a", "").ok();
    run("add both", "b\n").ok();
    run("add both --in-place", "c\n").ok();
    assert_eq!(run("check both", "a\nb\nc\nd\n").ok(), "a\nb\nc\n");

    assert_eq!(run("dedup --state seen", "a\n").ok(), "a\n");
    assert_eq!(run("dedup --state seen", "a\nb\n").ok(), "b\n");
    sandbox.run("dedup --state seen", "a\n").fails("give --secret-file");

    sandbox.filter_of("--variant paged -n 9", "a\n");
    run("check built", "a\n").fails("the filter has none");
    run("merge -o both a built", "").fails("the filter has none");
}

#[test]
fn a_secret_is_never_repeated_in_an_error() {
    let sandbox = with_secrets();
    sandbox.write("short", &SECRET[..31]);
    for (file, words) in [("short", "32 hexadecimal digits"), (SECRET, "the name of a file")] {
        let run = sandbox.run(&format!("build -o f --secret-file {file}"), "");
        assert!(!run.err.contains("00112233"));
        run.fails(words);
    }
}
