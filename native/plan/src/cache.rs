//! Keeps the rewriter's output from one start to the next, since ASM is slow while it is cold.
//!
//! An entry is a file, named by a hash of all that the rewriter was given, and ending in a checksum.
//! It appears by a rename, so JVMs share the folder without a lock. Every failure is only a miss.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{env, io};

use heddle_options::private;

const MAX_BYTES: u64 = 256 << 20;

/// Each is a folder with its part of the room, so that making room never reads them all.
const SHARDS: usize = 64;

/// What a file system rounds a file's size up to.
const BLOCK_BYTES: u64 = 4096;

pub struct Cache {
    folder: PathBuf,
    /// Has been given the rewriter.
    hasher: blake3::Hasher,
    shard_bytes: u64,
    /// By this JVM, to each shard.
    written: [AtomicU64; SHARDS],
}

#[derive(Clone, Copy)]
pub struct Key([u8; 16]);

impl Cache {
    /// In the user's cache folder, or in the one that `HEDDLE_CACHE` names unless it is `off`.
    pub fn of_user<'a>(rewriter: impl IntoIterator<Item = &'a [u8]>) -> Option<Cache> {
        let parent = match env::var_os("HEDDLE_CACHE").filter(|value| !value.is_empty()) {
            Some(value) if value == "off" => return None,
            Some(folder) => folder.into(),
            None => private::cache_home()?.join("heddle"),
        };
        Cache::open(&parent, MAX_BYTES, rewriter).ok()
    }

    fn open<'a>(
        parent: &Path,
        max_bytes: u64,
        rewriter: impl IntoIterator<Item = &'a [u8]>,
    ) -> io::Result<Cache> {
        let folder = private::folder(private::parent(parent)?.join("classes"))?;
        let mut hasher = blake3::Hasher::new();
        for class in rewriter {
            hasher.update(class);
        }
        let hasher = blake3::Hasher::new_keyed(hasher.finalize().as_bytes());
        let written = [const { AtomicU64::new(0) }; SHARDS];
        Ok(Cache { folder, hasher, shard_bytes: max_bytes / SHARDS as u64, written })
    }

    pub fn key(&self, class: &[u8], plan: &[i32]) -> Key {
        let mut hasher = self.hasher.clone();
        let plan: Vec<_> = plan.iter().flat_map(|word| word.to_le_bytes()).collect();
        hasher.update(class).update(&plan).update(&class.len().to_le_bytes());
        let mut key = Key([0; _]);
        hasher.finalize_xof().fill(&mut key.0);
        key
    }

    pub fn get(&self, key: Key) -> Option<Vec<u8>> {
        let mut file = File::open(self.shard(key).join(key.name())).ok()?;
        file.metadata()
            .ok()
            .filter(|it| private::is_private(it) && it.len() <= self.shard_bytes)?;
        let mut bytes = Vec::new();
        io::Read::read_to_end(&mut file, &mut bytes).ok()?;
        let (class, sum) = bytes.split_last_chunk()?;
        let length = (*sum == key.checksum(class)).then_some(class.len())?;
        bytes.truncate(length);
        Some(bytes)
    }

    pub fn put(&self, key: Key, class: &[u8]) {
        // Nobody can do anything about a cache that is not there.
        let _ = self.write(key, class);
    }

    /// A JVM fills at most half of a shard, so one that generates classes for ever stops writing.
    /// It looks for room before each eighth, so JVMs that run together overshoot by little.
    fn write(&self, key: Key, class: &[u8]) -> io::Result<()> {
        let sum = key.checksum(class);
        let size = ((class.len() + sum.len()) as u64).next_multiple_of(BLOCK_BYTES);
        let fits = |before| Some(before + size).filter(|&after| after <= self.shard_bytes / 2);
        let Ok(before) = self.written[key.shard()].fetch_update(Relaxed, Relaxed, fits) else {
            return Ok(());
        };
        let (shard, step) = (self.shard(key), self.shard_bytes / 8);
        if before.div_ceil(step) < (before + size).div_ceil(step) {
            trim(&private::folder(shard.clone())?, self.shard_bytes - step - size)?;
        }
        let mut draft = tempfile::NamedTempFile::new_in(&shard)?;
        draft.write_all(&[class, &sum].concat())?;
        draft.persist(shard.join(key.name())).map(drop).map_err(|failure| failure.error)
    }

    fn shard(&self, key: Key) -> PathBuf {
        self.folder.join(key.shard().to_string())
    }
}

