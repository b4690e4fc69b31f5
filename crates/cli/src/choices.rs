//! Options whose values are one of the library's lists.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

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
