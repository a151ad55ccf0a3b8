//! The syntax of guards: a small part of Java's expressions, and `is`.

use super::{Comparison, Guard, Literal, Term};
use crate::Operand;
use crate::error::{Result, SyntaxError};
use crate::tokens::Tokens;

/// Reads an operand's name, and refuses one that the join point does not have.
type Resolve<'a> = &'a dyn Fn(&str) -> Result<Operand>;

/// Each operator, its meaning, and its meaning with the sides swapped.
const COMPARISONS: [(&str, Comparison, Comparison); 6] = [
    ("==", Comparison::Eq, Comparison::Eq),
    ("!=", Comparison::Ne, Comparison::Ne),
    ("<=", Comparison::Le, Comparison::Ge),
    (">=", Comparison::Ge, Comparison::Le),
    ("<", Comparison::Lt, Comparison::Gt),
    (">", Comparison::Gt, Comparison::Lt),
];

/// The classes that a guard may name without `java.lang`. Any other bare name is taken to be in the
/// unnamed package.
const JAVA_LANG: &str = "Appendable ArithmeticException ArrayIndexOutOfBoundsException \
    ArrayStoreException AssertionError AutoCloseable Boolean Byte CharSequence Character Class \
    ClassCastException ClassLoader ClassNotFoundException CloneNotSupportedException Cloneable \
    Comparable Double Enum Error Exception Float IllegalAccessException IllegalArgumentException \
    IllegalMonitorStateException IllegalStateException IllegalThreadStateException \
    IndexOutOfBoundsException Integer InterruptedException Iterable LinkageError Long \
    NegativeArraySizeException NullPointerException Number NumberFormatException Object \
    OutOfMemoryError Process Readable Record ReflectiveOperationException Runnable RuntimeException \
    SecurityException Short StackOverflowError String StringBuffer StringBuilder \
    StringIndexOutOfBoundsException Thread ThreadGroup ThreadLocal Throwable \
    UnsupportedOperationException";

pub(crate) fn parse(text: &str, resolve: Resolve) -> Result<Guard> {
    let mut tokens = Tokens::new(text);
    let guard = disjunction(&mut tokens, resolve)?;
    tokens.finish("`&&`, `||` or the end of the guard")?;
    Ok(guard)
}

fn disjunction(tokens: &mut Tokens, resolve: Resolve) -> Result<Guard> {
    let mut guards = vec![conjunction(tokens, resolve)?];
    while tokens.eat_any(&["||", "|"]) {
        guards.push(conjunction(tokens, resolve)?);
    }
    Ok(if guards.len() == 1 { guards.remove(0) } else { Guard::Or(guards) })
}

fn conjunction(tokens: &mut Tokens, resolve: Resolve) -> Result<Guard> {
    let mut guards = vec![unary(tokens, resolve)?];
    while tokens.eat_any(&["&&", "&"]) {
        guards.push(unary(tokens, resolve)?);
    }
    Ok(if guards.len() == 1 { guards.remove(0) } else { Guard::And(guards) })
}

fn unary(tokens: &mut Tokens, resolve: Resolve) -> Result<Guard> {
    if tokens.eat("!") {
        return Ok(Guard::Not(Box::new(tokens.nested(|tokens| unary(tokens, resolve))?)));
    }
    let guard = if tokens.eat("(") {
        tokens.nested(|tokens| disjunction(tokens, resolve))?
    } else if tokens.eat("holdsLock") {
        tokens.expect("(")?;
        Guard::HoldsLock(operand(tokens, resolve)?)
    } else {
        return test(tokens, resolve);
    };
    tokens.expect(")")?;
    Ok(guard)
}

fn test(tokens: &mut Tokens, resolve: Resolve) -> Result<Guard> {
    let left = term(tokens, resolve)?;
    let before_operator = tokens.clone();
    if let Some(&(_, comparison, swapped)) = COMPARISONS.iter().find(|(op, ..)| tokens.eat(op)) {
        let (operand, comparison, other) = match (left, term(tokens, resolve)?) {
            (Term::Operand(left), right) => (left, comparison, right),
            (left, Term::Operand(right)) => (right, swapped, left),
            _ => return Err(before_operator.expected("an operand on one side of the comparison")),
        };
        let unordered =
            matches!(other, Term::Literal(Literal::Null | Literal::Bool(_) | Literal::String(_)));
        if unordered && !matches!(comparison, Comparison::Eq | Comparison::Ne) {
            let fault = before_operator.expected("`==` or `!=`");
            return Err(fault.help("only numbers and characters have an order"));
        }
        return Ok(Guard::Compare(operand, comparison, other));
    }
    let Term::Operand(operand) = left else { return Err(tokens.expected("a comparison")) };
    if tokens.eat("instanceof") {
        Ok(Guard::InstanceOf(operand, class(tokens)?))
    } else if tokens.eat("is") {
        Ok(Guard::Is(operand, class(tokens)?))
    } else if tokens.rest().starts_with('.') {
        Err(tokens.expected("a comparison").help("a guard calls no method and reads no field"))
    } else if tokens.rest().starts_with('=') {
        Err(tokens.expected("a comparison").help("did you mean `==`?"))
    } else {
        Ok(Guard::Compare(operand, Comparison::Eq, Term::Literal(Literal::Bool(true))))
    }
}

