use heddle_options::MIN_MEMORY;
use heddle_report::FailOn;

use super::*;

#[test]
fn a_panic_ends_the_analysis_and_holds_nobody_up() {
    console::capture_panics();
    let (options, specs) = (Options::default(), heddle_spec::load(&[]).unwrap());
    let planner = Arc::new(Planner::new(&options, &specs, []).unwrap());
    let outlet = Outlet { targets: Vec::new(), suppressions: None, fail_on: FailOn::Violation };
    let budget = Budget::new(MIN_MEMORY as usize);
    let analyst = Analyst::new(&options, budget, &specs, planner, outlet, None);
    let stream = analyst.capture.open().unwrap();

    analyst.step(&mut analyst.lock(), |_| panic!("first fault"));
    analyst.step(&mut analyst.lock(), |_| panic!("second fault"));

    // Far more than the buffers hold, and a position that is never reached: neither may wait.
    assert!((0..100_000).all(|_| analyst.capture.next_chunk(Some(&stream), 4096).is_some()));
    analyst.check(&stream, u64::MAX);
    let (report, _) = analyst.snapshot();
    assert!(!report.complete && report.properties.len() == specs.len());
    assert!(matches!(&report.incomplete_reasons[..], [only] if only.contains("first fault")));
    assert!(analyst.finish(0), "an incomplete run fails the gate");
}
