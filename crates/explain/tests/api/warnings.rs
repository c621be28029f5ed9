//! Each rule, where it speaks and where it must not.

use abide_explain::WarningKind::{self, *};
use abide_explain::{Call, Explainer, Warning};

use crate::protocol::{Protocol, artifact, kinds};

const NONE: [WarningKind; 0] = [];

#[test]
fn unlimited_approval() {
    let protocol = Protocol::new();
    let uint96 = format!("dollar approve router {}", (1u128 << 96) - 1);
    for line in [
        "dollar approve router max",
        &uint96,
        "dollar approve router 1e30",
        "dollar trust router",
        "art setApprovalForAll router true",
    ] {
        assert_eq!(protocol.warnings(line), [UnlimitedApproval], "{line}");
    }
    assert_eq!(
        protocol.warnings(&protocol.through_timelock("execute", "dollar approve router max")),
        [UnlimitedApproval]
    );
    // An NFT's id may be any number, and a young token's supply soon grows.
    for line in [
        "dollar approve router 5",
        "dollar approve router 2e12",
        "art approve router 1e70",
        "art setApprovalForAll router false",
    ] {
        assert_eq!(protocol.warnings(line), NONE, "{line}");
    }
}

#[test]
fn a_swap_that_spends_and_makes_unlimited_approvals_is_ordinary() {
    let protocol = Protocol::new();
    protocol.send("dollar approve router max");
    assert_eq!(protocol.warnings("router sell dollar 5 +9"), NONE);
}

#[test]
fn approval_to_account() {
    let protocol = Protocol::new();
    assert_eq!(
        protocol.warnings("dollar approve you 5"),
        [ApprovalToAccount]
    );
    protocol.send("dollar approve you 5");
    assert_eq!(protocol.warnings("dollar approve you 0"), NONE);
    assert_eq!(protocol.warnings("art approve you 0"), [ApprovalToAccount]);
    let revocation = format!("art approve {} 0", abide_primitives::Address::ZERO);
    assert_eq!(protocol.warnings(&revocation), NONE);
}

#[test]
fn sent_to_token() {
    let protocol = Protocol::new();
    assert_eq!(protocol.warnings("dollar transfer dollar 5"), [SentToToken]);
    assert_eq!(
        protocol.warnings("art transferFrom me art 5"),
        [SentToToken]
    );
    protocol.send("dollar setTax 1");
    assert_eq!(protocol.warnings("dollar transfer you 5"), NONE);
}

#[test]
fn inner_revert() {
    let protocol = Protocol::new();
    let attempt = |line: &str, is_static| {
        protocol.warnings(&format!(
            "router attempt vault {} {is_static}",
            protocol.data(line)
        ))
    };
    assert_eq!(attempt("vault setFee 1", false), [InnerRevert]);
    assert_eq!(attempt("vault setFee 1", true), NONE);
    assert_eq!(attempt("dollar decimals", false), NONE);
}

#[test]
fn no_effect() {
    let protocol = Protocol::new();
    assert_eq!(protocol.warnings("dollar freeze you false"), [NoEffect]);
    assert_eq!(protocol.warnings("dollar freeze you true"), NONE);
    let registry = protocol.registry();
    let deployment =
        Explainer::new(&protocol.provider, &registry).preview(&protocol.deployment("art"));
    assert_eq!(kinds(&deployment.unwrap()), NONE);
}

#[test]
fn constant_differs() {
    let protocol = Protocol::new();
    assert_eq!(
        protocol.warnings("dollar appoint keccak:ADMIN you"),
        [ConstantDiffers]
    );
    assert_eq!(
        protocol.warnings(&protocol.through_timelock("execute", "dollar appoint keccak:ADMIN you")),
        [ConstantDiffers]
    );
    assert_eq!(protocol.warnings("dollar appoint keccak:FREEZER you"), NONE);
    assert_eq!(protocol.warnings("dollar appoint keccak:OTHER you"), NONE);
}

#[test]
fn upgrades_and_their_layouts() {
    let protocol = Protocol::new();
    for verb in ["execute", "schedule"] {
        let upgrade = |to: &str| {
            protocol.warnings(
                &protocol.through_timelock(verb, &format!("vault upgradeToAndCall {to} 0x")),
            )
        };
        assert_eq!(upgrade("extended"), [Upgrade], "{verb}");
        assert_eq!(upgrade("scrambled"), [Upgrade, LayoutConflict], "{verb}");
    }
    assert_eq!(
        protocol.warnings(&protocol.through_timelock("execute", "vault setFee 1")),
        NONE
    );
}

