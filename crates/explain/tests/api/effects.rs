//! Call trees, names, balances and causes.

use std::sync::Arc;

use abide_chain::{Provider, Request, Transport, TransportError};
use abide_explain::{Call, CallKind, Explainer, Registry, WarningKind};
use abide_primitives::U256;
use abide_wallet::PrivateKey;
use serde_json::{Value, json};

use crate::protocol::{ME, Protocol, YOU, artifact, kinds};

#[test]
fn names_reach_through_a_timelock_and_a_proxy() {
    let protocol = Protocol::new();
    let explanation = protocol.preview(&protocol.through_timelock("execute", "vault setFee 30"));
    let json = json!(explanation);
    let inner = &json["trace"]["calls"][0];
    assert_eq!(
        (&inner["contract"], &inner["function"]),
        (&json!("vault"), &json!("setFee"))
    );
    assert_eq!(
        (&inner["calls"][0]["type"], &inner["calls"][0]["contract"]),
        (&json!("delegatecall"), &json!("first"))
    );
    assert_eq!(json["events"][0]["args"], json!({"fee": "30"}));
    assert_eq!(
        (&json["storage"][0]["path"], &json["storage"][0]["after"]),
        (&json!("fee"), &json!("30"))
    );
    assert!(!json.to_string().contains("guessed"));
    let notice = explanation.notice(&explanation.call.calls[0], &protocol.registry(), "ETH");
    assert_eq!(notice.unwrap(), "Charge 30 on each deposit.");
}

