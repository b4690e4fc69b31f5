//! What cannot be a key gets one error, at the right place, that says why and what to do.
//!
//! Only our own words are matched, since the compiler's change between its versions.

use crate::compiler::check;

/// The error must point at the line that ends in `// here`, and contain all of `phrases`.
#[track_caller]
fn assert_refused(source: &str, phrases: &[&str]) {
    let source = format!("use bloomkit::prelude::*; use std::collections::*; {source}");
    let errors = check("bloomkit", &source).expect_err("it must not compile");
    let line = source.lines().position(|line| line.ends_with("// here")).unwrap() + 1;

    let is_error = |line: &&str| line.starts_with("error") && !line.contains("aborting");
    assert_eq!(errors.lines().filter(is_error).count(), 1, "{errors}");
    let first_place = errors.lines().skip_while(|line| !is_error(line)).nth(1).unwrap();
    assert!(first_place.contains(&format!("lib.rs:{line}:")), "{errors}");
    for phrase in phrases {
        assert!(errors.contains(phrase), "{phrase:?} is missing from:\n{errors}");
    }
}

#[track_caller]
fn assert_field_refused(field: &str, phrases: &[&str]) {
    let source = format!(
        "type Price = f32;
        #[derive(Key)]
        struct Order {{
            id: u64,
            {field}, // here
            name: String,
        }}"
    );
    assert_refused(&source, phrases);
}

#[test]
fn a_float_in_a_field() {
    for field in ["price: f64", "price: Price", "prices: Option<Vec<f64>>"] {
        let phrases = ["a float cannot be part of a key", "-0.0", "to_bits()", "#[key(skip)]"];
        assert_field_refused(field, &phrases);
    }
}

#[test]
fn a_hash_table_in_a_field() {
    for field in ["tags: HashSet<String>", "tags: Vec<HashMap<u8, u8>>"] {
        assert_field_refused(field, &["cannot be part of a key", "different orders", "BTreeSet"]);
    }
}

#[test]
fn any_other_type_in_a_field() {
    assert_field_refused("times: Vec<std::time::Instant>", &["Instant` cannot be a filter's key"]);
}

#[test]
fn a_function_that_returns_no_key_or_is_not_alone() {
    assert_field_refused("#[key(with = |x| x * 2.0)] x: f64", &["a float cannot be part of a key"]);
    assert_field_refused("#[key(with = str::len, skip)] x: String", &["keep `skip` or `with`"]);
    assert_field_refused("#[key(with = str::len, with = str::trim)] x: String", &["two functions"]);
}

#[test]
fn a_union() {
    let source = "#[derive(Key)]\n union Bits { // here\n whole: u32, bytes: [u8; 4] }";
    assert_refused(source, &["a union cannot derive `Key`", "which of its fields", "use an enum"]);
}

#[test]
fn two_variants_of_one_name() {
    let source = "#[derive(Key)] enum Who { Guest,\n #[key(rename = \"Guest\")] // here\n Other }";
    assert_refused(source, &["`Guest` and `Other` both have the name \"Guest\""]);
}

#[test]
fn a_misplaced_or_misspelled_attribute() {
    for field in
        ["#[key(skipp)] x: u8", "#[key(skip = false)] x: u8", "#[key(rename = \"y\")] x: u8"]
    {
        assert_field_refused(field, &["a field takes only `#[key(skip)]`"]);
    }
    for (options, message) in [
        ("skip", "a variant takes only"),
        ("rename = \"a\", rename = \"b\"", "renamed twice"),
        ("rename = \"a\\0\"", "cannot contain NUL"),
    ] {
        let source = format!("#[derive(Key)] enum Who {{\n #[key({options})] // here\n Guest }}");
        assert_refused(&source, &[message]);
    }
    let source = "#[derive(Key)]\n #[key(skip)] // here\n struct Id(u8);";
    assert_refused(source, &["does not apply to a whole type"]);
}

#[test]
fn a_bare_float_or_list() {
    for (key, advice) in [
        ("&1.5f64", "for a float, round it to an integer"),
        ("&[\"a\", \"b\"]", "call `insert_many`"),
        ("&[\"a\", \"b\"][..]", "call `insert_many`"),
        ("&vec![1u32, 2]", "put it in a struct that derives `Key`"),
    ] {
        let source =
            format!("pub fn add(filter: &mut impl Insert) {{\n filter.insert({key}); // here\n }}");
        assert_refused(&source, &["cannot be a filter's key", advice]);
    }
}
