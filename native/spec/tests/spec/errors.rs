use heddle_spec::{MAX_DEPTH, MAX_STATES};

use crate::support::{error, over, parse};

#[track_caller]
fn check(text: &str, expected: &str) {
    let message = error(text);
    assert!(expected.split(" ... ").all(|part| message.contains(part)), "{expected}\n\n{message}");
}

#[test]
fn an_error_shows_its_place_and_a_suggestion() {
    let expected = "\
test.toml:2:16: unknown event `clsoe`
  |
2 | forbid = \"open clsoe\"
  |                ^^^^^
  |
  = help: did you mean `close`?";
    let message = error("events = { open = {}, close = {} }\r\nforbid = \"open clsoe\"\r\n");
    assert_eq!(message.lines().map(str::trim_end).collect::<Vec<_>>().join("\n"), expected);
}

#[test]
fn bad_properties() {
    for (property, expected) in [
        ("forbidd = 'a'", ":1:1: unknown key `forbidd` ... did you mean `forbid`?"),
        ("format = 2\nnovel = 1", "format 2, and this Heddle reads up to 1"),
        ("name = 3", "`name` takes a string, not a number"),
        ("name = “x”", "not valid TOML ... curly quotes"),
        ("forbid = 'a'\nltl = 'G a'", ":2:1: a spec has one property"),
        ("forbid = ''", "expected an event, found the end"),
        ("forbid = '(a b'", ":1:15: expected `)`"),
        ("forbid = 'a | * b'", ":1:15: expected an event, found `*`"),
        ("allow = '[a b'", "expected an event or `]`"),
        ("ltl = '''\nG(a ->\n  X q)'''", ":3:5: unknown event `q` ... `a`, `b`"),
        ("ltl = 'a b'", ":1:10: expected an operator"),
        ("pattern = 'a preceeds b'", ":1:14: ... did you mean `precedes`?"),
        ("pattern = 'nevr a'", "did you mean `never`?"),
        ("pattern = 'never a betwen a and b'", "did you mean `between`?"),
        ("pattern = 'a without b responds to b'", "`without` needs a chain"),
        ("dependent = ['a', 'b']", "expected a pair of events"),
        ("dependent = [['a', 'x']]", ":1:20: unknown event `x`"),
        (
            "dependent = [['a', 'b']]\nindependent = [['b', 'a']]",
            "both `dependent` and `independent`",
        ),
        ("forbid = 'a b'\nindependent = [['a', 'b']]", "cannot overrule"),
        ("automaton = { start = 'idle', states = {} }", "has no `bad`"),
        (
            "automaton = { start = 's', bad = 'broken', states.s.a = 'brokn' }",
            "did you mean `broken`?",
        ),
        ("automaton = { start = 's', bad = 'x', states.s.q = 'x' }", "unknown event `q`"),
        ("scope.include = 'a.B+'", "takes no `+`"),
        ("[[sync]]\nrelease = 'A.m()'", "has no `acquire`"),
    ] {
        check(&over("ab", property), expected);
    }
    check("", "test.toml:1:1: the spec defines no event");
}

#[test]
fn bad_events() {
    for (event, expected) in [
        ("cal = 'A.m()'", ":2:1: ... did you mean `call`?"),
        ("forbid = 'a'", "belongs above the first `[table]`"),
        ("call = 'A.m'", "`A.m(..)` matches any parameters"),
        ("call = '* A.m(..)'", "no return type ... begin it at `A.m`"),
        ("call = 'A.m(int, List<String>)'", ":2:22: ... type arguments"),
        ("call = 'A.<init>()'", "`Type.new(..)`"),
        ("call = []", "lists no pattern"),
        ("get = 'A.m()'", "a field has no parameters"),
        ("call = 'A.m()'\nwhen = 'afer'", "did you mean `after`?"),
        ("call = 'A.m()'\nbind.x = 'result'", "has no `result` with when = \"before\""),
        ("call = 'A.m()'\nwhen = 'finally'\nif = 'result'", ":4:7: ... has no `result`"),
        ("call = 'A.m(int)'\ncapture = ['arg1']", "too few parameters"),
        ("call = 'A.new()'\nbind.x = 'target'", "once its constructor returns"),
        ("call = 'A.m()'\nbind.x = 'value'", "`value` is a field's"),
        ("call = 'A.m()'\nbind.x = 'traget'", "did you mean `target`?"),
        ("get = 'A.f'\nbind.x = 'value'", "once it is read"),
        ("set = 'A.f'\nwhen = 'thrown'", "`before` or `after`"),
        ("bind.x = 'target'", "without a join point"),
        ("exit = true\nbind.x = 'arg0'", "an exit event cannot have `bind`"),
        ("exit = true\n[events.b]\nexit = true", "already the exit event"),
        ("if = 'arg0 = 1'", "did you mean `==`?"),
        ("if = 'arg0.isEmpty()'", "calls no method"),
        ("if = 'arg0 < null'", "only numbers and characters"),
        ("if = 'arg0 == 99999999999999999999'", "not a number that Java can hold"),
        ("if = 'arg0 == \"open'", "never closed"),
    ] {
        check(&format!("[events.a]\n{event}"), expected);
    }
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |depth: usize, atom| format!("{}{atom}{}", "(".repeat(depth), ")".repeat(depth));
    for (key, atom) in [("forbid", "a"), ("ltl", "a"), ("events.g.if", "arg0")] {
        parse(&over("ab", &format!("{key} = '{}'", nested(MAX_DEPTH, atom))));
        check(
            &over("ab", &format!("{key} = '{}'", nested(50_000, atom))),
            "more than 128 levels deep",
        );
    }
    for operator in ["!", "X ", "a U ", "a -> "] {
        check(&over("ab", &format!("ltl = '{}a'", operator.repeat(50_000))), "levels deep");
    }
    check(&format!("dependent = {}", "[".repeat(50_000)), "not valid TOML");
}

#[test]
fn large_automata_are_refused() {
    let too_many_states = format!("more than {MAX_STATES} states");
    check(&over("ab", &format!("allow = '.* a {}'", ". ".repeat(40))), &too_many_states);
    check(&over("ab", "pattern = 'a occurs at most 4000000000 times'"), &too_many_states);
    check(&over("abc", &format!("ltl = 'G(a -> {}b)'", "X ".repeat(40))), &too_many_states);
    let events: String = (0..65).map(|index| format!("events.e{index} = {{}}\n")).collect();
    check(&events, ":65:8: a spec has at most 64 events");

    let longest =
        parse(&over("ab", &format!("pattern = 'a occurs at most {} times'", MAX_STATES - 3)));
    assert_eq!(longest.states.len(), MAX_STATES - 1);
}

#[test]
fn a_spec_cannot_steer_the_terminal() {
    for text in ["\"\\u001b[2J\" = 1", "name = '\u{1b}[2J'"] {
        assert!(!error(text).contains('\u{1b}'));
    }
}
