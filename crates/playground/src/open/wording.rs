//! A stored filter's facts and faults, in words for someone who has not read the manual.

use bloomkit::any::AnyFilter;
use bloomkit::{Error, Overflow};
use bloomkit_any::Capability;
use bloomkit_core::internal::stored::{check_not_bincode, is_patch};
use bloomkit_front::facts::{Fact, Value};
use bloomkit_front::held::Held;
use bloomkit_front::units::{show_count, show_rate};
use bloomkit_keys::{Keyer, is_mixed, is_open, type_names};
use serde_json::json;

use crate::prose::{capitalised, sentence};

/// Returns a fact's name for programs, its label, and its value in words.
pub fn describe_fact(fact: &Fact, keyer: &Keyer) -> serde_json::Value {
    let text = match (fact.name, &fact.value) {
        ("keys", _) => describe_keys(keyer),
        // The library's text repeats the amount in a larger unit, which says nothing new here.
        ("bytes", &Value::Count(bytes @ ..1_024)) => show_count(bytes),
        (name, Value::Word(word)) => describe_setting(name, word).unwrap_or(&fact.shown).to_owned(),
        _ => fact.shown.clone(),
    };
    json!({ "name": fact.name, "label": label(fact.name), "text": text })
}

fn label(name: &str) -> String {
    let label = match name {
        "seed" => "Hash seed",
        "keyed" => "Needs a secret",
        "bytes" => "Memory in bytes",
        "capacity" => "Keys it was sized for",
        "slots" => "Bits or counters",
        "hashes" => "Hashes per key",
        "lines" => "Cache lines per key",
        "fill" => "Fill (share in use)",
        "items" => "Keys held",
        "estimated_items" => "Keys held (estimate)",
        "overflow" => "A counter at 15",
        "saturated_counters" => "Counters at 15",
        "removals_capacity" => "Removals it was sized for",
        "removals_slots" => "Deletion bits",
        "removals_hashes" => "Hashes per removal",
        "initial_items" => "Keys in the first stage",
        "rate" => "Target false positive rate",
        "growth" => "Growth factor",
        "memory_cap" => "Memory limit in bytes",
        "window" => "Keys in its window",
        "expiry" => "Old keys expire",
        "ttl" => "Time to live",
        "width" => "Counters per row",
        "depth" => "Rows",
        "update" => "An insert raises",
        "total" => "Sum of all counts",
        _ => return capitalised(&name.replace('_', " ")),
    };
    label.to_owned()
}

fn describe_setting(name: &str, word: &str) -> Option<&'static str> {
    Some(match (name, word) {
        ("overflow", "stick") => "stays at 15",
        ("overflow", "decrement") => "goes down on removal, which can cause false negatives",
        ("expiry", "bycount") => "as new keys are added",
        ("expiry", "bytime") => "as time passes",
        ("expiry", "manual") => "when the program advances the filter",
        ("update", "all") => "all the key’s counters",
        ("update", "conservative") => "only the key’s counters that are too low",
        _ => return None,
    })
}

/// Says what the filter does to a key before hashing it.
fn describe_keys(keyer: &Keyer) -> String {
    let rules = keyer.rules();
    let mixed =
        format!("The parts of a key have these types: {}.", type_names(rules).replace(',', ", "));
    let form = if is_mixed(rules) {
        &mixed
    } else if rules.is_as_typed() {
        "The file records no rules for keys, so type a key exactly as it was added."
    } else if is_open(rules) {
        "Keys are text. Each is looked up as typed, and with its accents composed (Unicode NFC)."
    } else if keyer.is_text() {
        "Keys are text. An accented letter matches however it is encoded (Unicode NFC)."
    } else if rules.is_raw() {
        "Keys are exact bytes."
    } else if keyer.is_hex() {
        "Keys are bytes, written in hexadecimal."
    } else {
        "Keys are whole numbers, written in decimal."
    };

    let mut text = form.to_owned();
    if keyer.is_text() {
        text += if rules.ignores_case() { " Case is ignored." } else { " Case matters." };
        text += if rules.trims() {
            " Spaces around a key are ignored."
        } else {
            " Spaces around a key matter."
        };
    }
    if rules.parts() > 1 {
        text += &format!(" Each key has {} parts.", rules.parts());
    }
    text
}

/// Says how this filter can report a key absent although it was added, if it can.
pub fn doubt_absence(filter: &Held) -> Option<String> {
    let Held::Own(filter) = filter else { return None };
    let rate = filter.false_negative_rate();
    let reason = match filter {
        _ if rate > 0.0 => {
            format!("this filter has false negatives, at a rate of about {}", show_rate(rate))
        }
        AnyFilter::Sliding(_) => "this filter forgets its older keys".to_owned(),
        AnyFilter::Counting(counting) if counting.overflow() == Overflow::Decrement => {
            "this filter lowers counters that have overflowed, so any removal can hide another key"
                .to_owned()
        }
        _ if Capability::FalseNegatives.is_of(filter.variant()) => return None,
        _ if Capability::Remove.is_of(filter.variant())
            || matches!(filter, AnyFilter::StateMap(_)) =>
        {
            "if a key that was never added has been removed, that can hide another key".to_owned()
        }
        _ => return None,
    };
    Some(format!("The key may still have been added: {reason}."))
}

/// Says why a file could not be opened.
pub fn explain_failure(file: &[u8], error: Error) -> String {
    if is_patch(file) {
        let message = "It is a patch, which updates a filter, and not a filter itself. Apply it with \
            “bloomkit patch FILTER PATCH”, and then open the filter.";
        return message.to_owned();
    }
    if check_not_bincode(file).is_err() {
        let message = "It was written by bincode, which this page cannot read. Save the filter with \
            to_bytes() instead.";
        return message.to_owned();
    }
    match error {
        Error::NotAFilter => "It is in no format that this page reads. The page opens what \
            “bloomkit build” and to_bytes() write, and the filters of Spark, Guava and DCSO. If \
            serde wrote this file, save the filter with to_bytes() instead."
            .to_owned(),
        Error::Truncated => "It is damaged: the file ends before the filter does.".to_owned(),
        Error::Corrupt { reason } => format!("It is damaged: {reason}."),
        Error::OverLimit { .. } => {
            "It needs more memory than this page’s limit of 256 MiB. Use “bloomkit info”."
                .to_owned()
        }
        error => sentence(error),
    }
}
