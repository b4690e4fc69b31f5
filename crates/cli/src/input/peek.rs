//! A buffered reader that can look ahead, however its bytes arrive.

use std::io::{self, BufRead, ErrorKind, Read};

const CAPACITY: usize = 64 << 10;

/// Any input, at any stage of its decoding.
pub type Reader = Box<dyn Read + Send>;

/// A [`Reader`] whose next bytes can be seen before they are read.
pub struct Peek {
    reader: Reader,
    bytes: Box<[u8]>,
    start: usize,
    end: usize,
    /// A terminal would wait again after its end, so that is remembered.
    has_ended: bool,
}

impl Peek {
    /// Nothing is read yet.
    pub fn new(reader: Reader) -> Self {
        let bytes = vec![0; CAPACITY].into();
        Self { reader, bytes, start: 0, end: 0, has_ended: false }
    }

    /// The bytes that have arrived and are not yet read.
    pub fn buffer(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// The same, once they are enough or the input has ended.
    pub fn peek(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> io::Result<&[u8]> {
        while !self.has_ended && self.buffer().len() < CAPACITY && !is_enough(self.buffer()) {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let more = read_some(&mut self.reader, &mut self.bytes[self.end..])?;
            (self.end, self.has_ended) = (self.end + more, more == 0);
        }
        Ok(self.buffer())
    }
}

impl Read for Peek {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end && buffer.len() >= CAPACITY && !self.has_ended {
            return read_some(&mut self.reader, buffer);
        }
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl BufRead for Peek {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(|bytes| !bytes.is_empty())
    }

    fn consume(&mut self, len: usize) {
        self.start += len;
    }
}

/// One read, which a signal does not cut short.
fn read_some(reader: &mut Reader, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
