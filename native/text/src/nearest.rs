//! Finds what a misspelled name was meant to be.

/// The known name that `name` is most likely a slip for.
pub fn nearest<'a, S: AsRef<str>>(name: &str, known: &'a [S]) -> Option<&'a str> {
    let name = name.to_lowercase();
    known
        .iter()
        .map(AsRef::as_ref)
        .filter(|known| known.len().abs_diff(name.len()) <= 4 && known.len() <= 100)
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known))
        .filter(|&(distance, known)| distance <= known.len().max(name.len()).div_ceil(3))
        .filter(|&(distance, known)| distance < known.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, known)| known)
}
