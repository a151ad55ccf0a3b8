//! Type descriptors, such as `I`, `[J` and `(Ljava/lang/String;)V`.

pub const OBJECT: &str = "Ljava/lang/Object;";

/// The parameter types of a method descriptor.
pub fn parameters(descriptor: &str) -> impl Iterator<Item = &str> {
    let mut rest = descriptor.strip_prefix('(').unwrap_or("");
    std::iter::from_fn(move || {
        let element = rest.trim_start_matches('[');
        let length = match element.bytes().next()? {
            b')' => return None,
            b'L' => element.find(';')? + 1,
            _ => 1,
        };
        let (parameter, after) = rest.split_at_checked(rest.len() - element.len() + length)?;
        rest = after;
        Some(parameter)
    })
}

/// The return type of a method descriptor, unless it is `void`.
pub fn returned(descriptor: &str) -> Option<&str> {
    let start = 2 + parameters(descriptor).map(str::len).sum::<usize>();
    descriptor.get(start..).filter(|ty| !matches!(*ty, "V" | ""))
}

/// The internal name in the descriptor of a class.
pub fn class(descriptor: &str) -> Option<&str> {
    descriptor.strip_prefix('L')?.strip_suffix(';')
}

/// The descriptor's letter, with `L` for arrays too.
pub fn sort(descriptor: &str) -> u8 {
    match descriptor.bytes().next() {
        Some(b'[') | None => b'L',
        Some(letter) => letter,
    }
}

/// The slots that a value of the type takes.
pub fn size(descriptor: &str) -> usize {
    if matches!(descriptor, "J" | "D") { 2 } else { 1 }
}

/// The slots that a method's parameters take, without a receiver.
pub fn parameter_slots(descriptor: &str) -> usize {
    parameters(descriptor).map(size).sum()
}
