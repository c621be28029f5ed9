use abide_primitives::Address;
use abide_project::{Chain, Deployment, Project, Source};

use crate::folder;

const SOURCE: &str = "contract Coin { uint public a; } contract Desk { uint public b; }";

fn listed(project: &Project, chain_id: u64) -> Vec<(String, u8, Option<String>)> {
    let variable = |name: &str| (name == "SET").then(|| Address::repeat_byte(3).to_string());
    let known = project.known_contracts(Chain::new(chain_id), None, variable);
    let describe = |known: abide_project::KnownContract| {
        let loaded = known
            .source
            .map(|source| source.load().unwrap().name().to_owned());
        (known.name, known.address[0], loaded)
    };
    known.unwrap().into_iter().map(describe).collect()
}

fn row(name: &str, address: u8, loaded: Option<&str>) -> (String, u8, Option<String>) {
    (name.to_owned(), address, loaded.map(str::to_owned))
}

fn deploy(project: &Project, entry: Option<&str>, spelt: &str, contract: &str, address: u8) {
    let source = Source::parse(spelt, project.root());
    let key = project
        .deployment_key(entry, Some(&source), contract)
        .unwrap();
    let mut deployment = Deployment::new(Address::repeat_byte(address), &[0])
        .with_source(project, &source, contract);
    deployment.entry = entry.map(str::to_owned);
    project
        .deployments()
        .insert(Chain::new(1), &key, deployment)
        .unwrap();
}

#[test]
fn only_the_addresses_of_that_chain_are_listed() {
    let config = format!(
        r#"networks = {{ main.chain-id = 1, base.chain-id = 8453 }}
        contracts.usd = {{ source = "erc20", address = {{ main = "{}", base = "{}" }} }}
        contracts.treasury.address.main = "${{SET}}"
        contracts.unset.address.main = "${{UNSET}}"
        contracts.named.address.main = "name.eth""#,
        Address::repeat_byte(1),
        Address::repeat_byte(2),
    );
    let folder = folder(&[("abide.toml", &config)]);
    let project = Project::open(folder.path()).unwrap();
    assert_eq!(
        listed(&project, 1),
        [row("usd", 1, Some("erc20")), row("treasury", 3, None)]
    );
    assert_eq!(listed(&project, 8453), [row("usd", 2, Some("erc20"))]);
    assert_eq!(listed(&project, 10), []);
}

#[test]
fn a_deployment_loads_again_under_the_name_that_leads_to_it() {
    let config = r#"contracts = { a.source = "Ops.sol:Coin", b.source = "Ops.sol:Coin" }"#;
    let folder = folder(&[("abide.toml", config), ("Ops.sol", SOURCE)]);
    let project = Project::open(folder.path()).unwrap();
    deploy(&project, Some("b"), "Ops.sol:Coin", "Coin", 1);
    deploy(&project, None, "Ops.sol:Desk", "Desk", 2);
    assert_eq!(
        listed(&project, 1),
        [row("Desk", 2, Some("Desk")), row("b", 1, Some("Coin"))]
    );
}

#[test]
fn a_name_with_another_address_is_not_given_to_a_deployment() {
    let config = format!(
        r#"networks.main.chain-id = 1
        contracts.coin = {{ source = "Ops.sol:Coin", address.main = "{}" }}"#,
        Address::repeat_byte(1)
    );
    let folder = folder(&[("abide.toml", &config), ("Ops.sol", SOURCE)]);
    let project = Project::open(folder.path()).unwrap();
    deploy(&project, Some("coin"), "Ops.sol:Coin", "Coin", 2);
    assert_eq!(
        listed(&project, 1),
        [row("coin", 1, Some("Coin")), row("Coin", 2, Some("Coin"))]
    );
}

#[test]
fn a_record_with_no_source_loads_by_its_key() {
    let folder = folder(&[
        ("abide.toml", r#"contracts.desk.source = "Ops.sol:Desk""#),
        ("Ops.sol", SOURCE),
    ]);
    let project = Project::open(folder.path()).unwrap();
    for (key, address) in [("Ops.sol:Desk", 1), ("gone/X.json:X", 2)] {
        let deployment = Deployment::new(Address::repeat_byte(address), &[0]);
        project
            .deployments()
            .insert(Chain::new(1), key, deployment)
            .unwrap();
    }
    assert_eq!(
        listed(&project, 1),
        [row("desk", 1, Some("Desk")), row("X", 2, None)]
    );
}
