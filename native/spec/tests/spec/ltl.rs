use fastrand::Rng;
use heddle_core::property::Outlook::{Open, Satisfied, Violated};

use crate::support::{Monitor, verdict, words};

enum Ltl {
    Atom(&'static str),
    Unary(&'static str, Box<Ltl>),
    Binary(Box<Ltl>, &'static str, Box<Ltl>),
}

impl Ltl {
    fn random(rng: &mut Rng, depth: usize) -> Ltl {
        let atom = rng.choice(["a", "b", "c", "a", "b", "a", "b", "true", "false"]).unwrap();
        let unary = rng.choice(["!", "X", "F", "G"]).unwrap();
        let binary = rng.choice(["&", "|", "->", "<->", "U", "W", "R"]).unwrap();
        let kind = rng.usize(..8);
        let mut inner = || Box::new(Ltl::random(rng, depth - 1));
        match kind {
            _ if depth == 0 => Ltl::Atom(atom),
            0 => Ltl::Atom(atom),
            1..=3 => Ltl::Unary(unary, inner()),
            _ => Ltl::Binary(inner(), binary, inner()),
        }
    }

    fn text(&self) -> String {
        match self {
            Ltl::Atom(name) => (*name).to_owned(),
            Ltl::Unary(operator, a) => format!("{operator} {}", a.text()),
            Ltl::Binary(a, operator, b) => format!("({} {operator} {})", a.text(), b.text()),
        }
    }

    /// The positions at which the formula holds, as bits, on a word whose last position is followed
    /// by `back`. A finite word is one that ends in a blank, which loops and is no step.
    fn holds(&self, word: &str, back: usize) -> u32 {
        let all = (1 << word.len()) - 1;
        let at = |event: &str| word.match_indices(event).map(|(at, _)| 1 << at).sum::<u32>();
        let next = |set: u32| set >> 1 | (set >> back & 1) << (word.len() - 1);
        let until =
            |a: u32, b: u32| (0..word.len()).fold(0, |set, _| (b | a & next(set)) & !at(" "));
        all & match self {
            Ltl::Atom("true") => all,
            Ltl::Atom("false") => 0,
            Ltl::Atom(event) => at(event),
            Ltl::Unary(operator, a) => match (*operator, a.holds(word, back)) {
                ("!", a) => !a,
                ("X", a) => next(a),
                ("F", a) => until(all, a),
                (_, a) => !until(all, all & !a),
            },
            Ltl::Binary(a, operator, b) => {
                match (a.holds(word, back), *operator, b.holds(word, back)) {
                    (a, "&", b) => a & b,
                    (a, "|", b) => a | b,
                    (a, "->", b) => !a | b,
                    (a, "<->", b) => !(a ^ b),
                    (a, "U", b) => until(a, b),
                    (a, "W", b) => until(a, b) | !until(all, all & !a),
                    (a, _, b) => !until(all & !a, all & !b),
                }
            }
        }
    }
}

/// A formula this small that has a model has one among the short lassos.
#[test]
fn the_monitor_agrees_with_all_short_infinite_continuations() {
    let mut rng = Rng::with_seed(2);
    let tails = &words("abc", 4)[1..];
    for _ in 0..120 {
        let formula = Ltl::random(&mut rng, 3);
        let monitor = Monitor::new("abc", "ltl", &formula.text());
        for prefix in words("abc", 2) {
            let mut lassos = tails.iter().flat_map(|tail| {
                let (word, formula) = (format!("{prefix}{tail}"), &formula);
                (prefix.len()..word.len()).map(move |back| formula.holds(&word, back) & 1 == 1)
            });
            let first = lassos.next().unwrap();
            let expected = if lassos.all(|holds| holds == first) { verdict(first) } else { Open };
            assert_eq!(monitor.after(&prefix), expected, "{} on {prefix}", formula.text());
        }
    }
}

#[test]
fn the_exit_judges_the_finite_word() {
    let mut rng = Rng::with_seed(3);
    let words = words("abc", 4);
    for _ in 0..200 {
        let formula = Ltl::random(&mut rng, 4);
        let monitor = Monitor::new("abce", "ltl", &formula.text());
        assert!(monitor.spec.property.monitorable);
        for word in &words {
            let expected = verdict(formula.holds(&format!("{word} "), word.len()) & 1 == 1);
            assert_eq!(
                monitor.after(&format!("{word}e")),
                expected,
                "{} on {word}",
                formula.text()
            );
        }
    }
}

#[test]
fn a_formula_may_name_the_exit() {
    let monitor = Monitor::new("abe", "ltl", "G(a -> !e U b)");
    assert_eq!(
        [monitor.after("a"), monitor.after("abe"), monitor.after("abae")],
        [Open, Satisfied, Violated]
    );
}

#[test]
fn operators_bind_as_documented() {
    for (plain, bracketed) in [
        ("!a U b & X c", "((!a) U b) & (X c)"),
        ("a | X b & X X c", "a | ((X b) & (X X c))"),
        ("a -> X b -> XX c", "a -> (X b -> X X c)"),
        ("a U b U c", "a U (b U c)"),
        ("[](a=>X b) && <>c", "G(a -> X b) & F c"),
        ("G(a->X[b c])", "G(a -> X(b | c))"),
    ] {
        assert_eq!(
            Monitor::new("abc", "ltl", plain).dfa(),
            Monitor::new("abc", "ltl", bracketed).dfa()
        );
    }
}

#[test]
fn an_event_may_share_an_operators_name() {
    let operators = Monitor::new("RWF", "ltl", "G(W -> X(R W F))");
    assert_eq!(operators.dfa(), Monitor::new("abc", "ltl", "G(b -> X(a W c))").dfa());
}

#[test]
fn monitorability_is_classical() {
    for (formula, monitorable, note) in [
        ("G !a", true, None),
        ("a U b", true, None),
        ("F a", true, Some("can never be violated")),
        ("G F a", false, Some("it can never reach a verdict")),
        ("G(a -> F b)", false, Some("it can never reach a verdict")),
        ("c | G F a", false, Some("after some events")),
        ("F c | G F a", true, Some("can never be violated")),
        ("G a & F b", true, Some("violated before any event")),
    ] {
        let spec = Monitor::new("abc", "ltl", formula).spec;
        assert_eq!(spec.property.monitorable, monitorable, "{formula}");
        assert_eq!(spec.notes.len(), usize::from(note.is_some()), "{formula}");
        assert!(
            note.is_none_or(|note| spec.notes[0].contains(note)),
            "{formula}: {:?}",
            spec.notes
        );
    }
}
