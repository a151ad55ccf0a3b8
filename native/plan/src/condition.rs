//! Guards, compiled to code without branches.

use heddle_spec::{Comparison, Guard, Literal, Operand, Term};

use crate::Result;
use crate::advice::Expression;
use crate::classfile::op;
use crate::java::guards;
use crate::probes::Probes;

/// A guard in which each run of alternative type tests on one operand has become a single test.
#[derive(Debug)]
pub enum Condition {
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Compare(Operand, Comparison, Term),
    HoldsLock(Operand),
    Passes(Operand, usize),
}

/// The type tests of all guards. They go by name, so no class is loaded for them, and are worked
/// out once for each runtime class. Test 0 passes everything.
#[derive(Debug)]
pub struct TypeTests(Vec<Vec<Alternative>>);

/// What a type test can ask about a runtime class. Names are binary names, with dots.
pub trait Lineage {
    fn instance_of(&self, class: &str) -> bool;

    /// See [`Guard::Is`].
    fn is(&self, class: &str) -> bool;
}

#[derive(Debug, PartialEq)]
struct Alternative {
    class: String,
    exact: bool,
}

impl TypeTests {
    pub(crate) fn new() -> Self {
        TypeTests(vec![Vec::new()])
    }

    /// A bit for each test.
    pub fn results(&self, lineage: &impl Lineage) -> Vec<u64> {
        let mut bits = vec![0; self.0.len().div_ceil(64)];
        for (index, alternatives) in self.0.iter().enumerate() {
            let passes = index == 0
                || alternatives.iter().any(|Alternative { class, exact }| {
                    if *exact { lineage.is(class) } else { lineage.instance_of(class) }
                });
            bits[index / 64] |= u64::from(passes) << (index % 64);
        }
        bits
    }

    /// The binary names that a test mentions.
    pub(crate) fn classes(&self, test: usize) -> impl Iterator<Item = &str> {
        self.0[test].iter().map(|alternative| alternative.class.as_str())
    }

    pub(crate) fn compile(&mut self, guard: &Guard) -> Condition {
        let mut alternatives = Vec::new();
        let mut subject = None;
        if gather(guard, &mut subject, &mut alternatives)
            && let Some(subject) = subject
        {
            let index =
                self.0.iter().position(|known| *known == alternatives).unwrap_or_else(|| {
                    self.0.push(alternatives);
                    self.0.len() - 1
                });
            return Condition::Passes(subject, index);
        }
        let mut each = |guards: &[Guard]| guards.iter().map(|guard| self.compile(guard)).collect();
        match guard {
            Guard::And(guards) => Condition::All(each(guards)),
            Guard::Or(guards) => Condition::Any(each(guards)),
            Guard::Not(guard) => Condition::Not(Box::new(self.compile(guard))),
            Guard::Compare(left, how, right) => Condition::Compare(*left, *how, right.clone()),
            Guard::HoldsLock(operand) => Condition::HoldsLock(*operand),
            Guard::InstanceOf(..) | Guard::Is(..) => unreachable!("gathered above"),
        }
    }
}

/// Whether the guard is nothing but alternative type tests of one operand.
fn gather(guard: &Guard, subject: &mut Option<Operand>, out: &mut Vec<Alternative>) -> bool {
    match guard {
        Guard::Or(guards) => guards.iter().all(|guard| gather(guard, subject, out)),
        Guard::InstanceOf(operand, class) | Guard::Is(operand, class) => {
            out.push(Alternative { class: class.clone(), exact: matches!(guard, Guard::Is(..)) });
            subject.get_or_insert(*operand) == operand
        }
        _ => false,
    }
}

impl Condition {
    /// A test of an operand that the join point lacks is false.
    pub fn code(
        &self,
        probes: &Probes,
        load: &dyn Fn(Operand) -> Option<Expression>,
    ) -> Result<Expression> {
        let fold = |all: &[Condition], opcode, unit| {
            all.iter().try_fold(Expression::boolean(unit), |so_far, each| {
                Ok(so_far.combine(opcode, each.code(probes, load)?))
            })
        };
        let test = |name, operand, extra: Option<Expression>| match load(operand) {
            Some(value) => {
                Expression::probe(probes, name, [value.boxed()].into_iter().chain(extra))
            }
            None => Ok(Expression::boolean(false)),
        };
        match self {
            Condition::Not(inner) => Ok(inner.code(probes, load)?.not()),
            Condition::All(all) => fold(all, op::IAND, true),
            Condition::Any(any) => fold(any, op::IOR, false),
            Condition::HoldsLock(operand) => test("Guards.holdsLock", *operand, None),
            Condition::Passes(operand, index) => {
                test("Guards.passes", *operand, Some(Expression::int(*index as i32)))
            }
            Condition::Compare(left, how, right) => {
                let right = match right {
                    Term::Operand(operand) => load(*operand),
                    Term::Literal(literal) => Some(constant(literal)),
                };
                match load(*left).zip(right) {
                    Some((left, right)) => compare(probes, left, *how, right),
                    None => Ok(Expression::boolean(false)),
                }
            }
        }
    }
}

pub fn compare(
    probes: &Probes,
    left: Expression,
    how: Comparison,
    right: Expression,
) -> Result<Expression> {
    let accepted = Expression::int(match how {
        Comparison::Eq => guards::EQUAL,
        Comparison::Ne => guards::LESS | guards::GREATER | guards::UNRELATED,
        Comparison::Lt => guards::LESS,
        Comparison::Le => guards::LESS | guards::EQUAL,
        Comparison::Gt => guards::GREATER,
        Comparison::Ge => guards::GREATER | guards::EQUAL,
    });
    let integral = |value: &Expression| !value.is_reference() && !value.is_floating();
    if integral(&left) && integral(&right) && (left.sort() == b'Z') == (right.sort() == b'Z') {
        Expression::probe(probes, "Guards.compareLongs", [left, right, accepted])
    } else if right == Expression::null() && matches!(how, Comparison::Eq | Comparison::Ne) {
        let is_null = Expression::probe(probes, "Guards.isNull", [left.boxed()])?;
        Ok(if how == Comparison::Eq { is_null } else { is_null.not() })
    } else {
        Expression::probe(probes, "Guards.compare", [left.boxed(), right.boxed(), accepted])
    }
}

fn constant(literal: &Literal) -> Expression {
    match literal {
        Literal::Null => Expression::null(),
        Literal::Bool(value) => Expression::boolean(*value),
        Literal::Int(value) => Expression::long(*value),
        Literal::Float(value) => Expression::double(*value),
        Literal::Char(value) => Expression::int((*value).into()),
        Literal::String(text) => Expression::string(text),
    }
}
