//! Unpacking and decoding: any input to UTF-8.

use std::io::{self, Cursor, Read};

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

const GZIP: &[u8] = b"\x1f\x8b\x08";

/// Files that would be read as nonsense, and what to do about them.
const NOT_TEXT: [(&[u8], &str); 8] = [
    (b"\x89BLOOM\r\n", "is a filter, not a file of keys"),
    (b"PK\x03\x04", "is a zip file or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "is a spreadsheet or an office document; save it as CSV"),
    (b"\x28\xb5\x2f\xfd", "is compressed with zstd; pipe it through zstdcat"),
    (b"\xfd7zXZ", "is compressed with xz; pipe it through xzcat"),
    (b"BZh91AY&SY", "is compressed with bzip2; pipe it through bzcat"),
    (b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8"),
];

/// The text of one input.
pub struct Source {
    pub reader: Box<dyn Read>,
    /// What it is decoded from, unless that is UTF-8, whose bytes pass untouched.
    pub encoding: Option<&'static Encoding>,
}

pub fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label)
        .or_else(|| find(&label.replace('-', "")))
        .ok_or("expected a name such as windows-1252, latin1, shift_jis or utf-16le")
}

/// Unpacks gzip and, unless `raw`, decodes. A byte-order mark overrules the `declared` encoding.
pub fn open(
    reader: impl Read + 'static,
    declared: Option<&'static Encoding>,
    raw: bool,
) -> Result<Source> {
    let mut reader: Box<dyn Read> = Box::new(reader);
    let mut start = read_start(&mut reader)?;
    if start.starts_with(GZIP) {
        reader = Box::new(Gzip(MultiGzDecoder::new(Cursor::new(start).chain(reader))));
        start = read_start(&mut reader)?;
    }
    if raw {
        return Ok(Source { reader: Box::new(Cursor::new(start).chain(reader)), encoding: None });
    }
    if let Some((_, advice)) = NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)) {
        bail!("it {advice}");
    }

    let (encoding, mark_len) = Encoding::for_bom(&start)
        .unwrap_or_else(|| (declared.or_else(|| unmarked_utf_16(&start)).unwrap_or(UTF_8), 0));
    let text = Cursor::new(start.split_off(mark_len)).chain(reader);
    if encoding == UTF_8 {
        return Ok(Source { reader: Box::new(text), encoding: None });
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    let reader = Box::new(decoder.encoding(Some(encoding)).bom_sniffing(false).build(text));
    Ok(Source { reader, encoding: Some(encoding) })
}

/// Enough to tell the format by, but never waiting past the first line of a slow pipe.
fn read_start(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut start, mut len) = (vec![0; 4096], 0);
    while len < 16 && !start[..len].iter().any(|byte| b"\r\n".contains(byte)) {
        match read_some(reader, &mut start[len..])? {
            0 => break,
            more => len += more,
        }
    }
    start.truncate(len);
    Ok(start)
}

/// One read, which a signal does not cut short.
pub fn read_some(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Text has no zero bytes, except in UTF-16: beside every line end and every Latin letter.
fn unmarked_utf_16(start: &[u8]) -> Option<&'static Encoding> {
    let units = start.as_chunks::<2>().0;
    let fits = |decode: fn([u8; 2]) -> u16| {
        let units = || units.iter().map(|&unit| decode(unit));
        let latin = units().filter(|unit| (1..256).contains(unit)).count();
        units().all(|unit| unit != 0)
            && (latin * 2 > units().len() || units().any(|unit| unit == 10 || unit == 13))
    };
    fits(u16::from_le_bytes)
        .then_some(UTF_16LE)
        .or_else(|| fits(u16::from_be_bytes).then_some(UTF_16BE))
}

/// Names gzip in the decoder's errors.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::new(error.kind(), format!("damaged gzip: {error}")),
        })
    }
}
