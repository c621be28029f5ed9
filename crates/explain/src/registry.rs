//! Which contract is at which address.

use std::cell::{Cell, LazyCell, OnceCell, RefCell};
use std::collections::HashMap;
use std::fmt;
use std::iter::{once, once_with};
use std::rc::Rc;

use abide_abi::Function;
use abide_artifact::Artifact;
use abide_primitives::{Address, Selector};

use crate::contract::Contract;
use crate::nested;

/// The most implementations that are followed from one proxy.
const MAX_IMPLEMENTATIONS: usize = 64;

type Loaded = Option<Rc<Contract>>;
type Entry<'a> = LazyCell<Loaded, Box<dyn FnOnce() -> Loaded + 'a>>;
type Lookup<'a> = dyn Fn(Address) -> Option<Artifact> + 'a;

/// Answers "what is at this address?" with a name, an ABI, NatSpec and a storage layout.
///
/// It asks, in order: the subject, the contracts that were added, their proxies' implementations,
/// and the look-up if there is one. What it finds so is a fact. Failing that, whatever fits by
/// selector alone is a guess, and is marked as one. A contract is loaded when it is first needed.
///
/// ```
/// use abide_artifact::Artifact;
/// use abide_explain::{Call, Registry};
/// use abide_primitives::Address;
///
/// let usd = Address::repeat_byte(1);
/// let mut registry = Registry::new();
/// registry.add_name(usd, "usd");
/// registry.add_contract(usd, || Artifact::builtin("erc20"));
///
/// let call = registry.decode(Call::new(usd, [0x18, 0x16, 0x0d, 0xdd]));
/// let decoded = call.decoded.unwrap();
/// assert_eq!((decoded.name.as_str(), decoded.guessed), ("totalSupply", false));
/// ```
#[derive(Default)]
pub struct Registry<'a> {
    subject: Loaded,
    subject_address: Cell<Option<Address>>,
    entries: Vec<Entry<'a>>,
    /// The entries' indexes.
    by_address: HashMap<Address, Vec<usize>>,
    names: HashMap<Address, String>,
    /// For each proxy, the latest first.
    implementations: RefCell<HashMap<Address, Vec<Address>>>,
    lookup: Option<Box<Lookup<'a>>>,
    looked_up: RefCell<HashMap<Address, Loaded>>,
    standards: OnceCell<Vec<Rc<Contract>>>,
    #[cfg(feature = "chain")]
    pub(crate) cache: RefCell<crate::explainer::Cache>,
}

impl<'a> Registry<'a> {
    /// Returns a registry that knows only the standards.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the contract that a transaction goes to, or with no `address`, the one that it deploys.
    pub fn set_subject(&mut self, address: Option<Address>, artifact: Artifact) {
        self.subject = Some(Rc::new(Contract::new(artifact)));
        self.subject_address.set(address);
    }

    /// Adds a contract, which `load` gives when it is first needed. One with no address serves
    /// only for guesses.
    pub fn add_contract(
        &mut self,
        address: impl Into<Option<Address>>,
        load: impl FnOnce() -> Option<Artifact> + 'a,
    ) {
        let index = self.entries.len();
        if let Some(address) = address.into() {
            self.by_address.entry(address).or_default().push(index);
        }
        let load = || load().map(Contract::new).map(Rc::new);
        self.entries.push(LazyCell::new(Box::new(load)));
    }

    /// Names an address, unless it has a name. A name is shown as the user's own word, so give
    /// none that a stranger chose.
    pub fn add_name(&mut self, address: Address, name: impl Into<String>) {
        self.names.entry(address).or_insert_with(|| name.into());
    }

    /// Sets what describes an address that nothing else does. It is asked once for each.
    pub fn set_lookup(&mut self, lookup: impl Fn(Address) -> Option<Artifact> + 'a) {
        self.lookup = Some(Box::new(lookup));
    }

    /// Records that `proxy` runs the code at `implementation`. An `Explainer` finds these itself.
    pub fn add_proxy(&self, proxy: Address, implementation: Address) {
        let mut all = self.implementations.borrow_mut();
        let known = all.entry(proxy).or_default();
        known.retain(|&other| other != implementation);
        known.insert(0, implementation);
        known.truncate(MAX_IMPLEMENTATIONS);
    }

    /// Returns the name that was given to an address.
    pub fn name(&self, address: Address) -> Option<&str> {
        self.names.get(&address).map(String::as_str)
    }

    /// Returns a function that has this selector in a standard or a known contract. It is a guess.
    pub fn guess_function(&self, selector: Selector) -> Option<Function> {
        self.guesses().find_map(|contract| {
            let mut functions = contract.artifact.interface().functions();
            functions
                .find(|function| function.selector() == selector)
                .cloned()
        })
    }

    /// Writes an address whole, followed by its name.
    pub fn label(&self, address: Address) -> String {
        match self.name(address) {
            Some(name) => format!("{address} ({name})"),
            None => address.to_string(),
        }
    }

