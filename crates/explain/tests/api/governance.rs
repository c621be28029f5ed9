//! Proposals, and code that runs at another's address.

use abide_artifact::Artifact;
use abide_chain::Request;
use abide_explain::{Explainer, Explanation, Registry, WarningKind};
use abide_primitives::{Address, U256, hex};
use abide_wallet::{PrivateKey, TransactionType, UnsignedAuthorization};

use crate::protocol::{ME, Protocol, YOU, kinds};

fn artifact(contract: &str) -> Artifact {
    let json = include_bytes!("../../../../tests/fixtures/Governor.json");
    Artifact::from_bytes(json, "Governor.json", Some(contract)).unwrap()
}

/// Deploys `artifact`, and adds it to `registry`.
fn deploy(on: &Protocol, registry: &mut Registry, artifact: Artifact, words: &[&str]) -> Address {
    let mut code = artifact.bytecode().unwrap().link(&[]).unwrap().to_vec();
    if let Some(constructor) = artifact.interface().constructor() {
        let args = constructor.inputs().parse_values(words, &()).unwrap();
        code = constructor.encode_deploy(&code, &args).unwrap();
    }
    let address = on.mine(&Request::deploy(code)).contract_address.unwrap();
    registry.add_contract(address, || Some(artifact));
    address
}

fn call(to: Address, contract: &str, name: &str, words: &[&str]) -> Request {
    let artifact = artifact(contract);
    let function = artifact.interface().function(name).unwrap();
    let args = function.inputs().parse_values(words, &()).unwrap();
    let mut request = Request::call(to, function.encode_call(&args).unwrap());
    request.from = Some(ME);
    request
}

fn preview(on: &Protocol, registry: &Registry, request: &Request) -> Explanation {
    let explainer = Explainer::new(&on.provider, registry);
    explainer.preview(request).unwrap()
}

fn paths(explanation: &Explanation) -> Vec<&str> {
    let all = explanation.storage.iter();
    all.filter_map(|change| change.path.as_deref()).collect()
}

#[test]
fn a_proposal_to_its_own_governor_is_not_said_to_fail() {
    let (protocol, mut registry) = (Protocol::new(), Registry::new());
    let governor = deploy(&protocol, &mut registry, artifact("Governor"), &[]);
    let own = hex::encode(call(governor, "Governor", "setDelay", &["5"]).data);
    let targets = format!("[{governor},{}]", protocol.at("dollar"));
    let data = format!("[{own},{}]", protocol.data("dollar setTax 1"));
    let words = [&targets, "[0,0]", &data, "x"];
    let proposal = call(governor, "Governor", "propose", &words);
    let explanation = preview(&protocol, &registry, &proposal);
    let [own, other] = &explanation.scheduled[..] else {
        panic!("{:?}", explanation.scheduled);
    };
    assert!(own.failure.is_none() && !own.is_simulated);
    assert_eq!(other.storage.len(), 1);
    assert_eq!(kinds(&explanation), []);
}

#[test]
fn a_scheduled_payment_that_is_not_funded_yet_is_no_alarm() {
    let explanation = Protocol::new().preview("timelock schedule you 5 0x zero zero 60");
    let failure = explanation.scheduled[0].failure.as_ref().unwrap();
    assert!(failure.reason.starts_with("insufficient funds"));
    assert_eq!(kinds(&explanation), []);
}

#[test]
fn what_an_upgrade_initialises_is_named_by_the_new_layout() {
    let (protocol, mut registry) = (Protocol::new(), Registry::new());
    let [old, new] = ["Counter", "CappedCounter"]
        .map(|name| deploy(&protocol, &mut registry, artifact(name), &[]));
    let start = hex::encode(call(old, "Counter", "initialize", &["1"]).data);
    let proxy = crate::protocol::artifact("vault");
    let proxy = deploy(&protocol, &mut registry, proxy, &[&old.to_string(), &start]);
    let then = hex::encode(call(new, "CappedCounter", "setCap", &["7"]).data);
    let upgrade = call(
        proxy,
        "Counter",
        "upgradeToAndCall",
        &[&new.to_string(), &then],
    );
    assert_eq!(paths(&preview(&protocol, &registry, &upgrade)), ["cap"]);
}

#[test]
fn the_implementation_behind_a_beacon_is_known_for_one() {
    let (protocol, mut registry) = (Protocol::new(), Registry::new());
    let counter = deploy(&protocol, &mut registry, artifact("Counter"), &[]);
    let beacon = deploy(
        &protocol,
        &mut registry,
        artifact("Beacon"),
        &[&counter.to_string()],
    );
    deploy(
        &protocol,
        &mut registry,
        artifact("BeaconProxy"),
        &[&beacon.to_string()],
    );
    registry.set_subject(Some(counter), artifact("Counter"));
    let request = call(counter, "Counter", "initialize", &["1"]);
    let explanation = preview(&protocol, &registry, &request);
    assert_eq!(kinds(&explanation), [WarningKind::IsImplementation]);
}

#[test]
fn an_authorisation_lends_its_code_to_the_call_that_it_comes_with() {
    for is_subject in [false, true] {
        let (protocol, mut registry) = (Protocol::new(), Registry::new());
        let counter = deploy(&protocol, &mut registry, artifact("Counter"), &[]);
        if is_subject {
            registry.set_subject(Some(YOU), artifact("Counter"));
        }
        let request = call(YOU, "Counter", "initialize", &["1"]);
        let mut transaction = protocol.provider.populate(&request).unwrap();
        let consent = UnsignedAuthorization::new(U256::ZERO, counter, 0);
        transaction.authorizations = vec![consent.sign(&PrivateKey::dev(1).unwrap()).unwrap()];
        (transaction.kind, transaction.gas_limit) = (TransactionType::Eip7702, 200_000);
        let explainer = Explainer::new(&protocol.provider, &registry);
        let explanation = explainer.preview_transaction(&transaction).unwrap();
        assert_eq!(explanation.call.exact().unwrap().name, "initialize");
        assert_eq!(paths(&explanation), ["count"]);
        assert_eq!(kinds(&explanation), []);
    }
}
