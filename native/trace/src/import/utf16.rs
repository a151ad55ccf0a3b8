//! Turns UTF-16 into UTF-8 as it is read.

use std::io::{self, Read};

const CHUNK: u64 = 32 << 10;

pub struct Utf16<R> {
    input: R,
    unit: fn([u8; 2]) -> u16,
    /// Bytes that are not decoded yet: between chunks, at most a leading surrogate.
    raw: Vec<u8>,
    decoded: String,
    served: usize,
}

impl<R: Read> Utf16<R> {
    pub fn new(input: R, big_endian: bool) -> Self {
        let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        Utf16 { input, unit, raw: Vec::new(), decoded: String::new(), served: 0 }
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        let last = (self.input.by_ref().take(CHUNK).read_to_end(&mut self.raw)? as u64) < CHUNK;
        let (mut pairs, odd) = self.raw.as_chunks::<2>();
        if let [whole @ .., tail] = pairs
            && !last
            && (0xd800..0xdc00).contains(&(self.unit)(*tail))
        {
            pairs = whole;
        }
        let characters = char::decode_utf16(pairs.iter().map(|&pair| (self.unit)(pair)));
        self.decoded.clear();
        self.decoded.extend(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
        self.decoded.extend(odd.first().map(|_| char::REPLACEMENT_CHARACTER));
        self.served = 0;
        let used = 2 * pairs.len() + odd.len();
        self.raw.drain(..used);
        Ok(())
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.served == self.decoded.len() {
            self.decode_chunk()?;
        }
        let count = (&self.decoded.as_bytes()[self.served..]).read(buffer)?;
        self.served += count;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surrogate_pair_may_straddle_chunks() {
        let text = format!("a{}", "\u{1f9f5}".repeat(CHUNK as usize));
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert!(io::read_to_string(Utf16::new(&bytes[..], true)).unwrap() == text);
    }
}
