//! A Safe's transactions, as far as calldata tells.

mod change;

use abide_artifact::Artifact;
use abide_primitives::Address;
use abide_safe::{BatchContract, SafeTx, contract};
pub use change::SafeChange;

use crate::nested::{Inner, inner_calls};
use crate::{Call, CallKind, Explanation, Registry};

/// The deepest that batches are followed inside batches.
const MAX_DEPTH: usize = 16;

impl Registry<'_> {
    /// Records that there is a Safe at `address`, so that its functions, events and variables are
    /// named as facts.
    pub fn add_safe(&mut self, address: Address) {
        self.add_contract(address, || {
            Some(
                Artifact::new("Safe", contract::interface())
                    .with_storage_layout(contract::layout()),
            )
        });
    }

    /// Records that one of Safe's batching contracts is at `address`.
    pub fn add_batch_contract(&mut self, address: Address, release: BatchContract) {
        self.add_name(address, release.name());
        self.add_contract(address, move || {
            let interface = "function multiSend(bytes transactions) payable".parse();
            Some(Artifact::new(release.name(), interface.ok()?))
        });
    }

    /// Explains a Safe's transaction with no chain. The explanation's call is the Safe's
    /// `execTransaction`, and the one call inside that is the transaction's own.
    ///
    /// With no code to hash, a batching contract is known by its published address.
    ///
    /// ```
    /// use abide_explain::{Registry, WarningKind};
    /// use abide_primitives::{Address, U256};
    /// use abide_safe::{Domain, SafeCall, SafeTx};
    ///
    /// let call = SafeCall::delegate(Address::repeat_byte(7), []);
    /// let transaction = SafeTx::new(Domain::new(Address::repeat_byte(5), Some(1)), call, U256::ZERO);
    /// let explanation = Registry::new().explain_safe_transaction(&transaction);
    /// assert_eq!(explanation.warnings[0].kind, WarningKind::Delegatecall);
    /// ```
    pub fn explain_safe_transaction(&self, transaction: &SafeTx) -> Explanation {
        let call = Call::new(transaction.domain.safe, transaction.encode_execution(&[]));
        let mut explanation = self.explain(call);
        explanation.safe_transaction = Some(transaction.clone());
        explanation
    }
}

/// A delegate call that a Safe makes.
pub(crate) struct Delegation {
    pub(crate) safe: Option<Address>,
    pub(crate) call: Call,
    /// Why the calls inside it could not all be read, if its target is a batching contract.
    pub(crate) problem: Option<String>,
}

impl Explanation {
    /// The calls that have a Safe act, on its owners' word or a module's.
    pub(crate) fn safe_executions(&self) -> impl Iterator<Item = &Call> {
        let is_execution =
            |call: &&Call| call.kind == CallKind::Call && contract::is_execution(&call.data);
        self.performed().filter(is_execution)
    }

    /// Every delegate call of a Safe. Those for which `is_batch` holds are followed.
    pub(crate) fn safe_delegations(&self, is_batch: impl Fn(Address) -> bool) -> Vec<Delegation> {
        let delegated = |calls: Vec<Inner>, depth: usize| {
            let calls = calls
                .into_iter()
                .rev()
                .map(move |inner| (inner.call, depth));
            calls.filter(|(call, _)| call.kind.is_delegate())
        };
        let mut all = Vec::new();
        for execution in self.safe_executions() {
            let mut stack = Vec::from_iter(delegated(inner_calls(execution).0, 0));
            while let Some((call, depth)) = stack.pop() {
                let mut problem = None;
                if depth >= MAX_DEPTH {
                    problem = Some(format!("it is nested past the limit of {MAX_DEPTH} levels"));
                } else if call.to.is_some_and(&is_batch) {
                    let (inner, fault) = inner_calls(&call);
                    stack.extend(delegated(inner, depth + 1));
                    problem = fault;
                }
                let safe = execution.to;
                all.push(Delegation {
                    safe,
                    call,
                    problem,
                });
            }
        }
        all
    }

    /// Whether the code at `address` is a batching contract's, or with no chain, should be.
    pub(crate) fn is_batch_contract(&self, address: Address) -> bool {
        match &self.facts.batch_contracts {
            Some(recognised) => recognised.contains(&address),
            None => BatchContract::from_address(address).is_some(),
        }
    }
}
