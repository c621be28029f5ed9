//! A BIP-39 mnemonic.

use std::fmt;
use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use zeroize::Zeroizing;

use crate::{DerivationPath, HdNode, KeyError, PrivateKey};

macro_rules! languages {
    ($($name:ident $locale:literal),*) => {
        /// The language of a BIP-39 word list.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Language {
            $(#[doc = concat!("The list that ethers calls `", $locale, "`.")] $name),*
        }

        impl Language {
            /// Every language, English first.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// Its name in ethers, such as `en` or `zh_cn`.
            pub fn locale(self) -> &'static str {
                match self {
                    $(Self::$name => $locale),*
                }
            }

            fn list(self) -> bip39::Language {
                match self {
                    $(Self::$name => bip39::Language::$name),*
                }
            }
        }
    };
}

languages!(
    English "en", SimplifiedChinese "zh_cn", TraditionalChinese "zh_tw", Czech "cz", French "fr",
    Italian "it", Japanese "ja", Korean "ko", Portuguese "pt", Spanish "es"
);

impl Language {
    /// Its 2,048 words, in NFKD.
    pub fn words(self) -> &'static [&'static str; 2048] {
        self.list().word_list()
    }

    /// The list's own spelling of a word. BIP-39's French and Spanish words may be typed without
    /// their accents.
    fn spelling(self, word: &str) -> Option<&'static str> {
        let bare = |word: &'static str| word.chars().filter(|&c| !is_combining_mark(c));
        let exact = self
            .list()
            .find_word(word)
            .map(|index| self.words()[usize::from(index)]);
        exact.or_else(|| {
            let words = matches!(self, Self::French | Self::Spanish).then(|| self.words())?;
            words
                .iter()
                .copied()
                .find(|known| bare(known).eq(word.chars()))
        })
    }
}

/// The words that a wallet is recovered from.
///
/// `FromStr` finds the language, and takes any spacing, capitals and form of accents. A mnemonic
/// whose checksum is wrong is refused.
#[derive(Clone)]
pub struct Mnemonic {
    words: Box<bip39::Mnemonic>,
    language: Language,
}

impl Mnemonic {
    /// The mnemonic for 16, 20, 24, 28 or 32 bytes of entropy.
    pub fn from_entropy(entropy: &[u8], language: Language) -> Result<Self, KeyError> {
        let words = bip39::Mnemonic::from_entropy_in(language.list(), entropy);
        let words = Box::new(words.map_err(|_| KeyError::Entropy(entropy.len()))?);
        Ok(Self { words, language })
    }

    /// A new mnemonic of 12, 15, 18, 21 or 24 words, from the system's randomness.
    pub fn random(words: usize, language: Language) -> Result<Self, KeyError> {
        let mut entropy = Zeroizing::new(vec![0; word_count(words)? / 3 * 4]);
        abide_primitives::random::fill(&mut entropy)?;
        Self::from_entropy(&entropy, language)
    }

    /// Reads a phrase in a given language. A few phrases are valid in two, with the same seed.
    pub fn parse_in(phrase: &str, language: Language) -> Result<Self, KeyError> {
        Self::parse_among(phrase, &[language])
    }

    /// The words in their usual form: composed accents are NFKD, and Japanese has wide spaces.
    pub fn phrase(&self) -> Zeroizing<String> {
        let space = if self.language == Language::Japanese {
            "\u{3000}"
        } else {
            " "
        };
        Zeroizing::new(self.words.words().collect::<Vec<_>>().join(space))
    }

    /// The language of its words.
    pub fn language(&self) -> Language {
        self.language
    }

    /// The entropy that the words encode.
    pub fn entropy(&self) -> Zeroizing<Vec<u8>> {
        // `bip39` would look the language up again, and panic on a phrase that fits two.
        let mut entropy = Zeroizing::new(vec![0; self.words.word_count() / 3 * 4]);
        let bits = self
            .words
            .word_indices()
            .flat_map(|index| (0..11).rev().map(move |bit| index >> bit & 1));
        for (place, bit) in bits.enumerate().take(entropy.len() * 8) {
            entropy[place / 8] |= (bit as u8) << (7 - place % 8);
        }
        entropy
    }

    /// The seed for a passphrase, which may be empty.
    pub fn seed(&self, passphrase: &str) -> Zeroizing<[u8; 64]> {
        Zeroizing::new(
            self.words
                .to_seed_normalized(&collect_secret(passphrase.nfkd())),
        )
    }

    /// The key at `path`.
    pub fn derive(&self, passphrase: &str, path: &DerivationPath) -> Result<PrivateKey, KeyError> {
        let node = HdNode::from_mnemonic(self, passphrase)?.derive(path)?;
        node.private_key().cloned().ok_or(KeyError::Range)
    }

    fn parse_among(phrase: &str, languages: &[Language]) -> Result<Self, KeyError> {
        // Chinese is often written with no spaces, and each of its words is one character.
        let spaced = phrase.nfkd().flat_map(char::to_lowercase).flat_map(|c| {
            let space = ('\u{4e00}'..='\u{9fff}').contains(&c).then_some(' ');
            std::iter::once(c).chain(space)
        });
        let phrase = collect_secret(spaced);
        let words: Vec<&str> = phrase.split_whitespace().collect();
        word_count(words.len())?;
        let (mut fewest_unknown, mut fault) = (usize::MAX, KeyError::Checksum);
        for &language in languages {
            let spelt: Vec<Option<&str>> =
                words.iter().map(|word| language.spelling(word)).collect();
            let known = Zeroizing::new(
                spelt
                    .iter()
                    .flatten()
                    .copied()
                    .collect::<Vec<_>>()
                    .join(" "),
            );
            let unknown = spelt.iter().filter(|word| word.is_none()).count();
            if unknown == 0
                && let Ok(words) = bip39::Mnemonic::parse_in_normalized(language.list(), &known)
            {
                return Ok(Self {
                    words: Box::new(words),
                    language,
                });
            }
            if unknown < fewest_unknown {
                let first = spelt.iter().position(Option::is_none);
                (fewest_unknown, fault) = (
                    unknown,
                    first.map_or(KeyError::Checksum, |at| KeyError::UnknownWord(at + 1)),
                );
            }
        }
        Err(fault)
    }
}

impl FromStr for Mnemonic {
    type Err = KeyError;

    fn from_str(phrase: &str) -> Result<Self, KeyError> {
        Self::parse_among(phrase, Language::ALL)
    }
}

impl fmt::Debug for Mnemonic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mnemonic({} words)", self.words.word_count())
    }
}

fn word_count(count: usize) -> Result<usize, KeyError> {
    match count {
        12 | 15 | 18 | 21 | 24 => Ok(count),
        _ => Err(KeyError::WordCount(count)),
    }
}

/// Collects text in one allocation, since a string that grows leaves copies behind.
pub(crate) fn collect_secret(chars: impl Iterator<Item = char> + Clone) -> Zeroizing<String> {
    let mut text = Zeroizing::new(String::with_capacity(
        chars.clone().map(char::len_utf8).sum(),
    ));
    text.extend(chars);
    text
}
