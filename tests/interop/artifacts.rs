//! Artifacts as solc really writes them.

use abide_artifact::Artifact;
use abide_primitives::Address;
use serde_json::{Value, json};

use crate::peers;

const SOURCE: &str = "
    interface IVault { function fill() external; }
    library Fees { function cut(uint a) public pure returns (uint) { return a / 9; } }
    library Inner { error Odd(); function half(uint a) internal pure returns (uint) { return a / 2; } }
    contract Owned { address public owner; }
    contract Vault is Owned, IVault {
        enum State { Open, Shut }
        struct Node { State state; uint8[3][2] marks; Node[] children; string note; }
        mapping(bytes32 => Node) nodes;
        uint transient depth;
        /// @notice Fills the vault.
        /// @notice Only once.
        function fill() external { depth = Fees.cut(Inner.half(depth)); }
    }";

fn compile(outputs: &[&str], per_file: &[&str], via_ir: bool) -> (Value, Artifact) {
    let output = peers::solc(&json!({
        "language": "Solidity",
        "sources": { "src/All.sol": { "content": SOURCE } },
        "settings": {
            "viaIR": via_ir,
            "optimizer": { "enabled": via_ir },
            "outputSelection": { "*": { "*": outputs, "": per_file } },
        },
    }));
    let artifact = Artifact::from_bytes(output.to_string().as_bytes(), "out.json", None).unwrap();
    (output, artifact)
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_one_concrete_leaf_is_chosen() {
    for via_ir in [false, true] {
        assert_eq!(
            compile(&["abi", "evm.bytecode.object"], &[], via_ir)
                .1
                .name(),
            "Vault"
        );
    }
    assert_eq!(compile(&["abi"], &["ast"], false).1.name(), "Vault");
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn linking_gives_what_solc_links() {
    for outputs in [["abi", "evm.bytecode.object"], ["abi", "evm.bytecode"]] {
        let (output, artifact) = compile(&outputs, &[], false);
        let code = artifact.bytecode().unwrap();
        assert_eq!(code.libraries().collect::<Vec<_>>(), ["src/All.sol:Fees"]);

        let address = Address::repeat_byte(0x42);
        let unlinked = &output["contracts"]["src/All.sol"]["Vault"]["evm"]["bytecode"]["object"];
        let script = "return '0x' + require('solc/linker').linkBytecode(input[0], { 'src/All.sol:Fees': input[1] })";
        let expected = peers::node(script, &json!([unlinked, address]));
        assert_eq!(
            code.link(&[("Fees".into(), address)]).unwrap().to_string(),
            expected
        );
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn layouts_and_notices_survive_reading() {
    let outputs = ["metadata", "storageLayout", "transientStorageLayout"];
    let (output, artifact) = compile(&outputs, &["ast"], false);
    let (vault, layout) = (
        &output["contracts"]["src/All.sol"]["Vault"],
        artifact.storage_layout().unwrap(),
    );
    assert_eq!(json!(layout), vault["storageLayout"]);
    assert_eq!(json!(layout.transient()), vault["transientStorageLayout"]);

    let fill = artifact.natspec().function("fill()").unwrap();
    assert_eq!(fill.notice.as_deref(), Some("Fills the vault. Only once."));
    assert!(artifact.related().error("Odd").is_ok());
}
