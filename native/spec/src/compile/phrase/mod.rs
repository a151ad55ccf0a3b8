//! Dwyer, Avrunin and Corbett's specification patterns.
//!
//! A scope cuts a word into segments, and a demand is made of each segment by itself. The two are
//! small machines of their own, so all 55 combinations follow from their meaning.

mod parse;

use super::{EventSet, Machine, TooLarge};
pub(super) use parse::parse;

pub(super) struct Phrase {
    demand: Demand,
    scope: Scope,
}

/// Events in this order, with any others between them.
type Chain = Vec<EventSet>;

enum Demand {
    /// Also absence, and universality, which is the absence of all other events.
    AtMost(u32, EventSet),
    Occurs(EventSet),
    /// Wherever `later` occurs, all of `earlier` has occurred before it began.
    Precedes {
        earlier: Chain,
        later: Chain,
    },
    /// Whenever `stimulus` has begun and is complete, all of `response` follows, with no `without`
    /// between its first event and its last.
    Responds {
        response: Chain,
        without: EventSet,
        stimulus: Chain,
    },
}

/// A segment lies strictly between its delimiters. An opening event inside one opens no other.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// `None` if the only segment begins with the word.
    opens: Option<EventSet>,
    closes: EventSet,
    /// Whether a segment that is never closed is exempt.
    must_close: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Outside,
    Inside(Progress),
    Failed,
}

/// What a demand remembers of the present segment.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Progress {
    /// Whether the demand would fail if the segment ended here.
    unmet: bool,
    /// The occurrences counted, or the events seen of the chain that is asked for.
    count: usize,
    /// Bit `n` is set if an occurrence of the triggering chain has got `n` events far.
    begun: u64,
}

impl Phrase {
    /// Marks the finite words that satisfy the pattern.
    pub fn words(&self, events: usize) -> Result<Machine<bool>, TooLarge> {
        let start = if self.scope.opens.is_some() { Position::Outside } else { self.open() };
        let accepts = |position: &Position| match position {
            Position::Outside => true,
            Position::Inside(progress) => self.scope.must_close || !progress.unmet,
            Position::Failed => false,
        };
        Machine::explore(
            events,
            start,
            |&position, event| Ok(self.step(position, 1 << event)),
            accepts,
        )
    }

    fn open(&self) -> Position {
        let unmet = matches!(self.demand, Demand::Occurs(_));
        Position::Inside(Progress { unmet, ..Progress::default() })
    }

    fn step(&self, position: Position, event: EventSet) -> Position {
        match position {
            Position::Inside(progress) if self.scope.closes & event == 0 => {
                Position::Inside(self.demand.step(progress, event))
            }
            Position::Failed | Position::Inside(Progress { unmet: true, .. }) => Position::Failed,
            _ if self.scope.opens.is_some_and(|opens| opens & event != 0) => self.open(),
            _ => Position::Outside,
        }
    }
}

impl Demand {
    fn step(&self, Progress { unmet, count, begun }: Progress, event: EventSet) -> Progress {
        const LOST: Progress = Progress { unmet: true, count: 0, begun: 0 };
        let is = |set: &EventSet| set & event != 0;
        match self {
            Demand::Occurs(set) => Progress { unmet: unmet && !is(set), count, begun },
            Demand::AtMost(..) | Demand::Precedes { .. } if unmet => LOST,
            Demand::AtMost(bound, set) => {
                let count = count + usize::from(is(set));
                Progress { unmet: count > *bound as usize, count, begun }
            }
            Demand::Precedes { earlier, later } => {
                let too_early = count < earlier.len();
                let (begun, unmet) = advance(later, begun | u64::from(too_early), event);
                Progress {
                    unmet,
                    count: count + usize::from(earlier.get(count).is_some_and(is)),
                    begun,
                }
            }
            Demand::Responds { response, without, stimulus } => {
                let (begun, triggered) = advance(stimulus, begun | 1, event);
                let count = match count {
                    // Whatever answers the latest stimulus answers the earlier ones too.
                    _ if triggered || !unmet => 0,
                    _ if is(&response[count]) => count + 1,
                    _ if is(without) => usize::from(is(&response[0])),
                    _ => count,
                };
                Progress { unmet: triggered || (unmet && count < response.len()), count, begun }
            }
        }
    }
}

/// Moves on each occurrence that waits for this event. Gives those under way, and whether one ended.
fn advance(chain: &[EventSet], waiting: u64, event: EventSet) -> (u64, bool) {
    let links = chain.iter().enumerate().filter(|(_, set)| *set & event != 0);
    let moving = waiting & links.map(|(link, _)| 1 << link).sum::<u64>();
    let begun = (waiting & !moving | moving << 1) & !1;
    let complete = 1 << chain.len();
    (begun & !complete, begun & complete != 0)
}
