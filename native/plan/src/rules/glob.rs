//! The lists of names in rules. `*` matches any text, and a leading `!` makes an exception.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::classfile::Member;
use crate::hierarchy::View;

/// Internal names of classes. The last pattern that matches decides.
#[derive(Default)]
pub struct Names(Vec<Word>);

/// Members, each written `name`, `Owner.name` or either with the start of a descriptor after it.
pub struct Members(Vec<(Word, MemberGlob)>);

/// One pattern of a list.
pub struct Word {
    pub text: &'static str,
    wanted: bool,
    /// The JDKs that are known to have it. It applies to the others too.
    jdks: RangeInclusive<u32>,
    /// Whether some updates of the other JDKs have it too.
    pub varies: bool,
    used: AtomicBool,
}

struct MemberGlob {
    owner: &'static str,
    name: &'static str,
    descriptor: &'static str,
}

impl Word {
    fn parse(word: &'static str) -> Word {
        let (wanted, word) = word.strip_prefix('!').map_or((true, word), |rest| (false, rest));
        let (text, mark) = word.split_once('@').unwrap_or((word, "0+"));
        let (mark, varies) = mark.strip_suffix('?').map_or((mark, false), |mark| (mark, true));
        let (first, last) = mark.split_once(['-', '+']).unwrap_or((mark, mark));
        let jdks = first.parse().unwrap_or(u32::MAX)..=last.parse().unwrap_or(u32::MAX);
        Word { text, wanted, jdks, varies, used: AtomicBool::new(false) }
    }

    pub fn is_for(&self, jdk: u32) -> bool {
        self.jdks.contains(&jdk)
    }

    pub fn note_use(&self) {
        self.used.store(true, Ordering::Relaxed);
    }

    pub fn is_used(&self) -> bool {
        self.used.load(Ordering::Relaxed)
    }
}

impl Names {
    pub fn extend(&mut self, list: &'static str) {
        self.0.extend(words(list));
    }

    pub fn parse(list: &'static str) -> Self {
        Names(words(list).collect())
    }

    pub fn contains(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn find(&self, name: &str) -> Option<&Word> {
        self.0.iter().rfind(|word| matches(word.text, name)).filter(|word| word.wanted)
    }

    /// All but the exceptions.
    pub fn words(&self) -> impl Iterator<Item = &Word> {
        self.0.iter().filter(|word| word.wanted)
    }
}

impl Members {
    pub fn parse(list: &'static str) -> Self {
        let member = |word: Word| {
            let text = word.text;
            let (member, descriptor) = text.split_at(text.find('(').unwrap_or(text.len()));
            let (owner, name) = member.rsplit_once('.').unwrap_or(("*", member));
            (word, MemberGlob { owner, name, descriptor })
        };
        Members(words(list).map(member).collect())
    }

    pub fn find(&self, member: Member, view: &View) -> Option<&Word> {
        let is_owner = |glob: &str| match glob.strip_suffix('+') {
            Some(parent) => view.any_superclass(member.owner, |each| each == parent),
            None => matches(glob, member.owner),
        };
        let found = self.0.iter().rfind(|(_, glob)| {
            matches(glob.name, member.name)
                && matches_start(glob.descriptor, member.descriptor)
                && is_owner(glob.owner)
        });
        found.map(|(word, _)| word).filter(|word| word.wanted)
    }

    /// All but the exceptions.
    pub fn words(&self) -> impl Iterator<Item = &Word> {
        self.0.iter().map(|(word, _)| word).filter(|word| word.wanted)
    }
}

fn words(list: &'static str) -> impl Iterator<Item = Word> {
    list.split_whitespace().map(Word::parse)
}

fn matches(glob: &str, text: &str) -> bool {
    // Nearly every try fails, and does so before the first wildcard.
    let differing =
        glob.bytes().zip(text.bytes()).find(|(wanted, found)| wanted != found || *wanted == b'*');
    if differing.is_some_and(|(wanted, _)| wanted != b'*') {
        return false;
    }
    match glob.rsplit_once('*') {
        None => glob == text,
        Some((start, end)) => text.strip_suffix(end).is_some_and(|text| matches_start(start, text)),
    }
}

/// As if the glob ended in `*`.
fn matches_start(glob: &str, text: &str) -> bool {
    let mut parts = glob.split('*');
    let rest = parts.next().and_then(|first| text.strip_prefix(first));
    rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}
