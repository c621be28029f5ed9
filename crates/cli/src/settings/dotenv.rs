//! The syntax of a `.env` file.
//!
//! The `dotenvy` crate is not used: it refuses an unquoted mnemonic, which Node's `dotenv` takes,
//! and its errors quote the line, secret and all.

use zeroize::Zeroizing;

/// One `NAME=value`.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) value: Zeroizing<String>,
    /// Whether `$NAME` inside the value stands for a variable, as it does outside single quotes.
    pub(super) expands: bool,
    pub(super) line: usize,
}

/// A fault, by line number and without the line's text.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Fault {
    pub(super) line: usize,
    pub(super) cause: &'static str,
}

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, Fault> {
    let mut entries = Vec::new();
    let lines = text.split("\r\n").flat_map(|part| part.split(['\n', '\r']));
    let mut lines = lines.zip(1..);
    while let Some((text, line)) = lines.next() {
        let text = text.trim_start();
        if text.is_empty() || text.starts_with('#') {
            continue;
        }
        let fault = |cause| Fault { line, cause };
        let text = text.strip_prefix("export ").unwrap_or(text);
        let (name, rest) = text.split_once('=').ok_or(fault("expected NAME=value"))?;
        let name = name.trim();
        let is_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '-');
        if name.is_empty() || !name.chars().all(is_name) {
            return Err(fault("expected a variable's name before `=`"));
        }
        // Never grown, so that no copy of a secret is left behind in freed memory.
        let mut value = Zeroizing::new(String::with_capacity(rest.len().max(1024)));
        let quote = rest.trim_start().chars().next();
        match quote {
            Some(quote @ ('"' | '\'' | '`')) => {
                let mut rest = rest.trim_start().strip_prefix(quote).unwrap_or(rest);
                let after = loop {
                    if let Some(after) = read_quoted(rest, quote, &mut value) {
                        break after.trim_start();
                    }
                    value.push('\n');
                    rest = lines.next().ok_or(fault("the quote is never closed"))?.0;
                };
                if !after.is_empty() && !after.starts_with('#') {
                    return Err(fault("there is text after the closing quote"));
                }
            }
            Some('“' | '‘') => return Err(fault("the quote is typographic; use \" or '")),
            _ => {
                let comment = [" #", "\t#"].iter().filter_map(|c| rest.find(c)).min();
                value.push_str(rest.split_at(comment.unwrap_or(rest.len())).0.trim());
            }
        }
        entries.push(Entry {
            name: name.to_owned(),
            value,
            expands: !matches!(quote, Some('\'' | '`')),
            line,
        });
    }
    Ok(entries)
}

/// Copies `text` up to `quote` into `value`, and returns what follows the quote if there is one.
fn read_quoted<'a>(text: &'a str, quote: char, value: &mut String) -> Option<&'a str> {
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        if c == quote {
            return Some(chars.as_str());
        }
        let escaped = match (c, quote, chars.clone().next()) {
            ('\\', '"', Some('n')) => Some('\n'),
            ('\\', '"', Some('"')) => Some('"'),
            _ => None,
        };
        if escaped.is_some() {
            chars.next();
        }
        value.push(escaped.unwrap_or(c));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Vec<String> {
        let entries = parse(text).unwrap();
        let pairs = entries.iter().map(|e| format!("{}={}", e.name, *e.value));
        pairs.collect()
    }

    #[test]
    fn reads_what_shells_and_node_write() {
        let text = "# note\r\nexport A = one two # why\rB=\"x # y\" # z\nC='a\nb'\nD=\nE=u#v\nF=\"\\\"\\n\"";
        assert_eq!(
            values(text),
            ["A=one two", "B=x # y", "C=a\nb", "D=", "E=u#v", "F=\"\n"]
        );
    }

    #[test]
    fn a_fault_has_its_line() {
        let line = |text| parse(text).err().map(|fault| fault.line);
        assert_eq!(line("A=1\r\n\r\nETH_RPC_URL: http://x"), Some(3));
        assert_eq!(line("A=1\nset B=2"), Some(2));
        assert_eq!(line("A=\"open\nB=2"), Some(1));
        assert_eq!(line("A=\"x\"y"), Some(1));
    }
}
