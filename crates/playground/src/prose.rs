//! Putting lists and numbers into English.

use bloomkit_front::units::show_count;

/// Joins items as `a`, `a and b`, or `a, b and c`.
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// Puts a word in quotation marks.
pub fn quoted(word: &str) -> String {
    format!("“{word}”")
}

/// Writes a count with its noun, as `1 key` or `2,000 keys`.
pub fn counted(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", show_count(count))
}

/// Gives text a capital first letter.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// Turns a message of the library, which is a clause, into a sentence.
pub fn sentence(message: impl ToString) -> String {
    format!("{}.", capitalised(message.to_string().trim_end_matches('.')))
}
