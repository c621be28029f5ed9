//! What can be wrong with a key.

/// Why a key, mnemonic or path cannot be used. No variant holds any part of a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The text is not 64 hex digits.
    #[error("a private key is 64 hex digits, and this is {0}")]
    Digits(String),
    /// The number is no key on the curve.
    #[error("a private key must be above zero and below the order of secp256k1")]
    Range,
    /// The mnemonic is too long or too short.
    #[error("a mnemonic has 12, 15, 18, 21 or 24 words, and this has {0}")]
    WordCount(usize),
    /// The word at this place, counted from 1, is not in the list that the others are in.
    #[error("word {0} of the mnemonic is not in its language's BIP-39 list")]
    UnknownWord(usize),
    /// Every word is in the list, and they do not fit together.
    #[error("the mnemonic's checksum is wrong, so a word is mistyped or out of place")]
    Checksum,
    /// The entropy is too long or too short.
    #[error("a mnemonic's entropy is 16, 20, 24, 28 or 32 bytes, and this is {0}")]
    Entropy(usize),
    /// The seed is too long or too short.
    #[error("a seed is 16 to 64 bytes, and this is {0}")]
    Seed(usize),
    /// The path cannot be read or followed.
    #[error("{0}")]
    Path(String),
    /// The `xprv` or `xpub` is damaged.
    #[error("not an extended key: {0}")]
    ExtendedKey(&'static str),
    /// The system has no randomness to give.
    #[error(transparent)]
    Randomness(#[from] abide_primitives::random::RandomError),
}
