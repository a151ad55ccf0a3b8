//! Finds the hooks that the rules expect and the running JDK lacks.
//!
//! A hook may lie in a class that the program has not loaded. So before one is called absent, a
//! second planner tries those classes, from the JDK's image.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::rules::Hook;
use crate::{Class, ClassSource, Image, LoaderId, Loss, Planner, Result};

pub struct Audit {
    planner: Arc<Planner>,
    trial: Planner,
    /// The classes with rows that neither planner has had.
    untried: Vec<String>,
    /// By position, the hooks that name a class that the JDK does not have.
    gone: FxHashSet<usize>,
    /// By position, the hooks that have been reported.
    told: FxHashSet<usize>,
}

impl Audit {
    pub fn new(planner: Arc<Planner>, image: &Image) -> Result<Audit> {
        let trial = planner.blank(image)?;
        let packages: FxHashSet<_> = trial.rules.packages().collect();
        let in_reach = |package: &str| packages.iter().any(|start| package.starts_with(start));
        let untried: Vec<_> = image.classes(in_reach).filter(|it| trial.has_rows(it)).collect();
        let hooks = trial.hooks().into_iter().enumerate();
        let gone = hooks.filter(|(_, it)| it.is_expected && it.is_class_missing_from(&untried));
        let gone = gone.map(|(at, _)| at).collect();
        Ok(Audit { planner, trial, untried, gone, told: FxHashSet::default() })
    }

    /// Lists in the report what is absent from the classes that the program has used so far.
    pub fn run(&mut self, image: &Image) {
        let Audit { planner, trial, untried, gone, told } = self;
        // Rows are left out on purpose then.
        if !planner.sync_sites.is_empty() {
            return;
        }
        let mut absent = Vec::new();
        let mut tried = trial.hooks();
        for (at, hook) in planner.hooks().into_iter().enumerate() {
            if gone.contains(&at) && !told.contains(&at) {
                // Only of a nested class can it be told whether the program would have used it.
                let outer = hook.name.and_then(|name| name.split_once('$')).map(|it| it.0);
                let is_missed = outer.is_some_and(|outer| planner.has_planned(outer));
                if is_missed || outer.is_none_or(|outer| !planner.has_rows(outer)) {
                    told.insert(at);
                    absent.push(hook.vital_if(is_missed));
                }
            }
            let is_due = hook.is_expected && hook.is_reached() && !hook.is_class;
            if hook.is_found || !is_due || told.contains(&at) {
                continue;
            }
            while !tried[at].is_found
                && let Some(next) = untried.iter().position(|class| hook.is_in(class))
            {
                let class = untried.swap_remove(next);
                if !planner.has_planned(&class) {
                    plan(trial, image, &class);
                    tried = trial.hooks();
                }
            }
            // The class may have been loaded just now.
            if !tried[at].is_found && !planner.hooks()[at].is_found {
                told.insert(at);
                absent.push(hook);
            }
        }
        // A row that has no place at all lacks each of its names too.
        absent.dedup_by(|name, row| row.name.is_none() && name.origin == row.origin);
        absent.iter().for_each(|hook| report(planner, hook));
    }

    /// Tries every class, whether the program has used it or not.
    pub fn all_hooks(&mut self, image: &Image) -> Vec<Hook<'_>> {
        self.untried.drain(..).for_each(|class| plan(&self.trial, image, &class));
        self.trial.hooks()
    }
}

fn plan(trial: &Planner, image: &Image, class: &str) {
    if let Some(bytes) = &image.class_file(class).filter(|_| trial.may_touch(class)) {
        let class =
            Class { bytes, loader: LoaderId::BOOT, source: image, library: true, written_at: None };
        // Its hooks stay absent if it cannot be planned.
        let _ = trial.plan(&class);
    }
}

fn report(planner: &Planner, hook: &Hook) {
    let (jdk, origin) = (planner.jdk, hook.origin);
    let cause = match hook.name {
        Some(name) => {
            format!("this JDK {jdk} has no `{name}` where Heddle's rule {origin} expects it")
        }
        None => format!("this JDK {jdk} has no place for the probes of Heddle's rule {origin}"),
    };
    let loss = if hook.gives_edges { Loss::Actions } else { Loss::PossibleEdges };
    planner.skip(&hook.classes(), &cause, loss);
}
