//! A key-value store whose tables each end in a filter, so that a lookup reads only those that may
//! have its key.
//!
//! The store has a hash and a checksum of its own. So it hashes a key once for all its tables, and keeps
//! the filter's bare bits in a block of its own format.

use std::error::Error;

use bloomkit::prelude::*;
use bloomkit::{Params, Prehashed, StandardFilter, StandardView};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TABLES: u32 = 20;
const RECORDS: u32 = 1_000;

/// FNV-1a. It is part of the store's format: under another hash, the filters would deny their keys.
fn hash(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

/// A checksum, the number of probes in one byte, and the bits.
fn filter_block(hashes: &[u64]) -> Result<Vec<u8>> {
    let mut filter = StandardFilter::with_rate(hashes.len() as u64, 0.01)?;
    filter.insert_many(Prehashed::slice(hashes));
    let body = [&[u8::try_from(filter.params().hashes())?], filter.as_bits()].concat();
    Ok([&hash(&body).to_le_bytes(), &body[..]].concat())
}

struct Table {
    /// These stand for what stays on the disk.
    records: Vec<(String, u32)>,
    probes: u8,
    bits: Vec<u8>,
}

impl Table {
    /// Bare bits notice no damage, so the block is checked as it comes into memory.
    fn open(records: Vec<(String, u32)>, block: &[u8]) -> Result<Self> {
        match block.split_first_chunk() {
            Some((&sum, body @ [probes, bits @ ..])) if u64::from_le_bytes(sum) == hash(body) => {
                Ok(Self { records, probes: *probes, bits: bits.to_vec() })
            }
            _ => Err("the filter block is damaged".into()),
        }
    }

    /// Opening the view costs next to nothing, so none is kept.
    fn may_have(&self, key: Prehashed) -> Result<bool> {
        let params = Params::exact(self.bits.len() as u64 * 8, self.probes.into())?;
        Ok(StandardView::from_bits(params, &self.bits)?.contains(&key))
    }

    fn read(&self, key: &str) -> Option<u32> {
        self.records.iter().find(|record| record.0 == key).map(|record| record.1)
    }
}

fn main() -> Result<()> {
    let mut tables = Vec::new();
    for first in (0..TABLES).map(|number| number * RECORDS) {
        let records = Vec::from_iter((first..first + RECORDS).map(|n| (format!("user{n}"), n)));
        let hashes = Vec::from_iter(records.iter().map(|(key, _)| hash(key.as_bytes())));
        tables.push(Table::open(records, &filter_block(&hashes)?)?);
    }

    // Half of these keys exist.
    let (mut found, mut reads, mut reads_without) = (0, 0, 0);
    for key in (0..2 * TABLES * RECORDS).step_by(40).map(|n| format!("user{n}")) {
        let hashed = Prehashed(hash(key.as_bytes()));
        for table in &tables {
            reads_without += 1;
            if table.may_have(hashed)? {
                reads += 1;
                if table.read(&key).is_some() {
                    found += 1;
                    break;
                }
            }
        }
    }
    let memory: usize = tables.iter().map(|table| table.bits.len()).sum();
    println!("Found {found} records with {reads} reads in place of {reads_without}.");
    println!("The filters take {memory} bytes.");
    Ok(())
}
