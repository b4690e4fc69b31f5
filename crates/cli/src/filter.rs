//! A filter whose variant is known only at run time.

use std::io::{Read, Write};

use anyhow::{Result, bail, ensure};
use bloomkit::*;

/// Any filter that the library stores.
#[derive(Debug)]
pub enum AnyFilter {
    Standard(StandardFilter),
    Blocked(BlockedFilter),
    Counting(CountingFilter),
    Dual(DualFilter),
    Scalable(ScalableFilter),
    Sliding(SlidingFilter),
    CountMin8(CountMin<u8>),
    CountMin16(CountMin<u16>),
    CountMin32(CountMin<u32>),
    CountMin64(CountMin<u64>),
    Bloomier(BloomierMap),
    Retouched(RetouchedFilter),
}

use AnyFilter::*;

/// `$body` for whichever filter `$any` holds.
macro_rules! each {
    ($any:expr, $filter:ident => $body:expr) => {
        each!($any, $filter => $body, Standard Blocked Counting Dual Scalable Sliding CountMin8
            CountMin16 CountMin32 CountMin64 Bloomier Retouched)
    };
    ($any:expr, $filter:ident => $body:expr, $($case:ident)*) => {
        match $any { $($case($filter) => $body,)* }
    };
}

impl AnyFilter {
    /// Loads one stored filter that is all of `reader`; also says whether it was compressed.
    pub fn read(mut reader: impl Read, unpack_limit: u64) -> Result<(Self, bool)> {
        let mut start = Vec::new();
        reader.by_ref().take(FileInfo::LEN as u64).read_to_end(&mut start)?;
        let info = FileInfo::peek(&start)?;
        let mut whole = start.chain(reader);
        let reader = &mut whole;
        let filter = match info.variant() {
            Variant::Standard => match StandardFilter::read_from_with_limit(reader, unpack_limit) {
                Err(error @ Error::OverLimit { .. }) => bail!("{error}; see --max-unpacked"),
                loaded => Standard(loaded?),
            },
            Variant::Blocked => Blocked(Store::read_from(reader)?),
            Variant::Counting => Counting(Store::read_from(reader)?),
            Variant::Dual => Dual(Store::read_from(reader)?),
            Variant::Scalable => Scalable(Store::read_from(reader)?),
            Variant::Sliding => Sliding(Store::read_from(reader)?),
            Variant::CountMin => Self::read_count_min(reader)?,
            Variant::Bloomier => Bloomier(Store::read_from(reader)?),
            Variant::Retouched => Retouched(Store::read_from(reader)?),
            other => bail!("this program cannot read a {other} filter"),
        };
        ensure!(whole.read(&mut [0])? == 0, "damaged filter: bytes follow its end");
        Ok((filter, info.is_compressed()))
    }

    fn read_count_min(reader: &mut impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        let other_width = |loaded: Result<Self, Error>, load: fn(&[u8]) -> _| match loaded {
            Err(Error::Mismatch { .. }) => load(&bytes),
            loaded => loaded,
        };
        let widths: [fn(&[u8]) -> _; 3] = [
            |bytes| Store::from_bytes(bytes).map(CountMin16),
            |bytes| Store::from_bytes(bytes).map(CountMin32),
            |bytes| Store::from_bytes(bytes).map(CountMin64),
        ];
        Ok(widths.into_iter().fold(Store::from_bytes(&bytes).map(CountMin8), other_width)?)
    }

    /// Writes the stored form. Only a standard filter can be compressed.
    pub fn write(&self, mut writer: impl Write, compress: bool) -> Result<()> {
        match self {
            Standard(filter) if compress => writer.write_all(&filter.to_compressed_bytes())?,
            any => each!(any, filter => filter.write_to(&mut writer)?),
        }
        Ok(writer.flush()?)
    }

