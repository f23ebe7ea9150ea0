//! The variables: ours, and those that libtest reads.

use std::env;

use super::layer::Layer;
use super::table::SETTINGS;
use crate::base::params::{Params, VARIABLE_PREFIX};
use crate::base::{Refusal, refuse};

pub(super) fn read(warnings: &mut Vec<String>) -> Result<Layer, Refusal> {
    let mut layer = Layer::default();
    layer.params = Params::from_environment()?;
    for (name, _) in env::vars_os() {
        let name = name.to_string_lossy();
        if !name.starts_with("PROCESSION_") || name.starts_with(VARIABLE_PREFIX) {
            continue;
        }
        match SETTINGS
            .iter()
            .find(|setting| variable(setting.flag) == name)
        {
            Some(setting) => {
                if let Some(value) = text(&name)? {
                    layer.set(setting.flag, value, name);
                }
            }
            None => warnings.extend(misspelt(&name)),
        }
    }
    if let Some(threads) = text("RUST_TEST_THREADS")? {
        layer.set("test-threads", threads, "RUST_TEST_THREADS");
    }
    let seed = text("RUST_TEST_SHUFFLE_SEED")?;
    if let Some(seed) = &seed {
        layer.suggest("order-seed", seed, "RUST_TEST_SHUFFLE_SEED");
    }
    if seed.is_some() || is_on("RUST_TEST_SHUFFLE") {
        layer.suggest("order", "random", "RUST_TEST_SHUFFLE");
    }
    Ok(layer)
}

fn variable(flag: &str) -> String {
    format!("PROCESSION_{}", flag.to_uppercase().replace('-', "_"))
}

/// An empty variable counts as unset, since that is how CI systems pass an absent input.
pub(super) fn text(name: &str) -> Result<Option<String>, Refusal> {
    match env::var(name) {
        Ok(value) => Ok(Some(value).filter(|value| !value.is_empty())),
        Err(env::VarError::NotPresent) => Ok(None),
        Err(env::VarError::NotUnicode(_)) => refuse!(name => "the value is not UTF-8"),
    }
}

/// As libtest reads its switches: anything but `0`.
pub(super) fn is_on(name: &str) -> bool {
    env::var_os(name).is_some_and(|value| value != "0")
}

/// Only a warning, and only for a near miss: the variable may be somebody else's.
fn misspelt(name: &str) -> Option<String> {
    let flag = name["PROCESSION_".len()..].replace('_', "-");
    let flags: Vec<&str> = SETTINGS.iter().map(|setting| setting.flag).collect();
    let nearest = match &*flag {
        "SEED" => "order-seed",
        _ => crate::base::suggest::nearest(&flag, &flags)?,
    };
    let meant = variable(nearest);
    Some(format!(
        "{name} is no setting and has no effect: did you mean {meant}?"
    ))
}
