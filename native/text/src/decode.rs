//! Tells a file's encoding from its first bytes.

/// Where bytes stop being text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotText {
    pub line: usize,
}

/// Decodes JSON or TOML in UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    match bytes {
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        // Both formats begin with ASCII and hold no NUL, so a zero byte here gives UTF-16 away.
        [1..=0x7f, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => decode_utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => Err(NotText::after(&rest[..error.valid_up_to()])),
        },
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, NotText> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| NotText::after(text.as_bytes()))?);
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(NotText::after(text.as_bytes())) }
}

impl NotText {
    fn after(utf8: &[u8]) -> NotText {
        NotText { line: utf8.split(|&byte| byte == b'\n').count() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "a = '\u{e9}\u{1f9f5}'\r\n";
        for saved in [text.to_owned(), format!("\u{feff}{text}")] {
            let (little, big) = (utf16(&saved, u16::to_le_bytes), utf16(&saved, u16::to_be_bytes));
            for bytes in [little, big, saved.into_bytes()] {
                assert_eq!(decode(&bytes).as_deref(), Ok(text), "{bytes:x?}");
            }
        }
    }

    #[test]
    fn a_bad_byte_is_named_by_its_line() {
        let start = utf16("a\nb", u16::to_le_bytes);
        let (lone_surrogate, odd_byte) = ([&start[..], &[0, 0xd8]], [&start[..], &[0]]);
        for bytes in [b"a\nb\xe9\n".to_vec(), lone_surrogate.concat(), odd_byte.concat()] {
            assert_eq!(decode(&bytes), Err(NotText { line: 2 }), "{bytes:x?}");
        }
    }
}
