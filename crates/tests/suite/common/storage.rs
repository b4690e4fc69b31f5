use std::any::type_name;
use std::io::{self, Read};
use std::process::{Command, Stdio};

use bloomkit::{Error, MAX_METADATA_BYTES};

use crate::forged::Forgery;
use crate::support::allocator::{watch, with_limit};
use crate::support::subject::Subject;
use crate::support::*;

/// No damaged input of a few hundred bytes may ask for more at once.
const MODEST: usize = 100 << 10;

fn small<F: Subject>() -> F {
    let mut filter = F::of(&numbers(0..12));
    filter.set_metadata(b"note").unwrap();
    filter
}

/// All the places below `len`; or in a filter of whole pages, both ends and some between.
fn places<F: Subject>(len: usize) -> impl Iterator<Item = usize> {
    (0..len).filter(move |at| F::PADDING == 0 || at % 37 == 0 || !(1_200..len - 300).contains(at))
}

pub fn every_codec_gives_the_filter_back<F: Subject>() {
    fn round_trips<F: Subject>(filter: &F) -> bool {
        codecs::all::<F>()
            .iter()
            .all(|codec| (codec.load)(&(codec.save)(filter)).unwrap() == *filter)
    }
    fn property<F: Subject>(keys: Vec<u32>, seed: u64, metadata: Vec<u8>) -> bool {
        let mut filter = F::build(keys.len() as u64 + 1, 0.02, seed, &keys).unwrap();
        filter.set_metadata(&metadata).unwrap();
        round_trips(&filter) && finds_all(&F::from_bytes(&filter.to_bytes()).unwrap(), keys)
    }
    check(150, property::<F> as fn(_, _, _) -> _);
    // Large enough for a reader to grow its buffer twice.
    assert!(round_trips(&F::of(&numbers(0..250_000))));
}

pub fn fixed_width_codecs_add_under_256_bytes_and_the_padding<F: Subject>() {
    let filter = F::of(&numbers(0..5_000));
    assert_eq!(filter.stored_len(), filter.to_bytes().len());
    for codec in codecs::fixed_width::<F>() {
        let added = (codec.save)(&filter).len() - filter.payload_len();
        assert!(added < 256 + F::PADDING, "{} adds {added}", codec.name);
    }
    assert_eq!(filter.to_bincode(), bincode1::serialize(&filter).unwrap());
}

pub fn every_truncation_is_an_error<F: Subject>() {
    for codec in codecs::all::<F>() {
        let bytes = (codec.save)(&small());
        for len in places::<F>(bytes.len()) {
            let (loaded, usage) = watch(|| (codec.load)(&bytes[..len]));
            assert!(loaded.is_err() && usage.largest < MODEST, "{} at {len}", codec.name);
        }
    }
    let bytes = small::<F>().to_bytes();
    assert!(
        (1..bytes.len()).all(|len| matches!(F::from_bytes(&bytes[..len]), Err(Error::Truncated)))
    );
    assert_refused(F::from_bytes(&[&bytes[..], b"\n"].concat()), "1 bytes follow its end");
}

