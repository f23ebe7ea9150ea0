//! Reads the frames of a backtrace, and tells the user's from the rest.
//!
//! Stable Rust gives a backtrace only as text. A frame may lack its place or its function's path,
//! depending on the debug information, so each question about it is put to both.

use std::path::Path;

/// The crates that only carry the user's code: the standard library, and tokio with what it parks in.
const CARRIERS: [&str; 9] = [
    "std",
    "core",
    "alloc",
    "__rustc",
    "tokio",
    "mio",
    "parking_lot",
    "parking_lot_core",
    "lock_api",
];
const HARNESS: [&str; 6] = [
    "procession",
    "procession_base",
    "procession_compat",
    "procession_engine",
    "procession_ops",
    "procession_os",
];

/// The module that polls an `async fn`, with no generated function in between.
const POLLER: &str = "api::patience";
/// The modules of the harness that lie just outside the user's code on a stack.
const CALLERS: [&str; 5] = [
    POLLER,
    "api::call",
    "api::body",
    "execute::caller",
    "worker",
];

pub(super) struct Frame<'a> {
    function: &'a str,
    /// The file, the line and perhaps the column.
    place: Option<&'a str>,
}

/// Reads what `{:#}` prints for a backtrace. The innermost frame comes first.
pub(super) fn parse(text: &str) -> Vec<Frame<'_>> {
    let mut frames: Vec<Frame<'_>> = Vec::new();
    for line in text.lines().map(str::trim) {
        if let (Some(place), Some(frame)) = (line.strip_prefix("at "), frames.last_mut()) {
            frame.place = Some(place);
        } else if let Some((_, function)) = line.split_once(" - ") {
            let is_hash = |it: &str| it.len() == 16 && it.chars().all(|it| it.is_ascii_hexdigit());
            let hashed = function.rsplit_once("::h").filter(|it| is_hash(it.1));
            frames.push(Frame {
                function: hashed.map_or(function, |it| it.0),
                place: None,
            });
        }
    }
    frames
}

