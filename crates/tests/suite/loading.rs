//! The options of loading, streams of filters, and bytes that were given to the wrong call.

use bincode::config::{legacy, standard};
use bloomkit::any::AnyFilter;
use bloomkit::*;
use serde::de::DeserializeSeed;

use crate::support::subject::Subject;
use crate::support::*;

const SECRET: Secret = Secret::new([5; 16]);
const KEYED: LoadOptions = LoadOptions::new().with_secret(SECRET);

fn keyed() -> StandardFilter {
    let mut filter =
        StandardFilter::new(Params::for_rate(10_000, 0.01).unwrap().with_secret(SECRET)).unwrap();
    filter.insert("brian");
    filter
}

#[test]
fn a_keyed_and_compressed_filter_takes_both_options() {
    let (filter, file) = (keyed(), tempfile::NamedTempFile::new().unwrap());
    let (bytes, size) = (filter.to_compressed_bytes(), filter.size_in_bytes() as u64);
    std::fs::write(&file, &bytes).unwrap();
    let (enough, too_little) = (KEYED.with_unpack_limit(size), KEYED.with_unpack_limit(size - 1));

    assert_eq!(StandardFilter::from_bytes_with(&bytes, enough).unwrap(), filter);
    assert_eq!(StandardFilter::read_from_with(&bytes[..], enough).unwrap(), filter);
    assert_eq!(AnyFilter::load_with(&file, enough).unwrap(), filter.into());
    assert_refused(StandardFilter::from_bytes_with(&bytes, too_little), "over the limit");
    assert_refused(AtomicFilter::read_from_with(&bytes[..], too_little), "over the limit");
    assert_refused(AnyFilter::load_with(&file, too_little), "over the limit");
    assert_refused(AnyFilter::load_with(&file, LoadOptions::default()), "needs its secret");
}

#[test]
fn a_seed_reads_a_keyed_filter_from_any_format() {
    let (filter, seed) = (keyed(), KEYED.deserialize_seed::<StandardFilter>());
    let json = serde_json::to_string(&filter).unwrap();
    assert_eq!(seed.deserialize(&mut serde_json::Deserializer::from_str(&json)).unwrap(), filter);
    let postcard = postcard::to_allocvec(&filter).unwrap();
    assert_eq!(
        seed.deserialize(&mut postcard::Deserializer::from_bytes(&postcard)).unwrap(),
        filter
    );
    assert_eq!(
        bincode::serde::seed_decode_from_slice(seed, &filter.to_bincode(), legacy()).unwrap().0,
        filter
    );

    let wrong = KEYED.with_secret(Secret::new([6; 16])).deserialize_seed::<AnyFilter>();
    assert_refused(
        wrong.deserialize(&mut serde_json::Deserializer::from_str(&json)),
        "not the filter's secret",
    );
}

#[test]
fn a_reading_loop_tells_the_end_of_a_stream_from_damage() {
    let filters = [10, 20_000, 1].map(|items| StandardFilter::of(&numbers(0..items)));
    for count in 0..=filters.len() {
        let bytes = Vec::from_iter(filters[..count].iter().flat_map(Store::to_bytes));
        let mut stream = &bytes[..];
        let read = std::iter::from_fn(|| StandardFilter::read_next(&mut stream).unwrap());
        assert_eq!(Vec::from_iter(read), filters[..count]);
    }
    let bytes = filters[0].to_bytes();
    for len in 1..bytes.len() {
        assert!(matches!(StandardFilter::read_next(&bytes[..len]), Err(Error::Truncated)), "{len}");
    }
    assert!(matches!(StandardFilter::read_next(&b"\n"[..]), Err(Error::NotAFilter)));
    assert!(matches!(StandardFilter::read_from(&b""[..]), Err(Error::NotAFilter)));
    let next = StandardFilter::read_next_with(&keyed().to_bytes()[..], KEYED);
    assert_eq!(next.unwrap(), Some(keyed()));
}

