//! All that is known of one contract.

use std::collections::BTreeMap;
use std::sync::Arc;

use abide_abi::{Interface, NatSpec, StorageLayout};
use abide_primitives::Address;

use crate::related::Related;
use crate::source::Source;
use crate::{Bytecode, Caveat};

/// A contract's ABI, with whatever else its file gave: documentation, layout, code and addresses.
#[derive(Clone, Debug)]
pub struct Artifact {
    name: String,
    pub(crate) interface: Interface,
    natspec: NatSpec,
    /// The source whose NatSpec stands for that, until it is changed.
    pub(crate) documented_in: Option<Arc<Source>>,
    pub(crate) source_path: Option<String>,
    pub(crate) storage_layout: Option<StorageLayout>,
    pub(crate) bytecode: Option<Bytecode>,
    pub(crate) addresses: BTreeMap<u64, Address>,
    pub(crate) related: Arc<Related>,
    pub(crate) source: Option<Arc<Source>>,
    pub(crate) caveats: Vec<Caveat>,
}

impl Artifact {
    /// Creates an artifact that has only an ABI.
    pub fn new(name: impl Into<String>, interface: Interface) -> Self {
        Self {
            name: name.into(),
            interface,
            natspec: NatSpec::default(),
            documented_in: None,
            source_path: None,
            storage_layout: None,
            bytecode: None,
            addresses: BTreeMap::new(),
            related: Arc::default(),
            source: None,
            caveats: Vec::new(),
        }
    }

    /// Sets the documentation.
    #[must_use]
    pub fn with_natspec(mut self, natspec: NatSpec) -> Self {
        (self.natspec, self.documented_in) = (natspec, None);
        self
    }

    /// Sets the storage layout.
    #[must_use]
    pub fn with_storage_layout(mut self, layout: StorageLayout) -> Self {
        self.storage_layout = Some(layout);
        self
    }

    /// Sets the creation code. Empty code, which an abstract contract has, counts as none.
    #[must_use]
    pub fn with_bytecode(mut self, bytecode: Bytecode) -> Self {
        self.bytecode = (!bytecode.is_empty()).then_some(bytecode);
        self
    }

    /// Records where the contract is deployed on one chain.
    #[must_use]
    pub fn with_address(mut self, chain_id: u64, address: Address) -> Self {
        self.addresses.insert(chain_id, address);
        self
    }

    /// Sets the errors and events that the contract may surface without declaring them.
    #[must_use]
    pub(crate) fn with_related(mut self, related: Interface) -> Self {
        self.related = Arc::new(Related::known(related));
        self
    }

    /// Returns the contract's name, or its file's if the file does not record one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the source unit name that the compiler had for the contract, if the file records it.
    pub fn source_path(&self) -> Option<&str> {
        self.source_path.as_deref()
    }

    /// Returns the ABI. For source, it has only the errors and events that the contract declares or inherits.
    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    /// Returns the NatSpec, which is empty if the file has none.
    pub fn natspec(&self) -> &NatSpec {
        let source = self.documented_in.as_deref();
        source.map_or(&self.natspec, Source::natspec)
    }

    /// Returns the NatSpec for editing.
    pub fn natspec_mut(&mut self) -> &mut NatSpec {
        if let Some(source) = self.documented_in.take() {
            self.natspec = source.natspec().clone();
        }
        &mut self.natspec
    }

    /// Returns the storage layout, if the file has it.
    pub fn storage_layout(&self) -> Option<&StorageLayout> {
        self.storage_layout.as_ref()
    }

    /// Returns the creation code. An interface or an abstract contract has none, and nor has source:
    /// see [`Artifact::compile`].
    pub fn bytecode(&self) -> Option<&Bytecode> {
        self.bytecode.as_ref()
    }

    /// Returns the address that the file records for this chain.
    pub fn address(&self, chain_id: u64) -> Option<Address> {
        self.addresses.get(&chain_id).copied()
    }

    /// Returns every recorded address with its chain's id, in order of id.
    pub fn addresses(&self) -> impl Iterator<Item = (u64, Address)> {
        self.addresses
            .iter()
            .map(|(chain_id, address)| (*chain_id, *address))
    }

    /// Returns what was skipped or guessed in reading the file, for a person to be warned of.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    /// Returns the errors and events of the file's other contracts, to decode what the ABI lacks.
    ///
    /// They are parsed when first asked for.
    pub fn related(&self) -> &Interface {
        self.related.interface()
    }
}
