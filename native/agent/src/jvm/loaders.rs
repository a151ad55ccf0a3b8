//! Numbers the class loaders, with JVMTI tags.

use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering};

use crossbeam_queue::SegQueue;
use heddle_plan::LoaderId;

use super::java::{Java, Ref};

#[derive(Default)]
pub struct Loaders {
    last: AtomicI64,
    tagging: Mutex<()>,
    freed: SegQueue<LoaderId>,
}

impl Loaders {
    pub fn note_freed(&self, tag: i64) {
        self.freed.push(LoaderId(tag as u64));
    }

    pub fn next_freed(&self) -> Option<LoaderId> {
        self.freed.pop()
    }

    pub fn id(&self, java: &Java, loader: Ref) -> LoaderId {
        if loader.non_null().is_none() {
            return LoaderId::BOOT;
        }
        // SAFETY: `loader` is valid.
        let tag = || unsafe { java.jvmti.get_tag(loader.0) }.unwrap_or(0);
        if tag() == 0 {
            let _once = self.tagging.lock();
            if tag() == 0 {
                // SAFETY: as above.
                let _ = unsafe {
                    java.jvmti.set_tag(loader.0, self.last.fetch_add(1, Ordering::Relaxed) + 1)
                };
            }
        }
        LoaderId(tag() as u64)
    }
}