pub fn a_flipped_bit_is_an_error_or_changes_nothing<F: Subject>() {
    let (filter, without_slack) = (small::<F>(), codecs::fixed_width::<F>().len());
    for (number, codec) in codecs::all::<F>().iter().enumerate() {
        let mut bytes = (codec.save)(&filter);
        for bit in places::<F>(bytes.len() * 8) {
            bytes[bit / 8] ^= 1 << (bit % 8);
            let (loaded, usage) = watch(|| (codec.load)(&bytes).ok());
            let harmless = loaded.is_none_or(|loaded| number >= without_slack && loaded == filter);
            assert!(harmless && usage.largest < MODEST, "{} at bit {bit}", codec.name);
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

pub fn forged_fields_never_panic_or_take_much_memory<F: Subject>() {
    assert_forged_fields_are_harmless(&small::<F>());
}

pub fn assert_forged_fields_are_harmless<F: Subject>(filter: &F) {
    let genuine = Forgery::of(&filter.to_bytes());
    let values = [0, 1, 2, 63, 65, 1 << 31, 1 << 32, 1 << 40, 1 << 52, u64::MAX - 1, u64::MAX];
    for (field, value) in (0..genuine.fields.len()).flat_map(|at| values.map(|value| (at, value))) {
        for claimed_len in [genuine.payload_len, value / 64 * 8, value / 16 * 8] {
            let mut forgery = Forgery { payload_len: claimed_len, ..genuine.clone() };
            forgery.fields[field] = value;
            let bytes = forgery.seal();
            let (loaded, usage) = watch(|| [F::from_bytes(&bytes), F::read_from(&bytes[..])]);
            assert!(usage.largest < MODEST, "field {field} at {value}");
            for filter in loaded.into_iter().flatten() {
                assert!((0.0..=1.0).contains(&filter.false_positive_rate()));
                assert_eq!(filter.contains_each(0..100).count(), 100);
                assert_eq!(filter.to_bytes(), bytes);
            }
        }
    }
}

/// Hands over a few bytes at a time, and is interrupted in between.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 ^= true;
        if self.1 {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            self.0.by_ref().take(5).read(buffer)
        }
    }
}

pub fn streams_make_no_second_copy_and_read_nothing_more<F: Subject>() {
    let (large, small) = (F::of(&numbers(0..200_000)), small::<F>());
    let (written, usage) = watch(|| large.write_to(io::sink()));
    assert!(written.is_ok() && usage.total < 2_000, "{usage:?}");
    assert!(matches!(large.write_to(&mut [0; 1_000][..]), Err(Error::Io(_))));

    let (_, usage) = watch(|| F::from_bytes(&large.to_bytes()));
    assert!(
        usage.total < 2 * (large.size_in_bytes() + F::PADDING) + 4_000,
        "slices are sized at once: {usage:?}"
    );

    let bytes = [small.to_bytes(), large.to_bytes(), b"rest".to_vec()].concat();
    let mut reader = Trickle(&bytes, false);
    assert_eq!(F::read_from(&mut reader).unwrap(), small);
    let (loaded, usage) = watch(|| F::read_from(&mut reader).unwrap());
    assert!(loaded == large && usage.largest <= large.size_in_bytes() + 64);
    assert_eq!(reader.0, b"rest");
}

pub fn metadata_travels_up_to_its_limit<F: Subject>() {
    let (mut filter, most) = (small::<F>(), vec![7; MAX_METADATA_BYTES]);
    filter.set_metadata(&most).unwrap();
    assert_refused(filter.set_metadata(&[0; 65_537]), "from 0 to 65536, not 65537");
    let bytes = filter.to_bytes();
    assert_eq!(F::from_bytes(&bytes).unwrap().metadata(), most);
    assert_eq!((bytes.len() - 8 - filter.payload_len()) % 64, 0, "the payload is aligned");
}

pub fn loading_without_memory_is_an_error<F: Subject>() {
    let bytes = F::of(&numbers(0..100_000)).to_bytes();
    assert_refused(with_limit(10_000, || F::from_bytes(&bytes)), "could not allocate");
}

/// Starts this test again in a child, which is told by a variable to take the other part.
pub fn a_second_process_agrees<F: Subject>() {
    const CHILD: &str = "BLOOMKIT_TEST_CHILD";
    let answers = |filter: &F| format!("found {:?}", found(filter, (0..9_000).step_by(3)));
    let filter = F::of(&numbers(0..1_000));
    if let Ok(variant) = std::env::var(CHILD) {
        if variant == type_name::<F>() {
            let received: F = bincode1::deserialize_from(io::stdin().lock()).unwrap();
            assert_eq!(received, filter, "both processes build the same filter");
            println!("{}", answers(&received));
        }
        return;
    }
    let mut child = Command::new(std::env::current_exe().unwrap())
        .args(["a_second_process_agrees", "--show-output"])
        .env(CHILD, type_name::<F>())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut pipe = child.stdin.take().unwrap();
    bincode::encode_into_std_write(&filter, &mut pipe, bincode::config::legacy()).unwrap();
    drop(pipe);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stdout).contains(&answers(&filter)));
}
