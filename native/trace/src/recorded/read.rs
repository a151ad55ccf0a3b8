//! Reads a recorded trace, trusting none of its fields.

use std::io::Read;

use heddle_core::action::{
    Action, ClassId, Event, Hint, Kind, ObjectId, SiteId, SyncOp, ThreadId, Value,
};
use heddle_core::names::{Definition, Location};
use heddle_spec::Spec;

use super::blocks::{Field, Fields, Stop, read_block};
use super::format::{self, location, record, step, value};
use super::ids::Ids;
use super::stamps::Stamps;
use crate::{Consumer, Damage, Ending, Error};

const UNKNOWN_RECORD: &str = "a record is of no known type";

pub struct Reader<R> {
    input: R,
    block: Vec<u8>,
    /// Where `block` starts in the file.
    offset: u64,
    /// How much of `block` the specs took.
    taken: usize,
    sources: Vec<Source>,
    pub predicts: bool,
}

struct Source {
    built_in: bool,
    name: String,
    text: String,
}

impl<R: Read> Reader<R> {
    /// Reads the header and the specs.
    pub fn open(mut input: R) -> Result<Self, Error> {
        let mut preamble = Vec::new();
        let offset = input.by_ref().take(12).read_to_end(&mut preamble)? as u64;
        let Some(&version) = preamble.strip_prefix(&format::MAGIC).and_then(<[u8]>::first_chunk)
        else {
            return Err(Error::Header(Damage::at(offset, "it ends within its header")));
        };
        if !(1..=format::VERSION).contains(&u32::from_le_bytes(version)) {
            return Err(Error::Version(u32::from_le_bytes(version)));
        }
        let (block, sources) = Default::default();
        let mut reader = Reader { input, block, offset, taken: 0, sources, predicts: false };
        match reader.read_sources() {
            Ok(()) => Ok(reader),
            Err(stop) => Err(Error::Header(reader.damage(stop)?)),
        }
    }

    pub fn specs(&self) -> Result<Vec<Spec>, Error> {
        let parse = |source: &Source| {
            let spec = Spec::parse(&source.name, &source.text).map_err(Error::Spec)?;
            Ok(if source.built_in { spec.into_built_in() } else { spec })
        };
        self.sources.iter().map(parse).collect()
    }

    /// Gives every whole block to `consumer`. `specs` are the recorded ones.
    pub fn replay(mut self, specs: &[Spec], consumer: &mut impl Consumer) -> Result<Ending, Error> {
        let mut decoder = Decoder::new(specs);
        let stop = loop {
            match decoder.block(Fields(&self.block[self.taken..]), consumer) {
                Ok(Progress::Finished) => return self.after_finish(),
                Ok(Progress::More) if consumer.is_done() => return Ok(Ending::Whole),
                Ok(Progress::More) => {}
                Err(cause) => break Stop::Damage(cause),
            }
            if let Err(stop) = self.next_block() {
                break stop;
            }
        };
        Ok(Ending::Damaged(self.damage(stop)?))
    }

    fn read_sources(&mut self) -> Result<(), Stop> {
        loop {
            self.next_block()?;
            let mut fields = Fields(&self.block);
            while let Ok(tag) = fields.byte() {
                match tag {
                    record::START => {
                        self.taken = self.block.len() - fields.0.len();
                        return Ok(());
                    }
                    record::PREDICTS => self.predicts = true,
                    record::SPEC if self.sources.len() < usize::from(u16::MAX) => {
                        self.sources.push(Source {
                            built_in: fields.byte()? != 0,
                            name: fields.text_up_to(format::BLOCK_LIMIT)?.into(),
                            text: fields.text_up_to(format::BLOCK_LIMIT)?.into(),
                        });
                    }
                    _ => return Err(UNKNOWN_RECORD.into()),
                }
            }
        }
    }

    fn next_block(&mut self) -> Result<(), Stop> {
        self.offset = self.end_of_block();
        self.taken = 0;
        read_block(&mut self.input, &mut self.block)
    }

    fn end_of_block(&self) -> u64 {
        match self.block.len() {
            0 => self.offset,
            length => self.offset + (format::BLOCK_HEADER + length) as u64,
        }
    }

    fn after_finish(mut self) -> Result<Ending, Error> {
        let end = self.end_of_block();
        Ok(match self.input.by_ref().take(1).read_to_end(&mut Vec::new())? {
            0 => Ending::Whole,
            _ => Ending::Damaged(Damage::at(end, "more data follows its end marker")),
        })
    }

