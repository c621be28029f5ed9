//! `${NAME}` and `$NAME` in settings.

use zeroize::Zeroizing;

use crate::ProjectError;

/// The variables that hold a private key. `abide.toml` may not use them.
pub const SECRET_VARIABLES: [&str; 2] = ["PRIVATE_KEY", "KEY_MNEMONIC"];

const MAX_LENGTH: usize = 1 << 20;

/// Replaces each `${NAME}` and `$NAME` in `text` with what `variable` returns for it.
///
/// The result is zeroized when dropped, because a URL often holds an API key.
///
/// ```
/// use abide_project::{ProjectError, expand_variables};
///
/// let key = |_: &str| Ok::<_, ProjectError>(Some("k".to_owned()));
/// assert_eq!(*expand_variables("https://node/${KEY}", "rpc-url", key)?, "https://node/k");
/// # Ok::<(), ProjectError>(())
/// ```
///
/// # Errors
///
/// A variable that is unset or empty is an error, never a blank. The message starts with `place`,
/// and quotes no value.
pub fn expand_variables<V: AsRef<str>, E: From<ProjectError>>(
    text: &str,
    place: &str,
    variable: impl Fn(&str) -> Result<Option<V>, E>,
) -> Result<Zeroizing<String>, E> {
    let invalid = |message: &str| E::from(ProjectError::invalid(place, message));
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut value = Zeroizing::new(String::with_capacity(text.len() + 1024));
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('$') {
        value.push_str(before);
        let name;
        if let Some(braced) = after.strip_prefix('{') {
            (name, rest) = braced
                .split_once('}')
                .filter(|(name, _)| !name.is_empty() && name.chars().all(is_name))
                .ok_or_else(|| invalid("expected ${NAME} after `${`"))?;
        } else if after.starts_with(|c: char| c.is_ascii_uppercase()) {
            (name, rest) = after.split_at(after.find(|c| !is_name(c)).unwrap_or(after.len()));
        } else {
            value.push('$');
            rest = after;
            continue;
        }
        match variable(name)?.as_ref().map(V::as_ref) {
            Some("") => return Err(invalid(&format!("the variable {name} is empty"))),
            Some(found) => value.push_str(found),
            None => return Err(invalid(&format!("the variable {name} is not set"))),
        }
        if value.len() > MAX_LENGTH {
            return Err(invalid("its value grows past 1 MiB"));
        }
    }
    value.push_str(rest);
    Ok(value)
}
