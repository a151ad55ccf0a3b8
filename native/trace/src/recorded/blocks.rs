//! Cuts a recorded trace into checked blocks, and a block into fields.

use std::io::{self, Read};

use super::format;

/// Why reading cannot go on.
pub enum Stop {
    Damage(&'static str),
    Io(io::Error),
}

impl From<&'static str> for Stop {
    fn from(cause: &'static str) -> Self {
        Stop::Damage(cause)
    }
}

/// Reads the next block's payload into `payload`, which grows only as bytes really arrive.
pub fn read_block(input: &mut impl Read, payload: &mut Vec<u8>) -> Result<(), Stop> {
    let mut read = |length: usize, into: &mut Vec<u8>| {
        into.clear();
        input.by_ref().take(length as u64).read_to_end(into).map_err(Stop::Io)
    };
    let (length, checksum) = match (read(format::BLOCK_HEADER, payload)?, &payload[..]) {
        (_, &[a, b, c, d, e, f, g, h]) => {
            (u32::from_le_bytes([a, b, c, d]) as usize, u32::from_le_bytes([e, f, g, h]))
        }
        (0, _) => return Err("it ends without its end marker, so the run was cut short".into()),
        _ => return Err("it ends within a block".into()),
    };
    if length > format::BLOCK_LIMIT {
        return Err("a block claims an impossible length".into());
    }
    if read(length, payload)? < length {
        return Err("it ends within a block".into());
    }
    if format::checksum(payload) != checksum {
        return Err("a block does not match its checksum".into());
    }
    Ok(())
}

/// The unread part of a block.
pub struct Fields<'a>(pub &'a [u8]);

pub type Field<T> = Result<T, &'static str>;

const SHORT: &str = "a record runs past the end of its block";
const RANGE: &str = "a number is out of range";

impl<'a> Fields<'a> {
    #[inline]
    pub fn byte(&mut self) -> Field<u8> {
        let (&byte, rest) = self.0.split_first().ok_or(SHORT)?;
        self.0 = rest;
        Ok(byte)
    }

    /// LEB128.
    #[inline]
    pub fn number<T: TryFrom<u64>>(&mut self) -> Field<T> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return T::try_from(number).map_err(|_| RANGE);
            }
        }
        Err(RANGE)
    }

    #[inline]
    pub fn word(&mut self) -> Field<u64> {
        let (word, rest) = self.0.split_first_chunk().ok_or(SHORT)?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*word))
    }

    /// A name or a text.
    pub fn string(&mut self) -> Field<&'a str> {
        self.text_up_to(format::TEXT_LIMIT)
    }

    pub fn text_up_to(&mut self, limit: usize) -> Field<&'a str> {
        let length = self.number()?;
        if length > limit {
            return Err(RANGE);
        }
        let (bytes, rest) = self.0.split_at_checked(length).ok_or(SHORT)?;
        self.0 = rest;
        str::from_utf8(bytes).map_err(|_| "a name is not UTF-8")
    }
}
