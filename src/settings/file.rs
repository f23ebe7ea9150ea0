//! Finds and reads `harness.toml`.

use std::path::{Path, PathBuf};

use toml::Spanned;

use super::document::{TomlEntries, TomlValue};
use super::layer::Layer;
use super::table::{ORDER_TABLE, RUN_TABLE, SETTINGS, Setting, Syntax};
use crate::base::{Refusal, refuse, suggest, text_file};
use crate::launch::Launch;

const NAME: &str = "harness.toml";
const MOST_MEBIBYTES: u64 = 1;
const PARAMS_TABLE: &str = "params";
const TABLES: &[&str] = &[ORDER_TABLE, RUN_TABLE, PARAMS_TABLE];

/// Finds the nearest `harness.toml`, from the package's folder up to its workspace's root.
pub(super) fn nearest(launch: &Launch) -> Option<PathBuf> {
    // A dangling link counts, so that it gives an error and not the defaults.
    let mut folders = launch.package_dir.ancestors();
    let folder = folders.find(|folder| folder.join(NAME).symlink_metadata().is_ok())?;
    let is_in_reach = folder == launch.package_dir || folder.starts_with(launch.workspace_root()?);
    is_in_reach.then(|| folder.join(NAME))
}

pub(super) fn read(path: &Path) -> Result<Layer, Refusal> {
    parse(path, &text_file::read(path, MOST_MEBIBYTES)?)
}

/// Returns the path that a file gives this setting, though the file may be wrong on other lines.
pub(super) fn path_despite_errors(setting: &Setting, path: &Path) -> Option<String> {
    let text = text_file::read(path, MOST_MEBIBYTES).ok()?;
    let (table, name) = setting.key?;
    let header = format!("[{table}]");
    let value = |line: &str| match toml::from_str(line) {
        Ok(TomlValue::Table(entries)) => entries.into_iter().find_map(|(key, value)| match value {
            TomlValue::Text(text) if fold(key.get_ref()) == name => Some(text),
            _ => None,
        }),
        _ => None,
    };
    let in_table = text
        .lines()
        .skip_while(|line| !fold(line.trim()).starts_with(&header));
    let mut lines = in_table
        .skip(1)
        .take_while(|line| !line.trim().starts_with('['));
    Some(
        path.with_file_name("")
            .join(lines.find_map(value)?)
            .display()
            .to_string(),
    )
}

fn parse(path: &Path, text: &str) -> Result<Layer, Refusal> {
    let mut file = FileReader {
        path,
        text,
        layer: Layer::default(),
    };
    let document = toml::from_str(text).or_else(|error| {
        let start = error.span().map_or(0, |span| span.start);
        let (place, mut lines) = (file.place(start), text.lines());
        let line = lines.nth(text_file::line_at(text, start) - 1);
        if let Some((character, name, plain)) = line.and_then(look_alike) {
            refuse!(place => "this line has {name} (U+{:04X}), which TOML does not take: {plain}", character as u32);
        }
        if error.message().contains("recurs") {
            refuse!(place => "this is nested deeper than the limit of 80 levels");
        }
        refuse!(place => "this is not valid TOML: {}", error.message())
    })?;
    if let TomlValue::Table(tables) = document {
        for (name, table) in tables {
            file.table(&name, table)?;
        }
    }
    Ok(file.layer)
}

struct FileReader<'a> {
    path: &'a Path,
    text: &'a str,
    layer: Layer,
}

