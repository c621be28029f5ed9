//! One type for every kind of transaction, signed or not.

mod authorization;
mod envelope;
mod json;
mod reading;

use abide_primitives::{Address, B256, Bytes, Signature, U256, keccak256, signature};

pub use self::authorization::UnsignedAuthorization;
use crate::{SignError, Signer};

/// The gas that EIP-4844 charges for each blob.
const GAS_PER_BLOB: u64 = 1 << 17;

/// The kinds of transaction, each with the number that EIP-2718 gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum TransactionType {
    /// A gas price, with or without EIP-155's chain id.
    Legacy = 0,
    /// A gas price and an access list.
    Eip2930 = 1,
    /// A max fee and a priority fee.
    #[default]
    Eip1559 = 2,
    /// EIP-1559's fields, and the versioned hashes of blobs.
    Eip4844 = 3,
    /// EIP-1559's fields, and authorisations that delegate accounts to code.
    Eip7702 = 4,
}

impl TryFrom<u64> for TransactionType {
    type Error = TransactionError;

    fn try_from(number: u64) -> Result<Self, TransactionError> {
        let all = [
            Self::Legacy,
            Self::Eip2930,
            Self::Eip1559,
            Self::Eip4844,
            Self::Eip7702,
        ];
        let found = all.into_iter().find(|&kind| kind as u64 == number);
        found.ok_or(TransactionError::UnknownType(number))
    }
}

/// An address, and the slots of its storage that a transaction will touch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AccessListItem {
    /// The address.
    pub address: Address,
    /// The slots.
    pub storage_keys: Vec<B256>,
}

impl AccessListItem {
    /// `address`, with these slots of its storage.
    pub fn new(address: Address, storage_keys: Vec<B256>) -> Self {
        Self {
            address,
            storage_keys,
        }
    }
}

/// An account's signed consent to run another's code as its own, under EIP-7702.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Authorization {
    /// The chain that it holds on, or zero for all of them.
    pub chain_id: U256,
    /// Whose code is to be run.
    pub address: Address,
    /// The consenting account's nonce.
    pub nonce: u64,
    /// The consenting account's signature.
    pub signature: Signature,
}

/// Why a transaction cannot be read, written or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TransactionError {
    /// The type is not one of 0 to 4.
    #[error("transaction type {0} is unknown; the types are 0 to 4")]
    UnknownType(u64),
    /// The bytes are not the canonical encoding of a transaction.
    #[error("not a transaction: {0}")]
    Encoding(String),
    /// A field is missing, wrong, or does not belong with the others.
    #[error("{field}: {cause}")]
    #[non_exhaustive]
    Field {
        /// The field, by its name in JSON.
        field: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The transaction has no signature.
    #[error("the transaction is not signed")]
    Unsigned,
    /// The signature is one that no chain accepts.
    #[error("the transaction's signature is invalid")]
    Signature,
}

impl TransactionError {
    fn field(field: &str, cause: impl std::fmt::Display) -> Self {
        let (field, cause) = (field.to_owned(), cause.to_string());
        Self::Field { field, cause }
    }
}

/// A transaction of any type. Fields that its type lacks must stay empty or zero.
///
/// serde reads and writes it with ethers' field names.
///
/// ```
/// use abide_wallet::{DEV_ADDRESSES, PrivateKey, Transaction};
///
/// let mut payment = Transaction::default();
/// payment.chain_id = Some(31337);
/// payment.to = Some(DEV_ADDRESSES[1]);
/// payment.gas_limit = 21_000;
/// payment.sign(&PrivateKey::dev(0).unwrap())?;
/// assert_eq!(Transaction::decode(&payment.encode()?)?.sender()?, DEV_ADDRESSES[0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transaction {
    /// The EIP-2718 type.
    pub kind: TransactionType,
    /// The chain that it is for. A legacy transaction with none, or with zero, can be replayed on any.
    pub chain_id: Option<u64>,
    /// Who is meant to sign it. This is not encoded; see [`sender`](Self::sender).
    pub from: Option<Address>,
    /// The sender's nonce: how many transactions it sent before this one.
    pub nonce: u64,
    /// The recipient; `None` creates a contract.
    pub to: Option<Address>,
    /// The wei that it carries.
    pub value: U256,
    /// Calldata, or creation code.
    pub data: Bytes,
    /// The gas limit.
    pub gas_limit: u64,
    /// Types 0 and 1: the gas price, in wei.
    pub gas_price: u128,
    /// Types 2 to 4: the max fee per gas, in wei.
    pub max_fee: u128,
    /// Types 2 to 4: the max priority fee per gas, in wei.
    pub priority_fee: u128,
    /// Types 1 to 4: the EIP-2930 access list.
    pub access_list: Vec<AccessListItem>,
    /// Type 3: the max fee per blob gas, in wei.
    pub max_blob_fee: u128,
    /// Type 3: the versioned hashes of its blobs.
    pub blob_hashes: Vec<B256>,
    /// Type 4: the EIP-7702 authorisation list.
    pub authorizations: Vec<Authorization>,
    /// The signature, once the transaction is signed.
    pub signature: Option<Signature>,
}

