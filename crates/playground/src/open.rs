//! A stored filter, described and asked.

use bloomkit_front::facts::Facts;
use bloomkit_front::held::Held;
use bloomkit_front::load::{Loaded, Loading, Unlock};
use bloomkit_keys::{Integer, Keyer, Kind, Refusal, is_open};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Outcome;

/// What a compressed filter may unpack to. The page takes no larger file either.
const MAX_BYTES: u64 = 256 << 20;

/// A filter that has been loaded.
#[derive(Debug)]
pub struct Opened {
    filter: Held,
    keyer: Keyer,
    facts: Facts,
}

/// A key, in as many parts as the filter's have.
#[derive(Debug, Deserialize)]
pub struct Question {
    parts: Vec<String>,
    /// Whether it is the number that its text spells.
    integer: bool,
}

impl Opened {
    /// Loads and checks all of a file.
    pub fn read(file: &[u8]) -> Outcome<Self> {
        let loading = Loading { unpack_limit: MAX_BYTES, unlock: Unlock::ToDescribe, format: None };
        let Loaded { filter, compressed } = loading.read_slice(file)?;
        let keyer = Keyer::new(filter.rules()?, filter.scheme(), None)?;
        Ok(Self { facts: Facts::of(&filter, compressed)?, filter, keyer })
    }

    /// What `bloomkit info` says, and what a key is like.
    pub fn describe(&self) -> Value {
        let facts =
            self.facts.0.iter().map(|fact| json!([fact.name.replace('_', " "), fact.shown]));
        json!({
            "facts": Value::from_iter(facts),
            "parts": self.keyer.rules().parts(),
            "takesIntegers": self.takes_integers(),
        })
    }

    /// What `bloomkit check --key` says.
    pub fn ask(&self, Question { parts, integer }: &Question) -> Outcome {
        if self.keyer.scheme().is_keyed() {
            return Err("the filter is keyed, and a secret does not belong in a web page".into());
        }
        let mut spellings = Vec::new();
        if *integer && self.takes_integers() {
            let number = parts.concat().trim().parse().map_err(|_| "that is not a whole number")?;
            let value = bloomkit_keys::Value::Integer(Integer::Signed(number));
            spellings.push(self.keyer.value(value).map_err(|refusal| match refusal {
                Refusal::Type(reason) => reason.to_owned(),
                Refusal::Value(error) => error.to_string(),
            })?);
        } else {
            spellings.push(self.keyer.line(parts)?);
            spellings.extend(self.keyer.other_spellings(parts).into_iter().flatten());
        }
        let mut answers = vec![false; spellings.len()];
        self.filter.contains(&spellings, &mut answers)?;
        Ok(json!({ "present": answers.contains(&true) }))
    }

    /// Whether only the user can say if digits are text or a number.
    fn takes_integers(&self) -> bool {
        is_open(self.keyer.rules()) && self.keyer.check(Kind::Integer).is_ok()
    }
}