impl FileReader<'_> {
    fn place(&self, offset: usize) -> String {
        format!(
            "{}:{}",
            self.path.display(),
            text_file::line_at(self.text, offset)
        )
    }

    fn table(&mut self, key: &Spanned<String>, value: TomlValue) -> Result<(), Refusal> {
        let name = fold(key.get_ref());
        let place = self.place(key.span().start);
        match value {
            TomlValue::Table(entries) if name == PARAMS_TABLE => self.params(entries),
            TomlValue::Table(entries) if TABLES.contains(&&*name) => entries
                .into_iter()
                .try_for_each(|(key, value)| self.setting(&name, &key, value)),
            _ if TABLES.contains(&&*name) => {
                refuse!(place => "`{name}` is a table: write `[{name}]`, and its keys below")
            }
            _ => {
                let hint = elsewhere(&name).unwrap_or_else(|| suggest::hint(&name, TABLES));
                refuse!(place => "no table is called {:?}{hint}", key.get_ref())
            }
        }
    }

    fn setting(
        &mut self,
        table: &str,
        key: &Spanned<String>,
        value: TomlValue,
    ) -> Result<(), Refusal> {
        let name = fold(key.get_ref());
        let place = self.place(key.span().start);
        let Some(setting) = SETTINGS
            .iter()
            .find(|setting| setting.key == Some((table, &name)))
        else {
            let keys = SETTINGS.iter().filter_map(|setting| setting.key);
            let keys: Vec<&str> = keys.filter(|key| key.0 == table).map(|key| key.1).collect();
            let hint = elsewhere(&name).unwrap_or_else(|| suggest::hint(&name, &keys));
            refuse!(place => "[{table}] has no key {:?}{hint}", key.get_ref());
        };
        if self.layer.values.has(setting) {
            refuse!(place => "`{name}` is given twice: remove one");
        }
        // A switch or a number in quotes can mean only one thing, so it is accepted.
        let value = match (setting.syntax, value) {
            (Syntax::Switch | Syntax::OffSwitch, TomlValue::Text(text)) => text
                .trim()
                .to_lowercase()
                .parse()
                .map_or(TomlValue::Text(text), TomlValue::Boolean),
            (_, value) => value,
        };
        let text = match (setting.syntax, value) {
            (
                Syntax::Text(_) | Syntax::Integer(_) | Syntax::Limit(_) | Syntax::List(_),
                TomlValue::Text(text),
            ) => text,
            (Syntax::List(_), TomlValue::List(items)) => {
                let word = |item: TomlValue| match item {
                    TomlValue::Text(word) => Ok(word + ","),
                    other => {
                        refuse!(&place => "`{name}` lists strings in quotes, and this has {}", other.kind())
                    }
                };
                items.into_iter().map(word).collect::<Result<_, _>>()?
            }
            (Syntax::Path(_), TomlValue::Text(path)) if path.is_empty() => path,
            (Syntax::Path(_), TomlValue::Text(path)) => self
                .path
                .with_file_name("")
                .join(path)
                .display()
                .to_string(),
            (Syntax::Integer(_) | Syntax::Limit(_), TomlValue::Integer(number)) => {
                number.to_string()
            }
            (Syntax::Switch, TomlValue::Boolean(is_on)) => is_on.to_string(),
            (Syntax::OffSwitch, TomlValue::Boolean(is_on)) => (!is_on).to_string(),
            (syntax, value) => {
                let wanted = match syntax {
                    Syntax::Text(_) | Syntax::Path(_) => "a string in quotes",
                    Syntax::Integer(_) => "an integer",
                    Syntax::List(_) => "a list of strings",
                    Syntax::Limit(_) => "an integer or \"all\"",
                    Syntax::Switch | Syntax::OffSwitch => "true or false",
                };
                refuse!(place => "`{name}` must be {wanted}, and this is {}", value.kind());
            }
        };
        self.layer.values.set(setting, &text, place)
    }

    fn params(&mut self, entries: TomlEntries) -> Result<(), Refusal> {
        for (key, value) in entries {
            let name = key.get_ref();
            let place = self.place(key.span().start);
            let text = match value {
                TomlValue::Text(text) => text,
                TomlValue::Integer(number) => number.to_string(),
                TomlValue::Float(number) => format!("{number:?}"),
                TomlValue::Boolean(is_on) => is_on.to_string(),
                other => {
                    let kind = other.kind();
                    refuse!(place => "`{name}` is {kind}, and a parameter is a string, a number or a boolean: put the value, or a key with a dot, in quotes");
                }
            };
            if self.layer.params.get(name).is_some() {
                refuse!(place => "`{name}` is given twice: remove one");
            }
            self.layer.params.set(name, &text);
        }
        Ok(())
    }
}

/// The first character outside strings and comments that a word processor or a web page put in
/// place of a plain one, with its name and the cure.
fn look_alike(line: &str) -> Option<(char, &'static str, &'static str)> {
    let mut quote = None;
    for character in line.chars() {
        let (name, cure) = match (character, quote) {
            ('"' | '\'', None) => {
                quote = Some(character);
                continue;
            }
            (_, Some(open)) => {
                quote = quote.filter(|_| character != open);
                continue;
            }
            ('#', _) => return None,
            ('`', _) => ("a backtick", "remove any Markdown around the settings"),
            ('\u{a0}' | '\u{202f}', _) => ("a no-break space", "write a plain space"),
            ('\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}', _) => {
                ("an invisible character", "remove it")
            }
            ('‘'..='„', _) => ("a typographic quotation mark", "write \""),
            ('‐'..='—' | '−', _) => ("a typographic dash", "write -"),
            _ if character.is_whitespace() && !character.is_ascii() => {
                ("a special space", "write a plain space")
            }
            _ => continue,
        };
        return Some((character, name, cure));
    }
    None
}

fn fold(key: &str) -> String {
    key.to_lowercase().replace('_', "-")
}

/// A hint for a key that belongs in another table, or is spelt as its flag.
fn elsewhere(name: &str) -> Option<String> {
    let fits =
        |setting: &&Setting| setting.flag == name || setting.key.is_some_and(|key| key.1 == name);
    let (table, key) = SETTINGS.iter().find(fits)?.key?;
    Some(format!("\n  did you mean \"{key}\" under [{table}]?"))
}
