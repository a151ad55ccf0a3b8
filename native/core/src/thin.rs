//! What a live run tells of the objects that keep their own state, and which properties they can
//! keep. `docs/protocol.md` has the rules that both sides follow.

use crate::action::{ClassId, Event, Kind, ObjectId, SiteId};
use crate::check::Monitor;
use crate::property::{EventType, Method, Property};

/// A stretch of one thread's life, within which its time rises. Never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LapId(pub u64);

/// A time of one thread, by its own count. Events happen at odd times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub lap: LapId,
    pub time: u32,
}

/// An earlier access to the object of a [`Step::HandOver`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rival {
    pub at: Moment,
    pub event: u16,
    pub site: SiteId,
}

/// A step that names a moment comes after every action of that moment's thread up to it: those at
/// its time too for a release, and only those before for an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<'a> {
    /// The thread is at time 0 of a new lap.
    Lap(LapId),
    /// The thread has got to this time, and did nothing on the way but have events and release.
    Time(u32),
    /// The thread follows what another released at that moment.
    Follow { release: Moment, kind: Kind, site: SiteId },
    /// A new variable holds what was released at that moment.
    Seed { var: ObjectId, release: Moment },
    /// An event, counted already, on an object without an id. It may not follow its rivals.
    /// `forgot` says that there were more of those. An array's element has an `index`.
    HandOver {
        event: Event<'a>,
        class: ClassId,
        index: Option<u32>,
        rivals: &'a [Rival],
        forgot: bool,
    },
    /// An event, counted already, that followed all earlier ones of its slices. If it is `partial`,
    /// events around it are missing and it moves no monitor.
    Recall { event: Event<'a>, at: Moment, partial: bool },
    /// The slice that the event binds is in this state after its first `length` events, the last of
    /// which has just been recalled.
    Resume { event: Event<'a>, state: u32, length: u64 },
    /// The slice that the event binds had siblings that will not be recalled.
    Siblings { event: Event<'a> },
    /// A slice that stays in its object has been violated by the event, which has no operands. Or
    /// that is `taken_back`, because the slice is about to be recalled.
    Violated { event: Event<'a>, taken_back: bool },
}

impl<'a> Step<'a> {
    /// The event, if the step belongs to a property.
    pub fn event(self) -> Option<Event<'a>> {
        match self {
            Step::HandOver { event, .. }
            | Step::Recall { event, .. }
            | Step::Resume { event, .. }
            | Step::Violated { event, .. }
            | Step::Siblings { event } => Some(event),
            Step::Lap(_) | Step::Time(_) | Step::Follow { .. } | Step::Seed { .. } => None,
        }
    }
}

/// Where the state of a property's slices begins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Keeping {
    /// Every event is logged, unless the property's method has probes of its own.
    InAnalysis,
    /// Each object has its last change and its last use. A race is found, but not each of its pairs.
    InStamps(Vec<Role>),
    /// Each object has a state and a journal, until something in its slice needs the analysis.
    InSlices { roles: Vec<Role>, waiting: u32, next: Vec<Next> },
}

/// Where an event takes a slice that its object keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    State(u32),
    /// The object may keep it in this state, once the analysis has an example for the site.
    Violated(u32),
    Analysis,
}

/// What an event is to the object that keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Use,
    Change,
    /// It binds the last parameter alone.
    OnOwn,
    /// It binds the first of two parameters alone, as a change of a collection does.
    OnParent,
    /// It binds both, and starts their slice.
    OnBoth,
}

impl Keeping {
    /// So that the latest event of each type takes up a small part of a journal.
    const MAX_EVENTS: usize = 16;

    /// Only a `built_in` relation may leave pairs of sites out.
    pub fn of(property: &Property, built_in: bool) -> Keeping {
        if property.method != Method::Slices {
            return Keeping::InAnalysis;
        }
        let stamps = built_in.then(|| Self::in_stamps(property)).flatten();
        stamps.or_else(|| Self::in_slices(property)).unwrap_or(Keeping::InAnalysis)
    }

    pub fn role(&self, event: usize) -> Option<Role> {
        match self {
            Keeping::InAnalysis => None,
            Keeping::InStamps(roles) | Keeping::InSlices { roles, .. } => Some(roles[event]),
        }
    }

    /// Changes depend on every event, and uses on no use.
    fn in_stamps(property: &Property) -> Option<Keeping> {
        let Property { events, dependent, .. } = property;
        let is_plain = events.iter().all(|e| e.binds == [0] && e.captures.is_empty() && e.creates);
        let changes = (0..).zip(dependent).fold(0, |all, (e, row)| all | row & 1 << e);
        let role = |(event, &row): (usize, &u64)| match changes >> event & 1 {
            0 => (row == changes).then_some(Role::Use),
            _ => (row.count_ones() as usize == events.len()).then_some(Role::Change),
        };
        let roles = dependent.iter().enumerate().map(role).collect::<Option<_>>()?;
        (is_plain && property.dfa.is_none()).then_some(Keeping::InStamps(roles))
    }

    fn in_slices(property: &Property) -> Option<Keeping> {
        let role = |event: &EventType| {
            match (property.parameters.len(), &event.binds[..], event.creates) {
                // It is never taken.
                _ if event.exit => Some(Role::Use),
                (1, [0], _) | (2, [1], false) => Some(Role::OnOwn),
                (2, [0], false) => Some(Role::OnParent),
                (2, [0, 1], true) => Some(Role::OnBoth),
                _ => None,
            }
        };
        let roles: Vec<Role> = property.events.iter().map(role).collect::<Option<_>>()?;
        let monitor = Monitor::new(property);
        let matters = |state| monitor.is_violated(state) || monitor.fatal_exit(state).is_some();
        let step = |state, event| Some(monitor.step(state, event)).filter(|&next| !matters(next));
        let states = || monitor.states().filter(|&state| !matters(state));
        let on_parent = || (0..roles.len()).filter(|&event| roles[event] == Role::OnParent);
        // Children learn only whether their parent has had events, so one must stand for any.
        let absorbs = |state| {
            let Some(first) = on_parent().next() else { return true };
            step(state, first).is_some_and(|once| {
                on_parent().all(|event| [state, once].map(|s| step(s, event)) == [Some(once); 2])
            })
        };
        let fits = roles.len() <= Self::MAX_EVENTS
            && roles.iter().any(|role| matches!(role, Role::OnOwn | Role::OnBoth))
            && states().all(absorbs);
        fits.then(|| {
            let next = |state, event| match monitor.step(state, event) {
                next if !matters(next) => Next::State(next.0),
                next if monitor.is_violated(next) && property.parameters.len() == 1 => {
                    Next::Violated(next.0)
                }
                _ => Next::Analysis,
            };
            let rows = monitor.states().map(|s| (0..roles.len()).map(move |e| next(s, e)));
            let next = rows.flatten().collect();
            Keeping::InSlices { roles: roles.clone(), waiting: monitor.waiting.0, next }
        })
    }
}
