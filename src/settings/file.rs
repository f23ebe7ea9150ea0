//! `harness.toml`.

use std::path::{Path, PathBuf};

use toml::Spanned;

use super::document::{Entries, Node};
use super::layer::Layer;
use super::table::{SETTINGS, Setting, Type};
use crate::base::{Refusal, refuse, suggest, text_file};
use crate::launch::Launch;

const NAME: &str = "harness.toml";
const MOST_MEBIBYTES: u64 = 1;
const TABLES: &[&str] = &["order", "run", "params"];

/// The nearest one from the package's folder up to its workspace's root.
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

/// The value of `[run] junit`, from a file that may be wrong on other lines.
pub(super) fn junit_despite_errors(path: &Path) -> Option<String> {
    let text = text_file::read(path, MOST_MEBIBYTES).ok()?;
    let value = |line: &str| match toml::from_str(line) {
        Ok(Node::Table(entries)) => entries.into_iter().find_map(|(key, value)| match value {
            Node::Text(text) if fold(key.get_ref()) == "junit" => Some(text),
            _ => None,
        }),
        _ => None,
    };
    let in_run = text
        .lines()
        .skip_while(|line| !fold(line.trim()).starts_with("[run]"));
    let mut lines = in_run
        .skip(1)
        .take_while(|line| !line.trim().starts_with('['));
    Some(
        path.with_file_name("")
            .join(lines.find_map(value)?)
            .display()
            .to_string(),
    )
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Layer, Refusal> {
    let mut file = File {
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
    if let Node::Table(tables) = document {
        for (name, table) in tables {
            file.table(&name, table)?;
        }
    }
    Ok(file.layer)
}

struct File<'a> {
    path: &'a Path,
    text: &'a str,
    layer: Layer,
}

impl File<'_> {
    fn place(&self, offset: usize) -> String {
        format!(
            "{}:{}",
            self.path.display(),
            text_file::line_at(self.text, offset)
        )
    }

    fn table(&mut self, key: &Spanned<String>, node: Node) -> Result<(), Refusal> {
        let name = fold(key.get_ref());
        let place = self.place(key.span().start);
        match node {
            Node::Table(entries) if name == "params" => self.params(entries),
            Node::Table(entries) if TABLES.contains(&&*name) => entries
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

    fn setting(&mut self, table: &str, key: &Spanned<String>, value: Node) -> Result<(), Refusal> {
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
        if self.layer.has(setting.flag) {
            refuse!(place => "`{name}` is given twice: remove one");
        }
        // Quotes leave the meaning of a switch, or of a number, plain.
        let value = match (setting.kind, value) {
            (Type::Switch | Type::OffSwitch, Node::Text(text)) => text
                .trim()
                .to_lowercase()
                .parse()
                .map_or(Node::Text(text), Node::Boolean),
            (_, value) => value,
        };
        let text = match (setting.kind, value) {
            (Type::Text | Type::Integer | Type::Limit | Type::List, Node::Text(text)) => text,
            (Type::List, Node::List(items)) => {
                let word = |item: Node| match item {
                    Node::Text(word) => Ok(word + ","),
                    other => {
                        refuse!(&place => "`{name}` lists strings in quotes, and this has {}", other.kind())
                    }
                };
                items.into_iter().map(word).collect::<Result<_, _>>()?
            }
            (Type::Path, Node::Text(path)) if path.is_empty() => path,
            (Type::Path, Node::Text(path)) => self
                .path
                .with_file_name("")
                .join(path)
                .display()
                .to_string(),
            (Type::Integer | Type::Limit, Node::Integer(number)) => number.to_string(),
            (Type::Switch, Node::Boolean(is_on)) => is_on.to_string(),
            (Type::OffSwitch, Node::Boolean(is_on)) => (!is_on).to_string(),
            (kind, value) => {
                let wanted = match kind {
                    Type::Text | Type::Path => "a string in quotes",
                    Type::Integer => "an integer",
                    Type::List => "a list of strings",
                    Type::Limit => "an integer or \"all\"",
                    Type::Switch | Type::OffSwitch => "true or false",
                };
                refuse!(place => "`{name}` must be {wanted}, and this is {}", value.kind());
            }
        };
        self.layer.set(setting.flag, text, place);
        Ok(())
    }

    fn params(&mut self, entries: Entries) -> Result<(), Refusal> {
        for (key, value) in entries {
            let name = key.get_ref();
            let place = self.place(key.span().start);
            let text = match value {
                Node::Text(text) => text,
                Node::Integer(number) => number.to_string(),
                Node::Float(number) => format!("{number:?}"),
                Node::Boolean(is_on) => is_on.to_string(),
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
