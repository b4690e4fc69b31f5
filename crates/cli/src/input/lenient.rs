//! What Python's `json` writes beside JSON: `NaN`, `Infinity`, numbers beyond any float, and halves
//! of surrogate pairs.

/// `line` with each of those replaced by JSON of the same length, so that places in it stay the same.
pub fn made_strict(line: &[u8]) -> Vec<u8> {
    let (mut strict, mut at, mut is_in_string) = (line.to_vec(), 0, false);
    while at < strict.len() {
        let rest = &mut strict[at..];
        at += match (is_in_string, rest[0]) {
            (_, b'"') => {
                is_in_string = !is_in_string;
                1
            }
            (true, b'\\') => repair_escape(rest),
            (true, _) => 1,
            (false, _) => repair_word(rest),
        };
    }
    strict
}

/// Returns the length of what it has passed.
fn repair_escape(text: &mut [u8]) -> usize {
    if let [b'\\', b'u', first @ (b'd' | b'D'), b'8'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..] = text
    {
        *first = b'e';
    }
    2
}

/// The same for a number or a name.
fn repair_word(text: &mut [u8]) -> usize {
    let is_of_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let len = text.iter().take_while(is_of_word).count();
    let word = &mut text[..len];
    let is_huge = || {
        let is_number = matches!(word, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]);
        is_number && str::from_utf8(word).is_ok_and(|word| word.parse().is_ok_and(f64::is_infinite))
    };
    if matches!(&*word, b"NaN" | b"Infinity" | b"-Infinity") || is_huge() {
        word.fill(b'0');
        word[1] = b'.';
    }
    len.max(1)
}
