//! Strings that are stored once each, end to end.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol(u32);

#[derive(Default)]
pub struct Strings {
    text: String,
    ends: Vec<usize>,
    table: HashTable<Symbol>,
}

impl Strings {
    pub fn intern(&mut self, string: &str) -> Symbol {
        let Strings { text, ends, table } = self;
        let hash = FxBuildHasher.hash_one(string);
        if let Some(&symbol) = table.find(hash, |&symbol| slice(text, ends, symbol) == string) {
            return symbol;
        }
        let symbol = Symbol(ends.len() as u32);
        text.push_str(string);
        ends.push(text.len());
        table
            .insert_unique(hash, symbol, |&other| FxBuildHasher.hash_one(slice(text, ends, other)));
        symbol
    }

    pub fn get(&self, symbol: Symbol) -> &str {
        slice(&self.text, &self.ends, symbol)
    }

    pub fn bytes(&self) -> usize {
        self.text.capacity()
            + self.ends.capacity() * size_of::<usize>()
            + self.table.allocation_size()
    }
}

fn slice<'a>(text: &'a str, ends: &[usize], Symbol(index): Symbol) -> &'a str {
    let start = index.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text[start..ends[index as usize]]
}
