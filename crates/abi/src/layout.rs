//! Where a contract keeps its variables.

mod json;
mod storage_type;
mod upgrade;

use std::collections::BTreeMap;

use abide_primitives::{U256, keccak256};

pub use storage_type::{StorageKind, StorageType};
pub use upgrade::{ConflictKind, LayoutComparison, LayoutConflict, StoragePosition, Unchecked};

/// A contract's state variables and their types.
///
/// Its JSON is exactly solc's `storageLayout`, so enum members' names, transient variables and
/// namespaces are no part of that. Types refer to each other by id, and may do so in a cycle.
///
/// ```
/// use abide_abi::{StorageKind, StorageLayout};
///
/// let layout: StorageLayout = serde_json::from_str(r#"{
///     "storage": [{ "label": "open", "slot": "3", "offset": 20, "type": "t_bool" }],
///     "types": { "t_bool": { "encoding": "inplace", "label": "bool", "numberOfBytes": "1" } }
/// }"#)?;
/// let open = &layout.variables()[0];
/// assert_eq!((open.name(), open.offset()), ("open", 20));
/// assert_eq!(layout.ty(open.type_id()).unwrap().kind(), &StorageKind::Value);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StorageLayout {
    variables: Vec<StorageVariable>,
    types: BTreeMap<String, StorageType>,
    transient: Option<Box<StorageLayout>>,
    namespaces: Vec<StorageNamespace>,
    /// Whether `namespaces` is complete even when empty. A compiler's JSON leaves them out.
    has_all_namespaces: bool,
}

impl StorageLayout {
    /// A layout of these variables, with every type that they reach, by id.
    pub fn new(
        variables: Vec<StorageVariable>,
        types: impl IntoIterator<Item = (String, StorageType)>,
    ) -> Self {
        Self {
            variables,
            types: types.into_iter().collect(),
            ..Self::default()
        }
    }

    /// Adds the layout of the contract's transient storage.
    #[must_use]
    pub fn with_transient(mut self, transient: Self) -> Self {
        self.transient = Some(Box::new(transient));
        self
    }

    /// Adds a namespace.
    #[must_use]
    pub fn with_namespace(mut self, namespace: StorageNamespace) -> Self {
        self.namespaces.push(namespace);
        self
    }

    /// Adds all of the contract's namespaces, and so records that it has no others.
    #[must_use]
    pub fn with_all_namespaces(mut self, namespaces: Vec<StorageNamespace>) -> Self {
        self.namespaces.extend(namespaces);
        self.has_all_namespaces = true;
        self
    }

    /// The variables in order of position. Contracts of one hierarchy may each use the same name.
    pub fn variables(&self) -> &[StorageVariable] {
        &self.variables
    }

    /// The type with an id such as `t_uint256`. A layout read from JSON has all that it mentions.
    pub fn ty(&self, id: &str) -> Option<&StorageType> {
        self.types.get(id)
    }

    /// The layout of transient storage (EIP-1153), if it is known.
    pub fn transient(&self) -> Option<&Self> {
        self.transient.as_deref()
    }

    /// The structs that are kept at slots of their own.
    pub fn namespaces(&self) -> &[StorageNamespace] {
        &self.namespaces
    }

    fn lists_namespaces(&self) -> bool {
        self.has_all_namespaces || !self.namespaces.is_empty()
    }
}

/// A state variable, or a member of a struct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StorageVariable {
    name: String,
    slot: U256,
    offset: u8,
    type_id: String,
    contract: Option<String>,
    ast_id: Option<u64>,
    renamed_from: Option<String>,
    retyped_from: Option<String>,
}

impl StorageVariable {
    /// A variable that starts `offset` bytes from the low end of `slot`.
    pub fn new(
        name: impl Into<String>,
        slot: U256,
        offset: u8,
        type_id: impl Into<String>,
    ) -> Self {
        Self {
            name: name.into(),
            slot,
            offset,
            type_id: type_id.into(),
            contract: None,
            ast_id: None,
            renamed_from: None,
            retyped_from: None,
        }
    }

    /// Records the contract whose layout this is, as `path:Name`.
    #[must_use]
    pub fn with_contract(mut self, contract: impl Into<String>) -> Self {
        self.contract = Some(contract.into());
        self
    }

    /// Sets the id of the variable's declaration, which is `astId` in JSON.
    #[must_use]
    pub fn with_ast_id(mut self, ast_id: u64) -> Self {
        self.ast_id = Some(ast_id);
        self
    }

    /// Records the name and the type that `@custom:oz-renamed-from` and `@custom:oz-retyped-from`
    /// give it in the previous version.
    #[must_use]
    pub fn with_former(mut self, name: Option<&str>, ty: Option<&str>) -> Self {
        self.renamed_from = name.map(str::to_owned);
        self.retyped_from = ty.map(str::to_owned);
        self
    }

    fn renamed_from(&self) -> Option<&str> {
        self.renamed_from.as_deref()
    }

    fn retyped_from(&self) -> Option<&str> {
        self.retyped_from.as_deref()
    }

    /// The variable's name, which solc calls its label.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variable's first slot. A member's is counted from the start of its struct or namespace.
    pub fn slot(&self) -> U256 {
        self.slot
    }

    /// How many bytes lie between the low end of the slot and the value.
    pub fn offset(&self) -> u8 {
        self.offset
    }

    /// The id that [`StorageLayout::ty`] takes.
    pub fn type_id(&self) -> &str {
        &self.type_id
    }

    /// The contract whose layout this is, as `path:Name`.
    pub fn contract(&self) -> Option<&str> {
        self.contract.as_deref()
    }

    /// The id of its declaration, which is unique within one compilation.
    pub fn ast_id(&self) -> Option<u64> {
        self.ast_id
    }
}

/// A struct marked `@custom:storage-location`, which lives at a slot derived from its id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StorageNamespace {
    id: String,
    root: U256,
    layout: StorageLayout,
}

impl StorageNamespace {
    /// The ERC-7201 namespace `id`, given without `erc7201:`. Slots in `layout` count from its root.
    pub fn erc7201(id: impl Into<String>, layout: StorageLayout) -> Self {
        let id = id.into();
        let seed = U256::from_be_bytes(keccak256(&id).0).wrapping_sub(U256::ONE);
        let root = U256::from_be_bytes(keccak256(seed.to_be_bytes::<32>()).0) & !U256::from(0xff);
        Self { id, root, layout }
    }

    /// The namespace's id, such as `openzeppelin.storage.ERC20`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The slot at which the struct starts.
    pub fn root(&self) -> U256 {
        self.root
    }

    /// The struct's members, whose slots count from the root, and their types.
    pub fn layout(&self) -> &StorageLayout {
        &self.layout
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_is_that_of_the_example_in_erc_7201() {
        let root = StorageNamespace::erc7201("example.main", StorageLayout::default()).root();
        assert_eq!(
            format!("{root:x}"),
            "183a6125c38840424c4a85fa12bab2ab606c4b6d0e7cc73c0c06ba5300eab500"
        );
    }
}
