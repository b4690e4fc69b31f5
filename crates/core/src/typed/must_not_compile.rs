//! Documentation tests of what a typed filter refuses.
//!
//! A `compile_fail` test passes whatever the error is. So each wrong line has a right one beside it, which
//! differs only in the type of the key, and must compile after the same lines of setup.

macro_rules! example {
    ($attribute:literal, $line:literal) => {
        concat!(
            "```",
            $attribute,
            "\n",
            "use std::collections::HashMap;\n",
            "use bloomkit::prelude::*;\n",
            "use bloomkit::{ByHash, CountingFilter, Shared, Typed};\n",
            "fn new<K, F: WithRate>() -> Typed<K, F> { Typed::with_rate(9, 0.1).unwrap() }\n",
            "let mut ids: Typed<u64, CountingFilter> = new();\n",
            "let shared: &Typed<u64, Shared<CountingFilter>> = &new();\n",
            "let map = HashMap::from([(7u64, 7u64)]);\n",
            $line,
            ";\n```\n",
        )
    };
}

macro_rules! cases {
    ($($name:ident: $right:literal, $wrong:literal;)*) => {$(
        #[doc = example!("", $right)]
        #[doc = example!("compile_fail", $wrong)]
        mod $name {}
    )*};
}

cases! {
    contains: "_ = ids.contains(&7u64)", "_ = ids.contains(&7u32)";
    contains_many: "ids.contains_many(&[7u64], &mut [])", "ids.contains_many(&[7u32], &mut [])";
    contains_each: "_ = ids.contains_each([7u64])", "_ = ids.contains_each([7u32])";
    insert: "ids.insert(&7u64)", "ids.insert(&ByHash(7u64))";
    insert_if_absent: "ids.insert_if_absent(&7u64)", "ids.insert_if_absent(&7u32)";
    insert_many: "ids.insert_many(&[7u64])", "ids.insert_many(&[7u32])";
    reporting: "ids.insert_many_reporting(&[7u64], &mut [])", "ids.insert_many_reporting(&[7u32], &mut [])";
    remove: "ids.remove(&7u64)", "ids.remove(&7u32)";
    remove_many: "ids.remove_many(&[7u64])", "ids.remove_many(&[7u32])";
    extend: "ids.extend(map.keys())", "ids.extend(&map)";
    from_keys: "_ = Typed::<u64>::from_keys(&[7u64], 0.1)", "_ = Typed::<u64>::from_keys(&[7u32], 0.1)";
    union: "_ = ids.union_with(&new::<u64, _>())", "_ = ids.union_with(&new::<u32, _>())";
    bytes_of_one_key: "new::<[u8; 2], CountingFilter>().insert(&[7; 2])", "new::<[u8; 2], CountingFilter>().insert_many(&[7; 2])";
    the_untyped_traits: "_ = Membership::contains(ids.get_ref(), &7u32)", "_ = Membership::contains(&ids, &7u32)";
    shared_insert: "shared.insert(&7u64)", "shared.insert(&7u32)";
    shared_insert_many: "shared.insert_many(&[7u64])", "shared.insert_many(&[7u32])";
    shared_remove: "shared.remove(&7u64)", "shared.remove(&7u32)";
    shared_extend: "{ shared }.extend([7u64])", "{ shared }.extend([7u32])";
    shared_union: "_ = shared.union_with(&new::<u64, _>())", "_ = shared.union_with(&new::<u32, _>())";
}
