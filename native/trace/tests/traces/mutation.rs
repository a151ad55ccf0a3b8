//! No damage makes a reader, or anything behind it, panic or hang.

use fastrand::Rng;
use heddle_spec::Spec;
use heddle_trace::stats::Stats;
use heddle_trace::{Export, Filter};

use crate::support::*;
use crate::{generate, import};

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>) {
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(1..12));
        let with = match rng.u8(..6) {
            0 => vec![],
            1 => bytes[at..end].repeat(2),
            2 => vec![0xff, 0xff, 0xff, 0xff, 0x0f],
            3 => vec![rng.choice(*b"|(),\n\r\0\"").unwrap()],
            _ => {
                bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << rng.u8(..8));
                continue;
            }
        };
        bytes.splice(at..end, with);
    }
}

/// Returns whether the trace still read as complete.
fn exercise(seed: u64, bytes: &[u8], specs: &[Spec]) -> bool {
    let filter = Filter::default();
    let Ok(report) = check_under(bytes, specs, &filter) else { return false };
    let mut trace = open(bytes).unwrap();
    match [Export::JsonLines, Export::Std, Export::Dot, Export::Perfetto].get(seed as usize % 5) {
        Some(&format) => _ = trace.export(specs, &filter, format, &mut Vec::new()).unwrap(),
        None => assert_eq!(
            Stats::of(&mut trace, specs, &filter, true).unwrap().complete,
            report.complete
        ),
    }
    report.complete
}

#[test]
fn imported_traces() {
    let specs = specs(&[RACE]);
    let utf16 = import::STD.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for original in [import::STD.into(), utf16, import::rapid_bin()] {
        let whole = (0..500).filter(|&seed| {
            let mut bytes: Vec<u8> = original.clone();
            mutate(&mut Rng::with_seed(seed), &mut bytes);
            exercise(seed, &bytes, &specs)
        });
        assert!((1..500).contains(&whole.count()));
    }
}

/// The checksums are made to fit, so that the damage reaches the records and the analysis.
#[test]
fn recorded_traces() {
    let specs = specs(&[RACE, ITERATION]);
    let originals =
        [crate::recorded::VERSION_1.to_vec(), generate::run(4, &specs, 80).record(&specs)];
    let whole = (0..1000).filter(|&seed| {
        let mut rng = Rng::with_seed(seed);
        let (preamble, mut rest) = originals[rng.usize(..2)].split_at(12);
        let mut blocks = Vec::new();
        while let Some((length, after)) = rest.split_first_chunk() {
            let (block, after) = after[4..].split_at(u32::from_le_bytes(*length) as usize);
            blocks.push(block.to_vec());
            rest = after;
        }
        let victim = rng.usize(..blocks.len());
        mutate(&mut rng, &mut blocks[victim]);

        let mut bytes = preamble.to_vec();
        for block in blocks {
            let length = (block.len() as u32).to_le_bytes();
            let checksum = crc32fast::hash(&[&length[..], &block].concat());
            bytes.extend([&length[..], &checksum.to_le_bytes(), &block].concat());
        }
        exercise(seed, &bytes, &specs)
    });
    assert!((1..1000).contains(&whole.count()));
}
