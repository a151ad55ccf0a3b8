//! As much HTTP as the soak's own servers need, and the load.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};

const TIMEOUT: Duration = Duration::from_secs(30);
const USERS: u64 = 1000;
const ITEMS: u64 = 37;

pub fn get(server: SocketAddr, path: &str) -> Result<String> {
    let mut stream = connect(server)?;
    stream.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes())?;
    let mut answer = String::new();
    stream.read_to_string(&mut answer)?;
    let (head, body) = answer.split_once("\r\n\r\n").context("the answer is cut short")?;
    expect_success(head)?;
    Ok(body.to_owned())
}

/// Each connection has one request in flight. Returns the requests a second.
pub fn load(server: SocketAddr, connections: u64, time: Duration) -> Result<f64> {
    let start = Instant::now();
    let requests = thread::scope(|scope| {
        let client = |index| scope.spawn(move || shop(server, index, start + time));
        let clients: Vec<_> = (0..connections).map(client).collect();
        let counts =
            clients.into_iter().map(|it| it.join().map_err(|_| anyhow!("a client panicked"))?);
        counts.sum::<Result<u64>>()
    })?;
    Ok(requests as f64 / start.elapsed().as_secs_f64())
}

fn shop(server: SocketAddr, client: u64, end: Instant) -> Result<u64> {
    let mut stream = BufReader::new(connect(server)?);
    let mut requests = 0;
    while Instant::now() < end {
        let (user, item) = ((requests + client * 101) % USERS, requests % ITEMS);
        let request =
            format!("GET /cart?user=u{user}&item=i{item} HTTP/1.1\r\nHost: localhost\r\n\r\n");
        stream.get_mut().write_all(request.as_bytes())?;
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            ensure!(stream.read_line(&mut head)? > 0, "the server hung up");
        }
        expect_success(&head)?;
        let length = head.lines().find_map(|line| line.strip_prefix("Content-Length: "));
        let mut body = vec![0; length.context("the answer has no length")?.parse()?];
        stream.read_exact(&mut body)?;
        ensure!(body.starts_with(format!("added i{item}\n").as_bytes()), "a page is wrong");
        requests += 1;
    }
    Ok(requests)
}

fn connect(server: SocketAddr) -> Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&server, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

fn expect_success(head: &str) -> Result<()> {
    let status = head.lines().next().unwrap_or_default();
    ensure!(status.split(' ').nth(1) == Some("200"), "the server answered {status}");
    Ok(())
}
