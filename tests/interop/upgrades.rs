//! Verdicts on upgrades, beside those of OpenZeppelin's upgrades-core.

use serde_json::json;

use crate::peers;
use crate::upgrade_cases::cases;

/// Whether upgrades-core accepts each pair. It needs a second compilation to lay out namespaces.
const VERDICTS: &str = "
    const core = require('@openzeppelin/upgrades-core'), solc = require('solc');
    const sources = Object.fromEntries(input.flatMap((pair, i) =>
        pair.map((content, age) => [`${i}-${age}.sol`, { content }])));
    const outputSelection = { '*': { '*': ['storageLayout', 'evm.bytecode'], '': ['ast'] } };
    const request = { language: 'Solidity', sources, settings: { outputSelection } };
    const compile = (request) => {
        const output = JSON.parse(solc.compile(JSON.stringify(request)));
        const error = output.errors?.find((error) => error.severity === 'error');
        if (error) throw new Error(error.formattedMessage);
        return output;
    };
    const output = compile(request), version = solc.version().split('+')[0];
    const namespaced = compile(core.makeNamespacedInput(request, output));
    const decoder = core.solcInputOutputDecoder(request, output);
    const run = core.validate(output, decoder, version, request, namespaced);
    const layout = (file) => run[`${file}.sol:Subject`].layout;
    return input.map((_, i) => {
        try {
            return core.getStorageUpgradeReport(layout(`${i}-0`), layout(`${i}-1`), {}).ok;
        } catch (error) {
            if (error.message.includes('Recursive types')) return false;
            throw error;
        }
    });";

#[test]
#[ignore = "run by cargo xtask interop"]
fn verdicts_equal_upgrades_core_s_except_where_a_reason_is_given() {
    let cases = cases();
    let pairs = cases.iter().map(|case| json!([case.old, case.new]));
    let verdicts = peers::node(VERDICTS, &pairs.collect());
    let verdicts: Vec<bool> = serde_json::from_value(verdicts).unwrap();
    assert_eq!(verdicts.len(), cases.len());
    let unexplained = cases.iter().zip(verdicts).filter(|(case, accepted)| {
        (case.found().is_empty() != *accepted) != case.disagreement.is_some()
    });
    let unexplained = Vec::from_iter(unexplained);
    assert!(unexplained.is_empty(), "{unexplained:#?}");
}
