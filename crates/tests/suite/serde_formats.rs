//! serde formats with quirks of their own, and what none of them may carry.

use bincode::config::legacy;
use bloomkit::any::AnyFilter;
use bloomkit::prelude::*;
use bloomkit::{Params, Patch, Secret, StandardFilter};
use serde::{Deserialize, Serialize, Serializer};

use crate::support::allocator::watch;
use crate::support::subject::Subject;
use crate::support::*;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Plain {
    seen: StandardFilter,
    after: u8,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct AsHex {
    #[serde(with = "bloomkit::serde_hex")]
    seen: StandardFilter,
    after: u8,
}

#[test]
fn xml_carries_a_filter_as_it_is() {
    let message = Plain { seen: Subject::of(&numbers(0..50)), after: 7 };
    let xml = quick_xml::se::to_string(&message).unwrap();
    assert_eq!(quick_xml::de::from_str::<Plain>(&xml).unwrap(), message);
}

#[test]
fn bson_and_json_without_an_allocator_carry_it_as_hexadecimal() {
    let message = AsHex { seen: Subject::of(&numbers(0..50)), after: 7 };
    let bson = bson::serialize_to_vec(&message).unwrap();
    assert_eq!(bson::deserialize_from_slice::<AsHex>(&bson).unwrap(), message);

    let mut room = [0; 1_000];
    let len = serde_json_core::to_slice(&message, &mut room).unwrap();
    assert_eq!(serde_json_core::from_slice::<AsHex>(&room[..len]).unwrap().0, message);
    assert_eq!(serde_json::from_slice::<Plain>(&room[..len]).unwrap().seen, message.seen);
}

#[test]
fn a_short_message_cannot_unpack_to_a_large_filter() {
    let packed = StandardFilter::empty(50_000_000).to_compressed_bytes();
    let words = Vec::from_iter(packed.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)));
    let message = bincode1::serialize(&words).unwrap();
    let hex: String = packed.iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(message.len() < 300 && StandardFilter::from_bytes(&packed).is_ok());

    let ((), usage) = watch(|| {
        assert_refused(bincode1::deserialize::<StandardFilter>(&message), "compressed");
        assert_refused(bincode1::deserialize::<AnyFilter>(&message), "compressed");
        assert_refused(
            bincode::decode_from_slice::<StandardFilter, _>(&message, legacy()),
            "compressed",
        );
        assert_refused(StandardFilter::from_bincode(&message), "compressed");
        assert_refused(serde_json::from_value::<StandardFilter>(hex.into()), "compressed");
    });
    assert!(usage.largest < 10_000, "{usage:?}");
}

fn to_cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

/// What a peer in another language sends: the stored form in a byte string.
struct ByteString(Vec<u8>);

