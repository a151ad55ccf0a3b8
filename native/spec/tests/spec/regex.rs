use std::collections::BTreeSet;

use fastrand::Rng;
use heddle_core::property::Outlook::{Open, Satisfied, Violated};

use crate::support::{Monitor, verdict, words};

enum Regex {
    Set(&'static str, &'static str),
    Sequence(Box<Regex>, Box<Regex>),
    Either(Box<Regex>, Box<Regex>),
    Repeat(Box<Regex>, char),
}

impl Regex {
    fn random(rng: &mut Rng, depth: usize) -> Regex {
        let sets =
            [("a", "a"), ("b", "b"), ("c", "c"), (".", "abc"), ("[a b]", "ab"), ("[^a]", "bc")];
        let (kind, (text, events)) = (rng.usize(..7), rng.choice(sets).unwrap());
        let operator = rng.choice(['*', '+', '?']).unwrap();
        let mut inner = || Box::new(Regex::random(rng, depth - 1));
        match kind {
            _ if depth == 0 => Regex::Set(text, events),
            0..=2 => Regex::Sequence(inner(), inner()),
            3 => Regex::Either(inner(), inner()),
            4 | 5 => Regex::Repeat(inner(), operator),
            _ => Regex::Set(text, events),
        }
    }

    /// With no more brackets than the precedence needs.
    fn text(&self, context: u8) -> String {
        let (level, text) = match self {
            Regex::Either(a, b) => (0, format!("{} | {}", a.text(0), b.text(0))),
            Regex::Sequence(a, b) => (1, format!("{} {}", a.text(1), b.text(1))),
            Regex::Repeat(a, operator) => (2, format!("{}{operator}", a.text(2))),
            Regex::Set(text, _) => (2, (*text).to_owned()),
        };
        if level < context { format!("({text})") } else { text }
    }

    /// Where a match from `start` can end. One past the word's length is "after more events".
    fn ends(&self, word: &str, start: usize) -> BTreeSet<usize> {
        match self {
            Regex::Set(..) if start >= word.len() => [word.len() + 1].into(),
            Regex::Set(_, events) => {
                events.contains(&word[start..=start]).then_some(start + 1).into_iter().collect()
            }
            Regex::Sequence(a, b) => {
                a.ends(word, start).into_iter().flat_map(|at| b.ends(word, at)).collect()
            }
            Regex::Either(a, b) => &a.ends(word, start) | &b.ends(word, start),
            Regex::Repeat(a, operator) => {
                let mut ends = a.ends(word, start);
                for at in (start..=word.len()).filter(|_| *operator != '?') {
                    if ends.contains(&at) {
                        ends.extend(a.ends(word, at));
                    }
                }
                ends.extend((*operator != '+').then_some(start));
                ends
            }
        }
    }
}

#[test]
fn forbid_and_allow_agree_with_direct_matching() {
    let mut rng = Rng::with_seed(1);
    let words = words("abc", 4);
    for _ in 0..200 {
        let regex = Regex::random(&mut rng, 4);
        let text = regex.text(0);
        let (forbid, allow) =
            (Monitor::new("abc", "forbid", &text), Monitor::new("abc", "allow", &text));
        let allow_to_exit = Monitor::new("abce", "allow", &text);
        for word in &words {
            let ends = regex.ends(word, 0);
            let expected = match ends.first() {
                Some(&end) if end <= word.len() => Violated,
                Some(_) => Open,
                None => Satisfied,
            };
            assert_eq!(forbid.after(word), expected, "forbid {text} on {word}");
            let can_match = ends.last().is_some_and(|&end| end >= word.len());
            assert_eq!(allow.after(word) != Violated, can_match, "allow {text} on {word}");
            let at_exit = allow_to_exit.after(&format!("{word}e"));
            assert_eq!(
                at_exit,
                verdict(ends.contains(&word.len())),
                "allow {text} on {word}, exit"
            );
        }
    }
}

#[test]
fn an_expression_may_name_the_exit() {
    let allow = Monitor::new("abe", "allow", "(a b)* e");
    assert_eq!(
        [allow.after("ab"), allow.after("abe"), allow.after("ae")],
        [Open, Satisfied, Violated]
    );
    let forbid = Monitor::new("abe", "forbid", ".* a e");
    assert_eq!([forbid.after("abe") == Violated, forbid.after("abae") == Violated], [false, true]);
}

#[test]
fn an_empty_set_matches_nothing() {
    assert_eq!(Monitor::new("ab", "allow", "b | a [^a b]").after("a"), Violated);
}
