//! What stands behind an EIP-1967 proxy.

use abide_primitives::{Address, B256, U256, keccak256};

use crate::{BlockId, ChainError, Provider, Request};

/// A slot that EIP-1967 sets aside in a proxy.
///
/// It serves abide's own crates, and is no part of the API.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProxySlot {
    /// The contract whose code the proxy runs.
    Implementation,
    /// The contract that says which that is.
    Beacon,
    /// Who may change it.
    Admin,
}

impl ProxySlot {
    /// The one at `slot`, if it is one of them.
    pub fn at(slot: U256) -> Option<Self> {
        [Self::Implementation, Self::Beacon, Self::Admin]
            .into_iter()
            .find(|known| known.slot() == slot)
    }

    /// Its name in the standard, such as `eip1967.proxy.admin`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Implementation => "eip1967.proxy.implementation",
            Self::Beacon => "eip1967.proxy.beacon",
            Self::Admin => "eip1967.proxy.admin",
        }
    }

    /// Where it is.
    pub fn slot(self) -> U256 {
        U256::from_be_bytes(keccak256(self.name()).0) - U256::ONE
    }
}

impl Provider {
    /// The contract whose code `proxy` runs, by EIP-1967's slot or its beacon; `None` if it is no
    /// such proxy.
    pub fn implementation(
        &self,
        proxy: Address,
        block: BlockId,
    ) -> Result<Option<Address>, ChainError> {
        let address =
            |word: B256| Some(Address::from_word(word)).filter(|address| !address.is_zero());
        let stored = |slot: ProxySlot| self.storage(proxy, slot.slot(), block).map(address);
        if let Some(implementation) = stored(ProxySlot::Implementation)? {
            return Ok(Some(implementation));
        }
        let Some(beacon) = stored(ProxySlot::Beacon)? else {
            return Ok(None);
        };
        let answer = self.call(
            &Request::call(beacon, keccak256("implementation()")[..4].to_vec()),
            block,
        )?;
        Ok(B256::try_from(answer.as_ref()).ok().and_then(address))
    }
}