fn term(tokens: &mut Tokens, resolve: Resolve) -> Result<Term> {
    let literal = match tokens.rest().chars().next() {
        Some(quote @ ('"' | '\'')) => quoted(tokens, quote)?,
        Some('-' | '0'..='9') => number(tokens)?,
        _ if tokens.eat("null") => Literal::Null,
        _ if tokens.eat("true") => Literal::Bool(true),
        _ if tokens.eat("false") => Literal::Bool(false),
        _ => return operand(tokens, resolve).map(Term::Operand),
    };
    Ok(Term::Literal(literal))
}

fn operand(tokens: &mut Tokens, resolve: Resolve) -> Result<Operand> {
    if tokens.word().is_empty() {
        return Err(tokens.expected("an operand, such as `target`, `arg0` or `result`"));
    }
    let (name, span) = tokens.take(tokens.word().len());
    resolve(name).map_err(|fault| fault.shifted(span.start))
}

/// Reads a class as Java source spells it, and gives its binary name.
fn class(tokens: &mut Tokens) -> Result<String> {
    let mut name = String::new();
    let mut in_class = false;
    loop {
        if tokens.word().is_empty() {
            return Err(tokens.expected("the name of a class, without wildcards"));
        }
        let (segment, _) = tokens.take(tokens.word().len());
        if name.is_empty() && JAVA_LANG.split(' ').any(|known| known == segment) {
            name.push_str("java.lang.");
        }
        name.push_str(segment);
        in_class |= segment.starts_with(char::is_uppercase);
        if !tokens.eat(".") {
            return Ok(name);
        }
        name.push(if in_class { '$' } else { '.' });
    }
}

fn number(tokens: &mut Tokens) -> Result<Literal> {
    let rest = tokens.rest();
    let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"._+-".contains(c));
    let (text, span) = tokens.take(length.unwrap_or(rest.len()));
    let digits = text.replace('_', "").to_ascii_lowercase();
    let whole = digits.strip_suffix('l').unwrap_or(&digits);
    let literal = if whole.trim_start_matches('-').starts_with("0x") {
        i64::from_str_radix(&whole.replacen("0x", "", 1), 16).ok().map(Literal::Int)
    } else if whole.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) {
        whole.parse().ok().map(Literal::Int)
    } else if let Some(float) = digits.strip_suffix('f') {
        float.parse::<f32>().ok().map(|value| Literal::Float(value.into()))
    } else {
        digits.strip_suffix('d').unwrap_or(&digits).parse().ok().map(Literal::Float)
    };
    literal.ok_or_else(|| {
        SyntaxError::new(span, format!("`{text}` is not a number that Java can hold"))
    })
}

/// Single quotes hold a character, or else a string, which spares escapes inside TOML's quotes.
fn quoted(tokens: &mut Tokens, quote: char) -> Result<Literal> {
    let rest = tokens.rest();
    let mut units = Vec::new();
    let mut chars = rest[1..].chars();
    loop {
        match chars.next() {
            Some(c) if c == quote => break,
            Some('\\') => match escape(&mut chars) {
                Some(unit) => units.push(unit),
                None => {
                    let (_, span) = tokens.take(rest.len() - chars.as_str().len());
                    return Err(SyntaxError::new(span, "this literal has an unknown escape"));
                }
            },
            Some(c) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            None => {
                return Err(SyntaxError::new(
                    tokens.take(rest.len()).1,
                    "this quote is never closed",
                ));
            }
        }
    }
    tokens.take(rest.len() - chars.as_str().len());
    Ok(match units[..] {
        [unit] if quote == '\'' => Literal::Char(unit),
        _ => Literal::String(String::from_utf16_lossy(&units)),
    })
}

fn escape(chars: &mut std::str::Chars) -> Option<u16> {
    Some(match chars.next()? {
        'u' => return u16::from_str_radix(&chars.take(4).collect::<String>(), 16).ok(),
        '0' => 0,
        'b' => 8,
        't' => 9,
        'n' => 10,
        'f' => 12,
        'r' => 13,
        c @ ('"' | '\'' | '\\') => c as u16,
        _ => return None,
    })
}
