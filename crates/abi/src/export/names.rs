//! Identifiers. An ABI's names are anyone's text, and may be reserved in today's Solidity.

use std::collections::HashSet;

use crate::Type;

const RESERVED: &str = "abstract after alias anonymous apply as assembly auto break byte calldata \
    case catch constant constructor continue contract copyof days default define delete do else \
    emit enum ether event external false fallback final fixed for function gwei hex hours \
    if immutable implements import in indexed inline interface internal is let library macro \
    mapping match memory minutes modifier mutable new null of override partial payable pragma \
    private promise public pure receive reference relocatable return returns sealed seconds sizeof \
    static storage struct super supports switch this throw true try type typedef typeof ufixed \
    unchecked unicode using var view virtual weeks wei while years _";

pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
}

pub(super) fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name) || Type::elementary(name).is_some()
}

/// A contract's name, which may be a file's, as an identifier that starts with a capital.
pub(super) fn contract_identifier(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let capitalised = |word: &str| match word.split_at_checked(1) {
        Some((first, rest)) => first.to_ascii_uppercase() + rest,
        None => String::new(),
    };
    let joined: String = words.map(capitalised).collect();
    match joined.starts_with(|c: char| c.is_ascii_alphabetic()) {
        true => joined,
        false => format!("Contract{joined}"),
    }
}

/// `erc20Pausable` for `ERC20Pausable`, and `usdCoin` for `USDCoin`.
pub(super) fn lower_camel_case(identifier: &str) -> String {
    let capitals = identifier
        .bytes()
        .take_while(u8::is_ascii_uppercase)
        .count();
    let starts_a_word = identifier[capitals..].starts_with(|c: char| c.is_ascii_lowercase());
    let (head, rest) = identifier.split_at(capitals - usize::from(starts_a_word && capitals > 1));
    head.to_ascii_lowercase() + rest
}

/// The names that are taken in one scope.
#[derive(Default)]
pub(super) struct Scope(HashSet<String>);

impl Scope {
    /// Takes `name`, and returns whether it was free.
    pub(super) fn take(&mut self, name: &str) -> bool {
        !is_reserved(name) && self.0.insert(name.to_owned())
    }

    /// Takes `name`, or if need be `name_` or a numbered one.
    pub(super) fn take_similar(&mut self, name: &str) -> String {
        let start = self.0.len() + 1;
        let numbered = (start..).map(|number| format!("{name}_{number}"));
        let mut candidates = [name.to_owned(), format!("{name}_")]
            .into_iter()
            .chain(numbered);
        candidates.find(|name| self.take(name)).unwrap_or_default()
    }
}
