mod clocks;
mod machine;
mod protocols;
mod scale;
mod values;

use super::Order;
use crate::action::{ObjectId, ThreadId};

/// Ends every thread and frees every variable, after which nothing may be left.
fn assert_no_leak(mut order: Order) {
    for id in 0..order.threads.len() as u32 {
        order.end(ThreadId(id));
    }
    for id in 0..order.variables.len() as u32 {
        order.free(ObjectId(id));
    }
    assert_eq!(order.clocks.in_use(), 0);
}
