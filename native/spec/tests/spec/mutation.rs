//! No text makes a reader panic, and every refusal has a line.

use fastrand::Rng;
use heddle_spec::{BUILT_INS, Spec};

use crate::reading::FORMAT_1;
use crate::support::over;

const PIECES: &str = "( ) [ ] [^ { } ' \" \\ \\u \n \r . .. ... * + ? | & ! -> <-> , = == < - 0 9e9 0x \
    a b e U W X G F é 𝔘 \u{301} \u{feff} \0 \t arg255 result new is then without between and at most";

fn mutate(rng: &mut Rng, text: &str) -> String {
    let pieces: Vec<_> = PIECES.split(' ').chain([" "]).collect();
    let mut text: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=text.len());
        let span = start..text.len().min(start + rng.usize(..6));
        let replacement = match rng.u8(..4) {
            0 => Vec::new(),
            1 => text[span.clone()].repeat(2),
            _ => pieces[rng.usize(..pieces.len())].chars().collect(),
        };
        text.splice(span, replacement);
    }
    text.into_iter().collect()
}

/// Counts the texts that are still specs, which shows that mutants get past the first check.
fn survivors(texts: impl Iterator<Item = String>) -> usize {
    let survives = |text: &String| match Spec::parse("mutant", text) {
        Ok(spec) => {
            assert_eq!(Spec::parse("mutant", &spec.source).as_ref(), Ok(&spec));
            true
        }
        Err(error) => {
            let place = format!("mutant:{}:", error.line().unwrap());
            assert!(error.to_string().starts_with(&place), "{error}");
            false
        }
    };
    texts.filter(survives).count()
}

#[test]
fn whole_specs() {
    let mut rng = Rng::with_seed(7);
    let sources = BUILT_INS.iter().map(|built_in| built_in.source).chain([FORMAT_1; 10]);
    assert!(survivors(sources.cycle().take(2000).map(|source| mutate(&mut rng, source))) > 100);
}

#[test]
fn formulas_guards_and_join_points() {
    let mut rng = Rng::with_seed(8);
    for (key, seed) in [
        ("forbid", "a (b | [^a c])* .+ c?"),
        ("allow", "(a b+)* [a, b] e"),
        ("ltl", "G(a -> X(!b W c)) & (F a <-> b R [a c])"),
        ("pattern", "a, b without c respond to [a b] between b and c"),
        ("pattern", "after a until b, c occurs at most 2 times"),
        (
            "events.x.if",
            r#"!(arg0 == "a\n" || 1.5 < arg1) && arg2 instanceof a.B && holdsLock(thread)"#,
        ),
        ("events.x.call", " a..*.B+.get*(int[], .., String...)"),
        ("events.x.get", "a..B.c*"),
        ("scope.include", "*..a.B$C*"),
    ] {
        let mutants =
            (0..600).map(|_| over("abce", &format!("{key} = '''{}'''", mutate(&mut rng, seed))));
        assert!(survivors(mutants) > 5, "{seed}");
    }
}
