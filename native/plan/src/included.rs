//! Whether each `include` has matched a class, since a misspelt one leaves nothing to find.

use std::sync::atomic::{AtomicBool, Ordering};

use dashmap::DashSet;
use heddle_options::collect::Reach;
use heddle_spec::{Scope, TypePattern};
use rustc_hash::FxBuildHasher;

const MAX_PACKAGES: usize = 1 << 12;

pub struct Included {
    patterns: Vec<(TypePattern, AtomicBool)>,
    /// Those outside the JDK, while a pattern has yet to match.
    packages: DashSet<Box<str>, FxBuildHasher>,
}

impl Included {
    pub fn new(scope: &Scope) -> Included {
        let patterns = scope.include.iter().map(|it| (it.clone(), AtomicBool::new(false)));
        Included { patterns: patterns.collect(), packages: DashSet::default() }
    }

    pub fn note(&self, class: &str, in_jdk: bool) {
        let mut waiting = false;
        for (pattern, matched) in self.patterns.iter().filter(|it| !it.1.load(Ordering::Relaxed)) {
            waiting = true;
            if (!in_jdk || pattern.is_anchored()) && pattern.encloses(class) {
                matched.store(true, Ordering::Relaxed);
            }
        }
        if let Some((package, _)) = class.rsplit_once('/').filter(|_| waiting && !in_jdk)
            && !self.packages.contains(package)
            && self.packages.len() < MAX_PACKAGES
        {
            self.packages.insert(package.into());
        }
    }

    pub fn reach(&self) -> Reach {
        let unmatched = self.patterns.iter().filter(|it| !it.1.load(Ordering::Relaxed));
        Reach {
            unmatched: unmatched.map(|(pattern, _)| pattern.to_string()).collect(),
            packages: self.packages.iter().map(|package| package.replace('/', ".")).collect(),
        }
    }
}
