//! The bytes of every kind of key. They are part of the format, and the same on every CPU.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::{IpAddr, SocketAddr, SocketAddrV6};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use bloomkit::{Digest, Key, Secret};
use bytes::{Bytes, BytesMut};
use uuid::Uuid;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::SEED;

/// `spelled` has the bytes in groups: `=7` is a word, `'ab` is text, and anything else is hexadecimal.
#[track_caller]
fn pin(key: impl Key, spelled: &str) {
    let bytes_of = |group: &str| match group.split_at(1) {
        ("=", number) => number.parse::<u64>().unwrap().to_le_bytes().to_vec(),
        ("'", text) => text.into(),
        _ => (0..group.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&group[at..at + 2], 16).unwrap())
            .collect(),
    };
    let bytes: Vec<u8> = spelled.split_whitespace().flat_map(bytes_of).collect();
    assert_eq!(Digest::new(&key, SEED).value(), xxh3_64_with_seed(&bytes, SEED), "under a seed");

    let secret = Secret::new([7; 16]);
    assert_eq!(secret.digest(&key), secret.digest(&bytes), "under a secret");
    assert_eq!(Digest::new(&("a", &key), SEED), Digest::new(&("a", &bytes), SEED), "as a field");
}

#[test]
fn text_and_bytes() {
    pin("Größe", "4772c3b6c39f65");
    pin('€', "e282ac");
    pin(c"brian", "'brian");
    pin(c"brian".to_owned(), "'brian");
    pin(Bytes::from_static(b"\x00\xff"), "00ff");
    pin(BytesMut::from("brian"), "'brian");
    pin(uuid::uuid!("00112233-4455-6677-8899-aabbccddeeff"), "00112233445566778899aabbccddeeff");
    pin(Uuid::nil(), "=0 =0");
}

#[test]
fn numbers() {
    pin(0x0102usize, "0201000000000000");
    pin(-2isize, "feffffffffffffff");
    pin(false, "=0");
    pin(true, "=1");
    pin(NonZero::<u8>::MAX, "=255");
    pin(NonZero::new(-2isize).unwrap(), "feffffffffffffff");
    pin(NonZero::new(5u128).unwrap(), "=5");
    pin(NonZero::new(3u128 << 64).unwrap(), "=0 =3");
    pin(Duration::new(2, 5), "=2000000005");
    pin(Duration::MAX, "ffffffffffffffff =999999999");
}

#[test]
fn times() {
    pin(UNIX_EPOCH + Duration::new(2, 500), "=2000000500");
    pin(UNIX_EPOCH - Duration::from_nanos(200), "38ffffffffffffff");
    pin(UNIX_EPOCH + Duration::from_secs(20_000_000_000), "=1553255926290448384 =1");
}

#[test]
fn options() {
    pin(None::<&str>, "ff");
    pin(Some(""), "=0");
    pin(Some(7), "=7 =8");
    pin(Some(None::<u8>), "ff =1");
    pin(Some(Some("ab")), "'ab =2 =10");
}

#[test]
fn addresses() {
    const SIX: &str = "20010db8000000000000000000000001";
    let socket = |text: &str| text.parse::<SocketAddr>().unwrap();
    let six = "2001:db8::1".parse().unwrap();

    pin("192.0.2.1".parse::<IpAddr>().unwrap(), "c0000201");
    pin(IpAddr::V6(six), SIX);
    pin(socket("192.0.2.1:443"), "c0000201 =4 =443 =8");
    pin(socket("[2001:db8::1]:443"), &format!("{SIX} =16 =443 =8"));
    pin(socket("[2001:db8::1%3]:443"), &format!("{SIX} =16 =443 =8 =0 =8 =3 =8"));
    pin(SocketAddrV6::new(six, 443, 9, 0), &format!("{SIX} =16 =443 =8 =9 =8 =0 =8"));
}

#[test]
fn paths() {
    pin(Path::new(""), "");
    pin(Path::new("/"), "'/");
    pin(Path::new("a//b/./"), "'a/b");
    pin(Path::new("./a/../b"), "'./a/../b");
    pin(PathBuf::from("/srv/Größe/"), "'/srv/Größe");
}

#[test]
#[cfg(unix)]
fn paths_that_are_not_utf8() {
    use std::os::unix::ffi::OsStrExt;

    pin(Path::new(std::ffi::OsStr::from_bytes(b"\xff//a\\b")), r"ff '/a\b");
}

#[test]
#[cfg(windows)]
fn paths_of_windows() {
    pin(Path::new(r"a\b/"), "'a/b");
    pin(Path::new(r"c:\a"), "'C:/a");
    pin(Path::new(r"c:a"), "'C:a");
    pin(Path::new(r"\\host\share\a"), "'//host/share/a");
    pin(Path::new(r"\\?\c:\a/b\c"), r"'\\?\C:\a/b\c");
}

#[test]
fn tuples() {
    pin(("brian", 42), "'brian =5 =42 =8");
    pin((1, ("a", "")), "=1 =8 'a =1 =0 =17");
    pin(
        ('a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 12),
        "'a =1 'b =1 'c =1 'd =1 'e =1 'f =1 'g =1 'h =1 'i =1 'j =1 'k =1 =12 =8",
    );
}

#[test]
fn derived_types() {
    #[derive(Key)]
    struct Unit;

    #[derive(Key)]
    struct Id(u16);

    #[derive(Key)]
    struct Page<'a> {
        host: &'a str,
        port: u16,
        #[key(skip)]
        _visits: u32,
    }

    #[derive(Key)]
    enum Visitor {
        #[key(rename = "Anonymous")]
        Guest,
        Member(Id),
    }

    pin(Unit, "");
    pin(Id(7), "=7");
    pin(Page { host: "a.org", port: 443, _visits: 1 }, "'a.org =5 =443 =8");
    pin(Visitor::Guest, "'Anonymous");
    pin(Visitor::Member(Id(7)), "'Member =6 =7 =8");
}

#[test]
fn lists_in_derived_types() {
    #[derive(Key)]
    struct List<T>(Vec<T>);

    #[derive(Key)]
    struct Set<T>(BTreeSet<T>);

    #[derive(Key)]
    struct Queue<T>(VecDeque<T>);

    #[derive(Key)]
    struct Map<K, V>(BTreeMap<K, V>);

    pin(Queue([1u8, 2].into()), "0102");
    pin(Queue([1u16, 2].into()), "=1 =8 =2 =8");
    pin(Map([("b", 2u8), ("a", 1)].into()), "'a =1 =1 =8 =25 'b =1 =2 =8 =25");
    pin(List::<u16>(vec![]), "");
    pin(List(vec![1u8, 2]), "0102");
    pin(List(vec![1u16, 2]), "=1 =8 =2 =8");
    pin(List(vec![List(vec!["a"]), List(vec![])]), "'a =1 =9 =0");
    pin(Set([2u8, 1].into()), "0102");
    pin(Set(["b", "a"].into()), "'a =1 'b =1");
}
