//! Where in cargo's target folder a binary lies.

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};

/// The folders around a binary that is still where cargo built it.
pub(super) struct TargetLayout {
    /// Such as `target`.
    pub(super) root: PathBuf,
    /// What `--target` named.
    pub(super) platform: Option<String>,
    /// Such as `target/debug`.
    pub(super) profile_dir: PathBuf,
    /// In the layout with a folder for each build of a target: that folder.
    own_dir: Option<PathBuf>,
}

impl TargetLayout {
    pub(super) fn around(executable: &Path) -> Option<Self> {
        let folders: Vec<&Path> = executable.ancestors().skip(1).take(5).collect();
        let is_profile_dir =
            |folder: &Path| folder.join("deps").is_dir() || folder.join(".cargo-lock").exists();
        let (profile_dir, own_dir) = match *folders {
            // `PROFILE/build/PACKAGE/HASH/out/NAME-HASH`
            [_, own, _, build, profile]
                if build.ends_with("build") && name(own) == hash(executable) =>
            {
                (profile, Some(own.to_owned()))
            }
            [folder, ..] if is_profile_dir(folder) => (folder, None),
            [_, folder, ..] if is_profile_dir(folder) => (folder, None),
            _ => return None,
        };
        let above = profile_dir.parent()?;
        let (root, platform) = match above.parent() {
            Some(root) if is_platform_dir(above, root) => (root, name(above)),
            _ => (above, None),
        };
        Some(Self {
            root: root.to_owned(),
            platform: platform.map(str::to_owned),
            profile_dir: profile_dir.to_owned(),
            own_dir,
        })
    }

    /// The file in which cargo notes how it built the binary. Neither its name nor its format is
    /// promised, so all that comes from it is a best effort.
    pub(super) fn fingerprint(&self, package: &str, executable: &Path) -> Option<PathBuf> {
        let folder = match &self.own_dir {
            Some(own) => own.join("fingerprint"),
            None => {
                (self.profile_dir).join(format!(".fingerprint/{package}-{}", hash(executable)?))
            }
        };
        let mut files = folder.read_dir().ok()?.flatten().map(|file| file.path());
        files.find(|file| file.extension().is_some_and(|ending| ending == "json"))
    }
}

/// What cargo appends to the name of a binary that it built for testing.
pub(super) fn hash(executable: &Path) -> Option<&str> {
    let (_, hash) = executable.file_stem()?.to_str()?.rsplit_once('-')?;
    (hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(hash)
}

pub(super) fn name(folder: &Path) -> Option<&str> {
    folder.file_name()?.to_str()
}

/// Tells `target/x86_64-unknown-linux-gnu` from a target folder inside another, such as
/// `target/llvm-cov-target`. An unpacked archive of nextest's has only the name to go by.
fn is_platform_dir(folder: &Path, parent: &Path) -> bool {
    let is_root = |folder: &Path| folder.join(".rustc_info.json").exists();
    name(folder).is_some_and(|name| {
        name.contains('-') && !is_root(folder) && (name.starts_with(ARCH) || is_root(parent))
    })
}
