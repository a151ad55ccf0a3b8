use heddle_trace::{Ending, Error, Filter, Format, Trace};

use crate::recorded::Pipe;
use crate::support::*;

/// Fork and join order `V1`, and the lock `V2`. Only the last write of `V3` races.
pub const STD: &str = "\
T0|w(V1)|1
T0|fork(T1)|2
T1|begin|0
T1|r(V1)|3
T1|acq(L1)|4
T1|acq(L1)|4
T1|w(V2)|5
T1|rel(L1)|6
T1|rel(L1)|6
T0|acq(L1)|7
T0|w(V2)|8
T0|rel(L1)|9
T1|w(V3)|10
T0|w(V3)|11
T0|join(T1)|12
T0|w(V1)|13
";

/// [`STD`] as RapidBin.
pub fn rapid_bin() -> Vec<u8> {
    let operations = ["acq", "rel", "r", "w", "fork", "join", "begin"];
    let mut bytes = vec![0, 2, 0, 0, 0, 2, 0, 0, 0, 4];
    bytes.extend((STD.lines().count() as u64).to_be_bytes());
    for line in STD.lines() {
        let fields: Vec<_> = line.split(['|', '(', ')']).collect();
        let number =
            |field: &str| field.trim_start_matches(['T', 'L', 'V']).parse::<u64>().unwrap();
        let operation = operations.iter().position(|&name| name == fields[1]).unwrap() as u64;
        let (operand, location) = (number(fields[2]), number(fields[fields.len() - 1]));
        bytes.extend(
            (number(fields[0]) | operation << 10 | operand << 14 | location << 48).to_be_bytes(),
        );
    }
    bytes
}

#[test]
fn the_race_is_found_and_named() {
    let report = check(STD, &specs(&[RACE]));
    let (property, warning) = (&report.properties[0], &report.properties[0].warnings[0]);
    assert!(report.complete);
    assert_eq!((report.trace.threads, property.unordered_events), (2, 1));
    assert_eq!((&*warning.first.thread, warning.first.location.line), ("T1", Some(10)));
    assert_eq!((&*warning.second.thread, warning.second.location.line), ("T0", Some(11)));
    assert_eq!(warning.objects[0].value, "V3");
}

#[test]
fn every_way_of_saving_it_reads_alike() {
    let specs = specs(&[RACE]);
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (marked, crlf) = (format!("\u{feff}{STD}"), STD.replace('\n', "\r\n"));
    let expected = replay(STD.as_bytes(), &specs).unwrap();
    let variants: [Vec<u8>; 10] = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        utf16(STD, u16::to_be_bytes),
        marked.into(),
        crlf.into(),
        STD.replace('\n', "\r").into(),
        STD.trim_end().into(),
        STD.replace('|', " | ").replace('\n', "\t\n\n").into(),
        rapid_bin(),
    ];
    for bytes in variants {
        assert_eq!(replay(&bytes, &specs).unwrap(), expected);
        let mut piped = Log::default();
        let ending =
            Trace::open(Pipe(&bytes)).unwrap().replay(&specs, &Filter::default(), &mut piped);
        assert_eq!((piped, ending.unwrap()), expected);
    }
    assert_eq!(open(&rapid_bin()).unwrap().format(), Format::RapidBin);
}

#[test]
fn a_bad_line_is_named_by_its_number() {
    let long = format!("T0|w({})|1", "v".repeat(300_000));
    for (line, cause) in [
        ("T0|w(V1)", "expected thread|operation(operand)|location"),
        ("|w(V1)|1", "expected thread|operation(operand)|location"),
        ("T0|w(V1|1", "parentheses"),
        ("T0|w(V1)|1T0|w(V1)|1", "more than three fields"),
        ("T0|acq|1", "`acq` lacks its operand"),
        ("T0|w()|1", "`w` lacks its operand arg0"),
        (&long, "longer than 256 KiB"),
    ] {
        let text = format!("T0|w(V1)|1\r\n\r\n{line}\r\nT1|w(V1)|2\r\n");
        let report = check(&text, &specs(&[RACE]));
        let reason = &report.incomplete_reasons[0];
        assert!(reason.contains("line 3 (byte offset 14)") && reason.contains(cause), "{reason}");
        assert_eq!((report.complete, report.properties[0].events["w"]), (false, 1));
    }
}

#[test]
fn other_files_are_refused() {
    let error = |bytes: &[u8]| replay(bytes, &specs(&[RACE])).unwrap_err();
    assert!(matches!(error(b""), Error::Empty));
    assert!(matches!(error(b"\xef\xbb\xbf\n \n"), Error::Empty));
    assert!(matches!(error(b"{\"format\": 1}"), Error::Unknown(_)));
    assert!(error(b"\x1f\x8b\x08").to_string().contains("gzip"));
    assert!(!error(b"\x1b[2Jhello").to_string().contains('\x1b'));
}

#[test]
fn damaged_rapid_bin_is_read_as_far_as_it_is_whole() {
    let whole = rapid_bin();
    let (mut endless, mut unknown) = (whole.clone(), whole.clone());
    endless[13] = 0xff;
    unknown[18 + 8 * 2 + 6] |= 0x3c;
    for (bytes, offset, cause) in [
        (&whole[..18 + 8 * 5 + 3], 18 + 8 * 5, "after 5 of its 16 events"),
        (&endless, whole.len(), "after 16 of"),
        (&unknown, 18 + 8 * 2, "no operation 15"),
        (&[&whole[..], &[0]].concat(), whole.len(), "more data"),
    ] {
        let Ending::Damaged(damage) = replay(bytes, &specs(&[RACE])).unwrap().1 else {
            panic!("{cause} went unnoticed");
        };
        assert!(damage.offset == offset as u64 && damage.cause.contains(cause), "{damage}");
    }
}

#[test]
fn guards_read_operands_as_literals() {
    let specs = specs(&[r#"
        dependent = [["big", "named"]]
        events.big = { bind = { t = "thread" }, if = "arg1 > 10 && arg0 != null" }
        events.named = { bind = { t = "thread" }, if = 'arg0 == "cart" || arg0 == true' }
    "#]);
    let text = "A|big(x, 11)|0\nA|big(x,10.5)|0\nA|big(x,9)|0\nA|big(null,11)|0\nA|big(x)|0\n\
                B|named(cart)|0\nB|named(true)|0\nB|named(\"cart\")|0\nB|named(cat)|0\n";
    let property = &check(text, &specs).properties[0];
    assert_eq!((property.events["big"], property.events["named"]), (2, 3));
    assert!(property.ordered, "each thread has its own slice");
}

#[test]
fn a_guard_that_needs_the_jvm_is_an_error() {
    let specs = specs(&["dependent = [['w', 'w']]\nevents.w.if = '!holdsLock(arg0)'"]);
    assert!(check(STD, &specs).incomplete_reasons[0].contains("the `if` of `w`"));
}

#[test]
fn events_with_join_points_take_their_operands_in_order() {
    let text = "A|create(list,it)|shop.Cart.total(Cart.java:30)\nA|update(list)|Cart.java:18\nA|next(it)|loop\n";
    let violation = &check(text, &specs(&[ITERATION])).properties[0].violations[0];
    let created = &violation.history[0].location;
    assert_eq!((&*created.class, &*created.method, created.line), ("shop.Cart", "total", Some(30)));
    assert_eq!(violation.at.location.file.as_deref(), Some("loop"));
}
