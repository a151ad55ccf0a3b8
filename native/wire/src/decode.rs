//! Reads records from words.

use heddle_core::action::{ClassId, Hint, Kind, ObjectId, SiteId, SyncOp, ThreadId, Value};
use heddle_core::thin::{LapId, Moment, Rival};

use crate::layout::*;

/// The largest id of an object or variable. Ids index tables, so a wild one must not get through.
pub const MAX_ID: u32 = (1 << 28) - 1;

/// The last lap that fits into a stamp. With all bits set, a busy stamp could look fat.
pub const MAX_LAP: LapId = LapId((1 << (63 - TIME_BITS)) - 2);

const TYPE_MASK: u32 = (1 << TYPE_BITS) - 1;

/// What is wrong with a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("it runs past the end of its chunk")]
    Cut,
    #[error("its tag {0} is unknown")]
    Tag(u32),
    #[error("its kind of synchronization {0} is unknown")]
    Kind(u32),
    #[error("its operand type {0} is unknown")]
    Operand(u32),
    #[error("its id {0} is above the limit of {MAX_ID}")]
    Id(u32),
}

/// The variable and the first ticket of each step among some whole records, up to a malformed one.
pub fn tickets(words: &[u64]) -> impl Iterator<Item = (ObjectId, u32)> {
    let mut reader = Reader(words);
    std::iter::from_fn(move || reader.skip().ok()).flatten().map(|step| (step.var, step.ticket))
}

/// A record's first word.
#[derive(Clone, Copy)]
pub(crate) struct Header(u64);

impl Header {
    #[inline]
    pub fn tag(self) -> u32 {
        self.0 as u32 & ((1 << SITE_SHIFT) - 1)
    }

    #[inline]
    pub fn site(self) -> SiteId {
        SiteId((self.0 as u32 >> SITE_SHIFT) & ((1 << SITE_BITS) - 1))
    }

    #[inline]
    pub fn id(self) -> u32 {
        (self.0 >> ID_SHIFT) as u32
    }

    #[inline]
    pub fn object(self) -> Result<ObjectId, Malformed> {
        object(self.id())
    }

    /// The property of an event, and its index there.
    #[inline]
    pub fn event(self) -> (u16, u16) {
        let event = (self.id() & ((1 << PROPERTY_SHIFT) - 1)) >> EVENT_SHIFT;
        ((self.id() >> PROPERTY_SHIFT) as u16, event as u16)
    }

    /// How many operands an event has.
    #[inline]
    pub fn operands(self) -> u32 {
        self.id() & OPERANDS_MASK
    }

    pub fn hint(self) -> Result<Hint, Malformed> {
        let site = Some(self.site()).filter(|site| site.0 != 0);
        Ok(match self.id() {
            BLIND => Hint::Blind(site),
            TASK => Hint::Task(self.site()),
            WORKER => Hint::Worker,
            INITIALIZING => Hint::Initializing(site.is_some()),
            _ => return Err(Malformed::Tag(HINT)),
        })
    }

    #[inline]
    pub fn kind(self) -> Result<Kind, Malformed> {
        let kind = self.0 as u32 >> KIND_SHIFT;
        Kind::from_code(kind as usize).ok_or(Malformed::Kind(kind))
    }
}

/// A record that holds tickets of a variable.
pub(crate) struct Step {
    pub var: ObjectId,
    pub kind: Kind,
    pub ticket: u32,
    pub tickets: u32,
    /// `None` for a `PASS` or a `SEED`.
    pub op: Option<SyncOp>,
    /// What the variable held while it was thin, if anything.
    pub seed: Option<Moment>,
}

/// The place in another thread's stream that an `AFTER` waits for.
pub(crate) struct After {
    pub thread: ThreadId,
    pub serial: u64,
    pub position: u64,
}

/// Text as it lies in a record.
pub(crate) struct Text<'a> {
    words: &'a [u64],
    units: usize,
}

impl Text<'_> {
    /// Replaces the content of `buffer`. Java strings may hold, or be cut at, half a surrogate pair.
    pub fn decode<'b>(&self, buffer: &'b mut String) -> &'b str {
        let units =
            self.words.iter().flat_map(|&word| [0, 16, 32, 48].map(|at| (word >> at) as u16));
        let chars = char::decode_utf16(units.take(self.units));
        buffer.clear();
        buffer.extend(chars.map(|char| char.unwrap_or(char::REPLACEMENT_CHARACTER)));
        buffer
    }
}

