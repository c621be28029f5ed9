//! Keystores, and the other texts that lead to a key.
#![no_main]

use abide_wallet::{DerivationPath, HdNode, Keystore, Mnemonic, PrivateKey};
use serde_json::Value;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = (text.parse::<PrivateKey>(), text.parse::<Mnemonic>());
    let _ = (text.parse::<DerivationPath>(), text.parse::<HdNode>());
    if let Ok(keystore) = text.parse::<Keystore>()
        && is_cheap("", keystore.to_json())
        && let Ok(key) = keystore.decrypt("pass word ")
    {
        assert!(keystore.address().is_none_or(|own| own == key.address()));
    }
});

/// Whether every cost of the key's derivation is tiny, or so large that it must be refused.
fn is_cheap(name: &str, json: &Value) -> bool {
    if let Value::Object(members) = json {
        return members.iter().all(|(name, json)| is_cheap(name, json));
    }
    let is_cost = matches!(name, "n" | "r" | "p" | "c" | "N" | "R" | "P" | "C");
    let cost = json.as_u64().or_else(|| json.as_str()?.parse().ok());
    !is_cost || cost.is_none_or(|cost| cost <= 16 || cost > 1 << 26)
}
