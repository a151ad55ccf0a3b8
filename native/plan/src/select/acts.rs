//! The look-ups and changes that `check-then-act` watches: see `Updates.java`.
//!
//! A change is an *act* if its method has looked the same key up just before, and the outcome decides
//! whether the change is made, or what it stores.

use rustc_hash::FxHashSet;

use super::Method;
use super::join::Join;
use crate::Result;
use crate::advice::Expression;
use crate::checks::CONCURRENT;
use crate::classfile::{Flow, Instruction, Origin, descriptor, op};
use crate::plan::Point;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    LooksUp,
    /// It changes whatever is there. Whoever uses its result has not relied on a look-up.
    Stores,
    /// It takes out an element that must be there.
    Takes,
    /// It looks and changes in one step.
    Updates,
    /// As `Updates`, but its result says whether it did, having seen all changes so far.
    Compares,
}

#[derive(Clone, Copy)]
struct Call {
    at: usize,
    instruction: Instruction,
    effect: Effect,
    /// Whether its first argument is a key. Otherwise it is about the whole.
    keyed: bool,
}

pub fn select(method: &mut Method) -> Result<()> {
    let calls: Vec<_> =
        method.instructions().filter_map(|(at, it)| classify(method, at, it)).collect();
    let mut acts = Vec::new();
    for check in calls.iter().filter(|call| call.effect == Effect::LooksUp && calls.len() > 1) {
        let Some(flow) = method.flow() else { break };
        for (act, takes_value) in acts_of(method, flow, check, &calls) {
            acts.push(act);
            let rest = [Expression::boolean(takes_value), method.plain_site(Some(act))?];
            probe(method, check, "Acts.check", rest.into())?;
        }
    }
    for call in calls.iter().filter(|call| call.effect != Effect::LooksUp) {
        probe(method, call, "Acts.change", vec![Expression::boolean(acts.contains(&call.at))])?;
    }
    Ok(())
}

fn probe(method: &mut Method, call: &Call, name: &str, rest: Vec<Expression>) -> Result<()> {
    let join = Join::instruction(call.instruction, method.named_by(call.instruction));
    let Some(mut object) = join.target else { return Ok(()) };
    let mut point = Point::Before;
    if let (Effect::Compares, Some(result)) = (call.effect, join.result) {
        (object, point) = (method.probe("Guards.when", [result, object])?, Point::After);
    }
    let key = join.arguments.into_iter().next().filter(|_| call.keyed);
    let first = [
        object,
        key.map_or_else(Expression::null, Expression::boxed),
        method.receiver_index(call.at, 0)?,
    ];
    let arguments = first.into_iter().chain(rest).chain([method.plain_site(Some(call.at))?]);
    method.call_if_room((call.at, point), name, arguments)
}

fn classify(method: &Method, at: usize, instruction: Instruction) -> Option<Call> {
    use Effect::*;
    let (called, view) = (method.named_by(instruction), method.view);
    if !matches!(instruction.opcode, op::INVOKEVIRTUAL | op::INVOKEINTERFACE) {
        return None;
    }
    let arity = descriptor::parameters(called.descriptor).count();
    let by_object = called.descriptor.starts_with("(L");
    let of_map = match (called.name, arity) {
        ("get" | "containsKey", 1) | ("getOrDefault", 2) => Some(LooksUp),
        ("put" | "replace", 2) | ("remove", 1) => Some(Stores),
        ("putIfAbsent" | "merge" | "remove" | "replace", _) => Some(Updates),
        (name, 2) => name.starts_with("compute").then_some(Updates),
        _ => None,
    };
    let of_collection = match (called.name, arity) {
        ("contains", 1) | ("isEmpty" | "empty" | "size" | "peek" | "peekFirst" | "peekLast", 0) => {
            Some(LooksUp)
        }
        ("add" | "remove", 1) if by_object => Some(Stores),
        ("remove", _) | ("pop" | "removeFirst" | "removeLast", 0) => Some(Takes),
        ("addIfAbsent", 1) | ("poll" | "pollFirst" | "pollLast", 0) => Some(Updates),
        _ => None,
    };
    let of_atomic = match called.name {
        "get" | "getAcquire" | "intValue" | "longValue" => Some(LooksUp),
        "set" | "lazySet" | "setRelease" => Some(Stores),
        "compareAndSet" => Some(Compares),
        "getAndSet" | "getAndUpdate" | "updateAndGet" | "getAndAccumulate" | "accumulateAndGet" => {
            Some(Updates)
        }
        name => (name.starts_with("getAnd") || name.ends_with("AndGet")).then_some(Stores),
    };
    of_map.or(of_collection).or(of_atomic)?;

    let is = |class: &str| view.any_supertype(called.owner, |it| it == class);
    let atomic = CONCURRENT.iter().find(|class| class.contains("/atomic/") && is(class));
    let (effect, keyed) = match atomic {
        Some(class) => (of_atomic?, class.ends_with("Array")),
        None if is("java/util/Map") => (of_map?, true),
        None if is("java/util/Collection") => (of_collection?, by_object),
        None => return None,
    };
    let may_be_shared = view.get(called.owner)?.is_interface || CONCURRENT.into_iter().any(is);
    may_be_shared.then_some(Call { at, instruction, effect, keyed })
}

