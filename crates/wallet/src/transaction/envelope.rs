//! A transaction's bytes, by way of alloy-consensus.

use abide_primitives::{Address, Signature, signature};
use alloy_consensus::transaction::{RlpEcdsaDecodableTx, RlpEcdsaEncodableTx};
use alloy_consensus::{SignableTransaction, TxEip1559, TxEip2930, TxEip4844, TxEip7702, TxLegacy};
use alloy_eips::eip2930;
use alloy_eips::eip7702::{self, SignedAuthorization};
use alloy_primitives::{B256, U256};
use alloy_rlp::{Decodable, Header};

use super::{AccessListItem, Authorization, Transaction, TransactionError, TransactionType};

type Result<T> = std::result::Result<T, TransactionError>;

/// Builds one of alloy's types from the fields that all have, and the others given.
macro_rules! alloy {
    ($tx:ident as $kind:ident { $($field:ident: $value:expr),* $(,)? }) => {
        $kind {
            nonce: $tx.nonce,
            gas_limit: $tx.gas_limit,
            value: $tx.value,
            input: $tx.data.clone(),
            $($field: $value),*
        }
    };
}

impl Transaction {
    /// The raw transaction: ready to broadcast if it is signed, and otherwise the bytes to be signed.
    pub fn encode(&self) -> Result<Vec<u8>> {
        self.encode_with(self.signature.as_ref())
    }

    /// The bytes that are signed, whether or not it has a signature.
    pub fn encode_unsigned(&self) -> Result<Vec<u8>> {
        self.encode_with(None)
    }

    /// Reads a transaction, signed or not. Only the one canonical encoding is taken.
    ///
    /// # Errors
    ///
    /// Fails on an unknown type, on RLP that is malformed or not canonical, and on bytes left over.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let fault = |cause: &str| TransactionError::Encoding(cause.to_owned());
        let (kind, mut rest) = match bytes {
            [] => return Err(fault("the data is empty")),
            [0xc0..=0xff, ..] => (TransactionType::Legacy, bytes),
            [number @ 1..0x80, rest @ ..] => (u64::from(*number).try_into()?, rest),
            _ => return Err(fault("it starts with neither a type byte nor an RLP list")),
        };
        let mut fields = Header::decode_bytes(&mut rest, true).map_err(rlp)?;
        if !rest.is_empty() {
            return Err(fault(&format!("{} bytes follow its end", rest.len())));
        }
        let mut transaction = read_fields(kind, &mut fields)?;
        if !fields.is_empty() {
            transaction.read_signature(&mut fields)?;
        }
        if transaction.encode()? != bytes {
            return Err(fault("it has extra fields, or is not encoded canonically"));
        }
        Ok(transaction)
    }

    fn read_signature(&mut self, fields: &mut &[u8]) -> Result<()> {
        let v = u128::decode(fields).map_err(rlp)?;
        let (r, s) = (
            U256::decode(fields).map_err(rlp)?,
            U256::decode(fields).map_err(rlp)?,
        );
        let wrong_v =
            || TransactionError::field("v", format_args!("{v} is not valid for its type"));
        let parity = match (self.kind, v) {
            // Before it is signed, EIP-155 puts the chain id where `v` will be.
            (TransactionType::Legacy, _) if r.is_zero() && s.is_zero() => {
                self.chain_id = Some(u64::try_from(v).map_err(|_| wrong_v())?);
                return Ok(());
            }
            (TransactionType::Legacy, 27..) => {
                let parity;
                (parity, self.chain_id) = signature::split_v(v).map_err(|_| wrong_v())?;
                parity
            }
            (kind, 0 | 1) if kind != TransactionType::Legacy => v == 1,
            _ => return Err(wrong_v()),
        };
        self.signature = Some(Signature::new(r, s, parity));
        Ok(())
    }

    fn encode_with(&self, signature: Option<&Signature>) -> Result<Vec<u8>> {
        self.check()?;
        let tx = self;
        let chain_id = || {
            tx.chain_id
                .ok_or_else(|| TransactionError::field("chainId", "it is missing"))
        };
        let recipient = || {
            tx.to.ok_or_else(|| {
                TransactionError::field("to", "types 3 and 4 cannot create a contract")
            })
        };
        let access_list = || {
            let items = tx.access_list.iter().map(|item| eip2930::AccessListItem {
                address: item.address,
                storage_keys: item.storage_keys.clone(),
            });
            eip2930::AccessList(items.collect())
        };
        Ok(match tx.kind {
            TransactionType::Legacy => write(
                signature,
                &alloy!(tx as TxLegacy {
                    chain_id: tx.chain_id.filter(|&id| id != 0),
                    to: tx.to.into(),
                    gas_price: tx.gas_price,
                }),
            ),
            TransactionType::Eip2930 => write(
                signature,
                &alloy!(tx as TxEip2930 {
                    chain_id: chain_id()?,
                    to: tx.to.into(),
                    gas_price: tx.gas_price,
                    access_list: access_list(),
                }),
            ),
            TransactionType::Eip1559 => write(
                signature,
                &alloy!(tx as TxEip1559 {
                    chain_id: chain_id()?,
                    to: tx.to.into(),
                    max_fee_per_gas: tx.max_fee,
                    max_priority_fee_per_gas: tx.priority_fee,
                    access_list: access_list(),
                }),
            ),
            TransactionType::Eip4844 => write(
                signature,
                &alloy!(tx as TxEip4844 {
                    chain_id: chain_id()?,
                    to: recipient()?,
                    max_fee_per_gas: tx.max_fee,
                    max_priority_fee_per_gas: tx.priority_fee,
                    access_list: access_list(),
                    max_fee_per_blob_gas: tx.max_blob_fee,
                    blob_versioned_hashes: tx.blob_hashes.clone(),
                }),
            ),
            TransactionType::Eip7702 => write(
                signature,
                &alloy!(tx as TxEip7702 {
                    chain_id: chain_id()?,
                    to: recipient()?,
                    max_fee_per_gas: tx.max_fee,
                    max_priority_fee_per_gas: tx.priority_fee,
                    access_list: access_list(),
                    authorization_list: tx.authorizations.iter().map(Authorization::signed).collect(),
                }),
            ),
        })
    }
}

