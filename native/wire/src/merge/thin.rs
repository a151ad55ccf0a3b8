//! The records that name stamps.
//!
//! A thread publishes its records before it lets others see a later stamp, and a record's stamp was
//! seen before the record was written. So these waits follow real time, and form no cycle.

use heddle_core::action::{ClassId, Event, Sink, ThreadId};
use heddle_core::thin::{LapId, Moment, Step};

use super::{Merger, Wait};
use crate::decode::{self, Header, Malformed, Reader};
use crate::layout::{AFTER_EVENTS, FOLLOW, HAND_OVER, LAP, RECALL, TIME, VIOLATED};

impl Merger {
    /// Announces a lap. This must come before any record that names it is fed.
    pub fn expect_lap(&mut self, lap: LapId, thread: ThreadId) {
        self.laps.insert(lap, thread);
    }

    /// Ends a [`Wait::Time`] on a thread whose published records have all been fed. Returns false
    /// if there is nothing to end.
    pub fn settle(&mut self, thread: ThreadId, lap: LapId, time: u32) -> bool {
        let stream = self.stream(thread);
        let waits = stream.lap == Some(lap) && stream.settled < time;
        if waits {
            stream.settled = time;
        }
        waits
    }

    pub(super) fn end_lap(&mut self, thread: ThreadId) {
        if let Some(lap) = self.stream(thread).lap.take() {
            self.laps.remove(&lap);
        }
    }

    /// A release comes after all else at its time.
    #[inline]
    pub(super) fn await_release(&mut self, waiter: ThreadId, release: Moment) -> Option<Wait> {
        self.await_event(waiter, Moment { time: release.time + 1, ..release })
    }

    /// Delivers one of the records, unless it has to wait.
    #[inline]
    pub(super) fn thin(
        &mut self,
        thread: ThreadId,
        header: Header,
        reader: &mut Reader<'_>,
        sink: &mut (impl Sink + ?Sized),
    ) -> Result<Option<Wait>, Malformed> {
        match header.tag() {
            TIME => {
                let time = header.id();
                if header.site().0 == AFTER_EVENTS {
                    sink.thin(thread, Step::Time(time.saturating_sub(1)));
                }
                let stream = self.stream(thread);
                stream.settled = stream.settled.max(time);
                sink.thin(thread, Step::Time(time));
            }
            FOLLOW => {
                let Some(release) = decode::moment(reader.word()?) else { return Ok(None) };
                if let wait @ Some(_) = self.await_release(thread, release) {
                    return Ok(wait);
                }
                let kind = header.kind()?;
                self.sync_actions[kind.family() as usize] += 1;
                sink.thin(thread, Step::Follow { release, kind, site: header.site() });
            }
            LAP => {
                let lap = LapId(reader.word()?);
                self.end_lap(thread);
                let stream = self.stream(thread);
                (stream.lap, stream.settled) = (Some(lap), 0);
                sink.thin(thread, Step::Lap(lap));
            }
            HAND_OVER => return self.hand_over(thread, header, reader, sink),
            VIOLATED => {
                let (property, event) = header.event();
                let event = Event { property, event, site: header.site(), operands: &[] };
                sink.thin(thread, Step::Violated { event, taken_back: header.operands() != 0 });
            }
            RECALL => {
                let stamp = reader.word()?;
                let at = decode::moment(stamp).ok_or(Malformed::Tag(RECALL))?;
                if let wait @ Some(_) = self.await_event(thread, at) {
                    return Ok(wait);
                }
                let event = self.operands(header, reader, sink)?;
                sink.thin(thread, Step::Recall { event, at, partial: stamp >> 63 != 0 });
            }
            _ => {
                let (state, length) = (u32::try_from(reader.word()?), reader.word()?);
                let event = self.operands(header, reader, sink)?;
                let resume = |state| Step::Resume { event, state, length };
                sink.thin(thread, state.map_or(Step::Siblings { event }, resume));
            }
        }
        Ok(None)
    }

    fn hand_over(
        &mut self,
        thread: ThreadId,
        header: Header,
        reader: &mut Reader<'_>,
        sink: &mut (impl Sink + ?Sized),
    ) -> Result<Option<Wait>, Malformed> {
        let (subject, count) = (reader.word()?, header.operands() as usize);
        let (class, index) = (ClassId(subject as u32), ((subject >> 32) as u32).checked_sub(1));
        self.rivals.clear();
        for pair in reader.words(2 * count)?.chunks_exact(2) {
            if let Some(rival) = decode::rival(pair[0], pair[1]) {
                if let wait @ Some(_) = self.await_event(thread, rival.at) {
                    return Ok(wait);
                }
                self.rivals.push(rival);
            }
        }
        let (property, event) = header.event();
        let event = Event { property, event, site: header.site(), operands: &[] };
        let (rivals, forgot) = (&self.rivals, self.rivals.len() < count);
        sink.thin(thread, Step::HandOver { event, class, index, rivals, forgot });
        Ok(None)
    }

    /// An event comes before all else at its time.
    #[inline]
    fn await_event(&mut self, waiter: ThreadId, Moment { lap, time }: Moment) -> Option<Wait> {
        let thread = *self.laps.get(&lap).filter(|&&thread| thread != waiter)?;
        let stream = self.stream(thread);
        (stream.lap != Some(lap) || stream.settled < time).then_some(Wait::Time {
            thread,
            lap,
            time,
        })
    }
}
