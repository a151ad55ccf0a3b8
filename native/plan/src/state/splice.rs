//! Writes added fields into a class file. Nothing refers to them, so no other byte has to change.

use jvmti_bindings::mutf8;

use super::{Added, AddedField};
use crate::classfile::{ClassFile, Declaration, access};
use crate::{Error, Result};

const POOL_COUNT_AT: usize = 8;
const TEXT: u8 = 1;

/// The class with these added fields and no others, or `None` if it has just those already.
pub fn with_fields(file: &ClassFile, bytes: &[u8], added: &Added) -> Result<Option<Vec<u8>>> {
    let present: Added = file.fields.iter().map(|field| recognize(file, field)).collect();
    if present == *added || present.fields.is_empty() && added.fields.is_empty() {
        return Ok(None);
    }
    let mut pool = Pool { count: file.pool.count(), more: Vec::new() };
    let mut new = Vec::new();
    for field in &added.fields {
        let flags = AddedField::ACCESS | if field.is_static { access::STATIC } else { 0 };
        let attributes = 0;
        let words = [flags, pool.add(&field.name)?, pool.add(field.descriptor)?, attributes];
        new.extend(words.map(u16::to_be_bytes).as_flattened());
    }
    let mut table: Vec<&[u8]> = own_fields(file).map(|field| field.bytes).collect();
    let count = short(table.len() + added.fields.len())?;
    table.insert(added.position.min(table.len()), &new);
    let [pool_count, count] = [short(pool.count)?, count].map(u16::to_be_bytes);
    let start = [
        &bytes[..POOL_COUNT_AT],
        &pool_count,
        &bytes[POOL_COUNT_AT + 2..file.pool_end],
        &pool.more,
        &bytes[file.pool_end..file.field_table.start],
        &count,
    ];
    Ok(Some([&start[..], &table, &[&bytes[file.field_table.end..]]].concat().concat()))
}

pub fn own_fields<'a>(file: &'a ClassFile) -> impl Iterator<Item = &'a Declaration<'a>> {
    file.fields.iter().filter(|field| recognize(file, field).is_none())
}

fn recognize(file: &ClassFile, field: &Declaration) -> Option<AddedField> {
    AddedField::recognize(file.name_of(field), file.descriptor_of(field), field.access)
}

/// What is appended to a constant pool.
struct Pool {
    count: usize,
    more: Vec<u8>,
}

impl Pool {
    fn add(&mut self, text: &str) -> Result<u16> {
        let text = mutf8::encode(text);
        self.more.push(TEXT);
        self.more.extend(short(text.len())?.to_be_bytes());
        self.more.extend(text);
        self.count += 1;
        short(self.count - 1)
    }
}

fn short(count: usize) -> Result<u16> {
    u16::try_from(count).map_err(|_| Error::TooMany(u16::MAX.into(), "entries in a class's table"))
}
