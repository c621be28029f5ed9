//! A command line that is still being typed.

/// The words of a line as a shell would split them. The last is the one being typed, and may be
/// empty or have an open quote.
pub(crate) fn split(line: &str) -> Vec<String> {
    let (mut words, mut word) = (Vec::new(), None::<String>);
    let (mut chars, mut quote) = (line.chars(), None);
    while let Some(c) = chars.next() {
        match (c, quote) {
            (c, Some(open)) if c == open => quote = None,
            ('\\', None | Some('"')) => word.get_or_insert_default().extend(chars.next()),
            ('\'' | '"', None) => {
                word.get_or_insert_default();
                quote = Some(c);
            }
            (c, None) if c.is_whitespace() => words.extend(word.take()),
            (c, _) => word.get_or_insert_default().push(c),
        }
    }
    words.push(word.unwrap_or_default());
    // The shell has not yet replaced `~`.
    let home = std::env::home_dir().unwrap_or_default();
    let expand = |word: String| {
        word.strip_prefix("~/")
            .map_or(word.clone(), |rest| home.join(rest).display().to_string())
    };
    words.into_iter().map(expand).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_escapes_hold_a_word_together() {
        assert_eq!(
            split(r#"a  my\ file "b 'c'" '' 'open ("#),
            ["a", "my file", "b 'c'", "", "open ("]
        );
        assert_eq!(split("a "), ["a", ""]);
    }
}
