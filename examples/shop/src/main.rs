//! `shopd migrate FOLDER` brings the catalogue in that folder up to date. `shopd serve FOLDER` sells
//! from it, on a port that the system picks, and keeps its customers and orders in memory.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use shop::catalogue;
use tokio::net::TcpListener;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match &arguments[..] {
        [verb, folder] if verb == "migrate" => migrate(folder.as_ref()),
        [verb, folder] if verb == "serve" => serve(folder.as_ref()),
        _ => Err(io::Error::other("usage: shopd migrate|serve FOLDER")),
    };
    if let Err(error) = result {
        eprintln!("shopd: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn migrate(folder: &Path) -> io::Result<()> {
    println!("shopd: applied {} migrations", catalogue::migrate(folder)?);
    Ok(())
}

fn serve(folder: &Path) -> io::Result<()> {
    let app = shop::app(catalogue::read(folder)?);
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_all().build()?.block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        println!("shopd: listening on {}", listener.local_addr()?);
        axum::serve(listener, app).await
    })
}
