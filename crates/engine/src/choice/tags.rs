//! Tag expressions: `db & !(slow | flaky)`. `!` binds tightest, then `&`, then `|`.

use std::iter::Peekable;
use std::str::CharIndices;

use unicode_width::UnicodeWidthStr;

use crate::base::{Refusal, Tags};

/// How deep an expression may nest, with parentheses and `!` counted together.
const MOST_DEPTH: usize = 32;

/// An expression of tags that has been parsed.
#[derive(Clone)]
pub struct TagFilter {
    /// The expression as it was written.
    pub text: String,
    /// Every tag that the expression names, once.
    pub(crate) names: Vec<String>,
    root: TagExpression,
}

/// Chains are flat, so that only nesting makes the tree deep.
#[derive(Clone)]
enum TagExpression {
    Tag(String),
    Not(Box<TagExpression>),
    All(Vec<TagExpression>),
    Any(Vec<TagExpression>),
}

impl TagFilter {
    /// Parses the expression. An error points to the place of the mistake.
    pub fn parse(text: &str) -> Result<Self, Refusal> {
        let mut parser = Parser {
            text,
            rest: text.char_indices().peekable(),
            names: Vec::new(),
        };
        let root = parser.any(0)?;
        match parser.peek() {
            None => Ok(Self {
                text: text.to_owned(),
                names: parser.names,
                root,
            }),
            Some(')') => Err(parser.error("this `)` closes nothing")),
            Some(_) => Err(parser.error("expected `&` or `|`")),
        }
    }

    pub(crate) fn accepts(&self, tags: &Tags) -> bool {
        self.root.accepts(tags)
    }
}

impl TagExpression {
    fn accepts(&self, tags: &Tags) -> bool {
        match self {
            Self::Tag(tag) => tags.has(tag),
            Self::Not(inner) => !inner.accepts(tags),
            Self::All(operands) => operands.iter().all(|operand| operand.accepts(tags)),
            Self::Any(operands) => operands.iter().any(|operand| operand.accepts(tags)),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: Peekable<CharIndices<'a>>,
    names: Vec<String>,
}

impl Parser<'_> {
    /// Skips spaces, and returns the next character without taking it.
    fn peek(&mut self) -> Option<char> {
        while self.rest.next_if(|(_, c)| c.is_whitespace()).is_some() {}
        self.rest.peek().map(|&(_, c)| c)
    }

    fn eat(&mut self, sign: char) -> bool {
        self.peek() == Some(sign) && self.rest.next().is_some()
    }

    fn error(&mut self, message: &str) -> Refusal {
        let before = &self.text[..self.rest.peek().map_or(self.text.len(), |&(at, _)| at)];
        let flat = |text: &str| text.replace(char::is_control, " ");
        let (column, indent) = (before.chars().count() + 1, " ".repeat(flat(before).width()));
        let text = flat(self.text);
        Refusal::new(format!("column {column}: {message}\n  {text}\n  {indent}^"))
    }

    fn any(&mut self, depth: usize) -> Result<TagExpression, Refusal> {
        self.chain('|', depth, Self::all).map(TagExpression::Any)
    }

    fn all(&mut self, depth: usize) -> Result<TagExpression, Refusal> {
        self.chain('&', depth, Self::operand)
            .map(TagExpression::All)
    }

    fn chain(
        &mut self,
        sign: char,
        depth: usize,
        link: fn(&mut Self, usize) -> Result<TagExpression, Refusal>,
    ) -> Result<Vec<TagExpression>, Refusal> {
        let mut operands = vec![link(self, depth)?];
        while self.eat(sign) {
            operands.push(link(self, depth)?);
        }
        Ok(operands)
    }

    fn operand(&mut self, depth: usize) -> Result<TagExpression, Refusal> {
        if depth == MOST_DEPTH && matches!(self.peek(), Some('!' | '(')) {
            return Err(self.error(&format!(
                "this is nested deeper than the limit of {MOST_DEPTH} levels"
            )));
        }
        if self.eat('!') {
            return Ok(TagExpression::Not(Box::new(self.operand(depth + 1)?)));
        }
        if self.eat('(') {
            let inner = self.any(depth + 1)?;
            return if self.eat(')') {
                Ok(inner)
            } else {
                Err(self.error("expected `&`, `|` or `)`"))
            };
        }
        // A comma is kept out of names, so that `a,b` is an error and not a tag that nothing has.
        let is_in_name = |&(_, c): &(usize, char)| !c.is_whitespace() && !"&|!(),".contains(c);
        let name: String = std::iter::from_fn(|| self.rest.next_if(is_in_name))
            .map(|(_, c)| c)
            .collect();
        if name.is_empty() {
            return Err(self.error("expected a tag, `!` or `(`"));
        }
        if !self.names.contains(&name) {
            self.names.push(name.clone());
        }
        Ok(TagExpression::Tag(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::{Chance, fuzz_rounds};

    /// Evaluates by rewriting, with `a` true and any other tag false. Returns `None` if the text
    /// is no expression.
    fn rewrite(text: &str) -> Option<bool> {
        let mut text = text.replace("a ", "1").replace("慢 ", "0").replace(' ', "");
        loop {
            let steps: [&[(&str, &str)]; 3] = [
                &[("(0)", "0"), ("(1)", "1"), ("!0", "1"), ("!1", "0")],
                &[("0&0", "0"), ("0&1", "0"), ("1&0", "0"), ("1&1", "1")],
                &[("0|0", "0"), ("0|1", "1"), ("1|0", "1"), ("1|1", "1")],
            ];
            // Within the innermost parentheses, the tightest operator goes first.
            let end = text.find(')').map_or(text.len(), |at| at + 1);
            let start = text[..end].rfind('(').unwrap_or(0);
            let rule = steps
                .iter()
                .flat_map(|rules| rules.iter())
                .find(|(from, _)| text[start..end].contains(from));
            match (rule, &*text) {
                (Some((from, to)), _) => {
                    text.replace_range(start..end, &text[start..end].replacen(from, to, 1))
                }
                (None, "0" | "1") => return Some(text == "1"),
                (None, _) => return None,
            }
        }
    }

    #[test]
    fn any_text_means_what_rewriting_gives_or_is_refused_at_a_column() {
        let mut accepted = 0;
        for seed in 0..fuzz_rounds() * 5 {
            let text = Chance::new(seed).text(
                &[
                    "a ", "慢 ", "a &", "慢 &", "a |", "慢 |", "&", "|", "!", "(", ")", " ",
                ],
                7,
            );
            let parsed = TagFilter::parse(&text).map(|filter| {
                filter.accepts(&Tags {
                    own: &["a"],
                    inherited: &[],
                })
            });
            assert_eq!(parsed.as_ref().ok(), rewrite(&text).as_ref(), "{text:?}");
            accepted += usize::from(parsed.is_ok());
            assert!(
                parsed
                    .err()
                    .is_none_or(|error| error.to_string().starts_with("column "))
            );
        }
        assert!(accepted > 0);
    }

    #[test]
    fn a_long_chain_is_not_deep() {
        let filter = TagFilter::parse(&("b | ".repeat(50_000) + "a")).unwrap();
        assert!(filter.accepts(&Tags {
            own: &[],
            inherited: &["a"]
        }));
    }
}
