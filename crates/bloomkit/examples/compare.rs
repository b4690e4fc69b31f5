//! Builds every variant from the same keys, and sends each to another process with bincode. That process
//! looks up members and non-members, and this one prints what it found.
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
type Line = Vec<u8>;

/// The false positive rate that every filter is sized for.
const RATE: f64 = 0.01;

/// How many keys that were never inserted are looked up, to measure that rate.
const NON_MEMBERS: usize = 1_000_000;

/// The program starts a copy of itself, which this variable tells to be the receiver.
const RECEIVER: &str = "BLOOMKIT_COMPARE_RECEIVER";

const HEADER: &str = "
                                false positive rate      false   batches, ns a key
variant         bytes bits/key  predicted  measured  negatives    insert    lookup";

const FOOTER: &str = "
The times are those of batches (`insert_many` and `contains_many`), from one pass. Single calls can
be several times slower. To time those on your own keys, rate and removals, and get a recommendation,
install the program with `cargo install --path crates/cli`, and run `bloomkit compare`.";

fn main() -> ExitCode {
    let outcome = if env::var_os(RECEIVER).is_some() { receiver() } else { sender() };
    if let Err(error) = outcome {
        eprintln!("compare: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// Builds each variant, and has a row printed for it.
fn sender() -> Result<()> {
    let keys = read_keys()?;
    let non_members = non_members_like(&keys);
    let table = Table { keys: &keys, non_members: &non_members };
    let items = keys.len() as u64;
    let (removed, kept) = keys.split_at(keys.len() / 10);

    let mut out = io::stdout();
    writeln!(out, "{items} keys at a false positive rate of 1%. SIMD path: {}.", simd_path())?;
    writeln!(
        out,
        "The counting, dual, cuckoo and elastic filters have had {} removed.",
        removed.len()
    )?;
    writeln!(out, "{HEADER}")?;

    // The three main filters. Each is sized by `Params`.
    let params = Params::for_rate(items, RATE)?;
    let standard = table.fill(StandardFilter::new(params)?);
    table.row("standard", &standard, &keys)?;

    let mut counting = table.fill(CountingFilter::new(params)?);
    counting.filter.remove_many(removed);
    table.row("counting", &counting, kept)?;

    // Its second filter holds the removed keys, and a false positive there is a false negative.
    let deletions = Params::for_rate(items.div_ceil(10), RATE / 100.0)?;
    let mut dual = table.fill(DualFilter::new(params, deletions)?);
    dual.filter.remove_many(removed);
    table.row("dual", &dual, kept)?;
    writeln!(out)?;

    // Filters for speed, and for threads.
    table.row("blocked", &table.fill(BlockedFilter::with_rate(items, RATE)?), &keys)?;
    table.row("paged", &table.fill(PagedFilter::with_rate(items, RATE)?), &keys)?;
    table.row("atomic", &table.fill(AtomicFilter::with_rate(items, RATE)?), &keys)?;

    // The smallest filters: with removal, and for a set that never changes.
    let mut cuckoo = table.fill(CuckooFilter::with_rate(items, RATE)?);
    cuckoo.filter.remove_many(removed);
    table.row("cuckoo", &cuckoo, kept)?;
    table.row("ribbon", &table.build(|| RibbonFilter::with_rate(&keys, RATE))?, &keys)?;

    // A filter that needs no size, and can remove keys.
    let mut elastic = table.fill(ElasticFilter::new(ElasticParams::for_rate(RATE)?)?);
    elastic.filter.remove_many(removed);
    table.row("elastic", &elastic, kept)?;

    // A filter that starts a hundred times too small and grows, and one that forgets old keys.
    let scalable = ScalableFilter::with_rate(items.div_ceil(100), RATE)?;
    table.row("scalable", &table.fill(scalable), &keys)?;
    table.row("sliding", &table.fill(SlidingFilter::with_rate(items, RATE)?), &keys)?;

    // Relatives that keep a count or a value for each key.
    let sketch = CountMin::<u8>::new(CountMinParams::exact((items * 11).div_ceil(8), 7)?)?;
    table.row("countmin", &table.fill(sketch), &keys)?;
    let lengths = keys.iter().map(|key| (key, key.len() as u32));
    table.row("bloomier", &table.build(|| BloomierMap::with_rate(lengths, RATE))?, &keys)?;

    // Retouching trades known false positives for some false negatives.
    let unwanted = &non_members[..keys.len().min(NON_MEMBERS) / 50];
    let (filter, _) = standard.filter.retouch(unwanted, Some(&keys))?;
    table.row("retouched", &Built { filter, insert_ns: standard.insert_ns }, &keys)?;

    writeln!(out, "{FOOTER}")?;
    Ok(())
}

/// Decodes a filter and the keys to look up, and sends back what it finds.
fn receiver() -> Result<()> {
    let filter: Box<dyn Membership> = match receive::<String>()?.as_str() {
        "standard" => Box::new(receive::<StandardFilter>()?),
        "counting" => Box::new(receive::<CountingFilter>()?),
        "dual" => Box::new(receive::<DualFilter>()?),
        "blocked" => Box::new(receive::<BlockedFilter>()?),
        "paged" => Box::new(receive::<PagedFilter>()?),
        "atomic" => Box::new(receive::<AtomicFilter>()?),
        "cuckoo" => Box::new(receive::<CuckooFilter>()?),
        "ribbon" => Box::new(receive::<RibbonFilter>()?),
        "elastic" => Box::new(receive::<ElasticFilter>()?),
        "scalable" => Box::new(receive::<ScalableFilter>()?),
        "sliding" => Box::new(receive::<SlidingFilter>()?),
        "countmin" => Box::new(receive::<CountMin<u8>>()?),
        "bloomier" => Box::new(receive::<BloomierMap>()?),
        "retouched" => Box::new(receive::<RetouchedFilter>()?),
        other => return Err(format!("{other} is not a variant").into()),
    };
    let (members, non_members): (Vec<Line>, Vec<Line>) = receive()?;
    let count_present = |keys: &[Line]| {
        let mut answers = vec![false; keys.len()];
        filter.contains_many(keys, &mut answers);
        answers.into_iter().filter(|&is_present| is_present).count()
    };

    let start = Instant::now();
    let false_negatives = members.len() - count_present(&members);
    let false_positives = count_present(&non_members);
    let lookup_ns = nanoseconds_each(start, members.len() + non_members.len());

    let findings: Findings =
        (filter.false_positive_rate(), false_positives, false_negatives, lookup_ns);
    encode_into_std_write(findings, &mut io::stdout(), legacy())?;
    Ok(())
}

fn receive<T: Decode<()>>() -> Result<T> {
    Ok(decode_from_std_read(&mut io::stdin().lock(), legacy())?)
}

/// The receiver's reply: the rate that the filter predicts, the false positives, the false negatives,
/// and the nanoseconds for a lookup.
type Findings = (f64, usize, usize, f64);

/// A filter that holds all the keys, and the nanoseconds that each took.
struct Built<F> {
    filter: F,
    insert_ns: f64,
}

/// The keys that all rows share.
struct Table<'a> {
    keys: &'a [Line],
    non_members: &'a [Line],
}

impl Table<'_> {
    /// Inserts all the keys into an empty filter.
    fn fill<F: Insert>(&self, mut filter: F) -> Built<F> {
        let start = Instant::now();
        filter.insert_many(self.keys);
        Built { filter, insert_ns: nanoseconds_each(start, self.keys.len()) }
    }

    /// Makes a filter that is built once, from all the keys.
    fn build<F>(&self, build: impl FnOnce() -> std::result::Result<F, Error>) -> Result<Built<F>> {
        let start = Instant::now();
        let filter = build()?;
        Ok(Built { filter, insert_ns: nanoseconds_each(start, self.keys.len()) })
    }

    /// Prints what a new process finds in the filter, which should hold `members`.
    fn row(
        &self,
        name: &str,
        built: &Built<impl Membership + Encode>,
        members: &[Line],
    ) -> Result<()> {
        let Built { filter, insert_ns } = built;
        let (predicted_rate, false_positives, false_negatives, lookup_ns) =
            send((name, filter, members, self.non_members))?;

        let bytes = filter.size_in_bytes();
        let bits_per_key = bytes as f64 * 8.0 / self.keys.len() as f64;
        let predicted = 100.0 * predicted_rate;
        let measured = 100.0 * false_positives as f64 / self.non_members.len() as f64;
        writeln!(
            io::stdout(),
            "{name:10} {bytes:10} {bits_per_key:8.1} {predicted:9.3}% {measured:8.3}% \
             {false_negatives:10} {insert_ns:9.1} {lookup_ns:9.1}"
        )?;
        Ok(())
    }
}

/// Starts a receiver, writes `message` to it with bincode, and decodes its reply.
fn send(message: impl Encode) -> Result<Findings> {
    let mut receiver = Command::new(env::current_exe()?)
        .env(RECEIVER, "")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut pipe = BufWriter::new(receiver.stdin.take().ok_or("the receiver has no input")?);
    encode_into_std_write(message, &mut pipe, legacy())?;
    pipe.flush()?;

    let reply = receiver.wait_with_output()?.stdout;
    let (findings, _) = decode_from_slice(&reply, legacy())?;
    Ok(findings)
}

/// The different lines of the file that was named, or else generated keys.
fn read_keys() -> Result<Vec<Line>> {
    let Some(path) = env::args_os().nth(1) else {
        return Ok((0..500_000).map(|n| format!("user{n}@example.org").into_bytes()).collect());
    };
    let text = fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    if text.contains(&0) {
        return Err(format!("{} is not plain text; save it as UTF-8", path.display()).into());
    }
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);

    let mut seen = HashSet::new();
    let lines = text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let keys: Vec<Line> = lines.filter(|line| seen.insert(*line)).map(<[u8]>::to_vec).collect();
    if keys.is_empty() {
        return Err(format!("{} has no keys", path.display()).into());
    }
    Ok(keys)
}

/// Each is a key, a newline and a number. No key has a newline, so none of these is a member.
fn non_members_like(keys: &[Line]) -> Vec<Line> {
    let numbered = keys.iter().cycle().zip(0..NON_MEMBERS);
    numbered.map(|(key, number)| [key, format!("\n{number}").as_bytes()].concat()).collect()
}

fn nanoseconds_each(start: Instant, count: usize) -> f64 {
    start.elapsed().as_nanos() as f64 / count as f64
}
