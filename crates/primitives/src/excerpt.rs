//! Input as an error quotes it.

const MAX_LENGTH: usize = 90;

/// Quotes input for an error message: in backticks, on one line, and truncated if it is long.
///
/// ```
/// assert_eq!(abide_primitives::excerpt("a\nb"), r"`a\nb`");
/// ```
pub fn excerpt(text: &str) -> String {
    let mut quoted = String::from("`");
    for c in text.chars().take(MAX_LENGTH) {
        if c.is_control() {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    if text.chars().nth(MAX_LENGTH).is_some() {
        quoted.push('…');
    }
    quoted + "`"
}
