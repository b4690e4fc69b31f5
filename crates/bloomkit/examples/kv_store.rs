//! A key-value store keeps a filter in memory for each file, and reads only the files that may have
//! the key.

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use bloomkit::StandardFilter;
use bloomkit::prelude::*;

const SEGMENTS: u32 = 20;
const RECORDS: u32 = 1_000;

struct Segment {
    path: PathBuf,
    filter: StandardFilter,
}

impl Segment {
    fn write(path: &Path, records: &[(String, u32)]) -> Result<(), Box<dyn Error>> {
        let mut filter = StandardFilter::with_rate(records.len() as u64, 0.01)?;
        filter.extend(records.iter().map(|(key, _)| key));
        let lines: String = records.iter().map(|(key, value)| format!("{key}={value}\n")).collect();
        fs::write(path, lines)?;
        Ok(filter.write_to(File::create(path.with_extension("bloom"))?)?)
    }

    fn open(path: PathBuf) -> Result<Self, Box<dyn Error>> {
        let filter = StandardFilter::read_from(File::open(path.with_extension("bloom"))?)?;
        Ok(Self { path, filter })
    }

    fn read(&self, key: &str) -> Result<Option<String>, Box<dyn Error>> {
        let text = fs::read_to_string(&self.path)?;
        Ok(text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('=')).map(Into::into))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (folder, mut segments) = (tempfile::tempdir()?, Vec::new());
    for number in 0..SEGMENTS {
        let records = (number * RECORDS..(number + 1) * RECORDS).map(|n| (format!("user{n}"), n));
        let path = folder.path().join(format!("{number}.data"));
        Segment::write(&path, &Vec::from_iter(records))?;
        segments.push(Segment::open(path)?);
    }

    // Half of these keys exist.
    let (mut found, mut reads, mut reads_without) = (0, 0, 0);
    for key in (0..2 * SEGMENTS * RECORDS).step_by(40).map(|n| format!("user{n}")) {
        // Hash once, ask every filter.
        let digest = segments[0].filter.digest(&key);
        for segment in &segments {
            reads_without += 1;
            if segment.filter.contains_digest(digest)? {
                reads += 1;
                if segment.read(&key)?.is_some() {
                    found += 1;
                    break;
                }
            }
        }
    }
    let memory: usize = segments.iter().map(|segment| segment.filter.size_in_bytes()).sum();
    println!("Found {found} records with {reads} file reads in place of {reads_without}.");
    println!("The filters take {memory} bytes.");
    Ok(())
}
