//! JavaScript and TypeScript, read as tokens and never run.

/// Splits a script into words, strings and single marks, less its comments.
pub(crate) fn tokens(mut rest: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '/' if rest.starts_with("//") => rest.find(['\n', '\r']),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map(|at| at + 4),
            '"' | '\'' | '`' => string_length(rest, first),
            _ if is_word(first) => rest.find(|c| !is_word(c)),
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        if !first.is_whitespace() && !token.starts_with("//") && !token.starts_with("/*") {
            tokens.push(token);
        }
    }
    tokens
}

/// A quote that its line does not close, as in a regular expression, is a mark of its own.
fn string_length(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => drop(chars.next()),
            '\n' | '\r' if quote != '`' => return Some(1),
            _ if c == quote => return Some(at + 1),
            _ => {}
        }
    }
    None
}

/// The text between a string token's quotes, with its escapes as they are written.
pub(crate) fn string(token: &str) -> Option<&str> {
    let quote = token.chars().next().filter(|c| "\"'`".contains(*c))?;
    token[1..].strip_suffix(quote)
}

/// A property's key, which may be quoted.
pub(crate) fn key(token: &str) -> &str {
    string(token).unwrap_or(token)
}

/// The comma-separated parts of the object or array that `tokens` start with, and its length.
pub(crate) fn items<'a>(tokens: &'a [&'a str]) -> (Vec<&'a [&'a str]>, usize) {
    let (mut items, mut depth, mut start) = (Vec::new(), 0_usize, 1);
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" | "[" | "(" => depth += 1,
            "}" | "]" | ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 || depth == 1 && token == "," {
            items.extend(tokens.get(start..at).filter(|item| !item.is_empty()));
            start = at + 1;
        }
        if depth == 0 {
            break;
        }
    }
    (items, start)
}

/// Each `key: value` of the object that `tokens` start with. A lone `key` is its own value.
pub(crate) fn properties<'a>(tokens: &'a [&'a str]) -> Vec<(&'a str, &'a [&'a str])> {
    let is_object = tokens.first() == Some(&"{");
    let members = items(tokens).0.into_iter().filter(|_| is_object);
    let properties = members.filter_map(|member| match member {
        [name, ":", value @ ..] => Some((key(name), value)),
        [name] => Some((*name, member)),
        _ => None,
    });
    properties.collect()
}
