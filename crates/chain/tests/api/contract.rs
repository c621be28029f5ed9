//! The library's `Contract`.

use std::sync::Arc;

use abide_abi::Value;
use abide_chain::{Contract, ContractError, Embedded, Outcome, Provider};
use abide_primitives::{U256, hex};
use abide_wallet::{DEV_ADDRESSES, PrivateKey};

const ABI: &str = "
    function read() view returns (bool)
    function set(uint8) returns (bool)
    function set(address) returns (bool)
    function set(uint16)
    error Oops()";

/// A contract whose runtime is eight bytes of `code`.
fn deployed(code: &str) -> Contract {
    let creation = hex::decode(&format!("0x67{code}5f5260086018f3")).unwrap();
    let (provider, signer) = (
        Provider::new(Embedded::in_memory().unwrap()),
        PrivateKey::dev(0).unwrap(),
    );
    Contract::deploy(
        ABI.parse().unwrap(),
        &creation,
        &[],
        provider,
        Arc::new(signer),
    )
    .unwrap()
}

fn agreeable() -> Contract {
    deployed("60015f5260205ff3")
}

#[test]
fn each_method_offers_every_action() {
    let contract = agreeable();
    assert!(
        matches!(contract.method("read", &[]).unwrap().run(), Ok(Outcome::Returned(values)) if values[0] == true.into())
    );
    let set = contract.method("set", &[DEV_ADDRESSES[1].into()]).unwrap();
    assert_eq!(set.call().unwrap()[0], true.into());
    assert!(set.estimate().unwrap() > 21_000);
    assert_eq!(set.populate().unwrap().nonce, 1);
    assert!(matches!(set.run(), Ok(Outcome::Sent(pending)) if pending.wait().unwrap().success));
    assert!(matches!(
        set.with_value(U256::ONE).send(),
        Err(ContractError::NotPayable(_))
    ));
}

#[test]
fn an_overload_is_chosen_by_signature_or_by_the_values() {
    let contract = agreeable();
    let chosen = |key, value: Value| {
        contract
            .method(key, &[value])
            .map(|method| method.function().signature().to_owned())
    };
    assert_eq!(chosen("set", 300u16.into()).unwrap(), "set(uint16)");
    assert_eq!(chosen("set(uint8 n)", 3u8.into()).unwrap(), "set(uint8)");
    assert!(matches!(
        chosen("set", 3u8.into()),
        Err(ContractError::Overloads(_))
    ));
}

#[test]
fn a_revert_and_a_missing_contract_are_told_apart() {
    let refusing = deployed("5f5ffd0000000000");
    assert!(matches!(
        refusing.method("read", &[]).unwrap().call(),
        Err(ContractError::Reverted(_))
    ));
    let nobody = Contract::new(
        DEV_ADDRESSES[1],
        ABI.parse().unwrap(),
        refusing.provider().clone(),
    );
    let read = nobody.method("read", &[]).unwrap();
    assert!(matches!(
        (read.call(), read.send()),
        (Err(ContractError::NoCode(_)), Err(ContractError::NoSigner))
    ));
}
