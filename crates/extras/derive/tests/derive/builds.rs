//! Crates in which the derived code must compile.

use crate::compiler::check;

fn assert_builds(name: &str, source: &str) {
    if let Err(errors) = check(name, source) {
        panic!("{errors}");
    }
}

#[test]
fn the_library_may_be_renamed() {
    assert_builds("my-filters", "#[derive(my_filters::Key)] pub struct Pair(u8, Vec<u16>);");
}

#[test]
fn the_code_needs_no_std_and_no_prelude_and_causes_no_warning() {
    let source = "
        #![no_std]
        #![no_implicit_prelude]
        #![forbid(warnings, unused, unsafe_code, unused_qualifications, rust_2018_idioms)]

        pub mod bloomkit {}
        pub struct Option;
        pub struct Visitor;

        #[derive(::bloomkit::Key)]
        pub struct Unit;

        #[derive(::bloomkit::Key)]
        pub enum Never {}

        #[derive(::bloomkit::Key)]
        pub struct Unsized(u8, [u16]);

        #[derive(::bloomkit::Key)]
        pub enum Either<'a, V> { Left(&'a mut [V]), Right { id: Id } }

        #[derive(::bloomkit::Key)]
        pub struct Id(u8);
    ";
    assert_builds("bloomkit", source);
}

#[test]
fn the_type_of_a_list_of_bytes_is_still_inferred() {
    let source = "
        use bloomkit::prelude::*;

        pub fn insert(filter: &mut bloomkit::StandardFilter) -> (Vec<u8>, [u8; 1]) {
            let (empty, array) = (Vec::new(), [Default::default()]);
            filter.insert(&empty);
            filter.insert(&array);
            filter.insert(&Vec::new());
            filter.insert(&[]);
            (empty, array)
        }
    ";
    assert_builds("bloomkit", source);
}
