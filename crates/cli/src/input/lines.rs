//! Cutting text into lines.

use anyhow::Result;
use memchr::{memchr, memchr_iter, memchr2_iter};

use super::batch::{Batch, Batcher};
use super::window::Window;

/// Each line is a key. It ends at LF, or unless the rules are raw, at CR; the empty line that this
/// makes of a CRLF has no key.
pub fn read(
    window: &mut Window,
    batcher: &mut Batcher,
    each: &mut dyn FnMut(&Batch<'_>) -> Result<()>,
) -> Result<()> {
    let mut searched = 0;
    while window.fill()? {
        let fresh = &window.text()[searched..];
        // Looking for one byte is faster than looking for two.
        let used = if batcher.rules().raw || memchr(b'\r', fresh).is_none() {
            cut(window, batcher, memchr_iter(b'\n', fresh).map(|at| searched + at))?
        } else {
            cut(window, batcher, memchr2_iter(b'\n', b'\r', fresh).map(|at| searched + at))?
        };
        batcher.hand_over(window, each)?;
        window.check_line(used, window.text().len())?;
        window.consume(used);
        searched = window.text().len();
    }
    Ok(())
}

/// Adds the lines that end at `ends`, and returns where the next one starts.
fn cut(window: &Window, batcher: &mut Batcher, ends: impl Iterator<Item = usize>) -> Result<usize> {
    let (text, mut start) = (window.text(), 0);
    let mut is_ascii = None;
    for end in ends {
        window.check_line(start, end)?;
        let row = start..end + usize::from(text[end] == b'\r');
        batcher.push(
            window,
            row,
            &text[start..end],
            *is_ascii.get_or_insert_with(|| text.is_ascii()),
        );
        start = end + 1;
    }
    Ok(start)
}
