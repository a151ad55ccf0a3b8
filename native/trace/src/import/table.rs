//! A map from names, which is asked three times for each line of a trace.

use rustc_hash::FxHashMap;

/// Most names fit a word, which is hashed and compared with no call and no further load.
pub struct Table<T> {
    short: FxHashMap<u64, T>,
    long: FxHashMap<Box<[u8]>, T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { short: FxHashMap::default(), long: FxHashMap::default() }
    }
}

impl<T> Table<T> {
    #[inline(always)]
    pub fn get(&self, name: &[u8]) -> Option<&T> {
        match pack(name) {
            Some(word) => self.short.get(&word),
            None => self.long.get(name),
        }
    }

    pub fn get_or_insert(&mut self, name: &[u8], value: T) -> &mut T {
        match pack(name) {
            Some(word) => self.short.entry(word).or_insert(value),
            None => self.long.entry(name.into()).or_insert(value),
        }
    }

    pub fn len(&self) -> u32 {
        (self.short.len() + self.long.len()) as u32
    }
}

/// Up to seven bytes and their number, in loads that overlap instead of a loop.
#[inline(always)]
fn pack(name: &[u8]) -> Option<u64> {
    let length = name.len();
    let bytes = match (name.first_chunk(), name.last_chunk()) {
        _ if length == 0 || length > 7 => return None,
        (Some(&first), Some(&last)) => {
            let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(half)));
            first | last << (8 * (length - 4))
        }
        _ => u32::from_le_bytes([name[0], name[length / 2], name[length - 1], 0]).into(),
    };
    Some(bytes | (length as u64) << 56)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_names_are_confused() {
        let name =
            |length, bits: u32| Vec::from_iter((0..length).map(|bit| (bits >> bit & 1) as u8));
        let names = (0..10).flat_map(|length| (0..1 << length).map(move |bits| name(length, bits)));
        let mut table = Table::default();
        names.clone().zip(0..).for_each(|(name, index)| _ = table.get_or_insert(&name, index));
        assert!(names.zip(0..).all(|(name, index)| table.get(&name) == Some(&index)));
    }
}
