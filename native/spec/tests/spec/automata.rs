use fastrand::Rng;
use heddle_core::property::Outlook::Violated;
use heddle_spec::{distinguishing_state, path_to};

use crate::support::{Monitor, parse, random_word, words};

#[test]
fn p1_needs_every_order_but_that_of_s_and_q() {
    let monitor = Monitor::new("pqrs", "pattern", "s responds to p between q and r");
    assert_eq!(monitor.dfa().outlook.len(), 4);
    assert_eq!(monitor.independent(), ["qs"]);
}

#[test]
fn p2_needs_every_order_but_that_of_the_reads() {
    let spec = parse(
        r#"
        events = { bw = {}, aw = {}, br = {}, ar = {} }
        [automaton]
        start = "idle"
        bad = ["broken"]
        [automaton.states]
        writing = { aw = "idle", bw = "broken", br = "broken", ar = "broken" }
        idle = { bw = "writing" }
        "#,
    );
    assert_eq!(spec.states, ["idle", "writing", "broken"]);
    assert_eq!(spec.property.dependent, [0b1110, 0b1101, 0b0011, 0b0011]);
    assert!(spec.property.monitorable);
}

/// State 0 is bad, and its row must not count. An omitted event loops.
fn random_automaton(rng: &mut Rng) -> (Vec<[usize; 3]>, Monitor) {
    let states = rng.usize(2..12);
    let row = |state| [(); 3].map(|()| if rng.bool() { state } else { rng.usize(..states) });
    let table: Vec<_> = (0..states).map(row).collect();
    let mut text = String::from("[automaton]\nstart = 's1'\nbad = ['s0']\n");
    for (state, row) in table.iter().enumerate() {
        text += &format!("[automaton.states.s{state}]\n");
        for (event, target) in "abc".chars().zip(row).filter(|&(_, &target)| target != state) {
            text += &format!("{event} = 's{target}'\n");
        }
    }
    (table, Monitor::from_toml("abc", &text))
}

#[test]
fn an_automaton_keeps_its_bad_prefixes() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..300 {
        let (table, monitor) = random_automaton(&mut rng);
        for _ in 0..100 {
            let word = random_word(&mut rng, "abc", 12);
            let step = |state: usize, event: u8| {
                Some(table[state][usize::from(event - b'a')]).filter(|&next| next != 0)
            };
            let bad = word.bytes().try_fold(1, step).is_none();
            assert_eq!(monitor.after(&word) == Violated, bad, "{table:?} on {word}");
        }
    }
}

#[test]
fn a_pair_is_dependent_exactly_if_swapping_it_can_change_a_verdict() {
    let mut rng = Rng::with_seed(6);
    let (short, long) = (words("abc", 2), words("abc", 6));
    for _ in 0..150 {
        let (_, monitor) = random_automaton(&mut rng);
        for (a, b, pair, swapped) in [(0, 1, "ab", "ba"), (0, 2, "ac", "ca"), (1, 2, "bc", "cb")] {
            let differs = |before: &str, after: &String| {
                monitor.after(&format!("{before}{pair}{after}"))
                    != monitor.after(&format!("{before}{swapped}{after}"))
            };
            let state = distinguishing_state(monitor.dfa(), a, b);
            assert_eq!(state.is_none(), monitor.independent().iter().any(|known| known == pair));
            if let Some(state) = state {
                let path: String =
                    path_to(monitor.dfa(), state).iter().map(|&e| &"abc"[e..=e]).collect();
                assert!(long.iter().any(|after| differs(&path, after)), "{}", monitor.spec.source);
            } else {
                assert!(
                    !short.iter().any(|before| short.iter().any(|after| differs(before, after)))
                );
            }
        }
    }
}
