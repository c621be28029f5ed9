//! Arguments that are the hash of a constant's name.

use std::collections::HashSet;

use abide_abi::{Type, Value};
use abide_chain::Request;
use abide_primitives::{B256, keccak256};

use crate::Call;
use crate::token::getter;

/// Each `bytes32` getter whose name, hashed, is an argument of a call to its contract: the name,
/// the hash, and the call that reads the constant.
pub(super) fn hashed_constants(top: &Call) -> Vec<(String, B256, Request)> {
    let mut found = Vec::new();
    for (to, decoded) in top
        .walk()
        .filter_map(|call| Some((call.to?, call.decoded.as_ref()?)))
    {
        let mut words = HashSet::new();
        collect_words(&decoded.args, &mut words);
        let functions = decoded
            .source
            .artifact
            .interface()
            .functions()
            .filter(|_| !words.is_empty());
        let getters = functions.filter(|one| {
            one.inputs().is_empty()
                && matches!(&one.outputs()[..], [only] if *only.ty() == Type::FixedBytes(32))
        });
        let hashed = getters.map(|one| {
            (
                one.name().to_owned(),
                keccak256(one.name()),
                getter(to, one.signature()),
            )
        });
        found.extend(hashed.filter(|(_, hash, _)| words.contains(hash)));
    }
    found
}

fn collect_words(values: &[Value], words: &mut HashSet<B256>) {
    for value in values {
        if let Value::FixedBytes(word, 32) = value {
            words.insert(*word);
        }
        collect_words(value.as_slice().unwrap_or_default(), words);
    }
}
