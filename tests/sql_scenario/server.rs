//! SQLite on a free loopback port. A request is a statement on one line. The answer is a `row …`
//! line for each row, and then `ok` or `error …`.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use rusqlite::Connection;
use rusqlite::types::Value;

pub struct Server {
    address: SocketAddr,
    is_stopping: Arc<AtomicBool>,
    thread: JoinHandle<io::Result<()>>,
}

impl Server {
    pub fn start(database: &str) -> io::Result<Self> {
        let database = Connection::open(database).map_err(io::Error::other)?;
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let address = listener.local_addr()?;
        let is_stopping = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&is_stopping);
        let thread = thread::spawn(move || {
            let mut clients = listener
                .incoming()
                .take_while(|_| !stop.load(Ordering::SeqCst));
            clients.try_for_each(|client| serve(&client?, &database))
        });
        Ok(Self {
            address,
            is_stopping,
            thread,
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Waits for the current client to leave.
    pub fn stop(self) -> io::Result<()> {
        self.is_stopping.store(true, Ordering::SeqCst);
        // The thread only looks at the flag when someone connects.
        TcpStream::connect(self.address)?;
        self.thread.join().expect("the server does not panic")
    }
}

fn serve(mut client: &TcpStream, database: &Connection) -> io::Result<()> {
    for statement in BufReader::new(client).lines() {
        let answer = match rows(&statement?, database) {
            Ok(rows) => rows.concat() + "ok\n",
            Err(error) => format!("error {error}\n"),
        };
        client.write_all(answer.as_bytes())?;
    }
    Ok(())
}

fn rows(statement: &str, database: &Connection) -> rusqlite::Result<Vec<String>> {
    let mut statement = database.prepare(statement)?;
    let columns = statement.column_count();
    let line = |row: &rusqlite::Row<'_>| {
        let cell = |column| {
            row.get(column).map(|value| match value {
                Value::Integer(number) => number.to_string(),
                Value::Text(text) => text,
                other => format!("{other:?}"),
            })
        };
        let cells: Vec<String> = (0..columns).map(cell).collect::<Result<_, _>>()?;
        Ok(format!("row {}\n", cells.join("|")))
    };
    statement.query_map([], line)?.collect()
}
