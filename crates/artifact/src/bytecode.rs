//! Creation code, with gaps for the addresses of libraries.

mod library;

use std::collections::{BTreeMap, HashMap};
use std::str::FromStr;

use abide_primitives::{Address, Bytes};

use library::{Library, PLACEHOLDER_LENGTH};

/// A contract's creation code, which may still need the addresses of libraries.
///
/// ```
/// use abide_artifact::Bytecode;
/// use abide_primitives::Address;
///
/// let code: Bytecode = "0x73__Math.sol:Math_________________________".parse()?;
/// assert_eq!(code.libraries().collect::<Vec<_>>(), ["Math.sol:Math"]);
/// assert!(code.link(&[]).is_err());
/// let linked = code.link(&[("Math".to_owned(), Address::repeat_byte(7))])?;
/// assert_eq!(linked[1..], [7; 20]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bytecode {
    /// With zeros in the gaps.
    code: Vec<u8>,
    libraries: Vec<Library>,
    is_eravm: bool,
    zk_version: Option<String>,
    factory_deps: BTreeMap<String, String>,
}

/// Why text is not bytecode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid bytecode at byte {offset}: expected {expected}")]
pub struct BytecodeError {
    offset: usize,
    expected: &'static str,
}

/// Why code cannot be made ready to deploy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    /// The code is for ZKsync's own virtual machine.
    #[error(
        "this bytecode was made by zksolc for ZKsync's EraVM and cannot run on an EVM; compile the contract with solc"
    )]
    EraVm,
    /// These libraries were given no address.
    #[error("the bytecode needs a library's address for {}", .0.join(", "))]
    Missing(Vec<String>),
    /// An address was given for a library that the code does not use.
    #[error("the bytecode uses no library named `{name}`; it uses {}", in_use(.libraries))]
    #[non_exhaustive]
    Unknown {
        /// The name given.
        name: String,
        /// The libraries that it does use.
        libraries: Vec<String>,
    },
    /// A name fits several libraries.
    #[error("`{name}` could be any of the libraries {}; give its path too", .libraries.join(", "))]
    #[non_exhaustive]
    Ambiguous {
        /// The name given.
        name: String,
        /// The libraries that it fits.
        libraries: Vec<String>,
    },
    /// One library was given two addresses.
    #[error("the library {0} was given two different addresses")]
    Conflict(String),
    /// An old compiler cut the names of these libraries to the same placeholder.
    #[error("the libraries {} share one placeholder; compile with shorter paths or to standard JSON", .0.join(" and "))]
    SharedPlaceholder(Vec<String>),
}

impl Bytecode {
    /// The libraries whose addresses are needed: `path:Name`, or `$hash$` where the file has no name.
    pub fn libraries(&self) -> impl Iterator<Item = &str> {
        self.libraries.iter().map(Library::name)
    }

    /// Whether the code is for ZKsync's EraVM, and so cannot be deployed on an EVM.
    pub fn is_eravm(&self) -> bool {
        self.is_eravm
    }

    /// The version of zksolc that made the code, if the file records it.
    pub fn zk_version(&self) -> Option<&str> {
        self.zk_version.as_deref()
    }

    /// The contracts that EraVM code can create: each one's bytecode hash and `path:Name`.
    pub fn factory_deps(&self) -> impl Iterator<Item = (&str, &str)> {
        self.factory_deps
            .iter()
            .map(|(hash, name)| (hash.as_str(), name.as_str()))
    }

    /// The code to deploy on an EVM. Each library is named as `Name` or `path:Name`.
    ///
    /// # Errors
    ///
    /// Fails if a library has no address, a name means no one library, or the code is ZKsync's.
    pub fn link(&self, addresses: &[(String, Address)]) -> Result<Bytes, LinkError> {
        if self.is_eravm {
            return Err(LinkError::EraVm);
        }
        if let Some(library) = self
            .libraries
            .iter()
            .find(|library| library.names.len() > 1)
        {
            return Err(LinkError::SharedPlaceholder(library.names.clone()));
        }
        let mut given = HashMap::new();
        for (name, address) in addresses {
            let library = self.library(name)?.name();
            if given
                .insert(library, address)
                .is_some_and(|earlier| earlier != address)
            {
                return Err(LinkError::Conflict(library.to_owned()));
            }
        }

        let mut code = self.code.clone();
        let mut missing = Vec::new();
        for library in &self.libraries {
            let Some(address) = given.get(library.name()) else {
                missing.push(library.name().to_owned());
                continue;
            };
            for &offset in &library.offsets {
                for (gap, byte) in code.iter_mut().skip(offset).zip(address.as_slice()) {
                    *gap = *byte;
                }
            }
        }
        if missing.is_empty() {
            Ok(code.into())
        } else {
            Err(LinkError::Missing(missing))
        }
    }

