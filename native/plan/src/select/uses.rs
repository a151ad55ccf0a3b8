//! The calls that the checks of `thread-safety` take for uses and changes: see `Watched.java`.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::covered::{self, Use};
use super::join::Join;
use super::matching::{self, Match};
use super::{Method, Role};
use crate::Result;
use crate::advice::{Expression, Op};
use crate::classfile::{Instruction, Member, access, descriptor, op};
use crate::java::watched::{CHANGES, GETS, INHERITED, LENDS, PASSED, RESIZES, SELECTOR_SHIFT};
use crate::plan::{Point, Rank};
use crate::relations::{Call, MAY_MISS, REORDERS, selector};

const CONCATENATION: &str = "java/lang/invoke/StringConcatFactory";

/// The first argument of its bootstrap method is the name of the method that is called.
const GROOVY: &str = "org/codehaus/groovy/vmplugin/";

const MAKES_CURSOR: [&str; 6] =
    ["descendingIterator", "iterator", "listIterator", "parallelStream", "spliterator", "stream"];

/// Remembers what each call is, since a class tends to repeat them.
#[derive(Default)]
pub struct Selector(FxHashMap<(u8, u16), Found>);

/// The flags of the call for its receiver, and for arguments by their position among the operands.
#[derive(Clone, Default)]
struct Found {
    receiver: Option<i32>,
    arguments: Vec<(usize, i32)>,
    /// The receiver's supertypes cannot be read, so only the running program can tell.
    by_name: bool,
}

impl Selector {
    pub(super) fn select(&mut self, method: &mut Method) -> Result<()> {
        if !method.has_events() {
            return Ok(());
        }
        let (mut receivers, confined, walks) = (Vec::new(), OnceCell::new(), OnceCell::new());
        for (at, instruction) in method.instructions() {
            if instruction.opcode == op::INVOKEDYNAMIC {
                dynamic(method, at, instruction)?;
            }
            if !instruction.is_call() || method.delegations.contains(&at) {
                continue;
            }
            let called = method.named_by(instruction);
            let key = (instruction.opcode, instruction.argument);
            let found = self.0.entry(key).or_insert_with(|| find(method, instruction));
            for &(operand, flags) in &found.arguments {
                let types = descriptor::parameters(called.descriptor);
                let ty = types.into_iter().nth(operand - usize::from(!instruction.is_static()));
                argument(method, at, operand, ty.unwrap_or_default(), flags)?;
            }
            if found.by_name {
                by_name(
                    method,
                    at,
                    called.name,
                    descriptor::parameters(called.descriptor).count(),
                )?;
            } else if (called.owner, called.name) == ("java/lang/reflect/Method", "invoke") {
                reflective(method, at)?;
            }
            let Some(mut flags) = found.receiver else { continue };
            let walks = || *walks.get_or_init(|| walks_its_cursors(method));
            if flags & CHANGES == 0 && is_cursor(called.owner) && walks() {
                continue;
            }
            if MAKES_CURSOR.contains(&called.name)
                && (!walks() || calls(method, |it| it.name == "remove" && is_cursor(it.owner)))
            {
                flags |= LENDS;
            }
            if !confined.get_or_init(|| method.confined_calls()).contains(&at) {
                receivers.push((at, instruction, flags));
            }
        }
        let is_plain_use = |flags| flags & (CHANGES | GETS | LENDS) == 0;
        let uses =
            receivers.iter().filter(|it| is_plain_use(it.2)).map(|it| Use { at: it.0, watch: 0 });
        let covered = method.covered(&uses.collect::<Vec<_>>());
        receivers.retain(|it| !covered.contains(&(it.0, 0)));
        receivers.into_iter().try_for_each(|(at, it, flags)| receiver(method, at, it, flags))
    }
}

impl Method<'_> {
    /// See [`covered::uses`].
    pub(super) fn covered(&self, uses: &[Use]) -> rustc_hash::FxHashSet<(usize, usize)> {
        let is_plain = |field: Member| {
            let declared = self.view.field(field.owner, field.name);
            declared.is_some_and(|(_, flags)| flags & access::VOLATILE == 0)
        };
        covered::uses(self.code, &self.file.pool, uses, is_plain)
    }
}