    pub fn variant(&self) -> Variant {
        match self {
            Standard(_) => Variant::Standard,
            Blocked(_) => Variant::Blocked,
            Counting(_) => Variant::Counting,
            Dual(_) => Variant::Dual,
            Scalable(_) => Variant::Scalable,
            Sliding(_) => Variant::Sliding,
            CountMin8(_) | CountMin16(_) | CountMin32(_) | CountMin64(_) => Variant::CountMin,
            Bloomier(_) => Variant::Bloomier,
            Retouched(_) => Variant::Retouched,
        }
    }

    pub fn metadata(&self) -> &[u8] {
        each!(self, filter => filter.metadata())
    }

    pub fn set_metadata(&mut self, metadata: &[u8]) -> Result<()> {
        Ok(each!(self, filter => filter.set_metadata(metadata))?)
    }

    pub fn membership(&self) -> &dyn Membership {
        each!(self, filter => filter)
    }

    pub fn occupancy(&self) -> Option<&dyn Occupancy> {
        Some(match self {
            Standard(filter) => filter,
            Blocked(filter) => filter,
            Counting(filter) => filter,
            Dual(filter) => filter,
            Scalable(filter) => filter,
            Sliding(filter) => filter,
            Retouched(filter) => filter,
            _ => return None,
        })
    }

    /// The chance that a member is denied, for the variants that do that by design.
    pub fn false_negative_rate(&self) -> Option<f64> {
        match self {
            Dual(filter) => Some(filter.false_negative_rate()),
            Retouched(filter) => Some(filter.false_negative_rate()),
            _ => None,
        }
    }

    pub fn for_inserts(&mut self) -> Result<&mut dyn Insert> {
        Ok(match self {
            Standard(filter) => filter,
            Blocked(filter) => filter,
            Counting(filter) => filter,
            Dual(filter) => filter,
            Scalable(filter) => filter,
            Sliding(filter) => filter,
            CountMin8(filter) => filter,
            CountMin16(filter) => filter,
            CountMin32(filter) => filter,
            CountMin64(filter) => filter,
            fixed => bail!("a {} filter cannot change once it is built", fixed.variant()),
        })
    }

    pub fn for_removals(&mut self) -> Result<&mut dyn Remove> {
        Ok(match self {
            Counting(filter) => filter,
            Dual(filter) => filter,
            other => bail!(
                "a {} filter cannot remove keys; the variants that can are counting and dual",
                other.variant()
            ),
        })
    }

    /// The union, or else the intersection.
    pub fn merge(&mut self, other: &Self, intersect: bool) -> Result<()> {
        fn merge<F: Merge>(ours: &mut F, theirs: &F, intersect: bool) -> Result<()> {
            Ok(if intersect { ours.intersect_with(theirs) } else { ours.union_with(theirs) }?)
        }
        let (variant, theirs) = (self.variant(), other.variant());
        match (self, other) {
            (Standard(ours), Standard(theirs)) => merge(ours, theirs, intersect),
            (Blocked(ours), Blocked(theirs)) => merge(ours, theirs, intersect),
            (Counting(ours), Counting(theirs)) => merge(ours, theirs, intersect),
            (Dual(ours), Dual(theirs)) => merge(ours, theirs, intersect),
            (CountMin8(ours), CountMin8(theirs)) => merge(ours, theirs, intersect),
            (CountMin16(ours), CountMin16(theirs)) => merge(ours, theirs, intersect),
            (CountMin32(ours), CountMin32(theirs)) => merge(ours, theirs, intersect),
            (CountMin64(ours), CountMin64(theirs)) => merge(ours, theirs, intersect),
            _ if variant != theirs => bail!("mismatch in variant: {variant} against {theirs}"),
            _ if variant == Variant::CountMin => bail!("mismatch in counter bits"),
            _ => bail!(
                "{variant} filters cannot merge; the variants that can are standard, blocked, \
                 counting, dual and countmin"
            ),
        }
    }
}
