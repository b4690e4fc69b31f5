//! The keys of structs and enums.

use std::marker::PhantomData;

use bloomkit::prelude::*;
use bloomkit::{Prehashed, StandardFilter};

use crate::{Written, assert_same};

#[test]
fn a_struct_is_the_tuple_of_its_fields() {
    #[derive(Key)]
    struct Named<'a> {
        r#type: &'a str,
        port: u16,
    }

    #[derive(Key)]
    struct Numbered<'a>(Named<'a>, Written<String>, bool);

    assert_same(Named { r#type: "tcp", port: 80 }, ("tcp", 80));
    let nested = Numbered(Named { r#type: "tcp", port: 80 }, Written("own".into()), true);
    assert_same(nested, (("tcp", 80), "own", 1));
}

#[test]
fn skipped_fields_do_not_count() {
    #[derive(Key)]
    struct Two(#[key(skip)] f64, u8, #[key(skip)] f64, u8);

    #[derive(Key)]
    struct One(#[key(skip)] f64, u8);

    #[derive(Key)]
    struct Zero(#[key(skip)] f64);

    let (two, one, zero) = (Two(0.5, 1, 0.5, 2), One(0.5, 1), Zero(0.5));
    assert_same(&two, (1, 2));
    assert_same(&one, 1);
    assert_same(&zero, "");
    assert_eq!([two.0, two.2, one.0, zero.0], [0.5; 4]);
}

#[test]
fn a_lone_prehashed_field_stays_prehashed_also_in_batches() {
    #[derive(Key)]
    struct Row(Prehashed);

    assert_same(Row(Prehashed(5)), Prehashed(5));

    let [mut derived, mut plain] = [(); 2].map(|()| StandardFilter::with_rate(500, 0.01).unwrap());
    derived.insert_many(&Vec::from_iter((0..500).map(|hash| Row(Prehashed(hash)))));
    (0..500).for_each(|hash| _ = plain.insert(&Prehashed(hash)));
    assert_eq!(derived, plain);
}

#[test]
#[rustfmt::skip]
fn a_struct_may_have_more_fields_than_a_tuple() {
    #[derive(Key)]
    struct Thirteen(u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8);

    let framed = (1..=13u64).flat_map(|field| [field, 8]).flat_map(u64::to_le_bytes);
    assert_same(Thirteen(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13), Vec::from_iter(framed));
}

#[test]
fn a_variant_is_its_name_and_its_fields() {
    #[derive(Key)]
    #[repr(u8)]
    #[allow(non_camel_case_types)]
    enum Event {
        Started = 9,
        Empty(),
        r#loop,
        #[key(rename = "Größe")]
        Size(u32),
        Moved {
            x: i32,
            y: i32,
            #[key(skip)]
            _speed: f32,
        },
    }

    assert_same(Event::Started, "Started");
    assert_same(Event::Empty(), "Empty");
    assert_same(Event::r#loop, "loop");
    assert_same(Event::Size(3), ("Größe", 3));
    assert_same(Event::Moved { x: -1, y: 2, _speed: 0.5 }, ("Moved", -1, 2));
}

#[test]
fn adding_and_reordering_variants_changes_no_key() {
    #[derive(Key)]
    enum Before {
        Red,
        Green,
    }

    #[derive(Key)]
    enum After {
        Grey(u8),
        #[key(rename = "Green")]
        Lime,
        Red,
    }

    assert_same(After::Red, Before::Red);
    assert_same(After::Lime, Before::Green);
    assert_same(After::Grey(1), ("Grey", 1));
}

#[test]
fn only_the_generic_types_in_the_key_must_be_keys() {
    trait Table {
        type Id;
    }

    struct Users;

    impl Table for Users {
        type Id = u32;
    }

    #[derive(Key)]
    struct Row<'a, T: Table, U, Tag, Name: ?Sized, const N: usize = 2>
    where
        U: Table,
    {
        id: T::Id,
        parent: <U as Table>::Id,
        name: &'a Name,
        code: [u8; N],
        #[key(skip)]
        _tag: PhantomData<Tag>,
    }

    let row: Row<Users, Users, f64, str> =
        Row { id: 1, parent: 2, name: "brian", code: *b"en", _tag: PhantomData };
    assert_same(row, (1, 2, "brian", "en"));
}

#[test]
fn a_generic_type_is_a_key_if_its_fields_are() {
    struct NoKey;

    #[derive(Key)]
    struct Id<T>(u32, PhantomData<fn() -> T>);

    #[derive(Key)]
    struct Edge<T, W> {
        from: Id<T>,
        to: Vec<Option<Id<T>>>,
        weight: W,
        next: Option<Box<Edge<T, W>>>,
    }

    let id = |number| Id::<NoKey>(number, PhantomData);
    assert_same(id(1), 1);
    let edge = Edge { from: id(1), to: vec![Some(id(2))], weight: 3, next: None };
    assert_same(edge, (1, (Some(2),), 3, None::<u8>));
}

#[test]
fn generic_types_may_hold_each_other_and_alias_a_list() {
    #[derive(Key)]
    struct Tree<T>(T, Forest<T>);

    #[derive(Key)]
    struct Forest<T>(Vec<Tree<T>>);

    type List<T> = Vec<T>;

    #[derive(Key)]
    struct Even<T: Key>(List<T>, Option<Box<Odd<T>>>);

    #[derive(Key)]
    struct Odd<T>(Even<T>)
    where
        T: Key;

    assert_same(Forest(vec![Tree(1, Forest(vec![]))]), ((1, ""),));
    assert_same(Odd(Even(vec![1u16], None)), ((1,), None::<u8>));
}

#[test]
fn a_field_with_a_function_is_what_the_function_returns() {
    struct Foreign<T>(T, &'static str);

    fn name<T>(foreign: &Foreign<T>) -> &str {
        foreign.1
    }

    #[derive(Key)]
    enum Converted<T> {
        Borrowed(#[key(with = name)] Foreign<T>, #[key(with = |it| &it.1[..1])] Foreign<T>),
        Owned(#[key(with = "str::to_lowercase")] String),
        List(#[key(with = |pair| pair.map(f64::to_bits))] [f64; 2]),
    }

    #[derive(Key)]
    #[repr(C, packed)]
    struct Packed(u8, #[key(with = |float| float.to_bits())] f64);

    let borrowed = Converted::Borrowed(Foreign(0.5, "ab"), Foreign(0.5, "cd"));
    assert_same(borrowed, ("Borrowed", "ab", "c"));
    assert_same(Converted::<f64>::Owned("AB".into()), ("Owned", "ab"));
    assert_same(Converted::<f64>::List([0.0, -0.0]), ("List", (0, 1u64 << 63)));
    assert_same(Packed(1, 0.0), (1, 0));
}

#[test]
fn a_packed_struct_is_read_by_copy() {
    #[derive(Key)]
    #[repr(C, packed(2))]
    struct Header<T> {
        kind: u8,
        length: u64,
        ports: [u16; 2],
        extra: T,
    }

    assert_same(Header { kind: 1, length: 2, ports: [3, 4], extra: 5u32 }, (1, 2, (3, 4), 5));
}

#[test]
fn a_type_may_hold_itself() {
    #[derive(Key)]
    enum Tree<T> {
        Leaf(T),
        Pair(Box<Self>, Box<Tree<T>>),
        Many(Vec<Tree<T>>),
    }

    let tree = Tree::Pair(Box::new(Tree::Leaf(1)), Box::new(Tree::Many(vec![Tree::Leaf(2)])));
    assert_same(tree, ("Pair", ("Leaf", 1), ("Many", (("Leaf", 2),))));
}

#[test]
fn a_macro_may_write_the_type() {
    macro_rules! record {
        ($name:ident { $($field:ident: $type:ty),* }) => {
            #[derive(Key)]
            struct $name { $($field: $type),* }
        };
    }
    record!(Pair { left: u8, right: Vec<u16> });

    assert_same(Pair { left: 1, right: vec![2] }, (1, (2,)));
}

#[test]
fn keys_of_different_types_can_stand_behind_dyn() {
    #[derive(Key)]
    struct Tagged<'a>(u8, &'a dyn Key);

    assert_same(Tagged(1, &("a", 2)), (1, ("a", 2)));
}
