//! What a transaction may cost, and whether its sender can pay.

use abide_primitives::U256;
use abide_wallet::Transaction;

use crate::{BlockId, ChainError, Provider, Request, RpcRequest};

/// A complete transaction, with all that it may cost and where its sender stands.
///
/// ```
/// use abide_chain::{Embedded, Provider, Request};
/// use abide_primitives::{Address, U256};
///
/// let mut payment = Request::payment(Address::repeat_byte(7), U256::from(5));
/// payment.from = Some(abide_wallet::DEV_ADDRESSES[0]);
/// let quote = Provider::new(Embedded::in_memory()?).quote(&payment)?;
/// assert_eq!(quote.transaction.gas_limit, 21_000);
/// assert!(quote.balance >= quote.required_funds());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quote {
    /// The transaction.
    pub transaction: Transaction,
    /// The node's estimate of its gas, unless the gas limit was given.
    pub estimate: Option<u64>,
    /// What the OP Stack or Scroll charges for posting it to Ethereum, in wei, at this moment.
    pub l1_fee: U256,
    /// The OP Stack's operator fee for all of its gas, in wei.
    pub operator_fee: U256,
    /// The sender's wei.
    pub balance: U256,
    /// How many of the sender's transactions are mined.
    pub mined_nonce: u64,
    /// The sender's next nonce, past those of its pending transactions.
    pub next_nonce: u64,
}

impl Quote {
    /// Returns the most that its fees can come to, in wei. No transaction can cap the L1 fee, so
    /// that counts with a quarter more, which outlasts one full block on Ethereum.
    pub fn max_fee(&self) -> U256 {
        self.fees().saturating_add(self.l1_fee / U256::from(4))
    }

    /// Returns the wei that a node wants the sender to have: the value and every fee.
    pub fn required_funds(&self) -> U256 {
        self.fees().saturating_add(self.transaction.value)
    }

    fn fees(&self) -> U256 {
        let rollup = self.l1_fee.saturating_add(self.operator_fee);
        self.transaction.fee_limit().saturating_add(rollup)
    }
}

impl Provider {
    /// [Populates](Self::populate) a request and prices it, in two round trips.
    ///
    /// # Errors
    ///
    /// [`ChainError::Reverted`] if the estimate shows that it would revert.
    pub fn quote(&self, request: &Request) -> Result<Quote, ChainError> {
        let node = self.read_ahead();
        node.prefetch_quote(request);
        let draft = node.draft(request)?;
        node.prefetch_rollup_fees(&draft);
        node.quote_draft(request, draft)
    }

    pub(super) fn quote_draft(
        &self,
        request: &Request,
        draft: Transaction,
    ) -> Result<Quote, ChainError> {
        if let Some(limit) = request.gas_limit {
            return self.quote_as(draft, limit);
        }
        let estimate = self.estimate_as(request, &draft)?;
        let quote = self.quote_as(draft, self.with_margin(estimate)?)?;
        Ok(Quote {
            estimate: Some(estimate),
            ..quote
        })
    }

    /// Prices a transaction that is complete already. It must have `from`, or be signed.
    ///
    /// # Errors
    ///
    /// If the node fails.
    pub fn quote_transaction(&self, transaction: &Transaction) -> Result<Quote, ChainError> {
        let (node, mut transaction) = (self.read_ahead(), transaction.clone());
        transaction.from = transaction.from.or_else(|| transaction.sender().ok());
        node.prefetch_standing(transaction.from);
        node.prefetch_rollup_fees(&transaction);
        let gas_limit = transaction.gas_limit;
        node.quote_as(transaction, gas_limit)
    }

    /// Queues the first reads of [`quote`](Self::quote), in a [read-ahead](Self::read_ahead).
    pub fn prefetch_quote(&self, request: &Request) {
        self.prefetch_populate(request);
        self.prefetch_standing(request.from);
    }

    fn prefetch_standing(&self, from: Option<abide_primitives::Address>) {
        self.prefetch(from.into_iter().flat_map(|from| {
            [
                RpcRequest::balance(from, BlockId::Latest),
                RpcRequest::nonce(from, BlockId::Latest),
                RpcRequest::nonce(from, BlockId::Pending),
            ]
        }));
    }

    fn quote_as(&self, mut transaction: Transaction, gas_limit: u64) -> Result<Quote, ChainError> {
        let from = transaction.from;
        let from = from.ok_or_else(|| ChainError::Request("the sender is missing".to_owned()))?;
        let rollup = self.rollup_fees(&transaction)?;
        transaction.gas_limit = gas_limit;
        let mined_nonce = self.nonce(from, BlockId::Latest)?;
        Ok(Quote {
            transaction,
            estimate: None,
            l1_fee: rollup.l1_fee,
            operator_fee: rollup.operator_fee(gas_limit),
            balance: self.balance(from, BlockId::Latest)?,
            mined_nonce,
            next_nonce: self.nonce(from, BlockId::Pending)?.max(mined_nonce),
        })
    }
}
