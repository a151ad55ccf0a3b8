//! Patterns over types and members in AspectJ's spelling, matched against the JVM's internal forms.
//!
//! Matching runs for every member reference of every loaded class, so it never allocates.

mod glob;
mod member;
mod types;

pub use member::{FieldPattern, MethodPattern};
pub use types::TypePattern;

/// The classes in whose code events are taken.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    pub include: Vec<TypePattern>,
    pub exclude: Vec<TypePattern>,
}

impl Scope {
    /// Whether the class with this internal name is in scope. Without an `include`, every class is
    /// but the JDK's own.
    pub fn contains(&self, class: &str, in_jdk: bool) -> bool {
        let any = |patterns: &[TypePattern]| patterns.iter().any(|p| p.encloses(class));
        let included = match (self.include.is_empty(), in_jdk) {
            (true, _) => !in_jdk,
            (false, false) => any(&self.include),
            // `*` and `*..*Impl` are not meant to pull the JDK in.
            (false, true) => self.include.iter().any(|p| p.is_anchored() && p.encloses(class)),
        };
        included && !any(&self.exclude)
    }

    /// False if it plainly has no class of the packages `java.*`.
    pub fn may_reach_java(&self) -> bool {
        self.include.iter().any(|p| p.is_anchored() && p.may_start_with("java/"))
    }
}
