//! The accesses to arrays that `data-race` watches: to one element, or in bulk by the JDK.

use super::Method;
use super::join::Join;
use crate::Result;
use crate::advice::{Expression, Op};
use crate::classfile::{Instruction, Member, access, descriptor, op};
use crate::plan::Point;

/// In the order of the opcodes. A `boolean[]` has those of a `byte[]`.
const TYPES: [&str; 8] = [
    "int[]",
    "long[]",
    "float[]",
    "double[]",
    "Object[]",
    "byte[] or boolean[]",
    "char[]",
    "short[]",
];

/// Which elements a call touches, by the positions of its parameters.
#[derive(Clone, Copy)]
enum Extent {
    All,
    /// A start and an end.
    Between(usize, usize),
    /// A start and a length.
    Span(usize, usize),
    /// A start, and the start and the end of what is copied there.
    Copy(usize, usize, usize),
    /// An end.
    Prefix(usize),
    /// As many as it returns, from a start if it has one.
    Returned(Option<usize>),
}

pub fn select(method: &mut Method, is_fresh: &dyn Fn(usize, usize) -> bool) -> Result<()> {
    for (at, instruction) in method.instructions() {
        if instruction.is_array_load() || instruction.is_array_store() {
            if !is_fresh(at, 0) && !is_bookkeeping(method, at) {
                element(method, at, instruction)?;
            }
        } else if instruction.is_call() && !method.delegations.contains(&at) {
            bulk(method, at, instruction, is_fresh)?;
        }
    }
    Ok(())
}

/// Whether the array is a compiler's table for a switch, or a coverage tool's record.
fn is_bookkeeping(method: &Method, at: usize) -> bool {
    let Some((_, source)) = method.flow().and_then(|flow| flow.source(at, 0)) else { return false };
    let member = method.named_by(source);
    match source.opcode {
        op::GETSTATIC => {
            let declared = method.view.field(member.owner, member.name);
            member.name.starts_with('$') || declared.is_some_and(|it| it.1 & access::SYNTHETIC != 0)
        }
        _ => source.is_call() && member.name.starts_with('$') || source.is_constant(),
    }
}

fn element(method: &mut Method, at: usize, instruction: Instruction) -> Result<()> {
    let (probe, first) = match instruction.is_array_load() {
        true => ("Races.load", op::IALOAD),
        false => ("Races.store", op::IASTORE),
    };
    let ty = TYPES[usize::from(instruction.opcode - first)];
    let Some(site) = site(method, at, 0, ty, instruction.is_array_store())? else {
        return Ok(());
    };
    let [array, index] =
        [(0, descriptor::OBJECT), (1, "I")].map(|(at, ty)| Expression::new(Op::Operand(at), ty));
    method.call_if_room((at, Point::Before), probe, [array, index, site])
}

/// An array is named by the field that it was just read from, or else by its type. `None` if that
/// field says that its races are intended.
fn site(
    method: &Method,
    at: usize,
    slot: usize,
    ty: &str,
    writes: bool,
) -> Result<Option<Expression>> {
    let source = method.flow().and_then(|flow| flow.source(at, slot));
    let field = source.filter(|(_, it)| it.is_field_read()).map(|(_, it)| method.named_by(it));
    let declared = field.and_then(|it| Some((method.view.field(it.owner, it.name)?.0, it.name)));
    let name = match declared {
        Some((class, name))
            if class.fields.iter().any(|it| *it.name == *name && it.intends_races) =>
        {
            return Ok(None);
        }
        Some((class, name)) if !name.contains('$') => {
            format!("{}.{name}[]", class.name.replace('/', "."))
        }
        _ => ty.to_owned(),
    };
    method.variable(at, &name, writes).map(Some)
}

