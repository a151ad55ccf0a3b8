//! Reads STD: one `thread|operation(operands)|location` on each line.

use std::io::{self, Read};

use memchr::{memchr, memrchr};

use super::{Importer, Step};
use crate::{Consumer, Damage, Ending, Error};

/// The longest line, which is also the size of the buffer.
const LINE_LIMIT: usize = 256 << 10;
const BOM: &[u8] = "\u{feff}".as_bytes();

pub fn replay<C: Consumer>(
    mut input: impl Read,
    mut importer: Importer<'_, C>,
) -> Result<Ending, Error> {
    let mut buffer = vec![0; LINE_LIMIT];
    let mut position = Position { line: 1, offset: 0, steps: 0 };
    let mut filled = 0;
    loop {
        let count = match input.read(&mut buffer[filled..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            result => result?,
        };
        filled += count;
        let mut rest = &buffer[..filled];
        loop {
            let (step, tail) = match parse_tidy(rest) {
                Some((step, tail)) => (Ok(Some(step)), tail),
                None => match split_line(rest, count == 0) {
                    Some((line, tail)) => (parse(line), tail),
                    None => break,
                },
            };
            if let Err(cause) = position.take(step, &mut importer) {
                return position.stop(&cause, &rest[..rest.len() - tail.len()]);
            }
            position.line += 1;
            position.offset += (rest.len() - tail.len()) as u64;
            rest = tail;
        }
        if count == 0 {
            return if position.steps == 0 { Err(Error::Empty) } else { Ok(Ending::Whole) };
        }
        if importer.is_done() {
            return Ok(Ending::Whole);
        }
        if rest.len() == LINE_LIMIT {
            return position.stop("the line is longer than 256 KiB", rest);
        }
        let start = filled - rest.len();
        buffer.copy_within(start..filled, 0);
        filled -= start;
    }
}

/// Splits off a line that ends in LF, CRLF or CR, or at the end of the input.
#[inline]
fn split_line(bytes: &[u8], at_end: bool) -> Option<(&[u8], &[u8])> {
    let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) else {
        return (at_end && !bytes.is_empty()).then_some((bytes, &[]));
    };
    match &bytes[end..] {
        b"\r" if !at_end => None,
        [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => Some((&bytes[..end], rest)),
        [] => None,
    }
}

struct Position {
    line: u64,
    offset: u64,
    steps: u64,
}

impl Position {
    #[inline(always)]
    fn take<C: Consumer>(
        &mut self,
        step: Parsed<'_>,
        importer: &mut Importer<'_, C>,
    ) -> Result<(), String> {
        if let Some(step) = step? {
            importer.step(step)?;
            self.steps += 1;
        }
        Ok(())
    }

    #[cold]
    fn stop(&self, cause: &str, line: &[u8]) -> Result<Ending, Error> {
        let shown = String::from_utf8_lossy(line[..line.len().min(80)].trim_ascii());
        let cause = format!("{cause}: {shown:?}");
        let damage = Damage { offset: self.offset, line: Some(self.line), cause };
        match self.steps {
            0 if parse(line).is_err() => Err(Error::Unknown(damage)),
            _ => Ok(Ending::Damaged(damage)),
        }
    }
}

/// `None` for a blank line.
type Parsed<'a> = Result<Option<Step<'a>>, &'static str>;

fn parse(line: &[u8]) -> Parsed<'_> {
    const SHAPE: &str = "expected thread|operation(operand)|location";
    // Files that were joined have a byte-order mark at the start of each part.
    let line = line.strip_prefix(BOM).unwrap_or(line).trim_ascii();
    if line.is_empty() {
        return Ok(None);
    }
    let first = memchr(b'|', line).ok_or(SHAPE)?;
    let last = memrchr(b'|', line).filter(|&last| last > first).ok_or(SHAPE)?;
    let (thread, call) = (line[..first].trim_ascii(), line[first + 1..last].trim_ascii());
    let (operation, operands) = match call.iter().position(|&byte| matches!(byte, b'(' | b')')) {
        None => (call, &[][..]),
        Some(open) => match &call[open..] {
            [b'(', operands @ .., b')'] => (call[..open].trim_ascii(), operands.trim_ascii()),
            _ => return Err("the operands' parentheses do not match"),
        },
    };
    if call.contains(&b'|') {
        return Err("the line has more than three fields");
    }
    if thread.is_empty() || operation.is_empty() {
        return Err(SHAPE);
    }
    Ok(Some(Step {
        thread,
        operation,
        operands,
        single: false,
        location: line[last + 1..].trim_ascii(),
    }))
}

/// Takes the usual line, short and with one operand, at a fraction of the cost of [`parse`]: it
/// finds all punctuation a word at a time, with no branch that depends on a name's length.
#[inline(always)]
fn parse_tidy(bytes: &[u8]) -> Option<(Step<'_>, &[u8])> {
    let window: &[u8; 32] = bytes.first_chunk()?;
    let words = window.as_chunks().0.iter().rev();
    let mut marks =
        words.fold(0, |marks, &word| marks << 8 | punctuation(u64::from_le_bytes(word)));
    let [bar, open, close, second_bar, end] = [(); 5].map(|()| {
        let at = marks.trailing_zeros() as usize;
        marks &= marks.wrapping_sub(1);
        at
    });
    let rest = match bytes.get(end..).filter(|_| end < window.len())? {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => rest,
        _ => return None,
    };
    let tidy = [bar, open, close, second_bar].map(|at| window[at % 32]) == *b"|()|"
        && (0 < bar && bar + 1 < open && open + 1 < close && close + 1 == second_bar)
        && window[0].is_ascii();
    tidy.then(|| {
        let (thread, operation) = (&window[..bar], &window[bar + 1..open]);
        let (operands, location) = (&window[open + 1..close], &window[second_bar + 1..end]);
        (Step { thread, operation, operands, single: true, location }, rest)
    })
}

/// A bit for each byte that is `|`, or comes before `-` as spaces, parentheses and commas do.
#[inline(always)]
fn punctuation(word: u64) -> u32 {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let below = |word: u64, limit: u8| !(word | ((word | (0x80 * EACH)) - u64::from(limit) * EACH));
    let found = below(word, b'-') | below(word ^ (u64::from(b'|') * EACH), 1);
    (((found >> 7) & EACH).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_parser_agrees_wherever_it_answers() {
        let (mut rng, mut answers) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let mut bytes = b"T10|write(V7)|123\r\nT2|r(V8)|4\nT2|r(V8)|4\n".to_vec();
            for _ in 0..rng.u8(..3) {
                let at = rng.usize(..20);
                let pieces: [&[u8]; 5] =
                    [b"", BOM, b"a-long-name", &[rng.u8(..)], &[b"|(), \r\n"[rng.usize(..7)]]];
                bytes.splice(at..at + rng.usize(..3), pieces[rng.usize(..5)].to_vec());
            }
            if let Some((step, rest)) = parse_tidy(&bytes) {
                let (line, tail) = split_line(&bytes, false).unwrap();
                assert_eq!((parse(line), tail), (Ok(Some(Step { single: false, ..step })), rest));
                assert!(!step.operands.contains(&b','));
                answers += 1;
            }
        }
        assert!(answers > 8000, "{answers}");
    }
}
