//! The arrays that `Native.property` returns.

use heddle_core::thin::{Keeping, Next, Role};
use heddle_plan::relations;
use heddle_spec::{Origin, Spec};

use crate::native::*;

/// Unless `thin`, the analysis keeps every property.
pub fn tables(specs: &[Spec], thin: bool) -> Vec<Vec<i32>> {
    let mut counters = 0;
    let table = |spec: &Spec| {
        let events = spec.property.events.len();
        let mut table = vec![0; ROLES];
        (table[FIRST_COUNTER], table[EVENTS]) = (counters as i32, events as i32);
        counters += events + 1;
        table[VIOLATED] = -1;
        table[BUILT_IN_RELATION] = spec.is_built_in_relation().into();
        if spec.is_built_in_relation() {
            let flags = relations::flags(spec);
            for (wanted, entry) in (0..).zip(&mut table[CALLS..ROLES]) {
                *entry = flags.iter().position(|&it| it == wanted).map_or(-1, |event| event as i32);
            }
        }
        let keeping = thin.then(|| Keeping::of(&spec.property, spec.origin == Origin::BuiltIn));
        table[KEEPING] = match keeping.unwrap_or(Keeping::InAnalysis) {
            Keeping::InAnalysis => IN_ANALYSIS,
            Keeping::InStamps(roles) => {
                table.extend(roles.into_iter().map(code));
                IN_STAMPS
            }
            Keeping::InSlices { roles, waiting, next } => {
                table[WAITING] = waiting as i32;
                table.extend(roles.into_iter().map(code));
                for next in next {
                    if let Next::Violated(state) = next {
                        table[VIOLATED] = state as i32;
                    }
                    table.push(match next {
                        Next::State(state) => state as i32,
                        Next::Analysis => -1,
                        Next::Violated(_) => -2,
                    });
                }
                IN_SLICES
            }
        } as i32;
        table
    };
    specs.iter().map(table).collect()
}

fn code(role: Role) -> i32 {
    (match role {
        Role::Use => USE,
        Role::Change => CHANGE,
        Role::OnOwn => ON_OWN,
        Role::OnParent => ON_PARENT,
        Role::OnBoth => ON_BOTH,
    }) as i32
}
