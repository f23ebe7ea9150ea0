//! The other end of the server's line protocol.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};

pub struct Client(BufReader<TcpStream>);

impl Client {
    pub fn connect(address: SocketAddr) -> io::Result<Self> {
        TcpStream::connect(address).map(BufReader::new).map(Self)
    }

    /// The rows, each with `|` between its cells.
    pub fn query(&mut self, statement: &str) -> io::Result<Vec<String>> {
        self.0
            .get_mut()
            .write_all(format!("{statement}\n").as_bytes())?;
        let mut rows = Vec::new();
        for line in (&mut self.0).lines() {
            let line = line?;
            match line.strip_prefix("row ") {
                Some(row) => rows.push(row.to_owned()),
                None if line == "ok" => return Ok(rows),
                None => return Err(io::Error::other(line)),
            }
        }
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}
