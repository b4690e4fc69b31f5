//! A `Typed` does what the filter inside it does. What must not compile is tested beside its source.

use std::borrow::Cow;
use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::thread;

use bloomkit::prelude::*;
use bloomkit::{CountingFilter, Patch, Removal, RibbonFilter, Shared, StandardFilter, Typed};
use serde::{Deserialize, Serialize};

use crate::support::codecs;

/// It has none of the traits that the filter has.
#[derive(Key)]
struct UserId(u64);

fn counting() -> CountingFilter {
    CountingFilter::with_rate(1_000, 1e-6).unwrap()
}

/// Makes each kind of change, and gives what the calls return.
macro_rules! change {
    ($filter:expr) => {{
        let mut new = [false; 2];
        let singles = [1, 1].map(|id| $filter.insert(&UserId(id)));
        let if_absent = [1, 2].map(|id| $filter.insert_if_absent(&UserId(id)));
        $filter.insert_many(&[UserId(3), UserId(4)]);
        $filter.insert_many_reporting(&[UserId(4), UserId(5)], &mut new);
        $filter.extend((6..200).map(UserId));
        let removals = ($filter.remove(&UserId(6)), $filter.remove_many(&[UserId(7), UserId(999)]));
        (singles, if_absent, new, removals)
    }};
}

#[test]
fn it_changes_and_answers_as_the_bare_filter_does() {
    let (mut bare, mut typed) = (counting(), Typed::<UserId, _>::new(counting()));
    assert_eq!(change!(typed), change!(bare));
    assert_eq!(typed.get_ref(), &bare);

    let mut answers = [false; 2];
    typed.contains_many(&[UserId(5), UserId(6)], &mut answers);
    assert_eq!(answers, [true, false]);
    assert!(typed.contains_each([&UserId(5), &UserId(6)]).map(|(_, found)| found).eq(answers));
    assert_eq!(typed.false_positive_rate(), bare.false_positive_rate());
    assert_eq!(typed.estimated_items(), bare.estimated_items());

    typed.union_with(&typed.clone()).unwrap();
    bare.union_with(&bare.clone()).unwrap();
    assert_eq!(typed.get_ref(), &bare);
    typed.intersect_with(&Typed::new(counting())).unwrap();
    assert_eq!(typed.into_inner(), counting());
}

#[test]
fn a_shared_one_changes_through_a_shared_reference() {
    let (mut bare, typed) =
        (counting(), Arc::new(Typed::<UserId, _>::new(Shared::new(counting()))));
    let mut borrowed = &*typed;
    assert_eq!(change!(borrowed), change!(bare));

    typed.union_with(&typed.snapshot()).unwrap();
    bare.union_with(&bare.clone()).unwrap();
    assert_eq!(typed.snapshot().into_inner(), bare);

    typed.clear();
    let theirs = Arc::clone(&typed);
    thread::spawn(move || theirs.insert(&UserId(1))).join().unwrap();
    assert_eq!(typed.remove(&UserId(1)), Removal::Removed);
    assert_eq!(typed.snapshot().into_inner(), counting());
}

#[test]
fn each_borrowed_form_is_the_same_key() {
    macro_rules! same {
        ($($owned:ty: $borrowed:expr,)*) => {$(
            let owned = [<$owned>::from($borrowed)];
            let filter = Typed::<$owned>::from_keys(&owned, 1e-6).unwrap();
            assert!(filter.contains($borrowed), stringify!($owned));
            assert_eq!(Typed::from_keys(&[$borrowed], 1e-6).unwrap(), filter);
            assert_eq!(Typed::from_keys(&owned.each_ref(), 1e-6).unwrap(), filter);
        )*};
    }
    same! {
        &str: "reg",
        String: "reg",
        Box<str>: "reg",
        Rc<str>: "reg",
        Arc<str>: "reg",
        Cow<str>: "reg",
        Vec<u8>: &b"reg"[..],
        CString: c"reg",
        PathBuf: Path::new("/reg"),
    }
}

#[test]
fn it_wraps_filters_that_are_fixed_boxed_or_borrowed() {
    let fixed: Typed<str, _> = Typed::new(RibbonFilter::with_rate(["reg"], 0.01).unwrap());
    assert!(fixed.contains("reg"));

    let mut boxed: Typed<u64, Box<dyn Insert>> = Typed::new(Box::new(counting()));
    boxed.extend(0..3);
    assert!(Typed::<u64, _>::new(boxed.get_ref()).contains(&2));
}

#[test]
fn it_adds_no_byte_in_memory_or_in_any_stored_form() {
    assert_eq!(size_of::<Typed<UserId>>(), size_of::<StandardFilter>());

    let mut typed = Typed::<UserId>::from_keys(&[UserId(7)], 0.01).unwrap();
    typed.set_metadata(b"users").unwrap();
    let bare = typed.get_ref();
    assert_eq!(typed.to_bytes(), bare.to_bytes());
    assert_eq!(Typed::from_bytes(&bare.to_compressed_bytes()).unwrap(), typed);
    for (ours, theirs) in codecs::of_messages().iter().zip(codecs::of_messages()) {
        let bytes = (ours.save)(&typed);
        assert_eq!(bytes, (theirs.save)(bare), "{}", ours.name);
        assert_eq!((ours.load)(&bytes).unwrap(), typed, "{}", ours.name);
    }
}

#[test]
fn it_is_a_field_of_a_derived_struct() {
    #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
    struct Message {
        banned: Typed<UserId>,
        #[serde(with = "bloomkit::serde_hex")]
        online: Typed<UserId, Shared<CountingFilter>>,
    }

    let banned = Typed::from_keys(&[UserId(7)], 0.01).unwrap();
    let message = Message { banned, online: Typed::with_rate(10, 0.01).unwrap() };
    let json = serde_json::to_string(&message.clone()).unwrap();
    assert_eq!(serde_json::from_str::<Message>(&json).unwrap(), message);
}

#[test]
fn it_has_the_patches_of_the_bare_filter() {
    let sent = Typed::<UserId, _>::new(counting());
    let mut current = sent.clone();
    current.insert(&UserId(7));
    let patch = Patch::between(&sent, &current).unwrap();
    assert_eq!(patch, Patch::between(sent.get_ref(), current.get_ref()).unwrap());

    let shared = Typed::<UserId, _>::new(Shared::new(counting()));
    patch.apply_to_shared(shared.get_ref()).unwrap();
    assert_eq!(shared.snapshot(), current);

    let mut replica = sent;
    patch.apply_to(&mut replica).unwrap();
    assert_eq!(replica, current);
}
