use heddle_core::action::{ClassId, ObjectId, Value};
use heddle_spec::{Environment, Guard, Operand};

use crate::support::parse;

struct Arguments<'a>(&'a [Value]);

impl Environment for Arguments<'_> {
    fn value(&self, operand: Operand) -> Option<Value> {
        let Operand::Arg(index) = operand else { return None };
        self.0.get(index).copied()
    }

    fn text(&self, text: &str) -> Value {
        Value::Text(text.bytes().fold(0, |hash, byte| hash << 8 | u64::from(byte)))
    }
}

fn guard(text: &str) -> Guard {
    parse(&format!("[events.a]\ncall = 'A.m(..)'\nif = '''{text} '''"))
        .events
        .remove(0)
        .guard
        .unwrap()
}

#[test]
fn guards_compare_as_java_does() {
    let object = |id| Value::Object { id: ObjectId(id), class: ClassId(0) };
    let float = |value: f64| Value::Float(value.to_bits());
    for (text, arguments, expected) in [
        ("arg0", &[Value::Bool(true)][..], true),
        ("!arg0", &[Value::Bool(false)], true),
        ("arg0 != false", &[Value::Null], true),
        ("arg0 != null", &[Value::Null], false),
        ("arg0 == arg1", &[object(1), object(1)], true),
        ("arg0 == arg1", &[object(1), object(2)], false),
        ("arg0 < arg1", &[object(1), object(2)], false),
        ("0 < arg0 && arg0 <= 1_000L", &[Value::Int(1000)], true),
        ("arg0 == -0x10", &[Value::Int(-16)], true),
        ("arg0 == 9007199254740993", &[Value::Int(9007199254740992)], false),
        ("arg0 > 1.5e-1", &[Value::Int(1)], true),
        ("arg0 == 0.1f", &[float(0.1_f32.into())], true),
        ("arg0 == arg0 || arg0 >= 0", &[float(f64::NAN)], false),
        ("arg0 != arg0", &[float(f64::NAN)], true),
        (r"arg0 == '\n' && arg0 == 10", &[Value::Char(10)], true),
        (r#"arg0 == "ab" && arg0 == 'ab'"#, &[Value::Text(0x6162)], true),
        ("arg0 || arg1 && arg1", &[Value::Bool(true), Value::Bool(false)], true),
        ("(arg0 || arg1) && arg1", &[Value::Bool(true), Value::Bool(false)], false),
        ("arg1 != null", &[Value::Null], false),
    ] {
        assert_eq!(guard(text).eval(&Arguments(arguments)), expected, "{text} on {arguments:?}");
    }
}

#[test]
fn classes_get_their_binary_names() {
    for (written, binary) in [
        ("String", "java.lang.String"),
        ("Thread.State", "java.lang.Thread$State"),
        ("java.util.Map.Entry", "java.util.Map$Entry"),
        ("java.util.Map$Entry", "java.util.Map$Entry"),
        ("Cart", "Cart"),
    ] {
        let expected = Guard::InstanceOf(Operand::Arg(0), binary.to_owned());
        assert_eq!(guard(&format!("arg0 instanceof {written}")), expected);
    }
    let unlocked = Guard::Not(Box::new(Guard::HoldsLock(Operand::Target)));
    let both = guard("target is a.B && !holdsLock(target)");
    assert_eq!(both, Guard::And(vec![Guard::Is(Operand::Target, "a.B".to_owned()), unlocked]));
    assert_eq!(both.operands(), [Operand::Target]);
}
