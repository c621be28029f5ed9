//! Breaking a line to fit a terminal, where no address or hash may be cut.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::text::{Style, Text, escape};

/// The digits of a 256-bit number, with a comma. Only a longer word is ever cut.
const MAX_WHOLE: usize = 80;

/// The columns of the terminal, or `None` if lines are not to be broken, as in a log file.
pub(crate) fn columns() -> Option<usize> {
    let asked = std::env::var("COLUMNS").ok().and_then(|n| n.parse().ok());
    let measured = || terminal_size::terminal_size_of(io::stderr()).map(|(w, _)| usize::from(w.0));
    asked.or_else(measured).filter(|&columns| columns >= 20)
}

/// Returns `spans` after `lead` as whole lines of at most `columns`. Each further line starts with
/// `hanging`, unless that would leave no room for its first word.
pub(crate) fn wrap(
    lead: &Text,
    hanging: &str,
    spans: &[(Style, String)],
    columns: Option<usize>,
) -> Text {
    let mut text = lead.clone();
    let columns = columns.unwrap_or(usize::MAX);
    let (mut used, mut is_fresh) = (lead.width(), true);
    let mut gap = 0;
    for (style, span) in spans {
        let span = escape(span);
        let room = columns.saturating_sub(hanging.width()).max(16);
        for word in words(&span, room) {
            let (word, spaces) = word.split_at(word.trim_end_matches(' ').len());
            if word.is_empty() {
                gap += spaces.len();
                continue;
            }
            let is_overlong = used + gap + word.width() > columns;
            if is_overlong && (!is_fresh || word.width() <= columns) {
                let indent = hanging.chars().take(columns.saturating_sub(word.width()));
                let indent: String = indent.collect();
                used = indent.width();
                text.newline().styled(Style::Dim, indent);
            } else {
                used += gap;
                text.plain(" ".repeat(gap));
            }
            text.styled(*style, word);
            (used, is_fresh) = (used + word.width(), false);
            gap = spaces.len();
        }
    }
    text.newline();
    text
}

/// Splits text after its spaces. A word that is wider than `room` is split again before a bracket
/// or after a parenthesis, and if it is no address or hash, wherever it must be.
fn words(text: &str, room: usize) -> Vec<&str> {
    let mut words = Vec::new();
    for word in text.split_inclusive(' ') {
        let mut rest = word;
        while rest.trim_end().width() > room {
            let joints = rest.char_indices().filter_map(|(at, c)| match c {
                '[' | '.' => Some(at),
                '(' => Some(at + 1),
                _ => None,
            });
            let mut joints = joints.filter(|&at| at > 0 && at < rest.len()).peekable();
            let first = joints.peek().copied().filter(|&at| at <= MAX_WHOLE);
            let hard = || {
                rest.char_indices()
                    .nth(room)
                    .map(|(at, _)| at)
                    .filter(|_| rest.len() > MAX_WHOLE)
            };
            let Some(at) = joints
                .take_while(|&at| at <= room)
                .last()
                .or(first)
                .or_else(hard)
            else {
                break;
            };
            let head;
            (head, rest) = rest.split_at(at);
            words.push(head);
        }
        words.push(rest);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    const ADDRESS: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

    fn wrapped(line: &str, columns: Option<usize>) -> String {
        let spans = [(Style::Plain, line.to_owned())];
        wrap(&"  changes   ".into(), &" ".repeat(14), &spans, columns).to_string()
    }

    #[test]
    fn no_address_or_hash_is_cut_at_any_width() {
        let hash = format!("0x{}", "ab".repeat(32));
        let line = format!("allowance[{ADDRESS}][{ADDRESS}]  0 -> f({ADDRESS}, id: {hash})");
        for columns in 70..130 {
            let text = wrapped(&line, Some(columns));
            assert_eq!(text.matches(ADDRESS).count(), 3, "{text}");
            assert!(text.contains(&hash), "{text}");
            assert!(text.lines().all(|line| line.width() <= columns), "{text}");
        }
    }

    #[test]
    fn long_hex_is_cut_and_nothing_is_lost() {
        let data = format!("0x{}", "0123456789".repeat(30));
        let text = wrapped(&data, Some(80));
        assert!(text.lines().all(|line| line.width() <= 80), "{text}");
        assert_eq!(text.split_whitespace().skip(1).collect::<String>(), data);
    }

    #[test]
    fn with_no_terminal_a_line_stays_whole() {
        let line = format!("a  {}", "b ".repeat(200)) + "c";
        assert_eq!(wrapped(&line, None), format!("  changes   {line}\n"));
    }
}
