use heddle_report::{FailOn, Verdict::*};

use crate::support::*;

#[test]
fn each_verdict_fails_the_gates_that_it_should() {
    assert_eq!(fails(&run(vec![], vec![])), [false, false]);
    for (verdict, expected) in
        [(Holds, [true, false]), (Unknown, [true, true]), (OrderDependent, [true, true])]
    {
        assert_eq!(
            fails(&run(vec![warning("a A.f 1", "b A.g 2", verdict)], vec![])),
            expected,
            "{verdict:?}"
        );
    }
    assert_eq!(fails(&run(vec![], vec![violation("a A.f 1", Violated)])), [true, true]);
}

#[test]
fn a_bare_relation_only_warns() {
    let mut report = run(vec![warning("a A.f 1", "b A.g 2", Holds)], vec![]);
    report.properties[0].verdict = None;
    assert_eq!(fails(&report), [true, false]);
}

#[test]
fn an_incomplete_run_fails_and_claims_nothing() {
    let mut report = run(vec![], vec![]);
    report.mark_incomplete("the disk is full");
    assert_eq!(fails(&report), [true, true]);
    assert_eq!((report.properties[0].t_mon, report.properties[0].verdict), (None, Some(Unknown)));
}

#[test]
fn levels_parse_from_their_names() {
    assert_eq!(
        ["warning", "violation", "never"].map(|name| name.parse::<FailOn>().unwrap()),
        FailOn::ALL
    );
    assert_eq!(
        "error".parse::<FailOn>().unwrap_err(),
        "`error` is not `warning`, `violation` or `never`"
    );
}
