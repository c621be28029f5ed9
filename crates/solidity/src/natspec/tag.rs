//! The tags in a comment.

use super::comment::{Comment, Rules};
use crate::error::Span;
use crate::lexer::is_word_part;
use crate::program::{Id, Program};

const WHITESPACE: [char; 2] = [' ', '\t'];
const KNOWN: [&str; 7] = [
    "author",
    "dev",
    "inheritdoc",
    "notice",
    "param",
    "return",
    "title",
];

/// What an `@` is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// As by solc: the first on any line begins a tag, and what stands before it is lost.
    Exact,
    /// As by a person, for whom `me@example.org` is no tag.
    Prose,
}

#[derive(Clone, Debug)]
pub(crate) struct Tag {
    /// Without its `@`. Text before any tag is a `notice`.
    pub(crate) name: String,
    /// What a `@param` is about.
    pub(crate) subject: String,
    pub(crate) text: String,
    /// Whether none of the text is on the tag's own line.
    pub(crate) is_bare: bool,
    /// The tag and the rest of its line.
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tags(pub(crate) Vec<Tag>);

impl Tag {
    fn new(name: &str, line: &str, span: Span) -> Self {
        let line = line.trim_start_matches(WHITESPACE);
        let has_subject = name == "param" && !line.starts_with(|c: char| c.is_ascii_digit());
        let length = line
            .bytes()
            .take_while(|&byte| has_subject && is_word_part(byte))
            .count();
        let (subject, text) = line.split_at(length);
        Self {
            name: name.to_owned(),
            subject: subject.to_owned(),
            text: text.trim_start_matches(WHITESPACE).to_owned(),
            is_bare: text.trim_start_matches(WHITESPACE).is_empty(),
            span,
        }
    }

    /// The first word of the text, and what follows the blank after it.
    pub(crate) fn first_word(&self) -> (&str, Option<&str>) {
        match self.text.split_once(WHITESPACE) {
            Some((word, rest)) => (word, Some(rest)),
            None => (&self.text, None),
        }
    }

    fn append(&mut self, line: &str) {
        if !line.starts_with(WHITESPACE) {
            self.text.push(' ');
        }
        self.text.push_str(line);
    }
}

impl Tags {
    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = &Tag> + Clone {
        self.0.iter().filter(move |tag| tag.name == name)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.named(name).next().is_some()
    }

    fn parse(comment: &Comment, reading: Reading) -> Self {
        let text = comment.text.as_str();
        let line_end = |from: usize| {
            text[from..]
                .find('\n')
                .map_or(text.len(), |length| from + length)
        };
        let mut tags: Vec<Tag> = Vec::new();
        let mut start = 0;
        while start < text.len() {
            let mut end = line_end(start);
            let line = &text[start..end];
            let found = reading.find_tag(line);
            let prose = match found {
                Some(at) if reading == Reading::Prose => {
                    Some(&line[..at]).filter(|s| !s.trim().is_empty())
                }
                Some(_) => None,
                None => Some(line),
            };
            match (prose, tags.last_mut()) {
                (Some(prose), Some(last)) => last.append(prose),
                (Some(prose), None) => {
                    tags.push(Tag::new("notice", prose, comment.span(start, end)))
                }
                (None, _) => {}
            }
            if let Some(at) = found {
                let name = tag_name(&line[at..]);
                let span = comment.span(start + at, start + line.trim_end().len());
                // solc steps over one character, so a tag that ends its line takes the whole next one.
                let limit = if reading == Reading::Exact {
                    text.len()
                } else {
                    end
                };
                let data = (start + at + name.len() + 2).min(limit);
                end = line_end(data);
                match tags.last_mut() {
                    Some(_) if name.is_empty() && data == text.len() => {}
                    Some(last) if name.is_empty() => last.append(&text[data..end]),
                    _ => tags.push(Tag::new(name, &text[data..end], span)),
                }
            }
            start = end + 1;
        }
        Self(tags)
    }
}

impl Reading {
    fn find_tag(self, line: &str) -> Option<usize> {
        let mut signs = memchr::memchr_iter(b'@', line.as_bytes());
        signs.find(|&at| {
            self == Self::Exact || {
                let (before, name) = (&line[..at], tag_name(&line[at..]));
                let is_known =
                    KNOWN.contains(&name.trim_end_matches(':')) || name.starts_with("custom:");
                let is_word =
                    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase());
                let is_first = before.trim_matches([' ', '\t', '*', '/']).is_empty();
                is_first && (is_known || is_word) || is_known && before.ends_with(WHITESPACE)
            }
        })
    }
}

fn tag_name(from_sign: &str) -> &str {
    from_sign[1..].split(WHITESPACE).next().unwrap_or("")
}

impl Program<'_> {
    /// The tags of a declaration's own comment.
    pub(crate) fn written_tags(&self, id: Id, reading: Reading) -> Tags {
        let (file, lead) = (self.file(id), self.node(id).declaration.lead);
        let read = |rules| {
            Comment::last_in(file, lead, rules).map(|comment| Tags::parse(&comment, reading))
        };
        if reading == Reading::Exact {
            return read(Rules::of(file)).unwrap_or_default();
        }
        let prose = Rules {
            takes_any_space: true,
            ..Rules::default()
        };
        // A banner of stars is no notice, but tags in one were written to be read.
        let in_banner = || {
            let mut tags = read(Rules {
                takes_banners: Rules::of(file).takes_banners,
                ..prose
            })?;
            tags.0.retain(|tag| file.slice(tag.span).starts_with('@'));
            Some(tags)
        };
        read(prose).or_else(in_banner).unwrap_or_default()
    }

    pub(super) fn has_comment(&self, id: Id) -> bool {
        !self.written_tags(id, Reading::Prose).0.is_empty()
    }
}