fn find(method: &Method, instruction: Instruction) -> Found {
    let (called, view, relations) =
        (method.named_by(instruction), method.view, &method.planner.relations);
    let mut found = Found::default();
    // Looking at the supertypes of every class that is called would slow the start.
    if !view.is_jdk(called.owner) && !relations.lists(called.name) {
        return found;
    }
    let mut calls: Vec<&Call> = Vec::new();
    view.any_supertype(called.owner, |owner| {
        let fits = |it: &&Call| matching::method(view, &it.pattern, called) == Match::Yes;
        calls.extend(relations.calls_of(owner).iter().filter(fits));
        false
    });

    let has_receiver = !instruction.is_static() && called.name != "<init>";
    let is_super = instruction.opcode == op::INVOKESPECIAL && method.role != Role::Reference;
    let mut overriding = view.superclasses(called.owner).take_while(|it| !view.is_jdk(&it.name));
    let is_program = is_super && overriding.any(|it| it.declares(called.name, called.descriptor));
    if has_receiver && !is_program && !called.owner.starts_with("java/util/concurrent/") {
        let may_be = |call: &Call| call.classes.iter().any(|it| view.may_overlap(called.owner, it));
        let own = calls.iter().filter(|call| call.flags & PASSED == 0 && may_be(call));
        found.receiver = own.map(|call| call.flags | if is_super { INHERITED } else { 0 }).max();
        found.by_name = calls.is_empty()
            && !is_super
            && view.is_obscure(called.owner)
            && !view.is_jdk(called.owner);
    }
    if view.any_supertype(called.owner, |it| it == "java/util/Map")
        && REORDERS.contains(&called.name)
    {
        found.receiver = found.receiver.map(|flags| flags | GETS);
    }

    let is_below = |one: &str, other: &str| view.any_supertype(one, |it| it == other);
    for (index, ty) in descriptor::parameters(called.descriptor).enumerate() {
        let Some(class) = descriptor::class(ty.strip_prefix('[').unwrap_or(ty)) else { continue };
        // An object beside others is a key or an element, and an array holds a format's arguments.
        let is_alone =
            descriptor::parameters(called.descriptor).count() == 1 || ty.starts_with('[');
        let takes = |call: &&&Call| match class {
            "java/lang/Object" => is_alone && call.flags == PASSED,
            _ if ty.starts_with('[') || called.name == "join" && index == 0 => false,
            _ => call.classes.iter().any(|it| is_below(it, class) || is_below(class, it)),
        };
        let flags =
            calls.iter().filter(|it| it.flags & PASSED != 0).filter(takes).map(|it| it.flags);
        found
            .arguments
            .extend(flags.max().map(|it| (index + usize::from(!instruction.is_static()), it)));
    }
    found
}

fn is_cursor(class: &str) -> bool {
    class.ends_with("Iterator") || class.starts_with("java/util/stream/")
}

fn calls(method: &Method, test: impl Fn(Member) -> bool) -> bool {
    method.instructions().any(|(_, it)| it.is_call() && test(method.named_by(it)))
}

/// Whether the method makes and walks iterators or streams, and lets go of no lock in between. Making
/// one then stands for walking it, and a probe in the loop would only cost.
fn walks_its_cursors(method: &Method) -> bool {
    let makes =
        |it: Member| MAKES_CURSOR.contains(&it.name) || it.name == "of" || it.name == "range";
    let walks = |it: Member| {
        is_cursor(it.owner)
            && !descriptor::returned(it.descriptor).is_some_and(|ty| ty.contains("/stream/"))
    };
    calls(method, makes)
        && calls(method, walks)
        && !calls(method, |it| it.name.starts_with("unlock"))
        && method.instructions().all(|(_, it)| it.opcode != op::MONITOREXIT)
}

fn receiver(method: &mut Method, at: usize, instruction: Instruction, flags: i32) -> Result<()> {
    let called = method.named_by(instruction);
    let Join { target: Some(target), result, .. } = Join::instruction(instruction, called) else {
        return Ok(());
    };
    let arity = descriptor::parameters(called.descriptor).count();
    let call = |flags| Expression::int(flags | selector(called.name, arity) << SELECTOR_SHIFT);
    let (index, site) = (method.receiver_index(at, 0)?, method.plain_site(Some(at))?);
    let Some(outcome) = outcome(method, called, result).filter(|_| flags & CHANGES != 0) else {
        let probe = if flags & CHANGES == 0 { "Uses.used" } else { "Uses.changed" };
        return method.call_if_room((at, Point::Before), probe, [target, index, call(flags), site]);
    };

    let rest = [call(flags | RESIZES), site];
    let before = [target.clone(), index.clone(), Expression::boolean(outcome.by_size)];
    let size = method.probe("Uses.expect", before.into_iter().chain(rest.clone()))?;
    method.edit(Some(at)).incidental += 1;
    let mut changed = outcome.by_result;
    if outcome.by_size {
        let size = method.keep(Some(at), Rank::Event, size);
        changed = changed.combine(op::IOR, method.probe("Uses.resized", [target.clone(), size])?);
    } else {
        method.edit(Some(at)).add(&[Point::Before], Rank::Event, size.discard());
    }
    method.call_if_room(
        (at, Point::After),
        "Uses.finished",
        [target, changed, index].into_iter().chain(rest),
    )
}

