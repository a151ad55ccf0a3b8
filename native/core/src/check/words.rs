//! Histories in 16 bytes.
//!
//! Most objects live through the same few sequences of calls. Each sequence is kept once, in a
//! trie, and a [`Run`] only names it.

use rustc_hash::FxHashMap;

use crate::action::SiteId;
use crate::store::{Slab, map_bytes};
use crate::timeline::Record;

const MAX_WORDS: usize = 1 << 14;
const MAX_LENGTH: u32 = 32;

/// The furthest that an event can be from the one before it in a run. Wide gaps seldom repeat.
const MAX_GAP: u64 = 16;

/// Consecutive events of one instance in one span.
#[derive(Clone, Copy, Default)]
pub struct Run {
    /// The `seq` of the last event; 0 if there is none.
    pub end: u64,
    pub span: u32,
    pub word: u32,
}

impl Run {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.end == 0
    }

    #[inline(always)]
    fn gap(self, record: Record) -> u64 {
        if self.is_empty() { 0 } else { record.seq() - self.end }
    }
}

pub struct Words {
    words: Slab<Word>,
    children: FxHashMap<(u32, Letter), u32>,
}

const EMPTY: u32 = 0;

/// A site, an event type, and the distance in `seq` from the letter before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Letter(u64);

impl Letter {
    const NONE: Letter = Letter(u64::MAX);

    #[inline(always)]
    fn new(record: Record, gap: u64) -> Self {
        Letter(u64::from(record.site().0) << 32 | gap << 8 | record.event() as u64)
    }
}

struct Word {
    last: Letter,
    prefix: u32,
    length: u32,
    /// The two children that were asked for most recently: a loop goes on or ends.
    cache: [(Letter, u32); 2],
}

const COLD: [(Letter, u32); 2] = [(Letter::NONE, EMPTY); 2];

impl Default for Words {
    fn default() -> Self {
        let mut words = Slab::default();
        words.insert(Word { last: Letter::NONE, prefix: EMPTY, length: 0, cache: COLD });
        Words { words, children: FxHashMap::default() }
    }
}

impl Words {
    /// Adds `record` to `run` if it fits there.
    #[inline(always)]
    pub fn extend(&mut self, run: &mut Run, record: Record) -> bool {
        let gap = run.gap(record);
        if !run.is_empty() && (run.span != record.span() || gap > MAX_GAP) {
            return false;
        }
        let letter = Letter::new(record, gap);
        let word = self.cached(run.word, letter).or_else(|| self.child(run.word, letter));
        let Some(word) = word else { return false };
        *run = Run { end: record.seq(), span: record.span(), word };
        true
    }

    pub fn length(&self, run: Run) -> usize {
        self.words[run.word].length as usize
    }

    /// The run's events, newest first.
    pub fn records(&self, run: Run) -> impl Iterator<Item = Record> {
        let (mut word, mut seq) = (run.word, run.end);
        std::iter::from_fn(move || {
            let Word { last: Letter(letter), prefix, .. } =
                *(word != EMPTY).then(|| &self.words[word])?;
            let site = SiteId((letter >> 32) as u32);
            let record = Record::new(seq, (letter & 0xff) as usize, run.span, site);
            (word, seq) = (prefix, seq - (letter >> 8 & 0xff));
            Some(record)
        })
    }

    /// Makes room, if there is none, by dropping the words that no run in `live` needs.
    pub fn sweep(&mut self, live: impl Iterator<Item = Run>) {
        if self.words.len() < MAX_WORDS {
            return;
        }
        let mut needed = vec![false; self.words.bound()];
        needed[EMPTY as usize] = true;
        for Run { mut word, .. } in live {
            while !std::mem::replace(&mut needed[word as usize], true) {
                word = self.words[word].prefix;
            }
        }
        self.words.retain(|index, word| {
            word.cache = COLD;
            needed[index as usize]
        });
        self.children.retain(|_, word| needed[*word as usize]);
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes() + map_bytes(&self.children)
    }

    #[inline(always)]
    fn cached(&self, prefix: u32, last: Letter) -> Option<u32> {
        match self.words[prefix].cache {
            [(cached, word), _] | [_, (cached, word)] if cached == last => Some(word),
            _ => None,
        }
    }

    /// Never fails for the empty prefix, whose children the program's sites bound.
    #[inline(never)]
    fn child(&mut self, prefix: u32, last: Letter) -> Option<u32> {
        let full = prefix != EMPTY && self.words.len() >= MAX_WORDS;
        let fits = self.words[prefix].length < MAX_LENGTH
            && (!full || self.children.contains_key(&(prefix, last)));
        fits.then(|| self.obtain(prefix, last))
    }

    fn obtain(&mut self, prefix: u32, last: Letter) -> u32 {
        let word = self.children.get(&(prefix, last)).copied().unwrap_or_else(|| {
            let length = self.words[prefix].length + 1;
            let word = self.words.insert(Word { last, prefix, length, cache: COLD });
            self.children.insert((prefix, last), word);
            word
        });
        let cache = &mut self.words[prefix].cache;
        *cache = [(last, word), cache[0]];
        word
    }
}
