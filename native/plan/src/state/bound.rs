//! The classes whose instances the specs' events bind, apart from the built-in checks.

use heddle_core::property::Method;
use heddle_spec::{EventSpec, Guard, JoinPoint, Operand, Spec, TypePattern, When};
use rustc_hash::FxHashSet;

use crate::hierarchy::{Summary, View};

#[derive(Default)]
pub struct Bound {
    /// The types that the specs bind, with their subtypes.
    types: Vec<Type>,
    /// Whether a spec binds objects of which it does not tell the type.
    anything: bool,
}

#[derive(PartialEq)]
enum Type {
    Named(String),
    Matching(TypePattern),
}

impl Bound {
    pub fn new(specs: &[Spec]) -> Bound {
        let mut bound = Bound::default();
        let is_check =
            |it: &&Spec| it.is_built_in_relation() || it.property.method != Method::Slices;
        specs.iter().filter(|spec| !is_check(spec)).for_each(|spec| bound.add(spec));
        bound
    }

    pub fn may_bind(&self, class: &Summary, view: &View) -> bool {
        let is_bound = |name: &str| self.types.iter().any(|ty| ty.matches(name));
        let mut supertypes = class.interfaces.iter().chain(&class.parent);
        self.anything && !view.is_jdk(&class.name)
            || !self.types.is_empty()
                && (is_bound(&class.name) || supertypes.any(|it| view.any_supertype(it, is_bound)))
    }

    /// A parameter's type is told if any of the events that bind it tells it.
    fn add(&mut self, spec: &Spec) {
        let (mut all, mut told) = (FxHashSet::default(), FxHashSet::default());
        for (event, ty) in spec.events.iter().zip(&spec.property.events) {
            for (&operand, &parameter) in event.operands.iter().zip(&ty.binds) {
                all.insert(parameter);
                let Some(types) = types(event, operand) else { continue };
                told.insert(parameter);
                for ty in types {
                    if !self.types.contains(&ty) {
                        self.types.push(ty);
                    }
                }
            }
        }
        self.anything |= all != told;
    }
}

impl Type {
    fn matches(&self, class: &str) -> bool {
        match self {
            Type::Named(name) => name == class,
            Type::Matching(pattern) => pattern.matches(class),
        }
    }
}

/// `None` if the operand can be any object.
fn types(event: &EventSpec, operand: Operand) -> Option<Vec<Type>> {
    let demanded = event.guard.as_ref().and_then(|guard| demanded(guard, operand));
    let types = match (demanded, operand) {
        (Some(classes), _) => classes.into_iter().map(internal).map(Type::Named).collect(),
        (None, Operand::Thread) => Vec::new(),
        (None, _) if event.join_points.is_empty() => return None,
        (None, _) => {
            let each = |point| declared(point, operand, event.when).cloned().map(Type::Matching);
            event.join_points.iter().map(each).collect::<Option<_>>()?
        }
    };
    Some(types).filter(|types| !types.iter().any(|ty| ty.matches("java/lang/Object")))
}

fn declared(point: &JoinPoint, operand: Operand, when: When) -> Option<&TypePattern> {
    match (point, operand) {
        (JoinPoint::Get(field) | JoinPoint::Set(field), Operand::Target) => Some(field.owner()),
        (JoinPoint::Get(_) | JoinPoint::Set(_), _) => None,
        (JoinPoint::Call(method) | JoinPoint::Execution(method), _) => match operand {
            Operand::Target => Some(method.owner()),
            Operand::Result if method.is_constructor() && when == When::After => {
                Some(method.owner())
            }
            Operand::Arg(index) => method.parameter(index),
            _ => None,
        },
    }
}

/// The classes of which the operand must be an instance of one, if the guard says so.
fn demanded(guard: &Guard, operand: Operand) -> Option<Vec<&str>> {
    match guard {
        Guard::And(all) => all.iter().find_map(|each| demanded(each, operand)),
        Guard::Or(any) => {
            let each = any.iter().map(|each| demanded(each, operand));
            each.collect::<Option<Vec<_>>>().map(|classes| classes.concat())
        }
        Guard::InstanceOf(tested, class) | Guard::Is(tested, class) => {
            (*tested == operand).then(|| vec![class.as_str()])
        }
        Guard::Not(_) | Guard::Compare(..) | Guard::HoldsLock(_) => None,
    }
}

fn internal(class: &str) -> String {
    class.replace('.', "/")
}
