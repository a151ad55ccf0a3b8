//! Counts the dependent events of a slice that are unordered. The first pass learns which bindings
//! share a slice and where each slice starts, and the second counts.

use std::io::{Read, Seek};

use heddle_core::action::{Action, Event, ObjectId, Sink, ThreadId};
use heddle_core::names::Definition;
use heddle_core::order::{Order, Stamp};
use heddle_spec::Spec;

use super::slices::{Atoms, Binding, Bindings};
use super::starts::Starts;
use super::tally::{Now, Tally};
use crate::{Consumer, Error, Filter, Trace};

/// For each spec, the pairs of dependent events that share a slice and are unordered, unless both
/// happen before it starts. A linear trace would have ordered them by chance. A damaged trace is
/// counted as far as it is whole.
///
/// Takes two passes, time in the order of events × threads × log(events), and memory in the order
/// of events.
pub fn faulty_pairs<R: Read + Seek>(
    trace: &mut Trace<R>,
    specs: &[Spec],
    filter: &Filter,
) -> Result<Vec<u64>, Error> {
    let mut surveys: Vec<_> =
        specs.iter().map(|spec| (Bindings::new(&spec.property), Starts::default())).collect();
    let survey = |seen: Seen<'_>| {
        let (bindings, starts) = &mut surveys[seen.property];
        let events = &specs[seen.property].property.events;
        let start = events[seen.event].creates.then_some(starts.next_id());
        if bindings.add(seen.event, seen.binding, start)
            && !events.iter().all(|event| event.creates)
        {
            starts.push(seen.stamp, seen.order.view(seen.thread));
        }
    };
    let _ = trace.replay(specs, filter, &mut Pass::new(specs, survey))?;

    let tally =
        |(spec, (bindings, starts)): (&Spec, _)| Tally::new(&spec.property, bindings, starts);
    let mut tallies: Vec<_> = specs.iter().zip(surveys).map(tally).collect();
    let count = |Seen { property, event, binding, thread, stamp, epoch, order }: Seen<'_>| {
        tallies[property].add(event, &binding, Now { order, thread, stamp, epoch });
    };
    let _ = trace.replay(specs, filter, &mut Pass::new(specs, count))?;
    Ok(tallies.iter().map(|tally| tally.pairs).collect())
}

/// Gives each event its binding and its stamp, alike in both passes.
struct Pass<'a, F> {
    specs: &'a [Spec],
    atoms: Atoms,
    order: Order,
    epochs: Vec<u32>,
    epoch: u32,
    visit: F,
}

struct Seen<'a> {
    property: usize,
    event: usize,
    binding: Binding,
    thread: ThreadId,
    stamp: Stamp,
    epoch: u32,
    order: &'a mut Order,
}

impl<'a, F> Pass<'a, F> {
    fn new(specs: &'a [Spec], visit: F) -> Self {
        let (atoms, order, epochs) = Default::default();
        Pass { specs, atoms, order, epochs, epoch: 0, visit }
    }
}

impl<F: FnMut(Seen<'_>)> Sink for Pass<'_, F> {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        let epoch = heddle_core::entry(&mut self.epochs, thread.0);
        match action {
            Action::Sync { op, var, .. } => self.order.sync(thread, op, var),
            Action::Event(Event { property, event, operands, .. }) if *epoch == self.epoch => {
                let (property, event) = (usize::from(property), usize::from(event));
                let bound = self.specs[property].property.events[event].binds.len();
                let binding = self.atoms.binding(&operands[..bound]);
                let (stamp, order) = (self.order.event(thread), &mut self.order);
                (self.visit)(Seen {
                    property,
                    event,
                    binding,
                    thread,
                    stamp,
                    epoch: *epoch,
                    order,
                });
            }
            Action::End => {
                *epoch = 0;
                self.order.end(thread);
            }
            Action::Epoch(next) => (*epoch, self.epoch) = (next, self.epoch.max(next)),
            Action::Event(_) | Action::Name { .. } | Action::Test(_) | Action::Hint(_) => {}
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.atoms.free(id);
        self.order.free(id);
    }
}

impl<F: FnMut(Seen<'_>)> Consumer for Pass<'_, F> {
    fn define(&mut self, _: Definition) {}

    fn incomplete(&mut self, _: &str) {}
}
