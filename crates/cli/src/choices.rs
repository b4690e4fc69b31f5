//! Reading the values of options.

use bloomkit_front::units::{assumption_about_size, parse_bytes};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::console;

/// Reads a size, and says what it assumed if the unit may mean bits or bytes.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    if let Some(assumption) = assumption_about_size(text) {
        console::warn(assumption);
    }
    parse_bytes(text)
}

/// Takes one of these values, by its name.
pub fn one_of<T, N>(choices: impl IntoIterator<Item = (N, T)>) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
    N: Into<PossibleValue>,
{
    let (names, values): (Vec<PossibleValue>, Vec<T>) =
        choices.into_iter().map(|(name, value)| (name.into(), value)).unzip();
    PossibleValuesParser::new(names.clone()).try_map(move |typed| {
        let place = names.iter().position(|name| name.matches(&typed, false));
        place.map(|place| values[place]).ok_or("it is none of the choices")
    })
}
