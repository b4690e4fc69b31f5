//! Types that nest widely or deeply must not exhaust the compiler or the stack.

use std::thread;

use bloomkit::{Key, Secret};

use crate::{Written, assert_same, digest};

/// If each level were inlined into the next, this file would not compile in any machine's memory.
#[test]
fn enums_and_structs_nest_widely() {
    macro_rules! levels {
        ($inner:ident) => {};
        ($inner:ident $outer:ident $($rest:ident)*) => {
            #[derive(Key)]
            #[allow(dead_code)]
            enum $outer {
                A($inner), B($inner), C($inner), D($inner),
                E($inner), F($inner), G($inner), H($inner),
            }
            levels!($outer $($rest)*);
        };
    }
    levels!(u64 One Two Three Four Five);

    #[derive(Key, Default)]
    struct Quad<T>(T, T, T, T);

    let value = Five::A(Four::B(Three::C(Two::D(One::H(7)))));
    assert_same(value, ("A", ("B", ("C", ("D", ("H", 7))))));
    let quads = Quad::<Quad<Quad<Quad<Quad<Quad<u8>>>>>>::default();
    assert_eq!(digest(&quads), digest(&Written(&quads)));
}

#[test]
fn a_recursive_enum_can_be_two_thousand_deep_on_a_default_stack() {
    #[derive(Key)]
    #[allow(dead_code)]
    enum Expression {
        Number(i64),
        Name(String),
        Negate(Box<Self>),
        Add(Box<Self>, Box<Self>),
        Multiply(Box<Self>, Box<Self>),
        Call(String, Vec<Self>),
        If(Box<Self>, Box<Self>, Option<Box<Self>>),
    }

    let wrappers: [fn(Expression) -> Expression; 2] = [
        |inner| Expression::Negate(inner.into()),
        |inner| Expression::Call("f".into(), vec![inner]),
    ];
    for wrap in wrappers {
        let deep = (0..2_000).fold(Expression::Number(1), |inner, _| wrap(inner));
        let hash_every_way = move || {
            let secret = Secret::new([3; 16]);
            assert_eq!(digest(&deep), digest(&Written(&deep)));
            assert_eq!(secret.digest(&deep), secret.digest(&Written(&deep)));
        };
        thread::Builder::new().stack_size(2 << 20).spawn(hash_every_way).unwrap().join().unwrap();
    }
}