impl Key {
    fn shard(self) -> usize {
        usize::from(self.0[0]) % SHARDS
    }

    fn name(self) -> String {
        format!("{:032x}", u128::from_be_bytes(self.0))
    }

    fn checksum(self, class: &[u8]) -> [u8; 4] {
        let mut sum = crc32fast::Hasher::new();
        sum.update(&self.0);
        sum.update(class);
        sum.finalize().to_le_bytes()
    }
}

/// Deletes what was used longest ago, and so also the drafts of JVMs that were killed.
fn trim(shard: &Path, max_bytes: u64) -> io::Result<()> {
    let describe = |entry: io::Result<fs::DirEntry>| {
        let (file, entry) = entry.and_then(|entry| Ok((entry.metadata()?, entry))).ok()?;
        let used = (file.atime(), file.atime_nsec()).max((file.mtime(), file.mtime_nsec()));
        Some((used, file.len().next_multiple_of(BLOCK_BYTES), entry))
    };
    let mut files: Vec<_> = fs::read_dir(shard)?.filter_map(describe).collect();
    files.sort_unstable_by_key(|&(used, ..)| std::cmp::Reverse(used));
    let mut total = 0;
    for (_, size, entry) in files {
        total += size;
        if total > max_bytes {
            // Another JVM may have been quicker.
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    const SMALL: u64 = SHARDS as u64 * 8 * BLOCK_BYTES;

    fn open(folder: &Path, rewriter: &[u8]) -> Cache {
        Cache::open(folder, SMALL, [rewriter]).unwrap()
    }

    #[test]
    fn an_entry_serves_only_the_same_rewriter_class_and_plan() {
        let folder = tempfile::tempdir().unwrap();
        let cache = open(folder.path(), b"one");
        cache.put(cache.key(b"class", &[1]), b"rewritten");
        let get = |rewriter, class, plan| {
            let later = open(folder.path(), rewriter);
            later.get(later.key(class, plan))
        };
        assert_eq!(get(b"one", b"class", &[1]).unwrap(), b"rewritten");
        assert_eq!(get(b"two", b"class", &[1]), None);
        assert_eq!(get(b"one", b"glass", &[1]), None);
        assert_eq!(get(b"one", b"class", &[2]), None);
    }

    #[test]
    fn a_damaged_entry_is_a_miss_and_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let cache = open(folder.path(), b"");
        let key = cache.key(b"class", &[]);
        cache.put(key, b"rewritten");
        let path = cache.shard(key).join(key.name());
        let whole = fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 1;
            for damaged in [&flipped, &whole[..at]] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(cache.get(key), None);
            }
        }
        cache.put(key, b"rewritten");
        assert_eq!(cache.get(key).unwrap(), b"rewritten");
    }

    #[test]
    fn a_folder_that_others_can_write_is_not_used() {
        for open_to_all in ["", "classes"] {
            let folder = tempfile::tempdir().unwrap();
            open(folder.path(), b"");
            let mode = fs::Permissions::from_mode(0o777);
            fs::set_permissions(folder.path().join(open_to_all), mode).unwrap();
            assert!(Cache::open(folder.path(), SMALL, []).is_err());
        }
    }

    #[test]
    fn many_runs_stay_within_the_bound() {
        let folder = tempfile::tempdir().unwrap();
        for run in 0..5 {
            let cache = open(folder.path(), b"");
            (0..400).for_each(|class| cache.put(cache.key(b"", &[run, class]), b"rewritten"));
            assert!(cache.get(cache.key(b"", &[run, 0])).is_some());
        }
        let shards = fs::read_dir(folder.path().join("classes")).unwrap();
        let files: usize = shards.map(|it| fs::read_dir(it.unwrap().path()).unwrap().count()).sum();
        assert!(files as u64 * BLOCK_BYTES <= SMALL, "{files}");
    }
}