impl Serialize for ByteString {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

/// The results of reading a byte string, and the field after it, in each way.
fn from_byte_string<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> [Result<(T, u8), String>; 4] {
    let message = (ByteString(bytes.into()), 7u8);
    let message_pack = rmp_serde::to_vec(&message).unwrap();
    [
        rmp_serde::from_slice(&message_pack).map_err(|error| error.to_string()),
        rmp_serde::from_read(&message_pack[..]).map_err(|error| error.to_string()),
        ciborium::from_reader(&to_cbor(&message)[..]).map_err(|error| error.to_string()),
        serde_json::from_value(serde_json::json!(message)).map_err(|error| error.to_string()),
    ]
}

#[test]
fn the_stored_form_loads_from_a_byte_string() {
    for items in [1, 60_000] {
        let filter = StandardFilter::of(&numbers(0..items));
        for loaded in from_byte_string(&filter.to_bytes()) {
            assert_eq!(loaded, Ok((filter.clone(), 7)));
        }
        let patch = Patch::whole(&filter).unwrap();
        for loaded in from_byte_string(&patch.to_bytes()) {
            assert_eq!(loaded, Ok((patch.clone(), 7)));
        }
    }
}

#[test]
fn hexadecimal_text_loads_from_a_byte_string() {
    let filter = StandardFilter::of(&numbers(0..50));
    let text: String = serde_json::from_value(serde_json::json!(filter)).unwrap();
    for loaded in from_byte_string(text.as_bytes()) {
        assert_eq!(loaded, Ok((filter.clone(), 7)));
    }
    for loaded in from_byte_string::<StandardFilter>(&text.as_bytes()[..text.len() - 1]) {
        assert_refused(loaded, "hexadecimal");
    }

    let message = rmp_serde::to_vec(&(ByteString(text.into()), 7u8)).unwrap();
    assert_eq!(rmp_serde::from_slice::<AsHex>(&message).unwrap().seen, filter);
}

#[test]
fn a_byte_string_is_checked_as_much_as_words_are() {
    let bytes = StandardFilter::of(&numbers(0..50)).to_bytes();
    let cases = [
        (bytes[..bytes.len() - 1].to_vec(), "cut short"),
        ([&bytes[..], &[0]].concat(), "follow its end"),
        (StandardFilter::empty(50_000).to_compressed_bytes(), "compressed"),
        (Vec::new(), "not a bloomkit filter"),
    ];
    for (bytes, words) in cases {
        for loaded in from_byte_string::<StandardFilter>(&bytes) {
            assert_refused(loaded, words);
        }
    }
}

#[test]
fn cbor_and_message_pack_carry_both_forms_at_any_size() {
    for items in [1, 10_000] {
        let seen = StandardFilter::of(&numbers(0..items));
        let (plain, hex) = (Plain { seen: seen.clone(), after: 7 }, AsHex { seen, after: 7 });
        assert_eq!(ciborium::from_reader::<Plain, _>(&to_cbor(&plain)[..]).unwrap(), plain);
        assert_eq!(ciborium::from_reader::<AsHex, _>(&to_cbor(&hex)[..]).unwrap(), hex);
        assert_eq!(
            rmp_serde::from_slice::<Plain>(&rmp_serde::to_vec(&plain).unwrap()).unwrap(),
            plain
        );
        assert_eq!(rmp_serde::from_slice::<AsHex>(&rmp_serde::to_vec(&hex).unwrap()).unwrap(), hex);
    }
}

#[test]
fn params_travel_in_every_format() {
    for seed in [0, 7, (1 << 53) - 1, 1 << 53, u64::MAX] {
        let params = Params::for_rate(1_000, 0.01).unwrap().with_seed(seed);
        for codec in codecs::of_messages() {
            assert_eq!((codec.load)(&(codec.save)(&params)).unwrap(), params, "{}", codec.name);
        }
        let xml = quick_xml::se::to_string(&params).unwrap();
        assert_eq!(quick_xml::de::from_str::<Params>(&xml).unwrap(), params);
        assert_eq!(ciborium::from_reader::<Params, _>(&to_cbor(&params)[..]).unwrap(), params);
        let named = rmp_serde::to_vec_named(&params).unwrap();
        assert_eq!(rmp_serde::from_slice::<Params>(&named).unwrap(), params);
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct ParamsAsHex {
    #[serde(with = "bloomkit::serde_hex")]
    params: Params,
}

#[test]
fn params_travel_as_hexadecimal_in_bson_and_json_without_an_allocator() {
    for seed in [0, 7, 1 << 53, (1 << 63) - 1, 1 << 63, u64::MAX] {
        let message = ParamsAsHex { params: Params::for_rate(50, 0.01).unwrap().with_seed(seed) };
        let bson = bson::serialize_to_vec(&message).unwrap();
        assert_eq!(bson::deserialize_from_slice::<ParamsAsHex>(&bson).unwrap(), message);

        let mut room = [0; 100];
        let len = serde_json_core::to_slice(&message, &mut room).unwrap();
        assert_eq!(serde_json_core::from_slice::<ParamsAsHex>(&room[..len]).unwrap().0, message);
    }
}

#[test]
fn params_in_hexadecimal_are_their_four_words_and_are_checked() {
    let params = Params::for_rate(50, 0.01).unwrap().with_seed(9);
    let text = "0002000000000000070000000000000032000000000000000900000000000000";
    let json = |text: &str| serde_json::json!({ "params": text });
    assert_eq!(serde_json::json!(ParamsAsHex { params }), json(text));

    let load = |text: &str| serde_json::from_value::<ParamsAsHex>(json(text));
    for wrong in ["", &text[1..], &text[16..], &text.repeat(2), &text.replace('9', "g")] {
        assert_refused(load(wrong), "64 hexadecimal digits");
    }
    assert_refused(load(&"0".repeat(64)), "slots must be");
    let keyed = ParamsAsHex { params: params.with_secret(Secret::new([5; 16])) };
    assert_refused(serde_json::to_string(&keyed), "call `with_secret` at each end");
}

#[test]
fn bson_from_before_a_field_was_marked_as_hexadecimal_still_loads() {
    let fields = bson::doc! { "slots": 512i64, "hashes": 7i64, "capacity": 50i64, "seed": 9i64 };
    let bson = bson::serialize_to_vec(&bson::doc! { "params": fields }).unwrap();
    let params = Params::for_rate(50, 0.01).unwrap().with_seed(9);
    assert_eq!(bson::deserialize_from_slice::<ParamsAsHex>(&bson).unwrap().params, params);
}

#[test]
fn params_are_four_named_numbers_and_a_large_one_is_a_string() {
    let params = Params::for_rate(50, 0.01).unwrap();
    let json = |seed| serde_json::to_string(&params.with_seed(seed)).unwrap();
    assert_eq!(json(7), r#"{"slots":512,"hashes":7,"capacity":50,"seed":7}"#);
    assert!(json(u64::MAX).ends_with(r#""seed":"18446744073709551615"}"#));
    let words = [512u64, 7, 50, 0].map(u64::to_le_bytes);
    assert_eq!(bincode1::serialize(&params).unwrap(), words.as_flattened());
}

#[test]
fn params_are_checked_on_reading() {
    let cases = [
        (r#"{"slots":0,"hashes":7,"capacity":50,"seed":0}"#, "slots must be from 1"),
        (
            r#"{"slots":512,"hashes":4294967303,"capacity":50,"seed":0}"#,
            "hashes must be from 1 to 64",
        ),
        (r#"{"slots":512,"hashes":7,"capacity":0,"seed":0}"#, "must be at least 1"),
        (r#"{"slots":512,"hashes":7,"capacity":50,"seed":-1}"#, "an unsigned 64-bit integer"),
        (r#"{"slots":512,"hashes":7,"capacity":50}"#, "missing field `seed`"),
        (r#"{"slots":512,"slots":64}"#, "duplicate field `slots`"),
        (r#"{"secret":"00"}"#, "unknown field `secret`"),
        ("[512,7]", "invalid length 2"),
    ];
    for (json, words) in cases {
        assert_refused(serde_json::from_str::<Params>(json), words);
    }
    assert_refused(bincode::decode_from_slice::<Params, _>(&[0; 32], legacy()), "slots must be");
}

#[test]
fn params_with_a_secret_are_never_encoded() {
    let keyed = Params::for_rate(50, 0.01).unwrap().with_secret(Secret::new([5; 16]));
    assert_refused(serde_json::to_string(&keyed), "call `with_secret` at each end");
    assert_refused(bincode::encode_to_vec(keyed, legacy()), "call `with_secret` at each end");
}

#[test]
fn params_are_read_where_fields_are_named_by_bytes_or_by_number() {
    use serde::Deserialize;
    use serde::de::value::{Error, MapDeserializer};

    let expected = bloomkit::Params::exact(512, 7).unwrap().with_seed(9);
    let numbers = [512, 7, expected.capacity(), 9];
    let names = ["slots", "hashes", "capacity", "seed"].map(str::as_bytes);
    let by_bytes = MapDeserializer::<_, Error>::new(names.into_iter().zip(numbers));
    assert_eq!(bloomkit::Params::deserialize(by_bytes), Ok(expected));
    let by_number = |first: u64| MapDeserializer::<_, Error>::new((first..).zip(numbers));
    assert_eq!(bloomkit::Params::deserialize(by_number(0)), Ok(expected));
    assert!(bloomkit::Params::deserialize(by_number(1)).is_err());
}