    fn damage(&self, stop: Stop) -> Result<Damage, Error> {
        match stop {
            Stop::Damage(cause) => Ok(Damage::at(self.offset, cause)),
            Stop::Io(error) => Err(error.into()),
        }
    }
}

enum Progress {
    More,
    Finished,
}

/// What one record passes on to the next.
struct Decoder {
    /// The number of operands of each event of each property.
    arities: Vec<Vec<usize>>,
    thread: Option<u32>,
    threads: Ids,
    objects: Ids,
    location: Location,
    operands: Vec<Value>,
    stamps: Stamps,
}

impl Decoder {
    fn new(specs: &[Spec]) -> Self {
        let arities = |spec: &Spec| {
            spec.property.events.iter().map(|e| e.binds.len() + e.captures.len()).collect()
        };
        Decoder {
            arities: specs.iter().map(arities).collect(),
            thread: None,
            threads: Ids::new(1 << 10),
            objects: Ids::new(1 << 18),
            location: Location::default(),
            operands: Vec::new(),
            stamps: Stamps::default(),
        }
    }

    fn block(&mut self, mut fields: Fields<'_>, consumer: &mut impl Consumer) -> Field<Progress> {
        let fields = &mut fields;
        while let Ok(tag) = fields.byte() {
            match tag {
                record::SYNC.. => {
                    let thread = self.thread()?;
                    consumer.act(thread, self.sync(tag - record::SYNC, fields)?);
                }
                record::EVENT => {
                    let thread = self.thread()?;
                    consumer.act(thread, Action::Event(self.event(fields)?));
                }
                record::THREAD => self.thread = Some(fields.number()?),
                record::NAME => {
                    let (serial, name) = (fields.number()?, fields.string()?);
                    consumer.act(self.thread()?, Action::Name { serial, name });
                }
                record::END => {
                    consumer.act(self.thread()?, Action::End);
                    self.thread.inspect(|&thread| self.threads.remove(thread));
                }
                record::TEST => {
                    consumer.act(self.thread()?, Action::Test(Some(SiteId(fields.number()?))));
                }
                record::NO_TEST => consumer.act(self.thread()?, Action::Test(None)),
                record::EPOCH => consumer.act(self.thread()?, Action::Epoch(fields.number()?)),
                record::BLIND..=record::INITIALIZING => {
                    consumer.act(self.thread()?, Action::Hint(hint(tag, fields)?));
                }
                record::LAP..=record::HAND_OVER => {
                    let thread = self.thread()?;
                    consumer.thin(thread, self.stamps.step(tag, fields, &self.arities)?);
                }
                record::UNLOGGED => {
                    let counters = self.arities.iter().map(|events| events.len() + 1).sum();
                    let counts = (0..counters).map(|_| fields.number());
                    consumer.unlogged(&counts.collect::<Field<Vec<_>>>()?);
                }
                record::FREE => {
                    let id = fields.number()?;
                    consumer.free(ObjectId(self.objects.get_or_add(id)));
                    self.objects.remove(id);
                }
                record::TEXT => consumer.text(fields.word()?, fields.string()?),
                record::INCOMPLETE => consumer.incomplete(fields.string()?),
                record::FINISH if fields.0.is_empty() => return Ok(Progress::Finished),
                _ => consumer.define(self.definition(tag, fields)?),
            }
        }
        Ok(Progress::More)
    }

    #[inline]
    fn thread(&mut self) -> Field<ThreadId> {
        let thread = self.thread.ok_or("an action has no thread")?;
        Ok(ThreadId(self.threads.get_or_add(thread)))
    }

    #[inline]
    fn object(&mut self, fields: &mut Fields<'_>) -> Field<ObjectId> {
        Ok(ObjectId(self.objects.get_or_add(fields.number()?)))
    }

