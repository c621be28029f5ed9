//! From an ENS name to its address.

mod offchain;

use abide_abi::{Function, Reading, Value};
use abide_primitives::ens::{self, NameError};
use abide_primitives::{Address, Bytes, address};
use offchain::{Call, CallError};

use crate::{ChainError, Provider};

/// ENSIP-10's interface, which is also the selector of its one function.
const WILDCARD: [u8; 4] = [0x90, 0x61, 0xb9, 0x23];
/// The proxy of ENSIP-23's Universal Resolver, on mainnet and its test networks.
const UNIVERSAL_RESOLVER: Address = address!("0xeEeEEEeE14D718C2B47D9923Deab1335E144EeEe");
/// The bit with which ENSIP-11 makes a coin type of a chain id.
const EVM_COIN: u64 = 0x8000_0000;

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
    /// It has no address for the chain with this id. Its mainnet address is no stand-in, since a
    /// contract account may not exist elsewhere.
    #[error("{name} has no address for chain {chain_id}")]
    #[non_exhaustive]
    #[allow(missing_docs, reason = "the fields are described with their variant")]
    NotOnChain { name: String, chain_id: u64 },
    /// The name's resolver keeps its records on a web server, and does not say on which.
    #[error("{0} is resolved off chain (EIP-3668), and its resolver names no gateway")]
    Offchain(String),
    /// The name's records are on a web server, which failed or may not be asked.
    #[error("the off-chain lookup of {name} failed: {cause}")]
    #[non_exhaustive]
    #[allow(missing_docs, reason = "the fields are described with their variant")]
    Gateway { name: String, cause: String },
    /// The chain failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

/// Resolves ENS names: through the Universal Resolver (ENSIP-23), or where that has no code,
/// through the registry (ENSIP-10).
///
/// Off-chain lookups (EIP-3668) are followed. A gateway must be public and use HTTPS, unless the
/// provider was [connected](Provider::connect) to a loopback address.
///
/// ```no_run
/// use abide_chain::{Ens, Provider};
///
/// let ens = Ens::new(Provider::connect("https://mainnet.example")?, Ens::REGISTRY);
/// let on_mainnet = ens.resolve("vitalik.eth")?;
/// let on_base = ens.resolve_on("vitalik.eth", 8453)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ens {
    provider: Provider,
    registry: Address,
}

impl Ens {
    /// The registry's address on mainnet and its test networks.
    pub const REGISTRY: Address = address!("0x00000000000C2E074eC69A0dFb2997BA6C7d2e1e");

    /// The registry at an address, usually [`REGISTRY`](Self::REGISTRY). The Universal Resolver
    /// serves only that one.
    pub fn new(provider: Provider, registry: Address) -> Self {
        Self { provider, registry }
    }

    /// The address of a name on the provider's own chain, which is never zero.
    ///
    /// # Errors
    ///
    /// If the name is not valid or has no address, or the node or a gateway fails.
    pub fn resolve(&self, name: &str) -> Result<Address, EnsError> {
        let name = ens::normalize(name)?;
        let addr = function("addr(bytes32)(address)")?;
        let record = self.record(&name, &addr, &[ens::namehash(&name)?.into()])?;
        let address = record.and_then(|address| address.as_address());
        address
            .filter(|address| !address.is_zero())
            .ok_or(EnsError::Unresolved(name))
    }

    /// The address that a name has on another chain (ENSIP-11), which is never zero.
    ///
    /// # Errors
    ///
    /// As for [`resolve`](Self::resolve). A name with only a mainnet address has none elsewhere.
    pub fn resolve_on(&self, name: &str, chain_id: u64) -> Result<Address, EnsError> {
        if chain_id == 1 {
            return self.resolve(name);
        }
        let name = ens::normalize(name)?;
        let mut record = None;
        // A larger id has no coin type, and would be taken for another chain's.
        if chain_id < EVM_COIN {
            let arguments = [ens::namehash(&name)?.into(), (EVM_COIN | chain_id).into()];
            record = self.record(
                &name,
                &function("addr(bytes32,uint256)(bytes)")?,
                &arguments,
            )?;
        }
        let address = record.and_then(|bytes| Address::try_from(bytes.as_bytes()?).ok());
        address
            .filter(|address| !address.is_zero())
            .ok_or(EnsError::NotOnChain { name, chain_id })
    }

    /// What the name's resolver gives for `getter`.
    fn record(
        &self,
        name: &str,
        getter: &Function,
        arguments: &[Value],
    ) -> Result<Option<Value>, EnsError> {
        let question = [ens::dns_encode(name)?, encode(getter, arguments)?].map(Value::Bytes);
        let unwrap = |answer: Option<Value>| first_result(getter, answer?.as_bytes()?);
        if self.registry == Self::REGISTRY {
            let universal = function("resolve(bytes,bytes)(bytes,address)")?;
            match self.call(UNIVERSAL_RESOLVER, &universal, &question, name)? {
                // Only an address with no code returns nothing.
                Some(data) if data.is_empty() => {}
                // Its refusal is final: the registry could give an address that is out of date.
                data => {
                    return Ok(unwrap(
                        data.and_then(|data| first_result(&universal, &data)),
                    ));
                }
            }
        }
        let Some((resolver, is_own)) = self.resolver(name)? else {
            return Ok(None);
        };
        let supports = function("supportsInterface(bytes4)(bool)")?;
        let wildcard = [Value::Bytes(WILDCARD.into())];
        if self.ask(resolver, &supports, &wildcard, name)? == Some(true.into()) {
            let resolve = function("resolve(bytes,bytes)(bytes)")?;
            Ok(unwrap(self.ask(resolver, &resolve, &question, name)?))
        } else if is_own {
            self.ask(resolver, getter, arguments, name)
        } else {
            Ok(None)
        }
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
        let data = self.call(to, function, arguments, name)?;
        Ok(data.and_then(|data| first_result(function, &data)))
    }

    /// What a function returns, after any off-chain lookups; `None` if it reverts.
    fn call(
        &self,
        to: Address,
        function: &Function,
        arguments: &[Value],
        name: &str,
    ) -> Result<Option<Bytes>, EnsError> {
        let name = name.to_owned();
        match Call::run(&self.provider, to, encode(function, arguments)?.into()) {
            Ok(data) => Ok(Some(data)),
            Err(CallError::Chain(ChainError::Reverted { .. })) => Ok(None),
            Err(CallError::Chain(other)) => Err(other.into()),
            Err(CallError::NoGateway) => Err(EnsError::Offchain(name)),
            Err(CallError::Lookup(cause)) => Err(EnsError::Gateway { name, cause }),
        }
    }
}

fn encode(function: &Function, arguments: &[Value]) -> Result<Vec<u8>, ChainError> {
    let encoded = function.encode_call(arguments);
    encoded.map_err(|error| ChainError::Request(error.to_string()))
}

fn function(signature: &str) -> Result<Function, ChainError> {
    signature
        .parse()
        .map_err(|error: abide_abi::ParseError| ChainError::Request(error.to_string()))
}

fn first_result(function: &Function, data: &[u8]) -> Option<Value> {
    function
        .decode_result(data, Reading::Strict)
        .ok()?
        .into_vec()
        .into_iter()
        .next()
}
