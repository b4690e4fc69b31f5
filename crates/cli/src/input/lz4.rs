//! Where an lz4 frame ends. Its decoder gives no bytes both there and for an empty block, and takes
//! the end of the file for the end of the frame.

use std::io::{self, ErrorKind, Read};

use lz4_flex::frame::FrameDecoder;

use super::peek::Peek;

/// What was packed into one frame.
pub struct Frame(FrameDecoder<Pieces>);

impl Frame {
    /// For a `file` that starts with a frame.
    pub fn new(file: Peek) -> Self {
        Self(FrameDecoder::new(Pieces { file, flags: None, left: 0, is_last: false }))
    }

    /// The file, after the frame.
    pub fn into_inner(self) -> Peek {
        self.0.into_inner().file
    }
}

impl Read for Frame {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.0.read(buffer)?;
            if len > 0 || self.0.get_ref().is_last {
                return Ok(len);
            }
        }
    }
}

/// The bytes of a frame, with track kept of its pieces: the header, the blocks and the end mark.
struct Pieces {
    file: Peek,
    flags: Option<u8>,
    /// Of the present piece.
    left: u64,
    is_last: bool,
}

impl Pieces {
    fn start_next(&mut self) -> io::Result<()> {
        const DICTIONARY: u8 = 1;
        const CONTENT_CHECKSUM: u8 = 1 << 2;
        const CONTENT_SIZE: u8 = 1 << 3;
        const BLOCK_CHECKSUM: u8 = 1 << 4;
        let optional = |flags: u8, flag: u8, len: u64| if flags & flag == 0 { 0 } else { len };

        let Some(flags) = self.flags else {
            let [.., flags] = self.next_bytes::<5>()?;
            self.flags = Some(flags);
            self.left = 7 + optional(flags, CONTENT_SIZE, 8) + optional(flags, DICTIONARY, 4);
            return Ok(());
        };
        let size = u32::from_le_bytes(self.next_bytes()?);
        self.is_last = size == 0;
        let checksum =
            optional(flags, if self.is_last { CONTENT_CHECKSUM } else { BLOCK_CHECKSUM }, 4);
        // The top bit marks a block that is stored as it is.
        self.left = 4 + u64::from(size & (u32::MAX >> 1)) + checksum;
        Ok(())
    }

    fn next_bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        self.file.peek(|bytes| bytes.len() >= N)?.first_chunk().copied().ok_or_else(cut_short)
    }
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() || self.left == 0 && self.is_last {
            return Ok(0);
        }
        if self.left == 0 {
            self.start_next()?;
        }
        let len = self.file.by_ref().take(self.left).read(buffer)?;
        self.left -= len as u64;
        if len == 0 { Err(cut_short()) } else { Ok(len) }
    }
}

/// Not of the kind for an early end, which the decoder would swallow.
fn cut_short() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "it is cut short")
}
