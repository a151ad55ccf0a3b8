use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use heddle_core::action::Kind;
use heddle_options::{
    Error, FailOn, Kinds, Mode, Options, Overflow, has_process_id, literal_template,
};
use heddle_report::Target;

const EVERYTHING: &str = "spec=a.toml,spec=has-next,report=r-%p.json,report=r.html,\
    record=%t.trace,mode=sync,predict=true,\
    include=a.*+b..*,include=c.D++e.F,exclude=a.G$H,sync=threads+locks,\
    fields=a.B+.ready,sync-sites=a.B.<init>+a.B.run,atomic-access=true,memory=1.5g,overflow=drop,\
    fail-on=violation,suppress=ok.toml,interval=1m,metrics=[::1]:0,collect=/tmp/x";

fn parse(text: &str) -> Options {
    Options::parse(text).unwrap()
}

fn strings(items: &[&str]) -> Vec<String> {
    items.iter().map(|&item| item.into()).collect()
}

#[test]
fn every_option_is_read_and_written() {
    let expected = Options {
        specs: strings(&["a.toml", "has-next"]),
        reports: vec!["r-%p.json".into(), "r.html".into()],
        record: Some("%t.trace".into()),
        mode: Some(Mode::Sync),
        predict: Some(true),
        include: strings(&["a.*", "b..*", "c.D+", "e.F"]),
        exclude: strings(&["a.G$H"]),
        sync: Some(Kinds::from_iter([Kind::Threads, Kind::Locks])),
        fields: strings(&["a.B+.ready"]),
        sync_sites: strings(&["a.B.<init>", "a.B.run"]),
        atomic_access: Some(true),
        memory: Some(3 << 29),
        overflow: Some(Overflow::Drop),
        fail_on: Some(FailOn::Violation),
        suppress: Some("ok.toml".into()),
        interval: Some(Duration::from_secs(60)),
        metrics: Some("[::1]:0".into()),
        collect: Some("/tmp/x".into()),
    };
    assert_eq!(parse(EVERYTHING), expected);
    assert_eq!(parse(&expected.to_string()), expected);
}

#[test]
fn defaults_apply_to_what_is_not_given() {
    let options = parse(" ,");
    assert_eq!(options.to_string(), "");
    assert_eq!((options.mode(), options.overflow()), (Mode::Async, Overflow::Block));
    assert_eq!((options.memory(), options.atomic_access()), (256 << 20, false));
    for kind in Kind::ALL {
        assert_eq!(options.kinds().contains(kind), kind != Kind::Fields);
    }
}

#[test]
fn values_have_several_spellings() {
    for (one, other) in [
        ("memory=64m", "memory=67108864"),
        ("memory=256MiB", "memory=262144k"),
        ("memory=1g", "memory=1024MB"),
        ("interval=5", "interval=5s"),
        ("interval=0.5s", "interval=500ms"),
        ("metrics=9464", "metrics=127.0.0.1:9464"),
        ("sync=all", "sync=default+fields"),
        ("atomic-access", "atomic-access=true"),
        ("spec=a b=c", "spec=a%20b%3dc"),
        ("mode=sync,mode=sync", "mode=sync"),
    ] {
        assert_eq!(parse(one), parse(other));
    }
}

#[test]
fn naming_a_field_switches_its_kind_on_and_declared_edges_never_go_off() {
    let kinds = parse("sync=none,fields=a.B.c").kinds();
    let on: Vec<_> = Kind::ALL.into_iter().filter(|&kind| kinds.contains(kind)).collect();
    assert_eq!(on, [Kind::Fields, Kind::Declared]);
}

#[test]
fn errors_name_the_cause() {
    for (text, message) in [
        ("reprot=a.json", "unknown option `reprot`: did you mean `report`?"),
        ("--fail_on=never", "did you mean `fail-on`?"),
        ("colour=red", "expected one of spec, report, record"),
        ("sync=threads,locks", "A comma ends a value"),
        ("spec", "needs a value, as in `spec=cart.toml`"),
        ("report=", "needs a value"),
        ("sync=threads+lock", "for `sync`: did you mean `locks`?"),
        ("sync=declared", "expected one of threads"),
        ("fail-on=warnings", "did you mean `warning`?"),
        ("mode=sync,mode=async", "given twice"),
        ("memory=256", "the least that Heddle works in"),
        ("memory=-1g", "expected a size"),
        ("memory=12x", "the unit k, m or g"),
        ("memory=99999999999999999999g", "more than a process can address"),
        ("interval=0", "between 10ms and a year"),
        ("metrics=65536", "a port up to 65535"),
        ("metrics=::1:80", "expected a host"),
        ("include=+a", "joined with +"),
        ("sync-sites=run", "such as shop.Cart.add"),
        ("spec=%FF", "not UTF-8"),
    ] {
        let error = Options::parse(text).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn any_path_survives_and_needs_no_quotes() {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes = b"%%%2C5pt,= '\"\\$@{\n\xc3\xa9\xff/";
    for _ in 0..5000 {
        let path = (0..random.usize(1..12)).map(|_| *random.choice(bytes).unwrap()).collect();
        let path = PathBuf::from(OsString::from_vec(path));
        let options = Options { record: Some(literal_template(&path)), ..Options::default() };
        let text = options.to_string();
        assert!(text.chars().all(|c| c.is_ascii_alphanumeric() || "=%/".contains(c)), "{text}");
        assert_eq!(Target::expand(&parse(&text).record.unwrap()), path);
    }
}

#[test]
fn damaged_options_are_refused_or_mean_what_they_print() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..3000 {
        let mut text: Vec<char> = EVERYTHING.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text[at] = *random.choice(&['%', ',', '=', '+', '.', ':', '9', ' ', 'é']).unwrap();
        }
        if let Ok(options) = Options::parse(&String::from_iter(text)) {
            assert_eq!(parse(&options.to_string()), options);
        }
    }
}

#[test]
fn a_doubled_percent_sign_starts_no_process_id() {
    assert!(has_process_id(Path::new("%%%p/t")) && !has_process_id(Path::new("%%p-%t")));
}

#[test]
fn a_run_and_an_arg_line_combine_in_either_order() {
    let run = parse("collect=/d,spec=a,mode=sync");
    let project = parse("spec=b,spec=a,mode=async,report=r.json,memory=1g");
    let both = parse("collect=/d,spec=a,spec=b,mode=sync,report=r.json,memory=1g");
    assert_eq!(run.combine(&project), Ok(both.clone()));
    assert_eq!(project.combine(&run), Ok(both));
    let with_default = parse("collect=/d,spec=thread-safety,spec=b");
    assert_eq!(parse("collect=/d").combine(&parse("spec=b")), Ok(with_default));
    assert_eq!(project.combine(&project), Err(Error::AgentGivenTwice));
    assert_eq!(run.combine(&parse("collect=/outer")), Err(Error::AgentGivenTwice));
}