impl Transaction {
    /// The hash that is signed.
    pub fn signing_hash(&self) -> Result<B256, TransactionError> {
        self.encode_unsigned().map(keccak256)
    }

    /// The hash by which a chain knows the signed transaction.
    pub fn hash(&self) -> Result<B256, TransactionError> {
        self.signature.ok_or(TransactionError::Unsigned)?;
        self.encode().map(keccak256)
    }

    /// The address that signed it.
    pub fn sender(&self) -> Result<Address, TransactionError> {
        let signature = self.signature.ok_or(TransactionError::Unsigned)?;
        // Since EIP-2, a signature with a high `s` is valid on no chain.
        if signature.normalize_s().is_some() {
            return Err(TransactionError::Signature);
        }
        let key = signature::recover(&self.signing_hash()?, &signature);
        key.map(|key| key.address())
            .map_err(|_| TransactionError::Signature)
    }

    /// Has `signer` sign it, and keeps the signature only if it is really that account's.
    ///
    /// # Errors
    ///
    /// Fails if `from` is another account, the transaction cannot be encoded, or the signer refuses
    /// or gives another account's signature.
    pub fn sign(&mut self, signer: &dyn Signer) -> Result<(), SignError> {
        let address = signer.address();
        if let Some(from) = self.from.filter(|&from| from != address) {
            let cause = format!("it is {from}, and the signer is {address}");
            return Err(TransactionError::field("from", cause).into());
        }
        self.signature = None;
        self.signature = Some(signer.sign_transaction(self)?.normalized_s());
        if self.sender() != Ok(address) {
            self.signature = None;
            return Err(SignError::WrongSigner(address));
        }
        Ok(())
    }

    /// The most that it can cost in fees, in wei.
    pub fn fee_limit(&self) -> U256 {
        let blob_gas = U256::from(self.blob_hashes.len()) * U256::from(GAS_PER_BLOB);
        U256::from(self.gas_limit) * U256::from(self.gas_price.max(self.max_fee))
            + blob_gas * U256::from(self.max_blob_fee)
    }

    /// Refuses whatever the encoding of its type would drop.
    fn check(&self) -> Result<(), TransactionError> {
        use TransactionType::{Eip1559, Eip4844, Eip7702, Legacy};
        let kind = self.kind;
        let strays = [
            ("gasPrice", self.gas_price != 0 && kind >= Eip1559),
            ("maxFeePerGas", self.max_fee != 0 && kind < Eip1559),
            (
                "maxPriorityFeePerGas",
                self.priority_fee != 0 && kind < Eip1559,
            ),
            ("accessList", !self.access_list.is_empty() && kind == Legacy),
            (
                "maxFeePerBlobGas",
                self.max_blob_fee != 0 && kind != Eip4844,
            ),
            (
                "blobVersionedHashes",
                !self.blob_hashes.is_empty() && kind != Eip4844,
            ),
            (
                "authorizationList",
                !self.authorizations.is_empty() && kind != Eip7702,
            ),
        ];
        match strays.iter().find(|(_, is_stray)| *is_stray) {
            Some((field, _)) => Err(TransactionError::field(
                field,
                format_args!(
                    "a transaction of type {} does not have this field",
                    kind as u8
                ),
            )),
            None => Ok(()),
        }
    }
}
