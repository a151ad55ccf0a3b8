//! A trace as the probes would write it, and as the analysis thread would read it.

use heddle_core::action::{ObjectId, Sink, ThreadId};
use heddle_wire::{Encoder, Merger};

use crate::workloads::{Step, THREADS, replay};

pub struct Streams {
    encoder: Encoder,
    barriers: Vec<Barrier>,
}

/// Ids that are freed once each stream has been read up to its end here.
struct Barrier {
    ends: [usize; THREADS as usize],
    dead: Vec<ObjectId>,
}

impl Streams {
    pub fn new(steps: &[Step]) -> Self {
        let (mut encoder, mut barriers) = (Encoder::new(), Vec::new());
        let freed =
            |step: &Step| if let Step::Free(id) = *step { Some(ObjectId(id)) } else { None };
        for round in steps.chunk_by(|a, b| freed(a).is_none() || freed(b).is_some()) {
            replay(round, &mut encoder);
            let ends = std::array::from_fn(|id| encoder.words(ThreadId(id as u32)).len());
            barriers.push(Barrier { ends, dead: round.iter().filter_map(freed).collect() });
        }
        Streams { encoder, barriers }
    }

    pub fn drain(&self, sink: &mut impl Sink) {
        let (mut merger, mut positions) = (Merger::new(), [0; THREADS as usize]);
        for Barrier { ends, dead } in &self.barriers {
            while positions != *ends {
                for (id, (position, &end)) in (0..).zip(positions.iter_mut().zip(ends)) {
                    if *position < end {
                        let words = &self.encoder.words(ThreadId(id))[*position..end];
                        let fed = merger.feed(ThreadId(id), words, sink).expect("encoded records");
                        *position += fed.consumed;
                    }
                }
            }
            dead.iter().for_each(|&id| merger.free(id, sink));
        }
    }
}
