//! Summary Cache: three caches each know what the other two hold, so that a miss can be fetched from a
//! peer. Each cache is a process. It tracks its URLs in a shared elastic filter, its *summary*, and after
//! every round sends its peers a patch of that. The caches grow a hundredfold and shrink again, and no code
//! here knows a size.
//!
//! The messages travel through bincode over pipes. The parent process plays the network, and drops one
//! message on purpose. The receiver notices at the next patch, and asks for the whole summary.

use std::error::Error;
use std::io::{BufReader, BufWriter, Read, Write, stdin, stdout};
use std::ops::Range;
use std::process::{Command, Stdio};
use std::{env, thread};

use bincode::config::legacy;
use bincode::{Decode, Encode};
use bloomkit::prelude::*;
use bloomkit::{ElasticFilter, Patch, Shared};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CACHES: usize = 3;
/// The URLs that a cache holds after each round.
const HELD: [u64; 14] = [
    1_000, 1_000, 4_000, 20_000, 60_000, 100_000, 100_000, 100_000, 100_000, 95_000, 50_000, 9_000,
    1_000, 1_000,
];
const ROUNDS: usize = HELD.len();
/// The oldest URLs that it replaces in each round.
const REPLACED: u64 = 500;
/// The round, sender and receiver of the message that is lost.
const DROPPED: (usize, usize, usize) = (7, 0, 2);

/// A sender, a receiver, and a patch of the sender's summary. Without a patch, it asks the receiver for the
/// whole of its summary.
type Message = (usize, usize, Option<Patch>);

/// In a round, the caches send their patches, then any requests, and then the answers to those.
const EXCHANGES: usize = 3;

fn send(pipe: impl Write, value: &impl Encode) -> Result<()> {
    let mut pipe = BufWriter::new(pipe);
    bincode::encode_into_std_write(value, &mut pipe, legacy())?;
    Ok(pipe.flush()?)
}

fn receive<T: Decode<()>>(mut pipe: impl Read) -> Result<T> {
    Ok(bincode::decode_from_std_read(&mut pipe, legacy())?)
}

fn urls(cache: usize, numbers: Range<u64>) -> impl Iterator<Item = String> {
    numbers.map(move |number| format!("https://example.com/{cache}/{number}"))
}

/// The numbers of the URLs that a cache holds at the end of a round. Before round 1 it holds none.
fn held_after(round: usize) -> Range<u64> {
    HELD[..round].iter().fold(0..0, |held, &len| {
        let end = held.end.max(held.start + len) + REPLACED;
        end - len..end
    })
}

/// One thread evicts the oldest URLs while another admits new ones.
fn serve_requests(cache: usize, round: usize, held: &Shared<ElasticFilter>) {
    let (before, after) = (held_after(round - 1), held_after(round));
    let evicted = before.start..after.start.min(before.end);
    let admitted = before.end.max(after.start)..after.end;
    thread::scope(|scope| {
        scope.spawn(|| urls(cache, evicted).for_each(|url| _ = held.remove(&url)));
        scope.spawn(|| urls(cache, admitted).for_each(|url| _ = held.insert(&url)));
    });
}

/// Hands messages to the network, and returns those that it has for this cache.
fn exchange(outgoing: impl IntoIterator<Item = Message>) -> Result<Vec<Message>> {
    send(stdout(), &Vec::from_iter(outgoing))?;
    receive(stdin())
}

