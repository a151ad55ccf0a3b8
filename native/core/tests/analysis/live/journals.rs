//! Objects that keep their slices as `Slice.java`, `Parent.java` and `Slices.java` do.

use heddle_core::Analysis;
use heddle_core::action::{Action, Event, SiteId, ThreadId, Value};
use heddle_core::thin::{Keeping, Moment, Next, Role, Step};

use super::threads::{Access, Threads};
use crate::run::object;

/// How many children are listed before any gives way.
const FEW: usize = 12;

/// The object that has the first parameter, and those that events have made from it.
pub struct Family {
    pub threads: Threads<Analysis>,
    /// Whether the analysis has been told of a gap, or of siblings.
    pub has_gaps: bool,
    pub has_siblings: bool,
    pub recalled: usize,
    roles: Vec<Role>,
    waiting: u32,
    next: Vec<Next>,

    /// The least that is kept of a journal.
    kept: usize,
    /// The head, then its children.
    slices: Vec<Slice>,
    listed: Vec<usize>,
    next_victim: usize,
    thread: ThreadId,
    now: Option<Moment>,
}

#[derive(Default)]
struct Slice {
    state: u32,
    last: Option<Moment>,
    length: usize,
    /// The latest of each type among the events before `journal`, and the state after those.
    floor: Vec<Entry>,
    floor_state: u32,
    journal: Vec<Entry>,
    inflated: bool,
    born: usize,
    first: Option<Moment>,
    followed: Option<Moment>,
    types: u64,
    open: bool,
}

type Entry = (Moment, u16, SiteId);

const HEAD: usize = 0;

impl Family {
    pub fn new(threads: Threads<Analysis>, keeping: Keeping, kept: usize) -> Self {
        let Keeping::InSlices { roles, waiting, next } = keeping else { panic!("{keeping:?}") };
        Family {
            threads,
            now: None,
            has_gaps: false,
            has_siblings: false,
            recalled: 0,
            roles,
            waiting,
            next,
            kept,
            slices: vec![Slice { state: waiting, floor_state: waiting, ..Slice::default() }],
            listed: Vec::new(),
            next_victim: 0,
            thread: ThreadId(0),
        }
    }

    pub fn children(&self) -> usize {
        self.slices.len() - 1
    }

    /// Whether the objects' own states allow the event without the analysis.
    pub fn is_harmless(&self, event: u16, slice: usize) -> bool {
        let Some(slice) = self.slices.get(slice) else { return true };
        let is_stale = slice.born < self.slices[HEAD].length && self.children() > 0;
        !is_stale && self.step(slice.state, event).is_some()
    }

    /// An event on the head, or on a child: the next new one if the event makes it.
    pub fn take(&mut self, thread: ThreadId, event: u16, slice: usize) -> Access {
        self.thread = thread;
        let (access, role) = (self.threads.access(thread), self.roles[event as usize]);
        let entry = (access.at, event, access.site);
        self.now = Some(access.at);
        let operands = &self.operands(event, slice);
        let logged = Action::Event(Event { property: 0, event, site: access.site, operands });
        self.threads.record(thread, logged);
        let taken = match role {
            Role::OnBoth => self.bear(entry),
            Role::OnParent => self.update(entry),
            _ => {
                (slice == HEAD || self.slices[slice].open || self.adopt(slice))
                    && self.advance(slice, entry)
            }
        };
        if !taken {
            self.inflate(slice);
            self.slices[HEAD].length += usize::from(role == Role::OnParent);
            self.threads.log(thread, logged);
        }
        access
    }

    fn bear(&mut self, entry: Entry) -> bool {
        let (child, state, born) = (self.slices.len(), self.waiting, self.slices[HEAD].length);
        self.slices.push(Slice { state, floor_state: state, born, ..Slice::default() });
        let taken = self.step(state, entry.1).is_some()
            && self.follows(HEAD)
            && self.adopt(child)
            && self.advance(child, entry);
        self.slices[child].inflated = !taken;
        taken
    }

    fn update(&mut self, entry: Entry) -> bool {
        let taken = !self.slices[HEAD].inflated
            && self.follows(HEAD)
            && self.listed.clone().into_iter().all(|child| {
                self.slices[child].born != self.slices[HEAD].length || self.close(child)
            });
        if taken {
            self.append(HEAD, entry);
        }
        taken
    }

    fn advance(&mut self, slice: usize, entry: Entry) -> bool {
        let next = self.step(self.slices[slice].state, entry.1);
        let Some(next) = next.filter(|_| !self.slices[slice].inflated && self.follows(slice))
        else {
            return false;
        };
        self.slices[slice].state = next;
        self.append(slice, entry);
        true
    }

    fn append(&mut self, index: usize, entry: Entry) {
        if self.slices[index].journal.len() == 2 * self.kept {
            for old in self.slices[index].journal.drain(..self.kept).collect::<Vec<_>>() {
                let state = self.step(self.slices[index].floor_state, old.1).unwrap();
                let slice = &mut self.slices[index];
                slice.floor_state = state;
                slice.floor.retain(|older| older.1 != old.1);
                slice.floor.push(old);
            }
        }
        let slice = &mut self.slices[index];
        slice.journal.push(entry);
        slice.types |= 1 << entry.1;
        slice.first.get_or_insert(entry.0);
        (slice.last, slice.length) = (Some(entry.0), slice.length + 1);
    }

