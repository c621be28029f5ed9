//! Speeding up or cancelling a pending transaction, by another with its nonce.

use abide_wallet::{Transaction, TransactionType};

use super::{Pending, SendStatus};
use crate::{ChainError, Request};

/// The gas for a cancellation that has no estimate, because the account's own code reverts. It
/// takes the nonce all the same.
const REVERTING_GAS: u64 = 100_000;

impl Pending {
    /// Returns the same transaction, unsigned, with fees at which a node takes it as a replacement:
    /// an eighth above the old ones, or today's if those are higher. The gas limit and fees that
    /// `fees` sets are used in their place.
    ///
    /// Sign it with [`NonceChoice::Given`](super::NonceChoice::Given), and
    /// [`Intent::again`](super::Intent::again) if there is a journal.
    ///
    /// ```no_run
    /// # use abide_chain::{Intent, NonceChoice, Provider, Request};
    /// # fn run(provider: Provider, stuck: abide_primitives::B256, key: abide_wallet::PrivateKey)
    /// # -> Result<(), Box<dyn std::error::Error>> {
    /// let pending = provider.pending(stuck)?.ok_or("unknown")?;
    /// let faster = pending.speedup(&Request::default())?;
    /// let mut intent = Intent::default();
    /// intent.again = true;
    /// provider.sign_with(faster, NonceChoice::Given, &key, &intent)?.broadcast()?.wait()?;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// [`ChainError::Request`] if a fee in `fees` is too low to replace it, or it carries blobs.
    pub fn speedup(&self, fees: &Request) -> Result<Transaction, ChainError> {
        let mut transaction = self.transaction().clone();
        transaction.gas_limit = fees.gas_limit.unwrap_or(transaction.gas_limit);
        self.outbid(transaction, fees)
    }

    /// Returns a payment of nothing to the sender, unsigned, that takes this transaction's nonce.
    /// Its fees are those of [`speedup`](Self::speedup).
    ///
    /// # Errors
    ///
    /// Fails as [`speedup`](Self::speedup) does.
    pub fn cancellation(&self, fees: &Request) -> Result<Transaction, ChainError> {
        let mut request = Request::call(self.sender(), []);
        request.from = Some(self.sender());
        let mut transaction = Transaction::default();
        transaction.kind = match self.transaction().kind {
            TransactionType::Legacy | TransactionType::Eip2930 => TransactionType::Legacy,
            _ => TransactionType::Eip1559,
        };
        transaction.to = request.to;
        transaction.gas_limit = match fees.gas_limit {
            Some(limit) => limit,
            None => match self.provider.populate(&request) {
                Err(ChainError::Reverted { .. }) => REVERTING_GAS,
                populated => populated?.gas_limit,
            },
        };
        self.outbid(transaction, fees)
    }

    fn outbid(&self, mut new: Transaction, fees: &Request) -> Result<Transaction, ChainError> {
        if self.transaction().kind == TransactionType::Eip4844 {
            return Err(ChainError::Request(
                "only a transaction with blobs can replace one with blobs; use the wallet that sent it"
                    .to_owned(),
            ));
        }
        let rivals = self.rivals()?;
        let highest = |fee: fn(&Transaction) -> u128| rivals.iter().map(fee).max().unwrap_or(0);
        let old_cap = highest(|old| old.max_fee.max(old.gas_price));
        let old_tip = highest(|old| old.priority_fee.max(old.gas_price));
        let mut today = Transaction::default();
        self.provider.price(&Request::default(), &mut today)?;

        let is_legacy = new.kind < TransactionType::Eip1559;
        let given_tip = fees.priority_fee.filter(|_| !is_legacy).or(fees.gas_price);
        let given_cap = fees.max_fee.or(fees.gas_price);
        let base_fee = (today.max_fee - today.priority_fee) / 2;
        let tip = raised(old_tip).max(today.priority_fee);
        let tip = given_tip.unwrap_or(tip.min(given_cap.unwrap_or(u128::MAX)));
        let cap = given_cap.unwrap_or_else(|| {
            // A legacy price is paid in full, so it leaves room for one full block and no more.
            let market = match is_legacy {
                true => raised(base_fee).saturating_add(today.priority_fee),
                false => base_fee.saturating_mul(2).saturating_add(tip),
            };
            raised(old_cap).max(market).max(today.gas_price)
        });
        check_bump("max fee", cap, old_cap)?;
        if is_legacy {
            new.gas_price = cap;
        } else {
            check_bump("priority fee", tip, old_tip)?;
            crate::provider::check_tip(tip, cap)?;
            (new.max_fee, new.priority_fee) = (cap, tip);
        }
        new.chain_id = Some(self.provider.chain_id()?);
        (new.from, new.nonce, new.signature) = (Some(self.sender()), self.nonce(), None);
        Ok(new)
    }

    /// What a replacement must outbid: every attempt, and whatever the pool has with the nonce.
    fn rivals(&self) -> Result<Vec<Transaction>, ChainError> {
        let holder = match self.status() {
            Ok(SendStatus::Pending(hash) | SendStatus::Displaced(Some(hash))) => {
                self.provider.transaction(hash)?
            }
            _ => None,
        };
        let own = self.send.attempts().map(|one| one.transaction.clone());
        Ok(own
            .chain(holder.and_then(|one| one.to_transaction()))
            .collect())
    }
}

/// geth and reth want a tenth more, and some other nodes an eighth.
fn raised(fee: u128) -> u128 {
    fee.saturating_add(fee / 8 + 1)
}

fn check_bump(name: &str, new: u128, old: u128) -> Result<(), ChainError> {
    let least = old.saturating_add(old.div_ceil(10));
    if new >= least {
        return Ok(());
    }
    let gwei = crate::provider::gwei;
    Err(ChainError::Request(format!(
        "{name} {} is too low to replace the transaction, which takes at least {}",
        gwei(new),
        gwei(least)
    )))
}
