//! Samples of call stacks, in bounded space.

use std::sync::Arc;

use heddle_core::action::SiteId;
use heddle_core::names::Location;
use rustc_hash::FxHashMap;

/// The size of one generation of samples. Two are kept, and as much as both for findings.
const GENERATION_BYTES: usize = 2 << 20;
const THREADS_PER_SITE: usize = 8;
const DEPTH: usize = 64;

/// Keeps the latest samples, and for good those that findings show.
#[derive(Default)]
pub struct Stacks {
    young: Generation,
    old: Generation,
    /// For each site with a finding, the threads that findings name, each with its best sample.
    wanted: FxHashMap<SiteId, Vec<(u64, Option<Sample>)>>,
    wanted_bytes: usize,
}

#[derive(Clone)]
pub struct Sample {
    thread_serial: u64,
    pub frames: Arc<[Location]>,
    bytes: usize,
}

#[derive(Default)]
struct Generation {
    /// Oldest first.
    sites: FxHashMap<SiteId, Vec<Sample>>,
    bytes: usize,
}

impl Stacks {
    pub fn add(&mut self, site: SiteId, thread_serial: u64, mut frames: Vec<Location>) {
        frames.truncate(DEPTH);
        let bytes = 2 * size_of::<Sample>() + frames.iter().map(bytes_of).sum::<usize>();
        let sample = Sample { thread_serial, frames: frames.into(), bytes };
        for (thread, kept) in self.wanted.get_mut(&site).into_iter().flatten() {
            if *thread == thread_serial || kept.is_none() {
                keep(kept, &sample, &mut self.wanted_bytes);
            }
        }
        if self.young.bytes + bytes > GENERATION_BYTES {
            self.old = std::mem::take(&mut self.young);
        }
        self.young.add(site, sample);
    }

    /// From now on, a sample for this thread and site gives way only to a better one.
    pub fn want(&mut self, site: SiteId, thread_serial: u64) {
        let best = self.get(site, thread_serial).cloned();
        let threads = self.wanted.entry(site).or_default();
        if threads.iter().all(|&(thread, _)| thread != thread_serial) {
            let mut kept = None;
            if let Some(sample) = &best {
                keep(&mut kept, sample, &mut self.wanted_bytes);
            }
            threads.push((thread_serial, kept));
        }
    }

    /// The thread's own sample at the site, or else another thread's.
    pub fn get(&self, site: SiteId, thread_serial: u64) -> Option<&Sample> {
        let wanted = self.wanted.get(&site).into_iter().flatten().flat_map(|(_, kept)| kept);
        let recent = [&self.young, &self.old].map(|generation| generation.sites.get(&site));
        let samples = wanted.chain(recent.into_iter().flatten().flat_map(|s| s.iter().rev()));
        samples.min_by_key(|sample| sample.thread_serial != thread_serial)
    }

    pub fn bytes(&self) -> usize {
        self.young.bytes + self.old.bytes + self.wanted_bytes
    }
}

impl Generation {
    fn add(&mut self, site: SiteId, sample: Sample) {
        let samples = self.sites.entry(site).or_default();
        let same = samples.iter().position(|other| other.thread_serial == sample.thread_serial);
        if let Some(index) = same.or((samples.len() == THREADS_PER_SITE).then_some(0)) {
            self.bytes -= samples.remove(index).bytes;
        }
        self.bytes += sample.bytes;
        samples.push(sample);
    }
}

fn keep(kept: &mut Option<Sample>, sample: &Sample, total: &mut usize) {
    let after = *total + sample.bytes - kept.as_ref().map_or(0, |old| old.bytes);
    if after <= 2 * GENERATION_BYTES {
        *total = after;
        *kept = Some(sample.clone());
    }
}

fn bytes_of(frame: &Location) -> usize {
    let file = frame.file.as_ref().map_or(0, String::len);
    size_of::<Location>() + frame.class.len() + frame.method.len() + file
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(method: &str) -> Vec<Location> {
        vec![Location { method: method.into(), ..Location::default() }; 40]
    }

    fn method(stacks: &Stacks, site: u32, thread: u64) -> Option<&str> {
        stacks.get(SiteId(site), thread).map(|sample| sample.frames[0].method.as_str())
    }

    #[test]
    fn a_thread_gets_its_own_sample_or_else_any() {
        let mut stacks = Stacks::default();
        stacks.add(SiteId(1), 10, frames("ten"));
        stacks.add(SiteId(1), 11, frames("eleven"));
        assert_eq!(method(&stacks, 1, 10), Some("ten"));
        assert_eq!(method(&stacks, 1, 12), Some("eleven"));
        assert_eq!(method(&stacks, 2, 10), None);
    }

    #[test]
    fn a_flood_of_samples_is_bounded_and_spares_findings() {
        let mut stacks = Stacks::default();
        stacks.add(SiteId(0), 1, frames("before"));
        stacks.add(SiteId(1), 1, frames("unwanted"));
        stacks.want(SiteId(0), 1);
        stacks.want(SiteId(0), 2);
        stacks.add(SiteId(0), 2, frames("after"));
        for n in 3..3000 {
            stacks.add(SiteId(n), 1, frames("flood"));
            stacks.add(SiteId(0), n.into(), frames("flood"));
        }
        assert!(stacks.bytes() <= 3 * GENERATION_BYTES);
        assert_eq!(method(&stacks, 0, 1), Some("before"));
        assert_eq!(method(&stacks, 0, 2), Some("after"));
        assert_eq!(method(&stacks, 1, 1), None);
    }
}
