//! The planner's settings and shared tables, and its walk over a class.

use std::sync::atomic::{AtomicU32, Ordering};

use dashmap::{DashMap, DashSet};
use heddle_core::names::{Definition, Location};
use heddle_options::collect::Reach;
use heddle_options::{Kinds, Options};
use heddle_spec::{FieldPattern, Scope, Spec};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::checks::Checks;
use crate::classfile::{ClassFile, Member};
use crate::hierarchy::Hierarchy;
use crate::included::Included;
use crate::meter::{Meter, Share};
use crate::numbers::{FIRST, Mark};
use crate::probes::{self, Probes};
use crate::relations::Relations;
use crate::rules::{Hook, Rules};
use crate::select::{self, Watches};
use crate::state::{Bound, Given};
use crate::{ClassSource, Error, Image, LoaderId, Loss, Plan, Result, Sites, TypeTests};

/// Shared by all threads that load classes.
pub struct Planner {
    pub sites: Sites,
    pub checks: Checks,
    pub relations: Relations,
    pub(crate) kinds: Kinds,
    pub(crate) scope: Scope,
    pub(crate) fields: Vec<FieldPattern>,
    pub(crate) sync_sites: FxHashSet<String>,
    /// The feature version.
    pub(crate) jdk: u32,
    pub(crate) watches: Watches,
    pub(crate) rules: Rules,
    pub(crate) probes: Probes,
    pub meter: Meter,
    pub(crate) bound: Bound,
    pub(crate) given: Given,
    pub(crate) hierarchy: Hierarchy,
    type_tests: TypeTests,
    included: Included,
    /// The JDK's classes with rows that have been planned.
    planned: DashSet<Box<str>, FxBuildHasher>,
    indexes: DashMap<LoaderId, (FxHashMap<String, u32>, Share), FxBuildHasher>,
    last_index: [AtomicU32; 3],
}

/// A class on its way into the JVM.
pub struct Class<'a> {
    pub bytes: &'a [u8],
    pub loader: LoaderId,
    pub source: &'a dyn ClassSource,
    /// Whether it is not the user's own.
    pub library: bool,
    /// For the hidden class behind a method reference: where the reference is written.
    pub written_at: Option<Location>,
}

/// The tables of the probes that are indexed by a name as one loader resolves it.
#[derive(Clone, Copy)]
pub enum Table {
    Inits,
    Offsets,
    Receivers,
}

impl Planner {
    /// The size of the table in `Offsets.java`, less its flag.
    const MAX_INDEX: u32 = (1 << 23) - 1;

    /// `runtime` is the Java half's class files.
    pub fn new<'a>(
        options: &Options,
        specs: &[Spec],
        runtime: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Planner> {
        Self::with_probes(options, specs, Checks::new(options, specs), Probes::new(runtime)?)
    }

    /// One with the same rules, that has planned nothing.
    pub(crate) fn blank(&self, image: &Image) -> Result<Planner> {
        let options = Options { sync: Some(self.kinds), ..Options::default() };
        let mut blank = Self::with_probes(&options, &[], self.checks, self.probes.clone())?;
        blank.set_jdk(self.jdk, image.packages());
        Ok(blank)
    }

    fn with_probes(
        options: &Options,
        specs: &[Spec],
        checks: Checks,
        probes: Probes,
    ) -> Result<Planner> {
        let scope = options.scope()?;
        let mut type_tests = TypeTests::new();
        let kinds = options.kinds();
        let meter = Meter::default();
        Ok(Planner {
            sites: Sites::new(&meter),
            checks,
            relations: Relations::new(specs),
            kinds,
            included: Included::new(&scope),
            planned: DashSet::default(),
            scope,
            fields: options.field_patterns()?,
            sync_sites: options.sync_sites.iter().cloned().collect(),
            jdk: 0,
            watches: Watches::new(specs, &mut type_tests),
            rules: Rules::built_in(kinds, checks)?,
            probes,
            bound: Bound::new(specs),
            given: Given::default(),
            hierarchy: Hierarchy::new([], &meter),
            type_tests,
            indexes: DashMap::default(),
            last_index: [const { AtomicU32::new(FIRST) }; _],
            meter,
        })
    }

