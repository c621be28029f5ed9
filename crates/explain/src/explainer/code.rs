//! Whether the code at an address is that of the contract that was named.

use abide_abi::Function;
use abide_artifact::Artifact;
use abide_chain::{SimulationError, Simulator};
use abide_primitives::Bytes;

use super::Explainer;
use crate::Explanation;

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