#[test]
fn what_fits_only_by_selector_is_a_guess_with_no_notice() {
    let (protocol, registry) = (Protocol::new(), Registry::new());
    let explanation = Explainer::new(&protocol.provider, &registry)
        .preview(&protocol.request("dollar transfer you 5"))
        .unwrap();
    assert!(explanation.call.decoded.as_ref().unwrap().guessed && explanation.events[0].guessed);
    assert_eq!(
        explanation.notice(&explanation.call, &registry, "ETH"),
        None
    );
    // A script that read the raw log still can.
    assert_eq!(
        json!(explanation.events[0])["topics"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
}

#[test]
fn a_contract_is_loaded_only_when_it_is_needed() {
    let protocol = Protocol::new();
    let mut registry = protocol.registry();
    registry.add_contract(YOU, || panic!("nothing calls it"));
    let explanation = Explainer::new(&protocol.provider, &registry)
        .preview(&protocol.request("dollar approve router 5"));
    assert_eq!(
        explanation.unwrap().events[0].name.as_deref(),
        Some("Approval")
    );
}

#[test]
fn balances_are_net_and_the_senders_come_first() {
    let protocol = Protocol::new();
    protocol.send("dollar approve router 1000");
    assert_eq!(
        protocol.balances("router sell dollar 70 +100"),
        [
            "me dollar -70",
            "me coin -30",
            "router dollar 70",
            "router coin 30"
        ]
    );
    assert_eq!(protocol.balances("dollar transfer me 5"), [""; 0]);
    assert_eq!(
        protocol.balances("art transferFrom you me 9"),
        ["me art#9 1", "you art#9 -1"]
    );
    assert_eq!(
        protocol.balances("art mint [1,2,1] [5,6,7]"),
        ["me art#1 12", "me art#2 6"]
    );
    let largest = format!(
        "me art#1 {}",
        U256::MAX.to::<alloy_primitives::U512>() << 1usize
    );
    assert_eq!(protocol.balances("art mint [1,1] [max,max]"), [largest]);
}

#[test]
fn wrapping_counts_once_and_other_deposits_not_at_all() {
    let protocol = Protocol::new();
    for with_transfer in [false, true] {
        let mut changes = protocol.balances(&format!("wrapped deposit {with_transfer} +9"));
        changes.sort();
        assert_eq!(changes, ["me coin -9", "me wrapped 9", "wrapped coin 9"]);
    }
    protocol.send("wrapped deposit false +9");
    assert_eq!(
        protocol.balances("wrapped withdraw 4"),
        ["me coin 4", "me wrapped -4", "wrapped coin -4"]
    );
    assert_eq!(
        protocol.balances("router stake +9"),
        ["me coin -9", "router coin 9"]
    );
}

#[test]
fn erc20_on_an_nft_claims_no_amount() {
    let (protocol, mut registry) = (Protocol::new(), Registry::new());
    registry.set_subject(
        Some(protocol.at("art")),
        abide_artifact::Artifact::builtin("erc20").unwrap(),
    );
    let explanation = Explainer::new(&protocol.provider, &registry)
        .preview(&protocol.request("art transferFrom me you 9"))
        .unwrap();
    assert!(explanation.tokens.is_empty());
}

#[test]
fn a_revert_names_its_innermost_cause() {
    let protocol = Protocol::new();
    protocol.send("dollar approve router 1000");
    protocol.send("dollar freeze me true");
    let failure = protocol.preview("router sell dollar 5").failure.unwrap();
    let cause = failure.cause.as_ref().unwrap();
    assert_eq!(
        (failure.reason.as_str(), cause.address),
        ("STF", Some(protocol.at("dollar")))
    );
    assert_eq!(
        cause.failure.notice.as_deref(),
        Some("0xf39F…2266 is frozen.")
    );

    // An error that is passed on is read by the contract that raised it, at its proxy's address.
    let call = format!(
        "timelock execute router 0 {} zero zero",
        protocol.data("router sell vault 1")
    );
    assert_eq!(
        protocol
            .preview(&call)
            .failure
            .unwrap()
            .cause
            .unwrap()
            .address,
        Some(protocol.at("vault"))
    );
    let direct = protocol.preview("vault setFee 1").failure.unwrap();
    assert_eq!(
        (direct.name.as_deref(), direct.cause.unwrap().place),
        (Some("NotGovernor"), None)
    );
}

#[test]
fn a_token_that_returns_false_has_failed() {
    let failure = Protocol::new().preview("dollar transfer you max").failure;
    assert_eq!(
        failure.unwrap().reason,
        "transfer returns false, and so does nothing"
    );
}

#[test]
fn a_scheduled_call_is_run_as_the_timelock() {
    let protocol = Protocol::new();
    let explanation = protocol.preview(&protocol.through_timelock("schedule", "vault setFee 30"));
    assert_eq!(
        explanation.scheduled[0].events[0].name.as_deref(),
        Some("FeeSet")
    );
    assert!(explanation.events.is_empty() && explanation.warnings.is_empty());
    let broke = protocol.preview(&protocol.through_timelock("schedule", "dollar transfer you 1"));
    assert!(broke.failure.is_none() && broke.scheduled[0].failure.is_some());
}

#[test]
fn a_proxys_constructor_holds_a_call() {
    let protocol = Protocol::new();
    let mut registry = protocol.registry();
    registry.set_subject(None, artifact("vault"));
    let explanation = Explainer::new(&protocol.provider, &registry)
        .preview(&protocol.deployment("vault"))
        .unwrap();
    let inner = explanation.call.calls[0].decoded.as_ref().unwrap();
    assert_eq!(
        (explanation.call.kind, inner.name.as_str(), inner.guessed),
        (CallKind::Create, "initialize", false)
    );
    assert_eq!(kinds(&explanation), []);
    assert!(
        explanation
            .storage
            .iter()
            .any(|change| change.path.as_deref() == Some("governor"))
    );
}

#[test]
fn the_preview_runs_with_the_gas_that_is_signed() {
    let (protocol, registry) = (Protocol::new(), Registry::new());
    let attempt = protocol.request(&format!(
        "router attempt router {} false",
        protocol.data("router fill 30")
    ));
    let mut transaction = protocol.provider.populate(&attempt).unwrap();
    transaction.gas_limit = 300_000;
    let explanation = Explainer::new(&protocol.provider, &registry)
        .preview_transaction(&transaction)
        .unwrap();
    assert_eq!(kinds(&explanation), [WarningKind::InnerRevert]);
    assert!(
        explanation.warnings[0].message.ends_with("out of gas") && explanation.storage.is_empty()
    );
}

#[test]
fn a_mined_revert_is_replayed() {
    let protocol = Protocol::new();
    let registry = protocol.registry();
    let mut request = protocol.request("vault setFee 1");
    request.gas_limit = Some(100_000);
    let transaction = protocol.provider.populate(&request).unwrap();
    let receipt = protocol
        .provider
        .send(&request, &PrivateKey::dev(0).unwrap())
        .unwrap()
        .wait()
        .unwrap();
    let explanation = Explainer::new(&protocol.provider, &registry).mined(&transaction, &receipt);
    assert_eq!(
        explanation.failure.unwrap().name.as_deref(),
        Some("NotGovernor")
    );

    let blind = Provider::new(Altered(
        protocol.chain.clone(),
        "eth_getStorageAt",
        json!("0x0"),
    ));
    let explanation = Explainer::new(&blind, &registry).mined(&transaction, &receipt);
    assert_eq!(kinds(&explanation), [WarningKind::SimulationDiffers]);
    assert!(
        explanation.trace.is_none()
            && explanation
                .failure
                .unwrap()
                .reason
                .starts_with("the reason is unknown")
    );
}

#[test]
fn effects_that_the_node_contradicts_are_not_stated() {
    let protocol = Protocol::new();
    let registry = protocol.registry();
    let other = Provider::new(Altered(
        protocol.chain.clone(),
        "eth_getCode",
        json!("0x00"),
    ));
    let explanation = Explainer::new(&other, &registry)
        .preview(&protocol.request("dollar approve router max"))
        .unwrap();
    assert!(
        !explanation.is_simulated && explanation.storage.is_empty() && explanation.trace.is_none()
    );
    assert_eq!(json!(explanation)["outputs"], json!([true]));
    assert_eq!(
        kinds(&explanation),
        [
            WarningKind::SimulationDiffers,
            WarningKind::UnlimitedApproval
        ]
    );

    // A result that follows from the time differs on every real chain.
    let earlier = Provider::new(Altered(
        protocol.chain.clone(),
        "eth_call",
        json!(format!("0x{:064x}", 1)),
    ));
    let explanation = Explainer::new(&earlier, &registry)
        .preview(&protocol.request("router clock"))
        .unwrap();
    assert_eq!(kinds(&explanation), []);
}

#[test]
fn a_call_that_does_not_run_is_decoded_through_its_proxy() {
    let protocol = Protocol::new();
    let registry = protocol.registry();
    let request: Request =
        protocol.request(&protocol.through_timelock("schedule", "vault setFee 30"));
    let call = Explainer::new(&protocol.provider, &registry).decode(Call::from(&request));
    assert_eq!((call.from, call.calls[0].from), (Some(ME), request.to));
    assert!(!call.calls[0].decoded.as_ref().unwrap().guessed);
}

/// A chain that gives one answer to every request of one method.
#[derive(Debug)]
struct Altered(Arc<dyn Transport>, &'static str, Value);

impl Transport for Altered {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        match method == self.1 {
            true => Ok(self.2.clone()),
            false => self.0.request(method, params),
        }
    }
}

#[test]
fn running_out_of_gas_is_a_reason_in_any_nodes_words() {
    let reason = |message| Registry::new().failure(None, &[], message).reason;
    for message in [
        "EVM error OutOfGas",
        "out of gas",
        "gas required exceeds allowance (9)",
    ] {
        assert!(reason(message).starts_with("out of gas"), "{message}");
    }
    assert_eq!(reason("execution reverted"), "no reason was given");
}

#[test]
fn a_failure_that_was_caught_is_not_the_cause_of_a_panic() {
    let failure = Protocol::new().preview("odd divideAfterCatching 0").failure;
    assert_eq!(
        failure.unwrap().cause.unwrap().failure.name.unwrap(),
        "Panic"
    );
}

#[test]
fn a_symbol_may_be_a_bytes32() {
    let protocol = Protocol::new();
    let tokens = protocol.preview("odd mint you 5").tokens;
    assert_eq!(tokens[&protocol.at("odd")].symbol, "ODD");
}
