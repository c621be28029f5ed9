//! A deployed contract, for programs.

use std::sync::Arc;

use abide_abi::{
    DecodeError, EncodeError, Function, Interface, LookupError, Reading, Revert, Value, Values,
};
use abide_primitives::{Address, B256, U256};
use abide_wallet::{Signer, Transaction};

use crate::{BlockId, ChainError, Pending, Provider, Request};

/// Why a contract's method did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ContractError {
    /// No one function is meant.
    #[error(transparent)]
    Lookup(#[from] LookupError),
    /// The arguments do not suit the function.
    #[error(transparent)]
    Encode(#[from] EncodeError),
    /// The result does not suit the function.
    #[error("cannot read the result: {0}")]
    Decode(#[from] DecodeError),
    /// The arguments suit none or several of these overloads.
    #[error("the arguments do not single out one of {}; give its signature", .0.join(", "))]
    Overloads(Vec<String>),
    /// The contract reverted.
    #[error("reverted: {0}")]
    Reverted(Box<Revert>),
    /// The deployment with this hash was mined, and failed.
    #[error("the deployment {0} was mined and reverted")]
    DeploymentFailed(B256),
    /// The address has no code on this chain.
    #[error("no contract is at {0} on this chain")]
    NoCode(Address),
    /// Ether was given to this function, which takes none.
    #[error("{0} is not payable")]
    NotPayable(String),
    /// A send needs a signer.
    #[error("the contract has no signer")]
    NoSigner,
    /// The chain failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

/// A contract at an address.
///
/// ```
/// use std::sync::Arc;
/// use abide_chain::{Contract, Embedded, Provider};
/// use abide_wallet::PrivateKey;
///
/// // Creation code for a contract that answers every call with 42.
/// let code = abide_primitives::hex::decode("0x67602a5f5260205ff35f5260086018f3")?;
/// let interface = "function answer() view returns (uint8)".parse()?;
/// let provider = Provider::new(Embedded::in_memory()?);
/// let signer = Arc::new(PrivateKey::dev(0).unwrap());
///
/// let oracle = Contract::deploy(interface, &code, &[], provider, signer)?;
/// assert_eq!(oracle.method("answer", &[])?.call()?[0], 42u8.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Contract {
    address: Address,
    interface: Arc<Interface>,
    provider: Provider,
    signer: Option<Arc<dyn Signer>>,
}

/// A function with its arguments, ready to be called, sent, estimated or populated.
#[derive(Clone, Debug)]
pub struct Method<'a> {
    contract: &'a Contract,
    function: &'a Function,
    request: Request,
    block: BlockId,
}

/// What a [`Method`]'s default action gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// The results of a `view` or `pure` function.
    Returned(Values),
    /// The transaction to any other.
    Sent(Box<Pending>),
}

impl Contract {
    /// The contract at `address`. With no signer it can only be called.
    pub fn new(address: Address, interface: Interface, provider: Provider) -> Self {
        Self {
            address,
            interface: Arc::new(interface),
            provider,
            signer: None,
        }
    }

    /// Deploys creation `code` with the constructor's `arguments`, and waits for it.
    ///
    /// # Errors
    ///
    /// Fails if the arguments do not suit the constructor, if it reverts, or as [`Provider::send`]
    /// and [`Pending::wait`] do. After [`ChainError::Unknown`] it may be deployed, so do not retry.
    pub fn deploy(
        interface: Interface,
        code: &[u8],
        arguments: &[Value],
        provider: Provider,
        signer: Arc<dyn Signer>,
    ) -> Result<Self, ContractError> {
        let data = interface
            .constructor()
            .cloned()
            .unwrap_or_default()
            .encode_deploy(code, arguments)?;
        let sent = provider.send(&Request::deploy(data), signer.as_ref());
        let receipt = sent.map_err(|error| explain(&interface, error))?.wait()?;
        let address = receipt
            .contract_address
            .ok_or(ContractError::DeploymentFailed(receipt.hash))?;
        Ok(Self::new(address, interface, provider).with_signer(signer))
    }

    /// Calls and sends from `signer`'s account.
    #[must_use]
    pub fn with_signer(mut self, signer: Arc<dyn Signer>) -> Self {
        self.signer = Some(signer);
        self
    }

    /// Returns the contract's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Returns the contract's ABI.
    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    /// Returns the provider that the contract is bound to.
    pub fn provider(&self) -> &Provider {
        &self.provider
    }

