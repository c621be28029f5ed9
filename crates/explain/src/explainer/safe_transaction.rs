//! A Safe's transaction, run through the Safe itself before it has its signatures.

use std::collections::BTreeSet;

use abide_abi::Value;
use abide_chain::{Request, RpcRequest, SimulationError};
use abide_primitives::{Address, B256, U256};
use abide_safe::{Control, Safe, SafeSignature, SafeTx, contract};

use super::Explainer;
use super::preview::{Verdict, disagreement};
use crate::token::getter;
use crate::{Call, Explanation, Warning, WarningKind, approval, net_balances};

/// A word of storage that a run pretends to find.
type Override = (Address, U256, B256);

impl Explainer<'_, '_> {
    /// Explains what `transaction` would do if `safe` executed it now, with its guard.
    ///
    /// `signatures` are the valid ones so far. For the rest, owners are taken to have approved the
    /// hash, `sender` first. Nothing else is changed but the nonce, so the transaction meets the
    /// true owners and threshold. **Check its `failure`.**
    ///
    /// ```no_run
    /// use abide_chain::{BlockId, Provider};
    /// use abide_explain::{Explainer, Registry};
    /// use abide_safe::{Safe, SafeFile};
    ///
    /// let file: SafeFile = std::fs::read_to_string("tx.json")?.parse()?;
    /// let (provider, registry) = (Provider::connect("http://localhost:8545")?, Registry::new());
    /// let safe = Safe::read(&provider, file.transaction().domain.safe, BlockId::Latest)?;
    /// let signatures = safe.tally(&provider, &file)?.valid();
    ///
    /// let explainer = Explainer::new(&provider, &registry);
    /// let explanation = explainer.safe_transaction(&safe, file.transaction(), &signatures, None);
    /// assert!(explanation.failure.is_none() && explanation.warnings.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn safe_transaction(
        &self,
        safe: &Safe,
        transaction: &SafeTx,
        signatures: &[SafeSignature],
        sender: Option<Address>,
    ) -> Explanation {
        let (request, overrides) = stand_in(safe, transaction, signatures, sender);
        let node = self.provider.read_ahead();
        let this = Explainer {
            provider: &node,
            ..*self
        };
        let verdict = this.ask_node_with(&request, &overrides);
        let explained = this.run_with(safe, &request, &overrides, verdict.as_ref());
        let explained =
            explained.unwrap_or_else(|e| Err(format!("it could not be simulated: {e}")));
        let mut explanation = explained.unwrap_or_else(|problem| {
            let mut explanation = this.unsimulated((&request).into(), &problem);
            match verdict {
                Some(Ok(output)) => explanation.set_output(output),
                Some(Err(failure)) => explanation.failure = Some(failure),
                None => {}
            }
            explanation
        });
        explanation.balances = net_balances(explanation.balances, Some(safe.address()));
        explanation.safe_transaction = Some(transaction.clone());
        if transaction.nonce > safe.nonce {
            let message = format!(
                "the Safe's next nonce is {}, so other transactions run before this one, and they were not simulated",
                safe.nonce
            );
            explanation
                .warnings
                .push(Warning::new(WarningKind::PendingSends, message));
        }
        explanation
    }

    /// Explains a Safe's transaction without running it, as for a list of many. Its calls are read
    /// through any proxies, and a batching contract is recognised by its code.
    pub fn decode_safe_transaction(&self, transaction: &SafeTx) -> Explanation {
        let call = Call::new(transaction.domain.safe, transaction.encode_execution(&[]));
        let mut explanation = Explanation {
            call: self.decode(call),
            safe_transaction: Some(transaction.clone()),
            ..Explanation::default()
        };
        explanation.approvals = approval::granted(&explanation);
        self.conclude(&mut explanation);
        explanation
    }

    /// The explanation, or why the run cannot be trusted.
    fn run_with(
        &self,
        safe: &Safe,
        request: &Request,
        overrides: &[Override],
        verdict: Option<&Verdict>,
    ) -> Result<Result<Explanation, String>, SimulationError> {
        let call = self.registry.decode(request.into());
        let callees = Vec::from_iter(BTreeSet::from_iter(
            call.walk()
                .filter_map(|call| call.to.filter(|_| !call.data.is_empty())),
        ));
        self.prefetch_facts(&call);
        let mut simulator = self.provider.simulator(self.block)?;
        // The node makes no access list for a call that it would refuse, so what is known is named.
        let (mut control, address) = (Control::default(), safe.address());
        control.owners.clone_from(&safe.owners);
        let slots = control.slots().into_iter().chain([contract::NONCE_SLOT]);
        let slots = Vec::from_iter(slots.map(|slot| (address, slot)));
        let owners = RpcRequest::call(
            &getter(address, "getOwners()"),
            simulator.block_number().into(),
        );
        self.provider.prefetch([owners]);
        simulator.after().prefetch(|state| {
            let _ = (state.storage(&slots), state.codes(&callees));
        })?;
        for &(address, slot, word) in overrides {
            simulator.set_storage(address, slot, word);
        }
        let simulation = simulator.run(request)?;
        Ok(match disagreement(verdict, &simulation) {
            Some(problem) => Err(problem),
            None => Ok(self.simulated(request.into(), &simulation, &simulator)?),
        })
    }

    /// The node's verdict, unless it refuses the overrides or ignores them.
    fn ask_node_with(&self, request: &Request, overrides: &[Override]) -> Option<Verdict> {
        let answer = self
            .provider
            .call_with_storage(request, self.block, overrides);
        self.verdict(request, answer).ok().filter(|verdict| {
            let args = verdict
                .as_ref()
                .err()
                .and_then(|failure| failure.args.as_ref());
            let reason = args.and_then(|args| args.first()).and_then(Value::as_str);
            !reason.is_some_and(contract::is_signature_refusal)
        })
    }
}

/// The call of `execTransaction`, and the storage that makes the Safe take it.
fn stand_in(
    safe: &Safe,
    transaction: &SafeTx,
    signatures: &[SafeSignature],
    sender: Option<Address>,
) -> (Request, Vec<Override>) {
    let sender = sender.filter(|sender| safe.owners.contains(sender));
    let mut all = Vec::from_iter(signatures.iter().take(safe.threshold).cloned());
    let mut overrides = Vec::new();
    for owner in sender.into_iter().chain(safe.owners.iter().copied()) {
        if all.len() < safe.threshold && all.iter().all(|one| one.signer() != owner) {
            all.push(SafeSignature::approved(owner));
            let slot = contract::approval_slot(owner, transaction.hash());
            overrides.push((safe.address(), slot, U256::ONE.into()));
        }
    }
    if transaction.nonce != safe.nonce {
        overrides.push((
            safe.address(),
            contract::NONCE_SLOT,
            transaction.nonce.into(),
        ));
    }
    let mut request = Request::call(safe.address(), transaction.encode_execution(&all));
    // A guard may let only owners execute.
    request.from = sender.or(all.first().map(SafeSignature::signer));
    // A refund in the chain's coin is capped by the executor's gas price, which the executor picks.
    let is_refunded_in_coin = !transaction.gas_price.is_zero() && transaction.gas_token.is_zero();
    request.gas_price = is_refunded_in_coin.then(|| transaction.gas_price.saturating_to());
    (request, overrides)
}
