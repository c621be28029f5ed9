//! A Safe as a chain has it now.

use abide_abi::{Params, Reading, Type, Value};
use abide_chain::{BlockId, ChainError, Provider, Request, RpcRequest};
use abide_primitives::{Address, B256, Bytes, U256, keccak256};

use crate::{BatchContract, Domain, SafeFile, SafeSignature, SafeTx, Standing, Tally, words};

/// The getters that describe a Safe.
const GETTERS: [&str; 5] = [
    "VERSION()",
    "domainSeparator()",
    "nonce()",
    "getThreshold()",
    "getOwners()",
];

/// What a Safe's getters say at one block.
///
/// ```no_run
/// use abide_chain::{BlockId, Provider};
/// use abide_safe::{Safe, SafeFile};
///
/// let file: SafeFile = std::fs::read_to_string("tx.json")?.parse()?;
/// let provider = Provider::connect("http://localhost:8545")?;
/// let safe = Safe::read(&provider, file.transaction().domain.safe, BlockId::Latest)?;
/// let tally = safe.tally(&provider, &file)?;
/// println!("{} of {} have signed", tally.signers().len(), safe.threshold);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Safe {
    /// The domain in which its transactions are signed.
    pub domain: Domain,
    /// The version that its code states, such as `1.4.1`.
    pub version: String,
    /// The nonce of the next transaction that it will execute.
    pub nonce: U256,
    /// How many owners must sign.
    pub threshold: usize,
    /// The owners.
    pub owners: Vec<Address>,
    chain_id: u64,
    block: BlockId,
}

/// Why a Safe cannot be read or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SafeError {
    /// The node failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
    /// The address does not answer as a Safe from 1.0.0 on does.
    #[error("{address} is not a Safe on chain {chain_id}: {cause}")]
    #[non_exhaustive]
    NotASafe {
        /// The address that was asked.
        address: Address,
        /// The node's chain.
        chain_id: u64,
        /// What it lacks.
        cause: String,
    },
    /// The transaction is for another Safe or chain, or has the domain of another version.
    #[error("the transaction's domain is not this Safe's: {0}")]
    WrongDomain(String),
}

impl Safe {
    /// Reads the Safe at `address`, in one round trip.
    ///
    /// # Errors
    ///
    /// The node fails, or the address is no Safe.
    pub fn read(provider: &Provider, address: Address, block: BlockId) -> Result<Self, SafeError> {
        let node = provider.read_ahead();
        node.prefetch([RpcRequest::chain_id()]);
        let calls = GETTERS.map(|getter| Request::call(address, selector(getter)));
        let mut replies = Vec::new();
        for reply in node.call_batch(&calls, block) {
            replies.push(unless_reverted(reply)?);
        }
        let chain_id = node.chain_id()?;
        let not_a_safe = |cause: String| SafeError::NotASafe {
            address,
            chain_id,
            cause,
        };
        let result = |index: usize, ty: Type| {
            let reply = replies.get(index).and_then(Option::as_ref);
            let values =
                reply.and_then(|data| Params::from_iter([ty]).decode(data, Reading::Strict).ok());
            let value = values.and_then(|values| values.into_vec().pop());
            value.ok_or_else(|| not_a_safe(format!("it does not answer {}", GETTERS[index])))
        };
        let number =
            |index| result(index, Type::Uint(256)).map(|n| n.as_uint().unwrap_or_default());

        let version = result(0, Type::String)?
            .as_str()
            .unwrap_or_default()
            .to_owned();
        if version.starts_with("0.") {
            return Err(not_a_safe(
                "versions before 1.0.0 sign other fields".to_owned(),
            ));
        }
        // The version is only a claim, while the separator is what signatures are checked against.
        let separator = B256::from(number(1)?);
        let domains = [Some(chain_id), None].map(|id| Domain::new(address, id));
        let domain = domains
            .into_iter()
            .find(|domain| domain.hash() == separator);
        let owners = result(4, Type::Array(Box::new(Type::Address)))?;
        let owners = owners.as_slice().into_iter().flatten();
        let safe = Self {
            domain: domain.ok_or_else(|| not_a_safe("its domain is not a Safe's".to_owned()))?,
            version,
            nonce: number(2)?,
            threshold: number(3)?.saturating_to(),
            owners: owners.filter_map(Value::as_address).collect(),
            chain_id,
            block,
        };
        match (1..=safe.owners.len()).contains(&safe.threshold) {
            true => Ok(safe),
            false => Err(not_a_safe(
                "its owners cannot meet its threshold".to_owned(),
            )),
        }
    }

    /// The Safe's address.
    pub fn address(&self) -> Address {
        self.domain.safe
    }

    /// The id of the chain that it was read from.
    pub fn chain_id(&self) -> u64 {
        self.chain_id
    }

