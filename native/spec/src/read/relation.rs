//! `dependent` and `independent`.

use super::document::{Node, Table};
use crate::error::Result;

/// The dependence relation: the `derived` one if the spec has a property, and what it supplies.
pub(super) fn read(root: &Table, events: &[&str], derived: Option<Vec<u64>>) -> Result<Vec<u64>> {
    let independent = pairs(root, "independent", events)?;
    let mut dependent = match (root.get("independent"), derived) {
        (Some(node), Some(_)) => {
            return Err(node
                .key_fault("`independent` cannot overrule the relation that the property needs")
                .help("drop the property to supply the relation, or add pairs with `dependent`"));
        }
        (Some(_), None) => {
            let others = |a| (0..events.len()).filter(|&b| b != a).map(|b| 1 << b).sum();
            (0..events.len()).map(others).collect()
        }
        (None, Some(derived)) => derived,
        (None, None) => vec![0; events.len()],
    };
    let mut excused = vec![0_u64; events.len()];
    for (_, a, b) in independent {
        for (a, b) in [(a, b), (b, a)] {
            dependent[a] &= !(1 << b);
            excused[a] |= 1 << b;
        }
    }
    for (node, a, b) in pairs(root, "dependent", events)? {
        if excused[a] >> b & 1 == 1 {
            return Err(node.fault("this pair is both `dependent` and `independent`"));
        }
        dependent[a] |= 1 << b;
        dependent[b] |= 1 << a;
    }
    Ok(dependent)
}

fn pairs<'a>(
    root: &Table<'a>,
    key: &str,
    events: &[&str],
) -> Result<Vec<(Node<'a>, usize, usize)>> {
    let pair = |node: Node<'a>| match node.items()[..] {
        [a, b] if node.is_list() => {
            Ok((node, a.one_of("event", events)?, b.one_of("event", events)?))
        }
        _ => Err(node
            .fault("expected a pair of events")
            .help(format!("write {key} = [[\"a\", \"b\"], [\"a\", \"c\"]]"))),
    };
    root.items(key).into_iter().map(pair).collect()
}