/// What shows afterwards that a call has changed its collection or map.
struct Outcome {
    by_result: Expression,
    by_size: bool,
}

/// `None` if it always has.
fn outcome(method: &Method, called: Member, result: Option<Expression>) -> Option<Outcome> {
    let is = |class: &str| method.view.any_supertype(called.owner, |it| it == class);
    let is_null = || method.probe("Guards.isNull", result.clone()).ok();
    let overwrites = matches!(called.name, "compute" | "computeIfPresent" | "replace");
    if !(MAY_MISS.contains(&called.name) || overwrites)
        || !is("java/util/Collection") && !is("java/util/Map")
    {
        return None;
    }
    let by_result = match (called.name, result.as_ref()?.sort()) {
        ("add", _) if is("java/util/List") || is("java/util/Queue") => return None,
        ("computeIfAbsent", _) => Expression::boolean(false),
        ("putIfAbsent", _) => is_null()?,
        (_, b'Z') => result?,
        ("remove", _) if !is("java/util/Map") => return None,
        _ => is_null()?.not(),
    };
    Some(Outcome { by_result, by_size: called.name.starts_with("compute") })
}

fn argument(method: &mut Method, at: usize, operand: usize, ty: &str, flags: i32) -> Result<()> {
    let probe = match () {
        () if ty.starts_with('[') => "Uses.usedEach",
        () if flags & CHANGES == 0 => "Uses.used",
        () => "Uses.changed",
    };
    let (index, site) = (method.receiver_index(at, operand + 1)?, method.plain_site(Some(at))?);
    let arguments =
        [Expression::new(Op::Operand(operand), ty), index, Expression::int(flags), site];
    method.call_if_room((at, Point::Before), probe, arguments)
}

fn dynamic(method: &mut Method, at: usize, instruction: Instruction) -> Result<()> {
    let called = method.named_by(instruction);
    let types = || descriptor::parameters(called.descriptor);
    if !matches!(called.name, "invoke" | "makeConcatWithConstants") {
        return Ok(());
    }
    let Some((bootstrap, name)) = method.file.bootstrap(instruction.argument) else {
        return Ok(());
    };
    if bootstrap == CONCATENATION {
        for (operand, ty) in types().enumerate() {
            let may_be = |class| {
                method.planner.relations.watched().any(|it| {
                    method.view.may_overlap(class, it)
                        && method.view.get(it).is_some_and(|it| !it.is_interface)
                })
            };
            if descriptor::class(ty)
                .is_some_and(|class| class != "java/lang/String" && may_be(class))
            {
                argument(method, at, operand, ty, PASSED)?;
            }
        }
    } else if bootstrap.starts_with(GROOVY)
        && types().next().is_some_and(|ty| descriptor::sort(ty) == b'L')
        && method.planner.relations.may_list(name)
    {
        by_name(method, at, name, types().count() - 1)?;
    }
    Ok(())
}

fn by_name(method: &mut Method, at: usize, name: &str, arity: usize) -> Result<()> {
    let receiver = Expression::new(Op::Operand(0), descriptor::OBJECT);
    let call = vec![receiver, Expression::string(name), Expression::int(arity as i32)];
    around(method, at, ["Uses.calling", "Uses.called"], call)
}

fn reflective(method: &mut Method, at: usize) -> Result<()> {
    let call = [0, 1].map(|operand| Expression::new(Op::Operand(operand), descriptor::OBJECT));
    around(method, at, ["Uses.invoking", "Uses.invoked"], call.into())
}

fn around(
    method: &mut Method,
    at: usize,
    [before, after]: [&str; 2],
    call: Vec<Expression>,
) -> Result<()> {
    let site = method.plain_site(Some(at))?;
    let size = method.probe(before, call.iter().cloned().chain([site.clone()]))?;
    let size = method.keep(Some(at), Rank::Event, size);
    method.edit(Some(at)).incidental += 1;
    method.call_if_room((at, Point::After), after, call.into_iter().chain([size, site]))
}