/// Returns the frames of the user's code, and of the libraries that it has called.
pub(super) fn of_user(mut frames: Vec<Frame<'_>>) -> Vec<Frame<'_>> {
    // Beyond the frame that has called the user's code, all is the harness or what its macros wrote.
    let caller = (frames.iter()).position(|it| CALLERS.iter().any(|module| it.is_in(module)));
    let has_shims = caller.is_some_and(|at| !frames[at].is_in(POLLER));
    frames.truncate(caller.unwrap_or(frames.len()));
    frames.retain(|it| it.is_known() && !it.is_carrier() && !it.is_harness());
    // The last frame stays in any case, since the user's function may have been inlined into it.
    while has_shims && frames.len() > 1 && frames.last().is_some_and(Frame::may_be_shim) {
        frames.pop();
    }
    frames
}

/// Returns whether the stack names nothing but the standard library and the code that took it.
/// That is so if the user's closure was inlined, and there is no debug information to tell.
pub(super) fn is_all_std(frames: &[Frame<'_>]) -> bool {
    let is_std = |it: &Frame<'_>| it.is_of_any(&["std", "core", "alloc", "procession_os"]);
    frames.iter().filter(|it| it.is_known()).all(is_std)
}

impl Frame<'_> {
    /// Returns whether it has a source, or at least the name of a Rust function. The system's own
    /// libraries have no source, or one with a relative path.
    pub(super) fn is_known(&self) -> bool {
        match self.place {
            Some(place) => place.contains(".rs:") || Path::new(place).is_absolute(),
            None => self.function.contains("::"),
        }
    }

    /// Returns whether its source is one that cargo has downloaded.
    pub(super) fn is_of_dependency(&self) -> bool {
        self.lies_in(&["registry", "src"]) || self.lies_in(&["git", "checkouts"])
    }

    /// Returns its place and its function. A file below `sources` gets a relative path.
    pub(super) fn worded(&self, sources: Option<&Path>) -> String {
        let function = without_disambiguators(self.function);
        // The body of an `async fn` is a closure to the compiler.
        let function = function.trim_end_matches("::{{closure}}");
        let Some(place) = self.place.map(Path::new) else {
            return function.to_owned();
        };
        let relative = sources.and_then(|it| place.strip_prefix(it).ok());
        let place = relative.unwrap_or(place).display();
        match function.starts_with('{') {
            true => place.to_string(),
            false => format!("{place}, in {function}"),
        }
    }

    fn is_carrier(&self) -> bool {
        let is_std = |place: &str| place.starts_with("/rustc/") || place.starts_with("/rust/deps/");
        self.place.is_some_and(is_std)
            || self.lies_in(&["rustlib", "src"])
            || self.is_of_any(&CARRIERS)
    }

    fn is_harness(&self) -> bool {
        // The other crates of the harness lie around this one in a checkout, or beside it if vendored.
        let own = Path::new(env!("CARGO_MANIFEST_DIR"));
        let checkout = own
            .ancestors()
            .nth(2)
            .filter(|_| own.ends_with("crates/engine"));
        let is_in_checkout = |root: &Path| {
            self.lies_below(&root.join("src")) || self.lies_below(&root.join("crates"))
        };
        let is_beside =
            |name: &&str| self.lies_below(&own.with_file_name(name.replace('_', "-")).join("src"));
        self.lies_below(&own.join("src"))
            || checkout.is_some_and(is_in_checkout)
            || HARNESS.iter().any(is_beside)
            || self.is_of_any(&HARNESS)
    }

    /// Returns whether it is named as the functions are that the macros write into the user's files.
    fn may_be_shim(&self) -> bool {
        let marks = ["{closure", "__call", " as procession"];
        self.function == "call" || marks.iter().any(|mark| self.function.contains(mark))
    }

    /// Returns whether it belongs to this module of the harness.
    fn is_in(&self, module: &str) -> bool {
        let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        self.lies_below(&sources.join(module.replace("::", "/")))
            || without_disambiguators(self.function)
                .starts_with(&format!("procession_engine::{module}::"))
    }

    fn is_of_any(&self, crates: &[&str]) -> bool {
        if let (Some(place), true) = (self.place, self.is_of_dependency()) {
            // The folder of a package is its name and its version.
            let is_package = |folder: &str| {
                let name = folder.rsplit_once('-').map(|it| it.0.replace('-', "_"));
                name.is_some_and(|name| crates.contains(&&*name))
            };
            return place.split(['/', '\\']).any(is_package);
        }
        // In `<A as B>::f`, the code is that of `B`'s crate if `A` is only a parameter.
        let function = without_disambiguators(self.function);
        let mut paths = function.split(" as ").filter_map(|it| it.split_once("::"));
        let first = paths
            .next()
            .and_then(|it| it.0.rsplit(['<', '&', ' ']).next());
        self.place.is_none() && first.is_some_and(|name| crates.contains(&name))
    }

    /// Returns whether its source is in this folder, or is the file of that name.
    fn lies_below(&self, folder: &Path) -> bool {
        let stem = self.place.and_then(|place| place.rsplit_once(".rs:"));
        stem.is_some_and(|(stem, _)| Path::new(stem).starts_with(folder))
    }

    /// Returns whether the path of its source has these two folders, one inside the other.
    fn lies_in(&self, folders: &[&str; 2]) -> bool {
        let parts: Vec<&str> = self.place.unwrap_or("").split(['/', '\\']).collect();
        parts.windows(2).any(|pair| pair == folders)
    }
}

/// Turns `std[1a2b3c4d5e6f7a8b]::thread` into `std::thread`.
fn without_disambiguators(function: &str) -> String {
    let mut parts = function.split('[');
    let mut plain = parts.next().unwrap_or("").to_owned();
    for part in parts {
        let is_hash = |it: &str| it.len() > 8 && it.chars().all(|it| it.is_ascii_hexdigit());
        match part.split_once(']').filter(|it| is_hash(it.0)) {
            Some((_, rest)) => plain += rest,
            None => plain.extend(["[", part]),
        }
    }
    plain
}