    fn library(&self, name: &str) -> Result<&Library, LinkError> {
        let fitting: Vec<_> = self
            .libraries
            .iter()
            .filter(|library| library.matches(name))
            .collect();
        let name = name.to_owned();
        match fitting[..] {
            [only] => Ok(only),
            [] => Err(LinkError::Unknown {
                name,
                libraries: self.libraries().map(str::to_owned).collect(),
            }),
            _ => Err(LinkError::Ambiguous {
                name,
                libraries: fitting
                    .iter()
                    .map(|library| library.name().to_owned())
                    .collect(),
            }),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.code.is_empty()
    }

    pub(crate) fn mark_eravm(
        &mut self,
        zk_version: Option<String>,
        factory_deps: BTreeMap<String, String>,
    ) {
        self.is_eravm = true;
        self.zk_version = zk_version;
        self.factory_deps = factory_deps;
    }

    /// Names the gaps from the compiler's link references, which part even a shared placeholder.
    pub(crate) fn name_by_offset(&mut self, names: &BTreeMap<usize, String>) {
        let mut named = Vec::new();
        for library in &self.libraries {
            let mut offsets_by_name: BTreeMap<_, Vec<usize>> = BTreeMap::new();
            for &offset in &library.offsets {
                offsets_by_name
                    .entry(names.get(&offset))
                    .or_default()
                    .push(offset);
            }
            named.extend(offsets_by_name.into_iter().map(|(name, offsets)| Library {
                placeholder: library.placeholder.clone(),
                names: Vec::from_iter(name.cloned()),
                offsets,
            }));
        }
        self.libraries = named;
    }

    /// Names the gaps that are still nameless after the contracts whose placeholders they hold.
    pub(crate) fn name_by_placeholder(&mut self, contracts: impl Iterator<Item = String>) {
        let mut names: HashMap<String, Vec<String>> = HashMap::new();
        for contract in contracts {
            for placeholder in library::placeholders(&contract) {
                names.entry(placeholder).or_default().push(contract.clone());
            }
        }
        for library in self
            .libraries
            .iter_mut()
            .filter(|library| library.names.is_empty())
        {
            library.names = names.remove(&library.placeholder).unwrap_or_default();
        }
    }
}

/// Reads hex with or without `0x`, and with solc's placeholders of any age.
impl FromStr for Bytecode {
    type Err = BytecodeError;

    fn from_str(text: &str) -> Result<Self, BytecodeError> {
        let text = text.trim();
        let mut rest = text.strip_prefix("0x").unwrap_or(text).as_bytes();
        let mut code = Vec::with_capacity(rest.len() / 2);
        let mut gaps: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        while !rest.is_empty() {
            let offset = code.len();
            let fault = |expected| BytecodeError { offset, expected };
            if rest.starts_with(b"__") {
                let (placeholder, after) = rest
                    .split_at_checked(PLACEHOLDER_LENGTH)
                    .ok_or(fault("a library's placeholder of 40 characters"))?;
                gaps.entry(library::unpadded(placeholder))
                    .or_default()
                    .push(offset);
                code.extend_from_slice(Address::ZERO.as_slice());
                rest = after;
            } else {
                let (pair, after) = rest
                    .split_first_chunk()
                    .ok_or(fault("an even number of hex digits"))?;
                code.push(hex_byte(*pair).ok_or(fault("hex digits or a library's placeholder"))?);
                rest = after;
            }
        }
        // EraVM code is whole words and opens with a zero byte, at which an EVM would stop and
        // deploy nothing. Until it is linked, it is an ELF object.
        let is_eravm = code.starts_with(b"\x7fELF\x01")
            || (code.starts_with(&[0]) && code.len().is_multiple_of(32));
        let libraries = gaps.into_iter().map(|(placeholder, offsets)| Library {
            placeholder,
            names: Vec::new(),
            offsets,
        });
        Ok(Self {
            code,
            libraries: libraries.collect(),
            is_eravm,
            zk_version: None,
            factory_deps: BTreeMap::new(),
        })
    }
}

fn hex_byte(pair: [u8; 2]) -> Option<u8> {
    let [high, low] = pair.map(|digit| char::from(digit).to_digit(16));
    u8::try_from(high? << 4 | low?).ok()
}

fn in_use(libraries: &[String]) -> String {
    if libraries.is_empty() {
        "none".to_owned()
    } else {
        libraries.join(", ")
    }
}