#[test]
fn bytes_from_another_bincode_configuration_get_a_message_that_names_it() {
    const ADVICE: &str = "`from_bincode` use `legacy()`";
    // The number of words comes first, and each value of its low byte is misread in its own way.
    for words in (1..=260).chain([70_000]) {
        let filter = StandardFilter::new(Params::exact(64 * words, 3).unwrap()).unwrap();
        let fixed = filter.to_bincode();
        let variable = bincode::encode_to_vec(&filter, standard()).unwrap();

        assert_refused(StandardFilter::from_bytes(&fixed), ADVICE);
        assert_refused(StandardFilter::from_bytes(&variable), ADVICE);
        assert_refused(StandardFilter::from_bincode(&variable), ADVICE);
        assert_refused(StandardFilter::from_bincode(&filter.to_bytes()), ADVICE);
        assert_refused(bincode::decode_from_slice::<StandardFilter, _>(&fixed, standard()), ADVICE);
        assert_refused(bincode1::deserialize::<StandardFilter>(&variable), ADVICE);
        assert_refused(
            bincode::decode_from_slice::<StandardFilter, _>(&variable, legacy()),
            ADVICE,
        );
    }
}

#[test]
fn a_program_can_still_fall_back_to_bincode_on_not_a_filter() {
    let bytes = StandardFilter::empty(10).to_bincode();
    assert!(matches!(StandardFilter::from_bytes(&bytes), Err(Error::NotAFilter)));
}

#[test]
fn the_front_ends_can_tell_bincode_from_other_input() {
    use bloomkit_core::internal::stored::check_not_bincode;

    for items in [10, 10_000, 1_000_000] {
        let filter = StandardFilter::empty(items);
        let variable = bincode::encode_to_vec(&filter, standard()).unwrap();
        let big_endian = bincode::encode_to_vec(&filter, standard().with_big_endian()).unwrap();
        for bytes in [filter.to_bincode(), variable, big_endian] {
            assert_refused(check_not_bincode(&bytes[..FileInfo::LEN]), "bincode");
        }
        check_not_bincode(&filter.to_bytes()).unwrap();
    }
    for other in [&b""[..], b"brian\njudith\nreg\n", &[253; 16]] {
        check_not_bincode(other).unwrap();
    }
}

#[test]
fn a_keyed_filter_in_a_message_gets_advice_that_works() {
    const ADVICE: &str = "from_bytes_with_secret(&field, secret)";
    let message = bincode1::serialize(&(7u8, keyed())).unwrap();
    assert_refused(bincode1::deserialize::<(u8, StandardFilter)>(&message), ADVICE);
    assert_refused(
        bincode::decode_from_slice::<(u8, StandardFilter), _>(&message, legacy()),
        ADVICE,
    );

    let message = bincode1::serialize(&(7u8, keyed().to_bytes())).unwrap();
    let (_, field): (u8, Vec<u8>) = bincode1::deserialize(&message).unwrap();
    assert_eq!(StandardFilter::from_bytes_with_secret(&field, SECRET).unwrap(), keyed());
}

#[test]
fn an_error_converts_to_an_io_error_and_back() {
    use std::io::{self, ErrorKind};

    let load = |bytes: &[u8]| -> io::Result<_> { Ok(StandardFilter::from_bytes(bytes)?) };
    let bytes = StandardFilter::with_rate(10, 0.01).unwrap().to_bytes();
    assert_eq!(load(b"no filter at all").unwrap_err().kind(), ErrorKind::InvalidData);

    let cut_short = load(&bytes[..bytes.len() - 8]).unwrap_err();
    assert_eq!(cut_short.kind(), ErrorKind::UnexpectedEof);
    assert!(matches!(cut_short.downcast(), Ok(Error::Truncated)));

    let of_the_system = Error::Io(io::Error::from_raw_os_error(2));
    assert_eq!(io::Error::from(of_the_system).raw_os_error(), Some(2));
}
