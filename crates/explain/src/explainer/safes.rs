//! What a run does to the Safes that act in it.

use std::collections::{BTreeSet, HashSet};

use abide_abi::{Params, Reading, Type, Value};
use abide_chain::{Log, RpcRequest, Simulation, SimulationError, Simulator, State};
use abide_primitives::{Address, B256, Bytes, U256, keccak256};
use abide_safe::{BatchContract, Control, ControlPart, Domain, SafeTx, contract};

use super::Explainer;
use crate::token::getter;
use crate::{CallKind, Cause, Explanation, Failure, Frame, SafeChange, returns_false};

const CALL_FAILED: &str =
    "The Safe would not revert: it emits ExecutionFailure, and uses up its nonce.";

impl Explainer<'_, '_> {
    /// Adds the Safes of a simulated explanation, and fails it if one of their calls does.
    pub(super) fn read_safes(
        &self,
        explanation: &mut Explanation,
        simulation: &Simulation,
        simulator: &Simulator,
    ) -> Result<(), SimulationError> {
        let acts =
            |data: &Bytes| contract::is_execution(data) || ControlPart::changed_by(data).is_some();
        let called = explanation.performed().filter(|call| acts(&call.data));
        for address in BTreeSet::from_iter(called.filter_map(|call| call.to)) {
            let change = self.read_safe(address, explanation, simulation, simulator)?;
            explanation.safes.extend(change);
        }
        explanation.safe_transaction = executed(explanation, simulator)?;
        if let Some(failure) = self.failed_call(explanation, &simulation.logs) {
            explanation.failure = Some(failure);
        }
        Ok(())
    }

    /// Hashes the code that Safes delegate to. What cannot be read is not recognised.
    pub(super) fn read_batch_contracts(&self, explanation: &mut Explanation) {
        let delegations = explanation.safe_delegations(|_| true);
        let targets = BTreeSet::from_iter(delegations.iter().filter_map(|one| one.call.to));
        let node = self.provider.read_ahead();
        node.prefetch(targets.iter().map(|&to| RpcRequest::code(to, self.block)));
        let is_batch = |&to: &Address| {
            let code = node.code(to, self.block);
            code.is_ok_and(|code| BatchContract::from_code(to, &code).is_some())
        };
        explanation.facts.batch_contracts = Some(targets.into_iter().filter(is_batch).collect());
    }

    fn read_safe(
        &self,
        address: Address,
        explanation: &Explanation,
        simulation: &Simulation,
        simulator: &Simulator,
    ) -> Result<Option<SafeChange>, SimulationError> {
        let storage = |state: State<'_>, slots: &[U256]| {
            state.storage(&Vec::from_iter(slots.iter().map(|&slot| (address, slot))))
        };
        storage(
            simulator.before(),
            &self.likely_control(address, simulator).slots(),
        )?;
        let before = Control::read(|slots| storage(simulator.before(), slots))?;
        if !before.is_safe() {
            return Ok(None);
        }
        let after = Control::read(|slots| storage(simulator.after(), slots))?;
        let (dropped, slots): (Vec<_>, Vec<_>) = after.dropped_since(&before).into_iter().unzip();
        let entries = dropped.into_iter().zip(storage(simulator.after(), &slots)?);

