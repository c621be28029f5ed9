//! What solc's syntax trees say about kinds of contract and inheritance.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use crate::error::Result;
use crate::json::Json;
use crate::name::QualifiedName;

/// The few fields wanted of a top-level node. The legacy tree keeps them under `attributes`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Declaration {
    name: Option<String>,
    contract_kind: Option<String>,
    #[serde(rename = "abstract")]
    is_abstract: Option<bool>,
    fully_implemented: Option<bool>,
    linearized_base_contracts: Option<Vec<i64>>,
}

/// For each contract in the trees, whether it is concrete and no other inherits from it.
pub(crate) fn leaves(sources: Json<'_>) -> Result<HashMap<QualifiedName, bool>> {
    let mut contracts = Vec::new();
    let mut inherited = HashSet::new();
    for (path, source) in sources.object()?.members {
        let Some(tree) = source.object()?.any(&["ast", "AST", "legacyAST"]) else {
            continue;
        };
        let Some(nodes) = tree.object()?.any(&["nodes", "children"]) else {
            continue;
        };
        for node in nodes.items()? {
            let node = node.object()?.get("attributes").unwrap_or(node);
            let declaration: Declaration = node.parse("syntax tree")?;
            // The list starts with the contract itself.
            let linearization = declaration.linearized_base_contracts.unwrap_or_default();
            let (Some(name), Some((id, bases))) = (declaration.name, linearization.split_first())
            else {
                continue;
            };
            inherited.extend(bases.iter().copied());
            let is_concrete = declaration
                .contract_kind
                .is_none_or(|kind| kind == "contract")
                && declaration.is_abstract != Some(true)
                && declaration.fully_implemented != Some(false);
            contracts.push((
                QualifiedName {
                    path: Some(path.clone()),
                    name,
                },
                *id,
                is_concrete,
            ));
        }
    }
    Ok(contracts
        .into_iter()
        .map(|(label, id, is_concrete)| (label, is_concrete && !inherited.contains(&id)))
        .collect())
}
