//! A mined transaction of any chain, as a node reports it.

use alloy_eips::eip2930::{AccessList, AccessListItem};
use alloy_eips::eip7702::{Authorization, SignedAuthorization};
use alloy_primitives::{Address, B256, U256};
use revm::context::TxEnv;
use revm::context::result::EVMError;
use serde_json::Value;

use super::SimulationError;
use super::error::from_evm;
use super::job::Job;
use super::layer::{Layer, Layered};
use crate::execution::remote::{address, bytes};
use crate::execution::{Environment, Payment, quantity};
use crate::{ChainError, Request};

/// The last of Ethereum's own types of transaction.
const EIP_7702: u8 = 4;

pub(super) struct Mined {
    pub(super) hash: B256,
    pub(super) job: Job,
    /// The transaction's type, if that is another chain's own: an OP Stack deposit, one of Arbitrum's messages.
    pub(super) foreign_type: Option<u8>,
    /// The wei that an OP Stack deposit brings to its sender.
    mint: U256,
}

impl Mined {
    pub(super) fn read(json: &Value, method: &str) -> Result<Self, ChainError> {
        let lacks = |field| ChainError::reply(method, format!("a transaction has no {field}"));
        let number = |field| quantity(&json[field]);
        let kind: u8 = number("type").unwrap_or_default().saturating_to();
        let foreign_type = Some(kind).filter(|&kind| kind > EIP_7702);
        let tip = number("maxPriorityFeePerGas").filter(|_| (2..=EIP_7702).contains(&kind));
        let price = tip.and(number("maxFeePerGas")).or(number("gasPrice"));
        let data = bytes(&json["input"]).or_else(|| bytes(&json["data"]));
        let mut transaction = TxEnv {
            tx_type: if foreign_type.is_some() { 1 } else { kind },
            caller: address(&json["from"]).ok_or_else(|| lacks("sender"))?,
            kind: address(&json["to"]).into(),
            value: number("value").unwrap_or_default(),
            data: data.ok_or_else(|| lacks("input"))?,
            gas_limit: number("gas").ok_or_else(|| lacks("gas"))?.saturating_to(),
            gas_price: price.unwrap_or_default().saturating_to(),
            gas_priority_fee: tip.map(|tip| tip.saturating_to()),
            access_list: AccessList(list(&json["accessList"], access)),
            blob_hashes: list(&json["blobVersionedHashes"], word),
            ..TxEnv::default()
        };
        transaction.set_signed_authorization(list(&json["authorizationList"], authorization));
        Ok(Self {
            hash: word(&json["hash"]).ok_or_else(|| lacks("hash"))?,
            job: Job {
                transaction,
                nonce: number("nonce").map(|nonce| nonce.saturating_to()),
                // Such a transaction is paid for on another chain, or in another coin.
                payment: foreign_type.map_or(Payment::Full, |_| Payment::None),
            },
            foreign_type,
            mint: number("mint").unwrap_or_default(),
        })
    }

    /// The call that it makes.
    pub(super) fn request(&self) -> Request {
        let transaction = &self.job.transaction;
        Request {
            from: Some(transaction.caller),
            to: transaction.kind.into_to(),
            data: transaction.data.clone(),
            value: transaction.value,
            ..Request::default()
        }
    }

    /// The ether that comes with a transaction from another chain, credited to its sender.
    pub(super) fn funding(&self, state: &Layered<'_>) -> Result<Layer, SimulationError> {
        let mut layer = Layer::default();
        if self.foreign_type.is_some() {
            let TxEnv { caller, value, .. } = self.job.transaction;
            let sender = state.account(caller)?;
            // Arbitrum's messages name no mint, and bring what they send.
            let balance = sender.balance.saturating_add(self.mint).max(value);
            layer
                .accounts
                .insert(caller, Some(sender.with_balance(balance)));
        }
        Ok(layer)
    }

    /// Adds its effects to `changes`, which lie over `state`. False if it cannot start here.
    pub(super) fn apply(
        &self,
        environment: &Environment,
        state: &Layered<'_>,
        changes: &mut Layer,
    ) -> Result<bool, SimulationError> {
        changes.absorb(self.funding(&state.under(changes))?);
        match self.job.run(environment, &state.under(changes)) {
            Ok(outcome) => changes.absorb(outcome.state.into()),
            Err(EVMError::Transaction(_)) => return Ok(false),
            Err(error) => return Err(from_evm(error)),
        }
        Ok(true)
    }
}

fn list<T>(json: &Value, read: impl Fn(&Value) -> Option<T>) -> Vec<T> {
    json.as_array()
        .into_iter()
        .flatten()
        .filter_map(read)
        .collect()
}

fn word(json: &Value) -> Option<B256> {
    quantity(json).map(B256::from)
}

fn access(json: &Value) -> Option<AccessListItem> {
    Some(AccessListItem {
        address: address(&json["address"])?,
        storage_keys: list(&json["storageKeys"], word),
    })
}

fn authorization(json: &Value) -> Option<SignedAuthorization> {
    let number = |field| quantity(&json[field]);
    let delegate: Address = address(&json["address"])?;
    let inner = Authorization {
        chain_id: number("chainId")?,
        address: delegate,
        nonce: number("nonce")?.saturating_to(),
    };
    let parity = number("yParity").or(number("v"))?.saturating_to();
    Some(SignedAuthorization::new_unchecked(
        inner,
        parity,
        number("r")?,
        number("s")?,
    ))
}
