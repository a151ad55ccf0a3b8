//! The values that advice can reach at a join point.

use heddle_spec::Operand;

use crate::advice::{Expression, Op};
use crate::classfile::{Instruction, Member, descriptor, op};

#[derive(Clone, Default)]
pub struct Join {
    pub target: Option<Expression>,
    pub arguments: Vec<Expression>,
    pub result: Option<Expression>,
    pub value: Option<Expression>,
    /// Whether this is a join point at all, if only the running program can tell.
    pub applies: Option<Expression>,
}

impl Join {
    /// A call of the method, or its execution.
    pub fn method(member: Member, is_static: bool) -> Join {
        let target = (!is_static).then(|| receiver(member));
        let first = usize::from(!is_static);
        let arguments = descriptor::parameters(member.descriptor).enumerate();
        let returned =
            descriptor::returned(member.descriptor).map(|ty| Expression::new(Op::Result, ty));
        Join {
            result: if member.name == "<init>" { target.clone() } else { returned },
            arguments: arguments
                .map(|(i, ty)| Expression::new(Op::Operand(first + i), ty))
                .collect(),
            target,
            ..Join::default()
        }
    }

    pub fn instruction(instruction: Instruction, member: Member) -> Join {
        if instruction.is_call() {
            return Join::method(member, instruction.is_static());
        }
        let (target, ty, arguments) = if instruction.is_field_access() {
            ((!instruction.is_static()).then(|| receiver(member)), member.descriptor, Vec::new())
        } else {
            let array = Expression::new(Op::Operand(0), descriptor::OBJECT);
            (Some(array), descriptor::OBJECT, vec![Expression::new(Op::Operand(1), "I")])
        };
        let reads = instruction.is_field_read() || instruction.opcode == op::AALOAD;
        let written = Op::Operand(usize::from(target.is_some()) + arguments.len());
        let value = Expression::new(if reads { Op::Result } else { written }, ty);
        let result = reads.then(|| value.clone());
        Join { target, arguments, result, value: Some(value), ..Join::default() }
    }

    /// The same place before the action, when nothing has been produced.
    pub fn before(&self, constructs: bool) -> Join {
        Join {
            target: self.target.clone().filter(|_| !constructs),
            arguments: self.arguments.clone(),
            result: None,
            value: self.value.clone().filter(|_| self.result.is_none()),
            applies: self.applies.clone(),
        }
    }

    /// The same place on the way out by an exception, which is the result.
    pub fn thrown(&self, constructs: bool) -> Join {
        let exception = Expression::new(Op::Result, descriptor::OBJECT);
        Join { result: Some(exception), ..self.before(constructs) }
    }

    pub fn load(&self, operand: Operand) -> Option<Expression> {
        match operand {
            Operand::Target => self.target.clone(),
            Operand::Arg(index) => self.arguments.get(index).cloned(),
            Operand::Result => self.result.clone(),
            Operand::Value => self.value.clone(),
            Operand::Thread => Some(Expression::current_thread()),
        }
    }
}

fn receiver(member: Member) -> Expression {
    Expression::new(Op::Operand(0), &format!("L{};", member.owner))
}
