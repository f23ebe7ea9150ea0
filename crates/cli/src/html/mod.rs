//! The report for a browser, which is one file that needs no network.
//!
//! The run is stored in the page as JSON, and the page's script shows every name and all output as text.

mod attachments;
mod cause;
mod data;
mod detail;
mod lanes;
mod tree;

use std::io;
use std::path::Path;

use procession_base::seed;
use procession_report::WholeFile;

use crate::merge::Merged;
use attachments::AttachmentStore;
use data::PageData;

const MARKUP: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
/// The files share one scope, and only the last one does anything when it is loaded.
const SCRIPT: &str = concat!(
    include_str!("script/elements.js"),
    include_str!("script/model.js"),
    include_str!("script/filters.js"),
    include_str!("script/tree.js"),
    include_str!("script/tries.js"),
    include_str!("script/detail.js"),
    include_str!("script/timeline.js"),
    include_str!("script/slowest.js"),
    include_str!("script/main.js"),
);

/// Writes the page, and beside it the attachments that are too large for it.
pub(crate) fn write(merged: &Merged, path: &Path) -> io::Result<()> {
    let data = PageData::new(merged, &mut AttachmentStore::beside(path)).map_err(|error| {
        let path = path.display();
        io::Error::other(format!("cannot write the report {path}: {error}"))
    })?;
    // Without a `<`, no text can end the element that holds the data.
    let json = serde_json::to_string(&data)?.replace('<', "\\u003c");
    // The data goes in last, since users' text may look like any of the markers.
    let page = MARKUP
        .replace("{{nonce}}", &format!("{:016x}", seed::random()))
        .replacen("/*{{style}}*/", STYLE, 1)
        .replacen("/*{{script}}*/", SCRIPT, 1)
        .replacen("{{data}}", &json, 1);
    WholeFile::write(path.to_owned(), page)
}

/// Removes an earlier run's page, and the attachments that it links to.
pub(crate) fn remove_old(path: &Path) {
    drop(WholeFile::new(path.to_owned()));
    AttachmentStore::beside(path).remove_old();
}
