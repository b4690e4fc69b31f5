//! Crates in which the derived code must compile.

use crate::compiler::{check, check_with_manifest};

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
fn the_manifest_may_also_name_another_version() {
    for (name, more) in [
        ("bloomkit", "[dev-dependencies]\nold = { package = 'bloomkit', version = '0.0.1' }"),
        ("bloomkit", "old = { package = 'bloomkit', version = '0.0.1' }"),
        ("filters", "[target.'cfg(unix)'.dev-dependencies]\nbloomkit = '0.0.1'"),
    ] {
        let source = format!("#[derive({name}::Key)] pub struct Id(u8);");
        assert_eq!(check_with_manifest(name, more, &source), Ok(()), "{more}");
    }
}

#[test]
fn the_library_may_be_a_re_export() {
    // The manifest leads to a crate that is not there, so only the attribute can find the library.
    let more = "bloomkit = '0.0.1'";
    let source = r#"
        pub mod platform { pub use ::inner as filters; }

        #[derive(platform::filters::Key)]
        #[key(crate = platform::filters)]
        pub struct Bare<T>(T, Vec<u16>);

        #[macro_export]
        macro_rules! id {
            () => {
                #[derive($crate::platform::filters::Key)]
                #[key(crate = $crate::platform::filters)]
                pub struct FromMacro(u8);
            };
        }
        id!();

        #[derive(platform::filters::Key)]
        #[key(crate = "crate::platform::filters")]
        pub struct Quoted(u8);
    "#;
    assert_eq!(check_with_manifest("inner", more, source), Ok(()));
}

#[test]
fn what_compiles_with_derive_hash_compiles() {
    let source = "
        #![deny(warnings)]
        #![allow(non_upper_case_globals, non_camel_case_types)]
        use bloomkit::Key;

        pub const seed: u8 = 0;
        pub static out: u8 = 0;
        pub struct scan;
        pub struct secret(pub u8);
        const BIG: bool = true;

        #[deprecated]
        #[derive(Hash, Key)]
        pub struct Old<T>(T);

        #[derive(Hash, Key)]
        pub enum Parts<T> {
            #[deprecated]
            Variant,
            Field { #[deprecated] gen: u8 },
            Holder(#[allow(deprecated)] Old<T>),
        }

        #[derive(Hash, Key)]
        pub struct Sized([u8; if BIG { 32 } else { 16 }], [u16; { let half = 2; half * 2 }]);
    ";
    assert_builds("bloomkit", source);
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
        pub struct Id(#[key(with = ::core::clone::Clone::clone)] u8, #[key(with = |it| it)] u8);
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
