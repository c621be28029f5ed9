//! Input as an error quotes it.

const LONGEST: usize = 90;

/// `text` in backticks, cut short if it is long, and on one line.
///
/// It serves abide's own crates, and is no part of the API.
#[doc(hidden)]
pub fn excerpt(text: &str) -> String {
    let mut quoted = String::from("`");
    for c in text.chars().take(LONGEST) {
        if c.is_control() {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    if text.chars().nth(LONGEST).is_some() {
        quoted.push('…');
    }
    quoted + "`"
}
