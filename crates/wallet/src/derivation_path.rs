//! A path in a tree of keys.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::KeyError;

pub(crate) const HARDENED: u32 = 1 << 31;

/// A BIP-32 path such as `m/44'/60'/0'/0/0`, which is the default. `h` may stand for `'`.
///
/// Without the `m` it is relative, and starts from whichever node it is applied to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DerivationPath {
    absolute: bool,
    steps: Vec<u32>,
}

impl DerivationPath {
    /// `m/44'/60'/0'/0/INDEX`, as most software wallets number their accounts.
    pub fn ethereum(index: u32) -> Result<Self, KeyError> {
        format!("m/44'/60'/0'/0/{index}").parse()
    }

    /// `m/44'/60'/INDEX'/0/0`: BIP-44's accounts, as Ledger Live numbers them.
    pub fn ledger_live(index: u32) -> Result<Self, KeyError> {
        format!("m/44'/60'/{index}'/0/0").parse()
    }

    /// `m/44'/60'/0'/INDEX`, as Ledger's first Ethereum app numbered its accounts.
    pub fn ledger_legacy(index: u32) -> Result<Self, KeyError> {
        format!("m/44'/60'/0'/{index}").parse()
    }

    /// Whether it starts at the root.
    pub fn is_absolute(&self) -> bool {
        self.absolute
    }

    /// Each step's index, plus 2^31 if it is hardened.
    pub fn steps(&self) -> &[u32] {
        &self.steps
    }

    /// The path with `count` added to its step at `place`, counted from 0, as when listing accounts.
    ///
    /// # Errors
    ///
    /// If the path has no such step, or its index would pass 2^31 - 1.
    pub fn advanced(&self, place: usize, count: u32) -> Result<Self, KeyError> {
        let mut path = self.clone();
        let step = path
            .steps
            .get_mut(place)
            .filter(|step| (**step & !HARDENED).saturating_add(count) < HARDENED);
        *step.ok_or_else(|| {
            KeyError::Path(format!(
                "step {} of {self} is missing, or would pass 2^31 - 1",
                place + 1
            ))
        })? += count;
        Ok(path)
    }

    pub(crate) fn root() -> Self {
        let steps = Vec::new();
        Self {
            absolute: true,
            steps,
        }
    }

    pub(crate) fn child(&self, index: u32) -> Self {
        let steps = [&self.steps[..], &[index]].concat();
        Self { steps, ..*self }
    }
}

impl Default for DerivationPath {
    fn default() -> Self {
        let steps = vec![HARDENED | 44, HARDENED | 60, HARDENED, 0, 0];
        Self {
            absolute: true,
            steps,
        }
    }
}

impl FromStr for DerivationPath {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let mut parts = text.trim().split('/').peekable();
        let absolute = parts.next_if_eq(&"m").is_some();
        let steps = parts.zip(1usize..).map(|(part, place)| {
            let unmarked = part.strip_suffix(['\'', 'h', 'H', '’']);
            let digits = unmarked.unwrap_or(part);
            let index = digits.parse::<u32>().ok();
            let index = index.filter(|&index| index < HARDENED && !digits.starts_with('+'));
            let index = index.ok_or_else(|| {
                KeyError::Path(format!(
                    "step {place} of the path is not a number below 2^31, as in m/44'/60'/0'/0/0"
                ))
            })?;
            Ok(if unmarked.is_some() {
                index | HARDENED
            } else {
                index
            })
        });
        let steps: Vec<u32> = steps.collect::<Result<_, KeyError>>()?;
        if steps.len() > 255 {
            return Err(KeyError::Path("a path has at most 255 steps".to_owned()));
        }
        Ok(Self { absolute, steps })
    }
}

impl Display for DerivationPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.absolute { "m" } else { "" })?;
        for (place, step) in self.steps.iter().enumerate() {
            let slash = if self.absolute || place > 0 { "/" } else { "" };
            let mark = if *step >= HARDENED { "'" } else { "" };
            write!(f, "{slash}{}{mark}", step & !HARDENED)?;
        }
        Ok(())
    }
}
