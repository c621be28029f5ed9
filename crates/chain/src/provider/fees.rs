//! Filling in a transaction's nonce, gas and fees.

use abide_primitives::U256;
use abide_wallet::{Transaction, TransactionType};
use serde_json::json;

use crate::{BlockId, ChainError, Provider, Request, TransportError};

/// The gas of a payment that runs no code, which needs no margin.
const PAYMENT_GAS: u64 = 21_000;
/// The most gas that EIP-7825 allows a transaction. A margin must not push one past it.
const GAS_CAP: u64 = 1 << 24;

impl Provider {
    /// The complete, unsigned transaction for a request, which must have `from`.
    ///
    /// The gas limit is the estimate plus a fifth, as state may change before it is mined. The most
    /// fee is twice the base fee plus the tip, which outlasts six full blocks.
    pub fn populate(&self, request: &Request) -> Result<Transaction, ChainError> {
        let from = request
            .from
            .ok_or_else(|| ChainError::Request("the request has no sender".to_owned()))?;
        let mut transaction = Transaction::default();
        transaction.chain_id = Some(self.chain_id()?);
        (transaction.from, transaction.to) = (Some(from), request.to);
        (transaction.value, transaction.data) = (request.value, request.data.clone());
        self.price(request, &mut transaction)?;
        transaction.gas_limit = match request.gas_limit {
            Some(limit) => limit,
            None => with_margin(self.estimate_gas(request)?),
        };
        transaction.nonce = match request.nonce {
            Some(nonce) => nonce,
            None => self.nonce(from, BlockId::Pending)?,
        };
        Ok(transaction)
    }

    fn price(&self, request: &Request, transaction: &mut Transaction) -> Result<(), ChainError> {
        let refused = |why: &str| Err(ChainError::Request(why.to_owned()));
        let wants_1559 = request.max_fee.or(request.priority_fee).is_some();
        let base_fee = match request.gas_price {
            Some(_) if wants_1559 => {
                return refused("a gas price cannot go with a most fee or a priority fee");
            }
            Some(_) => None,
            None => self
                .block(BlockId::Latest)?
                .and_then(|block| block.base_fee),
        };
        let Some(base_fee) = base_fee else {
            if wants_1559 {
                return refused("this chain has no base fee, so it takes only a gas price");
            }
            transaction.kind = TransactionType::Legacy;
            transaction.gas_price = request.gas_price.map_or_else(|| self.gas_price(), Ok)?;
            return Ok(());
        };
        let tip = match request.priority_fee {
            Some(tip) => tip,
            None => self
                .tip(base_fee)?
                .min(request.max_fee.unwrap_or(u128::MAX)),
        };
        let most = request
            .max_fee
            .unwrap_or(base_fee.saturating_mul(2).saturating_add(tip));
        if tip > most {
            return refused("the priority fee is above the most fee, of which it is a part");
        }
        (transaction.max_fee, transaction.priority_fee) = (most, tip);
        Ok(())
    }

    /// The node's suggestion, or else the median of recent tips, or else what its gas price leaves.
    fn tip(&self, base_fee: u128) -> Result<u128, ChainError> {
        if let Some(tip) = if_supported(self.number("eth_maxPriorityFeePerGas", json!([])))? {
            return Ok(tip);
        }
        let history = if_supported(self.request("eth_feeHistory", json!(["0xa", "latest", [50]])))?;
        let rewards = history
            .and_then(|h| serde_json::from_value::<Vec<[U256; 1]>>(h["reward"].clone()).ok());
        let mut tips: Vec<U256> = rewards
            .into_iter()
            .flatten()
            .flatten()
            .filter(|tip| !tip.is_zero())
            .collect();
        tips.sort_unstable();
        match tips.get(tips.len() / 2) {
            Some(median) => Ok(median.saturating_to()),
            None => Ok(self.gas_price()?.saturating_sub(base_fee)),
        }
    }

    fn gas_price(&self) -> Result<u128, ChainError> {
        self.number("eth_gasPrice", json!([]))
    }
}

fn with_margin(estimate: u64) -> u64 {
    let generous = estimate.saturating_add(estimate / 5);
    match estimate {
        PAYMENT_GAS => estimate,
        ..=GAS_CAP => generous.min(GAS_CAP),
        _ => generous,
    }
}

/// `None` where the node will not or cannot answer this method.
fn if_supported<T>(result: Result<T, ChainError>) -> Result<Option<T>, ChainError> {
    use crate::FetchError::Status;
    match result {
        Err(ChainError::Reply { .. })
        | Err(ChainError::Transport(TransportError::Rpc(_)))
        | Err(ChainError::Transport(TransportError::Fetch(Status {
            status: 400..=405 | 501,
            ..
        }))) => Ok(None),
        other => other.map(Some),
    }
}
