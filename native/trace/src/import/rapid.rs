//! Reads RapidBin: an 18-byte header, then 64 bits for each step, all big-endian.

use std::io::{BufReader, ErrorKind, Read};

use super::{Importer, Step};
use crate::{Consumer, Damage, Ending, Error};

const HEADER: usize = 18;

/// Each operation, with the letter that STD puts before the number of its operand.
const OPERATIONS: [(&str, Option<u8>); 10] = [
    ("acq", Some(b'L')),
    ("rel", Some(b'L')),
    ("r", Some(b'V')),
    ("w", Some(b'V')),
    ("fork", Some(b'T')),
    ("join", Some(b'T')),
    ("begin", None),
    ("end", None),
    ("req", Some(b'L')),
    ("branch", None),
];

/// The format has no signature. But its three bounds are not negative, and its count of steps
/// starts with zeros, which no text has.
pub fn starts(head: &[u8]) -> bool {
    head.len() >= HEADER && [0, 2, 6].iter().all(|&at| head[at] < 0x80) && head[10..13] == [0; 3]
}

pub fn replay<C: Consumer>(
    input: impl Read,
    mut importer: Importer<'_, C>,
) -> Result<Ending, Error> {
    let mut input = BufReader::with_capacity(64 << 10, input);
    input.read_exact(&mut [0; HEADER - 8])?;
    let mut word = [0; 8];
    input.read_exact(&mut word)?;
    let count = u64::from_be_bytes(word);
    let damaged =
        |index: u64, cause: &str| Ok(Ending::Damaged(Damage::at(HEADER as u64 + 8 * index, cause)));
    let mut names: [Vec<u8>; 3] = Default::default();
    for index in 0..count {
        if importer.is_done() {
            return Ok(Ending::Whole);
        }
        match input.read_exact(&mut word) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                return damaged(index, &format!("it ends after {index} of its {count} events"));
            }
            result => result?,
        }
        let bits =
            |start: u32, length: u32| u64::from_be_bytes(word) >> start & ((1 << length) - 1);
        let Some(&(operation, letter)) = OPERATIONS.get(bits(10, 4) as usize) else {
            return damaged(index, &format!("there is no operation {}", bits(10, 4)));
        };
        let [thread, operand, location] = &mut names;
        let step = Step {
            thread: spell(thread, Some(b'T'), bits(0, 10)),
            operation: operation.as_bytes(),
            operands: if letter.is_some() { spell(operand, letter, bits(14, 34)) } else { &[] },
            single: letter.is_some(),
            location: spell(location, None, bits(48, 15)),
        };
        if let Err(cause) = importer.step(step) {
            return damaged(index, &cause);
        }
    }
    match input.take(1).read_to_end(&mut Vec::new())? {
        0 => Ok(Ending::Whole),
        _ => damaged(count, &format!("more data follows its {count} events")),
    }
}

fn spell(name: &mut Vec<u8>, letter: Option<u8>, number: u64) -> &[u8] {
    name.clear();
    name.extend(letter);
    name.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    name
}