/// The words that are still to be read.
pub(crate) struct Reader<'a>(pub &'a [u64]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn word(&mut self) -> Result<u64, Malformed> {
        let (&word, rest) = self.0.split_first().ok_or(Malformed::Cut)?;
        self.0 = rest;
        Ok(word)
    }

    #[inline]
    pub fn words(&mut self, count: usize) -> Result<&'a [u64], Malformed> {
        let (words, rest) = self.0.split_at_checked(count).ok_or(Malformed::Cut)?;
        self.0 = rest;
        Ok(words)
    }

    #[inline]
    pub fn header(&mut self) -> Result<Header, Malformed> {
        self.word().map(Header)
    }

    #[inline(always)]
    pub fn step(&mut self, header: Header) -> Result<Step, Malformed> {
        let tickets = self.word();
        let mut seed = None;
        let op = match header.tag() {
            ACQUIRE => Some(SyncOp::Acquire),
            RELEASE => Some(SyncOp::Release),
            ACQUIRE_RELEASE => Some(SyncOp::AcquireRelease),
            REPLACE => Some(SyncOp::Replace),
            PASS => None,
            SEED => {
                seed = moment(self.word()?);
                None
            }
            READ => Some(SyncOp::Read { value: self.word()? }),
            FIELD_READ => Some(SyncOp::FieldRead { value: self.word()? }),
            WRITE_BEGIN => Some(SyncOp::WriteBegin { before: self.word()?, value: self.word()? }),
            FIELD_WRITE_BEGIN => {
                Some(SyncOp::FieldWriteBegin { before: self.word()?, value: self.word()? })
            }
            UPDATE_BEGIN => {
                let (before, old, new) = (self.word()?, self.word()?, self.word()?);
                let flags = self.word()? as u32;
                let (acquires, releases) = (flags & ACQUIRES != 0, flags & RELEASES != 0);
                Some(SyncOp::UpdateBegin { before, old, new, acquires, releases })
            }
            WRITE_END => Some(SyncOp::WriteEnd),
            tag => return Err(Malformed::Tag(tag)),
        };
        let tickets = tickets?;
        Ok(Step {
            var: header.object()?,
            kind: header.kind()?,
            ticket: tickets as u32,
            tickets: (tickets >> 32) as u32,
            op,
            seed,
        })
    }

    #[inline]
    pub fn after(&mut self, header: Header) -> Result<After, Malformed> {
        Ok(After { thread: ThreadId(header.id()), serial: self.word()?, position: self.word()? })
    }

    /// Reads an operand, and hands a string's hash and characters to `string`.
    #[inline(always)]
    pub fn operand(&mut self, string: impl FnOnce(u64, Text<'a>)) -> Result<Value, Malformed> {
        let word = self.word()?;
        let high = (word >> 32) as u32;
        Ok(match word as u32 & TYPE_MASK {
            NULL => Value::Null,
            OBJECT => Value::Object { id: object(high)?, class: ClassId(word as u32 >> TYPE_BITS) },
            BOOLEAN => Value::Bool(high != 0),
            CHAR => Value::Char(high as u16),
            INT => Value::Int(i64::from(high as i32)),
            LONG => Value::Int(self.word()? as i64),
            DOUBLE => Value::Float(self.word()?),
            STRING => {
                let hash = self.word()?;
                string(hash, self.text()?);
                Value::Text(hash)
            }
            other => return Err(Malformed::Operand(other)),
        })
    }

    /// Reads an operand if it is a well-formed object.
    #[inline(always)]
    pub fn object(&mut self) -> Option<Value> {
        let is_object = *self.0.first()? as u32 & TYPE_MASK == OBJECT;
        if is_object { self.operand(|_, _| {}).ok() } else { None }
    }

    /// Passes over a record, and returns it if it is a step.
    fn skip(&mut self) -> Result<Option<Step>, Malformed> {
        let header = self.header()?;
        match header.tag() {
            EVENT => (0..header.operands()).try_for_each(|_| self.operand(|_, _| ()).map(drop))?,
            AFTER => self.after(header).map(drop)?,
            NAME => self.word().and_then(|_| self.text()).map(drop)?,
            TEST | EPOCH | END | TIME | VIOLATED | HINT => {}
            LAP | FOLLOW => self.words(1).map(drop)?,
            HAND_OVER => self.words(1 + 2 * header.operands() as usize).map(drop)?,
            RECALL => self.words(1 + header.operands() as usize).map(drop)?,
            RESUME => self.words(2 + header.operands() as usize).map(drop)?,
            _ => return self.step(header).map(Some),
        }
        Ok(None)
    }

    pub fn text(&mut self) -> Result<Text<'a>, Malformed> {
        let units = usize::try_from(self.word()?).map_err(|_| Malformed::Cut)?;
        Ok(Text { words: self.words(units.div_ceil(4))?, units })
    }
}

#[inline]
fn object(id: u32) -> Result<ObjectId, Malformed> {
    if id <= MAX_ID { Ok(ObjectId(id)) } else { Err(Malformed::Id(id)) }
}

/// What a stamp names; `None` for the one before everything. Its top bit is a record's own.
#[inline]
pub(crate) fn moment(stamp: u64) -> Option<Moment> {
    let lap = LapId(stamp << 1 >> (TIME_BITS + 1));
    (lap.0 != 0).then_some(Moment { lap, time: stamp as u32 & ((1 << TIME_BITS) - 1) })
}

#[inline]
pub(crate) fn rival(stamp: u64, point: u64) -> Option<Rival> {
    let point = point as u32 & ((1 << POINT_BITS) - 1);
    let (event, site) = ((point >> SITE_BITS) as u16, SiteId(point & ((1 << SITE_BITS) - 1)));
    Some(Rival { at: moment(stamp)?, event, site })
}
