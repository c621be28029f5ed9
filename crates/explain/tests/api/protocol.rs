//! The contracts of `Protocol.sol` and `Oddities.sol`, deployed, with a registry that names them.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use abide_abi::{ResolveError, Resolver};
use abide_artifact::Artifact;
use abide_chain::{Embedded, Provider, Receipt, Request, Transport};
use abide_explain::{Explainer, Explanation, Registry, WarningKind};
use abide_primitives::{Address, U256, hex};
use abide_wallet::{DEV_ADDRESSES, PrivateKey};

pub(crate) const ME: Address = DEV_ADDRESSES[0];
pub(crate) const YOU: Address = DEV_ADDRESSES[1];

/// Each name, with its contract in Solidity. `vault` is a proxy for `first`.
const CONTRACTS: [(&str, &str); 10] = [
    ("dollar", "Dollar"),
    ("wrapped", "Wrapped"),
    ("art", "Art"),
    ("router", "Router"),
    ("timelock", "Timelock"),
    ("first", "Vault"),
    ("extended", "VaultExtended"),
    ("scrambled", "VaultScrambled"),
    ("vault", "Proxy"),
    ("odd", "Oddities"),
];

static ARTIFACTS: LazyLock<BTreeMap<&str, Artifact>> = LazyLock::new(|| {
    let json = include_bytes!("../../../../tests/fixtures/Protocol.json");
    let odd = include_bytes!("../../../../tests/fixtures/Oddities.json");
    let load = |contract| {
        let json = if contract == "Oddities" {
            &odd[..]
        } else {
            json
        };
        Artifact::from_bytes(json, "Protocol.json", Some(contract)).unwrap()
    };
    CONTRACTS
        .iter()
        .map(|&(name, contract)| (name, load(contract)))
        .collect()
});

pub(crate) fn artifact(name: &str) -> Artifact {
    ARTIFACTS[name].clone()
}

pub(crate) struct Protocol {
    pub(crate) chain: Arc<dyn Transport>,
    pub(crate) provider: Provider,
    addresses: BTreeMap<&'static str, Address>,
}

impl Protocol {
    pub(crate) fn new() -> Self {
        let chain: Arc<dyn Transport> = Arc::new(Embedded::in_memory().unwrap());
        let provider = Provider::from_arc(Arc::clone(&chain));
        let mut protocol = Self {
            chain,
            provider,
            addresses: BTreeMap::from([("you", YOU), ("me", ME)]),
        };
        for (name, _) in CONTRACTS {
            let address = protocol.mine(&protocol.deployment(name)).contract_address;
            protocol.addresses.insert(name, address.unwrap());
        }
        protocol
    }

    pub(crate) fn at(&self, name: &str) -> Address {
        self.addresses[name]
    }

    pub(crate) fn deployment(&self, name: &str) -> Request {
        let built = &ARTIFACTS[name];
        let mut code = built.bytecode().unwrap().link(&[]).unwrap().to_vec();
        if let Some(constructor) = built.interface().constructor().filter(|_| name == "vault") {
            let words = ["first", &self.data("first initialize timelock")];
            let args = constructor.inputs().parse_values(&words, self).unwrap();
            code = constructor.encode_deploy(&code, &args).unwrap();
        }
        let mut request = Request::deploy(code);
        request.from = Some(ME);
        request
    }

    /// The request for `CONTRACT FUNCTION ARG...`, which may end in `+WEI`.
    pub(crate) fn request(&self, line: &str) -> Request {
        let mut words: Vec<&str> = line.split(' ').collect();
        let value = words.pop_if(|last| last.starts_with('+'));
        let interface = ARTIFACTS[if words[0] == "vault" {
            "first"
        } else {
            words[0]
        }]
        .interface();
        let function = interface.function(words[1]).unwrap();
        let args = function.inputs().parse_values(&words[2..], self).unwrap();
        let mut request = Request::call(self.at(words[0]), function.encode_call(&args).unwrap());
        request.from = Some(ME);
        request.value = value.map_or(U256::ZERO, |wei| wei[1..].parse().unwrap());
        request
    }

    pub(crate) fn data(&self, line: &str) -> String {
        hex::encode(self.request(line).data)
    }

    /// The line that has the timelock `schedule` or `execute` another.
    pub(crate) fn through_timelock(&self, verb: &str, line: &str) -> String {
        let (target, delay) = (
            line.split(' ').next().unwrap(),
            if verb == "schedule" { " 60" } else { "" },
        );
        format!(
            "timelock {verb} {target} 0 {} zero zero{delay}",
            self.data(line)
        )
    }

    pub(crate) fn mine(&self, request: &Request) -> Receipt {
        let pending = self.provider.send(request, &PrivateKey::dev(0).unwrap());
        pending.unwrap().wait().unwrap()
    }

    pub(crate) fn send(&self, line: &str) {
        assert!(self.mine(&self.request(line)).success, "{line}");
    }

    pub(crate) fn registry(&self) -> Registry<'static> {
        let mut registry = Registry::new();
        for (name, _) in CONTRACTS {
            registry.add_name(self.at(name), name);
            registry.add_contract(self.at(name), move || Some(artifact(name)));
        }
        registry
    }

    pub(crate) fn preview(&self, line: &str) -> Explanation {
        let registry = self.registry();
        Explainer::new(&self.provider, &registry)
            .preview(&self.request(line))
            .unwrap()
    }

    pub(crate) fn warnings(&self, line: &str) -> Vec<WarningKind> {
        let explanation = self.preview(line);
        assert!(
            explanation.failure.is_none(),
            "{line}: {:?}",
            explanation.failure
        );
        kinds(&explanation)
    }

    /// Each change as `account token#id change`, by name.
    pub(crate) fn balances(&self, line: &str) -> Vec<String> {
        let name = |address| {
            *self
                .addresses
                .iter()
                .find(|(_, at)| **at == address)
                .unwrap()
                .0
        };
        let changes = self.preview(line).balances.into_iter().map(|one| {
            let id = one.id.map(|id| format!("#{id}")).unwrap_or_default();
            format!(
                "{} {}{id} {}",
                name(one.account),
                one.token.map_or("coin", name),
                one.change
            )
        });
        changes.collect()
    }
}

impl Resolver for Protocol {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        Ok(self.at(name))
    }
}

pub(crate) fn kinds(explanation: &Explanation) -> Vec<WarningKind> {
    explanation
        .warnings
        .iter()
        .map(|warning| warning.kind)
        .collect()
}
