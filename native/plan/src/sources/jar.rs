//! A jar's class files. No file stays open, since the program may count or delete them.

use std::fs::{File, Metadata};
use std::hash::BuildHasher;
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ReaderAt, ZipLocator};
use rustc_hash::FxBuildHasher;

use super::MAX_FILE_BYTES;
use super::manifest::Manifest;
use crate::meter::{Meter, Share};

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const VERSIONS: &[u8] = b"META-INF/versions/";

/// A local header, which ends in the lengths of the two fields that follow it.
const HEADER_BYTES: usize = 30;

/// Which bytes of which version of a file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Span {
    path: PathBuf,
    version: FileVersion,
    start: u64,
    length: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FileVersion {
    inode: u64,
    length: u64,
    modified: (i64, i64),
}

pub struct Jar {
    span: Span,
    jdk: u32,
    /// Read when it is first needed. A damaged jar has no entries.
    index: OnceLock<Index>,
    share: Share,
}

#[derive(Default)]
struct Index {
    /// By name, and the newest release first.
    entries: Box<[Entry]>,
    class_path: Vec<String>,
}

struct Entry {
    /// A hash, with `.class` for `.classdata`. Whoever reads a class file checks the name in it.
    name: u64,
    header: u64,
    length: u32,
    /// The JDK that it is for in a multi-release jar, or 0.
    release: u16,
    deflated: bool,
}

struct Reader<'a>(File, &'a Span);

impl Span {
    pub fn whole(path: &Path, file: &Metadata) -> Span {
        Span { path: path.into(), version: FileVersion::of(file), start: 0, length: file.len() }
    }

    /// `None` if the file has changed.
    fn open(&self) -> Option<Reader<'_>> {
        let file = File::open(&self.path).ok()?;
        (FileVersion::of(&file.metadata().ok()?) == self.version).then_some(Reader(file, self))
    }
}

impl FileVersion {
    fn of(file: &Metadata) -> FileVersion {
        let modified = (file.mtime(), file.mtime_nsec());
        FileVersion { inode: file.ino(), length: file.len(), modified }
    }
}

impl Jar {
    pub fn new(span: Span, jdk: u32, meter: &Meter) -> Jar {
        let share = meter.share(size_of::<Jar>() + 2 * span.path.as_os_str().len());
        Jar { span, jdk, index: OnceLock::new(), share }
    }

    pub fn path(&self) -> &Path {
        &self.span.path
    }

    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        let entry = find(&self.index().entries, name)?;
        self.span.open()?.read(entry)
    }

    /// A jar that is stored in this one as it is, as Spring Boot has it.
    pub fn nested(&self, name: &str) -> Option<Span> {
        let entry = find(&self.index().entries, name).filter(|entry| !entry.deflated)?;
        let start = self.span.start + self.span.open()?.body(entry)?;
        Some(Span { start, length: entry.length.into(), ..self.span.clone() })
    }

    /// The relative URLs that its manifest adds to the class path.
    pub fn class_path(&self) -> &[String] {
        &self.index().class_path
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let index = self.span.open().and_then(|reader| reader.index(self.jdk));
            let index = index.unwrap_or_default();
            self.share.add(size_of_val(&*index.entries));
            index
        })
    }
}

impl Reader<'_> {
    fn index(&self, jdk: u32) -> Option<Index> {
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let archive = ZipLocator::new().locate_in_reader(self, &mut buffer, self.1.length).ok()?;
        let (mut records, mut entries) = (archive.entries(&mut buffer), Vec::new());
        while let Some(record) = records.next_entry().ok()? {
            let (release, name) = split_release(record.file_path().as_bytes());
            let name =
                name.strip_suffix(b"data").filter(|it| it.ends_with(b".class")).unwrap_or(name);
            let is_wanted =
                [".class", ".jar", MANIFEST].iter().any(|it| name.ends_with(it.as_bytes()));
            if is_wanted && u32::from(release) <= jdk {
                entries.push(Entry {
                    name: FxBuildHasher.hash_one(name),
                    header: record.local_header_offset(),
                    length: record.compressed_size_hint().try_into().ok()?,
                    release,
                    deflated: record.compression_method() != CompressionMethod::STORE,
                });
            }
        }
        entries.sort_unstable_by_key(|entry| (entry.name, !entry.release));
        let manifest = find(&entries, MANIFEST).and_then(|entry| self.read(entry));
        let manifest = Manifest::parse(&manifest.unwrap_or_default());
        entries.retain(|entry| entry.release == 0 || manifest.is_multi_release);
        Some(Index { entries: entries.into(), class_path: manifest.class_path })
    }

    fn read(&self, entry: &Entry) -> Option<Vec<u8>> {
        (u64::from(entry.length) <= MAX_FILE_BYTES).then_some(())?;
        let mut stored = vec![0; entry.length as usize];
        self.read_exact_at(&mut stored, self.body(entry)?).ok()?;
        if !entry.deflated {
            return Some(stored);
        }
        let mut bytes = Vec::with_capacity(stored.len() * 3);
        DeflateDecoder::new(&*stored).take(MAX_FILE_BYTES).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }

    fn body(&self, entry: &Entry) -> Option<u64> {
        let mut header = [0; HEADER_BYTES];
        self.read_exact_at(&mut header, entry.header).ok()?;
        let [.., a, b, c, d] = header;
        let [name, extra] = [[a, b], [c, d]].map(u16::from_le_bytes).map(u64::from);
        Some(entry.header + HEADER_BYTES as u64 + name + extra)
    }
}

impl ReaderAt for Reader<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let Reader(file, span) = self;
        let length = span.length.saturating_sub(offset).min(buffer.len() as u64) as usize;
        FileExt::read_at(file, &mut buffer[..length], span.start.saturating_add(offset))
    }
}

fn find<'a>(entries: &'a [Entry], name: &str) -> Option<&'a Entry> {
    let name = FxBuildHasher.hash_one(name.as_bytes());
    entries.get(entries.partition_point(|it| it.name < name)).filter(|it| it.name == name)
}

fn split_release(path: &[u8]) -> (u16, &[u8]) {
    let split = path.strip_prefix(VERSIONS).and_then(|rest| {
        let (release, name) = rest.split_at(memchr::memchr(b'/', rest)?);
        Some((str::from_utf8(release).ok()?.parse().ok()?, &name[1..]))
    });
    split.unwrap_or((0, path))
}
