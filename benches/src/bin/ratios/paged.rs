//! What only the paged filter does: parallel inserts, and answering from a file.

use std::error::Error;
use std::fs::{self, File};

use bloomkit::prelude::*;
use bloomkit::{PagedFile, PagedFilter, PagedParams};
use bloomkit_benches::strings;

use crate::timing::{in_turns, nanoseconds};

/// The child process that asks a file one key, so that its memory can be measured.
pub const ASK_FILE: &str = "BLOOMKIT_RATIOS_ASK";

pub fn print(large: usize, rate: f64) -> Result<(), Box<dyn Error>> {
    println!("\n### The paged filter at {rate:e}\n");
    let keys = strings(large, 1);
    let filter = std::cell::RefCell::new(PagedFilter::with_rate(large as u64, rate)?);
    let (one, all) = in_turns(
        5,
        || nanoseconds(|| filter.borrow_mut().insert_many(&keys)),
        || nanoseconds(|| filter.borrow_mut().par_insert_many(&keys)),
    );
    let threads = std::thread::available_parallelism()?;
    println!("{large} strings go in {:.2}× as fast on {threads} threads as on one.", one / all);

    let path = std::env::temp_dir().join(format!("bloomkit-ratios-{}", std::process::id()));
    let mut filter = PagedFilter::new(PagedParams::for_memory(1_000_000_000, 4_000_000_000)?)?;
    filter.insert_many(&keys);
    filter.insert("brian");
    filter.write_to(File::create(&path)?)?;
    drop((filter, keys));
    let ask = || PagedFile::open(&path)?.try_contains("brian");
    let load = || PagedFilter::read_from(File::open(&path)?);
    let (asking, loading) = in_turns(
        3,
        || nanoseconds(|| assert!(ask().is_ok_and(|found| found))),
        || nanoseconds(|| assert!(load().is_ok())),
    );
    println!(
        "Opening a cached file of 4 GB and asking one key takes {:.0} µs, {:.1e} of loading it.",
        asking / 1e3,
        asking / loading
    );
    std::process::Command::new(std::env::current_exe()?).env(ASK_FILE, &path).status()?;
    Ok(fs::remove_file(path)?)
}

/// The child's part.
pub fn ask_file(path: &std::ffi::OsStr) -> Result<(), Box<dyn Error>> {
    assert!(PagedFile::open(path)?.try_contains("brian")?);
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown");
    println!("The peak memory of a process that does so is {}.", peak.trim());
    Ok(())
}
