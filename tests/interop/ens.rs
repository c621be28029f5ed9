//! ENS names, against the ENS project's own registry and public resolver on anvil.

use serde_json::json;

use crate::peers::{Anvil, compile, node};
use crate::sandbox::{DEV1, Sandbox, assert_says};

/// ENSIP-10 leaves its resolvers to others, so this one is the test's own.
const WILDCARD: &str = r#"
    pragma solidity ^0.8.0;
    contract Wildcard {
        error OffchainLookup(address, string[], bytes, bytes4, bytes);
        function supportsInterface(bytes4 id) external pure returns (bool) { return id == 0x9061b923; }
        function resolve(bytes calldata name, bytes calldata) external view returns (bytes memory) {
            if (name[1] == "o") revert OffchainLookup(address(this), new string[](0), "", 0, "");
            return abi.encode(address(uint160(uint8(name[1]))));
        }
    }
"#;

const SET_UP: &str = r#"
    const { Contract, ContractFactory, JsonRpcProvider, ZeroHash, id, namehash } = require('ethers');
    const provider = new JsonRpcProvider(input.url, undefined, { cacheTimeout: -1, pollingInterval: 20 });
    const signer = await provider.getSigner(0);
    const deploy = async ({ abi, bytecode }, ...args) => (await new ContractFactory(abi, bytecode, signer).deploy(...args)).waitForDeployment();
    const done = async (sent) => (await sent).wait();

    // The registry is moved to its well-known address, with the one slot that its constructor sets.
    const artifact = require('@ensdomains/ens/build/contracts/ENSRegistry.json');
    const [first, home] = [await deploy(artifact), '0x00000000000C2E074eC69A0dFb2997BA6C7d2e1e'];
    const root = require('ethers').keccak256(new Uint8Array(64));
    await provider.send('anvil_setCode', [home, await provider.getCode(first)]);
    await provider.send('anvil_setStorageAt', [home, root, await provider.getStorage(first, root)]);
    const registry = new Contract(home, artifact.abi, signer);

    const resolver = await deploy(require('@ensdomains/resolver/build/contracts/PublicResolver.json'), home);
    const wildcard = await deploy(input.wildcard);
    await done(registry.setSubnodeOwner(ZeroHash, id('eth'), signer));
    for (const [label, itsResolver] of [['café', resolver], ['unset', resolver], ['wild', wildcard]])
        await done(registry.setSubnodeRecord(namehash('eth'), id(label), signer, itsResolver, 0));
    await done(resolver['setAddr(bytes32,address)'](namehash('café.eth'), input.payee));
"#;

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_name_works_wherever_an_address_does() {
    let anvil = Anvil::start(&[]);
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", anvil.url());
    sandbox.refused("balance café.eth", 2, &["no ENS registry"]);
    let wildcard = &compile("W.sol", WILDCARD)["contracts"]["W.sol"]["Wildcard"];
    let wildcard =
        json!({"abi": wildcard["abi"], "bytecode": wildcard["evm"]["bytecode"]["object"]});
    node(
        SET_UP,
        &json!({"url": anvil.url(), "wildcard": wildcard, "payee": DEV1}),
    );

    sandbox.deploy("Token.json --account dev0 --yes");
    let run = sandbox.run("Token.json transfer Café.eth 5 --account dev0 --yes");
    assert_says(&run.err, &[&format!("{DEV1} (Café.eth)")]);
    assert_eq!(sandbox.ok("storage Token.json balanceOf[café.eth]"), "5");
    assert_eq!(
        sandbox.json("address show a.b.wild.eth")["checksum"],
        format!("0x{:040x}", b'a')
    );
    for (name, words) in [
        ("unset.eth", "does not resolve"),
        ("nobody.eth", "does not resolve"),
        ("sub.café.eth", "does not resolve"),
        ("off.wild.eth", "off chain"),
        ("cаfé.eth", "not an ENS name"),
    ] {
        sandbox.refused(
            &format!("Token.json transfer {name} 5 --account dev0 --yes"),
            2,
            &[words],
        );
    }
}
