//! `jlink --compress=1` moves the texts of constant pools into the image's table of strings.

const TEXT: u8 = 1;
const SHARED_TEXT: u8 = 23;

/// A descriptor without its class names, and then the package and the simple name of each.
const SHARED_DESCRIPTOR: u8 = 25;

/// The class file as it was.
pub fn expand<'a>(mut rest: &[u8], string: impl Fn(usize) -> Option<&'a [u8]>) -> Option<Vec<u8>> {
    let mut out = rest.split_off(..10)?.to_vec();
    let mut left = u16::from_be_bytes([out[8], out[9]]);
    while left > 1 {
        let tag = *rest.split_off_first()?;
        left -= if matches!(tag, 5 | 6) { 2 } else { 1 };
        let text = match tag {
            SHARED_TEXT => string(number(&mut rest)?)?.to_vec(),
            SHARED_DESCRIPTOR => descriptor(&mut rest, &string)?,
            _ => {
                let size = match tag {
                    TEXT => 2 + usize::from(u16::from_be_bytes(*rest.first_chunk()?)),
                    7 | 8 | 16 | 19 | 20 => 2,
                    15 => 3,
                    5 | 6 => 8,
                    _ => 4,
                };
                out.push(tag);
                out.extend(rest.split_off(..size)?);
                continue;
            }
        };
        out.push(TEXT);
        out.extend(u16::try_from(text.len()).ok()?.to_be_bytes());
        out.extend(text);
    }
    out.extend(rest);
    Some(out)
}

fn descriptor<'a>(rest: &mut &[u8], string: impl Fn(usize) -> Option<&'a [u8]>) -> Option<Vec<u8>> {
    let (skeleton, length) = (string(number(rest)?)?, number(rest)?);
    let mut names = rest.split_off(..length)?;
    let mut text = Vec::new();
    for &letter in skeleton {
        text.push(letter);
        if letter == b'L' && !names.is_empty() {
            let package = string(number(&mut names)?)?;
            text.extend(package.iter().chain((!package.is_empty()).then_some(&b'/')));
            text.extend(string(number(&mut names)?)?);
        }
    }
    Some(text)
}

/// Four bytes, or fewer behind a set bit and two bits of length.
fn number(rest: &mut &[u8]) -> Option<usize> {
    let first = usize::from(*rest.split_off_first()?);
    let (length, high) = if first < 0x80 { (4, first) } else { (first >> 5 & 3, first & 0x1F) };
    let low = rest.split_off(..length.checked_sub(1)?)?;
    Some(low.iter().fold(high, |value, &byte| value << 8 | usize::from(byte)))
}
