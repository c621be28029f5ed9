//! A transaction that is out, and the wait for its receipt.

use std::time::Duration;

use abide_primitives::{Address, B256};
use abide_wallet::Transaction;
use serde_json::json;

use crate::{BlockId, ChainError, Poll, Provider, Receipt, TransactionInfo, quantity};

/// A transaction that a node has accepted.
#[derive(Clone, Debug)]
pub struct Pending {
    provider: Provider,
    hash: B256,
    from: Address,
    transaction: Transaction,
    /// A block from before it was sent.
    since: u64,
}

impl Pending {
    pub(super) fn new(
        provider: Provider,
        hash: B256,
        from: Address,
        transaction: &Transaction,
        since: u64,
    ) -> Self {
        Self {
            provider,
            hash,
            from,
            transaction: transaction.clone(),
            since,
        }
    }

    /// Its hash.
    pub fn hash(&self) -> B256 {
        self.hash
    }

    /// Its nonce.
    pub fn nonce(&self) -> u64 {
        self.transaction.nonce
    }

    /// Waits until it is mined. A revert is a receipt whose `success` is false.
    ///
    /// If it was sent again with other fees, the receipt is that transaction's. The only errors
    /// are [`ChainError::Replaced`] and, at the provider's time-out, [`ChainError::Unknown`].
    pub fn wait(&self) -> Result<Receipt, ChainError> {
        self.wait_for(1)
    }

    /// Waits until its block is so many deep, counting itself.
    pub fn wait_for(&self, confirmations: u64) -> Result<Receipt, ChainError> {
        let poll = Poll::new()
            .with_interval(Duration::from_millis(20))
            .with_ceiling(Duration::from_secs(2))
            .with_timeout(self.provider.timeout);
        let (mut asked, mut state) = (0, String::new());
        let receipt = poll.run(|| {
            asked += 1;
            // The receipt is read afresh each time, as a reorganisation may have moved it.
            let progress = self.look(asked > 3).and_then(|receipt| match receipt {
                Some(receipt) if confirmations > 1 => {
                    let depth = self
                        .provider
                        .block_number()?
                        .saturating_add(1)
                        .saturating_sub(receipt.block_number);
                    state = format!("it has only {depth} of {confirmations} confirmations");
                    Ok((depth >= confirmations).then_some(receipt))
                }
                other => {
                    "it is not mined".clone_into(&mut state);
                    Ok(other)
                }
            });
            match progress {
                Err(replaced @ ChainError::Replaced { .. }) => Err(replaced),
                // The transaction is out whatever the node says now, so only time ends the wait.
                Err(error) => {
                    state = error.to_string();
                    Ok(None)
                }
                found => found,
            }
        })?;
        receipt.ok_or_else(|| ChainError::Unknown {
            hash: Some(self.hash),
            nonce: self.nonce(),
            reason: format!(
                "after {} seconds, {state}",
                self.provider.timeout.as_secs_f32()
            ),
        })
    }

    fn look(&self, may_be_replaced: bool) -> Result<Option<Receipt>, ChainError> {
        let (provider, nonce) = (&self.provider, self.nonce());
        let mut receipt = provider.receipt(self.hash)?;
        if receipt.is_none()
            && may_be_replaced
            && provider.nonce(self.from, BlockId::Latest)? > nonce
        {
            receipt = match provider.mined_with_nonce(self.from, nonce, self.since)? {
                Some(mined) if does_the_same(&mined, &self.transaction) => {
                    provider.receipt(mined.hash)?
                }
                Some(mined) => {
                    return Err(ChainError::Replaced {
                        hash: self.hash,
                        nonce,
                        by: mined.hash,
                    });
                }
                None => None,
            };
        }
        // What a thin receipt leaves out follows from the transaction.
        let created = self
            .transaction
            .to
            .is_none()
            .then(|| self.from.create(nonce));
        Ok(receipt.map(|receipt| Receipt {
            from: self.from,
            to: self.transaction.to,
            contract_address: created
                .filter(|_| receipt.success)
                .map(|created| receipt.contract_address.unwrap_or(created)),
            ..receipt
        }))
    }
}

/// Whether a mined transaction differs from ours in nothing but its fees.
pub(super) fn does_the_same(mined: &TransactionInfo, ours: &Transaction) -> bool {
    (mined.to, mined.value, &mined.data) == (ours.to, ours.value, &ours.data)
}

impl Provider {
    /// A transaction that was sent earlier, to wait for again; `None` if the node does not know it.
    pub fn pending(&self, hash: B256) -> Result<Option<Pending>, ChainError> {
        let since = self.block_number()?;
        Ok(self.transaction(hash)?.map(|known| {
            let mut transaction = Transaction::default();
            (transaction.to, transaction.nonce) = (known.to, known.nonce);
            (transaction.value, transaction.data) = (known.value, known.data);
            Pending::new(self.clone(), hash, known.from, &transaction, since)
        }))
    }

    /// The transaction that used `nonce` of `from`, if it was mined in block `first` or later.
    pub(super) fn mined_with_nonce(
        &self,
        from: Address,
        nonce: u64,
        first: u64,
    ) -> Result<Option<TransactionInfo>, ChainError> {
        const METHOD: &str = "eth_getBlockByNumber";
        // Halving finds the first block after which the nonce is spent.
        let (mut low, mut high) = (first, self.block_number()?);
        while low < high {
            let middle = low.midpoint(high);
            if self.nonce(from, BlockId::Number(middle))? > nonce {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        let mut block = self.request(METHOD, json!([quantity::write(low), true]))?;
        let all = block
            .get_mut("transactions")
            .and_then(|all| all.as_array_mut())
            .into_iter()
            .flatten();
        // Other chains have transactions of their own kinds, which need not be understood.
        let mut all =
            all.filter_map(|one| serde_json::from_value::<TransactionInfo>(one.take()).ok());
        Ok(all.find(|one| (one.from, one.nonce) == (from, nonce)))
    }
}
