//! Files that hold many contracts: combined JSON, standard JSON output, build-info and Ape's manifest.

use crate::contract::{self, Build, Contract};
use crate::error::{ArtifactError, Result};
use crate::json::{Json, Object};
use crate::name::QualifiedName;

/// A compiler's whole output.
pub(crate) struct Compilation<'a> {
    pub(crate) build: Build<'a>,
    /// The syntax trees, by path.
    pub(crate) sources: Option<Json<'a>>,
}

impl<'a> Compilation<'a> {
    /// Gives nothing if `root` is of another form.
    pub(crate) fn read(root: &Object<'a>) -> Result<Option<Self>> {
        if root.has("abi") {
            return Ok(None);
        }
        let build_output = root.object("output")?;
        let output = build_output.as_ref().unwrap_or(root);
        check_compiler_errors(output)?;

        let file = root.json.file();
        let contracts = match output
            .object("contracts")?
            .or(output.object("contractTypes")?)
        {
            Some(contracts) => read_contracts(&contracts.members)?,
            None => {
                // Vyper's combined JSON has its files at the top, beside `version`.
                let files = root
                    .members
                    .iter()
                    .filter(|(key, _)| key.ends_with(".vy") || key.ends_with(".vyi"));
                let files: Vec<_> = files.cloned().collect();
                if files.is_empty() {
                    return Ok(None);
                }
                read_contracts(&files)?
            }
        };
        if contracts.is_empty() {
            return Err(ArtifactError::unusable(
                file,
                "the compiler's output holds no contracts",
            ));
        }
        Ok(Some(Self {
            build: Build {
                contracts,
                zk_version: output.string("zk_version"),
                chain_id: root.get("chainId").and_then(contract::chain_id),
            },
            sources: output.get("sources"),
        }))
    }
}

fn read_contracts<'a>(entries: &[(String, Json<'a>)]) -> Result<Vec<Contract<'a>>> {
    let mut contracts = Vec::new();
    for (key, entry) in entries {
        let entry = entry.object()?;
        // Standard JSON keys by path and then by name; combined JSON by both at once. A path may
        // hold a colon, so the key cannot tell which. Only a contract has members that are no objects.
        if entry.members.iter().all(|(_, member)| member.is_object()) {
            for (name, fields) in &entry.members {
                let label = QualifiedName {
                    path: Some(key.clone()),
                    name: name.clone(),
                };
                contracts.push(Contract {
                    label,
                    fields: fields.object()?,
                });
            }
        } else {
            contracts.push(Contract {
                label: QualifiedName::from_key(key),
                fields: entry,
            });
        }
    }
    Ok(contracts)
}

/// Fails with the compiler's first error, if it reported any.
fn check_compiler_errors(output: &Object<'_>) -> Result<()> {
    let Some(diagnostics) = output.get("errors").filter(|errors| errors.is_array()) else {
        return Ok(());
    };
    let mut errors = Vec::new();
    for diagnostic in diagnostics
        .items()?
        .into_iter()
        .filter(|item| item.is_object())
    {
        let diagnostic = diagnostic.object()?;
        if diagnostic.string("severity").as_deref() == Some("error") {
            errors.push(
                diagnostic
                    .any(&["formattedMessage", "message"])
                    .and_then(Json::string)
                    .unwrap_or_default(),
            );
        }
    }
    let Some((first, rest)) = errors.split_first() else {
        return Ok(());
    };
    // The lines after these two quote the source.
    let summary: Vec<_> = first
        .lines()
        .map(str::trim)
        .enumerate()
        .take_while(|(index, line)| *index == 0 || line.starts_with("-->"))
        .map(|(_, line)| line)
        .collect();
    let more = if rest.is_empty() {
        String::new()
    } else {
        format!(" (and {} more)", rest.len())
    };
    Err(ArtifactError::unusable(
        output.json.file(),
        format!("the compilation failed: {}{more}", summary.join(" ")),
    ))
}
