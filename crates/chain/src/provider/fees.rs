//! Filling in a transaction's nonce, gas and fees.

use abide_primitives::units::{self, Unit};
use abide_primitives::{Bytes, U256};
use abide_wallet::{Transaction, TransactionType};
use serde_json::{Value, json};

use crate::{BlockId, ChainError, Provider, Request, RpcRequest, TransportError, quantity};

/// The gas of a payment that runs no code, which needs no margin.
const PAYMENT_GAS: u64 = 21_000;
/// The most gas that EIP-7825 allows a transaction. A margin must not push one past it.
pub(super) const GAS_CAP: u64 = 1 << 24;

impl Provider {
    /// Returns the complete, unsigned transaction for a request, which must have `from`.
    ///
    /// The gas limit is the estimate plus a fifth, as state may change before it is mined, but no
    /// more than a block holds. The max fee is twice the base fee plus the tip, which outlasts six
    /// full blocks.
    ///
    /// # Errors
    ///
    /// [`ChainError::Reverted`] if the estimate shows that it would revert.
    pub fn populate(&self, request: &Request) -> Result<Transaction, ChainError> {
        let node = self.read_ahead();
        let mut transaction = node.draft(request)?;
        if request.gas_limit.is_none() {
            transaction.gas_limit = node.with_margin(node.estimate_as(request, &transaction)?)?;
        }
        Ok(transaction)
    }

    /// Queues the first reads of [`populate`](Self::populate), in a [read-ahead](Self::read_ahead).
    pub(crate) fn prefetch_populate(&self, request: &Request) {
        self.prefetch([RpcRequest::chain_id(), RpcRequest::block(BlockId::Latest)]);
        let needs_tip = request.gas_price.or(request.priority_fee).is_none();
        self.prefetch(needs_tip.then(|| RpcRequest::new("eth_maxPriorityFeePerGas", json!([]))));
        let from = request.from.filter(|_| request.nonce.is_none());
        self.prefetch(from.map(|from| RpcRequest::nonce(from, BlockId::Pending)));
    }

    /// Returns the node's estimate of the gas that a request needs at the fees that it would be sent
    /// with. That differs from [`estimate_gas`](Self::estimate_gas) for a contract that reads
    /// `tx.gasprice`. If the sender cannot pay those fees, it is the estimate without them.
    ///
    /// # Errors
    ///
    /// If it reverts, or the node fails.
    pub fn estimate_gas_with_fees(&self, request: &Request) -> Result<u64, ChainError> {
        let mut fees = Transaction::default();
        self.price(request, &mut fees)?;
        self.estimate_as(request, &fees)
    }

    /// Returns what a transaction returns as a call with its own gas limit and fees. A revert is
    /// [`ChainError::Reverted`].
    ///
    /// # Errors
    ///
    /// If it reverts, or the node fails.
    pub fn call_with_fees(&self, transaction: &Transaction) -> Result<Bytes, ChainError> {
        let mut request = Request::deploy(transaction.data.clone());
        (request.from, request.to) = (transaction.from, transaction.to);
        (request.value, request.gas_limit) = (transaction.value, Some(transaction.gas_limit));
        self.typed("eth_call", json!([priced(&request, transaction), "latest"]))
            .map_err(ChainError::of_execution)
    }

    /// The transaction with all but its estimate of gas.
    pub(crate) fn draft(&self, request: &Request) -> Result<Transaction, ChainError> {
        let from = request
            .from
            .ok_or_else(|| ChainError::Request("the request has no sender".to_owned()))?;
        self.prefetch_populate(request);
        let mut transaction = Transaction::default();
        transaction.chain_id = Some(self.chain_id()?);
        (transaction.from, transaction.to) = (Some(from), request.to);
        (transaction.value, transaction.data) = (request.value, request.data.clone());
        transaction.gas_limit = request.gas_limit.unwrap_or(GAS_CAP);
        self.price(request, &mut transaction)?;
        transaction.nonce = match request.nonce {
            Some(nonce) => nonce,
            None => self.nonce(from, BlockId::Pending)?,
        };
        Ok(transaction)
    }

    /// Estimates `request` at the prices of `fees`.
    pub(crate) fn estimate_as(
        &self,
        request: &Request,
        fees: &Transaction,
    ) -> Result<u64, ChainError> {
        let refusal = match self.number("eth_estimateGas", json!([priced(request, fees)])) {
            Err(ChainError::Transport(TransportError::Rpc(refusal))) => refusal,
            estimate => return estimate,
        };
        // With fees, a node allows only the gas that the sender can pay for.
        let unpriced = self.estimate_gas(request)?;
        let price = U256::from(fees.gas_price.max(fees.max_fee));
        let needed = (price * U256::from(unpriced)).saturating_add(request.value);
        let from = request.from.unwrap_or_default();
        if refusal.revert_data().is_some() && self.balance(from, BlockId::Latest)? >= needed {
            return Err(ChainError::of_execution(
                TransportError::Rpc(refusal).into(),
            ));
        }
        Ok(unpriced)
    }

    /// The gas limit for an estimate.
    pub(crate) fn with_margin(&self, estimate: u64) -> Result<u64, ChainError> {
        if estimate == PAYMENT_GAS {
            return Ok(estimate);
        }
        let head: Value = self.ask(RpcRequest::block(BlockId::Latest))?;
        let block_limit = quantity::read::<_, u64>(&head["gasLimit"]).ok();
        let caps = block_limit.into_iter().chain([GAS_CAP]);
        let generous = estimate.saturating_add(estimate / 5);
        Ok(caps.filter(|&cap| cap >= estimate).fold(generous, u64::min))
    }

    /// Sets a transaction's type and fees: those that `request` has, and else today's.
    pub(crate) fn price(
        &self,
        request: &Request,
        transaction: &mut Transaction,
    ) -> Result<(), ChainError> {
        let refused = |why: &str| Err(ChainError::Request(why.to_owned()));
        let wants_1559 = request.max_fee.or(request.priority_fee).is_some();
        let base_fee = match request.gas_price {
            Some(_) if wants_1559 => {
                return refused("a gas price cannot go with a max fee or a priority fee");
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
        let max_fee = request
            .max_fee
            .unwrap_or(base_fee.saturating_mul(2).saturating_add(tip));
        (transaction.max_fee, transaction.priority_fee) = (max_fee, tip);
        check_tip(tip, max_fee)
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

/// The object of `eth_call` or `eth_estimateGas`, with the prices of `fees`.
pub(crate) fn priced(request: &Request, fees: &Transaction) -> Value {
    let mut object = request.to_json();
    if fees.kind < TransactionType::Eip1559 {
        object["gasPrice"] = quantity::write(fees.gas_price);
    } else {
        object["maxFeePerGas"] = quantity::write(fees.max_fee);
        object["maxPriorityFeePerGas"] = quantity::write(fees.priority_fee);
    }
    object
}

pub(crate) fn check_tip(tip: u128, max_fee: u128) -> Result<(), ChainError> {
    if tip <= max_fee {
        return Ok(());
    }
    let (tip, max_fee) = (gwei(tip), gwei(max_fee));
    Err(ChainError::Request(format!(
        "priority fee {tip} exceeds max fee {max_fee}"
    )))
}

pub(crate) fn gwei(wei: u128) -> String {
    let number = units::format(U256::from(wei), Unit::GWEI);
    format!("{} gwei", number.strip_suffix(".0").unwrap_or(&number))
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