    fn adopt(&mut self, child: usize) -> bool {
        if self.slices[HEAD].inflated || self.slices[child].born != self.slices[HEAD].length {
            return false;
        }
        if !self.listed.contains(&child) {
            match (self.listed.len() >= FEW).then(|| self.victim()).flatten() {
                Some(place) => (self.listed[place], self.has_siblings) = (child, true),
                None => self.listed.push(child),
            }
        }
        (self.slices[child].open, self.slices[child].followed) = (true, None);
        true
    }

    fn victim(&mut self) -> Option<usize> {
        (0..self.listed.len()).find_map(|_| {
            let place = self.next_victim % self.listed.len();
            self.next_victim = place + 1;
            let child = self.listed[place];
            let Slice { last, followed, .. } = self.slices[child];
            let mut is_own = |it: &Moment| self.threads.owns(self.thread, Some(*it));
            let Some(after) = last.filter(&mut is_own).or(followed.filter(&mut is_own)) else {
                self.slices[child].followed = self.now.filter(|_| self.close(child));
                return None;
            };
            (self.is_covered(child, after) && self.close(child)).then_some(place)
        })
    }

    fn is_covered(&self, child: usize, after: Moment) -> bool {
        let others = self.listed.iter().filter(|&&it| it != child).map(|&it| &self.slices[it]);
        let later = others
            .filter(|it| it.first.is_some_and(|it| it.lap == after.lap && it.time >= after.time));
        later.fold(self.slices[child].types, |missing, other| missing & !other.types) == 0
    }

    fn close(&mut self, child: usize) -> bool {
        let follows = self.follows(child);
        self.slices[child].open &= !follows;
        follows
    }

    fn inflate(&mut self, cause: usize) {
        if !self.slices[HEAD].inflated && self.roles.contains(&Role::OnBoth) {
            self.inflate_parent(cause);
        } else if !self.slices[HEAD].inflated {
            self.inflate_whole(HEAD);
        }
        if !self.slices[cause].inflated {
            self.inflate_late(cause, self.slices[HEAD].length);
        }
    }

    fn inflate_parent(&mut self, cause: usize) {
        let mut all = self.listed.clone();
        all.extend((!all.contains(&cause) && !self.slices[cause].inflated).then_some(cause));
        all.retain(|&slice| slice != HEAD);
        let journal = self.slices[HEAD].journal.clone();
        let forgotten = self.slices[HEAD].length - journal.len();
        for &child in &all {
            if self.slices[child].born < forgotten {
                self.inflate_late(child, forgotten);
            }
        }
        self.recall(HEAD, &self.slices[HEAD].floor.clone(), true);
        for done in 0..=journal.len() {
            self.recall(HEAD, &journal[done.saturating_sub(1)..done], false);
            for &child in &all {
                if self.slices[child].born == forgotten + done {
                    self.inflate_whole(child);
                }
            }
        }
        if self.has_siblings {
            self.tell(all[0], None);
        }
        self.slices[HEAD].inflated = true;
    }

    fn inflate_whole(&mut self, index: usize) {
        let slice = &mut self.slices[index];
        let (floor, journal) = (slice.floor.clone(), slice.journal.clone());
        let standing = (slice.floor_state, slice.length - journal.len());
        slice.inflated = true;
        if !floor.is_empty() {
            self.recall(index, &floor, true);
            self.tell(index, Some(standing));
        }
        self.recall(index, &journal, false);
    }

    /// The analysis has, or will be told the effect of, so many of the parent's events.
    fn inflate_late(&mut self, child: usize, updates: usize) {
        let Slice { mut state, born, length, ref floor, ref journal, .. } = self.slices[child];
        let entries = [&floor[..], journal].concat();
        if updates > born {
            state = self.step(state, self.type_with(Role::OnParent)).unwrap();
        }
        self.recall(child, &entries, true);
        self.tell(child, Some((state, length + updates - born)));
        self.slices[child].inflated = true;
    }

    fn recall(&mut self, slice: usize, entries: &[Entry], partial: bool) {
        for &(at, event, site) in entries {
            let event = Event { property: 0, event, site, operands: &self.operands(event, slice) };
            self.threads.log_thin(self.thread, Step::Recall { event, at, partial });
            self.has_gaps |= partial;
            self.recalled += 1;
        }
    }

    /// Tells of the slice's state and length, or else that it had siblings.
    fn tell(&mut self, slice: usize, standing: Option<(u32, usize)>) {
        let event = self.type_with(if slice == HEAD { Role::OnOwn } else { Role::OnBoth });
        let operands = &self.operands(event, slice);
        let event = Event { property: 0, event, site: SiteId(0), operands };
        let resume = |(state, length)| Step::Resume { event, state, length: length as u64 };
        self.threads.log_thin(self.thread, standing.map_or(Step::Siblings { event }, resume));
    }

    fn operands(&self, event: u16, slice: usize) -> Vec<Value> {
        let parent = (self.roles[event as usize] == Role::OnBoth).then_some(HEAD);
        parent.into_iter().chain([slice]).map(|slice| object(slice as u32)).collect()
    }

    fn follows(&mut self, slice: usize) -> bool {
        self.threads.follows(self.thread, self.slices[slice].last)
    }

    fn step(&self, state: u32, event: u16) -> Option<u32> {
        match self.next[state as usize * self.roles.len() + event as usize] {
            Next::State(state) => Some(state),
            _ => None,
        }
    }

    fn type_with(&self, role: Role) -> u16 {
        self.roles.iter().position(|&it| it == role).unwrap() as u16
    }
}
