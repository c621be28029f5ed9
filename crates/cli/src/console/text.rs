//! Styled text that is safe to show, whoever wrote it.

use std::borrow::Cow;
use std::fmt::{self, Display, Write as _};

use anstyle::AnsiColor;
use unicode_width::UnicodeWidthStr;

/// What a piece of [`Text`] is, which decides its colour on a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Ordinary text.
    Plain,
    /// A heading, or the one line that must not be missed.
    Heading,
    /// Something to type: a command, function or option.
    Name,
    /// A label or a side remark.
    Dim,
    /// A success.
    Good,
    /// A warning.
    Warning,
    /// An error.
    Bad,
}

impl Style {
    fn ansi(self) -> anstyle::Style {
        let plain = anstyle::Style::new();
        match self {
            Self::Plain => plain,
            Self::Heading => plain.bold(),
            Self::Name => AnsiColor::Cyan.on_default(),
            Self::Dim => plain.dimmed(),
            Self::Good => AnsiColor::Green.on_default().bold(),
            Self::Warning => AnsiColor::Yellow.on_default().bold(),
            Self::Bad => AnsiColor::Red.on_default().bold(),
        }
    }
}

/// Lines for a person to read.
///
/// Control and bidirectional characters are escaped as they are added, line ends included, so a
/// contract, node or file can neither drive the terminal nor forge a line. Only
/// [`newline`](Self::newline) and [`lines`](Self::lines) break a line.
///
/// ```
/// use abide_cli::{Style, Text};
///
/// let mut text = Text::new();
/// text.styled(Style::Dim, "name ").plain("two\nlines").newline();
/// assert_eq!(text.to_string(), "name two\\nlines\n");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    spans: Vec<(Style, String)>,
}

impl Text {
    /// No text.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds ordinary text.
    pub fn plain(&mut self, text: impl Display) -> &mut Self {
        self.styled(Style::Plain, text)
    }

    /// Adds text in a style.
    pub fn styled(&mut self, style: Style, text: impl Display) -> &mut Self {
        let text = text.to_string();
        self.spans.push((style, escape(&text).into_owned()));
        self
    }

    /// Ends the line.
    pub fn newline(&mut self) -> &mut Self {
        self.spans.push((Style::Plain, "\n".to_owned()));
        self
    }

    /// Adds ordinary text whose own line ends are kept, and ends its last line.
    pub fn lines(&mut self, text: &str) -> &mut Self {
        for line in text.lines() {
            self.plain(line).newline();
        }
        self
    }

    /// Adds other text.
    pub fn append(&mut self, other: &Self) -> &mut Self {
        self.spans.extend_from_slice(&other.spans);
        self
    }

    /// Whether there is nothing to show.
    pub fn is_empty(&self) -> bool {
        self.spans.iter().all(|(_, text)| text.is_empty())
    }

    /// The columns that one line of text takes.
    pub(crate) fn width(&self) -> usize {
        self.spans.iter().map(|(_, text)| text.width()).sum()
    }

    pub(super) fn render(&self, colour: bool) -> String {
        let mut out = String::new();
        for (style, text) in &self.spans {
            let style = if colour { *style } else { Style::Plain }.ansi();
            // Writing to a string cannot fail.
            let _ = write!(out, "{style}{text}{style:#}");
        }
        out
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl From<&str> for Text {
    fn from(line: &str) -> Self {
        let mut text = Self::new();
        text.plain(line);
        text
    }
}

impl From<String> for Text {
    fn from(line: String) -> Self {
        line.as_str().into()
    }
}

/// Whether a terminal would act on the character, or hide or reorder text because of it.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{61c}'
                | '\u{200b}'
                | '\u{200e}'
                | '\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}'
                | '\u{feff}'
        )
}

/// Spells out every character that [`is_unsafe`].
pub(crate) fn escape(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unsafe(c) {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    Cow::Owned(out)
}

/// `json` with unsafe characters written as `\u` escapes, which a parser reads back exactly.
pub(crate) fn escape_json(json: &str) -> Cow<'_, str> {
    // A serialiser has escaped the first 32 characters inside strings; any left are layout.
    let is_raw = |c: char| c >= '\u{7f}' && is_unsafe(c);
    // Output can be megabytes, and nearly all of it is ASCII.
    let is_plain = json.is_ascii() && memchr::memchr(0x7f, json.as_bytes()).is_none();
    if is_plain || !json.contains(is_raw) {
        return Cow::Borrowed(json);
    }
    let mut out = String::with_capacity(json.len() + 8);
    for c in json.chars() {
        if is_raw(c) {
            let _ = write!(out, "\\u{:04x}", u32::from(c));
        } else {
            out.push(c);
        }
    }
    Cow::Owned(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOSTILE: &str = "a\x1b[2J\u{9b}\r\n\u{202e}\u{2066}\x7fé🚀";

    #[test]
    fn control_and_bidirectional_characters_are_spelt_out() {
        assert_eq!(
            escape(HOSTILE),
            r"a\u{1b}[2J\u{9b}\r\n\u{202e}\u{2066}\u{7f}é🚀"
        );
    }

    #[test]
    fn escaped_json_reads_back_exactly() {
        let json = serde_json::to_string(HOSTILE).unwrap();
        let escaped = escape_json(&json);
        assert!(!escaped.contains(is_unsafe));
        assert_eq!(serde_json::from_str::<String>(&escaped).unwrap(), HOSTILE);
    }

    #[test]
    fn colour_comes_only_from_styles() {
        let mut text = Text::new();
        text.styled(Style::Heading, "\x1b[31m");
        assert_eq!(text.render(true), "\x1b[1m\\u{1b}[31m\x1b[0m");
        assert_eq!(text.render(false), "\\u{1b}[31m");
    }
}