    pub(crate) fn subject(&self) -> Option<&Rc<Contract>> {
        self.subject.as_ref()
    }

    /// The contracts that are known to describe `address`. Where that is unknown, only a subject
    /// with no address does.
    pub(crate) fn at(
        &self,
        address: Option<Address>,
    ) -> impl Iterator<Item = Rc<Contract>> + use<'_, 'a> {
        let subject = self
            .subject
            .clone()
            .filter(|_| address.is_none() && self.subject_address.get().is_none());
        let chain: Vec<Address> = address.into_iter().flat_map(|a| self.behind(a)).collect();
        let looked_up = chain
            .clone()
            .into_iter()
            .filter_map(|one| self.look_up(one));
        let added = chain.into_iter().flat_map(|one| self.added_at(one));
        subject.into_iter().chain(added).chain(looked_up)
    }

    /// The contracts that describe the code at `address` itself.
    pub(crate) fn code_at(
        &self,
        address: Address,
    ) -> impl Iterator<Item = Rc<Contract>> + use<'_, 'a> {
        self.added_at(address)
            .chain(once_with(move || self.look_up(address)).flatten())
    }

    /// The contracts to guess by: the subject, the standards, and only then the others, which may
    /// have to be loaded.
    pub(crate) fn guesses(&self) -> impl Iterator<Item = Rc<Contract>> + use<'_, 'a> {
        let standards = once_with(|| self.standards.get_or_init(standards))
            .flatten()
            .cloned();
        let all = (0..self.entries.len()).filter_map(|index| self.entry(index));
        self.subject.clone().into_iter().chain(standards).chain(all)
    }

    /// `address`, and then the implementations behind it.
    pub(crate) fn behind(&self, address: Address) -> Vec<Address> {
        let (implementations, mut chain) = (self.implementations.borrow(), vec![address]);
        for index in 0..MAX_IMPLEMENTATIONS {
            let Some(proxy) = chain.get(index) else { break };
            for next in implementations.get(proxy).into_iter().flatten() {
                if !chain.contains(next) {
                    chain.push(*next);
                }
            }
        }
        chain
    }

    fn added_at(&self, address: Address) -> impl Iterator<Item = Rc<Contract>> + use<'_, 'a> {
        let subject = self
            .subject
            .clone()
            .filter(|_| self.subject_address.get() == Some(address));
        let entries = self.by_address.get(&address).into_iter().flatten();
        subject
            .into_iter()
            .chain(entries.filter_map(|&index| self.entry(index)))
    }

    fn entry(&self, index: usize) -> Loaded {
        (**self.entries.get(index)?).clone()
    }

    fn look_up(&self, address: Address) -> Loaded {
        let lookup = self.lookup.as_ref()?;
        if let Some(known) = self.looked_up.borrow().get(&address) {
            return known.clone();
        }
        let found = lookup(address).map(Contract::new).map(Rc::new);
        self.looked_up.borrow_mut().insert(address, found.clone());
        found
    }
}

#[cfg(feature = "chain")]
impl Registry<'_> {
    pub(crate) fn subject_address(&self) -> Option<Address> {
        self.subject_address.get()
    }

    /// Gives a subject that is being deployed its address.
    pub(crate) fn place_subject(&self, address: Option<Address>) {
        self.subject_address.set(address);
    }

    /// Records the code that an account has delegated to, in place of any that it ran before.
    pub(crate) fn set_delegate(&self, account: Address, delegate: Address) {
        let mut all = self.implementations.borrow_mut();
        all.insert(account, vec![delegate]);
    }

    /// Whether learning a proxy's implementation could name anything.
    pub(crate) fn knows_addresses(&self) -> bool {
        !self.by_address.is_empty() || self.lookup.is_some()
    }

    /// The addresses of the contracts that were added, in order.
    pub(crate) fn addresses(&self) -> Vec<Address> {
        let mut added: Vec<_> = self
            .by_address
            .iter()
            .map(|(a, indexes)| (indexes, *a))
            .collect();
        added.sort_unstable();
        added.into_iter().map(|(_, address)| address).collect()
    }
}

fn standards() -> Vec<Rc<Contract>> {
    let tokens = Artifact::BUILTINS
        .iter()
        .filter_map(|name| Artifact::builtin(name));
    let common = include_str!("standard.abi").parse().into_iter();
    let common = common.map(|interface| Artifact::new("a common contract", interface));
    let wrappers = once(Artifact::new("a common contract", nested::interface()));
    let safe = once(Artifact::new(
        "a Safe",
        abide_safe::contract::interface().clone(),
    ));
    tokens
        .chain(common)
        .chain(safe)
        .chain(wrappers)
        .map(Contract::new)
        .map(Rc::new)
        .collect()
}

impl fmt::Debug for Registry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registry")
            .field("names", &self.names)
            .finish_non_exhaustive()
    }
}
