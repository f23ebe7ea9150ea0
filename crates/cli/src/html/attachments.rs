//! Puts an attachment into the page, or into a folder beside it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use procession_report::Attachment;
use serde::Serialize;

use crate::wording::readable;

/// How many bytes are embedded of one attachment, and of all together.
const LARGEST: u64 = 2 << 20;
const ALL: u64 = 16 << 20;

/// A browser runs no script from a file that ends in one of these. Any other copy gets `.bin` added.
const INERT: [&str; 15] = [
    "png", "jpg", "jpeg", "gif", "webp", "mp4", "webm", "txt", "log", "json", "csv", "zip", "gz",
    "tar", "bin",
];

#[derive(Serialize)]
pub(super) struct PageAttachment {
    name: String,
    size: u64,
    #[serde(flatten)]
    content: AttachmentContent,
}

/// What is embedded is in Base64.
#[derive(Serialize)]
#[serde(tag = "form", rename_all = "lowercase")]
enum AttachmentContent {
    Image { mime: &'static str, bytes: String },
    Text { bytes: String },
    Binary { bytes: String },
    Linked { folder: String, file: String },
    Lost { why: String },
}

pub(super) struct AttachmentStore {
    folder: PathBuf,
    /// The page goes to a pipe or a device, so there is no place beside it.
    is_streamed: bool,
    room: u64,
    copies: usize,
}

impl AttachmentStore {
    pub(super) fn beside(page: &Path) -> Self {
        let mut folder = page.as_os_str().to_owned();
        folder.push(".files");
        Self {
            folder: folder.into(),
            is_streamed: page.starts_with("/dev") || page.metadata().is_ok_and(|it| !it.is_file()),
            room: ALL,
            copies: 0,
        }
    }

    /// Removes the files that are named as copies are, and the folder if that leaves it empty.
    pub(super) fn remove_old(&self) {
        for file in self.folder.read_dir().into_iter().flatten().flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            if (name.split_once('-')).is_some_and(|(number, _)| number.parse::<usize>().is_ok()) {
                let _ = fs::remove_file(file.path());
            }
        }
        let _ = fs::remove_dir(&self.folder);
    }

    /// Fails only if a copy cannot be written. The page says so if the original cannot be read.
    pub(super) fn add(&mut self, attachment: &Attachment) -> io::Result<PageAttachment> {
        let lost = |why: String| AttachmentContent::Lost { why };
        let opened = File::open(&attachment.path).and_then(|it| Ok((it.metadata()?.len(), it)));
        let (size, content) = match opened {
            Err(error) => (0, lost(error.to_string())),
            Ok((size, file)) if size <= LARGEST.min(self.room) => {
                self.room -= size;
                let content = embed(file.take(size));
                (size, content.unwrap_or_else(|it| lost(it.to_string())))
            }
            Ok((size, _)) if self.is_streamed => (size, lost("it is too large".to_owned())),
            Ok((size, file)) => (size, self.copy(file, &attachment.name)?),
        };
        Ok(PageAttachment {
            name: readable(&attachment.name),
            size,
            content,
        })
    }

    fn copy(&mut self, mut original: File, name: &str) -> io::Result<AttachmentContent> {
        self.copies += 1;
        let file = format!("{}-{}", self.copies, inert_name(name));
        fs::create_dir_all(&self.folder)?;
        io::copy(&mut original, &mut File::create(self.folder.join(&file))?)?;
        let folder = self.folder.file_name().unwrap_or_default();
        let folder = folder.to_string_lossy().into_owned();
        Ok(AttachmentContent::Linked { folder, file })
    }
}

/// Only the bytes decide what is an image. SVG and HTML are text like any other.
fn embed(mut file: impl Read) -> io::Result<AttachmentContent> {
    let mut raw = Vec::new();
    file.read_to_end(&mut raw)?;
    let bytes = BASE64_STANDARD.encode(&raw);
    let mime = match raw[..] {
        [0x89, b'P', b'N', b'G', ..] => "image/png",
        [0xff, 0xd8, 0xff, ..] => "image/jpeg",
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => "image/gif",
        _ if raw.starts_with(b"RIFF") && raw.get(8..12) == Some(b"WEBP") => "image/webp",
        _ if raw.contains(&0) || str::from_utf8(&raw).is_err() => {
            return Ok(AttachmentContent::Binary { bytes });
        }
        _ => return Ok(AttachmentContent::Text { bytes }),
    };
    Ok(AttachmentContent::Image { mime, bytes })
}

fn inert_name(name: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "-_.".contains(it);
    let plain = name.replace(|it| !is_plain(it), "_");
    let plain = &plain[plain.len().saturating_sub(100)..];
    match plain.rsplit_once('.') {
        Some((_, ending)) if INERT.contains(&&*ending.to_lowercase()) => plain.to_owned(),
        _ => format!("{plain}.bin"),
    }
}
