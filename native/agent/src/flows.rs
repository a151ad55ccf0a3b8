//! Names the two directions of a socket or a pipe, alike from both of its ends. See `Flow.java`.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::net::SocketAddr;
use std::os::fd::BorrowedFd;

use rustix::fs::{self, FileType, OFlags};
use rustix::net::{self, SocketAddrAny, SocketAddrUnix};
use rustix::process::getpid;

/// In a key: it names many connections.
const SHARED: i64 = 1;

/// The other end cannot be in this process.
const FOREIGN: [i64; 2] = [0, 0];

/// The keys of what it reads and of what it writes. `None` if it is not connected.
pub fn of(descriptor: BorrowedFd) -> Option<[i64; 2]> {
    let file = fs::fstat(descriptor).ok()?;
    if FileType::from_raw_mode(file.st_mode) == FileType::Fifo {
        let writes = fs::fcntl_getfl(descriptor).ok()?.contains(OFlags::WRONLY);
        return Some([key((file.st_ino, writes)), key((file.st_ino, !writes))]);
    }
    let (own, peer) = (net::getsockname(descriptor).ok()?, net::getpeername(descriptor).ok()??);
    Some(internet(&own, &peer).or_else(|| unix(descriptor, own, peer)).unwrap_or(FOREIGN))
}

fn internet(own: &SocketAddrAny, peer: &SocketAddrAny) -> Option<[i64; 2]> {
    let end = |address: &SocketAddrAny| {
        SocketAddr::try_from(address.clone()).ok().map(|it| (it.ip().to_canonical(), it.port()))
    };
    let (own, peer) = (end(own)?, end(peer)?);
    (peer.0.is_loopback() || peer.0 == own.0).then(|| [key((peer, own)), key((own, peer))])
}

/// A client has no address, so all the connections to one path are taken together.
fn unix(descriptor: BorrowedFd, own: SocketAddrAny, peer: SocketAddrAny) -> Option<[i64; 2]> {
    let path = |address| Some(SocketAddrUnix::try_from(address).ok()?.path_bytes()?.to_vec());
    let (own, peer) = (path(own), path(peer));
    let is_local = net::sockopt::socket_peercred(descriptor).ok()?.pid == getpid();
    is_local.then(|| [key((&peer, &own)) | SHARED, key((&own, &peer)) | SHARED])
}

fn key(name: impl Hash) -> i64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(name).cast_signed() & !SHARED | 2
}