    /// Checks that a signature of `transaction` would be one for this Safe.
    ///
    /// # Errors
    ///
    /// It names another Safe or chain, or has the domain of another version.
    pub fn check_domain(&self, transaction: &SafeTx) -> Result<(), SafeError> {
        let (given, chain_id) = (transaction.domain, self.chain_id);
        Err(SafeError::WrongDomain(match given.chain_id {
            _ if given == self.domain => return Ok(()),
            _ if given.safe != self.address() => format!("it is for {}", given.safe),
            Some(id) if id != chain_id => format!("it is for chain {id}, and this is {chain_id}"),
            Some(_) => "it has a chainId, which a Safe before 1.3.0 does not sign".to_owned(),
            None => "it has no chainId, which a Safe from 1.3.0 on signs".to_owned(),
        }))
    }

    /// Verifies each signature in `file`, and adds the owners who have approved it on the chain.
    ///
    /// # Errors
    ///
    /// The node fails, or the transaction is not for this Safe.
    pub fn tally(&self, provider: &Provider, file: &SafeFile) -> Result<Tally, SafeError> {
        let transaction = file.transaction();
        self.check_domain(transaction)?;
        let hash = transaction.hash();
        let approval = |owner: &Address| {
            let arguments = words::join(&[owner.into_word(), hash]);
            let data = [selector("approvedHashes(address,bytes32)"), arguments].concat();
            Request::call(self.address(), data)
        };
        let is_owner = |signature: &SafeSignature| self.owners.contains(&signature.signer());
        let questions = file.signatures().iter().filter(|one| is_owner(one));
        let questions = questions.filter_map(|one| self.question(transaction, one));
        let calls = Vec::from_iter(self.owners.iter().map(approval).chain(questions));
        let mut replies = provider.call_batch(&calls, self.block).into_iter();

        let mut approvers = Vec::new();
        for (&owner, reply) in self.owners.iter().zip(&mut replies) {
            if reply?.iter().any(|&byte| byte != 0) {
                approvers.push(owner);
            }
        }
        let mut tally = Tally::default();
        for given in file.signatures() {
            let as_message = || given.to_eth_sign(hash).filter(is_owner);
            let Some(signature) = Some(given.clone()).filter(is_owner).or_else(as_message) else {
                tally.push(given.clone(), Standing::NotAnOwner);
                continue;
            };
            let standing = if let Some(question) = self.question(transaction, &signature) {
                // Either form of the question is answered with its own selector.
                let magic = B256::right_padding_from(&question.data[..4]);
                match replies.next().map(unless_reverted).transpose()?.flatten() {
                    Some(answer) if answer.starts_with(magic.as_slice()) => Standing::Valid,
                    _ => Standing::Rejected,
                }
            } else if signature == SafeSignature::approved(signature.signer()) {
                match approvers.contains(&signature.signer()) {
                    true => continue,
                    false => Standing::NotApproved,
                }
            } else {
                Standing::Valid
            };
            tally.push(signature, standing);
        }
        for owner in approvers {
            tally.push(SafeSignature::approved(owner), Standing::Valid);
        }
        Ok(tally)
    }

    /// Finds a published MultiSendCallOnly on the chain, of this Safe's version if it is there.
    ///
    /// # Errors
    ///
    /// The node fails.
    pub fn find_batch_contract(
        &self,
        provider: &Provider,
    ) -> Result<Option<(Address, BatchContract)>, ChainError> {
        let addresses = BatchContract::call_only_addresses(&self.version);
        let node = provider.read_ahead();
        node.prefetch(addresses.iter().map(|&at| RpcRequest::code(at, self.block)));
        for address in addresses {
            if let Some(found) = BatchContract::from_code(address, &node.code(address, self.block)?)
            {
                return Ok(Some((address, found)));
            }
        }
        Ok(None)
    }

    /// The call with which this Safe would check a contract's signature.
    fn question(&self, transaction: &SafeTx, signature: &SafeSignature) -> Option<Request> {
        let data = words::tail(signature.contract_data()?);
        let mut parts = self.version.split('.').map(str::parse::<u32>);
        let calldata = match (parts.next(), parts.next()) {
            (Some(Ok(1)), Some(Ok(..=4))) => {
                let preimage = words::tail(&transaction.preimage());
                let head = words::join(&[64, 64 + preimage.len()].map(words::number));
                [
                    selector("isValidSignature(bytes,bytes)"),
                    head,
                    preimage,
                    data,
                ]
                .concat()
            }
            _ => {
                let head = words::join(&[transaction.hash(), words::number(64)]);
                [selector("isValidSignature(bytes32,bytes)"), head, data].concat()
            }
        };
        let mut question = Request::call(signature.signer(), calldata);
        question.from = Some(self.address());
        Some(question)
    }
}

fn selector(signature: &str) -> Vec<u8> {
    keccak256(signature)[..4].to_vec()
}

fn unless_reverted(reply: Result<Bytes, ChainError>) -> Result<Option<Bytes>, ChainError> {
    match reply {
        Err(ChainError::Reverted { .. }) => Ok(None),
        other => other.map(Some),
    }
}
