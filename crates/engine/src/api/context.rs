//! What a test or a hook can know about itself and the run.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use super::Outcome;
use crate::base::{Tags, join_id, worker};
use crate::clues::attachments;

/// What a test or a hook can know about itself and the run. Ask for it with a `&Context`
/// parameter.
///
/// It describes the test, except in `before_all`, `after_all` and the constructor of a
/// `per_class` class, where it describes the class. In those of a fixture that outlasts a test, it
/// describes the fixture.
///
/// ```no_run
/// use procession::{Context, Outcome};
///
/// #[derive(Default)]
/// struct Server;
///
/// #[procession::class]
/// impl Server {
///     #[test]
///     fn listens(context: &Context) {
///         let host = context.param("host").unwrap_or("localhost");
///         println!("trying {host}:{}", 8000 + context.slot());
///     }
///
///     #[after_each]
///     fn explain(context: &Context) {
///         if context.outcome().is_some_and(Outcome::is_failed) {
///             println!("see the server's log for {}", context.id());
///         }
///     }
/// }
/// ```
pub struct Context {
    prefix: &'static str,
    name: &'static str,
    display_name: &'static str,
    tags: Tags,
    /// The id is built on demand, since few tests ask for it.
    id: OnceLock<String>,
    /// The display name of one case or repetition.
    label: Option<String>,
    pub(crate) outcome: Option<Outcome>,
}

impl Context {
    pub(crate) fn new(
        prefix: &'static str,
        name: &'static str,
        display_name: &'static str,
        tags: Tags,
    ) -> Self {
        Self {
            prefix,
            name,
            display_name,
            tags,
            id: OnceLock::new(),
            label: None,
            outcome: None,
        }
    }

    /// Makes this the context of one case or repetition of its test.
    pub(crate) fn narrow(&mut self, id: String, label: String) {
        self.id = OnceLock::from(id);
        self.label = Some(label);
    }

    /// The id, such as `api::Users::create`.
    #[must_use]
    pub fn id(&self) -> &str {
        self.id.get_or_init(|| join_id(self.prefix, self.name))
    }

    /// The `name = "…"` option, or else the identifier. For a case, its `Debug` text.
    #[must_use]
    pub fn display_name(&self) -> &str {
        self.label.as_deref().unwrap_or(self.display_name)
    }

    /// Whether the test, or a class around it, has this tag.
    #[must_use]
    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.has(tag)
    }

    /// The run's seed. Once a test has read it, the reports print it and replay commands carry it.
    #[must_use]
    pub fn seed(&self) -> u64 {
        worker::current().seed()
    }

    /// The value of `--param KEY=VALUE`, `PROCESSION_PARAM_KEY` or `[params]` in `harness.toml`.
    /// Keys ignore case, and treat `-` and `.` as `_`.
    #[must_use]
    pub fn param(&self, key: &str) -> Option<&str> {
        worker::current().params.get(key)
    }

    /// A small number from 0 that no other running test of this binary has, for ports and the names
    /// of databases. A worker keeps its number, and so does the one that follows it after a crash.
    /// Under nextest it is nextest's global slot.
    #[must_use]
    pub fn slot(&self) -> usize {
        worker::current().slot
    }

    /// In `after_each`, how the test has fared so far. Anywhere else, `None`.
    #[must_use]
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_ref()
    }

    /// Keeps these bytes as a file in `procession/attachments` in the target folder, until the test
    /// runs again. A failure names the file, and so do JSON and JUnit XML for any verdict.
    ///
    /// The file is written at once, so it outlives a crash. What a file's name cannot safely hold
    /// becomes `_`, and a name that is used again gets a number.
    ///
    /// ```
    /// #[procession::test]
    /// fn fills_the_cart(context: &procession::Context) {
    ///     context.attach("cart.json", r#"["tea"]"#);
    /// }
    /// ```
    ///
    /// # Panics
    ///
    /// If the file cannot be written.
    #[track_caller]
    pub fn attach(&self, name: &str, content: impl AsRef<[u8]>) {
        if let Err(error) = attachments::attach(self.id(), name, &mut content.as_ref()) {
            panic!("cannot attach {name}: {error}");
        }
    }

    /// Copies a file as it is now, and [attaches](Self::attach) the copy under the same name. The
    /// file is never held in memory as a whole.
    ///
    /// # Panics
    ///
    /// If the path names no regular file that can be read, or if the copy cannot be written.
    #[track_caller]
    pub fn attach_file(&self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        if let Err(error) = attachments::attach_file(self.id(), path) {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
            panic!("cannot attach {}: {error}", path.display());
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Context")
            .field("id", &self.id())
            .field("display_name", &self.display_name())
            .field("outcome", &self.outcome)
            .finish_non_exhaustive()
    }
}