    #[inline]
    fn sync(&mut self, code: u8, fields: &mut Fields<'_>) -> Field<Action<'static>> {
        let kind = Kind::from_code(usize::from(code % 16)).ok_or(UNKNOWN_RECORD)?;
        let (var, site) = (self.object(fields)?, SiteId(fields.number()?));
        let mut next = || fields.number::<u64>();
        let op = match code / 16 {
            step::ACQUIRE => SyncOp::Acquire,
            step::RELEASE => SyncOp::Release,
            step::ACQUIRE_RELEASE => SyncOp::AcquireRelease,
            step::REPLACE => SyncOp::Replace,
            step::READ => SyncOp::Read { value: next()? },
            step::WRITE_BEGIN => SyncOp::WriteBegin { before: next()?, value: next()? },
            step::UPDATE_BEGIN => {
                let (before, old, new, modes) = (next()?, next()?, next()?, next()?);
                let (acquires, releases) = (modes & 1 != 0, modes & 2 != 0);
                SyncOp::UpdateBegin { before, old, new, acquires, releases }
            }
            step::FIELD_WRITE_BEGIN => SyncOp::FieldWriteBegin { before: next()?, value: next()? },
            step::FIELD_READ => SyncOp::FieldRead { value: next()? },
            step::WRITE_END => SyncOp::WriteEnd,
            _ => return Err(UNKNOWN_RECORD),
        };
        Ok(Action::Sync { op, var, kind, site })
    }

    #[inline]
    fn event(&mut self, fields: &mut Fields<'_>) -> Field<Event<'_>> {
        let (property, event): (u16, u16) = (fields.number()?, fields.number()?);
        let (site, count) = (SiteId(fields.number()?), fields.number()?);
        let arity = self.arities.get(usize::from(property)).and_then(|p| p.get(usize::from(event)));
        if arity != Some(&count) {
            return Err("an event does not fit the recorded specs");
        }
        self.operands.clear();
        for _ in 0..count {
            let operand = self.value(fields)?;
            self.operands.push(operand);
        }
        Ok(Event { property, event, site, operands: &self.operands })
    }

    #[inline]
    fn value(&mut self, fields: &mut Fields<'_>) -> Field<Value> {
        Ok(match fields.byte()? {
            value::NULL => Value::Null,
            value::OBJECT => {
                Value::Object { id: self.object(fields)?, class: ClassId(fields.number()?) }
            }
            value::FALSE => Value::Bool(false),
            value::TRUE => Value::Bool(true),
            value::CHAR => Value::Char(fields.number()?),
            value::INT => {
                let zigzag: u64 = fields.number()?;
                Value::Int((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
            }
            value::FLOAT => Value::Float(fields.word()?),
            value::TEXT => Value::Text(fields.word()?),
            _ => return Err("an operand is of no known type"),
        })
    }

    fn definition(&mut self, tag: u8, fields: &mut Fields<'_>) -> Field<Definition> {
        Ok(match tag {
            record::SITE => Definition::Site(SiteId(fields.number()?), self.location(fields)?),
            record::CLASS => Definition::Class(ClassId(fields.number()?), fields.string()?.into()),
            record::STACK => {
                let (site, thread_serial) = (SiteId(fields.number()?), fields.number()?);
                let depth: usize = fields.number()?;
                if depth > format::FRAME_LIMIT {
                    return Err("a stack claims an impossible depth");
                }
                let frames = (0..depth).map(|_| self.location(fields)).collect::<Field<_>>()?;
                Definition::Stack { site, thread_serial, frames }
            }
            record::SKIPPED => Definition::Skipped {
                what: fields.string()?.into(),
                reason: fields.string()?.into(),
                loses_actions: fields.byte()? != 0,
            },
            record::DROPPED => Definition::Dropped(fields.number()?),
            _ => return Err(UNKNOWN_RECORD),
        })
    }

    fn location(&mut self, fields: &mut Fields<'_>) -> Field<Location> {
        let flags = fields.byte()?;
        let has = |flag: u8| flags & flag != 0;
        let last = &mut self.location;
        if has(location::NEW_CLASS) {
            last.class = fields.string()?.into();
        }
        if has(location::NEW_METHOD) {
            last.method = fields.string()?.into();
        }
        if has(location::NEW_FILE) {
            last.file = Some(fields.string()?.into());
        }
        Ok(Location {
            class: last.class.clone(),
            method: last.method.clone(),
            file: last.file.as_ref().filter(|_| has(location::HAS_FILE)).cloned(),
            line: has(location::HAS_LINE).then(|| fields.number()).transpose()?,
            library: has(location::LIBRARY),
        })
    }
}

fn hint(tag: u8, fields: &mut Fields<'_>) -> Field<Hint> {
    Ok(match tag {
        record::BLIND => Hint::Blind(Some(SiteId(fields.number()?))),
        record::NOT_BLIND => Hint::Blind(None),
        record::TASK => Hint::Task(SiteId(fields.number()?)),
        record::WORKER => Hint::Worker,
        _ => Hint::Initializing(fields.byte()? != 0),
    })
}
