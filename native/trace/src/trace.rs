//! Tells a trace's format by its content, and replays it.

use std::io::{self, Read, Seek, SeekFrom};

use heddle_core::names::Definition;
use heddle_spec::Spec;

use crate::filter::Filtered;
use crate::import::{Importer, Utf16, rapid, text};
use crate::late::Late;
use crate::recorded::{MAGIC, Reader};
use crate::rematch::Matching;
use crate::{Consumer, Damage, Error, Filter};

/// Enough bytes to tell the formats apart.
const HEAD: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Recorded,
    Std,
    RapidBin,
}

/// How far a replay came.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Ending {
    /// To the end, or as far as the consumer wanted.
    Whole,
    /// The consumer has been told that the trace is incomplete.
    Damaged(Damage),
}

/// A trace that can be replayed: once from a pipe, and any number of times from a file.
pub struct Trace<R> {
    input: Input<R>,
    format: Format,
    specs: Vec<Spec>,
    predicts: bool,
    /// The definitions that follow their first use, once they have been looked for.
    late: Option<Vec<Definition>>,
}

impl<R: Read + Seek> Trace<R> {
    /// Reads only the start of `reader`, which needs no buffer.
    pub fn open(reader: R) -> Result<Self, Error> {
        let mut input = Input { reader, head: Vec::new(), fresh: true };
        input.reader.by_ref().take(HEAD).read_to_end(&mut input.head)?;
        let format = Format::of(&input.head)?;
        let (specs, predicts) = match format {
            Format::Recorded => {
                let reader = Reader::open(Peek { input: &mut input, at: 0 })?;
                (reader.specs()?, reader.predicts)
            }
            Format::Std | Format::RapidBin => Default::default(),
        };
        Ok(Trace { input, format, specs, predicts, late: None })
    }

    /// Whether the run was recorded with `predict=true`.
    pub fn predicts(&self) -> bool {
        self.predicts
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The specs of the recorded run. An imported trace has none.
    pub fn specs(&self) -> &[Spec] {
        &self.specs
    }

    /// Where the trace may not have the events that `specs` ask for, though it has their names.
    pub fn caveats(&self, specs: &[Spec]) -> Result<Vec<String>, Error> {
        match self.format {
            Format::Recorded if !self.recorded(specs) => {
                Ok(Matching::new(&self.specs, specs)?.caveats)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Gives `consumer` the actions that `filter` keeps, with events that index `specs`.
    pub fn replay(
        &mut self,
        specs: &[Spec],
        filter: &Filter,
        consumer: &mut impl Consumer,
    ) -> Result<Ending, Error> {
        // The agent has applied the scopes of the specs that it ran.
        let scopes = specs.iter().map(|spec| {
            let applied = self.specs.iter().any(|recorded| recorded.source == spec.source);
            Some(&spec.scope).filter(|&scope| !applied && *scope != Default::default())
        });
        let scopes: Vec<_> = scopes.collect();
        let ending = if *filter == Filter::default() && scopes.iter().all(Option::is_none) {
            self.unfiltered(specs, consumer)?
        } else {
            self.unfiltered(specs, &mut Filtered::new(filter, scopes, consumer))?
        };
        if let Ending::Damaged(damage) = &ending {
            consumer.incomplete(&format!("the trace is damaged at {damage}"));
        }
        Ok(ending)
    }

    pub(crate) fn can_rewind(&mut self) -> bool {
        self.input.reader.stream_position().is_ok()
    }

    fn recorded(&self, specs: &[Spec]) -> bool {
        specs.iter().map(|spec| &spec.source).eq(self.specs.iter().map(|spec| &spec.source))
    }

    fn unfiltered(
        &mut self,
        specs: &[Spec],
        consumer: &mut impl Consumer,
    ) -> Result<Ending, Error> {
        match self.format {
            Format::Recorded if self.recorded(specs) => self.as_recorded(consumer),
            Format::Recorded => {
                self.as_recorded(&mut Matching::new(&self.specs, specs)?.to(consumer))
            }
            Format::RapidBin => rapid::replay(self.input.start()?, Importer::new(specs, consumer)),
            Format::Std => {
                let utf16 = utf16_is_big_endian(&self.input.head);
                let (mut input, importer) = (self.input.start()?, Importer::new(specs, consumer));
                let input: &mut dyn Read = match utf16 {
                    Some(big_endian) => &mut Utf16::new(input, big_endian),
                    None => &mut input,
                };
                text::replay(input, importer)
            }
        }
    }

    fn as_recorded(&mut self, consumer: &mut impl Consumer) -> Result<Ending, Error> {
        if self.late.is_none() && consumer.needs_names_first() && self.can_rewind() {
            let mut late = Late::default();
            let _ = Reader::open(self.input.start()?)?.replay(&self.specs, &mut late)?;
            self.late = Some(late.definitions);
        }
        self.late.iter().flatten().for_each(|definition| consumer.define(definition.clone()));
        Reader::open(self.input.start()?)?.replay(&self.specs, consumer)
    }
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Format::Recorded => "recorded",
            Format::Std => "STD",
            Format::RapidBin => "RapidBin",
        }
    }

    fn of(head: &[u8]) -> Result<Format, Error> {
        const UNPACK: &str = "unpack it first, or pipe it in";
        match head {
            [] => Err(Error::Empty),
            _ if head.starts_with(&MAGIC) || MAGIC.starts_with(head) => Ok(Format::Recorded),
            [0x1f, 0x8b, ..] => Err(Error::Foreign("a gzip file", UNPACK)),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(Error::Foreign("a Zstandard file", UNPACK)),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Err(Error::Foreign("an xz file", UNPACK)),
            [b'P', b'K', 3, 4, ..] => Err(Error::Foreign("a zip file", UNPACK)),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                Err(Error::Foreign("UTF-32 text", "save it as UTF-8"))
            }
            _ if rapid::starts(head) => Ok(Format::RapidBin),
            _ => Ok(Format::Std),
        }
    }
}

/// STD holds no NUL, which tells UTF-16 even without its byte-order mark.
fn utf16_is_big_endian(head: &[u8]) -> Option<bool> {
    match head {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(false),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(true),
        _ => None,
    }
}

/// A reader, and the bytes that were taken from it to learn its format and specs.
struct Input<R> {
    reader: R,
    head: Vec<u8>,
    fresh: bool,
}

impl<R: Read + Seek> Input<R> {
    fn start(&mut self) -> Result<impl Read, Error> {
        if !std::mem::take(&mut self.fresh) {
            self.reader.seek(SeekFrom::Start(self.head.len() as u64)).map_err(|_| Error::Pipe)?;
        }
        Ok(self.head.as_slice().chain(&mut self.reader))
    }
}

/// Reads an input from its start, and leaves all that it reads in the head.
struct Peek<'a, R> {
    input: &'a mut Input<R>,
    at: usize,
}

impl<R: Read> Read for Peek<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Input { reader, head, .. } = self.input;
        if self.at == head.len() {
            reader.take(buffer.len() as u64).read_to_end(head)?;
        }
        let count = (&head[self.at..]).read(buffer)?;
        self.at += count;
        Ok(count)
    }
}
