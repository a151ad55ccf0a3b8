//! A plain store just after a release fence is a releasing one, and a plain load just before an
//! acquire fence is an acquiring one. The LMAX Disruptor's sequences are written that way.

use heddle_core::action::Kind;

use super::Method;
use super::join::Join;
use crate::Result;
use crate::advice::Expression;
use crate::classfile::{Instruction, Member, descriptor};
use crate::plan::{Point, Rank};
use crate::planner::Table;

const VAR_HANDLE: &str = "java/lang/invoke/VarHandle";
const UNSAFES: [&str; 2] = ["sun/misc/Unsafe", "jdk/internal/misc/Unsafe"];
const UNSAFE_TYPES: [&str; 10] =
    ["Boolean", "Byte", "Char", "Short", "Int", "Long", "Float", "Double", "Object", "Reference"];
const ATOMICS: [&str; 4] = ["Boolean", "Integer", "Long", "Reference"];

/// Probes the calls that are such accesses, and returns the field instructions that are.
pub fn select(method: &mut Method) -> Result<Vec<usize>> {
    let mut fields = Vec::new();
    for (at, releases) in beside_fences(method) {
        let instruction = method.code.instructions[at];
        if instruction.is_call() {
            call(method, at, instruction, releases)?;
        } else if instruction.is_field_read() != releases {
            fields.push(at);
        }
    }
    Ok(fields)
}

/// The calls and field instructions next to a fence, and whether each would release.
pub(super) fn beside_fences(method: &Method) -> Vec<(usize, bool)> {
    let code = &method.code.instructions;
    let stops = |instruction: &Instruction| instruction.is_call() || instruction.is_field_access();
    let fetches_unsafe =
        |each: &Instruction| method.named_by(*each).descriptor.ends_with("/Unsafe;");
    let mut found = Vec::new();
    for (at, instruction) in method.instructions().filter(|(_, each)| each.is_call()) {
        let called = method.named_by(instruction);
        let (acquires, releases) = match called.name {
            "acquireFence" | "loadFence" | "loadLoadFence" => (true, false),
            "releaseFence" | "storeFence" | "storeStoreFence" => (false, true),
            "fullFence" => (true, true),
            _ => continue,
        };
        if called.owner != VAR_HANDLE && !UNSAFES.contains(&called.owner) {
            continue;
        }
        let load = code[..at].iter().rposition(|each| stops(each) && !fetches_unsafe(each));
        found.extend(load.filter(|_| acquires).map(|load| (load, false)));
        let store = (at + 1..code.len()).find(|&i| stops(&code[i]) && !code[i].is_field_read());
        found.extend(store.filter(|_| releases).map(|store| (store, true)));
    }
    found
}

fn call(method: &mut Method, at: usize, instruction: Instruction, releases: bool) -> Result<()> {
    let called = method.named_by(instruction);
    let Join { target: Some(target), mut arguments, .. } = Join::instruction(instruction, called)
    else {
        return Ok(());
    };
    if releases {
        arguments.pop();
    }
    let (probe, variable) = match (mode(called, releases), &arguments[..]) {
        (Some("" | "Opaque"), coordinates) if called.owner == VAR_HANDLE => {
            let holder = coordinates.first().filter(|it| it.is_reference()).cloned();
            let index = coordinates.get(1).filter(|it| it.sort() == b'I').cloned();
            let (holder, index) =
                (holder.unwrap_or_else(Expression::null), index.unwrap_or(Expression::int(0)));
            ("Fences.handle", vec![target, holder, index])
        }
        (Some("Plain" | "Opaque"), []) if is_atomic(called.owner) => {
            let key = format!("{}.value", called.owner);
            let index = method.planner.index(Table::Offsets, method.class.loader, &key)?;
            let owner = Expression::class(called.owner);
            ("Fences.atomic", vec![target, owner, Expression::int(index << 1)])
        }
        (Some(mode), [base, offset])
            if UNSAFES.contains(&called.owner)
                && UNSAFE_TYPES.contains(&mode.trim_end_matches("Opaque"))
                && base.ty == descriptor::OBJECT
                && offset.sort() == b'J' =>
        {
            ("Fences.memory", arguments)
        }
        _ => return Ok(()),
    };
    let rest = [Expression::boolean(releases), method.sync_site(Some(at), Kind::Volatile)?];
    let (point, rank) =
        if releases { (Point::Before, Rank::Release) } else { (Point::After, Rank::Acquire) };
    method.call((Some(at), &[point], rank), probe, variable.into_iter().chain(rest))
}

/// What follows the verb in the name of a store or of a load.
fn mode(called: Member<'_>, stores: bool) -> Option<&str> {
    let verbs: &[&str] = if stores { &["set", "put"] } else { &["get"] };
    verbs.iter().find_map(|verb| called.name.strip_prefix(verb))
}

fn is_atomic(class: &str) -> bool {
    class.strip_prefix("java/util/concurrent/atomic/Atomic").is_some_and(|ty| ATOMICS.contains(&ty))
}
