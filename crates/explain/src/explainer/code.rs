//! Whether the code at an address is that of the contract that was named.

use std::collections::HashSet;

use abide_abi::Function;
use abide_artifact::Artifact;
use abide_chain::{SimulationError, Simulator};
use abide_primitives::Bytes;

use super::Explainer;
use super::trace::FIRST_CONTRACT;
use crate::{Explanation, Frame};

impl Explainer<'_, '_> {
    /// Returns the signatures of the subject's functions whose selectors are nowhere in the code at
    /// its address, or in that of its implementations.
    pub(super) fn missing_functions(
        &self,
        explanation: &Explanation,
        simulator: &Simulator,
    ) -> Result<Vec<String>, SimulationError> {
        let call = &explanation.call;
        let address = call
            .to
            .filter(|_| call.to == self.registry.subject_address() && !call.kind.is_create());
        let (Some(address), Some(subject)) = (address, self.registry.subject()) else {
            return Ok(Vec::new());
        };
        let (interface, state) = (subject.artifact.interface(), simulator.before());
        // A standard has optional functions, and says nothing of the rest of a contract.
        let is_standard = Artifact::BUILTINS.contains(&subject.name());
        let is_expected = |function: &&Function| {
            !is_standard || call.data.starts_with(function.selector().as_slice())
        };
        let mut missing: Vec<&Function> = interface.functions().filter(is_expected).collect();
        let mut chain = vec![address];
        chain.extend(explanation.implementation);
        // An authorisation takes effect before the call of its own transaction.
        let now = simulator.after().codes(&[address])?;
        chain.extend(now.first().and_then(|code| super::proxies::delegate(code)));
        let codes = state.codes(&chain)?;
        missing.retain(|function| !mentions(&codes, function));
        if missing.is_empty() {
            return Ok(Vec::new());
        }
        // Only a plain proxy has all its functions in one place. A diamond or a router has not.
        let mut is_forwarding =
            explanation.implementation.is_some() || interface.fallback().is_some();
        let mut current = address;
        for _ in 0..4 {
            let Some(proxy) = state.proxies(&[current])?.pop().flatten() else {
                break;
            };
            (current, is_forwarding) = (proxy.implementation, false);
            let codes = state.codes(&[current])?;
            missing.retain(|function| !mentions(&codes, function));
        }
        let frames = explanation
            .trace
            .iter()
            .flat_map(|top| top.calls.iter().filter(|hop| top.forwards_to(hop)));
        is_forwarding |= frames
            .flat_map(|hop| hop.calls.iter().map(move |inner| (hop, inner)))
            .any(|(hop, inner)| hop.forwards_to(inner));
        let missing = missing.into_iter().filter(|_| !is_forwarding);
        Ok(missing
            .map(|function| function.signature().to_owned())
            .collect())
    }

    /// Describes each call in the calldata that runs, is meant for a function, and meets no code.
    /// The transaction's own call counts only if it `is_scheduled`, since that is checked before.
    pub(super) fn calls_to_no_code(
        &self,
        explanation: &Explanation,
        simulator: &Simulator,
        is_scheduled: bool,
    ) -> Result<Vec<String>, SimulationError> {
        let asked = explanation.call.walk().skip(usize::from(!is_scheduled));
        // Data that goes with a payment, and that no ABI reads, is a memo.
        let asked = asked.filter(|call| {
            call.data.len() >= 4 && (call.decoded.is_some() || call.value.is_zero())
        });
        let asked: HashSet<_> = asked.map(|call| (call.to, &call.data)).collect();
        let frames = explanation
            .successful_trace()
            .into_iter()
            .flat_map(Frame::lasting);
        let idle = frames.filter(|frame| frame.calls.is_empty() && frame.output.is_empty());
        let idle = idle
            .map(|frame| &frame.call)
            .filter(|call| asked.contains(&(call.to, &call.data)));
        let (callees, calls): (Vec<_>, Vec<_>) = idle
            .filter_map(|call| {
                Some((
                    call.to.filter(|to| *to >= FIRST_CONTRACT || to.is_zero())?,
                    call,
                ))
            })
            .unzip();
        let codes = simulator.after().codes(&callees)?;
        let found = calls
            .into_iter()
            .zip(codes)
            .filter(|(_, code)| code.is_empty());
        Ok(found
            .map(|(call, _)| self.registry.describe(call))
            .collect())
    }
}

/// A compiler pushes a selector without its leading zeros, and may shift in its trailing ones.
fn mentions(codes: &[Bytes], function: &Function) -> bool {
    let selector = function.selector();
    let mut digits = selector.as_slice();
    while let [0, rest @ ..] | [rest @ .., 0] = digits {
        digits = rest;
    }
    codes
        .iter()
        .any(|code| memchr::memmem::find(code, digits).is_some())
}
