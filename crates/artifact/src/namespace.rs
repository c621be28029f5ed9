//! Checks ERC-7201 annotations against the code. An annotation is a comment, which no compiler checks.

use abide_abi::{StorageLayout, StorageNamespace};
use abide_primitives::U256;
use abide_solidity::Sources;

use crate::{Caveat, script};

/// Lists the namespaces whose slot the sources neither state nor compute.
pub(crate) fn unconfirmed(layout: &StorageLayout, sources: &Sources) -> Vec<Caveat> {
    let doubtful = layout.namespaces().iter().filter(|namespace| {
        // The constant is nearly always beside the annotation, so those files are tried first.
        let texts = sources.files().iter().map(|file| file.text());
        let (near, far): (Vec<_>, Vec<_>) = texts.partition(|text| text.contains(namespace.id()));
        !near
            .into_iter()
            .chain(far)
            .any(|text| confirms(text, namespace))
    });
    let caveat = |namespace: &StorageNamespace| Caveat::Namespace {
        id: namespace.id().to_owned(),
        root: namespace.root(),
    };
    doubtful.map(caveat).collect()
}

/// Whether the code has the slot as a number, or has both the id and the formula.
fn confirms(text: &str, namespace: &StorageNamespace) -> bool {
    // Solidity's comments, strings and words are spelt as JavaScript's are.
    let tokens = script::tokens(text);
    let is_root = |token: &&str| {
        let hex = script::string(token).map(|digits| format!("0x{digits}"));
        token.len() >= 56 && hex.as_deref().unwrap_or(token).parse::<U256>() == Ok(namespace.root())
    };
    let is_id = |token: &&str| script::string(token) == Some(namespace.id());
    let is_formula = |token: &&str| {
        token.eq_ignore_ascii_case("0xff")
            || *token == "255"
            || script::string(token).is_none() && token.contains("7201")
    };
    tokens.iter().any(is_root) || tokens.iter().any(is_id) && tokens.iter().any(is_formula)
}
