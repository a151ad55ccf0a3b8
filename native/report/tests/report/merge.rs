use heddle_report::{Report, Suppressions, Verdict::*};

use crate::support::*;

#[test]
fn one_report_merges_to_itself() {
    assert_eq!(Report::merge([sample()]), sample());
}

#[test]
fn counts_add() {
    let merged = Report::merge([sample(), sample()]);
    assert_eq!((merged.runs, merged.trace.threads, merged.trace.sync_actions), (2, 6, 2408));
    assert_eq!((merged.trace.sync_by_kind["threads"], merged.trace.skipped.len()), (8, 1));
    let [iterator, has_next, map, _] = &merged.properties[..] else {
        panic!("properties were not grouped")
    };
    assert_eq!((iterator.events["next"], iterator.slices, iterator.unordered_events), (6, 2, 6));
    assert_eq!(
        (iterator.warnings[0].count, has_next.violations[0].count, map.suppressed),
        (6, 4, 16)
    );
}

#[test]
fn counts_saturate() {
    let mut report = sample();
    report.properties[0].warnings[0].count = u64::MAX;
    assert_eq!(Report::merge([report, sample()]).properties[0].warnings[0].count, u64::MAX);
}

#[test]
fn warnings_group_by_lines_in_either_order_and_keep_the_best_example() {
    let mut from_jar = warning("a A.f 1", "b A.g 2", OrderDependent);
    from_jar.first.location.library = true;
    let mut in_test = warning("b A.g 2", "a A.f 1", Holds);
    in_test.first.test = Some("ATest.t".into());
    let elsewhere = warning("a A.f 1", "b A.g 3", Holds);

    let merged = Report::merge([
        run(vec![from_jar], vec![]),
        run(vec![elsewhere.clone(), in_test.clone()], vec![]),
    ]);
    (in_test.count, in_test.verdict) = (2, Some(OrderDependent));
    assert_eq!(merged.properties[0].warnings, [in_test, elsewhere]);
}

#[test]
fn the_worst_verdict_stands() {
    let ranked = [Holds, Unknown, OrderDependent, Violated];
    for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
        let runs =
            [a, b].map(|rank| run(vec![warning("a A.f 1", "b A.g 2", ranked[rank])], vec![]));
        assert_eq!(Report::merge(runs).properties[0].verdict, Some(ranked[a.max(b)]));
    }
}

#[test]
fn one_incomplete_run_withdraws_every_claim() {
    let mut lossy = Report::default();
    lossy.mark_incomplete("killed");
    let merged = Report::merge([run(vec![], vec![]), lossy.clone(), lossy]);
    assert_eq!((merged.complete, merged.incomplete_reasons), (false, vec!["killed".into()]));
    assert_eq!((merged.properties[0].t_mon, merged.properties[0].verdict), (None, Some(Unknown)));
}

#[test]
fn what_matched_anywhere_matched() {
    let mut other = sample();
    other.properties[0].events.extend([("clear".into(), 1), ("update".into(), 0)]);
    other.properties[0].never_matched = vec!["update".into()];
    other.suppressions[1].count = 1;
    other.suppressions[1].file = "/on/another/host.toml".into();
    let merged = Report::merge([sample(), other]);
    assert_eq!(merged.properties[0].never_matched, [""; 0]);
    assert_eq!(merged.properties[1].never_matched, ["has_next"]);
    assert_eq!(merged.unused_suppressions().count(), 0);
}

#[test]
fn a_merged_report_fails_exactly_when_one_of_its_parts_does() {
    let suppressions =
        load(Suppressions::load, "format = 1\n[[suppress]]\nbetween = ['A.f0', '*']\nreason = 'r'")
            .unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let parts = [(); 3].map(|()| {
            let warnings = (0..3).filter_map(|index| {
                let verdict = [Holds, Unknown, OrderDependent].get(random.usize(..8))?;
                Some(warning(&format!("a A.f{index} 1"), "b A.g 2", *verdict))
            });
            let mut report = run(warnings.collect(), vec![]);
            if random.u8(..20) == 0 {
                report.mark_incomplete("lost");
            }
            report
        });
        let mut suppressed_last = Report::merge(parts.clone());
        suppressions.apply(&mut suppressed_last);
        let parts = parts.map(|mut part| {
            suppressions.apply(&mut part);
            part
        });
        let expected = [0, 1].map(|gate| parts.iter().any(|part| fails(part)[gate]));
        let [a, b, c] = parts;
        let left = Report::merge([Report::merge([a.clone(), b.clone()]), c.clone()]);
        let right = Report::merge([c, Report::merge([b, a])]);
        assert_eq!([fails(&left), fails(&right), fails(&suppressed_last)], [expected; 3]);
        assert_eq!(left.properties[0].suppressed, suppressed_last.properties[0].suppressed);
    }
}
