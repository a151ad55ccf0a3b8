//! What counting values can tell when there are too many histories to list.
//!
//! Each update takes one value away and supplies another. If the certain updates have taken a value
//! more often than it was supplied, pending ones made up the difference; and if that needs every
//! pending supplier, they are all certain. This finds, for one, every decrement before the last of
//! a reference count. A blind store takes an unknown value, and so ends the counting.

use rustc_hash::FxHashMap;

use super::histories::{Conclusion, Effect, Fact, Pending, Placement};
use super::search::History;
use super::set::Set;

pub struct Flow {
    /// How often the first value and the certain writes supplied each value, less how often they
    /// took it. Values that come out even are left out.
    balance: Option<Balance>,
    /// The pending writes that have been placed, as early as they could be.
    placed: Set,
}

type Balance = FxHashMap<u64, i32>;

impl Flow {
    pub fn new(pending: &[Pending], histories: &[History]) -> Self {
        let mut balances = histories.iter().map(|history| {
            let mut balance = Balance::from_iter([(history.value?, 1)]);
            for Pending { effect, .. } in
                pending.iter().filter(|it| history.must.contains(it.write))
            {
                add(&mut balance, effect.old?, 1);
                add(&mut balance, effect.new, -1);
            }
            Some(balance)
        });
        let first = balances.next().flatten();
        let agree = balances.all(|balance| balance == first);
        Self { balance: first.filter(|_| agree), placed: Set::default() }
    }

    pub fn learn(&mut self, pending: &[Pending], fact: Fact) -> Conclusion {
        let mut conclusion = Conclusion::default();
        let mut held = if let Fact::Holds(value) = fact { Some(value) } else { None };
        for &Pending { write, effect, has_successor } in pending {
            conclusion.possible.insert(write);
            if effect.old.is_none() {
                self.balance = None;
            } else if !self.placed.contains(write) {
                let after = Set::default();
                conclusion.placements.push(Placement { update: write, after, ambiguous: true });
            }
            if fact == Fact::Stored(write) {
                self.count(write, effect, &mut conclusion.certain);
                held = Some(effect.new).filter(|_| !has_successor);
            }
        }
        if fact == Fact::Overwritten {
            self.balance = None;
        }
        while let Some(value) = self.shortage(pending, held, &conclusion.certain) {
            for supplier in suppliers(pending, value, &conclusion.certain.clone()) {
                self.count(supplier.write, supplier.effect, &mut conclusion.certain);
            }
        }
        let is_latest = |it: &&Pending| !it.has_successor && conclusion.certain.contains(it.write);
        conclusion.latest = pending.iter().find(is_latest).map(|latest| latest.write);
        self.placed.clone_from(&conclusion.possible);
        self.placed.subtract(&conclusion.certain);
        conclusion
    }

    fn count(&mut self, write: usize, effect: Effect, certain: &mut Set) {
        certain.insert(write);
        if let (Some(balance), Some(old)) = (&mut self.balance, effect.old) {
            add(balance, old, -1);
            add(balance, effect.new, 1);
        }
    }

    /// A value that needs all of its uncertain suppliers, given the one that the variable holds.
    fn shortage(&mut self, pending: &[Pending], held: Option<u64>, certain: &Set) -> Option<u64> {
        // Only stores that no probe saw can leave more values uneven than pending updates touch.
        self.balance.take_if(|balance| balance.len() > 2 * pending.len() + 2);
        let balance = self.balance.as_ref()?;
        balance.keys().copied().chain(held).find(|&value| {
            let missing = i32::from(held == Some(value)) - balance.get(&value).unwrap_or(&0);
            missing > 0 && suppliers(pending, value, certain).count() == missing as usize
        })
    }
}

fn suppliers<'a>(
    pending: &'a [Pending],
    value: u64,
    certain: &'a Set,
) -> impl Iterator<Item = &'a Pending> {
    pending.iter().filter(move |Pending { write, effect, .. }| {
        effect.new == value && effect.old != Some(value) && !certain.contains(*write)
    })
}

fn add(balance: &mut Balance, value: u64, change: i32) {
    let count = balance.entry(value).or_default();
    *count = count.saturating_add(change);
    if *count == 0 {
        balance.remove(&value);
    }
}
