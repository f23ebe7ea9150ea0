//! The shop's program, and the folder that it works on.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use procession::Service;

/// The folder of the catalogue, which all classes share, whichever workers they run on.
pub struct Data(PathBuf);

#[procession::fixture(scope = run)]
impl Data {
    #[new]
    fn create() -> io::Result<Self> {
        let name = format!("shop-{}", std::process::id());
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&folder)?;
        Ok(Self(folder))
    }

    /// A path has no `Display`, which a plain `#[share]` needs.
    #[share(serde)]
    fn folder(&self) -> &Path {
        &self.0
    }

    #[after_all]
    fn remove(&self) -> io::Result<()> {
        fs::remove_dir_all(&self.0)
    }
}

/// A running shop. A test that fails shows what it has printed meanwhile, and dropping it ends it.
#[derive(Debug)]
pub struct Shopd {
    pub address: SocketAddr,
    _service: Service,
}

impl Shopd {
    /// The system picks the port, so any number of shops can share a machine.
    pub fn serve(folder: &Path) -> io::Result<Self> {
        let _service = Service::start(&mut command("serve", folder))?;
        let line = _service.wait_for("listening on", "20s")?;
        let address = line.rsplit(' ').next().unwrap_or_default();
        let address = address.parse().map_err(io::Error::other)?;
        Ok(Self { address, _service })
    }
}

/// Migrates the folder, and returns what the program has said.
pub fn migrate(folder: &Path) -> io::Result<String> {
    let output = command("migrate", folder).output()?;
    assert!(output.status.success(), "{output:?}");
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn command(verb: &str, folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shopd"));
    command.arg(verb).arg(folder);
    command
}