        let mut expected = expected_writes(address, explanation, &simulation.logs);
        expected.extend(before.slots().into_iter().chain(after.slots()));
        let executions = explanation.safe_executions().filter(|call| {
            call.to == Some(address) && call.data.starts_with(&contract::EXEC_TRANSACTION)
        });
        let executions = U256::from(executions.count());
        let nonce = |state| {
            let word = storage(state, &[contract::NONCE_SLOT])?.pop();
            Ok::<U256, SimulationError>(word.unwrap_or_default().into())
        };
        // A nonce that is put back leaves no change, and lets the signatures be used again.
        let counts =
            nonce(simulator.before())?.checked_add(executions) == Some(nonce(simulator.after())?);
        let changed = simulation
            .storage
            .iter()
            .filter(|change| change.address == address);
        let tampered = changed
            .map(|change| change.slot)
            .filter(|slot| match *slot {
                contract::NONCE_SLOT => false,
                contract::OWNER_COUNT_SLOT => !after.is_consistent(),
                slot => !expected.contains(&slot),
            });
        let tampered = tampered.collect();
        Ok(Some(SafeChange {
            address,
            tampered,
            is_nonce_tampered: simulation.success && !counts,
            lingering: entries
                .filter(|(_, word)| !word.is_zero())
                .map(|(key, _)| key)
                .collect(),
            before,
            after,
        }))
    }

    /// The owners as the node lists them. That only saves a round trip for each link of their list.
    fn likely_control(&self, safe: Address, simulator: &Simulator) -> Control {
        let answer = self.provider.call(
            &getter(safe, "getOwners()"),
            simulator.block_number().into(),
        );
        let list = Params::from_iter([Type::Array(Box::new(Type::Address))]);
        let values = answer
            .ok()
            .and_then(|data| list.decode(&data, Reading::Strict).ok());
        let owners = values
            .iter()
            .flat_map(|values| values.first()?.as_slice())
            .flatten();
        let mut control = Control::default();
        control.owners = owners.filter_map(Value::as_address).take(1024).collect();
        control
    }

    /// The failure of a Safe's call that leaves the transaction itself a success.
    fn failed_call(&self, explanation: &Explanation, logs: &[Log]) -> Option<Failure> {
        let frames = || {
            explanation
                .successful_trace()
                .into_iter()
                .flat_map(Frame::lasting)
        };
        let safes: HashSet<_> = explanation.safe_executions().map(|call| call.to).collect();
        let is_failed_execution = |frame: &&Frame| {
            frame.call.data.starts_with(&contract::EXEC_TRANSACTION)
                && frame.output[..] == B256::ZERO[..]
                && has_failure(logs, frame.call.account())
        };
        // The singleton's frame, which makes the call, comes after the proxy's.
        let mut calls = frames()
            .filter(is_failed_execution)
            .flat_map(|frame| &frame.calls);
        let is_failed =
            |inner: &&Frame| inner.failure.is_some() && inner.call.kind != CallKind::StaticCall;
        let (frame, mut failure) = match calls.find(is_failed) {
            Some(frame) => (frame, frame.failure.clone()?),
            None if frames().any(|frame| is_failed_execution(&frame)) => {
                return Some(unknown_failure());
            }
            None => {
                let frame = frames().find(|frame| {
                    let function = frame.call.decoded.as_ref().map(|decoded| &decoded.function);
                    frame.call.kind == CallKind::Call
                        && safes.contains(&frame.call.from)
                        && function.is_some_and(|function| returns_false(function, &frame.output))
                })?;
                let what = self.registry.describe(&frame.call);
                let reason = format!("{what} returns false, and so does nothing");
                return Some(Failure::undecoded(frame.output.clone(), reason));
            }
        };
        let own = Cause {
            address: frame.call.account(),
            failure: failure.clone(),
            place: None,
        };
        let mut cause = failure.cause.take().unwrap_or(Box::new(own));
        cause.place = cause
            .place
            .or_else(|| Some(self.registry.describe(&frame.call)));
        Some(Failure {
            cause: Some(cause),
            notice: Some(CALL_FAILED.to_owned()),
            reason: format!("the Safe's call fails with {}", failure.reason),
            ..failure
        })
    }
}

impl Explanation {
    /// Fails an explanation that has no trace, if its Safe returned `false` or logged a failure.
    pub(super) fn check_safe_result(&mut self, logs: &[Log]) {
        let has_failed = self.call.data.starts_with(&contract::EXEC_TRANSACTION)
            && self.output[..] == B256::ZERO[..]
            || self
                .safe_executions()
                .any(|call| has_failure(logs, call.to));
        if has_failed && self.failure.is_none() {
            self.failure = Some(unknown_failure());
        }
    }
}

fn unknown_failure() -> Failure {
    Failure {
        notice: Some(CALL_FAILED.to_owned()),
        ..Failure::undecoded(Bytes::new(), "the Safe's call fails")
    }
}

fn has_failure(logs: &[Log], safe: Option<Address>) -> bool {
    let mut own = logs.iter().filter(|log| Some(log.address) == safe);
    own.any(|log| contract::is_failure_event(&log.topics))
}

/// The slots that `approveHash` and a signed message write, neither of which passes on control.
fn expected_writes(safe: Address, explanation: &Explanation, logs: &[Log]) -> HashSet<U256> {
    // By the calls, since code that runs as the Safe can forge the event.
    let calls = explanation.performed().filter(|call| call.to == Some(safe));
    let approvals = calls.filter_map(|call| {
        Some(contract::approval_slot(
            call.from?,
            contract::decode_approval(&call.data)?,
        ))
    });
    let signed = keccak256("SignMsg(bytes32)");
    let messages = logs.iter().filter_map(|log| match log.topics[..] {
        [topic, hash] if topic == signed => Some(contract::signed_message_slot(hash)),
        _ => None,
    });
    approvals.chain(messages).collect()
}

/// The Safe transaction that the outermost call executes, if it does.
fn executed(
    explanation: &Explanation,
    simulator: &Simulator,
) -> Result<Option<SafeTx>, SimulationError> {
    let call = &explanation.call;
    let is_safe = |to: &Address| explanation.safes.iter().any(|safe| safe.address == *to);
    let Some(safe) = call.to.filter(is_safe) else {
        return Ok(None);
    };
    let state = simulator.before();
    let separator = state
        .call_all(&[getter(safe, "domainSeparator()")])?
        .pop()
        .flatten();
    let nonce = state
        .storage(&[(safe, contract::NONCE_SLOT)])?
        .pop()
        .unwrap_or_default();
    let domains = [Some(simulator.chain_id()), None].map(|id| Domain::new(safe, id));
    let is_own = |domain: &Domain| {
        separator
            .as_ref()
            .is_some_and(|own| own[..] == domain.hash()[..])
    };
    let domain = domains.into_iter().find(is_own);
    Ok(domain
        .and_then(|domain| Some(SafeTx::decode_execution(&call.data, domain, nonce.into())?.0)))
}
