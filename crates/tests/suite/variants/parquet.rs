//! Against files that the `parquet` crate writes.

use std::sync::Arc;

use bloomkit::parquet::{Double, Float, Int32, Int64, ParquetKey};
use bloomkit::{BlockedParams, Error, ParquetFilter};
use parquet::bloom_filter::Sbbf;
use parquet::data_type::{self as types, DataType};
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::support::allocator::watch;
use crate::support::*;

const ROWS: usize = 3_000;

/// Writes the first [`ROWS`] values as a column, and compares filters and answers for all of them.
fn agrees<T: DataType, K: ParquetKey>(column: &str, values: &[T::T], keys: &[K]) {
    let schema =
        Arc::new(parse_message_type(&format!("message m {{ required {column}; }}")).unwrap());
    let properties = WriterProperties::builder().set_bloom_filter_enabled(true).build();
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = SerializedFileWriter::new(file.as_file(), schema, properties.into()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut chunk = group.next_column().unwrap().unwrap();
    chunk.typed::<T>().write_batch(&values[..ROWS], None, None).unwrap();
    chunk.close().unwrap();
    group.close().unwrap();
    writer.close().unwrap();

    let metadata = ParquetMetaDataReader::new().parse_and_finish(file.as_file()).unwrap();
    let chunk = metadata.row_group(0).column(0);
    let bytes = std::fs::read(&file).unwrap();
    let from_offset = &bytes[chunk.bloom_filter_offset().unwrap() as usize..];
    let their_bytes = &from_offset[..chunk.bloom_filter_length().unwrap() as usize];
    let theirs = Sbbf::read_from_column_chunk(chunk, file.as_file()).unwrap().unwrap();

    let loaded = ParquetFilter::from_bytes(from_offset).unwrap();
    let empty = ParquetFilter::with_bytes(loaded.size_in_bytes() as u64).unwrap();
    let [mut single, mut batched, mut extended] = [(); 3].map(|()| empty.clone());
    keys[..ROWS].iter().for_each(|key| assert_ne!(single.contains(key), single.insert(key)));
    batched.insert_many(&keys[..5]);
    batched.insert_many(&keys[5..ROWS]);
    extended.extend(&keys[..ROWS]);
    assert!(
        [single, batched, extended].iter().all(|ours| ours.to_bytes() == their_bytes),
        "{column}"
    );

    let mut answers = vec![false; keys.len()];
    assert_eq!(loaded.contains_many(&keys[..5], &mut answers), 5);
    assert_eq!(loaded.contains_many(&keys[5..], &mut answers[5..]), keys.len() - 5);
    assert!(values.iter().map(|value| theirs.check(value)).eq(answers.iter().copied()), "{column}");
    assert!(answers.contains(&false));
}

fn column<T>(value: impl Fn(i32) -> T) -> Vec<T> {
    (-1_000..19_000).map(value).collect()
}

#[test]
fn bytes_and_answers_are_the_parquet_crates_for_every_type() {
    let words = column(|n| "wörd".repeat(n.unsigned_abs() as usize % 12) + &n.to_string());
    agrees::<types::ByteArrayType, _>(
        "binary a (UTF8)",
        &column(|n| words[(n + 1_000) as usize].as_str().into()),
        &words,
    );
    let ids = column(|n| i128::from(n).to_be_bytes());
    agrees::<types::FixedLenByteArrayType, _>(
        "fixed_len_byte_array(16) a",
        &Vec::from_iter(ids.iter().map(|id| id.to_vec().into())),
        &ids,
    );

    let (ints, longs) = (column(|n| n * 100_003), column(|n| i64::from(n) << 20));
    agrees::<types::Int32Type, _>("int32 a", &ints, Int32::slice(&ints));
    agrees::<types::Int32Type, _>(
        "int32 a (INT_16)",
        &column(|n| n),
        &column(|n| Int32((n as i16).into())),
    );
    agrees::<types::Int64Type, _>("int64 a", &longs, Int64::slice(&longs));
    let (floats, doubles) = (column(|n| n as f32 / 7.0), column(|n| f64::from(n) / 7.0));
    agrees::<types::FloatType, _>("float a", &floats, Float::slice(&floats));
    agrees::<types::DoubleType, _>("double a", &doubles, Double::slice(&doubles));
}

#[test]
fn the_parquet_crate_reads_ours_at_every_length_of_header() {
    for (asked, len) in [(1, 32), (33, 64), (8_192, 8_192), (1_000_000, 1 << 20)] {
        let mut ours = ParquetFilter::with_bytes(asked).unwrap();
        ours.insert("brian");
        let theirs = Sbbf::from_bytes(&ours.to_bytes()).unwrap();
        assert!(theirs.check("brian") && !theirs.check("judith"));
        assert_eq!((ours.size_in_bytes(), theirs.num_blocks() * 32), (len, len));
    }
    assert_refused(ParquetFilter::with_bytes(0), "from 1 to 134217728, not 0");
}

#[test]
fn the_asked_rate_holds() {
    let mut filter = ParquetFilter::with_rate(24_000, 0.01).unwrap();
    assert!(
        filter.size_in_bytes() as u64
            >= BlockedParams::for_rate(24_000, 0.01).unwrap().size_in_bytes()
    );
    filter.extend((0..24_000).map(Int64));
    let share = (-300_000..0).filter(|&n| filter.contains(&Int64(n))).count() as f64 / 3e5;
    assert_at_most(share, 0.01);
    assert_near(share, filter.false_positive_rate(), noise(0.01, 300_000));
}

/// A header for 32 bytes, with these members in its three unions and `extra` fields after them.
fn stored(members: [u8; 3], extra: &[u8]) -> Vec<u8> {
    let unions = members.map(|member| [0x1c, member << 4 | 0xc, 0, 0]);
    [&[0x15, 64], unions.as_flattened(), extra, &[0], &[0xff; 32]].concat()
}

#[test]
fn another_algorithm_hash_or_compression_is_refused_by_name() {
    let load = |members| ParquetFilter::from_bytes(&stored(members, &[]));
    assert!(load([1, 1, 1]).unwrap().contains("anything"));
    assert_refused(load([2, 1, 1]), "unsupported Parquet algorithm 2, not BLOCK");
    assert_refused(load([1, 3, 1]), "unsupported Parquet hash 3, not XXHASH");
    assert_refused(load([1, 1, 2]), "unsupported Parquet compression 2, not UNCOMPRESSED");
}

#[test]
fn fields_that_later_writers_may_add_are_stepped_over() {
    let fields: [&[u8]; 10] = [
        &[0x11, 0x12],                           // true, false
        &[0x13, 0],                              // byte
        &[0x16, 0x80, 0x80, 0],                  // i64
        &[0x17, 0, 0, 0, 0, 0, 0, 0, 0],         // double
        &[0x08, 0xc8, 1, 2, 0, 0],               // binary, as field 100
        &[0x19, 0x21, 0, 0],                     // two booleans in a list
        &[0x1a, 0xf5, 2, 0, 0],                  // a set, with its count apart
        &[0x1b, 0, 0x1b, 1, 0x58, 9, 1, 0],      // an empty map, and one of i32 to binary
        &[0x1c, 0x11, 0x14, 0, 0],               // struct
        &[[0x1d].as_slice(), &[0; 16]].concat(), // UUID
    ];
    let plain = ParquetFilter::from_bytes(&stored([1; 3], &[])).unwrap();
    for extra in fields {
        assert_eq!(ParquetFilter::from_bytes(&stored([1; 3], extra)).unwrap(), plain, "{extra:x?}");
    }
}

#[test]
fn a_damaged_header_is_an_error_in_bounded_memory() {
    let (good, load) = (stored([1; 3], &[]), |bytes: &[u8]| ParquetFilter::from_bytes(bytes));
    assert!((0..good.len()).all(|len| matches!(load(&good[..len]), Err(Error::Truncated))));
    let with_count = |count: &[u8]| [&[0x15], count, &good[2..]].concat();
    for (count, words) in [
        (&[0][..], "of 0 bytes"),
        (&[63], "of -32 bytes"),
        (&[62], "of 31 bytes"),
        (&[0xff; 11], "no end"),
    ] {
        assert_refused(load(&with_count(count)), words);
    }
    let (huge, usage) = watch(|| load(&with_count(&[0x80, 0x80, 0x80, 0x80, 0x08])));
    assert!(matches!(huge, Err(Error::Truncated)) && usage.largest < 100);

    assert_refused(load(&[&[0x2c], &good[3..]].concat()), "no byte count");
    assert_refused(load(&[0x15, 64, 0]), "names no Parquet algorithm");
    assert_refused(load(&[0x15, 64, 0x1c, 0]), "names no Parquet algorithm");
    assert_refused(load(&[0x15, 64, 0x1c, 0x1c, 0, 0x1c]), "more than one");
    assert_refused(load(&stored([1; 3], &[0x1c; 100])), "nests too deeply");
    assert_refused(load(&stored([1; 3], &[0x1f])), "Thrift type 15");
}

/// parquet-java allocates exactly `parquet.bloom.filter.max.bytes`, and divides by 32 for its blocks.
#[test]
fn a_bit_set_that_is_not_whole_blocks_is_asked_as_parquet_java_asks_it() {
    for (len, count) in [(10_000, &[0xa0, 0x9c, 0x01]), (50_000, &[0xa0, 0x8d, 0x06])] {
        let mut theirs = Sbbf::new(&vec![0; len / 32 * 32]);
        (0..5_000i64).for_each(|value| theirs.insert(&value));
        let mut bit_set = Vec::new();
        theirs.write_bitset(&mut bit_set).unwrap();
        bit_set.resize(len, 0);
        let bytes = [&[0x15], &count[..], &b"\x1c\x1c\0\0".repeat(3), &[0], &bit_set].concat();

        let ours = ParquetFilter::from_bytes(&bytes).unwrap();
        let (values, mut answers) = (Vec::from_iter(0..50_000), vec![false; 50_000]);
        ours.contains_many(Int64::slice(&values), &mut answers);
        assert!(values.iter().map(|value| theirs.check(value)).eq(answers));
        assert!(values.iter().all(|value| ours.contains(&Int64(*value)) == theirs.check(value)));
        assert!(ours.to_bytes() == bytes);
    }
}

#[test]
fn a_shrunk_filter_is_the_smallest_that_its_values_would_have_built() {
    for count in [0, 1, 30, 1_000, 20_000] {
        let holding = |bytes| {
            let mut filter = ParquetFilter::with_bytes(bytes).unwrap();
            filter.extend((0..count).map(Int64));
            filter
        };
        let mut rising = (5..=15).map(|power| holding(1 << power));
        let expected = rising.find(|filter| filter.false_positive_rate() <= 0.01).unwrap();
        assert!(holding(1 << 15).shrink_to_rate(0.01).unwrap() == expected, "{count} values");
    }
}

#[test]
fn a_bit_set_of_any_length_shrinks_to_a_power_of_two_that_the_parquet_crate_reads() {
    let header = [&[0x15, 0xa0, 0x9c, 0x01][..], &b"\x1c\x1c\0\0".repeat(3), &[0]].concat();
    let mut ours = ParquetFilter::from_bytes(&[header, vec![0; 10_000]].concat()).unwrap();
    ours.extend((0..1_000).map(Int64));

    let shrunk = ours.shrink_to_rate(0.01).unwrap();
    assert_eq!(shrunk.size_in_bytes(), 2_048);
    let theirs = Sbbf::from_bytes(&shrunk.to_bytes()).unwrap();
    assert!((0..1_000i64).all(|value| theirs.check(&value)));

    let own_rate = ours.false_positive_rate();
    assert!(ours.shrink_to_rate(own_rate).unwrap() == ours);
    assert_refused(ours.shrink_to_rate(own_rate / 2.0), "that the filter already has");
}
