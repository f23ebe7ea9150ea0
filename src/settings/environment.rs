//! The variables: ours, and those that libtest reads.

use std::env;

use super::layer::Layer;
use super::table::{SETTINGS, Setting, SettingValues};
use crate::base::params::{Params, VARIABLE_PREFIX};
use crate::base::{Refusal, refuse};

pub(super) fn read(warnings: &mut Vec<String>) -> Result<Layer, Refusal> {
    let params = Params::from_environment()?;
    let mut values = SettingValues::default();
    for (name, _) in env::vars_os() {
        let name = name.to_string_lossy();
        if !name.starts_with("PROCESSION_") || name.starts_with(VARIABLE_PREFIX) {
            continue;
        }
        match SETTINGS.iter().find(|setting| setting.variable() == name) {
            Some(setting) => {
                if let Some(value) = text(&name)? {
                    values.set(setting, &value, name)?;
                }
            }
            None => warnings.push(unknown(&name)),
        }
    }
    if let Some(threads) = text("RUST_TEST_THREADS")? {
        values.set_by_alias(&Setting::test_threads(), &threads, "RUST_TEST_THREADS")?;
    }
    let seed = text("RUST_TEST_SHUFFLE_SEED")?;
    if let Some(seed) = &seed {
        values.set_by_alias(&Setting::order_seed(), seed, "RUST_TEST_SHUFFLE_SEED")?;
    }
    if seed.is_some() || is_on("RUST_TEST_SHUFFLE") {
        values.set_by_alias(&Setting::order(), "random", "RUST_TEST_SHUFFLE")?;
    }
    Ok(Layer { values, params })
}

/// An empty variable counts as unset, since that is how CI systems pass an absent input.
pub(super) fn text(name: &str) -> Result<Option<String>, Refusal> {
    match env::var(name) {
        Ok(value) => Ok(Some(value).filter(|value| !value.is_empty())),
        Err(env::VarError::NotPresent) => Ok(None),
        Err(env::VarError::NotUnicode(_)) => refuse!(name => "the value is not UTF-8"),
    }
}

/// Reads a switch as libtest does, for which any value but `0` turns it on.
pub(super) fn is_on(name: &str) -> bool {
    crate::base::flags::is_on_for_libtest(env::var_os(name))
}

/// Words the warning for a variable that is no setting. It is no error, since the variable may be
/// somebody else's.
fn unknown(name: &str) -> String {
    let rest = &name["PROCESSION_".len()..];
    let advice = match nearest_variable(rest) {
        Some(meant) => format!("did you mean {meant}?"),
        None => format!("`--help` lists the settings, and a parameter is {VARIABLE_PREFIX}{rest}"),
    };
    format!("{name} is no setting and has no effect: {advice}")
}

/// Returns the variable of the setting whose name is nearly `name`, which lacks the prefix.
fn nearest_variable(name: &str) -> Option<String> {
    let flag = name.replace('_', "-");
    let flags: Vec<&str> = SETTINGS.iter().map(|setting| setting.flag).collect();
    let nearest = match &*flag {
        "SEED" => Setting::order_seed().flag,
        _ => crate::base::suggest::nearest(&flag, &flags)?,
    };
    Some(SETTINGS.iter().find(|it| it.flag == nearest)?.variable())
}