impl Authorization {
    /// A consent, whose `signature` is of the [`signing_hash`](Self::signing_hash) of the rest.
    pub fn new(chain_id: U256, address: Address, nonce: u64, signature: Signature) -> Self {
        Self {
            chain_id,
            address,
            nonce,
            signature,
        }
    }

    /// The hash that the consenting account signs.
    pub fn signing_hash(chain_id: U256, address: Address, nonce: u64) -> B256 {
        eip7702::Authorization {
            chain_id,
            address,
            nonce,
        }
        .signature_hash()
    }

    /// The account that consents, if the signature is valid.
    pub fn authority(&self) -> Option<Address> {
        let digest = Self::signing_hash(self.chain_id, self.address, self.nonce);
        let key = signature::recover(&digest, &self.signature).ok()?;
        self.signature
            .normalize_s()
            .is_none()
            .then(|| key.address())
    }

    fn signed(&self) -> SignedAuthorization {
        let Self {
            chain_id,
            address,
            nonce,
            signature,
        } = *self;
        eip7702::Authorization {
            chain_id,
            address,
            nonce,
        }
        .into_signed(signature)
    }
}

fn write<T>(signature: Option<&Signature>, transaction: &T) -> Vec<u8>
where
    T: RlpEcdsaEncodableTx + SignableTransaction<Signature>,
{
    let mut out = Vec::with_capacity(transaction.payload_len_for_signature() + 80);
    match signature {
        Some(signature) if transaction.is_legacy() => {
            transaction.rlp_encode_signed(signature, &mut out)
        }
        Some(signature) => transaction.eip2718_encode(signature, &mut out),
        None => transaction.encode_for_signing(&mut out),
    }
    out
}

fn read_fields(kind: TransactionType, fields: &mut &[u8]) -> Result<Transaction> {
    match kind {
        // alloy would take the three fields that follow for an unsigned EIP-155 tail.
        TransactionType::Legacy => Ok(Transaction {
            kind,
            nonce: Decodable::decode(fields).map_err(rlp)?,
            gas_price: Decodable::decode(fields).map_err(rlp)?,
            gas_limit: Decodable::decode(fields).map_err(rlp)?,
            to: alloy_primitives::TxKind::decode(fields)
                .map_err(rlp)?
                .into_to(),
            value: Decodable::decode(fields).map_err(rlp)?,
            data: Decodable::decode(fields).map_err(rlp)?,
            ..Transaction::default()
        }),
        TransactionType::Eip2930 => read::<TxEip2930>(kind, fields),
        TransactionType::Eip1559 => read::<TxEip1559>(kind, fields),
        TransactionType::Eip4844 => read::<TxEip4844>(kind, fields),
        TransactionType::Eip7702 => read::<TxEip7702>(kind, fields),
    }
}

fn read<T>(kind: TransactionType, fields: &mut &[u8]) -> Result<Transaction>
where
    T: RlpEcdsaDecodableTx + alloy_consensus::Transaction,
{
    let tx = T::rlp_decode_fields(fields).map_err(rlp)?;
    let access_list = tx.access_list().into_iter().flat_map(|list| list.iter());
    let authorizations = tx
        .authorization_list()
        .unwrap_or_default()
        .iter()
        .map(|signed| {
            let signature = signed
                .signature()
                .map_err(|e| TransactionError::field("authorizationList", e))?;
            let eip7702::Authorization {
                chain_id,
                address,
                nonce,
            } = *signed.inner();
            Ok(Authorization {
                chain_id,
                address,
                nonce,
                signature,
            })
        });
    Ok(Transaction {
        kind,
        chain_id: tx.chain_id(),
        from: None,
        nonce: tx.nonce(),
        to: tx.to(),
        value: tx.value(),
        data: tx.input().clone(),
        gas_limit: tx.gas_limit(),
        gas_price: tx.gas_price().unwrap_or(0),
        max_fee: if tx.is_dynamic_fee() {
            tx.max_fee_per_gas()
        } else {
            0
        },
        priority_fee: tx.max_priority_fee_per_gas().unwrap_or(0),
        access_list: access_list
            .map(|item| AccessListItem {
                address: item.address,
                storage_keys: item.storage_keys.clone(),
            })
            .collect(),
        max_blob_fee: tx.max_fee_per_blob_gas().unwrap_or(0),
        blob_hashes: tx.blob_versioned_hashes().unwrap_or_default().to_vec(),
        authorizations: authorizations.collect::<Result<_>>()?,
        signature: None,
    })
}

fn rlp(error: alloy_rlp::Error) -> TransactionError {
    TransactionError::Encoding(format!("its RLP is wrong ({error})"))
}
