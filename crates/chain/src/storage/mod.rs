//! A contract's storage, by the names in its layout.

#[cfg(feature = "evm")]
mod naming;
mod path;
mod place;
mod reading;
mod writing;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use abide_abi::{Param, Resolver, StorageLayout, Value, ValueError};
use abide_primitives::{Address, B256, U256};
#[cfg(feature = "evm")]
pub use naming::Change;
#[cfg(feature = "evm")]
pub(crate) use naming::name_changes;
pub use place::Place;

use crate::{BlockId, ChainError, Provider};

/// Why storage cannot be read by name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StorageError {
    /// The path leads nowhere.
    #[error("{0}")]
    Path(String),
    /// A key or an index is not a value of its type.
    #[error(transparent)]
    Key(#[from] ValueError),
    /// The layout is damaged, or is not that of the contract.
    #[error("the storage layout does not fit: {0}")]
    Layout(String),
    /// The chain failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

type Result<T> = std::result::Result<T, StorageError>;

/// What a [`Place`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stored {
    /// A value, with a parameter that can write it as text or JSON. One whose type the layout does
    /// not tell, such as a user-defined value type in solc's JSON, is its raw bytes.
    Value(Param, Value),
    /// The start of a string or of bytes too long to read whole, and their whole length.
    Start(Vec<u8>, U256),
    /// A struct's members, by name.
    Struct(Vec<(String, Stored)>),
    /// An array's items, of which there may be more, and its whole length.
    Array(Vec<Stored>, U256),
    /// A mapping. Nothing records which keys it has.
    Mapping,
}

/// The storage of one contract at one block.
///
/// ```no_run
/// # fn show(provider: abide_chain::Provider, token: abide_primitives::Address, layout: abide_abi::StorageLayout) -> Result<(), Box<dyn std::error::Error>> {
/// let storage = abide_chain::Storage::new(provider, token, &layout, Default::default())?;
/// let place = storage.locate("orders[0].note", &())?;
/// println!("{:?}", storage.read(&place, 32)?);
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Storage<'a> {
    provider: Provider,
    address: Address,
    layout: &'a StorageLayout,
    block: BlockId,
    words: RefCell<HashMap<U256, B256>>,
}

impl<'a> Storage<'a> {
    /// The storage of `address`. A block that moves is pinned, so that all that is read agrees.
    pub fn new(
        provider: Provider,
        address: Address,
        layout: &'a StorageLayout,
        block: BlockId,
    ) -> Result<Self> {
        let block = match block {
            BlockId::Number(_) | BlockId::Hash(_) | BlockId::Pending => block,
            moving => provider
                .block(moving)?
                .map_or(moving, |block| block.number.into()),
        };
        Ok(Self {
            provider,
            address,
            layout,
            block,
            words: RefCell::default(),
        })
    }

    /// Every state variable, then those of ERC-7201 namespaces.
    pub fn variables(&self) -> Result<Vec<Place<'a>>> {
        place::roots(self.layout)
    }

    /// Follows a path such as `owner`, `balanceOf[0x…]`, `orders[0].note` or `orders.length`.
    /// Keys are read as [`Param::parse_value`] reads them.
    ///
    /// # Errors
    ///
    /// Fails if the path names no variable or member, a key or index does not fit, or the node
    /// fails.
    pub fn locate(&self, path: &str, resolver: &dyn Resolver) -> Result<Place<'a>> {
        path::follow(self.layout, path, resolver, &|slot| self.word(slot))
    }

    /// Reads a place, with at most `most` items of each array and `128 * most` words of each string.
    pub fn read(&self, place: &Place<'a>, most: usize) -> Result<Stored> {
        self.settle(|words| reading::Reader::new(words, most).read(place, 0))
    }

    /// Reads many places as [`read`](Self::read) does, in as few round trips as the deepest takes.
    ///
    /// # Errors
    ///
    /// Fails as [`read`](Self::read) does.
    pub fn read_all(&self, places: &[Place<'a>], most: usize) -> Result<Vec<Stored>> {
        self.settle(|words| {
            let read = |place| reading::Reader::new(words, most).read(place, 0);
            places.iter().map(read).collect()
        })
    }

    /// Runs `read` with zero for each word that is not held, fetches those together, and repeats.
    /// Zero makes every array and string empty, so no word is fetched that is not needed.
    fn settle<T>(&self, read: impl Fn(&Words<'_>) -> Result<T>) -> Result<T> {
        loop {
            let missed = RefCell::new(BTreeSet::new());
            let result = read(&|slot| {
                let held = self.words.borrow().get(&slot).copied();
                missed.borrow_mut().extend(held.is_none().then_some(slot));
                Ok(held.unwrap_or_default())
            });
            let missed = missed.into_inner();
            if missed.is_empty() {
                return result;
            }
            let slots: Vec<_> = missed.iter().map(|&slot| (self.address, slot)).collect();
            let words = self.provider.storage_batch(&slots, self.block)?;
            self.words
                .borrow_mut()
                .extend(missed.into_iter().zip(words));
        }
    }

    fn word(&self, slot: U256) -> Result<B256> {
        if let Some(word) = self.words.borrow().get(&slot) {
            return Ok(*word);
        }
        let word = self.provider.storage(self.address, slot, self.block)?;
        self.words.borrow_mut().insert(slot, word);
        Ok(word)
    }
}

/// Where words come from.
pub(crate) type Words<'a> = dyn Fn(U256) -> Result<B256> + 'a;

/// The deepest nesting of structs, arrays and mappings.
const MAX_DEPTH: usize = 64;
