//! Histories in 16 bytes.
//!
//! Most objects live through the same few sequences of calls. Each sequence is kept once, in a
//! trie, and a [`Run`] only names it.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use crate::action::SiteId;
use crate::store::{Slab, id, map_bytes};
use crate::timeline::{Record, SpanId};

const MAX_WORDS: usize = 1 << 14;
const MAX_LENGTH: u32 = 32;

/// The furthest that an event can be from the one before it in a run. Wide gaps seldom repeat.
const MAX_GAP: u64 = 16;

id!(WordId);

const EMPTY: WordId = WordId(NonZeroU32::MIN);

/// Consecutive events of one instance in one span. There is at least one.
#[derive(Clone, Copy)]
pub struct Run {
    /// The `seq` of the last event.
    pub end: u64,
    pub span: SpanId,
    word: WordId,
}

pub struct Words {
    words: Slab<WordId, Word>,
    children: FxHashMap<(WordId, Letter), WordId>,
}

/// A site, an event type, and the distance in `seq` from the letter before.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Letter(u64);

impl Letter {
    #[inline(always)]
    fn new(record: Record, gap: u64) -> Self {
        Letter(u64::from(record.site().0) << 32 | gap << 8 | record.event() as u64)
    }
}

struct Word {
    last: Letter,
    prefix: WordId,
    length: u32,
    /// The two children that were asked for most recently: a loop goes on or ends.
    cache: [Option<(Letter, WordId)>; 2],
}

impl Default for Words {
    fn default() -> Self {
        let mut words = Slab::default();
        words.insert(Word { last: Letter::default(), prefix: EMPTY, length: 0, cache: [None; 2] });
        Words { words, children: FxHashMap::default() }
    }
}

impl Words {
    /// A run of this one event.
    #[inline(always)]
    pub fn start(&mut self, record: Record) -> Run {
        // There is always room, since the program's sites bound the words of one letter.
        let letter = Letter::new(record, 0);
        let word = self.cached(EMPTY, letter).unwrap_or_else(|| self.obtain(EMPTY, letter));
        Run { end: record.seq(), span: record.span(), word }
    }

    /// Adds `record` to `run` if it fits there.
    #[inline(always)]
    pub fn extend(&mut self, run: &mut Run, record: Record) -> bool {
        let gap = record.seq() - run.end;
        if run.span != record.span() || gap > MAX_GAP {
            return false;
        }
        let letter = Letter::new(record, gap);
        let word = self.cached(run.word, letter).or_else(|| self.child(run.word, letter));
        let Some(word) = word else { return false };
        (run.end, run.word) = (record.seq(), word);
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
        let mut needed = self.words.table();
        needed[EMPTY] = true;
        for Run { mut word, .. } in live {
            while !std::mem::replace(&mut needed[word], true) {
                word = self.words[word].prefix;
            }
        }
        self.words.retain(|id, word| {
            word.cache = [None; 2];
            needed[id]
        });
        self.children.retain(|_, word| needed[*word]);
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes() + map_bytes(&self.children)
    }

    #[inline(always)]
    fn cached(&self, prefix: WordId, last: Letter) -> Option<WordId> {
        match self.words[prefix].cache {
            [Some((cached, word)), _] | [_, Some((cached, word))] if cached == last => Some(word),
            _ => None,
        }
    }

    #[inline(never)]
    fn child(&mut self, prefix: WordId, last: Letter) -> Option<WordId> {
        let full = self.words.len() >= MAX_WORDS;
        let fits = self.words[prefix].length < MAX_LENGTH
            && (!full || self.children.contains_key(&(prefix, last)));
        fits.then(|| self.obtain(prefix, last))
    }

    #[inline(never)]
    fn obtain(&mut self, prefix: WordId, last: Letter) -> WordId {
        let word = self.children.get(&(prefix, last)).copied().unwrap_or_else(|| {
            let length = self.words[prefix].length + 1;
            let word = self.words.insert(Word { last, prefix, length, cache: [None; 2] });
            self.children.insert((prefix, last), word);
            word
        });
        let cache = &mut self.words[prefix].cache;
        *cache = [Some((last, word)), cache[0]];
        word
    }
}
