//! Decompressing. A file may hold many streams, with padding between them, and must end with one.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};

use bloomkit_front::units::show_bytes;
use liblzma::stream::Stream as LzmaStream;

use super::lz4;
use super::magic::Compression;
use super::peek::Peek;

/// Enough to tell every compression by.
const MAGIC_LEN: usize = 16;

/// What was packed into the streams of a file, end to end.
pub struct Unpacker {
    /// `None` once the file has ended.
    stream: Option<Stream>,
    compression: Compression,
    memory: u64,
}

enum Stream {
    Between(Peek),
    Gzip(Box<flate2::bufread::GzDecoder<Peek>>),
    Zstd(zstd::Decoder<'static, Peek>),
    Lzma(liblzma::bufread::XzDecoder<Peek>),
    Bzip2(bzip2::bufread::BzDecoder<Peek>),
    Lz4(Box<lz4::Frame>),
    LegacyLz4(Peek, Cursor<Vec<u8>>),
}

impl Unpacker {
    /// For a file that starts with this `compression`. A decoder's window may take `memory` bytes.
    pub fn new(file: Peek, compression: Compression, memory: u64) -> Self {
        Self { stream: Some(Stream::Between(file)), compression, memory }
    }

    fn read_any(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = &mut self.stream {
            let len = match stream {
                Stream::Between(_) => 0,
                Stream::Gzip(decoder) => decoder.read(buffer)?,
                Stream::Zstd(decoder) => decoder.read(buffer)?,
                Stream::Lzma(decoder) => decoder.read(buffer)?,
                Stream::Bzip2(decoder) => decoder.read(buffer)?,
                Stream::Lz4(decoder) => decoder.read(buffer)?,
                Stream::LegacyLz4(_, block) => block.read(buffer)?,
            };
            if len > 0 {
                return Ok(len);
            }
            self.next_stream()?;
        }
        Ok(0)
    }

    fn next_stream(&mut self) -> io::Result<()> {
        let mut file = match self.stream.take() {
            None => return Ok(()),
            Some(Stream::Between(file) | Stream::LegacyLz4(file, _)) => file,
            Some(Stream::Gzip(decoder)) => decoder.into_inner(),
            Some(Stream::Zstd(decoder)) => decoder.finish(),
            Some(Stream::Lzma(decoder)) => decoder.into_inner(),
            Some(Stream::Bzip2(decoder)) => decoder.into_inner(),
            Some(Stream::Lz4(decoder)) => decoder.into_inner(),
        };
        if self.compression == Compression::LegacyLz4
            && let Some(block) = legacy_lz4_block(&mut file)?
        {
            self.stream = Some(Stream::LegacyLz4(file, Cursor::new(block)));
            return Ok(());
        }
        if Compression::of(file.buffer()).is_none() && !skip_zeros(&mut file)? {
            return Ok(());
        }
        let start = file.peek(|start| start.len() >= MAGIC_LEN)?;
        self.compression = Compression::of(start)
            .ok_or_else(|| io::Error::other("other bytes follow its last stream"))?;
        self.stream = Some(self.open(file)?);
        Ok(())
    }

    fn open(&self, mut file: Peek) -> io::Result<Stream> {
        let lzma =
            |file, stream| Stream::Lzma(liblzma::bufread::XzDecoder::new_stream(file, stream));
        Ok(match self.compression {
            Compression::Gzip => Stream::Gzip(Box::new(flate2::bufread::GzDecoder::new(file))),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(file)?.single_frame();
                let most = if usize::BITS > 32 { 31 } else { 30 };
                decoder.window_log_max(self.memory.max(1).ilog2().clamp(10, most))?;
                Stream::Zstd(decoder)
            }
            Compression::Xz => lzma(file, LzmaStream::new_stream_decoder(self.memory, 0)?),
            Compression::Lzma => lzma(file, LzmaStream::new_lzma_decoder(self.memory)?),
            Compression::Bzip2 => Stream::Bzip2(bzip2::bufread::BzDecoder::new(file)),
            Compression::Lz4 => Stream::Lz4(Box::new(lz4::Frame::new(file))),
            Compression::LegacyLz4 => {
                file.consume(4);
                Stream::Between(file)
            }
            Compression::Skippable => {
                let mut header = [[0; 4]; 2];
                file.read_exact(header.as_flattened_mut())?;
                let len = u32::from_le_bytes(header[1]).into();
                if io::copy(&mut file.by_ref().take(len), &mut io::sink())? < len {
                    return Err(ErrorKind::UnexpectedEof.into());
                }
                Stream::Between(file)
            }
        })
    }

    fn explain(&self, error: &io::Error) -> String {
        let compression = self.compression;
        // Neither decoder has a kind of error for this.
        if error.to_string().contains("memory") {
            let cap = show_bytes(self.memory);
            format!("its {compression} decoder needs more than {cap}; see --decoder-memory")
        } else if error.kind() == ErrorKind::UnexpectedEof {
            format!("damaged {compression}: it is cut short")
        } else {
            format!("damaged {compression}: {error}")
        }
    }
}

impl Read for Unpacker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        self.read_any(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::other(self.explain(&error)),
        })
    }
}

/// The next block of `lz4 -l`, if a block's length comes next. Having no end mark, such a stream
/// ends at whatever is not one, which the frame decoder takes for damage.
fn legacy_lz4_block(file: &mut Peek) -> io::Result<Option<Vec<u8>>> {
    const BLOCK: usize = 8 << 20;
    let start = file.peek(|start| start.len() >= 4)?;
    let len = start.first_chunk().map_or(0, |&len| u32::from_le_bytes(len) as usize);
    if !(1..=lz4_flex::block::get_maximum_output_size(BLOCK)).contains(&len) {
        return Ok(None);
    }
    let mut packed = vec![0; 4 + len];
    file.read_exact(&mut packed)?;
    lz4_flex::block::decompress(&packed[4..], BLOCK).map(Some).map_err(io::Error::other)
}

/// Passes over the padding of tapes and block devices. True if something follows.
fn skip_zeros(file: &mut Peek) -> io::Result<bool> {
    loop {
        let bytes = file.peek(|bytes| !bytes.is_empty())?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => file.consume(zeros),
        }
    }
}
