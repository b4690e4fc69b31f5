//! The rules for text keys. They are part of what is stored.

use bloomkit::text::TextRules;
use bloomkit::{Digest, Key, StandardFilter};
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::Xxh3;

use crate::support::subject::Subject;
use crate::support::*;

const FOLDED: TextRules = TextRules::NFC.with_trim().with_ignore_case();

fn digest(key: &(impl Key + ?Sized)) -> u64 {
    Digest::new(key, 0).value()
}

#[test]
fn each_rule_gives_the_key_of_the_text_that_it_describes() {
    let typed = "\u{feff}\u{a0}Cafe\u{301} STRA\u{1e9e}E\t";
    for (rules, key) in [
        (TextRules::RAW, typed),
        (TextRules::from_metadata(b"theirs").unwrap(), &typed[3..]),
        (TextRules::NFC, "\u{a0}Caf\u{e9} STRA\u{1e9e}E\t"),
        (TextRules::NFC.with_trim(), "Caf\u{e9} STRA\u{1e9e}E"),
        (TextRules::NFC.with_ignore_case(), "\u{a0}caf\u{e9} strasse\t"),
        (FOLDED, "caf\u{e9} strasse"),
    ] {
        assert_eq!(digest(&rules.key(typed).unwrap()), digest(key), "{rules}");
        assert_eq!(digest(&rules.key_of_parts(&[typed]).unwrap()), digest(key), "{rules}");
        assert_eq!(TextRules::from_metadata(&rules.to_metadata()).unwrap(), rules);
    }
    assert_eq!(digest(&FOLDED.key(b" A\xffB ").unwrap()), digest(b"a\xffb"));
    assert!(FOLDED.key(" ").unwrap().is_blank() && !TextRules::RAW.key("").unwrap().is_blank());
}

#[test]
fn a_key_of_several_parts_is_their_tuple_and_their_number_must_match() {
    let rules = FOLDED.with_parts(2).unwrap();
    assert_eq!(digest(&rules.key_of_parts(&["X ", "yZ"]).unwrap()), digest(&("x", "yz")));
    assert_eq!(rules.to_metadata(), b"bloomkit-keys nfc trim ignore-case parts=2");
    assert_refused(rules.key("xyz"), "the parts of a key: 2 against 1");
    assert_refused(FOLDED.key_of_parts(&["x", "yz"]), "the parts of a key: 1 against 2");
    assert_refused(FOLDED.with_parts(0), "from 1 to 1024");
}

#[test]
fn rules_that_this_release_would_not_write_are_refused() {
    for words in
        ["", "nfc stem", "trim", "nfc trim trim", "raw trim", "nfc parts=1", "nfc parts=02"]
    {
        let metadata = format!("bloomkit-keys {words}");
        assert_refused(TextRules::from_metadata(metadata.as_bytes()), "needs a newer bloomkit");
    }
}

/// If this fails after a dependency's update, stored filters would have false negatives: undo the update.
#[test]
fn no_character_of_unicode_18_ever_gets_another_key() {
    let bound = |hex| u32::from_str_radix(hex, 16).unwrap();
    let ranges = include_str!("../golden/v1/unicode-18.txt").split_whitespace();
    let ranges = ranges.map(|range| range.split_once('-').unwrap());
    let letters =
        ranges.flat_map(|(first, last)| bound(first)..=bound(last)).flat_map(char::from_u32);

    let mut all = Xxh3::new();
    for letter in letters {
        // Alone, decomposed, and among accents that it may be reordered or composed with.
        let texts = [letter.into(), letter.nfd().collect(), format!("A{letter}\u{323}\u{301}")];
        for (text, rules) in texts.iter().flat_map(|text| [(text, TextRules::NFC), (text, FOLDED)])
        {
            all.update(&digest(&rules.key::<String>(text).unwrap()).to_le_bytes());
        }
    }
    assert_eq!(all.digest(), 17_837_189_252_085_379_621);
}

