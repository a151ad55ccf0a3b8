use std::fs;

use heddle_report::{Finding, Report, Suppressions, Verdict::*};

use crate::support::*;

fn entry(keys: &str) -> Suppressions {
    load(Suppressions::load, format!("format = 1\n[[suppress]]\n{keys}\nreason = 'r'")).unwrap()
}

fn applied(keys: &str, mut report: Report) -> Report {
    entry(keys).apply(&mut report);
    report
}

#[test]
fn the_version_1_fixture_accepts_the_sample_in_every_encoding() {
    for bytes in encodings(&fs::read_to_string(fixture("suppressions-v1.toml")).unwrap()) {
        let mut report = Report { suppressions: Vec::new(), ..sample() };
        load(Suppressions::load, bytes).unwrap().apply(&mut report);
        assert_eq!(fails(&report), [false, false]);
        let uses: Vec<_> = report.suppressions.iter().map(|used| (used.line, used.count)).collect();
        assert_eq!(uses, [(3, 3), (9, 80), (13, 2), (18, 0)]);
        assert!(report.suppressions[1].reason.ends_with("café’s menu."));
        assert_eq!(report.properties[0].verdict, Some(OrderDependent), "the measurement stays");
    }
}

#[test]
fn entries_match_what_they_name() {
    let found = warning("next shop.Cart.total 31", "update shop.Cart$2.lambda$add$7 18", Holds);
    for (keys, expected) in [
        ("property = 'p'", true),
        ("property = 'q'", false),
        ("between = ['shop.Cart.total', '*']", true),
        ("between = ['*', 'shop.Cart.total']", true),
        ("between = ['shop.Cart.total', 'shop.Cart.total']", false),
        ("between = ['shop.Cart.tota', '*']", false),
        ("between = ['shop.Cart.tota?', 'shop.*']", true),
        ("between = ['next in shop.*', 'update in *']", true),
        ("between = ['update in shop.Cart.total', '*']", false),
        ("between = ['next*', '*']", false),
        ("between = ['shop.Cart$1.lambda$add$0', '*']", true),
        ("between = ['shop.Cart$N.lambda$add$N', '*']", true),
        ("between = ['shop.Cart$N.lambda$remove$N', '*']", false),
        ("property = 'q'\nbetween = ['*', '*']", false),
        ("at = '*'", false),
    ] {
        assert_eq!(entry(keys).accepts("p", Finding::Warning(&found)), expected, "{keys}");
    }
}

#[test]
fn generated_names_match_under_another_number() {
    for (then, now, expected) in [
        ("a.B.f$lambda$0", "a.B.f$lambda$12", true),
        ("a.B.f$lambda-0", "a.B.f$lambda-3", true),
        ("a.B.$anonfun$f$1", "a.B.$anonfun$f$2", true),
        ("a.B$$Lambda$14/0x0000a1.run", "a.B$$Lambda$9/0x00ff02.run", true),
        ("jdk.proxy1.$Proxy3.get", "jdk.proxy1.$Proxy21.get", true),
        ("a.BTest.runs in parallel", "a.BTest.runs in parallel", true),
        ("a.B1.f", "a.B2.f", false),
    ] {
        let found = violation(&format!("e {now} 1"), Violated);
        assert_eq!(
            entry(&format!("at = '{then}'")).accepts("p", Finding::Violation(&found)),
            expected,
            "{then}"
        );
    }
}

#[test]
fn a_verdict_is_accepted_only_with_all_its_causes() {
    let old = "between = ['A.old', '*']";
    for (other, expected) in
        [(Holds, [true, false]), (Unknown, [true, true]), (OrderDependent, [true, true])]
    {
        let warnings = vec![
            warning("a A.old 1", "b A.g 2", OrderDependent),
            warning("a A.new 3", "b A.g 2", other),
        ];
        assert_eq!(fails(&applied(old, run(warnings, vec![]))), expected, "{other:?}");
    }
    let mut report = run(vec![warning("a A.old 1", "b A.g 2", OrderDependent)], vec![]);
    assert_eq!(fails(&applied(old, report.clone())), [false, false]);
    report.properties[0].residual_verdict = Some(Unknown);
    assert_eq!(fails(&applied(old, report)), [true, true]);
}

#[test]
fn an_accepted_warning_covers_its_unlucky_runs_but_no_certain_violation() {
    for (verdict, expected) in [(OrderDependent, [false, false]), (Violated, [true, true])] {
        let report = run(
            vec![warning("a A.f 1", "b A.g 2", OrderDependent)],
            vec![violation("c A.h 3", verdict)],
        );
        assert_eq!(fails(&applied("between = ['A.f', 'A.g']", report)), expected, "{verdict:?}");
    }
}

#[test]
fn nothing_accepts_an_incomplete_run() {
    let mut report = sample();
    report.mark_incomplete("lost");
    assert_eq!(fails(&applied("property = '*'", report)), [true, true]);
}

#[test]
fn applying_twice_changes_nothing() {
    let once = applied("between = ['shop.*', '*']", sample());
    assert_eq!(applied("between = ['shop.*', '*']", once.clone()), once);
}

#[test]
fn an_empty_file_accepts_nothing() {
    let mut report = sample();
    load(Suppressions::load, "# none yet\n").unwrap().apply(&mut report);
    assert_eq!(report, sample());
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let entries = [
        "at = 'A.f'",
        "at = 'A.f'\nreason = ' '",
        "reason = 'r'",
        "betwen = ['A.f', '*']\nreason = 'r'",
        "between = ['A.f']\nreason = 'r'",
        "between = 'A.f'\nreason = 'r'",
        "between = ['A.f', '*']\nat = 'A.f'\nreason = 'r'",
        "reason = 'r'\nat = 'A.f(A.java:3)'",
        "at = 'A.f",
    ];
    let whole: [&[u8]; 4] = [
        b"format = 2\n[[accept]]",
        b"[[suppress]]\nat = 'A.f'\nreason = 'r'",
        b"[[supress]]",
        b"format = 1\n# caf\xe9",
    ];
    let files = entries.map(|keys| format!("format = 1\n[[suppress]]\n{keys}").into_bytes());
    let errors = files.iter().map(Vec::as_slice).chain(whole).map(|file| {
        format!(
            "{}\n  => {}\n\n",
            String::from_utf8_lossy(file),
            load(Suppressions::load, file).unwrap_err()
        )
    });
    check("suppression-errors.txt", &errors.collect::<String>());
}
