//! The JDK's run-time image, `lib/modules`: a perfect hash table of names, and then the files.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use flate2::read::ZlibDecoder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shared_strings;
use crate::ClassSource;

const MAGIC: u32 = 0xCAFE_DADA;
const HEADER_BYTES: usize = 28;
const HASH_MULTIPLIER: u32 = 0x0100_0193;

const PACKED_MAGIC: u32 = 0xCAFE_FAFA;
const PACKED_METHOD_AT: usize = 20;
const PACKED_HEADER_BYTES: usize = 29;

pub struct Image {
    file: File,
    /// All that comes before the files.
    index: Vec<u8>,
    slots: usize,
    strings_at: usize,
    /// By package. `jlink` may have added a program's modules to the JDK's.
    modules: FxHashMap<Box<str>, Box<str>>,
}

/// A file's attributes. Those that are names are offsets into the strings.
struct Entry {
    module: usize,
    package: usize,
    base: usize,
    extension: usize,
    offset: usize,
    packed_size: usize,
    size: usize,
}

impl Image {
    pub fn open(java_home: &Path) -> io::Result<Image> {
        let file = File::open(java_home.join("lib/modules"))?;
        let mut header = [0; HEADER_BYTES];
        file.read_exact_at(&mut header, 0)?;
        let [magic, _version, _flags, _files, slots, entries, strings] =
            std::array::from_fn(|at| word(&header, at * 4).unwrap_or(0) as usize);
        let strings_at = HEADER_BYTES + slots * 8 + entries;
        let fits = (strings_at + strings) as u64 <= file.metadata()?.len();
        if magic != MAGIC as usize || slots == 0 || !fits {
            return Err(io::Error::other("it is no run-time image"));
        }
        let mut index = vec![0; strings_at + strings];
        file.read_exact_at(&mut index, 0)?;
        let mut image = Image { file, index, slots, strings_at, modules: FxHashMap::default() };
        image.modules = image.list_modules();
        Ok(image)
    }

    /// The JDK's, with slashes.
    pub fn packages(&self) -> impl Iterator<Item = &str> {
        self.modules.iter().filter(|(_, module)| is_jdk(module)).map(|(package, _)| &**package)
    }

    /// The internal names of the classes in the packages that are wanted.
    pub(crate) fn classes(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = String> {
        let text = |offset| str::from_utf8(self.string(offset)?).ok();
        let mut packages = FxHashMap::default();
        (0..self.slots).filter_map(|slot| self.entry(slot)).filter_map(move |entry| {
            let known = packages.entry(entry.package);
            let package = (*known.or_insert_with(|| text(entry.package).filter(|it| wanted(it))))?;
            let base = text(entry.base).filter(|_| text(entry.extension) == Some("class"))?;
            Some(format!("{package}/{base}"))
        })
    }

    pub(super) fn is_jdk(&self, class: &str) -> bool {
        let module = class.rsplit_once('/').and_then(|(package, _)| self.modules.get(package));
        module.is_some_and(|module| is_jdk(module))
    }

    pub(super) fn bytes(&self) -> usize {
        self.index.len()
    }

    fn list_modules(&self) -> FxHashMap<Box<str>, Box<str>> {
        let mut seen = FxHashSet::default();
        let entries = (0..self.slots).filter_map(|slot| self.entry(slot));
        let distinct = entries.filter(|it| seen.insert((it.module, it.package, it.extension)));
        let text = |offset| str::from_utf8(self.string(offset)?).ok();
        let named = distinct.filter_map(|entry| {
            let (package, module) = (text(entry.package)?, text(entry.module)?);
            (!matches!(module, "modules" | "packages")
                && !package.is_empty()
                && text(entry.extension)? == "class")
                .then(|| (package.into(), module.into()))
        });
        named.collect()
    }

    fn find(&self, class: &str) -> Option<Entry> {
        let (package, base) = class.rsplit_once('/')?;
        let path = format!("/{}/{class}.class", self.modules.get(package)?);
        let slot = |seed| {
            let mix = |hash: u32, byte| hash.wrapping_mul(HASH_MULTIPLIER) ^ u32::from(byte);
            (path.bytes().fold(seed, mix) & 0x7FFF_FFFF) as usize % self.slots
        };
        let redirect = word(&self.index, HEADER_BYTES + slot(HASH_MULTIPLIER) * 4)?;
        let is_slot = redirect.cast_signed() < 0;
        let entry = self.entry(if is_slot { !redirect as usize } else { slot(redirect) })?;
        // A name that is absent hashes to some other file.
        let names = [(entry.package, package), (entry.base, base), (entry.extension, "class")];
        names.iter().all(|(at, name)| self.string(*at) == Some(name.as_bytes())).then_some(entry)
    }

    fn entry(&self, slot: usize) -> Option<Entry> {
        let offset = word(&self.index, HEADER_BYTES + (self.slots + slot) * 4)? as usize;
        let mut rest = self.index.get(HEADER_BYTES + self.slots * 8 + offset..)?;
        let mut values = [0; 8];
        while let tag @ 8.. = usize::from(*rest.split_off_first()?) {
            let bytes = rest.split_off(..tag % 8 + 1)?;
            if let Some(value) = values.get_mut(tag / 8) {
                *value = bytes.iter().fold(0, |value, &byte| value << 8 | usize::from(byte));
            }
        }
        let [_, module, package, base, extension, offset, packed_size, size] = values;
        Some(Entry { module, package, base, extension, offset, packed_size, size })
    }

    fn string(&self, offset: usize) -> Option<&[u8]> {
        self.index.get(self.strings_at + offset..)?.split(|&byte| byte == 0).next()
    }

    /// Undoes `jlink --compress`, whose methods can be stacked.
    fn unpack(&self, mut bytes: Vec<u8>) -> Option<Vec<u8>> {
        while word(&bytes, 0) == Some(PACKED_MAGIC) {
            let body = bytes.get(PACKED_HEADER_BYTES..)?;
            bytes = match self.string(word(&bytes, PACKED_METHOD_AT)? as usize)? {
                b"zip" => {
                    let mut plain = Vec::new();
                    ZlibDecoder::new(body).read_to_end(&mut plain).ok().map(|_| plain)?
                }
                b"compact-cp" => shared_strings::expand(body, |offset| self.string(offset))?,
                _ => return None,
            };
        }
        Some(bytes)
    }
}

impl ClassSource for Image {
    fn class_file(&self, name: &str) -> Option<Vec<u8>> {
        let Entry { offset, packed_size, size, .. } = self.find(name)?;
        let mut bytes = vec![0; if packed_size == 0 { size } else { packed_size }];
        self.file.read_exact_at(&mut bytes, (self.index.len() + offset) as u64).ok()?;
        self.unpack(bytes)
    }
}

fn is_jdk(module: &str) -> bool {
    module.starts_with("java.") || module.starts_with("jdk.")
}

/// An image has the byte order of its platform.
fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().map(|&word| u32::from_ne_bytes(word))
}
