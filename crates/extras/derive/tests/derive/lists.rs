//! Fields that are lists.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use bloomkit::Key;

use crate::{Written, assert_same, digest};

/// Checks the key of a struct whose only field has this type and value.
macro_rules! assert_field {
    ($type:ty = $value:expr => $expected:expr) => {{
        #[derive(Key)]
        struct Holder($type);

        assert_same(Holder($value), $expected);
    }};
}

#[test]
fn every_kind_of_list_is_the_tuple_of_its_items() {
    assert_field!(Vec<u16> = vec![1, 2] => (1, 2));
    assert_field!([u16; 2] = [1, 2] => (1, 2));
    assert_field!(&'static [u16] = &[1, 2] => (1, 2));
    assert_field!(BTreeSet<u16> = [2, 1].into() => (1, 2));
    assert_field!(Box<[u16]> = [1, 2].into() => (1, 2));
    assert_field!(Rc<[u16]> = [1, 2].into() => (1, 2));
    assert_field!(Arc<Vec<u16>> = vec![1, 2].into() => (1, 2));
    assert_field!(Cow<'static, [u16]> = vec![1, 2].into() => (1, 2));
    assert_field!(Vec<Written<u8>> = vec![Written(1)] => (1,));
    assert_field!(Option<Vec<u16>> = Some(vec![1, 2]) => Some((1, 2)));
    assert_field!(Option<Vec<u16>> = None => None::<u8>);
}

#[test]
fn a_queue_is_its_items_however_they_wrap_around() {
    fn wrapped<T>(first: T, second: T) -> VecDeque<T> {
        let mut queue = VecDeque::from([second]);
        queue.reserve(4);
        queue.push_front(first);
        assert_eq!(queue.as_slices().1.len(), 1);
        queue
    }

    assert_field!(VecDeque<u16> = wrapped(1, 2) => (1, 2));
    assert_field!(VecDeque<u8> = wrapped(1, 2) => [1u8, 2]);
}

#[test]
fn a_map_is_the_list_of_its_pairs() {
    assert_field!(BTreeMap<u8, u8> = [].into() => "");
    assert_field!(BTreeMap<u8, u8> = [(3, 4), (1, 2)].into() => ((1, 2), (3, 4)));
    assert_field!(Vec<BTreeMap<char, Vec<u16>>> = vec![[('a', vec![1])].into()] => ((("a", (1,)),),));
}

#[test]
fn bytes_stay_bytes_however_their_type_is_spelled() {
    type Byte = u8;
    type List<T> = Vec<T>;

    #[derive(Key)]
    struct Generic<'a, T>(List<T>, [T; 2], &'a [T], Vec<Vec<T>>);

    assert_field!(Vec<u8> = vec![1, 2] => [1u8, 2]);
    assert_field!(List<Byte> = vec![1, 2] => [1u8, 2]);
    assert_field!(BTreeSet<Byte> = [2, 1].into() => [1u8, 2]);
    assert_field!(Vec<[u8; 2]> = vec![*b"ab", *b"cd"] => ("ab", "cd"));
    assert_same(
        Generic(b"ab".into(), *b"cd", b"ef", vec![b"g".into()]),
        ("ab", "cd", "ef", ("g",)),
    );
    assert_same(Generic(vec![1u16], [2, 3], &[], vec![vec![4]]), ((1,), (2, 3), "", ((4,),)));
}

#[test]
fn lists_nest_eight_deep() {
    type Four<T> = [[[[T; 1]; 1]; 1]; 1];

    assert_field!(Four<Four<u16>> = [[[[[[[[1]]]]]]]] => ((((((((1,),),),),),),),));
}

#[test]
fn a_list_of_any_length_is_xxh3_of_its_framed_items() {
    #[derive(Key)]
    struct Words(Vec<String>);

    let mut rng = fastrand::Rng::with_seed(1);
    for count in (0..12).cycle().take(1_000).chain([5_000]) {
        let words = Vec::from_iter((0..count).map(|_| {
            let len = rng.usize(..20);
            String::from_iter((0..len).map(|_| rng.alphanumeric()))
        }));
        let frame = |word: &String| [word.as_bytes(), &(word.len() as u64).to_le_bytes()].concat();
        let bytes = Vec::from_iter(words.iter().flat_map(frame));
        assert_eq!(digest(&Words(words)).value(), xxhash_rust::xxh3::xxh3_64_with_seed(&bytes, 7));
    }
}

#[test]
fn values_are_one_key_exactly_when_they_are_equal() {
    #[derive(Clone, Debug, PartialEq, Key)]
    enum Value {
        Nothing,
        #[key(rename = "")]
        Nameless,
        Text(String),
        Rows(Vec<Vec<String>>),
        Mixed(Option<Vec<Option<u8>>>, Vec<u8>, BTreeSet<bool>),
    }

    fn list<T>(mut item: impl FnMut() -> T) -> impl Iterator<Item = T> {
        (0..fastrand::usize(..3)).map(move |_| item())
    }

    // Empty pieces, and pieces that look like a length, are the likeliest to be confused.
    fastrand::seed(1);
    let text = || ["", "a", "\0\0\0\0\0\0\0\0", "a\x01\0\0\0\0\0\0\0"][fastrand::usize(..4)].into();
    let byte = || [0, 0xff][fastrand::usize(..2)];
    let value = || match fastrand::u8(..20) {
        0 => Value::Nothing,
        1 => Value::Nameless,
        2 => Value::Text(text()),
        3..12 => Value::Rows(list(|| list(text).collect()).collect()),
        _ => Value::Mixed(
            fastrand::bool().then(|| list(|| fastrand::bool().then(byte)).collect()),
            list(byte).collect(),
            list(fastrand::bool).collect(),
        ),
    };

    let mut seen = HashMap::new();
    for value in std::iter::repeat_with(value).take(10_000) {
        assert_eq!(digest(&value), digest(&Written(value.clone())), "{value:?}");
        assert_eq!(*seen.entry(digest(&value)).or_insert(value.clone()), value);
    }
    assert!(seen.len() > 500, "only {} different values were tried", seen.len());
}
