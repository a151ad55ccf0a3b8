use fastrand::Rng;
use heddle_core::property::Outlook::{Open, Satisfied, Violated};
use heddle_spec::catalogue;

use crate::support::{Monitor, random_word, verdict, words};

/// The parts of the word that the scope speaks of.
fn segments<'a>(scope: &str, word: &'a str) -> Vec<&'a str> {
    let after_q = |part: &'a str| part.split_once('q').map(|(_, after)| after);
    match scope {
        "globally" => vec![word],
        "before" => word.split_once('r').map(|(before, _)| before).into_iter().collect(),
        "after" => after_q(word).into_iter().collect(),
        "between" => {
            word.split_inclusive('r').filter_map(|part| after_q(part.strip_suffix('r')?)).collect()
        }
        "after-until" => word.split('r').filter_map(after_q).collect(),
        _ => panic!("{scope}"),
    }
}

fn meets(pattern: &str, segment: &str) -> bool {
    let each = |event: char| {
        segment.match_indices(event).map(|(at, _)| (&segment[..at], &segment[at + 1..]))
    };
    let s_then_t = |part: &str| part.split_once('s').is_some_and(|(_, after)| after.contains('t'));
    match pattern {
        "absence" => !segment.contains('p'),
        "existence" => segment.contains('p'),
        "bounded existence" => each('p').count() <= 2,
        "universality" => segment.chars().all(|event| event == 'p'),
        "precedence" => each('p').all(|(before, _)| before.contains('s')),
        "response" => each('p').all(|(_, after)| after.contains('s')),
        "precedence chain 2-1" => each('p').all(|(before, _)| s_then_t(before)),
        "precedence chain 1-2" => {
            each('s').all(|(before, after)| !after.contains('t') || before.contains('p'))
        }
        "response chain 2-1" => each('s')
            .all(|(_, after)| after.split_once('t').is_none_or(|(_, after)| after.contains('p'))),
        "response chain 1-2" => each('p').all(|(_, after)| s_then_t(after)),
        "constrained chain" => each('p').all(|(_, after)| after.split('z').any(s_then_t)),
        _ => panic!("{pattern}"),
    }
}

#[test]
fn all_55_agree_with_their_plain_definitions() {
    let mut rng = Rng::with_seed(4);
    assert_eq!(catalogue().count(), 55);
    for entry in catalogue() {
        // `o` is an event that the pattern does not name.
        let events = entry.events.concat() + "o";
        let ending = Monitor::new(&format!("{events}e"), "pattern", &entry.text);
        let endless = Monitor::new(&events, "pattern", &entry.text);
        let random = (0..1500).map(|_| random_word(&mut rng, &events, 14));
        for word in words(&events, 4).into_iter().chain(random) {
            let holds =
                segments(entry.scope, &word).iter().all(|segment| meets(entry.pattern, segment));
            assert_eq!(
                ending.after(&format!("{word}e")),
                verdict(holds),
                "{} on {word}",
                entry.text
            );
            // The exit adds a verdict at the end, and changes none before it.
            assert_eq!(endless.after(&word), ending.after(&word), "{} on {word}", entry.text);
        }
    }
}

#[test]
fn patterns_equal_the_formulas_that_say_the_same() {
    for (pattern, formula) in [
        ("never p after q until r", "G(q -> !p W r)"),
        ("never p before r", "F r -> !p U r"),
        ("eventually p after q", "G !q | F(q & F p)"),
        ("s precedes p", "!p W s"),
        ("s responds to p", "G(p -> F s)"),
        ("s responds to p between q and r", "G(q & F r -> (p -> !r U s) U r)"),
        ("s, t precede p", "F p -> !p U (s & X(!p U t))"),
        ("p responds to s, t", "G(s & XF t -> XF(t & F p))"),
        ("s, t without q respond to p", "G(p -> F(s & X(!q U t)))"),
    ] {
        for events in ["pqrsto", "pqrstoe"] {
            let (left, right) =
                (Monitor::new(events, "pattern", pattern), Monitor::new(events, "ltl", formula));
            assert_eq!(left.dfa(), right.dfa(), "{pattern} over {events}");
        }
    }
}

#[test]
fn other_wordings_mean_the_same() {
    for wordings in [
        &[
            "never p",
            "p is absent",
            "No p globally",
            "globally, absence of p",
            "p occurs at most 0 times",
        ][..],
        &["eventually p before r", "p occurs before r", "before r, p exists"],
        &["p occurs at most 2 times", "at most 2 p", "p at most twice"],
        &["always p", "only p", "p is universal", "never [^p]"],
        &["s, t precede p after q", "(s, t) precedes p, after q", "after q s then t precedes p"],
        &["s, t without q respond to p", "s, t responds to p without q"],
    ] {
        let first = Monitor::new("pqrst", "pattern", wordings[0]);
        for wording in wordings {
            assert_eq!(Monitor::new("pqrst", "pattern", wording).dfa(), first.dfa(), "{wording}");
        }
    }
}

#[test]
fn one_event_may_close_a_segment_and_open_the_next() {
    let monitor = Monitor::new("pq", "pattern", "eventually p between q and q");
    assert_eq!([monitor.after("qpqpq"), monitor.after("qpqq")], [Open, Violated]);
}

#[test]
fn the_exit_may_close_a_scope() {
    let monitor = Monitor::new("pse", "pattern", "s responds to p before e");
    assert_eq!([monitor.after("pse"), monitor.after("pspe")], [Satisfied, Violated]);
}
