//! The functions whose arguments hold calls.
//!
//! They are recognised by selector. Their parameters are named here for the part that they play:
//! `target`, `value`, `signature`, `data` and `operation` make a call, in the plural or as the
//! members of `calls` they make several, and `implementation` is the code that it will run.

use std::sync::LazyLock;

use abide_abi::{Fragment, Function, Interface};

use crate::Call;

/// When the inner calls run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// As part of the outer call.
    Now,
    /// Later, from the contract that is called.
    Scheduled,
    /// After a vote, from a Governor or its timelock.
    Proposed,
    /// The outer call only names them.
    Named,
}

/// Where the inner calls are, and whose they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The callee makes them, and the parameters' names say where they are.
    Forwarded,
    /// As `Forwarded`, but the callee runs their code as itself.
    Delegated,
    /// `data` holds calls to the callee itself, which keep their caller.
    Own,
    /// Safe's packed list.
    MultiSend,
    /// ERC-7579's and ERC-7821's mode, and data that depends on it.
    Mode,
}

#[derive(Debug)]
pub(crate) struct Wrapper {
    pub(crate) function: Function,
    pub(crate) form: Form,
    pub(crate) timing: Timing,
    /// A function that the callee must be known to have, where the selector alone settles nothing.
    beside: Option<&'static str>,
}

/// `execute(address,bytes)` is a call in OpenZeppelin's AccessManager and a delegate call in
/// DSProxy. Each is told by another of its functions.
const AMBIGUOUS: [(Form, &str, &str); 2] = [
    (
        Form::Forwarded,
        "execute(address target, bytes data)",
        "canCall(address,address,bytes4)",
    ),
    (
        Form::Delegated,
        "execute(address target, bytes data)",
        "setCache(address)",
    ),
];

const GROUPS: [(Form, Timing, &[&str]); 7] = [
    (
        Form::Own,
        Timing::Now,
        &[
            "multicall(bytes[] data)",
            "multicall(uint256 deadline, bytes[] data)",
            "multicall(bytes32 previousBlockhash, bytes[] data)",
            "batch(bytes[] data, bool revertOnFail)",
            "upgradeToAndCall(address implementation, bytes data)",
        ],
    ),
    (
        Form::Forwarded,
        Timing::Now,
        &[
            // Multicall3.
            "aggregate((address target, bytes data)[] calls)",
            "blockAndAggregate((address target, bytes data)[] calls)",
            "tryAggregate(bool requireSuccess, (address target, bytes data)[] calls)",
            "tryBlockAndAggregate(bool requireSuccess, (address target, bytes data)[] calls)",
            "aggregate3((address target, bool allowFailure, bytes data)[] calls)",
            "aggregate3Value((address target, bool allowFailure, uint256 value, bytes data)[] calls)",
            // OpenZeppelin's and Compound's timelocks, Governor and ProxyAdmin.
            "execute(address target, uint256 value, bytes data, bytes32 predecessor, bytes32 salt)",
            "executeBatch(address[] targets, uint256[] values, bytes[] data, bytes32 predecessor, bytes32 salt)",
            "executeTransaction(address target, uint256 value, string signature, bytes data, uint256 eta)",
            "execute(address[] targets, uint256[] values, bytes[] data, bytes32 descriptionHash)",
            "relay(address target, uint256 value, bytes data)",
            "upgradeAndCall(address target, address implementation, bytes data)",
            // Safe.
            "execTransaction(address target, uint256 value, bytes data, uint8 operation, uint256 safeTxGas, uint256 baseGas, uint256 gasPrice, address gasToken, address refundReceiver, bytes signatures)",
            "execTransactionFromModule(address target, uint256 value, bytes data, uint8 operation)",
            "execTransactionFromModuleReturnData(address target, uint256 value, bytes data, uint8 operation)",
            // ERC-4337's accounts, and its entry points 0.6 and 0.7.
            "execute(address target, uint256 value, bytes data)",
            "executeBatch(address[] targets, bytes[] data)",
            "executeBatch(address[] targets, uint256[] values, bytes[] data)",
            "executeBatch((address target, uint256 value, bytes data)[] calls)",
            "executeUserOp(address target, uint256 value, bytes data, uint8 operation)",
            "executeUserOpWithErrorString(address target, uint256 value, bytes data, uint8 operation)",
            "execute(address target, uint256 value, bytes data, uint8 operation)",
            "handleOps((address target, uint256 nonce, bytes initCode, bytes data, uint256 callGasLimit, uint256 verificationGasLimit, uint256 preVerificationGas, uint256 maxFeePerGas, uint256 maxPriorityFeePerGas, bytes paymasterAndData, bytes proof)[] calls, address beneficiary)",
            "handleOps((address target, uint256 nonce, bytes initCode, bytes data, bytes32 accountGasLimits, uint256 preVerificationGas, bytes32 gasFees, bytes paymasterAndData, bytes proof)[] calls, address beneficiary)",
        ],
    ),
    (
        Form::Forwarded,
        Timing::Scheduled,
        &[
            "schedule(address target, uint256 value, bytes data, bytes32 predecessor, bytes32 salt, uint256 delay)",
            "scheduleBatch(address[] targets, uint256[] values, bytes[] data, bytes32 predecessor, bytes32 salt, uint256 delay)",
            "queueTransaction(address target, uint256 value, string signature, bytes data, uint256 eta)",
            "schedule(address target, bytes data, uint48 when)",
        ],
    ),
    (
        Form::Forwarded,
        Timing::Proposed,
        &[
            "propose(address[] targets, uint256[] values, bytes[] data, string description)",
            "propose(address[] targets, uint256[] values, string[] signatures, bytes[] data, string description)",
        ],
    ),
    (
        Form::Forwarded,
        Timing::Named,
        &[
            "queue(address[] targets, uint256[] values, bytes[] data, bytes32 descriptionHash)",
            "cancel(address[] targets, uint256[] values, bytes[] data, bytes32 descriptionHash)",
            "cancel(address caller, address target, bytes data)",
            "cancelTransaction(address target, uint256 value, string signature, bytes data, uint256 eta)",
        ],
    ),
    (
        Form::MultiSend,
        Timing::Now,
        &["multiSend(bytes transactions)"],
    ),
    (
        Form::Mode,
        Timing::Now,
        &["execute(bytes32 mode, bytes executionData)"],
    ),
];

