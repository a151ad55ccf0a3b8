//! Reads the steps of the checks that are kept in stamps even while a run is recorded.

use heddle_core::action::{ClassId, Event, SiteId};
use heddle_core::thin::{LapId, Moment, Rival, Step};
use rustc_hash::FxHashSet;

use super::blocks::{Field, Fields};
use super::format::record;

/// No lap gets this far.
const END_OF_TIME: u32 = 1 << 27;

#[derive(Default)]
pub struct Stamps {
    laps: FxHashSet<LapId>,
    rivals: Vec<Rival>,
}

impl Stamps {
    /// `events` has an entry for each event of each property.
    pub fn step(&mut self, tag: u8, fields: &mut Fields, events: &[Vec<usize>]) -> Field<Step<'_>> {
        match tag {
            record::LAP => {
                let lap = LapId(fields.number()?);
                self.laps.insert(lap).then_some(Step::Lap(lap)).ok_or("a lap begins twice")
            }
            record::TIME => time(fields).map(Step::Time),
            _ => self.hand_over(fields, events),
        }
    }

    fn hand_over(&mut self, fields: &mut Fields, events: &[Vec<usize>]) -> Field<Step<'_>> {
        let property: u16 = fields.number()?;
        let event = |fields: &mut Fields| {
            let (event, events): (u16, _) = (fields.number()?, events.get(usize::from(property)));
            let fits = events.is_some_and(|events| usize::from(event) < events.len());
            fits.then_some(event).ok_or("an event does not fit the recorded specs")
        };
        let (own, site) = (event(fields)?, SiteId(fields.number()?));
        let (class, index) = (ClassId(fields.number()?), fields.number::<u32>()?.checked_sub(1));
        let forgot = fields.byte()? != 0;
        self.rivals.clear();
        for _ in 0..fields.number::<u8>()? {
            let at = Moment { lap: LapId(fields.number()?), time: time(fields)? };
            self.rivals.push(Rival { at, event: event(fields)?, site: SiteId(fields.number()?) });
        }
        let event = Event { property, event: own, site, operands: &[] };
        Ok(Step::HandOver { event, class, index, rivals: &self.rivals, forgot })
    }
}

fn time(fields: &mut Fields) -> Field<u32> {
    Some(fields.number()?).filter(|&time| time < END_OF_TIME).ok_or("a time is past its lap")
}
