//! A mined transaction, replayed.

use abide_chain::{BlockId, ChainError, Receipt, Request};
use abide_primitives::Bytes;
use abide_wallet::Transaction;

use super::Explainer;
use crate::{Call, Explanation, Failure};

impl Explainer<'_, '_> {
    /// Explains a mined transaction by replaying it after those before it in its block.
    ///
    /// Its events and gas are always the receipt's. If it cannot be replayed, or the replay does
    /// not give that receipt, it has no other effects, and has the warning `simulation-differs`.
    pub fn mined(&self, transaction: &Transaction, receipt: &Receipt) -> Explanation {
        let mut call = Call::from(transaction);
        let replayed = self
            .provider
            .replay(receipt.hash)
            .map_err(|error| format!("it could not be replayed: {error}"));
        let explained = replayed.and_then(|replay| {
            if !replay.differences.is_empty() {
                return Err(format!(
                    "its replay differs from its receipt: {}",
                    replay.differences.join(", and ")
                ));
            }
            let then = self.at(BlockId::Number(receipt.block_number));
            then.simulated(call.clone(), &replay.simulation, &replay.simulator)
                .map_err(|error| format!("it could not be replayed: {error}"))
        });
        let mut explanation = explained.unwrap_or_else(|problem| {
            call.to = call.to.or(receipt.contract_address);
            let mut explanation = self.unsimulated(call, &problem);
            explanation.failure =
                (!receipt.success).then(|| self.unknown_failure(transaction, receipt, &problem));
            explanation
        });
        explanation.events = self.events(&receipt.logs, receipt.contract_address);
        explanation.gas_used = Some(receipt.gas_used);
        explanation.check_safe_result(&receipt.logs);
        explanation
    }

    /// Without a replay there are only clues: the gas, and a call on the state of the block before.
    fn unknown_failure(
        &self,
        transaction: &Transaction,
        receipt: &Receipt,
        problem: &str,
    ) -> Failure {
        let mut request = Request::deploy(transaction.data.clone());
        (request.from, request.to) = (transaction.from, transaction.to);
        (request.value, request.gas_limit) = (transaction.value, Some(transaction.gas_limit));
        let before = BlockId::Number(receipt.block_number.saturating_sub(1));
        let mut failure =
            Failure::undecoded(Bytes::new(), format!("the reason is unknown, as {problem}"));
        failure.notice = match self.provider.call(&request, before) {
            _ if receipt.gas_used == transaction.gas_limit => {
                Some("It used its whole gas limit, so it probably ran out of gas.".to_owned())
            }
            Err(ChainError::Reverted { data, message, .. }) => {
                let earlier = self.registry.failure(request.to, &data, &message);
                Some(format!(
                    "Called before its block, it reverts with {earlier}"
                ))
            }
            _ => None,
        };
        failure
    }
}
