//! The slots in which proxies keep their settings.

use std::sync::LazyLock;

use abide_primitives::{U256, keccak256};

/// What an address is to a proxy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProxyRole {
    /// The contract whose code the proxy runs.
    Implementation,
    /// The contract that says which that is.
    Beacon,
    /// Who may change it.
    Admin,
}

/// A slot that EIP-1967, or one of its forerunners, sets aside in a proxy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProxySlot {
    /// The contract whose code the proxy runs.
    Implementation,
    /// The contract that says which that is.
    Beacon,
    /// Who may change it.
    Admin,
    /// The implementation of a ZeppelinOS proxy, such as USDC.
    ZeppelinOsImplementation,
    /// The admin of a ZeppelinOS proxy.
    ZeppelinOsAdmin,
    /// The implementation under EIP-1822.
    Proxiable,
}

/// Every such slot, with its number.
pub(super) static ALL: LazyLock<[(ProxySlot, U256); 6]> = LazyLock::new(|| {
    [
        ProxySlot::Implementation,
        ProxySlot::Beacon,
        ProxySlot::Admin,
        ProxySlot::ZeppelinOsImplementation,
        ProxySlot::ZeppelinOsAdmin,
        ProxySlot::Proxiable,
    ]
    .map(|known| (known, known.slot()))
});

impl ProxySlot {
    /// Returns the one at `slot`, if it is one of them.
    pub fn at(slot: U256) -> Option<Self> {
        let found = ALL.iter().find(|(_, number)| *number == slot);
        found.map(|&(known, _)| known)
    }

    /// Returns its name in its standard, such as `eip1967.proxy.admin`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Implementation => "eip1967.proxy.implementation",
            Self::Beacon => "eip1967.proxy.beacon",
            Self::Admin => "eip1967.proxy.admin",
            Self::ZeppelinOsImplementation => "org.zeppelinos.proxy.implementation",
            Self::ZeppelinOsAdmin => "org.zeppelinos.proxy.admin",
            Self::Proxiable => "PROXIABLE",
        }
    }

    /// Returns what the address in it is to the proxy.
    pub fn role(self) -> ProxyRole {
        match self {
            Self::Beacon => ProxyRole::Beacon,
            Self::Admin | Self::ZeppelinOsAdmin => ProxyRole::Admin,
            _ => ProxyRole::Implementation,
        }
    }

    /// Returns the slot's number.
    pub fn slot(self) -> U256 {
        let is_eip1967 = matches!(self, Self::Implementation | Self::Beacon | Self::Admin);
        U256::from_be_bytes(keccak256(self.name()).0) - U256::from(is_eip1967)
    }
}
