//! Names for `abide.toml`.

/// A name as it is typed on a command line: `MyERC20Vault` is `my-erc20-vault`.
pub(super) fn kebab_case(name: &str) -> String {
    let (chars, mut word): (Vec<char>, _) = (name.chars().collect(), String::new());
    for (at, &c) in chars.iter().enumerate() {
        let (before, after) = (
            at.checked_sub(1).and_then(|at| chars.get(at)),
            chars.get(at + 1),
        );
        let starts_word = c.is_ascii_uppercase()
            && (before.is_some_and(|c| !c.is_ascii_uppercase())
                || after.is_some_and(char::is_ascii_lowercase));
        if (starts_word || !c.is_ascii_alphanumeric()) && !word.is_empty() && !word.ends_with('-') {
            word.push('-');
        }
        word.extend(c.is_ascii_alphanumeric().then(|| c.to_ascii_lowercase()));
    }
    if word.starts_with(char::is_alphabetic) {
        word
    } else {
        format!("x{word}")
    }
}

/// `name` if it is free, and otherwise the first free one of `name-2`, `name-3` and so on.
pub(super) fn first_free(name: &str, separator: char, is_free: impl Fn(&str) -> bool) -> String {
    let numbered = (2..u32::MAX).map(|number| format!("{name}{separator}{number}"));
    let mut choices = [name.to_owned()].into_iter().chain(numbered);
    choices.find(|name| is_free(name)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_become_kebab_case() {
        let names = ["MyERC20Vault", "USDCPool", "base_sepolia", "$", "1inch"];
        let expected = ["my-erc20-vault", "usdc-pool", "base-sepolia", "x", "x1inch"];
        assert_eq!(names.map(super::kebab_case), expected);
    }
}
