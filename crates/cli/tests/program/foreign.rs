//! The files of Spark, Guava and DCSO's `bloom`.

use bloomkit::foreign::{ForeignFilter, ForeignKey, Format, Int32, Int64, Utf16};

use crate::sandbox::*;

fn holding<K: ForeignKey>(format: Format, keys: &[K]) -> Vec<u8> {
    let mut filter = ForeignFilter::with_rate(format, 100, 1e-9).unwrap();
    filter.insert_many(keys);
    filter.to_bytes()
}

#[test]
fn each_format_is_built_recognised_added_to_and_merged() {
    let sandbox = Sandbox::new();
    for format in [Format::SparkV1, Format::SparkV2, Format::Guava, Format::Dcso] {
        let options = format!("-n 100 --format {format}");
        sandbox.write("other", sandbox.filter_of(&options, "c\n"));
        sandbox.filter_of(&options, "Zoe\u{308}\n");
        sandbox.run("add built", "b\n").ok();
        sandbox.run("merge -o built built other", "").ok();
        assert!(sandbox.read("built") == holding(format, &["Zoe\u{308}", "b", "c"]), "{format}");
        assert_eq!(sandbox.run("check built", "d\nZoe\u{308}\n").ok(), "Zoe\u{308}\n");

        let info = sandbox.json("info built");
        assert!(info["variant"] == format.to_string() && info["checksum"] == false, "{info}");
        sandbox.run("remove built", "b\n").fails("removes keys must be bloomkit's own");
    }
}

#[test]
fn an_integer_is_a_long_unless_another_funnel_is_named() {
    let sandbox = Sandbox::new();
    for (options, expected) in [
        ("spark-v2 --keys int", holding(Format::SparkV2, &[Int64(-5)])),
        ("guava --keys int", holding(Format::Guava, &[Int64(-5)])),
        ("guava --keys int --funnel integer", holding(Format::Guava, &[Int32(-5)])),
        ("guava --funnel unencoded-chars", holding(Format::Guava, &[Utf16("-5")])),
    ] {
        assert!(sandbox.filter_of(&format!("-n 100 --format {options}"), "-5\n") == expected);
    }
    sandbox.run("check -v built", "-5\n").warns("--keys int");
    sandbox.run("check built --keys int --funnel integer", "2147483648\n").fails("line 1");
    sandbox.run("build -o f --format dcso --keys int", "5\n").fails("integer");
    sandbox.run("build -o f --format spark-v1 --funnel unencoded-chars", "5\n").fails("funnel");
}

#[test]
fn adding_keeps_dcsos_gzip_and_attached_data() {
    let sandbox = Sandbox::new();
    sandbox.write("f", gzip([holding(Format::Dcso, &["a"]), b"ours".to_vec()].concat()));
    sandbox.run("add f", "b\n").ok();
    let bytes = sandbox.read("f");
    let filter = ForeignFilter::from_bytes(&bytes, None).unwrap();
    assert!(bytes.starts_with(b"\x1f\x8b") && filter.attached_data() == b"ours");
    assert!(filter.contains("a") && filter.contains("b"));
}

#[test]
fn a_file_in_doubt_needs_its_format_named() {
    let sandbox = Sandbox::new();
    let bytes = holding(Format::Guava, &["a"]);
    sandbox.write("longer", [&bytes[..], b"\n"].concat());
    sandbox.run("check longer", "a\n").fails("--format");
    assert_eq!(sandbox.run("check longer --format guava", "a\n").ok(), "a\n");
    sandbox.write("cut", &bytes[..20]);
    sandbox.run("info cut --format guava", "").fails("cut short");
    sandbox.run("info longer --format dcso", "").fails("mismatch in format");
}

#[test]
fn info_warns_of_a_weak_shape() {
    let sandbox = Sandbox::new();
    let header = [1, 6_762, 0.0095f64.to_bits(), 7, 65_536, 0].map(u64::to_le_bytes).concat();
    sandbox.write("f", [header, vec![0; 8_192]].concat());
    sandbox.run("info f", "").warns("power of two");
}
