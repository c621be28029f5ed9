//! Typed data that grants an approval.

use abide_abi::TypedData;
use abide_explain::WarningKind::{ApprovalToAccount, UnlimitedApproval};
use abide_explain::{Allowance, Explainer};
use abide_primitives::{Address, U256};
use serde_json::{Value, json};

use crate::protocol::{ME, Protocol, YOU, kinds};

fn typed(contract: Address, types: &[(&str, &str)], message: Value) -> TypedData {
    let fields = |list: &str| {
        let fields = list.split(',').filter_map(|field| field.split_once(' '));
        Value::from_iter(fields.map(|(ty, name)| json!({"type": ty, "name": name})))
    };
    let json = json!({
        "domain": {"verifyingContract": contract},
        "primaryType": types[0].0,
        "types": serde_json::Map::from_iter(types.iter().map(|(name, list)| (name.to_string(), fields(list)))),
        "message": message,
    });
    json.to_string().parse().unwrap()
}

#[test]
fn erc2612_is_judged_as_an_approval_is() {
    let protocol = Protocol::new();
    let registry = protocol.registry();
    let judge = |spender: Address, value: &str| {
        let types = [(
            "Permit",
            "address owner,address spender,uint256 value,uint256 nonce,uint256 deadline",
        )];
        let message =
            json!({"owner": ME, "spender": spender, "value": value, "nonce": 0, "deadline": 9});
        let data = typed(protocol.at("dollar"), &types, message);
        kinds(
            &Explainer::new(&protocol.provider, &registry)
                .permit(&data, Some(ME))
                .unwrap(),
        )
    };
    assert_eq!(judge(protocol.at("router"), "5"), []);
    assert_eq!(
        judge(protocol.at("router"), &U256::MAX.to_string()),
        [UnlimitedApproval]
    );
    assert_eq!(judge(YOU, "5"), [ApprovalToAccount]);
    assert_eq!(judge(YOU, "0"), []);
}

#[test]
fn permit2_names_each_token_and_its_expiry() {
    let types = [
        (
            "PermitBatch",
            "PermitDetails[] details,address spender,uint256 sigDeadline",
        ),
        (
            "PermitDetails",
            "address token,uint160 amount,uint48 expiration,uint48 nonce",
        ),
    ];
    let [permit2, a, b] = [1, 2, 3].map(Address::repeat_byte);
    let most = (U256::MAX >> 96usize).to_string();
    let details = json!([{"token": a, "amount": "7", "expiration": 99, "nonce": 0}, {"token": b, "amount": most, "expiration": 0, "nonce": 0}]);
    let data = typed(
        permit2,
        &types,
        json!({"details": details, "spender": YOU, "sigDeadline": 1}),
    );
    let registry = abide_explain::Registry::new();
    let explanation = registry.explain_permit(&data, Some(ME)).unwrap();
    let first = &explanation.approvals[0];
    assert_eq!(
        (first.token, first.allowance, first.expiry),
        (
            Some(a),
            Allowance::Amount(U256::from(7)),
            Some(U256::from(99))
        )
    );
    assert_eq!(kinds(&explanation), [UnlimitedApproval]);
    assert!(explanation.warnings[0].message.ends_with(&b.to_string()));

    let mail = typed(
        permit2,
        &[("Mail", "address spender")],
        json!({"spender": YOU}),
    );
    assert!(registry.explain_permit(&mail, None).is_none());
}
