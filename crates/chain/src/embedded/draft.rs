//! The transaction object of `eth_call`, `eth_estimateGas` and `eth_sendTransaction`.

use abide_wallet::{DEV_ADDRESSES, PrivateKey};
use alloy_consensus::{
    SignableTransaction, TxEip1559, TxEip2930, TxEip7702, TxEnvelope, TxLegacy, TxType,
    TypedTransaction,
};
use alloy_eips::eip2930::{AccessList, AccessListItem};
use alloy_eips::eip7702::{Authorization, SignedAuthorization};
use alloy_primitives::{Address, B256, Bytes, Signature, U8, U64, U128, U256};
use revm::context::TxEnv;
use serde::Deserialize;

use super::block::Block;
use super::error::Fault;
use super::params::Tag;
use super::state::Snapshot;
use super::store::Store;
use super::{call, fees, mining};

/// A transaction with any of its fields left out.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Draft {
    from: Option<Address>,
    to: Option<Address>,
    data: Option<Bytes>,
    input: Option<Bytes>,
    value: Option<U256>,
    nonce: Option<U64>,
    gas: Option<U64>,
    gas_price: Option<U128>,
    max_fee_per_gas: Option<U128>,
    max_priority_fee_per_gas: Option<U128>,
    chain_id: Option<U64>,
    #[serde(rename = "type")]
    kind: Option<U8>,
    access_list: Option<Vec<Access>>,
    authorization_list: Option<Vec<Delegation>>,
    blob_versioned_hashes: Option<Vec<B256>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Access {
    address: Address,
    storage_keys: Vec<B256>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Delegation {
    chain_id: U256,
    address: Address,
    nonce: U64,
    y_parity: U8,
    r: U256,
    s: U256,
}

impl Draft {
    /// The draft as revm runs it, with at most `gas_cap` gas, at `price` unless it names its own.
    pub(super) fn executable(
        &self,
        store: Store<'_>,
        gas_cap: u64,
        price: u128,
    ) -> Result<TxEnv, Fault> {
        let chain_id = store.chain_id();
        if self.chain_id.is_some_and(|id| id != chain_id) {
            return Err(Fault::other_chain(chain_id));
        }
        if self.data.is_some() && self.input.is_some() && self.data != self.input {
            return Err(Fault::invalid(
                "both \"data\" and \"input\" are set and not equal",
            ));
        }
        let mut transaction = TxEnv {
            tx_type: self.kind()?.into(),
            caller: self.from.unwrap_or_default(),
            kind: self.to.into(),
            value: self.value.unwrap_or_default(),
            data: self
                .input
                .clone()
                .or_else(|| self.data.clone())
                .unwrap_or_default(),
            // Clients write a gas limit of zero for none.
            gas_limit: self
                .gas
                .filter(|gas| !gas.is_zero())
                .map_or(gas_cap, |gas| gas_cap.min(gas.to())),
            gas_price: self
                .gas_price
                .or(self.max_fee_per_gas)
                .map_or(price, |price| price.to()),
            gas_priority_fee: self.max_priority_fee_per_gas.map(|tip| tip.to()),
            chain_id: Some(chain_id),
            access_list: self.access_list(),
            ..TxEnv::default()
        };
        transaction.set_signed_authorization(self.authorizations());
        Ok(transaction)
    }

    /// Fills in what is missing for the next block, and signs as the dev account that it is from.
    /// On a fork it may be from anyone, and nothing signs.
    pub(super) fn sign(&self, sql: Store<'_>) -> Result<(TxEnvelope, Address), Fault> {
        let sender = self
            .from
            .ok_or_else(|| Fault::invalid("missing \"from\": name its sender"))?;
        if sql.fork.is_some() {
            // An `s` of zero is valid on no chain, and `r` keeps the hashes of different senders apart.
            let blank = Signature::new(sender.into_word().into(), U256::ZERO, false);
            return Ok((self.complete(sql)?.into_envelope(blank), sender));
        }
        let key = DEV_ADDRESSES
            .iter()
            .position(|&address| address == sender)
            .and_then(PrivateKey::dev)
            .ok_or_else(|| {
                Fault::refused(format!("unknown account: {sender} is not a dev account"))
            })?;
        let transaction = self.complete(sql)?;
        let signature = key.sign_hash(&transaction.signature_hash());
        Ok((transaction.into_envelope(signature), sender))
    }

    fn complete(&self, sql: Store<'_>) -> Result<TypedTransaction, Fault> {
        let latest = Block::get(&sql, Tag::Latest)?;
        let TxEnv {
            caller,
            kind: to,
            value,
            data: input,
            gas_price,
            access_list,
            ..
        } = self.executable(sql, u64::MAX, fees::gas_price(sql, &latest))?;
        let chain_id = sql.chain_id();
        let nonce = match self.nonce {
            Some(nonce) => nonce.to(),
            None => {
                Snapshot::new(sql, latest.header.number)
                    .account(caller)?
                    .nonce
            }
        };
        let gas_limit = match self.gas {
            Some(gas) => gas.to(),
            None => call::estimate(sql, self, Tag::Latest)?,
        };
        let max_fee: Option<u128> = self.max_fee_per_gas.or(self.gas_price).map(|fee| fee.to());
        let max_priority_fee_per_gas: u128 = self
            .max_priority_fee_per_gas
            .or(self.gas_price)
            .map_or(sql.tip().min(max_fee.unwrap_or(u128::MAX)), |tip| tip.to());
        let max_fee_per_gas = max_fee.unwrap_or(
            max_priority_fee_per_gas.saturating_add(2 * u128::from(latest.next_base_fee())),
        );

        Ok(match self.kind()? {
            TxType::Legacy => TxLegacy {
                chain_id: Some(chain_id),
                nonce,
                gas_price,
                gas_limit,
                to,
                value,
                input,
            }
            .into(),
            TxType::Eip2930 => TxEip2930 {
                chain_id,
                nonce,
                gas_price,
                gas_limit,
                to,
                value,
                access_list,
                input,
            }
            .into(),
            TxType::Eip7702 => TxEip7702 {
                chain_id,
                nonce,
                gas_limit,
                max_fee_per_gas,
                max_priority_fee_per_gas,
                value,
                access_list,
                input,
                to: self.to.ok_or_else(|| {
                    Fault::invalid("an EIP-7702 transaction cannot create a contract")
                })?,
                authorization_list: self.authorizations(),
            }
            .into(),
            _ => TxEip1559 {
                chain_id,
                nonce,
                gas_limit,
                max_fee_per_gas,
                max_priority_fee_per_gas,
                to,
                value,
                access_list,
                input,
            }
            .into(),
        })
    }

    /// The type that it names, or else the one that its fields call for.
    fn kind(&self) -> Result<TxType, Fault> {
        let dynamic_fee = self
            .max_fee_per_gas
            .or(self.max_priority_fee_per_gas)
            .is_some();
        if dynamic_fee && self.gas_price.is_some() {
            return Err(Fault::invalid(
                "both gasPrice and (maxFeePerGas or maxPriorityFeePerGas) specified",
            ));
        }
        let least = if self
            .authorization_list
            .as_ref()
            .is_some_and(|list| !list.is_empty())
        {
            TxType::Eip7702
        } else if dynamic_fee {
            TxType::Eip1559
        } else if self
            .access_list
            .as_ref()
            .is_some_and(|list| !list.is_empty())
        {
            TxType::Eip2930
        } else {
            TxType::Legacy
        };
        let kind = match self.kind {
            Some(named) => TxType::try_from(named.to::<u8>())
                .ok()
                .filter(|&kind| kind >= least)
                .ok_or_else(|| {
                    Fault::invalid(format!(
                        "transaction type {named} is unknown or lacks some of these fields"
                    ))
                })?,
            None if self.gas_price.is_some() => least,
            None => least.max(TxType::Eip1559),
        };
        if kind == TxType::Eip4844
            || self
                .blob_versioned_hashes
                .as_ref()
                .is_some_and(|hashes| !hashes.is_empty())
        {
            return Err(mining::no_blobs());
        }
        Ok(kind)
    }

    fn access_list(&self) -> AccessList {
        let item = |access: &Access| AccessListItem {
            address: access.address,
            storage_keys: access.storage_keys.clone(),
        };
        AccessList(self.access_list.iter().flatten().map(item).collect())
    }

    fn authorizations(&self) -> Vec<SignedAuthorization> {
        let signed = |&Delegation {
                          chain_id,
                          address,
                          nonce,
                          y_parity,
                          r,
                          s,
                      }: &Delegation| {
            let authorization = Authorization {
                chain_id,
                address,
                nonce: nonce.to(),
            };
            SignedAuthorization::new_unchecked(authorization, y_parity.to(), r, s)
        };
        self.authorization_list
            .iter()
            .flatten()
            .map(signed)
            .collect()
    }
}
