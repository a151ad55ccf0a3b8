//! Applies the rows of the rules files to a method.

use super::join::Join;
use super::{Method, Role};
use crate::advice::{Expression, MemberName, Op};
use crate::classfile::{ClassFile, Instruction, descriptor, op};
use crate::hierarchy::View;
use crate::plan::{Point, Rank};
use crate::rules::{Effect, Members, Place, Row, Statement, Term, Test, Word};
use crate::{Error, Result, condition};

/// False if the class names none of the row's members, which spares a search of every method.
pub fn may_apply(row: &Row, file: &ClassFile, view: &View) -> bool {
    let is_named =
        |members: &Members| file.pool.members().any(|it| members.find(it, view).is_some());
    row.place.members().is_none_or(is_named)
}

/// Returns whether a row asks for the method's volatile accesses.
pub fn select(method: &mut Method, rows: &[&Row]) -> Result<bool> {
    let mut accesses = false;
    for row in rows {
        let member = method.member;
        let Some(word) = row.methods.find(member, method.view) else { continue };
        let applied = match (&row.effect, &row.place) {
            _ if row.kind.is_some_and(|kind| !method.takes(kind)) => false,
            (Effect::Accesses, _) => {
                row.note_use();
                accesses = true;
                true
            }
            (_, Place::Method) if method.role == Role::Reference => false,
            (_, Place::Method) => {
                apply(method, row, None, Join::method(member, method.is_static()))?
            }
            _ => apply_within(method, row)?,
        };
        if applied {
            word.note_use();
        }
    }
    Ok(accesses)
}

/// Returns whether the row has found a place.
fn apply_within(method: &mut Method, row: &Row) -> Result<bool> {
    let mut applied = false;
    for (at, instruction) in method.instructions().filter(|&(_, it)| is_at(&row.place, it)) {
        let named = method.named_by(instruction);
        let word = row.place.members().map(|members| members.find(named, method.view));
        if word.is_none_or(|word| word.is_some())
            && !method.writes_unborn(at, instruction)
            && apply(method, row, Some(at), Join::instruction(instruction, named))?
        {
            word.flatten().into_iter().for_each(Word::note_use);
            applied = true;
        }
    }
    Ok(applied)
}

fn is_at(place: &Place, instruction: Instruction) -> bool {
    match place {
        Place::Method => false,
        Place::Call(_) => instruction.is_call(),
        Place::Get(_) => instruction.is_field_read(),
        Place::Set(_) => instruction.is_field_access() && !instruction.is_field_read(),
        Place::Load => instruction.opcode == op::AALOAD,
        Place::Store => instruction.opcode == op::AASTORE,
    }
}

/// Returns whether any of the row's probes could be placed.
fn apply(method: &mut Method, row: &Row, at: Option<usize>, join: Join) -> Result<bool> {
    let Effect::Probes { points, test, statements } = &row.effect else {
        row.note_use();
        if matches!(row.effect, Effect::Blind) {
            return super::blind::bracket(method, at, Point::FINALLY).map(|()| true);
        }
        let mute = method.probe("Muting.mute", [])?;
        let token = method.keep(at, Rank::Open, mute);
        method.call((at, Point::FINALLY, Rank::Close), "Muting.unmute", [token])?;
        return Ok(true);
    };
    let mut applied = false;
    let constructs =
        at.is_some_and(|at| method.named_by(method.code.instructions[at]).name == "<init>");
    for &point in *points {
        let (join, rank) = match point {
            Point::Before => (join.before(constructs), Rank::Release),
            Point::After => (join.clone(), Rank::Acquire),
            Point::Thrown => (join.thrown(constructs), Rank::Acquire),
        };
        for (index, statement) in statements.iter().enumerate() {
            let scope = Scope { method, row, at, join: &join };
            let located = |error| match error {
                Error::Rule(cause) => Error::Rule(format!("{}: {cause}", row.origin)),
                other => other,
            };
            if let Some(code) = scope.statement(statement, test.as_ref()).map_err(located)? {
                row.note_use_of(index);
                method.edit(at).add(&[point], rank, code);
                applied = true;
            }
        }
    }
    Ok(applied)
}

