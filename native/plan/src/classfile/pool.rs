//! The constant pool. A wrong index reads as an empty name: rejecting the class is the JVM's job.

use std::borrow::Cow;

use jvmti_bindings::mutf8;

use super::Input;
use crate::{Error, Result};

pub struct Pool<'a>(Vec<Entry<'a>>);

/// A field or method, as an instruction names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Member<'a> {
    pub owner: &'a str,
    pub name: &'a str,
    pub descriptor: &'a str,
}

enum Entry<'a> {
    Text(Cow<'a, str>),
    Class(u16),
    Member(u16, u16),
    /// Its bootstrap method, and its name and type.
    Dynamic(u16, u16),
    NameAndType(u16, u16),
    /// A string or a method handle.
    Referring(u16),
    MaxLong,
    Other,
}

impl<'a> Pool<'a> {
    pub(super) fn parse(input: &mut Input<'a>) -> Result<Self> {
        let count = usize::from(input.u16()?);
        let mut entries = Vec::with_capacity(count + 1);
        entries.push(Entry::Other);
        while entries.len() < count {
            let entry = match input.u8()? {
                1 => {
                    let length = input.u16()?;
                    let bytes = input.take(length.into())?;
                    let plain = str::from_utf8(bytes).map(Cow::Borrowed);
                    Entry::Text(plain.unwrap_or_else(|_| mutf8::decode_lossy(bytes).into()))
                }
                7 => Entry::Class(input.u16()?),
                9..=11 => Entry::Member(input.u16()?, input.u16()?),
                18 => Entry::Dynamic(input.u16()?, input.u16()?),
                12 => Entry::NameAndType(input.u16()?, input.u16()?),
                tag @ (5 | 6) => {
                    let is_max = input.take(8)? == i64::MAX.to_be_bytes() && tag == 5;
                    entries.push(if is_max { Entry::MaxLong } else { Entry::Other });
                    Entry::Other
                }
                3 | 4 | 17 => input.take(4).map(|_| Entry::Other)?,
                15 => input.take(1).and_then(|_| input.u16()).map(Entry::Referring)?,
                8 => Entry::Referring(input.u16()?),
                16 | 19 | 20 => input.take(2).map(|_| Entry::Other)?,
                _ => return Err(Error::Malformed),
            };
            entries.push(entry);
        }
        Ok(Pool(entries))
    }

    /// One more than the highest index.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn is_max_long(&self, index: u16) -> bool {
        matches!(self.0.get(usize::from(index)), Some(Entry::MaxLong))
    }

    pub fn text(&self, index: u16) -> &str {
        match self.0.get(usize::from(index)) {
            Some(Entry::Text(text)) => text,
            _ => "",
        }
    }

    pub fn class(&self, index: u16) -> &str {
        match self.0.get(usize::from(index)) {
            Some(Entry::Class(name)) => self.text(*name),
            _ => "",
        }
    }

    /// Every field and method that the class refers to.
    pub fn members(&self) -> impl Iterator<Item = Member<'_>> {
        let entries = (0..=u16::MAX).zip(&self.0);
        entries.filter(|(_, entry)| matches!(entry, Entry::Member(..))).map(|(i, _)| self.member(i))
    }

    pub fn classes(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|entry| match entry {
            Entry::Class(name) => Some(self.text(*name)),
            _ => None,
        })
    }

    /// A dynamic call has a name and a type, but no owner.
    pub fn member(&self, index: u16) -> Member<'_> {
        let (owner, signature) = match self.0.get(usize::from(index)) {
            Some(&Entry::Member(owner, signature)) => (self.class(owner), signature),
            Some(&Entry::Dynamic(_, signature)) => ("", signature),
            _ => return Member::default(),
        };
        match self.0.get(usize::from(signature)) {
            Some(&Entry::NameAndType(name, ty)) => {
                Member { owner, name: self.text(name), descriptor: self.text(ty) }
            }
            _ => Member::default(),
        }
    }

    pub(super) fn bootstrap(&self, index: u16) -> Option<u16> {
        let Entry::Dynamic(bootstrap, _) = self.0.get(usize::from(index))? else { return None };
        Some(*bootstrap)
    }

    /// The text of a string, or the member of a method handle; else 0.
    pub(super) fn referent(&self, index: u16) -> u16 {
        if let Some(&Entry::Referring(to)) = self.0.get(usize::from(index)) { to } else { 0 }
    }
}

/// The `int` constants of a class file, each with its offset. This decodes nothing else.
pub fn integers(bytes: &[u8]) -> Result<Vec<(usize, i32)>> {
    let (mut input, mut found) = (Input(bytes), Vec::new());
    let mut left = input.take(8).and_then(|_| input.u16())?;
    while left > 1 {
        let tag = input.u8()?;
        left -= if matches!(tag, 5 | 6) { 2 } else { 1 };
        let size = match tag {
            1 => input.u16()?.into(),
            3 => {
                found.push((bytes.len() - input.0.len(), input.u32()?.cast_signed()));
                0
            }
            7 | 8 | 16 | 19 | 20 => 2,
            15 => 3,
            5 | 6 => 8,
            _ => 4,
        };
        input.take(size)?;
    }
    Ok(found)
}
