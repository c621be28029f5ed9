//! The pages of the guide that need anvil, solc or Safe's contracts.

use std::fs;

use crate::manual::run_page;
use crate::peers::{self, Anvil};
use crate::sandbox::Sandbox;

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_foundry_project_gets_to_its_first_send() {
    let (anvil, solc) = (Anvil::start(&[]), peers::folder().join("node_modules/solc"));
    let page = "docs/guide/first-send.md".as_ref();
    assert!(run_page(page, Sandbox::new(), anvil.url(), Some(&solc)) > 5);
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_stuck_payment_is_made_once() {
    let anvil = Anvil::start(&["--no-mining"]);
    let page = "docs/guide/stuck.md".as_ref();
    assert!(run_page(page, Sandbox::new(), anvil.url(), None) > 5);
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_safe_s_transaction_is_verified_signed_and_executed() {
    // What the page's `npm install` would fetch.
    let sandbox = Sandbox::new();
    let build = "node_modules/@safe-global/safe-contracts/build/artifacts/contracts";
    for file in ["Safe.sol/Safe.json", "proxies/SafeProxy.sol/SafeProxy.json"] {
        let artifact = fs::read(peers::folder().join(build).join(file)).unwrap();
        sandbox.write(&format!("team/{build}/{file}"), artifact);
    }
    assert!(run_page("docs/guide/safe.md".as_ref(), sandbox, "", None) > 5);
}
