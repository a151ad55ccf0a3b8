//! Gives a class its probes. This is the one place that has classes rewritten, and it reports the
//! failures that the JVM would swallow.

use std::cell::{Cell, RefCell};

use heddle_plan::{Class, Loss, Plan};

use super::Agent;
use super::java::Java;
use super::runtime::Rewritten;

thread_local! {
    /// Whether this thread is inside the rewriter, which must not be entered again by a class that
    /// it loads for itself.
    static REWRITING: Cell<bool> = const { Cell::new(false) };

    /// While the agent starts: the classes that the rewriter has loaded, which get their turn later.
    static POSTPONED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

pub fn plan(agent: &Agent, class: &Class) -> Result<Option<Plan>, heddle_plan::Error> {
    let plan = agent.planner.plan(class);
    agent.analyst.capture.samples.want_up_to(agent.planner.sites.last());
    plan
}

/// `None` leaves the class as it is.
pub fn rewrite(agent: &Agent, java: &Java, name: &str, class: &Class) -> Option<Vec<u8>> {
    let rewritten = match plan(agent, class) {
        // The JVM is about to say so itself.
        Ok(None) | Err(heddle_plan::Error::Malformed) => return None,
        Ok(Some(_)) if REWRITING.get() && postpone(name) => return None,
        Ok(Some(plan)) => apply(agent, java, class.bytes, plan),
        Err(error) => Err(error.to_string()),
    };
    rewritten.map_err(|cause| agent.planner.skip(name, &cause, Loss::Actions)).ok()
}

/// Returns the names of the classes that went without probes because the rewriter loaded them.
pub fn postponing<E>(work: impl FnOnce() -> Result<(), E>) -> Result<Vec<String>, E> {
    POSTPONED.set(Some(Vec::new()));
    let result = work();
    let names = POSTPONED.take().unwrap_or_default();
    result.map(|()| names)
}

fn postpone(name: &str) -> bool {
    POSTPONED.with_borrow_mut(|names| names.as_mut().map(|it| it.push(name.to_owned()))).is_some()
}

fn apply(agent: &Agent, java: &Java, bytes: &[u8], mut plan: Plan) -> Result<Vec<u8>, String> {
    loop {
        let (code, numbers) = plan.encode();
        match cached(agent, java, bytes, &code)? {
            Rewritten::Class(mut bytes) => {
                return numbers.fill_in(&mut bytes).map(|()| bytes).map_err(|it| it.to_string());
            }
            Rewritten::TooLarge(method) => {
                let loss = plan.spare(&method).ok_or_else(|| format!("{method} is too large"))?;
                let what = format!("{}.{}", plan.class(), method.split('(').next().unwrap_or(""));
                agent.planner.skip(&what, "its probes would take it past 64 KiB", loss);
            }
            Rewritten::PoolFull => return Err("its constant pool has no room for probes".into()),
        }
    }
}

fn cached(agent: &Agent, java: &Java, bytes: &[u8], code: &[i32]) -> Result<Rewritten, String> {
    let entry = agent.cache.as_ref().map(|cache| (cache, cache.key(bytes, code)));
    if let Some(class) = entry.and_then(|(cache, key)| cache.get(key)) {
        return Ok(Rewritten::Class(class));
    }
    if REWRITING.replace(true) {
        return Err("the rewriter itself needed it".to_owned());
    }
    let runtime = &agent.runtime;
    let rewritten = java.scoped(4, || runtime.muted(java, || runtime.rewrite(java, bytes, code)));
    REWRITING.set(false);
    if let (Some((cache, key)), Ok(Rewritten::Class(class))) = (entry, &rewritten) {
        cache.put(key, class);
    }
    rewritten
}