static WRAPPERS: LazyLock<Vec<Wrapper>> = LazyLock::new(|| {
    let wrappers = GROUPS.iter().flat_map(|&(form, timing, signatures)| {
        let functions = signatures
            .iter()
            .filter_map(|signature| signature.parse().ok());
        functions.map(move |function| Wrapper {
            function,
            form,
            timing,
            beside: None,
        })
    });
    let ambiguous = AMBIGUOUS.iter().filter_map(|&(form, signature, beside)| {
        Some(Wrapper {
            function: signature.parse().ok()?,
            form,
            timing: Timing::Now,
            beside: Some(beside),
        })
    });
    wrappers.chain(ambiguous).collect()
});

impl Wrapper {
    /// Whether the callee makes the inner calls in its own name.
    pub(crate) fn forwards(&self) -> bool {
        self.form != Form::Own
    }

    /// Returns the wrapper that a decoded call is to.
    pub(crate) fn of(call: &Call) -> Option<&'static Self> {
        // A selector, an offset and a length are the least that can hold a call.
        let selector = call.data.get(..4).filter(|_| call.data.len() >= 68)?;
        let callee = call.decoded.as_ref().filter(|decoded| !decoded.guessed);
        let callee_has = |signature: &str| {
            callee.is_some_and(|decoded| {
                let mut functions = decoded.source.artifact.interface().functions();
                functions.any(|function| function.signature() == signature)
            })
        };
        WRAPPERS.iter().find(|wrapper| {
            wrapper.function.selector() == *selector && wrapper.beside.is_none_or(callee_has)
        })
    }
}

/// Returns all the wrappers, to guess by.
pub(crate) fn interface() -> Interface {
    WRAPPERS
        .iter()
        .filter(|wrapper| wrapper.beside.is_none())
        .map(|wrapper| Fragment::from(wrapper.function.clone()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_signature_parses_and_has_its_own_selector() {
        let count: usize = GROUPS
            .iter()
            .map(|(_, _, signatures)| signatures.len())
            .sum();
        let selectors = WRAPPERS
            .iter()
            .map(|one| (one.function.selector(), one.beside));
        assert_eq!(
            selectors.collect::<std::collections::BTreeSet<_>>().len(),
            count + AMBIGUOUS.len()
        );
    }
}