#[test]
fn integer_and_hexadecimal_text_is_the_key_of_what_it_spells() {
    let int = |text: &str| TextRules::INTEGER.key(text).map(|key| digest(&key));
    let hex = |text: &str| TextRules::HEX.key(text).map(|key| digest(&key));
    assert_eq!(int(" +042\t").unwrap(), digest(&42u8));
    assert_eq!(int("-1").unwrap(), digest(&-1i32));
    assert_eq!(int("18446744073709551616").unwrap(), digest(&(1u128 << 64)));
    assert_eq!(int(&u128::MAX.to_string()).unwrap(), digest(&u128::MAX));
    assert_eq!(hex("00FFa0").unwrap(), digest(&[0u8, 255, 160]));
    assert_eq!(hex(&"ab".repeat(200)).unwrap(), digest(&[0xabu8; 200]));

    for text in ["4.0", "1e3", "0x10", "1_000", "٤٢", &"9".repeat(40)] {
        assert_refused(TextRules::INTEGER.key(text), "an integer of up to 128 bits");
    }
    for text in ["abc", "0x00", "zz", "00 11"] {
        assert_refused(TextRules::HEX.key(text), "pairs of hexadecimal digits");
    }

    let pair = TextRules::INTEGER.with_parts(2).unwrap();
    assert_eq!(digest(&pair.key_of_parts(&["1", "-2"]).unwrap()), digest(&(1, -2)));
    assert_refused(pair.key_of_parts(&["1", "x"]), "an integer");
    assert_eq!(pair.to_metadata(), b"bloomkit-keys int parts=2");
    assert_eq!(TextRules::from_metadata(b"bloomkit-keys hex").unwrap(), TextRules::HEX);
}

#[test]
fn each_part_of_a_key_can_have_its_own_type() {
    let [text, int, hex] = [TextRules::NFC, TextRules::INTEGER, TextRules::HEX];
    let rules = TextRules::of_parts(&[int, text, hex]).unwrap().with_trim().with_ignore_case();
    let key = rules.key_of_parts(&["+07", " Zoe\u{308}", "00FF"]).unwrap();
    assert_eq!(digest(&key), digest(&(7u8, "zo\u{eb}", [0u8, 255])));
    assert_refused(rules.key_of_parts(&["x", "x", "00"]), "an integer");
    assert_refused(rules.key_of_parts(&["1", "x", "x"]), "hexadecimal");
    assert_refused(rules.with_parts(2), "3 against 2");

    let mut widest = [text; 32];
    widest[31] = hex;
    let widest = TextRules::of_parts(&widest).unwrap();
    assert_refused(widest.key_of_parts(&["x"; 32]), "hexadecimal");
    assert_eq!(TextRules::from_metadata(&widest.to_metadata()).unwrap(), widest);

    assert_refused(TextRules::of_parts(&[]), "from 1 to 32");
    assert_refused(TextRules::of_parts(&[text; 33]), "from 1 to 32");
    assert_refused(TextRules::of_parts(&[TextRules::RAW, int]), "text, int or hex");
    assert_refused(TextRules::of_parts(&[FOLDED, int]), "text, int or hex");
}

#[test]
fn a_derived_struct_is_the_key_of_its_columns() {
    #[derive(Key)]
    struct Page {
        host: String,
        port: u16,
    }

    let rules = TextRules::of_parts(&[TextRules::NFC, TextRules::INTEGER]).unwrap();
    let page = digest(&Page { host: "example.com".into(), port: 443 });
    assert_eq!(page, digest(&rules.key_of_parts(&["example.com", "443"]).unwrap()));
    assert_eq!(page, digest(&("example.com", 443)));
}

#[test]
fn a_mix_of_types_has_one_stored_form() {
    let [text, int, hex] = [TextRules::NFC, TextRules::INTEGER, TextRules::HEX];
    let of = |parts: &[TextRules]| TextRules::of_parts(parts).unwrap();
    let read = |words| TextRules::from_metadata(format!("bloomkit-keys {words}").as_bytes());
    for (rules, words) in [
        (of(&[text, int]), "nfc,int"),
        (of(&[hex, text]).with_trim().with_ignore_case(), "hex,nfc trim ignore-case"),
        (of(&[hex, int]).with_trim(), "hex,int"),
        // Releases that know no mixes can read these.
        (of(&[int, int]), "int parts=2"),
        (of(&[text]), "nfc"),
    ] {
        assert_eq!(rules.to_string(), words);
        assert_eq!(read(words).unwrap(), rules);
    }
    for words in ["int,int", "nfc,int parts=2", "hex,int trim", "raw,int", "nfc,", "text,int"] {
        assert_refused(read(words), "unsupported rules for keys");
    }
}

#[test]
fn a_lookup_tries_both_spellings_only_where_members_may_have_either() {
    let (composed, decomposed) = ("Zo\u{eb}", "Zoe\u{308}");
    let filter = StandardFilter::build(10, 1e-9, 0, &[composed]).unwrap();
    for metadata in [&b""[..], b"bloomkit-keys typed-or-nfc", b"bloomkit-keys nfc"] {
        let rules = TextRules::from_metadata(metadata).unwrap();
        assert!(rules.look_up(&filter, composed).unwrap());
        assert!(rules.look_up(&filter, decomposed).unwrap());
        assert!(!rules.look_up(&filter, "Zoe").unwrap());
    }
    assert!(!TextRules::RAW.look_up(&filter, decomposed).unwrap());
}
