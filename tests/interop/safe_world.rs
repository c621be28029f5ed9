//! Safe's published contracts on anvil, deployed by ethers, in a project that names them.

use std::fs;
use std::sync::LazyLock;

use abide::chain::Provider;
use serde_json::{Value, json};

use crate::peers::{self, Anvil};
use crate::safe_service::{API_KEY, SafeService};
use crate::sandbox::{Run, Sandbox};

/// Each version with its package, its contract's name, and MultiSendCallOnly's address.
const RELEASES: [[&str; 4]; 3] = [
    [
        "1.3.0",
        "@gnosis.pm/safe-contracts",
        "GnosisSafe",
        "0x40A2aCCbd92BCA938b02010E17A5b8929b49130D",
    ],
    [
        "1.4.1",
        "@safe-global/safe-contracts",
        "Safe",
        "0x9641d764fc13c8B624c04430C7356C1C7C8102e2",
    ],
    [
        "1.5.0",
        "@safe-global/safe-smart-account",
        "Safe",
        "0xA83c336B20401Af773B6219BA5027174338D1836",
    ],
];

const SET_UP: &str = "
    const E = require('ethers'), [, pkg, name, callOnly] = input.release, zero = E.ZeroAddress;
    const node = new E.JsonRpcProvider(input.url, undefined, { cacheTimeout: -1, pollingInterval: 50 });
    const dev = await node.listAccounts(), addresses = {};
    const file = (folder, name) => require.resolve(`${pkg}/build/artifacts/contracts/${folder}${name}.sol/${name}.json`);
    const deploy = async (as, built, ...args) => {
        const factory = new E.ContractFactory(built.abi, built.bytecode ?? built.evm.bytecode.object, dev[0]);
        const contract = await (await factory.deploy(...args)).waitForDeployment();
        return addresses[as] = contract.target;
    };
    for (const [as, built] of Object.entries(input.contracts)) await deploy(as, built);
    await deploy('multiSend', require(file('libraries/', 'MultiSend')));
    await node.send('anvil_setCode', [callOnly, require(file('libraries/', 'MultiSendCallOnly')).deployedBytecode]);
    const singleton = await deploy('singleton', require(file('', name)));
    const safe = async (as, owners, threshold) => {
        const proxy = await deploy(as, require(file('proxies/', `${name}Proxy`)), singleton);
        const contract = new E.Contract(proxy, require(file('', name)).abi, dev[0]);
        await (await contract.setup(owners, threshold, zero, '0x', zero, zero, 0, zero)).wait();
        await node.send('anvil_setBalance', [proxy, E.toQuantity(E.WeiPerEther)]);
        return proxy;
    };
    const parent = await safe('parent', [dev[4].address], 1);
    await safe('treasury', [dev[1].address, dev[2].address, dev[3].address], 2);
    await safe('council', [dev[1].address, dev[2].address, dev[3].address, parent, addresses.agreeable], 5);
    return { addresses, abi: require(file('', name)).abi };";

static LAB: LazyLock<Value> =
    LazyLock::new(|| peers::compile("SafeLab.sol", include_str!("../fixtures/SafeLab.sol")));

/// `treasury` is a Safe of 2 among dev1 to dev3. `council` needs all of those, the Safe `parent` of
/// dev4, and the contract `agreeable`.
pub(crate) struct World {
    pub(crate) sandbox: Sandbox,
    pub(crate) service: SafeService,
    pub(crate) node: Provider,
    anvil: Anvil,
    addresses: Value,
}

/// Runs `test` on each version.
#[expect(clippy::print_stdout, reason = "a failure has to name its version")]
pub(crate) fn on_each_version(test: impl Fn(&World)) {
    for release in RELEASES {
        println!("Safe {}", release[0]);
        test(&World::start(release));
    }
}

impl World {
    pub(crate) fn latest() -> Self {
        Self::start(RELEASES[2])
    }

    fn start(release: [&str; 4]) -> Self {
        let (anvil, service) = (Anvil::start(&[]), SafeService::start());
        let sandbox = Sandbox::new()
            .with_variable("SAFE_TRANSACTION_SERVICE_URL", &service.url)
            .with_variable("SAFE_API_KEY", API_KEY);
        sandbox.write("SafeLab.json", LAB.to_string());
        let lab = [
            ("lookalike", "Lookalike"),
            ("noEther", "NoEther"),
            ("agreeable", "Agreeable"),
            ("odd", "Odd"),
        ];
        let built =
            lab.map(|(name, contract)| (name, LAB["contracts"]["SafeLab.sol"][contract].clone()));
        let input =
            json!({"url": anvil.url(), "release": release, "contracts": Value::from_iter(built)});
        let mut made = peers::node(SET_UP, &input);

        sandbox.write("Safe.json", made["abi"].to_string());
        let mut toml = format!(
            "[networks.main]\nrpc-url = '{}'\nchain-id = 31337\n",
            anvil.url()
        );
        let safes = ["treasury", "council", "parent"].map(|name| (name, "'Safe.json'".to_owned()));
        let lab = lab.map(|(name, contract)| (name, format!("'SafeLab.json:{contract}'")));
        for (name, source) in safes.into_iter().chain(lab) {
            let address = &made["addresses"][name];
            toml += &format!(
                "[contracts.{name}]\nsource = {source}\naddress = {{ main = {address} }}\n"
            );
        }
        sandbox.write("abide.toml", toml);
        Self {
            sandbox,
            service,
            node: Provider::connect(anvil.url()).unwrap(),
            anvil,
            addresses: made["addresses"].take(),
        }
    }

    pub(crate) fn url(&self) -> &str {
        self.anvil.url()
    }

    pub(crate) fn address(&self, name: &str) -> &str {
        self.addresses[name].as_str().unwrap()
    }

    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> String {
        self.sandbox.ok(&format!("{line} --network main --yes"))
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        self.sandbox.json(&format!("{line} --network main --yes"))
    }

    #[track_caller]
    pub(crate) fn refused(&self, line: &str, status: i32, words: &[&str]) -> Run {
        self.sandbox
            .refused(&format!("{line} --network main --yes"), status, words)
    }

    pub(crate) fn read(&self, file: &str) -> Value {
        serde_json::from_slice(&fs::read(self.sandbox.path(file)).unwrap()).unwrap()
    }

    /// Saves what `line` proposes as `tx.json`.
    #[track_caller]
    pub(crate) fn propose(&self, line: &str) {
        self.sandbox.write("tx.json", self.ok(line));
    }

    /// Saves a transaction of `treasury` with these fields as `tx.json`.
    pub(crate) fn draft(&self, fields: Value) {
        let mut file = self.json("send dev9 0 --safe treasury");
        for (name, value) in fields.as_object().unwrap() {
            file["message"][name] = value.clone();
        }
        self.sandbox.write("tx.json", file.to_string());
    }

    /// Has dev1 sign `tx.json`, and dev2 execute it.
    #[track_caller]
    pub(crate) fn pass(&self) {
        self.ok("safe-tx sign tx.json --account dev1");
        self.ok("safe-tx execute tx.json --account dev2");
    }
}
