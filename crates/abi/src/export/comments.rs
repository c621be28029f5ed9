//! Documentation as NatSpec comments that solc accepts.

use crate::Doc;

const WIDTH: usize = 100;

/// The lines of one comment, without their `///`.
#[derive(Default)]
pub(super) struct Comment(Vec<String>);

impl Comment {
    /// The tags that any declaration can have.
    pub(super) fn of(doc: Option<&Doc>) -> Self {
        let mut comment = Self::default();
        let Some(doc) = doc else {
            return comment;
        };
        // On one line, since solc's output keeps a trace of where lines were broken.
        if let Some(notice) = doc
            .notice
            .as_deref()
            .map(one_line)
            .filter(|n| !n.is_empty())
        {
            comment.0.push(format!("@notice {notice}"));
        }
        comment.add("@dev", doc.details.as_deref());
        let is_tag = |tag: &str| {
            tag.starts_with(|c: char| c.is_ascii_lowercase())
                && tag.chars().all(|c| c.is_ascii_lowercase() || c == '-')
        };
        for (tag, text) in doc.custom.iter().filter(|(tag, _)| is_tag(tag)) {
            comment.add(&format!("@custom:{tag}"), Some(text));
        }
        comment
    }

    /// The tags of a whole contract.
    pub(super) fn of_contract(doc: &Doc) -> Self {
        let mut comment = Self::default();
        comment.add("@title", doc.title.as_deref());
        comment.add("@author", doc.author.as_deref());
        comment.0.extend(Self::of(Some(doc)).0);
        comment
    }

    /// Adds a tag if it has a text, and returns whether it did.
    pub(super) fn add(&mut self, tag: &str, text: Option<&str>) -> bool {
        let text = text.map(one_line).unwrap_or_default();
        if text.is_empty() {
            return false;
        }
        let mut line = tag.to_owned();
        // On a further line, solc takes any `@` for the start of a tag.
        let may_wrap = !text.contains('@');
        for (index, word) in text.split(' ').enumerate() {
            if may_wrap && index > 0 && line.len() + word.len() + "    ///  ".len() > WIDTH {
                self.0.push(std::mem::replace(&mut line, word.to_owned()));
            } else {
                line.extend([" ", word]);
            }
        }
        self.0.push(line);
        true
    }

    pub(super) fn write(&self, indent: &str) -> String {
        let lines = self.0.iter();
        lines.map(|line| format!("{indent}/// {line}\n")).collect()
    }
}

/// The words of `text`, less anything that would end a comment or reorder the code around it.
pub(super) fn one_line(text: &str) -> String {
    let is_break = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    Vec::from_iter(text.split(is_break).filter(|word| !word.is_empty())).join(" ")
}
