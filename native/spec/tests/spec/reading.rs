use heddle_spec::Operand::{Arg, Result, Target, Thread};
use heddle_spec::{Spec, When};

use crate::support::{over, parse};

pub const FORMAT_1: &str = include_str!("fixtures/format-1.toml");

#[test]
fn format_1_is_read_whole() {
    let Spec { property, events, scope, syncs, atomic, notes, .. } = parse(FORMAT_1);
    assert_eq!((&*property.name, atomic, notes.len()), ("orders", true, 0));
    assert_eq!(property.parameters, ["shop", "cart"]);
    let flags: Vec<_> = property.events.iter().map(|it| (&*it.name, it.creates, it.exit)).collect();
    assert_eq!(
        flags,
        [
            ("open", true, false),
            ("add", false, false),
            ("close", false, false),
            ("end", false, true)
        ]
    );

    assert_eq!(
        (events[0].when, &events[0].operands[..]),
        (When::After, &[Target, Result, Arg(0)][..])
    );
    assert_eq!(property.events[0].captures, ["owner"]);
    // Operands follow the order of the parameters, not that in which the event binds them.
    assert_eq!(property.events[1].binds, [0, 1]);
    assert_eq!(events[1].operands, [Arg(0), Target, Thread]);
    assert!(events[1].guard.is_some() && property.dependent[1] & 0b10 != 0);
    let close: Vec<_> = events[2].join_points.iter().map(ToString::to_string).collect();
    assert_eq!(close, ["set shop.Cart.closed", "get shop.Cart.receipt"]);

    assert!(scope.contains("shop/Cart", false) && !scope.contains("shop/generated/Cart", false));
    assert_eq!((syncs[0].release.when, syncs[0].release.on), (When::Before, Arg(0)));
    assert_eq!((syncs[0].acquire.when, syncs[0].acquire.on), (When::After, Result));
}

#[test]
fn a_sync_rule_may_be_written_in_several_ways() {
    let inline = "[[sync]]\nrelease = { call = 'A.put()', on = 'target' }\nacquire = { call = 'A.get()', on = 'target' }";
    for text in [
        "[[sync]]\n[sync.release]\ncall = 'A.put()'\n[sync.acquire]\ncall = ['A.get()']\nwhen = 'after'",
        "[[sync]]\nrelease = 'A.put()'\nacquire = ['A.get()']\non = 'target'",
        "[sync]\nrelease.call = 'A.put()'\nacquire.call = 'A.get()'",
    ] {
        assert_eq!(parse(text).syncs, parse(inline).syncs, "{text}");
    }
}

#[test]
fn a_relation_is_supplied_or_added_to() {
    for (relation, dependent) in [
        ("dependent = [['a', 'b'], ['c', 'c']]", [0b010, 0b001, 0b100]),
        ("independent = [['b', 'a']]", [0b100, 0b100, 0b011]),
        ("independent = []\ndependent = [['a', 'a']]", [0b111, 0b101, 0b011]),
        ("pattern = 'a precedes b'\ndependent = [['a', 'c']]", [0b110, 0b001, 0b001]),
    ] {
        assert_eq!(parse(&over("abc", relation)).property.dependent, dependent, "{relation}");
    }
    assert!(parse(&over("ab", "")).notes[0].contains("only counted"));
}

#[test]
fn the_exit_starts_a_slice_only_without_parameters() {
    let creates = |bind| {
        let spec = parse(&format!("ltl = 'F a'\nevents.a.bind = {bind}\nevents.end.exit = true"));
        spec.property.events.iter().map(|event| event.creates).collect::<Vec<_>>()
    };
    assert_eq!(creates("{}"), [true, true]);
    assert_eq!(creates("{ x = 'arg0' }"), [true, false]);
}

#[test]
fn sixty_four_events_fit() {
    let events: String = (0..64).map(|index| format!("e{index} = {{}}\n")).collect();
    let all_but = |event: usize| !(1_u64 << event);
    assert_eq!(
        parse(&format!("independent = []\n[events]\n{events}")).property.dependent[63],
        all_but(63)
    );
    assert_eq!(
        parse(&format!("forbid = 'e63'\n[events]\n{events}")).property.dependent[63],
        all_but(63)
    );
}
