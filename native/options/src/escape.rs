//! Percent-encoding of values. Unlike quotes and backslashes it passes unchanged through shells,
//! `JAVA_TOOL_OPTIONS`, Surefire's `argLine` and Gradle.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

pub(crate) fn encode(value: &OsStr) -> String {
    let bytes = value.as_bytes();
    let mut text = String::with_capacity(bytes.len());
    for (at, &byte) in bytes.iter().enumerate() {
        let plain = byte.is_ascii_alphanumeric() || b"/._-+:*%".contains(&byte);
        if plain && escaped_byte(&bytes[at..]).is_none() {
            text.push(char::from(byte));
        } else {
            text.push_str(&format!("%{byte:02X}"));
        }
    }
    text
}

/// A `%` that no two hex digits follow stands for itself, as in `%p`.
pub(crate) fn decode(text: &str) -> OsString {
    let mut rest = text.as_bytes();
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some(&first) = rest.first() {
        let (byte, length) = escaped_byte(rest).map_or((first, 1), |byte| (byte, 3));
        bytes.push(byte);
        rest = &rest[length..];
    }
    OsString::from_vec(bytes)
}

fn escaped_byte(bytes: &[u8]) -> Option<u8> {
    let &[b'%', high, low, ..] = bytes else { return None };
    let digit = |byte| char::from(byte).to_digit(16);
    u8::try_from(digit(high)? * 16 + digit(low)?).ok()
}
