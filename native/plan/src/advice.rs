//! Straight-line code to insert, built as typed expressions.

use std::sync::Arc;

use crate::classfile::{Member, descriptor, op};
use crate::probes::Probes;
use crate::{Error, Result};

/// One step of advice. `Plan.java` says what each does.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Operand(usize),
    Result,
    SetResult,
    Local { opcode: u8, slot: u16 },
    Int(i32),
    Long(i64),
    String(String),
    Class(String),
    Instruction { opcode: u8, height: i32 },
    Member(u8, MemberName),
    Save(Slot),
    Restore(Slot),
}

/// A local in which advice keeps an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot(pub i32);

#[derive(Clone, Debug, PartialEq)]
pub struct MemberName(Arc<[String; 3]>);

/// Code that leaves one value of a known type, or none if the type is `V`.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub code: Vec<Op>,
    pub ty: String,
}

impl MemberName {
    pub fn new(owner: &str, name: &str, descriptor: &str) -> Self {
        MemberName(Arc::new([owner, name, descriptor].map(String::from)))
    }

    /// The owner, the name and the descriptor.
    pub fn parts(&self) -> &[String; 3] {
        &self.0
    }
}

impl From<Member<'_>> for MemberName {
    fn from(member: Member) -> Self {
        MemberName::new(member.owner, member.name, member.descriptor)
    }
}

impl Expression {
    pub fn new(op: Op, ty: &str) -> Self {
        Expression { code: vec![op], ty: ty.to_owned() }
    }

    pub fn int(value: i32) -> Self {
        Self::new(Op::Int(value), "I")
    }

    pub fn boolean(value: bool) -> Self {
        Self::new(Op::Int(value.into()), "Z")
    }

    pub fn long(value: i64) -> Self {
        Self::new(Op::Long(value), "J")
    }

    pub fn double(value: f64) -> Self {
        let bits = Self::long(value.to_bits() as i64);
        bits.call_static("java/lang/Double", "longBitsToDouble", "(J)D")
    }

    pub fn null() -> Self {
        Self::new(Op::Instruction { opcode: op::ACONST_NULL, height: 1 }, descriptor::OBJECT)
    }

    pub fn string(text: &str) -> Self {
        Self::new(Op::String(text.to_owned()), "Ljava/lang/String;")
    }

    pub fn class(name: &str) -> Self {
        Self::new(Op::Class(name.to_owned()), "Ljava/lang/Class;")
    }

    pub fn current_thread() -> Self {
        let nothing = Expression { code: Vec::new(), ty: "V".to_owned() };
        nothing.call_static("java/lang/Thread", "currentThread", "()Ljava/lang/Thread;")
    }

    pub fn local(slot: u16, ty: &str) -> Self {
        let opcode = match descriptor::sort(ty) {
            b'L' => op::ALOAD,
            b'J' => op::LLOAD,
            b'F' => op::FLOAD,
            b'D' => op::DLOAD,
            _ => op::ILOAD,
        };
        Self::new(Op::Local { opcode, slot }, ty)
    }

    /// Calls a probe. Each argument is widened to its parameter's type.
    pub fn probe(
        probes: &Probes,
        name: &str,
        arguments: impl IntoIterator<Item = Expression>,
    ) -> Result<Self> {
        let probe = probes.get(name)?;
        let signature = &probe.parts()[2];
        let mut parameters = descriptor::parameters(signature);
        let mismatch = || Error::Rule(format!("gives {name} arguments that it does not take"));
        let mut code = Vec::new();
        for argument in arguments {
            let widened = parameters.next().and_then(|ty| argument.widen(descriptor::sort(ty)));
            code.extend(widened.ok_or_else(mismatch)?.code);
        }
        if parameters.next().is_some() {
            return Err(mismatch());
        }
        code.push(Op::Member(op::INVOKESTATIC, probe.clone()));
        Ok(Expression { code, ty: descriptor::returned(signature).unwrap_or("V").to_owned() })
    }

    pub fn sort(&self) -> u8 {
        descriptor::sort(&self.ty)
    }

    pub fn is_reference(&self) -> bool {
        self.sort() == b'L'
    }

    pub fn is_floating(&self) -> bool {
        matches!(self.sort(), b'F' | b'D')
    }

    pub fn then(mut self, op: Op, ty: &str) -> Self {
        self.code.push(op);
        ty.clone_into(&mut self.ty);
        self
    }

    pub fn save(self, slot: Slot) -> Self {
        self.then(Op::Save(slot), "V")
    }

    pub fn discard(self) -> Self {
        let (opcode, height) =
            if matches!(self.sort(), b'J' | b'D') { (op::POP2, -2) } else { (op::POP, -1) };
        self.then(Op::Instruction { opcode, height }, "V")
    }

    /// Combines two booleans with `iand`, `ior` or `ixor`.
    pub fn combine(mut self, opcode: u8, other: Expression) -> Self {
        self.code.extend(other.code);
        self.then(Op::Instruction { opcode, height: -1 }, "Z")
    }

    pub fn minus(mut self, other: Expression) -> Self {
        self.code.extend(other.code);
        self.then(Op::Instruction { opcode: op::ISUB, height: -1 }, "I")
    }

    pub fn not(self) -> Self {
        self.combine(op::IXOR, Self::boolean(true))
    }

    /// A floating-point value as its bits; any other as it is.
    pub fn bits(self) -> Self {
        match self.sort() {
            b'F' => self.call_static("java/lang/Float", "floatToRawIntBits", "(F)I"),
            b'D' => self.call_static("java/lang/Double", "doubleToRawLongBits", "(D)J"),
            _ => self,
        }
    }

    pub fn boxed(self) -> Self {
        let class = match self.sort() {
            b'Z' => "java/lang/Boolean",
            b'C' => "java/lang/Character",
            b'B' | b'S' | b'I' => {
                return self.call_static("java/lang/Integer", "valueOf", "(I)Ljava/lang/Integer;");
            }
            b'J' => "java/lang/Long",
            b'F' => "java/lang/Float",
            b'D' => "java/lang/Double",
            _ => return self,
        };
        let signature = format!("({})L{class};", self.ty);
        self.call_static(class, "valueOf", &signature)
    }

    fn call_static(self, owner: &str, name: &str, signature: &str) -> Self {
        let ty = descriptor::returned(signature).unwrap_or("V");
        self.then(Op::Member(op::INVOKESTATIC, MemberName::new(owner, name, signature)), ty)
    }

    fn widen(self, to: u8) -> Option<Self> {
        let is_int = |sort| matches!(sort, b'Z' | b'B' | b'C' | b'S' | b'I');
        match (self.sort(), to) {
            (from, to) if from == to || is_int(from) && is_int(to) => Some(self),
            (from, b'J') if is_int(from) => {
                Some(self.then(Op::Instruction { opcode: op::I2L, height: 1 }, "J"))
            }
            (b'F', b'D') => Some(self.then(Op::Instruction { opcode: op::F2D, height: 1 }, "D")),
            _ => None,
        }
    }
}
