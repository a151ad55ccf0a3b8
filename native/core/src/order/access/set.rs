//! Sets of a variable's writes in flight.

/// A bit set that needs no heap for its first 64 members.
#[derive(Clone, Debug, Default)]
pub struct Set {
    low: u64,
    high: Vec<u64>,
}

impl Set {
    pub fn contains(&self, member: usize) -> bool {
        self.word(member / 64) >> (member % 64) & 1 != 0
    }

    pub fn insert(&mut self, member: usize) {
        *self.word_mut(member / 64) |= 1 << (member % 64);
    }

    pub fn is_subset(&self, other: &Set) -> bool {
        self.low & !other.low == 0
            && (1..).zip(&self.high).all(|(index, word)| word & !other.word(index) == 0)
    }

    pub fn unite(&mut self, other: &Set) {
        self.combine(other, |ours, theirs| ours | theirs);
    }

    pub fn intersect(&mut self, other: &Set) {
        self.combine(other, |ours, theirs| ours & theirs);
    }

    pub fn subtract(&mut self, other: &Set) {
        self.combine(other, |ours, theirs| ours & !theirs);
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let (mut index, mut word) = (0, self.low);
        std::iter::from_fn(move || {
            while word == 0 {
                word = *self.high.get(index)?;
                index += 1;
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(index * 64 + bit)
        })
    }

    fn combine(&mut self, other: &Set, operation: impl Fn(u64, u64) -> u64) {
        self.low = operation(self.low, other.low);
        for index in 1..=self.high.len().max(other.high.len()) {
            let word = self.word_mut(index);
            *word = operation(*word, other.word(index));
        }
    }

    fn word(&self, index: usize) -> u64 {
        if index == 0 { self.low } else { self.high.get(index - 1).copied().unwrap_or(0) }
    }

    fn word_mut(&mut self, index: usize) -> &mut u64 {
        if index == 0 {
            return &mut self.low;
        }
        self.high.resize(self.high.len().max(index), 0);
        &mut self.high[index - 1]
    }
}
