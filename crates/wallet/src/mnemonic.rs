//! A BIP-39 mnemonic.

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use abide_primitives::hash;
use sha2::Sha512;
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

            /// The language's code in ethers, such as `en` or `zh_cn`.
            pub fn locale(self) -> &'static str {
                match self {
                    $(Self::$name => $locale),*
                }
            }

            /// The language's wordlist, with spaces between.
            fn list(self) -> &'static str {
                match self {
                    $(Self::$name => include_str!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".txt"))),*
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
    /// The language's 2,048 words, in NFKD.
    pub fn words(self) -> &'static [&'static str; 2048] {
        static LISTS: [OnceLock<Box<[&str; 2048]>>; Language::ALL.len()] =
            [const { OnceLock::new() }; _];
        LISTS[self as usize].get_or_init(|| {
            let mut words = self.list().split(' ');
            Box::new(std::array::from_fn(|_| words.next().unwrap_or_default()))
        })
    }

    /// A word's place in the list. BIP-39's French and Spanish words may be typed without
    /// their accents.
    fn index(self, word: &str) -> Option<usize> {
        let bare = |word: &'static str| word.chars().filter(|&c| !is_combining_mark(c));
        let exact = self.words().iter().position(|known| *known == word);
        exact.or_else(|| {
            let words = matches!(self, Self::French | Self::Spanish).then(|| self.words())?;
            words.iter().position(|known| bare(known).eq(word.chars()))
        })
    }
}

/// The words that a wallet is recovered from.
///
/// `FromStr` finds the language, and takes any spacing, capitals and form of accents. A mnemonic
/// whose checksum is wrong is refused.
#[derive(Clone)]
pub struct Mnemonic {
    entropy: Zeroizing<Vec<u8>>,
    language: Language,
}

impl Mnemonic {
    /// The mnemonic for 16, 20, 24, 28 or 32 bytes of entropy.
    pub fn from_entropy(entropy: &[u8], language: Language) -> Result<Self, KeyError> {
        if !matches!(entropy.len(), 16 | 20 | 24 | 28 | 32) {
            return Err(KeyError::Entropy(entropy.len()));
        }
        let entropy = Zeroizing::new(entropy.to_vec());
        Ok(Self { entropy, language })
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
        self.joined(space)
    }

    /// The language of its words.
    pub fn language(&self) -> Language {
        self.language
    }

    /// The entropy that the words encode.
    pub fn entropy(&self) -> Zeroizing<Vec<u8>> {
        self.entropy.clone()
    }

    /// The seed for a passphrase, which may be empty.
    pub fn seed(&self, passphrase: &str) -> Zeroizing<[u8; 64]> {
        let salt = collect_secret("mnemonic".chars().chain(passphrase.nfkd()));
        let mut seed = Zeroizing::new([0; 64]);
        pbkdf2::pbkdf2_hmac::<Sha512>(
            self.joined(" ").as_bytes(),
            salt.as_bytes(),
            2048,
            &mut *seed,
        );
        seed
    }

    /// The key at `path`.
    ///
    /// ```
    /// use abide_wallet::{DEV_ADDRESSES, DerivationPath, Mnemonic, Signer};
    ///
    /// let words: Mnemonic = "test test test test test test test test test test test junk".parse()?;
    /// assert_eq!(words.derive("", &DerivationPath::ethereum(1)?)?.address(), DEV_ADDRESSES[1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails only if a step gives no valid key, which BIP-32 puts below 1 chance in 2^127.
    pub fn derive(&self, passphrase: &str, path: &DerivationPath) -> Result<PrivateKey, KeyError> {
        let node = HdNode::from_mnemonic(self, passphrase)?.derive(path)?;
        node.private_key().cloned().ok_or(KeyError::Range)
    }

    /// The entropy and then the start of its hash, eleven bits to a word.
    fn indices(&self) -> impl Iterator<Item = usize> + Clone {
        let checksum = hash::sha256(&self.entropy)[0];
        let bit = move |place: usize| {
            let byte = self.entropy.get(place / 8).unwrap_or(&checksum);
            usize::from(byte >> (7 - place % 8) & 1)
        };
        let words = 0..self.entropy.len() / 4 * 3;
        words.map(move |word| (0..11).fold(0, |index, at| index << 1 | bit(11 * word + at)))
    }

    /// The mnemonic with these words, if their checksum is right.
    fn from_indices(indices: &[usize], language: Language) -> Option<Self> {
        let mut entropy = Zeroizing::new(vec![0; indices.len() / 3 * 4]);
        for place in 0..entropy.len() * 8 {
            let bit = indices[place / 11] >> (10 - place % 11) & 1;
            entropy[place / 8] |= (bit as u8) << (7 - place % 8);
        }
        Some(Self { entropy, language }).filter(|found| found.indices().eq(indices.iter().copied()))
    }

    fn joined(&self, space: &str) -> Zeroizing<String> {
        let words = self.indices().map(|index| self.language.words()[index]);
        let spaced = words.flat_map(|word| space.chars().chain(word.chars()));
        collect_secret(spaced.skip(1))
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
            let mut known = Zeroizing::new(Vec::with_capacity(words.len()));
            known.extend(words.iter().filter_map(|word| language.index(word)));
            let unknown = words.len() - known.len();
            if unknown == 0
                && let Some(mnemonic) = Self::from_indices(&known, language)
            {
                return Ok(mnemonic);
            }
            if unknown < fewest_unknown {
                let first = words.iter().position(|word| language.index(word).is_none());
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
        write!(f, "Mnemonic({} words)", self.indices().count())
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
