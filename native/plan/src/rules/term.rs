//! The expressions in rules.

use heddle_spec::{Comparison, Operand};

use crate::java::keys;

type Parsed<T> = Result<T, String>;

const COMPARISONS: [(&str, Comparison); 5] = [
    (" == ", Comparison::Eq),
    (" != ", Comparison::Ne),
    (" >= ", Comparison::Ge),
    (" > ", Comparison::Gt),
    (" < ", Comparison::Lt),
];

pub struct Statement {
    pub probe: String,
    pub arguments: Vec<Term>,
    pub sets_result: bool,
}

pub struct Test {
    pub left: Term,
    pub comparison: Option<(Comparison, Term)>,
}

pub enum Term {
    Int(i32),
    Boolean(bool),
    Null,
    This,
    Class,
    Operand(Operand),
    /// The `int` local that holds what the method's first call of this name returned.
    StoredResultOf(String),
    Member {
        of: Box<Term>,
        name: String,
        is_method: bool,
    },
    Probe(String, Vec<Term>),
}

pub fn statement(text: &str) -> Parsed<Statement> {
    let call = text.trim().strip_prefix("result = ");
    match term(call.unwrap_or(text))? {
        Term::Probe(probe, arguments) => {
            Ok(Statement { probe, arguments, sets_result: call.is_some() })
        }
        _ => Err(format!("`{text}` calls no probe")),
    }
}

pub fn test(text: &str) -> Parsed<Test> {
    for (sign, how) in COMPARISONS {
        if let Some((left, right)) = text.split_once(sign) {
            return Ok(Test { left: term(left)?, comparison: Some((how, term(right)?)) });
        }
    }
    Ok(Test { left: term(text)?, comparison: None })
}

fn term(text: &str) -> Parsed<Term> {
    let text = text.trim();
    let call = text.strip_suffix(')').and_then(|call| call.split_once('('));
    if let Some(("stored", name)) = call {
        return Ok(Term::StoredResultOf(name.to_owned()));
    }
    if let (true, Some((probe, list))) = (text.starts_with(char::is_uppercase), call) {
        return Ok(Term::Probe(
            probe.to_owned(),
            arguments(list).map(term).collect::<Parsed<_>>()?,
        ));
    }
    if let Some((of, member)) = text.rsplit_once('.') {
        let name = member.trim_end_matches("()").to_owned();
        return Ok(Term::Member { of: Box::new(term(of)?), is_method: name != member, name });
    }
    let key = keys::NAMED.iter().find(|(name, _)| *name == text).map(|&(_, key)| key);
    let argument = text.strip_prefix("arg").and_then(|index| index.parse().ok());
    Ok(match (text, key.or(text.parse().ok()), argument) {
        (_, Some(value), _) => Term::Int(value),
        (_, _, Some(index)) => Term::Operand(Operand::Arg(index)),
        ("true" | "false", ..) => Term::Boolean(text == "true"),
        ("null", ..) => Term::Null,
        ("this", ..) => Term::This,
        ("class", ..) => Term::Class,
        ("target", ..) => Term::Operand(Operand::Target),
        ("result", ..) => Term::Operand(Operand::Result),
        ("value", ..) => Term::Operand(Operand::Value),
        ("thread", ..) => Term::Operand(Operand::Thread),
        _ => return Err(format!("nothing is called `{text}`")),
    })
}

/// Splits at the commas outside parentheses.
fn arguments(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let outer_comma = move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    list.split(outer_comma).filter(|argument| !argument.trim().is_empty())
}