/// The acts that depend on a look-up, each with whether it stores something made of the result.
fn acts_of(method: &Method, flow: &Flow, check: &Call, calls: &[Call]) -> Vec<(usize, bool)> {
    let (code, all) = (method.code, &method.code.instructions);
    let alike =
        |call: &Call, slot| flow.alike(flow.operand(check.at, slot), flow.operand(call.at, slot));
    let same: Vec<_> = calls
        .iter()
        .filter(|it| it.keyed == check.keyed && alike(it, 0) && (!it.keyed || alike(it, 1)))
        .collect();
    let ends = |at| same.iter().any(|call| call.at == at);
    // Behind a claim there is only its winner. So it is if a helper looks again under a lock.
    let claims = |at: usize| {
        let called = method.named_by(all[at]);
        let locks = || (check.at..at).any(|at| all[at].opcode == op::MONITORENTER);
        let is_tested = || flow.users(Origin::Instruction(at)).iter().any(|it| all[it.0].is_test());
        all[at].is_call()
            && !flow.is_unused(at)
            && (matches!(called.name, "compareAndSet" | "tryLock" | "tryAcquire")
                || called.owner == method.member.owner && is_tested() && locks())
    };
    let (next, dependents) = (
        code.reach(code.successors(check.at), false, |at| ends(at) || claims(at)),
        dependents(method, flow, check.at),
    );

    // For each test of the result, what each of its outcomes leads to.
    let tests = dependents.iter().filter(|&&at| next[at] && all[at].is_test());
    let tests = tests.filter(|&&at| !asks_if_unbounded(method, at));
    let outcomes =
        tests.map(|&test| code.successors(test).map(|to| code.reach([to], false, ends)).collect());
    let outcomes: Vec<Vec<_>> = outcomes.collect();
    // An outcome that only leads back to the look-up is a wait, and decides nothing.
    let goes_on = |reached: &[bool]| {
        let leaves = |at: usize| {
            all[at].is_return() || all[at].opcode == op::ATHROW || at != check.at && ends(at)
        };
        (0..all.len()).any(|at| reached[at] && leaves(at))
    };
    let decides = |act: usize| {
        outcomes.iter().any(|ways| {
            ways.iter().any(|it| it[act]) && ways.iter().any(|it| !it[act] && goes_on(it))
        })
    };

    let may_act = |call: &&&Call| {
        next[call.at]
            && (call.effect == Effect::Takes
                || call.effect == Effect::Stores && flow.is_unused(call.at))
    };
    let acts = same.iter().filter(may_act).map(|call| {
        let name = method.named_by(call.instruction).name;
        let stores = matches!(name, "put" | "replace" | "set" | "lazySet" | "setRelease");
        let stores = stores || call.effect == Effect::Takes;
        (call.at, stores && dependents.contains(&call.at))
    });
    acts.filter(|&(at, takes_value)| takes_value || decides(at)).collect()
}

/// What is computed from a result, also by way of a test that picks one of two constants.
fn dependents(method: &Method, flow: &Flow, at: usize) -> FxHashSet<usize> {
    let (mut found, mut pending) = (FxHashSet::default(), vec![at]);
    while let Some(at) = pending.pop() {
        for user in flow.dependents(at).into_iter().filter(|&user| found.insert(user)) {
            if let [test, one, jump, other, ..] = method.code.instructions[user..]
                && test.is_test()
                && jump.opcode == op::GOTO
                && one.is_constant()
                && other.is_constant()
            {
                pending.extend([user + 1, user + 3]);
            }
        }
    }
    found
}

/// `Long.MAX_VALUE` marks a counter that is not counted, as in Reactive Streams: it is no limit.
fn asks_if_unbounded(method: &Method, test: usize) -> bool {
    matches!(method.code.instructions[..test], [.., constant, comparison]
        if comparison.opcode == op::LCMP
            && constant.opcode == op::LDC2_W
            && method.file.pool.is_max_long(constant.argument))
}
