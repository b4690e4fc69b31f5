//! Builds every variant from the same keys, sends each to a child process with bincode, queries it
//! there, and prints one table.
//!
//! `cargo run --release --features full --example compare [FILE]`, with one key a line in FILE.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs};

use bincode::config::legacy;
use bincode::{Decode, Encode, decode_from_slice, decode_from_std_read, encode_into_std_write};
use bloomkit::*;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const RATE: f64 = 0.01;
const STRANGERS: usize = 1_000_000;
const CHILD: &str = "BLOOMKIT_COMPARE_CHILD";

fn main() -> ExitCode {
    let outcome = if env::var_os(CHILD).is_some() { answer() } else { compare() };
    outcome
        .inspect_err(|error| eprintln!("compare: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn compare() -> Result<()> {
    let keys = read_keys()?;
    // No line has a newline in it, so none of these is a member.
    let stranger = |(n, key): (usize, &Vec<u8>)| [key, format!("\n{n}").as_bytes()].concat();
    let strangers: Vec<_> = keys.iter().cycle().take(STRANGERS).enumerate().map(stranger).collect();
    let (n, table) = (keys.len() as u64, Table { keys: &keys, strangers: &strangers });
    let (removed, kept) = keys.split_at(keys.len() / 10);

    writeln!(io::stdout(), "{n} keys at a rate of 1%; SIMD path: {}", simd_path())?;
    writeln!(
        io::stdout(),
        "Cuckoo, counting and dual have had {} of them removed.\n",
        removed.len()
    )?;
    writeln!(
        io::stdout(),
        "                                false positives      false     ns a key"
    )?;
    writeln!(
        io::stdout(),
        "variant         bytes bits/key predicted measured negatives insert lookup"
    )?;

    table.row("standard", table.filled::<StandardFilter>()?, &keys)?;
    table.row("atomic", table.filled::<AtomicFilter>()?, &keys)?;
    table.row("blocked", table.filled::<BlockedFilter>()?, &keys)?;
    table.row("paged", table.filled::<PagedFilter>()?, &keys)?;

    let start = Instant::now();
    let ribbon = RibbonFilter::with_rate(&keys, RATE)?;
    table.row("ribbon", (ribbon, nanoseconds_each(start, keys.len())), &keys)?;

    let mut cuckoo = table.filled::<CuckooFilter>()?;
    cuckoo.0.remove_many(removed);
    table.row("cuckoo", cuckoo, kept)?;

    let mut counting = table.filled::<CountingFilter>()?;
    counting.0.remove_many(removed);
    table.row("counting", counting, kept)?;

    let deletions = Params::for_rate(n.div_ceil(10), RATE / 100.0)?;
    let mut dual = table.fill(DualFilter::new(Params::for_rate(n, RATE)?, deletions)?);
    dual.0.remove_many(removed);
    table.row("dual", dual, kept)?;

    table.row("scalable", table.fill(ScalableFilter::with_rate(n.div_ceil(100), RATE)?), &keys)?;
    table.row("sliding", table.filled::<SlidingFilter>()?, &keys)?;
    let rows = CountMinParams::exact((n * 11).div_ceil(8), 7)?;
    table.row("countmin", table.fill(CountMin::<u8>::new(rows)?), &keys)?;

    let start = Instant::now();
    let lengths = BloomierMap::with_rate(keys.iter().map(|key| (key, key.len() as u32)), RATE)?;
    table.row("bloomier", (lengths, nanoseconds_each(start, keys.len())), &keys)?;

    let (standard, time) = table.filled::<StandardFilter>()?;
    let (retouched, _) =
        standard.retouch(&strangers[..keys.len().min(STRANGERS) / 50], Some(&keys))?;
    table.row("retouched", (retouched, time), &keys)
}

/// The different lines of the file, or else generated ones.
fn read_keys() -> Result<Vec<Vec<u8>>> {
    let Some(path) = env::args_os().nth(1) else {
        return Ok((0..500_000).map(|n| format!("user{n}@example.org").into_bytes()).collect());
    };
    let text = fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
    let mut seen = HashSet::new();
    let lines = text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let keys: Vec<_> = lines.filter(|line| seen.insert(*line)).map(<[u8]>::to_vec).collect();
    match (keys.is_empty(), text.contains(&0)) {
        (true, _) => Err(format!("{} has no keys", path.display()).into()),
        (_, true) => Err(format!("{} is not plain text; save it as UTF-8", path.display()).into()),
        _ => Ok(keys),
    }
}

fn nanoseconds_each(start: Instant, count: usize) -> f64 {
    start.elapsed().as_nanos() as f64 / count as f64
}

struct Table<'a> {
    keys: &'a [Vec<u8>],
    strangers: &'a [Vec<u8>],
}

/// What the child finds: the predicted and the measured rate, the false negatives, and the time for
/// a lookup.
type Findings = (f64, f64, usize, f64);

impl Table<'_> {
    fn filled<F: WithRate + Insert>(&self) -> Result<(F, f64)> {
        Ok(self.fill(F::with_rate(self.keys.len() as u64, RATE)?))
    }

    /// The filter with all the keys, and the time for each.
    fn fill<F: Insert>(&self, mut filter: F) -> (F, f64) {
        let start = Instant::now();
        filter.insert_many(self.keys);
        (filter, nanoseconds_each(start, self.keys.len()))
    }

    fn row(
        &self,
        name: &str,
        (filter, insert_time): (impl Membership + Encode, f64),
        members: &[Vec<u8>],
    ) -> Result<()> {
        let mut command = Command::new(env::current_exe()?);
        let mut child =
            command.env(CHILD, "").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut pipe = BufWriter::new(child.stdin.take().ok_or("the child has no input")?);
        encode_into_std_write((name, &filter, members, self.strangers), &mut pipe, legacy())?;
        pipe.flush()?;
        let ((predicted_rate, measured_rate, false_negatives, lookup_time), _): (Findings, _) =
            decode_from_slice(&child.wait_with_output()?.stdout, legacy())?;

        let bytes = filter.size_in_bytes();
        writeln!(
            io::stdout(),
            "{name:10} {bytes:10} {:8.1} {:8.3}% {:7.3}% {:9} {insert_time:6.1} {:6.1}",
            bytes as f64 * 8.0 / self.keys.len() as f64,
            predicted_rate * 100.0,
            measured_rate * 100.0,
            false_negatives,
            lookup_time,
        )?;
        Ok(())
    }
}

