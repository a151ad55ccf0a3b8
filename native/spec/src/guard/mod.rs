//! The conditions of `if`.

mod parse;

use std::cmp::Ordering;

use heddle_core::action::Value;

use crate::Operand;

pub(crate) use parse::parse;

/// A class is given by its binary name, such as `java.util.Map$Entry`.
#[derive(Clone, Debug, PartialEq)]
pub enum Guard {
    Not(Box<Guard>),
    And(Vec<Guard>),
    Or(Vec<Guard>),
    Compare(Operand, Comparison, Term),
    HoldsLock(Operand),
    InstanceOf(Operand, String),
    /// The object's class is this one, or a subclass that overrides none of its public methods.
    Is(Operand, String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Operand(Operand),
    Literal(Literal),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(u16),
    String(String),
}

/// What a guard can ask about one occurrence of an event. The questions about objects default to
/// "no", which is all that a trace without classes and locks can say.
pub trait Environment {
    /// `None` if the event lacks the operand, which makes every test of it false.
    fn value(&self, operand: Operand) -> Option<Value>;

    /// The [`Value::Text`] that a string with these characters has.
    fn text(&self, text: &str) -> Value;

    fn holds_lock(&self, _operand: Operand) -> bool {
        false
    }

    fn instance_of(&self, _operand: Operand, _class: &str) -> bool {
        false
    }

    /// See [`Guard::Is`].
    fn is(&self, _operand: Operand, _class: &str) -> bool {
        false
    }
}

impl Guard {
    /// Numbers and characters compare as in Java, across their types. Other values are equal or
    /// not, and have no order.
    pub fn eval(&self, event: &impl Environment) -> bool {
        match self {
            Guard::Not(guard) => !guard.eval(event),
            Guard::And(guards) => guards.iter().all(|guard| guard.eval(event)),
            Guard::Or(guards) => guards.iter().any(|guard| guard.eval(event)),
            Guard::Compare(left, comparison, right) => {
                match (event.value(*left), right.eval(event)) {
                    (Some(left), Some(right)) => comparison.holds(left, right),
                    _ => false,
                }
            }
            Guard::HoldsLock(operand) => event.holds_lock(*operand),
            Guard::InstanceOf(operand, class) => event.instance_of(*operand, class),
            Guard::Is(operand, class) => event.is(*operand, class),
        }
    }

    /// The operands that the guard reads, each once.
    pub fn operands(&self) -> Vec<Operand> {
        let mut all = match self {
            Guard::Not(guard) => guard.operands(),
            Guard::And(guards) | Guard::Or(guards) => {
                guards.iter().flat_map(Guard::operands).collect()
            }
            Guard::Compare(left, _, Term::Operand(right)) => vec![*left, *right],
            Guard::Compare(operand, _, Term::Literal(_))
            | Guard::HoldsLock(operand)
            | Guard::InstanceOf(operand, _)
            | Guard::Is(operand, _) => vec![*operand],
        };
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|&operand| seen.insert(operand));
        all
    }
}

impl Comparison {
    fn holds(self, left: Value, right: Value) -> bool {
        let order = match (integer(left), integer(right), real(left), real(right)) {
            (Some(left), Some(right), ..) => Some(left.cmp(&right)),
            (.., Some(left), Some(right)) => left.partial_cmp(&right),
            _ => return self == if left == right { Comparison::Eq } else { Comparison::Ne },
        };
        match self {
            Comparison::Eq => order.is_some_and(Ordering::is_eq),
            Comparison::Ne => order.is_none_or(Ordering::is_ne),
            Comparison::Lt => order.is_some_and(Ordering::is_lt),
            Comparison::Le => order.is_some_and(Ordering::is_le),
            Comparison::Gt => order.is_some_and(Ordering::is_gt),
            Comparison::Ge => order.is_some_and(Ordering::is_ge),
        }
    }
}

impl Term {
    fn eval(&self, event: &impl Environment) -> Option<Value> {
        Some(match self {
            Term::Operand(operand) => event.value(*operand)?,
            Term::Literal(Literal::Null) => Value::Null,
            Term::Literal(Literal::Bool(value)) => Value::Bool(*value),
            Term::Literal(Literal::Int(value)) => Value::Int(*value),
            Term::Literal(Literal::Float(value)) => Value::Float(value.to_bits()),
            Term::Literal(Literal::Char(value)) => Value::Char(*value),
            Term::Literal(Literal::String(text)) => event.text(text),
        })
    }
}

fn integer(value: Value) -> Option<i64> {
    match value {
        Value::Int(value) => Some(value),
        Value::Char(value) => Some(value.into()),
        _ => None,
    }
}

fn real(value: Value) -> Option<f64> {
    match value {
        Value::Float(bits) => Some(f64::from_bits(bits)),
        _ => integer(value).map(|value| value as f64),
    }
}
