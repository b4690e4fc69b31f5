//! The program's reading of lists and tables. The first two bytes choose the options.

#![no_main]

#[allow(dead_code)]
#[path = "../../cli/src/console.rs"]
mod console;
#[allow(dead_code)]
#[path = "../../cli/src/input/mod.rs"]
mod input;

use std::io::{self, Cursor, Read};

use bloomkit::Digest;
use clap::Parser;

const OPTIONS: [&str; 10] = [
    "",
    "--raw",
    "--trim -i",
    "--encoding shift_jis",
    "--column a",
    "--column 2",
    "--column 2 --header",
    "--column 9",
    "--column 1 --delimiter ;",
    "--column 2 --delimiter , --raw",
];

#[derive(Parser)]
struct Options {
    #[command(flatten)]
    input: input::Input,
}

/// A slow pipe. Its first piece is whole, since that decides the encoding.
struct Pieces(Cursor<Vec<u8>>, u64);

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = if self.0.position() == 0 { 24 } else { self.1 };
        self.0.by_ref().take(len).read(buffer)
    }
}

fn read(input: &input::Input, bytes: &[u8], piece: u64) -> Option<Vec<Digest>> {
    let (mut batcher, mut digests) = (input::Batcher::new(input.rules, 0), Vec::new());
    let reader = Pieces(Cursor::new(bytes.to_vec()), piece);
    let outcome = input.read_one(String::new(), reader, &mut batcher, &mut |batch| {
        let all = vec![true; batch.digests.len()];
        assert!(batch.rows_where(&all, true).all(|row| input.rules.raw || !row.is_empty()));
        digests.extend(batch.digests);
        Ok(())
    });
    outcome.ok().map(|()| digests)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [choice, piece, bytes @ ..] = bytes else { return };
    let options = OPTIONS[usize::from(*choice) % OPTIONS.len()];
    let Options { input } =
        Options::parse_from(["fuzz"].into_iter().chain(options.split_whitespace()));
    let (whole, cut) = (read(&input, bytes, u64::MAX), read(&input, bytes, u64::from(*piece) + 1));
    // Where the input is cut must not matter, except to guesses that go by what has arrived.
    let guesses =
        input.column.is_some() && input.delimiter.is_none() || bytes.starts_with(b"\x1f\x8b");
    assert!(guesses || whole == cut);
});