fn receive<T: Decode<()>>() -> Result<T> {
    Ok(decode_from_std_read(&mut io::stdin().lock(), legacy())?)
}

/// The child's part.
fn answer() -> Result<()> {
    let filter: Box<dyn Membership> = match receive::<String>()?.as_str() {
        "standard" => Box::new(receive::<StandardFilter>()?),
        "atomic" => Box::new(receive::<AtomicFilter>()?),
        "blocked" => Box::new(receive::<BlockedFilter>()?),
        "paged" => Box::new(receive::<PagedFilter>()?),
        "ribbon" => Box::new(receive::<RibbonFilter>()?),
        "cuckoo" => Box::new(receive::<CuckooFilter>()?),
        "counting" => Box::new(receive::<CountingFilter>()?),
        "dual" => Box::new(receive::<DualFilter>()?),
        "scalable" => Box::new(receive::<ScalableFilter>()?),
        "sliding" => Box::new(receive::<SlidingFilter>()?),
        "countmin" => Box::new(receive::<CountMin<u8>>()?),
        "bloomier" => Box::new(receive::<BloomierMap>()?),
        _ => Box::new(receive::<RetouchedFilter>()?),
    };
    let (members, strangers): (Vec<Vec<u8>>, Vec<Vec<u8>>) = receive()?;
    let count_found = |keys: &[Vec<u8>]| {
        let mut answers = vec![false; keys.len()];
        filter.contains_many(keys, &mut answers);
        answers.into_iter().filter(|&found| found).count()
    };
    let start = Instant::now();
    let false_negatives = members.len() - count_found(&members);
    let measured_rate = count_found(&strangers) as f64 / strangers.len() as f64;
    let lookup_time = nanoseconds_each(start, members.len() + strangers.len());
    let findings: Findings =
        (filter.false_positive_rate(), measured_rate, false_negatives, lookup_time);
    encode_into_std_write(findings, &mut io::stdout(), legacy())?;
    Ok(())
}
