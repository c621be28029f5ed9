//! Paragraphs and two-column lists, wrapped to a width.

use unicode_width::UnicodeWidthStr;

use super::text::{Style, Text, escape};

/// A term wider than this puts its description on the next line.
const WIDEST_TERM: usize = 36;
/// Below this, a second column is too narrow to read, and descriptions go under their terms.
const NARROWEST_COLUMN: usize = 30;

/// A page of help being laid out. Its blocks stand one blank line apart.
#[derive(Debug)]
pub(crate) struct Page {
    text: Text,
    width: usize,
}

impl Page {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            text: Text::new(),
            width,
        }
    }

    /// Adds text that is already laid out.
    pub(crate) fn block(&mut self, block: &Text) {
        if !block.is_empty() {
            self.gap();
            self.text.append(block);
        }
    }

    pub(crate) fn paragraph(&mut self, style: Style, prose: &str) {
        let mut block = Text::new();
        for line in wrap(prose, self.width) {
            block.styled(style, line).newline();
        }
        self.block(&block);
    }

    /// Adds terms beside their descriptions, under a heading. An empty list adds nothing.
    pub(crate) fn list(&mut self, heading: &str, rows: &[(Text, String)]) {
        if rows.is_empty() {
            return;
        }
        self.gap();
        self.text.styled(Style::Heading, heading).newline();
        let widths = rows.iter().map(|(term, _)| term.width());
        let mut column = widths.filter(|&w| w <= WIDEST_TERM).max().unwrap_or(2) + 4;
        if self.width < column + NARROWEST_COLUMN {
            column = 6;
        }
        for (term, description) in rows {
            self.text.plain("  ").append(term);
            let mut used = term.width() + 2;
            for line in wrap(description, self.width.saturating_sub(column)) {
                if used + 2 > column {
                    self.text.newline();
                    used = 0;
                }
                self.text.plain(" ".repeat(column - used)).plain(line);
                used = column;
            }
            self.text.newline();
        }
    }

    pub(crate) fn finish(self) -> Text {
        self.text
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.newline();
        }
    }
}

/// Breaks prose between words. A word wider than the line, such as an address, stays whole.
fn wrap(prose: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in prose.lines() {
        let mut room = 0;
        for word in paragraph.split_ascii_whitespace().map(escape) {
            match lines.last_mut() {
                Some(line) if word.width() < room => {
                    line.push(' ');
                    line.push_str(&word);
                    room -= word.width() + 1;
                }
                _ => {
                    room = width.saturating_sub(word.width());
                    lines.push(word.into_owned());
                }
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_fill_the_width_and_never_split_a_word() {
        assert_eq!(
            wrap("aa bb cc 0x123456789 d\ne", 5),
            ["aa bb", "cc", "0x123456789", "d", "e"]
        );
        assert_eq!(wrap("日本 語語", 8), ["日本", "語語"]);
    }

    #[test]
    fn a_list_lines_up_and_moves_past_a_long_term() {
        let long = "x".repeat(40);
        let rows = [("ab", "one"), ("abcd", ""), (&long, "two")];
        let mut page = Page::new(80);
        page.list("Head", &rows.map(|(a, b)| (a.into(), b.to_owned())));
        assert_eq!(
            page.finish().to_string(),
            format!("Head\n  ab    one\n  abcd\n  {long}\n        two\n")
        );
    }
}
