//! Proxies, and the transactions that upgrade them.

use abide_chain::{BlockId, ProxyKind, ProxyRole, Request};
use alloy_primitives::Address;
use serde_json::json;

use crate::embedded::{COUNTER, DEV, Drive};
use crate::far::{Far, constructed};

// The slots as EIP-1967, EIP-1822 and ZeppelinOS's source print them.
const IMPLEMENTATION: &str = "360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
const BEACON: &str = "a3f0ad74e5423aebfd80d3ef4346578335a9a72aeaee59ff6cb3582b35133d50";
const ADMIN: &str = "b53127684a568b3173ae13b9f8a6016e243e63b6e8ee1178d6a717850b5d6103";
const ZEPPELIN: &str = "7050c9e0f4ca769c69bd3a8ef740bc37934f8e2c036e5a723fd8ee048ed3f8c3";
const PROXIABLE: &str = "c5f16f0fcc639fa48a6947836d9850f504798523bf8c9a3a87d5876cf622bcf7";
const FIRST: &str = "0000000000000000000000000000000000000000000000000000000000000000";

/// Stores its second word in the slot that its first names. It also holds a `DELEGATECALL`.
const SETTER: &str = "6020355f355500f4";
/// Stores a word in a slot when called with two words, and otherwise returns slot 1.
const BEACON_CODE: &str = "366040146010576001545f5260205ff35b6020355f355500";

fn deploy(far: &Far, slots: &[(&str, Address)], code: &str) -> Address {
    let stores = slots
        .iter()
        .map(|(slot, value)| format!("73{value:x}7f{slot:0>64}55"));
    let data = constructed(&stores.collect::<String>(), code);
    serde_json::from_value(far.chain.mine(json!({ "data": data }))["contractAddress"].clone())
        .unwrap()
}

#[test]
fn each_kind_is_told_by_a_node_and_by_a_simulator() {
    let (far, provider) = Far::start();
    let code = far.chain.install(COUNTER);
    let beacon = deploy(&far, &[("1", code)], BEACON_CODE);
    let clone = format!("363d3d373d3d3d363d73{code:x}5af43d82803e903d91602b57fd5bf3");
    let addresses = [
        deploy(&far, &[(IMPLEMENTATION, code), (ADMIN, DEV[1])], SETTER),
        deploy(&far, &[(BEACON, beacon)], SETTER),
        deploy(&far, &[(ZEPPELIN, code)], SETTER),
        deploy(&far, &[(PROXIABLE, code)], SETTER),
        deploy(&far, &[], &clone),
        deploy(&far, &[(FIRST, code)], &format!("63a619486e50{SETTER}")),
        // An address in slot 0, a slot with no code to use it, a beacon that is none, an account.
        deploy(&far, &[(FIRST, code)], SETTER),
        deploy(&far, &[(IMPLEMENTATION, code)], COUNTER),
        deploy(&far, &[(BEACON, far.chain.install("5f5ffd"))], SETTER),
        DEV[0],
    ];
    let found = provider.proxies(&addresses, BlockId::Latest).unwrap();
    assert_eq!(far.cost().0, 3);
    let (proxies, others) = found.split_at(6);
    let proxies: Vec<_> = proxies.iter().map(|proxy| proxy.unwrap()).collect();
    assert_eq!(
        proxies
            .iter()
            .map(|p| (p.kind, p.beacon, p.admin))
            .collect::<Vec<_>>(),
        [
            (ProxyKind::Eip1967, None, Some(DEV[1])),
            (ProxyKind::Beacon, Some(beacon), None),
            (ProxyKind::ZeppelinOs, None, None),
            (ProxyKind::Eip1822, None, None),
            (ProxyKind::Clone, None, None),
            (ProxyKind::Safe, None, None),
        ]
    );
    assert!(proxies.iter().all(|proxy| proxy.implementation == code));
    assert_eq!(others, [None; 4]);
    assert_eq!(
        provider.proxies(&addresses[2..], BlockId::Latest).unwrap(),
        found[2..]
    );
    assert_eq!(far.cost().0, 2);

    let mut simulator = provider.simulator(BlockId::Latest).unwrap();
    assert_eq!(simulator.after().proxies(&addresses).unwrap(), found);
    simulator
        .set_code(DEV[0], format!("ef0100{code:x}").parse().unwrap())
        .unwrap();
    let account = simulator.after().proxies(&[DEV[0]]).unwrap()[0].unwrap();
    assert_eq!(
        (account.kind, account.implementation),
        (ProxyKind::Delegation, code)
    );
}

#[test]
fn upgrades_are_told_from_other_changes() {
    let (far, provider) = Far::start();
    let [old, new] = [1, 2].map(Address::repeat_byte);
    let safe = format!("63a619486e50{SETTER}");
    for (slot, code, role) in [
        (IMPLEMENTATION, SETTER, Some(ProxyRole::Implementation)),
        (ZEPPELIN, SETTER, Some(ProxyRole::Implementation)),
        (BEACON, SETTER, Some(ProxyRole::Beacon)),
        (ADMIN, SETTER, Some(ProxyRole::Admin)),
        (FIRST, &safe, Some(ProxyRole::Implementation)),
        ("1", BEACON_CODE, Some(ProxyRole::Implementation)),
        ("2", BEACON_CODE, None),
        (FIRST, SETTER, None),
    ] {
        let proxy = deploy(&far, &[("1", old), (slot, old)], code);
        let data = alloy_primitives::hex::decode(format!("{slot:0>64}{:x}", new.into_word()));
        let mut simulator = provider.simulator(BlockId::Latest).unwrap();
        let simulation = simulator.run(&Request::call(proxy, data.unwrap())).unwrap();
        assert_eq!(simulation.storage.len(), 1);
        let upgrades = simulator.upgrades(&simulation).unwrap();
        let upgrades: Vec<_> = upgrades
            .iter()
            .map(|u| (u.proxy, u.role, u.before, u.after))
            .collect();
        assert_eq!(
            upgrades,
            Vec::from_iter(role.map(|role| (proxy, role, old, new))),
            "{slot}"
        );
    }

    let creation = constructed(&format!("73{new:x}7f{IMPLEMENTATION}55"), SETTER);
    let creation = Request::deploy(alloy_primitives::hex::decode(creation).unwrap());
    let mut simulator = provider.simulator(BlockId::Latest).unwrap();
    let simulation = simulator.run(&creation).unwrap();
    assert_eq!(simulator.upgrades(&simulation).unwrap(), []);
}
