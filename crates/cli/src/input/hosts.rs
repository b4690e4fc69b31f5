//! Noticing a hosts file that is read so that names are lost.

use std::net::IpAddr;

pub const ADVICE: &str =
    "to make each of its names a key, give --delimiter whitespace --column 2- --comment '#'";

/// Whether the first row of a list is an address that blocklists use, and a name.
pub fn starts_list(text: &[u8]) -> Option<usize> {
    let mut position = 0;
    for line in text.split_inclusive(|byte| b"\r\n".contains(byte)) {
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        match (words.next(), words.next()) {
            (None | Some([b'#', ..]), _) => position += line.len(),
            (Some(b"0.0.0.0" | b"127.0.0.1" | b"::" | b"::1"), Some(name)) if is_name(name) => {
                return Some(position);
            }
            _ => break,
        }
    }
    None
}

/// Whether a row is an address and at least two names.
pub fn has_more_names(row: &[u8]) -> bool {
    let mut words = row.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let (Some(address), Some(first), Some(second)) = (words.next(), words.next(), words.next())
    else {
        return false;
    };
    is_name(first)
        && is_name(second)
        && str::from_utf8(address).is_ok_and(|address| address.parse::<IpAddr>().is_ok())
}

fn is_name(word: &[u8]) -> bool {
    let is_allowed =
        |byte: &u8| byte.is_ascii_alphanumeric() || b"._-".contains(byte) || !byte.is_ascii();
    word.iter().all(is_allowed) && word.iter().any(u8::is_ascii_lowercase)
}
