//! Where events and declared edges are in a program, and what they carry.

use std::fmt;

use crate::error::{Result, SyntaxError};
use crate::{FieldPattern, Guard, MethodPattern};

#[derive(Clone, Debug, PartialEq)]
pub struct EventSpec {
    /// Empty for the exit event, and for an event that is matched by its name.
    pub join_points: Vec<JoinPoint>,
    pub when: When,
    /// The sources of the event type's `binds`, then those of its `captures`.
    pub operands: Vec<Operand>,
    pub guard: Option<Guard>,
}

/// An edge from each `release` to each later `acquire` on the same object.
#[derive(Clone, Debug, PartialEq)]
pub struct SyncRule {
    pub release: SyncSide,
    pub acquire: SyncSide,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SyncSide {
    pub join_points: Vec<JoinPoint>,
    pub when: When,
    pub on: Operand,
    pub guard: Option<Guard>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum JoinPoint {
    Call(MethodPattern),
    Execution(MethodPattern),
    Get(FieldPattern),
    Set(FieldPattern),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum When {
    Before,
    /// On a normal return.
    After,
    Thrown,
    Finally,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The receiver, or the object that holds the field. After a constructor, the new object.
    Target,
    Arg(usize),
    /// What the method returned or the constructor made; with [`When::Thrown`], the exception.
    Result,
    /// What was read from the field, or is written to it.
    Value,
    Thread,
}

impl When {
    pub(crate) const ALL: [When; 4] = [When::Before, When::After, When::Thrown, When::Finally];

    pub fn name(self) -> &'static str {
        match self {
            When::Before => "before",
            When::After => "after",
            When::Thrown => "thrown",
            When::Finally => "finally",
        }
    }
}

impl Operand {
    pub(crate) fn parse(text: &str) -> Result<Operand> {
        let index = text.strip_prefix("arg").filter(|n| !n.starts_with('+'));
        // A JVM method has at most 255 parameters.
        if let Some(index) = index.and_then(|n| n.parse::<u8>().ok()) {
            return Ok(Operand::Arg(index.into()));
        }
        let unknown = |known: &[&str]| SyntaxError::unknown(0..text.len(), "operand", text, known);
        match text {
            "target" => Ok(Operand::Target),
            "result" => Ok(Operand::Result),
            "value" => Ok(Operand::Value),
            "thread" => Ok(Operand::Thread),
            "this" => Err(unknown(&[]).help("the receiver is `target`, in an execution too")),
            _ => Err(unknown(&["target", "arg0", "arg1", "result", "value", "thread"])),
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Operand::Target => f.write_str("target"),
            Operand::Arg(index) => write!(f, "arg{index}"),
            Operand::Result => f.write_str("result"),
            Operand::Value => f.write_str("value"),
            Operand::Thread => f.write_str("thread"),
        }
    }
}

impl fmt::Display for JoinPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            JoinPoint::Call(method) => write!(f, "call {method}"),
            JoinPoint::Execution(method) => write!(f, "execution {method}"),
            JoinPoint::Get(field) => write!(f, "get {field}"),
            JoinPoint::Set(field) => write!(f, "set {field}"),
        }
    }
}