/// Evaluates terms to code. `None` means that a name is not to be had here, so the row is left out:
/// `this` in a static method, or a field that this JDK's version of the class lacks.
struct Scope<'a, 'm> {
    method: &'a Method<'m>,
    row: &'a Row,
    at: Option<usize>,
    join: &'a Join,
}

impl Scope<'_, '_> {
    fn statement(&self, statement: &Statement, test: Option<&Test>) -> Result<Option<Expression>> {
        let Some(mut arguments) = self.terms(&statement.arguments)? else { return Ok(None) };
        if let (Some(test), Some(subject)) = (test, arguments.first_mut()) {
            let Some(condition) = self.test(test)? else { return Ok(None) };
            *subject = self.method.probe("Guards.when", [condition, subject.clone()])?;
        }
        let signature = &self.method.planner.probes.get(&statement.probe)?.parts()[2];
        if descriptor::parameters(signature).count() > arguments.len() {
            arguments.push(match self.row.kind {
                Some(kind) => self.method.sync_site(self.at, kind)?,
                None => self.method.plain_site(self.at)?,
            });
        }
        let call = self.method.probe(&statement.probe, arguments)?;
        Ok(Some(if statement.sets_result { call.then(Op::SetResult, "V") } else { call }))
    }

    fn test(&self, test: &Test) -> Result<Option<Expression>> {
        let Some(left) = self.term(&test.left)? else { return Ok(None) };
        let Some((how, right)) = &test.comparison else { return Ok(Some(left)) };
        let compare = |right| condition::compare(&self.method.planner.probes, left, *how, right);
        self.term(right)?.map(compare).transpose()
    }

    fn terms(&self, terms: &[Term]) -> Result<Option<Vec<Expression>>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&self, term: &Term) -> Result<Option<Expression>> {
        let method = self.method;
        Ok(match term {
            Term::Int(value) => Some(Expression::int(*value)),
            Term::Boolean(value) => Some(Expression::boolean(*value)),
            Term::Null => Some(Expression::null()),
            Term::Class => Some(Expression::class(method.member.owner)),
            Term::Operand(operand) => self.join.load(*operand),
            Term::This if method.is_static() => None,
            Term::This if self.at.is_none() => self.join.target.clone(),
            Term::This => Some(Expression::local(0, &format!("L{};", method.member.owner))),
            Term::StoredResultOf(name) => method.code.instructions.windows(2).find_map(|pair| {
                let stores = pair[0].is_call() && pair[1].opcode == op::ISTORE;
                (stores && method.named_by(pair[0]).name == name)
                    .then(|| Expression::local(pair[1].argument, "I"))
            }),
            Term::Member { of, name, is_method } => {
                self.term(of)?.and_then(|of| self.member(of, name, *is_method))
            }
            Term::Probe(name, arguments) => {
                self.terms(arguments)?.map(|arguments| method.probe(name, arguments)).transpose()?
            }
        })
    }

    /// A field of the value, or the result of its method without parameters.
    fn member(&self, of: Expression, name: &str, is_method: bool) -> Option<Expression> {
        let owner = descriptor::class(&of.ty)?.to_owned();
        let mut found = None;
        self.method.view.any_supertype(&owner, |each| {
            let find = |class: &ClassFile| {
                let members = if is_method { &class.methods } else { &class.fields };
                let named = members.iter().filter(|member| class.name_of(member) == name);
                let mut types = named.map(|member| class.descriptor_of(member));
                types.find(|ty| !is_method || ty.starts_with("()")).map(String::from)
            };
            found = if each == self.method.file.name() {
                find(self.method.file)
            } else {
                let bytes = self.method.class.source.class_file(each);
                bytes.and_then(|bytes| find(&ClassFile::parse(&bytes).ok()?))
            };
            found.is_some()
        });
        let signature = found?;
        let member = MemberName::new(&owner, name, &signature);
        Some(if is_method {
            of.then(Op::Member(op::INVOKEVIRTUAL, member), descriptor::returned(&signature)?)
        } else {
            of.then(Op::Member(op::GETFIELD, member), &signature)
        })
    }
}
