//! How Heddle's names and places are spelled in STD.

use std::fmt::Write;

use heddle_core::names::Location;

use crate::route::Declared;

/// Puts a thread's next events in a later epoch. Other tools skip it, as any unknown operation.
pub const EPOCH: &str = "heddle-epoch";
/// Says that the trace does not hold all of its run.
pub const INCOMPLETE: &str = "heddle-incomplete";
/// Does nothing but name a thread, which may never act.
pub const THREAD: &str = "heddle-thread";
pub const RESERVED: [&str; 7] = ["acq", "rel", "fork", "join", EPOCH, INCOMPLETE, THREAD];

pub fn qualified(event: Declared<'_>) -> String {
    format!("{}.{}", name(&event.spec.property.name), name(&event.kind.name))
}

/// A name without the characters that mean something in STD. Different names stay different.
pub fn name(text: &str) -> String {
    let mut name = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || "%|(), \u{feff}".contains(character) {
            for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(name, "%{byte:02X}");
            }
        } else {
            name.push(character);
        }
    }
    name
}

/// `shop.Cart.add(Cart.java:18)`, or as much of it as is known, with each `name` spelled as given.
pub fn place(
    Location { class, method, file, line, .. }: &Location,
    name: fn(&str) -> String,
) -> String {
    let source = match (file.as_deref().map(name), line) {
        (Some(file), Some(line)) => format!("{file}:{line}"),
        (Some(file), None) => file,
        (None, Some(line)) => line.to_string(),
        (None, None) => String::new(),
    };
    match class.is_empty() {
        true if source.is_empty() => "0".into(),
        true => source,
        false => format!("{}.{}({source})", name(class), name(method)),
    }
}

/// The inverse of [`place`]. Any other text is taken for the name of a file.
pub fn location(text: &str) -> Location {
    let framed = || {
        let (member, source) = text.strip_suffix(')')?.split_once('(')?;
        Some((member.rsplit_once('.')?, source))
    };
    let ((class, method), source) = framed().unwrap_or((("", ""), text));
    let (file, line) = source.rsplit_once(':').unwrap_or(("", source));
    let (file, line) = line.parse().map_or((source, None), |line| (file, Some(line)));
    let file = (!file.is_empty()).then(|| file.into());
    Location { class: class.into(), method: method.into(), file, line, library: false }
}