    /// A function by name, signature or selector. Of several with one name, the one is meant that
    /// the `arguments` suit by count and type.
    ///
    /// # Errors
    ///
    /// Fails if `key` means no function, or the arguments do not suit exactly one.
    pub fn method(&self, key: &str, arguments: &[Value]) -> Result<Method<'_>, ContractError> {
        let overloads = self.interface.overloads(key)?;
        let mut suited = overloads
            .iter()
            .filter_map(|f| Some((*f, f.encode_call(arguments).ok()?)));
        let (function, data) = match (overloads.as_slice(), suited.next(), suited.next()) {
            (_, Some(one), None) => one,
            ([only], ..) => (*only, only.encode_call(arguments)?),
            (all, ..) => {
                return Err(ContractError::Overloads(
                    all.iter().map(|f| f.signature().to_owned()).collect(),
                ));
            }
        };
        let mut request = Request::call(self.address, data);
        request.from = self.signer.as_ref().map(|signer| signer.address());
        Ok(Method {
            contract: self,
            function,
            request,
            block: BlockId::Latest,
        })
    }
}

impl Method<'_> {
    /// Sends `wei` along.
    #[must_use]
    pub fn with_value(mut self, wei: U256) -> Self {
        self.request.value = wei;
        self
    }

    /// Sets the block that a call reads.
    #[must_use]
    pub fn at_block(mut self, block: BlockId) -> Self {
        self.block = block;
        self
    }

    /// Changes the request's other fields, such as its sender, nonce or fees.
    #[must_use]
    pub fn with(mut self, change: impl FnOnce(&mut Request)) -> Self {
        change(&mut self.request);
        self
    }

    /// The function that was chosen.
    pub fn function(&self) -> &Function {
        self.function
    }

    /// The request as it stands, which is known without asking the chain.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The default action: calls a `view` or `pure` function, and sends any other.
    pub fn run(&self) -> Result<Outcome, ContractError> {
        match self.function.mutability().is_read() {
            true => self.call().map(Outcome::Returned),
            false => self.send().map(|pending| Outcome::Sent(Box::new(pending))),
        }
    }

    /// Calls it, whatever its mutability. A write that returns nothing has no results.
    ///
    /// # Errors
    ///
    /// [`ContractError::Reverted`] has the decoded reason. It also fails if the address has no
    /// code, ether is given to a function that takes none, the result does not decode, or the node
    /// fails.
    pub fn call(&self) -> Result<Values, ContractError> {
        self.check_value()?;
        let returned = self.explained(self.contract.provider.call(&self.request, self.block))?;
        if returned.is_empty() {
            self.check_code(self.block)?;
            if !self.function.mutability().is_read() {
                return Ok(Values::default());
            }
        }
        Ok(self.function.decode_result(&returned, Reading::Lenient)?)
    }

    /// Sends it, whatever its mutability.
    ///
    /// # Errors
    ///
    /// Nothing is sent if there is no signer, the address has no code, or the estimate reverts.
    /// [`ChainError::Unknown`], inside [`ContractError::Chain`], means that it may be out: do not
    /// retry.
    pub fn send(&self) -> Result<Pending, ContractError> {
        let signer = self
            .contract
            .signer
            .as_ref()
            .ok_or(ContractError::NoSigner)?;
        self.explained(self.checked()?.send(&self.request, signer.as_ref()))
    }

    /// The gas that sending it would take.
    pub fn estimate(&self) -> Result<u64, ContractError> {
        self.explained(self.checked()?.estimate_gas_with_fees(&self.request))
    }

    /// The complete, unsigned transaction.
    pub fn populate(&self) -> Result<Transaction, ContractError> {
        self.explained(self.checked()?.populate(&self.request))
    }

    /// The provider, once it is sure that a transaction would reach code that takes its ether.
    fn checked(&self) -> Result<&Provider, ContractError> {
        self.check_value()?;
        self.check_code(BlockId::Latest)?;
        Ok(&self.contract.provider)
    }

    fn check_value(&self) -> Result<(), ContractError> {
        if self.request.value.is_zero() || self.function.mutability().is_payable() {
            return Ok(());
        }
        Err(ContractError::NotPayable(
            self.function.signature().to_owned(),
        ))
    }

    fn check_code(&self, block: BlockId) -> Result<(), ContractError> {
        let Contract {
            address, provider, ..
        } = self.contract;
        match provider.code(*address, block)?.is_empty() {
            true => Err(ContractError::NoCode(*address)),
            false => Ok(()),
        }
    }

    fn explained<T>(&self, result: Result<T, ChainError>) -> Result<T, ContractError> {
        result.map_err(|error| explain(&self.contract.interface, error))
    }
}

fn explain(interface: &Interface, error: ChainError) -> ContractError {
    match error {
        ChainError::Reverted { data, .. } => {
            ContractError::Reverted(Box::new(interface.parse_revert(&data)))
        }
        other => other.into(),
    }
}