fn bulk(
    method: &mut Method,
    at: usize,
    instruction: Instruction,
    is_fresh: &dyn Fn(usize, usize) -> bool,
) -> Result<()> {
    let called = method.named_by(instruction);
    let join = Join::instruction(instruction, called);
    let (zero, end) = (Expression::int(0), Expression::int(i32::MAX));
    if called.owner.starts_with('[')
        && called.name == "clone"
        && !is_fresh(at, 0)
        && !is_bookkeeping(method, at)
    {
        let Some(site) = site(method, at, 0, &type_name(called.owner), false)? else {
            return Ok(());
        };
        let array = Expression::new(Op::Operand(0), descriptor::OBJECT);
        let arguments = [array, zero, end, Expression::boolean(false), site];
        return method.call_if_room((at, Point::Before), "Races.upTo", arguments);
    }
    for (array, writes, extent) in extents(method, called) {
        let before = join.arguments[..array].iter().map(|it| descriptor::size(&it.ty));
        let slot = usize::from(!instruction.is_static()) + before.sum::<usize>();
        let name = type_name(&join.arguments[array].ty);
        let Some(site) = site(method, at, slot, &name, writes)?.filter(|_| !is_fresh(at, slot))
        else {
            continue;
        };
        let given = |index: usize| join.arguments[index].clone();
        let (point, probe, from, to) = match (extent, join.result.clone()) {
            (Extent::All, _) => (Point::Before, "Races.upTo", zero.clone(), end.clone()),
            (Extent::Between(from, to), _) => (Point::Before, "Races.upTo", given(from), given(to)),
            (Extent::Prefix(to), _) => (Point::Before, "Races.upTo", zero.clone(), given(to)),
            (Extent::Span(from, count), _) => {
                (Point::Before, "Races.span", given(from), given(count))
            }
            (Extent::Copy(at, from, to), _) => {
                (Point::Before, "Races.span", given(at), given(to).minus(given(from)))
            }
            (Extent::Returned(from), Some(count)) => {
                (Point::After, "Races.span", from.map_or(zero.clone(), given), count)
            }
            (Extent::Returned(_), None) => continue,
        };
        method.call_if_room(
            (at, point),
            probe,
            [given(array), from, to, Expression::boolean(writes), site],
        )?;
    }
    Ok(())
}

/// For each array that the call touches: its position, whether it is written, and where.
fn extents(method: &Method, called: Member) -> Vec<(usize, bool, Extent)> {
    // An array is `[`, an int is `I`, and all else is `-`.
    let letter = |ty: &str| {
        if ty.starts_with('[') {
            '['
        } else if ty == "I" {
            'I'
        } else {
            '-'
        }
    };
    let shape: String = descriptor::parameters(called.descriptor).map(letter).collect();
    if (called.owner, called.name, &*shape) == ("java/lang/System", "arraycopy", "-I-II") {
        return vec![(0, false, Extent::Span(1, 4)), (2, true, Extent::Span(3, 4))];
    } else if (called.name, &*shape) == ("getChars", "II[I") && method.view.is_jdk(called.owner) {
        return vec![(2, true, Extent::Copy(3, 0, 1))];
    } else if !shape.starts_with('[') || !method.view.is_jdk(called.owner) {
        return Vec::new();
    }
    let (is_ranged, returns_count) = (shape.starts_with("[II"), called.descriptor.ends_with(")I"));
    let between = if is_ranged { Extent::Between(1, 2) } else { Extent::All };
    let span = if is_ranged { Extent::Span(1, 2) } else { Extent::All };
    let (writes, extent) = match (called.owner, called.name) {
        ("java/util/Arrays", "fill" | "sort" | "parallelSort" | "setAll") => (true, between),
        ("java/util/Arrays", "copyOf") => (false, Extent::Prefix(1)),
        ("java/util/Arrays", "copyOfRange" | "hashCode" | "toString" | "stream") => {
            (false, between)
        }
        ("java/util/Arrays", "equals") if shape == "[[" => {
            return vec![(0, false, Extent::All), (1, false, Extent::All)];
        }
        ("java/util/Arrays", _) => return Vec::new(),
        ("java/lang/String", "<init>" | "valueOf") if shape != "[III" => (false, span),
        (_, "read" | "readNBytes" | "inflate" | "deflate") if returns_count => {
            (true, Extent::Returned(is_ranged.then_some(1)))
        }
        (_, "get" | "readFully" | "nextBytes") if is_ranged || shape == "[" => (true, span),
        (_, "write" | "put" | "append" | "update") if is_ranged || shape == "[" => (false, span),
        _ => return Vec::new(),
    };
    let is_of_primitives = called.descriptor.as_bytes().get(2) != Some(&b'L');
    Vec::from_iter(
        (is_of_primitives || called.owner == "java/util/Arrays").then_some((0, writes, extent)),
    )
}

fn type_name(ty: &str) -> String {
    let element = ty.strip_prefix('[').and_then(|it| "IJFDLBCS".find(it.get(..1)?));
    match element {
        Some(5) => "byte[]".to_owned(),
        Some(index) => TYPES[index].to_owned(),
        None => "an array".to_owned(),
    }
}