#[test]
fn an_upgrade_is_found_in_calldata_alone() {
    let protocol = Protocol::new();
    let request =
        protocol.request(&protocol.through_timelock("schedule", "vault upgradeToAndCall you 0x"));
    let explanation = protocol.registry().explain(Call::from(&request));
    assert_eq!(kinds(&explanation), [Upgrade]);
    assert!(
        explanation.warnings[0]
            .message
            .ends_with("were not compared")
    );
}

#[test]
fn is_implementation() {
    let protocol = Protocol::new();
    let explanation = protocol.preview("first initialize me");
    assert_eq!(kinds(&explanation), [IsImplementation]);
    assert!(
        explanation.warnings[0]
            .message
            .contains(&format!("{} (vault)", protocol.at("vault")))
    );
    assert_eq!(protocol.warnings("extended initialize me"), NONE);
}

#[test]
fn code_differs() {
    let protocol = Protocol::new();
    let named = |source: &str, line: &str| {
        let (request, mut registry) = (protocol.request(line), abide_explain::Registry::new());
        registry.set_subject(request.to, artifact(source));
        kinds(
            &Explainer::new(&protocol.provider, &registry)
                .preview(&request)
                .unwrap(),
        )
    };
    assert_eq!(named("extended", "vault initialize me"), [CodeDiffers]);
    assert_eq!(named("first", "scrambled initialize me"), [CodeDiffers]);
    assert_eq!(named("first", "vault initialize me"), NONE);
    assert_eq!(named("first", "extended initialize me"), NONE);
}

#[test]
fn pending_sends() {
    let message = |nonce, mined, next| {
        Warning::pending_sends(nonce, mined, next).map(|warning| warning.message)
    };
    assert_eq!(message(4, 4, 4), None);
    assert!(message(6, 4, 6).unwrap().starts_with("2 transactions"));
    assert!(message(7, 4, 4).unwrap().contains("gap"));
    assert!(message(4, 4, 5).unwrap().contains("replaces"));
}

#[test]
fn tokens_that_are_minted_to_their_own_contract_on_request() {
    let protocol = Protocol::new();
    assert_eq!(protocol.warnings("odd mint odd 5"), [SentToToken]);
    assert_eq!(protocol.warnings("odd mint you 5"), NONE);
    assert_eq!(protocol.warnings("odd report"), NONE);
}

#[test]
fn operators_and_delegations_are_approvals() {
    let protocol = Protocol::new();
    assert_eq!(
        protocol.warnings("odd setOperator router true"),
        [UnlimitedApproval]
    );
    assert_eq!(protocol.warnings("odd setOperator router false"), NONE);
    let spender = protocol.at("router").to_string();
    for (signature, words) in [
        (
            "approve(address,uint256,uint256)",
            &[&spender, "1", "max"][..],
        ),
        ("approveDelegation(address,uint256)", &[&spender, "max"]),
        ("authorizeOperator(address)", &[&spender]),
    ] {
        let function: abide_abi::Function = signature.parse().unwrap();
        let args = function.inputs().parse_values(words, &()).unwrap();
        let call = Call::new(protocol.at("odd"), function.encode_call(&args).unwrap());
        assert_eq!(
            kinds(&protocol.registry().explain(call)),
            [UnlimitedApproval],
            "{signature}"
        );
    }
}

#[test]
fn an_inner_call_to_an_address_with_no_code() {
    let protocol = Protocol::new();
    let transfer = protocol.data("dollar transfer you 5");
    for (verb, delay) in [("execute", ""), ("schedule", " 60")] {
        let warnings = |to: &str, data: &str| {
            protocol.warnings(&format!("timelock {verb} {to} 0 {data} zero zero{delay}"))
        };
        assert!(warnings("you", &transfer).contains(&CodeDiffers), "{verb}");
        assert!(!warnings("you", "0x").contains(&CodeDiffers), "{verb}");
        assert_eq!(warnings("dollar", &protocol.data("dollar setTax 1")), NONE);
    }
}

#[test]
fn an_nft_under_a_fungible_tokens_abi_has_no_notice_of_an_amount() {
    let protocol = Protocol::new();
    let mut registry = protocol.registry();
    let erc20 = abide_artifact::Artifact::builtin("erc20").unwrap();
    registry.set_subject(Some(protocol.at("art")), erc20);
    let explainer = Explainer::new(&protocol.provider, &registry);
    let explanation = explainer
        .preview(&protocol.request("art approve router 0"))
        .unwrap();
    assert_eq!(kinds(&explanation), [CodeDiffers]);
    assert_eq!(
        explanation.notice(&explanation.call, &registry, "ETH"),
        None
    );
}

#[test]
fn a_scheduled_call_is_warned_of_once() {
    let protocol = Protocol::new();
    let scheduled = protocol.through_timelock("schedule", "first initialize you");
    assert_eq!(protocol.warnings(&scheduled), [IsImplementation]);
}