/// One cache. At the end, it reports how many of its peers' URLs it looked up, and how many it missed.
fn run_cache(me: usize) -> Result<()> {
    let held = Shared::new(ElasticFilter::default());

    // Every cache starts from an empty summary of every other. Its own entry is not used.
    let mut sent = ElasticFilter::default();
    let summaries = [(); CACHES].map(|()| Shared::new(sent.clone()));
    let peers = (0..CACHES).filter(|&peer| peer != me);
    let (mut asked, mut missed) = (0u64, 0u64);

    for round in 1..=ROUNDS {
        serve_requests(me, round, &held);
        let summary = held.snapshot();
        let patch = Patch::between(&sent, &summary)?;
        sent = summary;
        if me == 0 {
            let (len, bytes, patch_bytes) = (sent.len(), held.size_in_bytes(), patch.stored_len());
            eprintln!(
                "round {round}: {len} URLs take {bytes} bytes, and their patch {patch_bytes}"
            );
        }

        let (mut refreshed, mut requests) = (Vec::new(), Vec::new());
        for (peer, _, patch) in exchange(peers.clone().map(|peer| (me, peer, Some(patch.clone()))))?
        {
            match patch.ok_or("expected a patch")?.apply_to_shared(&summaries[peer]) {
                Ok(()) => refreshed.push(peer),
                Err(bloomkit::Error::WrongBase) => requests.push((me, peer, None)),
                Err(error) => return Err(error.into()),
            }
        }
        let mut answers = Vec::new();
        for (peer, ..) in exchange(requests)? {
            answers.push((me, peer, Some(Patch::whole(&sent)?)));
        }
        for (peer, _, whole) in exchange(answers)? {
            whole.ok_or("expected a whole summary")?.apply_to_shared(&summaries[peer])?;
            refreshed.push(peer);
        }

        // A summary whose patch was lost is a round old until the next patch shows that.
        for peer in refreshed {
            for (_, is_found) in summaries[peer].contains_each(urls(peer, held_after(round))) {
                asked += 1;
                missed += u64::from(!is_found);
            }
        }
    }
    send(stdout(), &(asked, missed))
}

/// Starts the caches, and carries their messages.
fn run_network() -> Result<()> {
    let (mut children, mut inboxes, mut outboxes) = (Vec::new(), Vec::new(), Vec::new());
    for cache in 0..CACHES {
        let mut command = Command::new(env::current_exe()?);
        command.arg(cache.to_string()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        inboxes.push(child.stdin.take().ok_or("no pipe to the cache")?);
        outboxes.push(BufReader::new(child.stdout.take().ok_or("no pipe from the cache")?));
        children.push(child);
    }

    let (mut patch_bytes, mut requests) = (0, 0);
    for round in (1..=ROUNDS).flat_map(|round| [round; EXCHANGES]) {
        let mut deliveries = [const { Vec::<Message>::new() }; CACHES];
        for outbox in &mut outboxes {
            for (from, to, patch) in receive::<Vec<Message>>(outbox)? {
                patch_bytes += patch.as_ref().map_or(0, Patch::stored_len);
                if (round, from, to) == DROPPED {
                    println!("round {round}: the patch from cache {from} to cache {to} is dropped");
                    continue;
                }
                if patch.is_none() {
                    println!(
                        "round {round}: cache {from} has a wrong base, and asks {to} for the whole"
                    );
                    requests += 1;
                }
                deliveries[to].push((from, to, patch));
            }
        }
        for (inbox, messages) in inboxes.iter_mut().zip(&deliveries) {
            send(inbox, messages)?;
        }
    }

    let (mut asked, mut missed) = (0, 0);
    for (outbox, mut child) in outboxes.into_iter().zip(children) {
        let report: (u64, u64) = receive(outbox)?;
        (asked, missed) = (asked + report.0, missed + report.1);
        assert!(child.wait()?.success());
    }
    println!(
        "{CACHES} caches sent {patch_bytes} bytes of patches in {ROUNDS} rounds, the recovery included."
    );
    println!("{missed} of {asked} lookups of a peer's URLs were missed.");

    assert_eq!(requests, 1, "one lost message takes one recovery");
    let all_urls = HELD.iter().sum::<u64>() * (CACHES * (CACHES - 1)) as u64;
    assert_eq!(asked, all_urls - HELD[DROPPED.0 - 1], "every other update reached its summary");
    assert_eq!(missed, 0);
    Ok(())
}

fn main() -> Result<()> {
    match env::args().nth(1) {
        Some(cache) => run_cache(cache.parse()?),
        None => run_network(),
    }
}
