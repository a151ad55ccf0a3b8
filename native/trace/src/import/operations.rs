//! What each operation of an imported trace means under the given specs.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use heddle_core::action::Value;
use heddle_core::property::Method;
use heddle_spec::{Environment, Guard, Operand, Spec};

use super::spelling;
use super::table::Table;
use crate::route::{Declared, declared, needs_jvm};

pub type Operations<'a> = Table<Vec<Route<'a>>>;

/// How a line gives one event.
pub struct Route<'a> {
    pub event: Declared<'a>,
    /// The field of each of the event's operands; `None` for the line's thread.
    pub fields: Vec<Option<usize>>,
    /// Whether the fields are the event's operands in the spec's order, and not `arg0`, `arg1`, ...
    listed: bool,
    guard: Option<&'a Guard>,
}

/// An event goes by its name, and by `property.name`. The second is for one property alone, lists
/// the event's operands, and has already passed the guard.
pub fn of(specs: &[Spec]) -> Operations<'_> {
    let mut operations = Operations::default();
    for event in declared(specs) {
        let mut add =
            |name: &str, route| operations.get_or_insert(name.as_bytes(), Vec::new()).push(route);
        add(&event.kind.name, Route::plain(event));
        if event.spec.property.method == Method::DataRace {
            // STD's own names for `read` and `write`.
            add(&event.kind.name[..1], Route::plain(event));
        }
        add(&spelling::qualified(event), Route::new(event, true, None));
    }
    operations
}

impl<'a> Route<'a> {
    pub fn plain(event: Declared<'a>) -> Self {
        let guard = event.source.guard.as_ref();
        let mut operands = guard.map(Guard::operands).unwrap_or_default();
        operands.extend(&event.source.operands);
        let listed = operands.iter().any(|o| !matches!(o, Operand::Arg(_) | Operand::Thread));
        Route::new(event, listed, guard)
    }

    fn new(event: Declared<'a>, listed: bool, guard: Option<&'a Guard>) -> Self {
        let field = |(index, operand): (usize, &Operand)| match *operand {
            _ if listed => Some(index),
            Operand::Arg(index) => Some(index),
            _ => None,
        };
        let fields = event.source.operands.iter().enumerate().map(field).collect();
        Route { event, fields, listed, guard }
    }

    /// Whether a line with the event's operands, in order, gives exactly that event.
    pub fn is_literal(&self) -> bool {
        self.guard.is_none() && self.fields.iter().copied().eq((0..self.fields.len()).map(Some))
    }

    #[inline]
    pub fn admits(&self, thread: &[u8], operands: &[u8]) -> Result<bool, String> {
        self.guard.map_or(Ok(true), |guard| self.passes(guard, thread, operands))
    }

    fn passes(&self, guard: &Guard, thread: &[u8], operands: &[u8]) -> Result<bool, String> {
        let facts = Facts { route: self, thread, operands };
        let unlisted = || guard.operands().iter().any(|o| !self.event.source.operands.contains(o));
        if needs_jvm(guard) || (self.listed && unlisted()) {
            let (name, property) = (&self.event.kind.name, &self.event.spec.property.name);
            return Err(format!(
                "the `if` of `{name}` in `{property}` needs more than a line can give"
            ));
        }
        Ok(guard.eval(&facts))
    }
}

/// The field at `index` of a line's operands.
#[inline]
pub fn field(operands: &[u8], index: usize) -> Option<&[u8]> {
    let field = operands.split(|&byte| byte == b',').nth(index)?.trim_ascii();
    (!field.is_empty()).then_some(field)
}

struct Facts<'a> {
    route: &'a Route<'a>,
    thread: &'a [u8],
    operands: &'a [u8],
}

impl Environment for Facts<'_> {
    fn value(&self, operand: Operand) -> Option<Value> {
        let listed = &self.route.event.source.operands;
        let name = match operand {
            _ if self.route.listed => {
                field(self.operands, listed.iter().position(|&o| o == operand)?)?
            }
            Operand::Arg(index) => field(self.operands, index)?,
            _ => self.thread,
        };
        Some(literal(name))
    }

    fn text(&self, text: &str) -> Value {
        literal(text.as_bytes())
    }
}

/// What a name is to a guard: a Java literal if it reads as one, and else a string.
fn literal(name: &[u8]) -> Value {
    let string =
        |bytes: &[u8]| Value::Text(BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes));
    let number = || {
        let text = str::from_utf8(name)
            .ok()
            .filter(|text| text.ends_with(|c: char| c.is_ascii_digit()))?;
        let float = || text.parse().ok().map(|float: f64| Value::Float(float.to_bits()));
        text.parse().ok().map(Value::Int).or_else(float)
    };
    match name {
        b"null" => Value::Null,
        b"true" => Value::Bool(true),
        b"false" => Value::Bool(false),
        &[b'\'', character, b'\''] => Value::Char(character.into()),
        [b'"', inner @ .., b'"'] => string(inner),
        _ => number().unwrap_or_else(|| string(name)),
    }
}
