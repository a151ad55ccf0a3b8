//! The lists of names in rules. `*` matches any text, and a leading `!` makes an exception.

use crate::classfile::Member;

/// Internal names of classes. The last pattern that matches decides.
#[derive(Default)]
pub struct Names(Vec<(bool, &'static str)>);

/// Members, each written `name`, `Owner.name` or either with the start of a descriptor after it.
pub struct Members(Vec<(bool, MemberGlob)>);

struct MemberGlob {
    owner: &'static str,
    name: &'static str,
    descriptor: &'static str,
}

impl Names {
    pub fn extend(&mut self, list: &'static str) {
        self.0.extend(words(list));
    }

    pub fn parse(list: &'static str) -> Self {
        Names(words(list).collect())
    }

    pub fn contains(&self, name: &str) -> bool {
        self.0.iter().rfind(|(_, glob)| matches(glob, name)).is_some_and(|(wanted, _)| *wanted)
    }
}

impl Members {
    pub fn parse(list: &'static str) -> Self {
        let member = |word: &'static str| {
            let (member, descriptor) = word.split_at(word.find('(').unwrap_or(word.len()));
            let (owner, name) = member.rsplit_once('.').unwrap_or(("*", member));
            MemberGlob { owner, name, descriptor }
        };
        Members(words(list).map(|(wanted, word)| (wanted, member(word))).collect())
    }

    pub fn contains(&self, member: Member) -> bool {
        let found = self.0.iter().rfind(|(_, glob)| {
            matches(glob.name, member.name)
                && matches(glob.owner, member.owner)
                && matches_start(glob.descriptor, member.descriptor)
        });
        found.is_some_and(|(wanted, _)| *wanted)
    }
}

fn words(list: &'static str) -> impl Iterator<Item = (bool, &'static str)> {
    list.split_whitespace()
        .map(|word| word.strip_prefix('!').map_or((true, word), |rest| (false, rest)))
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
