//! Open: describes a stored filter, and looks keys up in it.

mod wording;

use bloomkit::Error;
use bloomkit_front::facts::Facts;
use bloomkit_front::held::Held;
use bloomkit_front::load::{Loaded, Loading, Unlock};
use bloomkit_keys::{Integer, Keyer, Kind, Refusal, is_open};
use serde::Deserialize;
use serde_json::{Value, json};

use self::wording::{describe_fact, doubt_absence, explain_failure};
use crate::Outcome;
use crate::prose::sentence;

/// The most that a compressed filter may unpack to. The page takes no larger file either.
const MAX_BYTES: u64 = 256 << 20;

/// A filter that has been loaded.
#[derive(Debug)]
pub struct Opened {
    filter: Held,
    keyer: Keyer,
    facts: Facts,
}

/// A key to look up, with one part for each column or field of the filter's keys.
#[derive(Debug, Deserialize)]
pub struct Question {
    parts: Vec<String>,
    /// Whether the key is the number that its text spells.
    integer: bool,
}

impl Opened {
    /// Loads a whole file and verifies its checksums.
    pub fn read(file: &[u8]) -> Outcome<Self> {
        Ok(Self::load(file).map_err(|error| explain_failure(file, error))?)
    }

    fn load(file: &[u8]) -> Result<Self, Error> {
        let loading = Loading { unpack_limit: MAX_BYTES, unlock: Unlock::ToDescribe, format: None };
        let Loaded { filter, compressed } = loading.read_slice(file)?;
        let keyer = Keyer::new(filter.rules()?, filter.scheme(), None)?;
        Ok(Self { facts: Facts::of(&filter, compressed)?, filter, keyer })
    }

    /// Returns the facts that `bloomkit info` prints, in words, and the form that a key must have.
    pub fn describe(&self) -> Value {
        let facts = self.facts.0.iter().map(|fact| describe_fact(fact, &self.keyer));
        json!({
            "facts": Value::from_iter(facts),
            "parts": self.keyer.rules().parts(),
            "takesIntegers": self.takes_integers(),
        })
    }

    /// Looks a key up as `bloomkit check --key` does.
    pub fn ask(&self, Question { parts, integer }: &Question) -> Outcome {
        if self.keyer.scheme().is_keyed() {
            let message = "This filter hashes its keys with a secret, which does not belong in a \
                web page. Use “bloomkit check” to look keys up.";
            return Err(message.into());
        }
        let mut spellings = Vec::new();
        if *integer && self.takes_integers() {
            let number =
                parts.concat().trim().parse().map_err(|_| "That is not a whole number.")?;
            let value = bloomkit_keys::Value::Integer(Integer::Signed(number));
            spellings.push(self.keyer.value(value).map_err(|refusal| match refusal {
                Refusal::Type(reason) => sentence(reason),
                Refusal::Value(error) => sentence(error),
            })?);
        } else {
            spellings.push(self.keyer.line(parts).map_err(sentence)?);
            spellings.extend(self.keyer.other_spellings(parts).into_iter().flatten());
        }
        let mut answers = vec![false; spellings.len()];
        self.filter.contains(&spellings, &mut answers).map_err(sentence)?;
        let is_present = answers.contains(&true);
        let caveat = if is_present { None } else { doubt_absence(&self.filter) };
        Ok(json!({ "present": is_present, "caveat": caveat }))
    }

    /// Returns whether the filter leaves it to the user to say if digits are text or a number.
    fn takes_integers(&self) -> bool {
        is_open(self.keyer.rules()) && self.keyer.check(Kind::Integer).is_ok()
    }
}
