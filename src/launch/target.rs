//! Which of its package's targets this binary is. Its name does not tell: a library, a program and
//! a test may share one.

use std::path::Path;

use toml::Value;

use super::{Launch, layout, manifest};

/// Each kind as the manifest and cargo's flags spell it. Of namesakes, the first has the plain name.
const KINDS: [&str; 5] = ["test", "lib", "example", "bench", "bin"];

#[derive(Clone)]
pub(super) struct Target {
    pub(super) kind: &'static str,
    /// With its hyphens.
    pub(super) name: String,
}

impl Launch {
    /// A name that no other test binary of the workspace has.
    pub(crate) fn qualified_name(&self) -> &str {
        self.qualified_name.get_or_init(|| {
            let Some(package) = self.binary.package else {
                return self.binary.name.to_owned();
            };
            let (namesakes, mut name) = (self.namesakes(), self.binary.name.to_owned());
            if let [first, _, ..] = &*namesakes
                && let Some(own) = self.target()
            {
                // `a-b` and `a_b` are one name to the compiler.
                if (namesakes.iter()).any(|it| it.kind == own.kind && it.name != own.name) {
                    name = own.name;
                }
                if own.kind != first.kind {
                    name = format!("{name}-{}", own.kind);
                }
            }
            format!("{package}.{name}")
        })
    }

    /// A name that also tells this build from those for other profiles and platforms. Unlike
    /// [`Self::qualified_name`] it seldom needs the manifest, which takes long to parse.
    pub(crate) fn build_name(&self) -> String {
        let (layout, target) = (self.layout.as_ref(), self.target());
        let parts = [
            self.binary.package,
            Some(target.as_ref().map_or(self.binary.name, |it| &it.name)),
            target.as_ref().map(|target| target.kind),
            layout.and_then(|layout| layout.platform.as_deref()),
            layout.and_then(|layout| layout::name(&layout.profile_dir)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(".")
    }

    pub(super) fn target(&self) -> Option<Target> {
        let is_own = |target: &Target| self.is_named(&target.name);
        let told = self.fingerprint().as_deref().and_then(of_fingerprint);
        (told.filter(is_own))
            .or_else(|| of_nextest().filter(is_own))
            .or_else(|| {
                let is_example = self.executable.parent()?.ends_with("examples");
                let mut namesakes = self.namesakes().into_iter();
                namesakes.find(|target| (target.kind == "example") == is_example)
            })
    }

    fn is_named(&self, name: &str) -> bool {
        name.replace('-', "_") == self.binary.name
    }

    /// The targets of this binary's name that the manifest lists, as it must to turn libtest off.
    fn namesakes(&self) -> Vec<Target> {
        let manifest = manifest::read(&self.package_dir).unwrap_or_default();
        let mut targets = Vec::new();
        for kind in KINDS {
            let tables = match manifest.get(kind) {
                Some(Value::Array(tables)) => tables,
                Some(table) => std::slice::from_ref(table),
                None => continue,
            };
            for table in tables {
                let name = table.get("name").and_then(Value::as_str);
                if let Some(name) = name.or(self.binary.package)
                    && self.is_named(name)
                {
                    let name = name.to_owned();
                    targets.push(Target { kind, name });
                }
            }
        }
        targets
    }
}

/// From a file such as `test-bin-NAME.json`.
fn of_fingerprint(file: &Path) -> Option<Target> {
    let stem = file.file_stem()?.to_str()?;
    let stem = stem.strip_prefix("test-").unwrap_or(stem);
    let (kind, name) = (stem.strip_prefix("integration-").unwrap_or(stem)).split_once('-')?;
    known(kind, name)
}

/// nextest's archives hold no fingerprints.
fn of_nextest() -> Option<Target> {
    let id = std::env::var("NEXTEST_BINARY_ID").ok()?;
    let Some((_, target)) = id.split_once("::") else {
        return known("lib", &std::env::var("CARGO_PKG_NAME").ok()?);
    };
    let (kind, name) = target.split_once('/').unwrap_or(("test", target));
    known(kind, name)
}

fn known(kind: &str, name: &str) -> Option<Target> {
    Some(Target {
        kind: KINDS.into_iter().find(|known| *known == kind)?,
        name: name.to_owned(),
    })
}
