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
        while let Some((line, tail)) = split_line(rest, count == 0) {
            if let Err(cause) = position.take(line, &mut importer) {
                return position.stop(&cause, line);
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
    #[inline]
    fn take<C: Consumer>(
        &mut self,
        line: &[u8],
        importer: &mut Importer<'_, C>,
    ) -> Result<(), String> {
        // Files that were joined have a byte-order mark at the start of each part.
        let line = line.strip_prefix(BOM).unwrap_or(line).trim_ascii();
        if !line.is_empty() {
            importer.step(parse(line)?)?;
            self.steps += 1;
        }
        Ok(())
    }

    #[cold]
    fn stop(&self, cause: &str, line: &[u8]) -> Result<Ending, Error> {
        let shown = String::from_utf8_lossy(&line[..line.len().min(80)]);
        let cause = format!("{cause}: {shown:?}");
        let damage = Damage { offset: self.offset, line: Some(self.line), cause };
        match self.steps {
            0 if parse(line).is_err() => Err(Error::Unknown(damage)),
            _ => Ok(Ending::Damaged(damage)),
        }
    }
}

#[inline]
fn parse(line: &[u8]) -> Result<Step<'_>, &'static str> {
    const SHAPE: &str = "expected thread|operation(operand)|location";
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
    Ok(Step { thread, operation, operands, location: line[last + 1..].trim_ascii() })
}
