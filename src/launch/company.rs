//! The other packages that cargo built in the same command.
//!
//! A dependency gets every feature that any selected package asks for. A command that selects this
//! package alone may therefore build another binary, in which the failure does not happen.

use super::members::{self, Package};
use super::request::CargoRequest;
use super::target::Target;
use super::{Launch, manifest};

pub(super) struct Company {
    /// The flags that select the other packages too.
    pub(super) flags: Vec<String>,
    /// Another of the packages may have a target that cargo runs together with this one.
    pub(super) has_namesake: bool,
}

impl Company {
    /// Returns `None` if this binary's package was the only one.
    pub(super) fn of(launch: &Launch, request: &CargoRequest, target: &Target) -> Option<Self> {
        let (own, root) = (launch.binary.package?, launch.workspace_root()?);
        let mut others = members::all(root);
        let starts_at_root = request.folder.canonicalize().is_ok_and(|folder| {
            let nearest = folder.ancestors().find(|it| manifest::read(it).is_some());
            nearest == root.canonicalize().ok().as_deref()
        });
        let mut packages = request.packages.clone();
        let mut is_for_workspace = request.is_for_workspace;
        if !is_for_workspace && packages.is_empty() && starts_at_root {
            match members::listed(root, "default-members") {
                Some(defaults) => packages.extend(defaults.into_iter().map(|it| it.name)),
                None => is_for_workspace = Package::at(root).is_none(),
            }
        }

        let each = |flag: &str, names: &[String]| -> Vec<String> {
            let pairs = names.iter().map(|name| [flag.to_owned(), name.clone()]);
            pairs.flatten().collect()
        };
        let flags = if is_for_workspace {
            others.retain(|it| !request.excluded.contains(&it.name));
            let workspace = vec!["--workspace".to_owned()];
            [workspace, each("--exclude", &request.excluded)].concat()
        } else if packages.iter().any(|it| it.contains(['*', '?', '['])) {
            each("-p", &packages)
        } else if packages.len() > 1 {
            let names: Vec<_> = packages.iter().flat_map(|it| it.split('@')).collect();
            others.retain(|it| names.contains(&&*it.name));
            packages.retain(|it| it != own);
            each("-p", &packages)
        } else {
            return None;
        };
        others.retain(|it| it.name != own);
        (!others.is_empty()).then(|| Self {
            flags,
            has_namesake: others.iter().any(|it| it.has_namesake_of(target)),
        })
    }
}