    /// Says which JDK is running: its feature version, and its packages with slashes.
    pub fn set_jdk<'a>(&mut self, version: u32, packages: impl IntoIterator<Item = &'a str>) {
        self.jdk = version;
        self.hierarchy = Hierarchy::new(packages, &self.meter);
    }

    pub fn is_jdk(&self, class: &str) -> bool {
        self.hierarchy.is_jdk(class)
    }

    /// Whether the class is JDK machinery, whose own monitors and volatile fields give no edges.
    pub fn is_quiet(&self, class: &str) -> bool {
        self.is_jdk(class) && self.rules.is_quiet(class)
    }

    /// Whether the class is a library's machinery, for whose volatile fields the rules stand.
    pub fn is_modelled(&self, class: &str) -> bool {
        self.rules.is_modelled(class)
    }

    /// False if the probes run the class's code, so that it must have none.
    pub fn may_touch(&self, class: &str) -> bool {
        !self.rules.is_untouchable(class)
    }

    /// False if a glance shows that the class needs no probe.
    pub fn may_change(&self, class: &str, bytes: &[u8]) -> bool {
        self.may_rewrite(class) || self.may_touch(class) && select::may_call_clone(bytes)
    }

    /// False if the name alone shows that none of the class's actions is watched.
    pub fn may_rewrite(&self, class: &str) -> bool {
        self.may_touch(class)
            && (!self.is_quiet(class)
                || self.rules.names(class)
                || self.checks.relations && self.scope.contains(class, true)
                || self.watches.reach(&self.scope, class, true))
    }

    /// `None` if the class needs no probe.
    pub fn plan(&self, class: &Class) -> Result<Option<Plan>> {
        let file = ClassFile::parse(class.bytes)?;
        let view = self.hierarchy.view(class.loader, class.source);
        if class.written_at.is_none() {
            view.learn(&file);
        }
        // Another agent can hand back what it saw of a class after the rewriter.
        if file.pool.classes().any(probes::is_runtime) {
            return Ok(None);
        }
        let methods = select::methods(self, class, &file, &view)?;
        if class.written_at.is_none() && self.is_jdk(file.name()) && self.has_rows(file.name()) {
            self.rules.note_class(file.name());
            self.planned.insert(file.name().into());
        }
        if methods.is_empty() {
            return Ok(None);
        }
        Ok(Some(Plan {
            class: file.name().to_owned(),
            methods,
            mark: Mark::for_class(class.bytes)?,
        }))
    }

    /// Whether the rules name the class.
    pub fn has_rows(&self, class: &str) -> bool {
        self.rules.names(class)
    }

    /// Whether a class of the JDK that has rows has been planned.
    pub fn has_planned(&self, class: &str) -> bool {
        self.planned.contains(class)
    }

    /// Whether `data-race` watches the code and the fields of a class.
    pub(crate) fn watches_races(&self, class: &str, library: bool) -> bool {
        self.checks.data_race
            && !self.is_jdk(class)
            && self.scope.contains(class, false)
            && !(library && self.scope.include.is_empty())
    }

    /// Says that the JVM has a class of this name.
    pub fn note_loaded(&self, class: &str) {
        self.included.note(class, self.is_jdk(class));
    }

    /// What `include` has come to so far.
    pub fn reach(&self) -> Reach {
        self.included.reach()
    }

    pub(crate) fn hooks(&self) -> Vec<Hook<'_>> {
        self.rules.hooks(self.jdk, |class| self.is_jdk(class))
    }

    /// The files and lines of the rules that no class planned so far has had a use for.
    pub fn unused_rows(&self) -> impl Iterator<Item = &str> {
        self.rules.unused()
    }

    /// Says that one loader's classes mean another loader's class by this name.
    pub fn introduce(&self, class: &str, from: LoaderId, to: LoaderId) {
        self.hierarchy.share(class, from, to);
    }

    /// Settles a match that a plan left to the running program. The member's class is loaded by
    /// now, and its supertypes have been [introduced](Self::introduce) to its loader.
    pub fn answer(
        &self,
        question: i32,
        member: Member,
        loader: LoaderId,
        source: &dyn ClassSource,
    ) -> bool {
        self.watches.answer(question, &self.hierarchy.view(loader, source), member)
    }

    /// Lists a class or a method in the report as left without some of its probes.
    pub fn skip(&self, what: &str, cause: &str, loss: Loss) {
        let effect = match loss {
            Loss::Actions => {
                "its events and its synchronization are not seen, so findings may be missing or false"
            }
            Loss::BuiltInChecks => "the built-in checks do not see the calls in it",
            Loss::PossibleEvents => "events may be missing there",
            Loss::PossibleEdges => "the order may be inexact there",
        };
        self.sites.define(Definition::Skipped {
            what: what.replace('/', "."),
            reason: format!("{cause}; {effect}"),
            loses_actions: loss == Loss::Actions,
        });
    }

    pub fn type_tests(&self) -> &TypeTests {
        &self.type_tests
    }

    /// Says that a loader's source can now find more class files than it could so far.
    pub fn look_again(&self, loader: LoaderId) {
        self.hierarchy.forget_missing(loader);
    }

    /// The memory of its tables, roughly, in constant time.
    pub fn bytes(&self) -> usize {
        self.meter.bytes()
    }

    /// Frees what was kept for a loader that has been collected.
    pub fn forget(&self, loader: LoaderId) {
        self.hierarchy.forget(loader);
        self.given.forget(loader);
        self.sites.forget(loader);
        self.indexes.remove(&loader);
    }

    pub(crate) fn index(&self, table: Table, loader: LoaderId, name: &str) -> Result<i32> {
        let key = format!("{}{name}", table as u8);
        let last = &self.last_index[table as usize];
        let next = || {
            let more = |last| (last < Self::MAX_INDEX).then_some(last + 1);
            last.fetch_update(Ordering::Relaxed, Ordering::Relaxed, more).unwrap_or(u32::MAX)
        };
        let new = || (FxHashMap::default(), self.meter.share(0));
        let (indexes, share) = &mut *self.indexes.entry(loader).or_insert_with(new);
        let index = indexes.entry(key).or_insert_with_key(|key| {
            share.add(size_of::<(String, u32)>() + key.len());
            next()
        });
        match *index {
            u32::MAX => Err(Error::TooMany(Self::MAX_INDEX, "references to fields and classes")),
            index => Ok(index as i32),
        }
    }
}
