//! What it costs to explain one transaction of many token transfers, each to a new holder.

#![allow(clippy::print_stdout)]

use std::error::Error;
use std::time::Instant;

use abide_artifact::Artifact;
use abide_chain::{BlockId, Embedded, Provider, Request};
use abide_explain::{Call, Explainer, Registry};
use abide_primitives::{Address, U256};
use abide_wallet::{DEV_ADDRESSES, PrivateKey};

const SAMPLES: usize = 11;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let (provider, key) = (
        Provider::new(Embedded::in_memory()?),
        PrivateKey::dev(0).ok_or("no key")?,
    );
    let deploy = |name| -> Outcome<(Address, Artifact)> {
        let json = include_bytes!("../../../tests/fixtures/Protocol.json");
        let built = Artifact::from_bytes(json, "Protocol.json", Some(name))?;
        let code = built.bytecode().ok_or("no code")?.link(&[])?;
        let receipt = provider.send(&Request::deploy(code), &key)?.wait()?;
        Ok((receipt.contract_address.ok_or("not deployed")?, built))
    };
    let ((token, dollar), (router, sharer)) = (deploy("Dollar")?, deploy("Router")?);
    let approve = dollar
        .interface()
        .function("approve")?
        .encode_call(&[router.into(), U256::MAX.into()])?;
    provider
        .send(&Request::call(token, approve), &key)?
        .wait()?;

    for count in [200usize, 2000] {
        let share = sharer.interface().function("share")?;
        let mut request = Request::call(router, share.encode_call(&[token.into(), count.into()])?);
        (request.from, request.gas_limit) = (Some(DEV_ADDRESSES[0]), Some(90_000_000));
        let mut times = Vec::new();
        for _ in 0..SAMPLES {
            let start = Instant::now();
            let mut registry = Registry::new();
            registry.add_contract(token, || Some(dollar.clone()));
            let mut simulator = provider.simulator(BlockId::Latest)?;
            let simulation = simulator.run(&request)?;
            let explainer = Explainer::new(&provider, &registry);
            let explanation = explainer.simulated(Call::from(&request), &simulation, &simulator)?;
            serde_json::to_vec(&explanation)?;
            times.push(start.elapsed());
            let named = explanation
                .storage
                .iter()
                .filter(|change| change.path.is_some());
            if explanation.balances.len() != count + 1 || named.count() != count + 2 {
                return Err("not every transfer was explained".into());
            }
        }
        times.sort();
        println!("explaining {count} transfers: {:.1?}", times[SAMPLES / 2]);
    }
    Ok(())
}
