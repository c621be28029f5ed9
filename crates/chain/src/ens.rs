//! From an ENS name to its address.

use abide_abi::{Function, Reading, Value};
use abide_primitives::ens::{self, NameError};
use abide_primitives::{Address, address};

use crate::{BlockId, ChainError, Provider, Request};

/// ENSIP-10's interface, which is also the selector of its one function.
const WILDCARD: [u8; 4] = [0x90, 0x61, 0xb9, 0x23];
/// The error with which EIP-3668 sends a client to a web server.
const OFFCHAIN_LOOKUP: [u8; 4] = [0x55, 0x6f, 0x18, 0x30];

/// Why a name has no address.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EnsError {
    /// It is no valid name.
    #[error(transparent)]
    Name(#[from] NameError),
    /// Nothing answers at the registry's address.
    #[error("{0} cannot be resolved: this chain has no ENS registry")]
    NoRegistry(String),
    /// It has no resolver, or no address but zero.
    #[error("{0} does not resolve to an address")]
    Unresolved(String),
    /// Its resolver keeps its records on a web server, which is not asked.
    #[error("{0} is resolved off chain (EIP-3668), which is not supported; give its address")]
    Offchain(String),
    /// The chain failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

/// An ENS registry, which resolves names as ENSIP-10 has it, wildcards included.
#[derive(Clone, Debug)]
pub struct Ens {
    provider: Provider,
    registry: Address,
}

impl Ens {
    /// The registry's address on mainnet and its test networks.
    pub const REGISTRY: Address = address!("0x00000000000C2E074eC69A0dFb2997BA6C7d2e1e");

    /// The registry at an address, usually [`REGISTRY`](Self::REGISTRY).
    pub fn new(provider: Provider, registry: Address) -> Self {
        Self { provider, registry }
    }

    /// The address of a name, which is never zero.
    pub fn resolve(&self, name: &str) -> Result<Address, EnsError> {
        let name = ens::normalize(name)?;
        let unresolved = || EnsError::Unresolved(name.clone());
        let (resolver, is_own) = self.resolver(&name)?.ok_or_else(unresolved)?;
        let (addr, node) = (
            function("addr(bytes32)(address)")?,
            [ens::namehash(&name)?.into()],
        );
        let supports = function("supportsInterface(bytes4)(bool)")?;
        let wildcard = [Value::Bytes(WILDCARD.into())];
        let address = if self.ask(resolver, &supports, &wildcard, &name)? == Some(true.into()) {
            let question = [
                ens::dns_encode(&name)?,
                addr.encode_call(&node).unwrap_or_default(),
            ]
            .map(Value::Bytes);
            let answer = self.ask(
                resolver,
                &function("resolve(bytes,bytes)(bytes)")?,
                &question,
                &name,
            )?;
            answer.and_then(|answer| only_result(&addr, answer.as_bytes()?))
        } else if is_own {
            self.ask(resolver, &addr, &node, &name)?
        } else {
            None
        };
        address
            .and_then(|address| address.as_address())
            .filter(|address| !address.is_zero())
            .ok_or_else(unresolved)
    }

    /// The resolver of the name or of its nearest parent, and whether it is the name's own.
    fn resolver(&self, name: &str) -> Result<Option<(Address, bool)>, EnsError> {
        let getter = function("resolver(bytes32)(address)")?;
        for suffix in std::iter::successors(Some(name), |name| Some(name.split_once('.')?.1)) {
            let answer = self.ask(
                self.registry,
                &getter,
                &[ens::namehash(suffix)?.into()],
                name,
            )?;
            let resolver = answer.and_then(|answer| answer.as_address());
            let resolver = resolver.ok_or_else(|| EnsError::NoRegistry(name.to_owned()))?;
            if !resolver.is_zero() {
                return Ok(Some((resolver, suffix == name)));
            }
        }
        Ok(None)
    }

    /// A function's one result; `None` if it reverts or returns something else.
    fn ask(
        &self,
        to: Address,
        function: &Function,
        arguments: &[Value],
        name: &str,
    ) -> Result<Option<Value>, EnsError> {
        let data = function
            .encode_call(arguments)
            .map_err(|error| ChainError::Request(error.to_string()))?;
        match self
            .provider
            .call(&Request::call(to, data), BlockId::Latest)
        {
            Ok(data) => Ok(only_result(function, &data)),
            Err(ChainError::Reverted { data, .. }) if data.starts_with(&OFFCHAIN_LOOKUP) => {
                Err(EnsError::Offchain(name.to_owned()))
            }
            Err(ChainError::Reverted { .. }) => Ok(None),
            Err(other) => Err(other.into()),
        }
    }
}

fn function(signature: &str) -> Result<Function, ChainError> {
    signature
        .parse()
        .map_err(|error: abide_abi::ParseError| ChainError::Request(error.to_string()))
}

fn only_result(function: &Function, data: &[u8]) -> Option<Value> {
    function
        .decode_result(data, Reading::Strict)
        .ok()?
        .into_vec()
        .pop()
}
