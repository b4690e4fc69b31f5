//! Streams of bits, packed into words from the low bit up.

use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;

/// A mask of the low `width` bits, for a `width` below 64.
#[inline(always)]
pub(super) fn low(width: u32) -> u64 {
    (1 << width) - 1
}

/// Collects bits, and hands each full word to `put`.
pub(super) struct BitWriter<P> {
    put: P,
    pending: u64,
    used: u32,
}

impl<P: FnMut(u64) -> Result<(), Error>> BitWriter<P> {
    pub(super) fn new(put: P) -> Self {
        Self { put, pending: 0, used: 0 }
    }

    /// Writes a `value` of `width` bits, which are fewer than 64.
    #[inline(always)]
    pub(super) fn write(&mut self, value: u64, width: u32) -> Result<(), Error> {
        self.pending |= value << self.used;
        self.used += width;
        if self.used >= 64 {
            (self.put)(self.pending)?;
            self.used -= 64;
            self.pending = value >> (width - self.used);
        }
        Ok(())
    }

    /// Writes so many zeros, and then a one.
    #[inline(always)]
    pub(super) fn write_unary(&mut self, mut zeros: u64) -> Result<(), Error> {
        while zeros > 62 {
            self.write(0, 62)?;
            zeros -= 62;
        }
        self.write(1 << zeros, zeros as u32 + 1)
    }

    /// Pads the last word with zeros.
    pub(super) fn finish(mut self) -> Result<(), Error> {
        if self.used == 0 { Ok(()) } else { (self.put)(self.pending) }
    }
}

/// Hands out the bits of the words that `take` gives. It takes no word before it needs a bit of it.
pub(super) struct BitReader<T> {
    take: T,
    /// The bits that are left of the last word, with zeros above them.
    unread: u64,
    left: u32,
}

impl<T: FnMut() -> Result<u64, Error>> BitReader<T> {
    pub(super) fn new(take: T) -> Self {
        Self { take, unread: 0, left: 0 }
    }

    /// Reads a value of `width` bits, which are fewer than 64.
    #[inline(always)]
    pub(super) fn read(&mut self, width: u32) -> Result<u64, Error> {
        let mut value = self.unread;
        if width <= self.left {
            (self.unread, self.left) = (self.unread >> width, self.left - width);
        } else {
            let (word, missing) = ((self.take)()?, width - self.left);
            value |= word << self.left;
            (self.unread, self.left) = (word >> missing, 64 - missing);
        }
        Ok(value & low(width))
    }

    /// Counts the zeros before the next one, and skips that too.
    #[inline(always)]
    pub(super) fn read_unary(&mut self) -> Result<u64, Error> {
        let mut zeros = 0;
        while self.unread == 0 {
            zeros += u64::from(self.left);
            (self.unread, self.left) = ((self.take)()?, 64);
        }
        let more = self.unread.trailing_zeros();
        (self.unread, self.left) = (self.unread >> more >> 1, self.left - more - 1);
        Ok(zeros + u64::from(more))
    }

    /// Like [`read_unary`](Self::read_unary), but `most` zeros end the number without a one.
    #[inline(always)]
    pub(super) fn read_short_unary(&mut self, most: u32) -> Result<u32, Error> {
        if most <= self.left {
            let zeros = self.unread.trailing_zeros();
            self.read(most.min(zeros + 1))?;
            return Ok(most.min(zeros));
        }
        let mut zeros = 0;
        while zeros < most && self.read(1)? == 0 {
            zeros += 1;
        }
        Ok(zeros)
    }

    /// Checks that the rest of the last word is zeros.
    pub(super) fn check_padding(&self) -> Result<(), Error> {
        if self.unread == 0 { Ok(()) } else { Err(corrupt("the padding is not zero")) }
    }
}
